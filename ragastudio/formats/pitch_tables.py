"""Tables of time and pitch: Saraga's, Tony's, Sonic Visualiser's, a tracker's or our own."""

import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ragastudio.formats.bare_tables import number_columns
from ragastudio.formats.cells import is_counter, to_numbers, to_times
from ragastudio.formats.grid import Grid, Row, split_rows
from ragastudio.formats.headers import rival_pitch_columns
from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.pitch_grid import to_contour, to_hz
from ragastudio.formats.reading import Intake
from ragastudio.formats.text import chunks
from ragastudio.formats.time_units import TIME_UNITS, seconds_in
from ragastudio.formats.voicing import voicing_column, without_unsure
from ragastudio.model import Contour

UNVOICED = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "--undefined--", "undefined"}
UNVOICED |= {"inf", "-inf", "infinity", "-infinity", "unvoiced"}
_FLAGS = dict.fromkeys(("false", "no", "n", "f", "u", "uv", "unvoiced"), "0")
_FLAGS |= dict.fromkeys(("true", "yes", "y", "t", "v", "voiced"), "1")
_ZERO_HZ = re.compile(r"(?<![\w.])([1-9]\d{0,3}(?:\.\d+)?) ?hz", re.IGNORECASE)
_LOGARITHM = re.compile(r"(?<![a-z])(log|ln(?![a-z])|lf0)", re.IGNORECASE)
_BLOCK_ROWS = 20_000


def pitch_columns(grid: Grid) -> tuple[int, int]:
    """Those of time and pitch. With no header, a name or the row's number may come before them."""
    if grid.header:
        time_column = grid.header.columns.get("start", 0)
        return time_column, grid.header.columns.get("pitch", time_column + 1)
    run = number_columns(grid.sample)
    first = run.start if len(run) > 1 else 0
    if len(run) > 2 and is_counter([row.cell(first) for row in grid.sample]):
        first += bool((np.diff(to_numbers([row.cell(first + 1) for row in grid.sample])) > 0).all())
    return first, first + 1


def read_pitch_table(grid: Grid, intake: Intake) -> Contour:
    units, names = (grid.header.units, grid.header.names) if grid.header else ({}, [])
    columns = pitch_columns(grid)
    if grid.header and (rivals := rival_pitch_columns(grid.header)):
        columns = columns[0], _chosen_column([columns[1], *rivals], names, intake)
    voicing = voicing_column(names, columns)
    if not names and grid.sample and number_columns(grid.sample).stop == len(grid.sample[0].cells) == columns[1] + 2:
        voicing = columns[1] + 1
    blocks = list(_blocks(grid, columns if voicing is None else (*columns, voicing), intake))
    times, values, *scores = np.concatenate(blocks).T if blocks else np.empty((2, 0))
    unit = units.get("start")
    if unit is None and len(times) > 1 and not (times % 1).any() and np.median(np.diff(times)) > 1:
        unit = intake.ask("Its times are whole numbers. Are they seconds or milliseconds?", "time_unit", TIME_UNITS)
    if grid.sample and ":" in grid.sample[0].cell(columns[0]):
        unit = "s"
    times_s = times * seconds_in(unit, intake)
    name = names[columns[1]] if columns[1] < len(names) else ""
    if name and grid.header and "pitch" not in grid.header.columns and name.casefold() != "value":
        intake.note(f"Its column {quoted(name)} was read as pitch.")
    zero = _ZERO_HZ.search(name)
    hz = to_hz(
        values, "log" if _LOGARITHM.search(name) else units.get("pitch"), intake, float(zero[1]) if zero else None
    )
    if voicing is not None and scores:
        hz = without_unsure(hz, scores[0], names[voicing] if names else "", intake)
    return to_contour(times_s, hz)


def _chosen_column(columns: list[int], names: list[str], intake: Intake) -> int:
    called = [names[column] for column in columns]
    if intake.reading.layer in called:
        return columns[called.index(intake.reading.layer)]
    intake.guess(
        f"Its column {quoted(called[0])} was read as pitch. For another, convert it with --layer {quoted(called[1])}.",
        "Which of its columns is the melody?",
        "layer",
        {name: name for name in called},
    )
    return columns[0]


def _blocks(grid: Grid, columns: tuple[int, ...], intake: Intake) -> Iterator[np.ndarray]:
    width = len(grid.header.names) if grid.header else None
    if not grid.text or not grid.sample:
        rows = grid.rows()
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield _careful(block, columns, width)
        return
    line, start = grid.sample[0].line, 0
    for _ in range(line - 1):
        start = grid.text.index("\n", start) + 1
    for chunk in chunks(grid.text, start):
        numbers = _quick(chunk, grid.separator, columns, width)
        if numbers is None:
            numbers = _careful(list(split_rows(chunk, grid.separator, first_line=line)), columns, width)
        yield numbers
        line, start = line + chunk.count("\n"), start + len(chunk)
        intake.report(start / len(grid.text))


def _quick(chunk: str, separator: str, columns: tuple[int, ...], width: int | None) -> np.ndarray | None:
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


def _careful(rows: Sequence[Row], columns: tuple[int, ...], width: int | None) -> np.ndarray:
    rows = [row for row in rows if not row.is_comment]
    for row in rows:
        if width and "".join(row.cells[width:]).strip():
            raise Unreadable(f"it has more cells than the header's {width}. Are there decimal commas?", row.line)
    times = to_times([row.cell(columns[0]) for row in rows], [row.line for row in rows], "time")
    values = to_numbers([row.cell(columns[1]) for row in rows])
    for place in np.flatnonzero(np.isnan(values)):
        if (cell := rows[place].cell(columns[1]).strip()).casefold() not in UNVOICED:
            raise Unreadable(f"the pitch {quoted(cell)} is not a number.", rows[place].line)
    words = ([row.cell(column).strip().casefold() for row in rows] for column in columns[2:])
    return np.column_stack([times, values, *(to_numbers([_FLAGS.get(word, word) for word in each]) for each in words)])
