"""Tables of time and pitch: Saraga's, Tony's, Sonic Visualiser's, a tracker's or our own."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ragastudio.formats.cells import to_numbers, to_times
from ragastudio.formats.grid import Grid, Row, split_rows
from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.pitch_grid import to_contour, to_hz
from ragastudio.formats.reading import Intake
from ragastudio.formats.text import chunks
from ragastudio.formats.time_units import TIME_UNITS, seconds_in
from ragastudio.model import Contour

_UNVOICED = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "--undefined--", "undefined"}
_UNVOICED |= {"inf", "-inf", "infinity", "-infinity", "unvoiced"}
_FALSE = {"0", "0.0", "false", "no"}
_BLOCK_ROWS = 20_000


def read_pitch_table(grid: Grid, intake: Intake) -> Contour:
    roles = grid.header.columns if grid.header else {}
    units = grid.header.units if grid.header else {}
    time_column = roles.get("start", 0)
    columns = (time_column, roles.get("pitch", time_column + 1))
    blocks = list(_blocks(grid, columns, roles.get("voiced"), intake))
    times, values = np.concatenate(blocks).T if blocks else np.empty((2, 0))
    unit = units.get("start")
    if unit is None and len(times) > 1 and not (times % 1).any() and np.median(np.diff(times)) > 1:
        unit = intake.ask("Its times are whole numbers. Are they seconds or milliseconds?", "time_unit", TIME_UNITS)
    return to_contour(times * seconds_in(unit, intake), to_hz(values, units.get("pitch"), intake))


def _blocks(grid: Grid, columns: tuple[int, int], voiced: int | None, intake: Intake) -> Iterator[np.ndarray]:
    width = len(grid.header.names) if grid.header else None
    if not grid.text or not grid.sample:
        rows = grid.rows()
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield _careful(block, columns, voiced, width)
        return
    line, start = grid.sample[0].line, 0
    for _ in range(line - 1):
        start = grid.text.index("\n", start) + 1
    for chunk in chunks(grid.text, start):
        numbers = _quick(chunk, grid.separator, columns, width) if voiced is None else None
        if numbers is None:
            numbers = _careful(list(split_rows(chunk, grid.separator, first_line=line)), columns, voiced, width)
        yield numbers
        line, start = line + chunk.count("\n"), start + len(chunk)
        intake.report(start / len(grid.text))


def _quick(chunk: str, separator: str, columns: tuple[int, int], width: int | None) -> np.ndarray | None:
    """NumPy's reader, for a run of lines that are all plain numbers."""
    if separator != "," and "." not in chunk:
        chunk = chunk.replace(",", ".")
    if chunk.count(separator) > 1_000_000:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(chunk.split("\n"), delimiter=separator.strip(" ") or None, comments=None, ndmin=2)
        numbers = table[:, columns]
    except (ValueError, IndexError):
        return None
    return numbers if np.isfinite(numbers[:, 0]).all() and table.shape[1] <= (width or table.shape[1]) else None


def _careful(rows: Sequence[Row], columns: tuple[int, int], voiced: int | None, width: int | None) -> np.ndarray:
    rows = [row for row in rows if not row.is_comment]
    for row in rows:
        if width and "".join(row.cells[width:]).strip():
            raise Unreadable(f"it has more cells than the header's {width}. Are there decimal commas?", row.line)
    times = to_times([row.cell(columns[0]) for row in rows], [row.line for row in rows], "time")
    values = to_numbers([row.cell(columns[1]) for row in rows])
    for place in np.flatnonzero(np.isnan(values)):
        if (cell := rows[place].cell(columns[1]).strip()).casefold() not in _UNVOICED:
            raise Unreadable(f"the pitch {quoted(cell)} is not a number.", rows[place].line)
    if voiced is not None:
        values[[row.cell(voiced).strip().casefold() in _FALSE for row in rows]] = np.nan
    return np.column_stack([times, values])
