"""The melody written as the svaras of its raga. `docs/methods/svaras.md` says how."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, SVARA_TIER, Mark, Melody, Part, Status, frame_at
from ragastudio.progress import Progress, part, silent
from ragastudio.svaras.hearing import SvaraHearing, hear
from ragastudio.svaras.learning import habits_of, known_positions, lessons_in
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.ornaments import described
from ragastudio.svaras.spelling import spelt_alike, sung_svaras
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import Script

VERSION = 4


def transcribe(
    melody: Melody,
    *,
    script: Script = Script.LATIN,
    taught: Iterable[tuple[Melody, Sequence[Mark]]] = (),
    progress: Progress = silent,
) -> list[Mark]:
    """A proposed mark on the svara tier for each svara sung, named as the raga names it, with a `confidence`.

    `extra["held"]` is `yes` for a svara that is rested on, and `extra["ornament"]` names its ornament if it has one.
    `taught` pairs melodies, of which this may be one, with marks: it learns from a person's svaras in the same raga.
    """
    return transcribe_parts(melody, melody.throughout, script=script, taught=taught, progress=progress)


def transcribe_parts(
    melody: Melody,
    parts: Iterable[Part],
    *,
    script: Script = Script.LATIN,
    taught: Iterable[tuple[Melody, Sequence[Mark]]] = (),
    progress: Progress = silent,
) -> list[Mark]:
    """As `transcribe`, for some of a concert's pieces."""
    taught, model, marks = list(taught), shipped_model(), []
    own = [mark for other, others in taught if other is melody for mark in others]
    habits: dict[Raga, np.ndarray | None] = {}
    for piece in parts:
        start, stop, raga = frame_at(piece.start_s), frame_at(piece.end_s), piece.raga
        if raga not in habits:
            habits[raga] = habits_of([one for pair in taught for one in lessons_in(*pair, raga)], raga, model)
        step = part(progress, *(frame / max(1, len(melody.cents)) for frame in (start, stop)))
        hearing = hear(melody.cents, raga, start, stop, habits=habits[raga], progress=part(step, 0, 0.5))
        hearing = as_a_whole(hearing, known_positions(own, raga, start, len(hearing)))
        step(0.7)
        marks += svara_marks(hearing, script)
    progress(1.0)
    return marks


def svara_marks(hearing: SvaraHearing, script: Script = Script.LATIN) -> list[Mark]:
    svaras = sung_svaras(hearing)
    chances = hearing.model.chance("svara", np.array([svara.log_chance for svara in svaras]))
    extras = described(hearing.cents, [svara[:3] for svara in svaras], hearing.raga.tradition)
    return [
        Mark(
            round((hearing.first + svara.start) * HOP_S, 2),
            round((hearing.first + svara.stop) * HOP_S, 2),
            hearing.raga.svara_name(svara.semitone, script),
            tier=SVARA_TIER,
            status=Status.PROPOSED,
            confidence=round(chance, 2),
            extra=extra,
        )
        for svara, chance, extra in zip(svaras, chances.tolist(), extras, strict=True)
    ]


def sargam_of(
    melody: Melody, start_s: float, end_s: float, script: Script = Script.LATIN, *, known: Iterable[str] = ()
) -> str:
    """The svaras of one stretch, with spaces between them. It is empty for a silence.

    If one of the `known` sargams fits about as well as any, the stretch is spelt that way.
    """
    raga, spellings = melody.raga_at(start_s, end_s), []
    for text in known:
        with suppress(RagaStudioError):
            spellings.append(tuple(svara.semitone % 12 for svara in parse_sargam(text, raga)))
    hearing = hear(melody.cents, raga, frame_at(start_s), frame_at(end_s))
    semitones = spelt_alike([hearing], spellings)[0] if spellings else [one.semitone for one in sung_svaras(hearing)]
    return " ".join(raga.svara_name(semitone, script) for semitone in semitones)


def sargams_of(stretches: Sequence[tuple[np.ndarray, Raga]]) -> list[str]:
    """The sargam of each stretch of cents. Those that are repeats of one phrase get one spelling."""
    spelt = spelt_alike([hear(cents, raga) for cents, raga in stretches])
    return [" ".join(map(raga.svara_name, own)) for own, (_, raga) in zip(spelt, stretches, strict=True)]
