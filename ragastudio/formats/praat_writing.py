"""Writes Praat's TextGrid and PitchTier."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ragastudio.formats.cells import number_text
from ragastudio.formats.dependent_tiers import CARRIED, dependent_name, dependents_of, name_with_kind
from ragastudio.formats.writing import Export, pitch_rows, printable, separate_tiers, without_slight_overlaps
from ragastudio.model import PHRASE_TIER, Contour, Mark

_UNNAMED = "?"


def text_grid_lines(marks: Sequence[Mark], export: Export, *, short: bool = False) -> Iterator[str]:
    export.leaves_out(marks, keeps=CARRIED)
    # Rounded first, so that no two edges differ in memory and are equal in the file.
    marks = [replace(mark, start_s=round(mark.start_s, 9), end_s=round(mark.end_s, 9)) for mark in marks]
    tiers = _tiers(marks, export) or {PHRASE_TIER: []}
    start_s = min([0.0, *(mark.start_s for mark in marks)])
    end_s = max([export.duration_s, *(mark.end_s for mark in marks)])
    end_s = end_s if end_s > start_s else start_s + 1

    def value(depth: int, name: str, content: str | float) -> str:
        if isinstance(content, str):
            text = '"' + printable(content, export).replace('"', '""') + '"'
        else:
            text = number_text(content)
        return f"{text}\n" if short else f"{'    ' * depth}{name} = {text} \n"

    def heading(depth: int, text: str) -> str:
        return "" if short else f"{'    ' * depth}{text}\n"

    yield 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
    yield value(0, "xmin", start_s) + value(0, "xmax", end_s) + ("<exists>\n" if short else "tiers? <exists> \n")
    yield value(0, "size", len(tiers)) + heading(0, "item []: ")
    for number, (name, members) in enumerate(tiers.items(), 1):
        are_points = bool(members) and not members[0].duration_s
        yield heading(1, f"item [{number}]:") + value(2, "class", "TextTier" if are_points else "IntervalTier")
        yield value(2, "name", name) + value(2, "xmin", start_s) + value(2, "xmax", end_s)
        if are_points:
            yield value(2, "points: size", len(members))
            for place, mark in enumerate(members, 1):
                yield heading(2, f"points [{place}]:") + value(3, "number", mark.start_s) + value(3, "mark", mark.label)
            continue
        intervals = list(_without_gaps(members, start_s, round(end_s, 9), export))
        yield value(2, "intervals: size", len(intervals))
        for place, (from_s, to_s, label) in enumerate(intervals, 1):
            yield heading(2, f"intervals [{place}]:") + value(3, "xmin", from_s) + value(3, "xmax", to_s)
            yield value(3, "text", label)


def _tiers(marks: Sequence[Mark], export: Export) -> dict[str, list[Mark]]:
    """Each is followed by those that depend on it."""
    parted = without_slight_overlaps(marks, export)
    named, tiers = [replace(mark, tier=name_with_kind(mark), tier_kind=mark.kind) for mark in parted], {}
    for name, members in separate_tiers(named, export).items():
        tiers[name] = members
        for role, values in dependents_of(members).items():
            tiers[dependent_name(name, role)] = [Mark(*members[place].span, value) for place, value in values]
    return tiers


def _without_gaps(marks: list[Mark], time_s: float, end_s: float, export: Export) -> Iterator[tuple[float, float, str]]:
    for mark in marks:
        if mark.start_s > time_s:
            yield time_s, mark.start_s, ""
        if not mark.label.strip():
            export.lose(f"Marks with no label are labelled {_UNNAMED}, since Praat takes a blank interval for a gap.")
        yield mark.start_s, mark.end_s, mark.label if mark.label.strip() else _UNNAMED
        time_s = mark.end_s
    if time_s < end_s:
        yield time_s, end_s, ""


def pitch_tier_lines(contour: Contour, export: Export) -> Iterator[str]:
    count = np.count_nonzero(contour.hz.astype(float).round(3) > 0)
    if count < len(contour.hz):
        export.lose("A PitchTier has no unvoiced frames, so Praat draws a line across each silence.")
    yield 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n'
    yield f"xmin = 0 \nxmax = {number_text(contour.duration_s)} \npoints: size = {count} \n"
    for place, (time_s, hz) in enumerate(pitch_rows(contour, voiced_only=True), 1):
        yield f"points [{place}]:\n    number = {time_s} \n    value = {hz} \n"
