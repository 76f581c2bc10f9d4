"""Numbers and times as people and spreadsheets write them, and text that a spreadsheet must not run."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ragastudio.formats.limits import Unreadable, quoted

_MAX_NUMBER_LETTERS = 60
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:[.,]\d*)?)")
_TIMECODE = re.compile(r"\d+:\d\d:\d\d[:;]\d\d")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPELT = re.compile(
    r"(?:(\d+) ?h ?)?(?:(\d+) ?(?:m|mins?|['′]) ?)?(?:(\d+(?:\.\d+)?) ?(?:s|secs?|[\"″])|(?<=['′m])(\d\d?))?",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_HARMLESS = re.compile(r"[-+]?[\d.]*")


def to_number(cell: str) -> float:
    """A number, or a clock time as seconds. NaN if the cell is neither."""
    if not 0 < len(cell) <= _MAX_NUMBER_LETTERS or "_" in cell or "," in (cell[0], cell[-1]):
        return math.nan
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        cell = cell.strip()
        if clock := _CLOCK.fullmatch(cell):
            return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
        if grouped := _GROUPED.fullmatch(cell):
            return float(cell.replace(grouped[1], "").replace(",", "."))
        return math.nan
    return number if math.isfinite(number) else math.nan


def is_timecode(cell: str) -> bool:
    """Hours, minutes, seconds and video frames, which say nothing of the frame rate."""
    return ":" in cell and _TIMECODE.fullmatch(cell.strip()) is not None


def is_numeric(cell: str) -> bool:
    return not math.isnan(to_number(cell)) or is_timecode(cell)


def to_numbers(cells: Sequence[str]) -> np.ndarray:
    """A column. `1,234` has a decimal comma unless the column's other cells have decimal points, and the reverse."""
    with suppress(ValueError):
        numbers = np.array([float(cell) for cell in cells])  # `map` would let no other thread run meanwhile.
        if np.isfinite(numbers).all() and "_" not in "".join(cells):
            return numbers
    numbers = np.array([to_number(cell) for cell in cells], dtype=float)
    if not any("," in cell for cell in cells):
        return numbers
    unsure = {row for row, cell in enumerate(cells) if len(cell) < 12 and _EITHER.fullmatch(cell.strip())}
    signs = {_last_sign(cell) for row, cell in enumerate(cells) if row not in unsure and not math.isnan(numbers[row])}
    if len(signs := signs - {""}) == 1:
        for row in unsure:
            if _last_sign(cells[row]) not in signs:
                numbers[row] = round(numbers[row] * 1000)
    return numbers


def _last_sign(cell: str) -> str:
    place = max(cell.rfind("."), cell.rfind(","))
    return cell[place] if place >= 0 else ""


def to_times(cells: Sequence[str], lines: Sequence[int], what: str) -> np.ndarray:
    """A column in which every cell must be a time."""
    times = to_numbers(cells)
    for row in np.flatnonzero(np.isnan(times)).tolist():
        cell = cells[row].strip()
        if 0 < len(cell) <= _MAX_NUMBER_LETTERS and (spelt := _SPELT.fullmatch(cell)):
            times[row] = int(spelt[1] or 0) * 3600 + int(spelt[2] or 0) * 60 + float(spelt[3] or spelt[4] or 0)
            continue
        if is_timecode(cell):
            raise Unreadable(f"{quoted(cell)} counts video frames. Export the times as seconds instead.", lines[row])
        cause = (
            f"the {what} {quoted(cell)} is not a time, such as 75.5 or 1:15.5." if cell else f"the {what} is missing."
        )
        raise Unreadable(cause, lines[row])
    return times


def is_counter(cells: Sequence[str]) -> bool:
    """True for two or more cells that number their rows from 0 or 1, as `1`, `01` or `1.` do."""
    found = [re.fullmatch(r"(\d{1,8})[.)]?", cell.strip()) for cell in cells]
    numbers = [int(number[1]) for number in found if number]
    return len(cells) > 1 and numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))


def number_text(number: float) -> str:
    return f"{number:.14g}"


def measured(number: float) -> float:
    """To the digits that a measurement deserves: four places, or three figures if it is tiny."""
    return round(float(number), 4) if abs(number) >= 0.01 else float(f"{number:.3g}")


def guard_formula(text: str) -> str:
    """Puts an apostrophe before what a spreadsheet would run. `unguard_formula` undoes it exactly."""
    return "'" + text if _is_formula(text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _is_formula(text[1:]) else text


def _is_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None and _HARMLESS.fullmatch(text) is None
