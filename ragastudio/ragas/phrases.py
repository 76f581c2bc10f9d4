"""A raga's written lines and characteristic phrases: as a tune to hear, and where a recording has them."""

from collections.abc import Sequence

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour, Mark, Melody, frame_at
from ragastudio.phrases.example import Example
from ragastudio.phrases.written import example_from_sargam
from ragastudio.progress import Progress, silent
from ragastudio.theory.raga import Raga

USUAL_TONIC_HZ = 146.8
BREATH_S = 0.7
_SAME_STRETCH = 0.5


def raga_lines(raga: Raga) -> list[tuple[str, str]]:
    """Titles and sargam. A raga whose ascent and descent are not known has its svaras in their place."""
    scale = [(title, line) for title, line in (("Ascent", raga.ascent), ("Descent", raga.descent)) if line]
    svaras = " ".join(raga.svara_name(semitone) for semitone in (*raga.semitones, 12))
    return (scale or [("Svaras", svaras)]) + [("Phrase", phrase) for phrase in raga.phrases]


def tune_of(lines: list[str], raga: Raga, tonic_hz: float = USUAL_TONIC_HZ) -> Contour:
    """Lines of sargam one after another, with a breath between them."""
    breath = np.full(frame_at(BREATH_S), np.nan)
    cents = np.concatenate([part for line in lines for part in (breath, example_from_sargam(line, raga).cents)][1:])
    return Contour(tonic_hz * 2 ** (cents / 1200))


def phrase_examples(raga: Raga) -> list[Example]:
    if not raga.name:
        raise RagaStudioError("Choose the raga first: it is its phrases that are looked for.")
    if not raga.phrases:
        raise RagaStudioError(f"The catalogue has no phrases of {raga.name}. You can add your own to the raga.")
    return [example_from_sargam(phrase, raga) for phrase in raga.phrases]


def find_raga_phrases(
    melody: Melody, raga: Raga | None = None, *, top: int = 5, known: Sequence[Mark] = (), progress: Progress = silent
) -> list[Mark]:
    """Proposed marks for the `top` closest stretches to each characteristic phrase of the raga, the closest first.

    The raga is the melody's own unless one is given. A stretch goes to the phrase that it is closest to, and
    one that is `known` under that phrase's name is passed over.
    """
    from ragastudio.phrases.search import find

    kept: list[Mark] = []
    hits = find(melody, phrase_examples(raga or melody.raga), known=known, top=top, progress=progress)
    for hit in sorted(hits, key=lambda hit: hit.distance or 0):
        if all(hit.span.overlap(other.span) < _SAME_STRETCH for other in kept):
            kept.append(hit)
    return kept
