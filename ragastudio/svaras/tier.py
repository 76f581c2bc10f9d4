"""The svara tier once it is written: writing it again round a person's edits, and reading it out as sargam."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from ragastudio.model import SVARA_TIER, Mark, Part, Status, TierKind
from ragastudio.svaras.keys import HELD, ORNAMENT
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script

_SHORTEST_S = 0.05
_LINE_PAUSE_S, _LONGEST_LINE = 0.5, 16
_BEAT_S, _MOST_DASHES = 0.5, 8


def is_machines(mark: Mark) -> bool:
    """True for a svara that no person has touched, which alone may be replaced."""
    return mark.tier == SVARA_TIER and mark.status is Status.PROPOSED and not (mark.start_exact or mark.end_exact)


def is_unsure(mark: Mark) -> bool:
    """True for a proposed svara that is more likely wrong than right."""
    return (
        mark.status is Status.PROPOSED
        and mark.kind is TierKind.SVARAS
        and mark.confidence is not None
        and mark.confidence < 0.5
    )


def fit_around(proposed: Sequence[Mark], kept: Sequence[Mark]) -> list[Mark]:
    """The proposed svaras, in order of time, cut back from the kept ones. One that is mostly covered is dropped."""
    spans = sorted(mark.span for mark in kept if mark.duration_s > 0)
    fitted, first = [], 0
    for mark in proposed:
        while first < len(spans) and spans[first].end_s <= mark.start_s:
            first += 1
        pieces, free_from_s = [], mark.start_s
        for start_s, end_s in spans[first : bisect_left(spans, (mark.end_s,))]:
            pieces.append((free_from_s, start_s))
            free_from_s = max(free_from_s, end_s)
        start_s, end_s = max([*pieces, (free_from_s, mark.end_s)], key=lambda piece: piece[1] - piece[0])
        if (start_s, end_s) == mark.span:
            fitted.append(mark)
        elif end_s - start_s >= max(_SHORTEST_S, mark.duration_s / 2):
            fitted.append(replace(mark, start_s=start_s, end_s=end_s))
    return fitted


def sargam_text(
    marks: Sequence[Mark], raga: Raga, *, script: Script = Script.LATIN, sama_s: Sequence[float] = ()
) -> str:
    """A line for each breath, after its time. A dash prolongs a held svara, and a bar stands at each sama.

    Syllables and ornaments, where there are any, stand in rows under their svaras.
    """
    names = {raga.svara_name(semitone): raga.svara_name(semitone, script) for semitone in range(-36, 48)}
    svaras = sorted(
        (mark for mark in marks if mark.tier == SVARA_TIER and mark.status is not Status.REJECTED),
        key=lambda mark: mark.span,
    )
    sama_s = sorted(sama_s)
    lines: list[tuple[float, list[tuple[str, str, str]]]] = []
    end_s, cycle = 0.0, 0
    for mark in svaras:
        if not lines or mark.start_s - end_s > _LINE_PAUSE_S or len(lines[-1][1]) >= _LONGEST_LINE:
            lines.append((mark.start_s, []))
        # The svara that is sung on sama may begin a little before it.
        if cycle != (cycle := bisect_left(sama_s, mark.start_s + min(mark.duration_s, _BEAT_S) / 2)):
            lines[-1][1].append(("|", "", ""))
        dashes = min(max(1, round(mark.duration_s / _BEAT_S) - 1), _MOST_DASHES) * (mark.extra.get(HELD) == "yes")
        cell = names.get(mark.label, mark.label) + " -" * dashes, mark.text, mark.extra.get(ORNAMENT, "")
        lines[-1][1].append(cell)
        end_s = mark.end_s
    return "".join(_line(start_s, cells) for start_s, cells in lines)


def sargam_by_piece(
    marks: Sequence[Mark], parts: Sequence[Part], *, script: Script = Script.LATIN, sama_s: Sequence[float] = ()
) -> str:
    """As `sargam_text`, with each piece of a concert under its title and in its own raga's names."""
    starts_s, own = [part.start_s for part in parts[1:]], [list[Mark]() for _ in parts]
    for mark in marks:
        own[bisect_right(starts_s, sum(mark.span) / 2)].append(mark)
    texts = (
        (part, sargam_text(its, part.raga, script=script, sama_s=sama_s)) for part, its in zip(parts, own, strict=True)
    )
    return "\n".join(f"{part.title}\n{text}" if part.piece else text for part, text in texts if text)


def _line(start_s: float, cells: list[tuple[str, str, str]]) -> str:
    minutes, seconds = divmod(round(max(0.0, start_s), 1), 60)
    time = f"{minutes:3.0f}:{seconds:04.1f}"
    columns = [[" ".join(text.split()) for text in cell] for cell in [(time, "", ""), *cells]]
    columns[0][0] = f"{time} "
    widths = [max(map(_width, column)) for column in columns]
    rows = (
        " ".join(text + " " * (width - _width(text)) for text, width in zip(row, widths, strict=True)).rstrip()
        for row in zip(*columns, strict=True)
    )
    return "".join(f"{row}\n" for row in rows if row)


def _width(text: str) -> int:
    return sum(unicodedata.category(letter) != "Mn" for letter in text)
