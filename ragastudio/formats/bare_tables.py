"""Tables of marks with no header, told apart by their numbers.

Audacity            start, end, label; a line that begins with a backslash holds the label's frequencies
ELAN                tier, participant, begin, end, duration, label; each time in up to four ways
Sonic Visualiser    time, value, duration, level, label; instants have only a time and a label
Saraga              start, flag, duration, label; sama has only a time
"""

import re

import numpy as np

from ragastudio.formats import compmusic
from ragastudio.formats.cells import (
    is_counter,
    is_numeric,
    is_timecode,
    number_text,
    to_number,
    to_numbers,
    unguard_formula,
)
from ragastudio.formats.grid import Grid, Row
from ragastudio.formats.headers import has_role
from ragastudio.formats.limits import MAX_MARKS, Unreadable, check_time, quoted
from ragastudio.formats.reading import Intake, clean_text
from ragastudio.formats.time_units import TIME_UNITS, dotted_unit, seconds_in, to_seconds
from ragastudio.theory.beats import first_beats
from ragastudio.wording import listed

SECOND_COLUMN = {"end": "The end of each mark", "duration": "Its duration", "value": "Neither: a value"}
_AUDACITY_TIME = re.compile(r"-?\d+[.,]\d{6}")
_SONIC_VISUALISER_TIME = re.compile(r"\d+\.\d{9}")
_MAX_COLUMNS_SEARCHED = 16
_SURE_ROWS = 10
_HIGHEST_FLAG = 2
_LONG_MARK_S = 60
_ROUNDING_S = 0.0025


def number_columns(rows: list[Row]) -> range:
    """The longest run of columns that hold numbers in most rows."""
    rows = [row for row in rows if row.cells[0] != "\\"]
    widest = max((len(row.cells) for row in rows), default=0)
    numeric = [
        sum(is_numeric(row.cell(column)) for row in rows) >= len(rows) / 2
        for column in range(min(widest, _MAX_COLUMNS_SEARCHED))
    ]
    runs = re.finditer("1+", "".join("01"[flag] for flag in numeric))
    return max((range(*run.span()) for run in runs), key=len, default=range(0))


def crowding(starts: np.ndarray, ends: np.ndarray) -> float:
    """The share of marks that the next one would overlap."""
    order = np.argsort(starts, kind="stable")
    return float(np.mean(ends[order][:-1] > starts[order][1:] + _ROUNDING_S)) if len(starts) > 1 else 0.0


def counts(cells: list[str]) -> bool:
    """True for a column that numbers its rows, or the beats of each cycle."""
    whole = all(re.fullmatch(r"\s*\d+(\.0+)?\s*", cell) for cell in cells)
    return whole and len(cells) > 3 and (is_counter(cells) or first_beats(cells) is not None)


def note_points(lines: list[int], intake: Intake) -> None:
    which = f"line{'s' * (len(lines) > 1)} {listed([str(line) for line in lines])}"
    intake.note(f"A row with only one time was read as a point: {which}.")


def read_bare_marks(grid: Grid, intake: Intake) -> bool:
    """True if its rows name their tiers."""
    rows, bands = _without_bands(grid.listed(2 * MAX_MARKS if "\n\\" in grid.text else MAX_MARKS, "marks"))
    run = _with_rare_ends(rows, number_columns(grid.sample))
    _refuse_numbered_list(rows, run, intake)
    points = _points_among_ranges(rows, run, grid.separator)
    ranged = [row for row in rows if row.line not in points]
    is_audacity = run.start == 0 and (
        bool(bands) or (_written_as(_AUDACITY_TIME, ranged, 0, 1) and grid.separator == "\t")
    )
    ways = 1 if is_audacity else _ways_of_writing(ranged, run)
    columns = [0, 1] if is_audacity else _time_columns(ranged, run, ways, grid.unknown_header, intake)
    unit = dotted_unit([row.cell(column) for row in ranged for column in columns[:2]], None, intake)
    are_ends = is_audacity or compmusic.holds_segments(intake.path)
    starts, ends, used, values = _spans(ranged, columns, are_ends, unit, grid.unknown_header, intake)
    scale = 1.0 if intake.reading.time_unit else seconds_in(_time_unit(ranged, used, starts, ends, intake), intake)
    if columns[0] == 0 and len(rows) == 1 and starts[0] == -1:
        return False  # Saraga's way to say that a recording has no sama.
    spans = dict(zip((row.line for row in ranged), zip(starts.tolist(), ends.tolist(), strict=True), strict=True))
    if points:
        note_points(list(points), intake)
        times = to_seconds([row.cell(run.start) for row in points.values()], list(points), "start", unit, intake)
        spans |= {line: (time, time) for line, time in zip(points, times.tolist(), strict=True)}
    after = used[-1] + ways
    rows = [points.get(row.line, row) for row in rows]
    labels_lead = run.start > 0 and not any(row.cell(after).strip() for row in rows) and len(used) < 3
    as_typed = grid.separator == "\t"
    intake.format = "Audacity labels" if is_audacity else "ELAN tab export" if run.start and as_typed else intake.format
    for row in rows:
        start_s, end_s = (time * scale for time in spans[row.line])
        extra = {name: _value(row.cell(column)) for name, column in values.items()} | bands.get(row.line, {})
        if labels_lead:
            label, row_tier = row.cell(run.start - 1), row.cell(0) if run.start > 1 else ""
        else:
            label, row_tier = _label(row, after, grid.separator, extra), row.cell(0) if run.start else ""
            if run.start > 1 and row.cell(1).strip():
                extra["participant"] = clean_text(row.cell(1))
        intake.add(start_s, end_s, label if as_typed else unguard_formula(label), row_tier, row.line, extra=extra)
    return run.start > labels_lead


def _with_rare_ends(rows: list[Row], run: range) -> range:
    """Among many points, a few rows may have an end before their label."""

    def has_end(row: Row) -> bool:
        start, end = row.cell(0), row.cell(1)
        return to_number(end) > to_number(start) and bool(re.search("[.,:]", end) and row.cell(2).strip())

    return range(2) if run == range(1) and any(map(has_end, rows)) else run


def _points_among_ranges(rows: list[Row], run: range, separator: str) -> dict[int, Row]:
    """By line, the rows that have no end, each with its label moved to where the others have theirs."""
    points = {}
    for row in rows if len(run) == 2 else ():
        cell, rest = row.cell(run.start + 1).strip(), "".join(row.cells[run.start + 2 :]).strip()
        if not cell:
            points[row.line] = row
        elif not re.match(r"[-+#.]?\d|#", cell) and not is_numeric(cell) and (not rest or separator == " "):
            points[row.line] = Row(row.line, [*row.cells[: run.start + 1], "", *row.cells[run.start + 1 :]])
    return points if len(points) < len(rows) else {}


def _refuse_numbered_list(rows: list[Row], run: range, intake: Intake) -> None:
    cells = [row.cell(run.start).strip() for row in rows]
    if len(run) > 1 or not all(len(row.cells) > 1 for row in rows):
        return
    if all(re.fullmatch(r"\d+\.", cell) for cell in cells):
        raise Unreadable("it is a numbered list, with no column of times.")
    if is_counter(cells):
        intake.ask("Its only numbers count its rows. Are they times?", "time_unit", {"s": "Yes, in seconds"})


def _value(cell: str) -> str:
    return number_text(to_number(cell)) if is_numeric(cell) else clean_text(cell)


def _label(row: Row, column: int, separator: str, extra: dict[str, str]) -> str:
    """Programs that write no header seldom quote, so a label runs to the end of its line. Tabs do end it."""
    if separator in ("\t", ""):
        further = enumerate(row.cells[column + 1 :], column + 2)
        extra |= {f"column {number}": clean_text(cell) for number, cell in further if cell.strip()}
        return row.cell(column)
    cells = row.cells[column:]
    if separator == " " and len(cells) > 1 and cells[0] in ("-", "–", "—"):
        del cells[0]  # As in `12:30 - Kriti`.
    while cells and not cells[-1].strip():
        cells.pop()
    return (separator.strip() + " ").join(cells)


def _without_bands(rows: list[Row]) -> tuple[list[Row], dict[int, dict[str, str]]]:
    kept: list[Row] = []
    bands = {}
    for row in rows:
        if row.cells[0] == "\\" and kept:
            edges = {"low_hz": row.cell(1), "high_hz": row.cell(2)}
            bands[kept[-1].line] = {
                name: f"{to_number(cell):.6f}" for name, cell in edges.items() if to_number(cell) >= 0
            }
        elif not row.is_comment or not kept:
            kept.append(row)
    return kept, bands


def _written_as(style: re.Pattern[str], rows: list[Row], *columns: int) -> bool:
    return all(style.fullmatch(row.cell(column).strip()) for row in rows[:50] for column in columns)


def _ways_of_writing(rows: list[Row], run: range) -> int:
    """How many columns give the start: ELAN can write it as a clock, seconds, milliseconds and a timecode."""

    def style(cell: str) -> tuple[int, bool]:
        return cell.count(":"), "." in cell or "," in cell

    def repeats_start(column: int) -> bool:
        pairs = [(row.cell(run.start), row.cell(column)) for row in rows[:50]]
        return all(
            style(first) != style(other)
            and (
                is_timecode(other) or abs(to_number(other) / (1 if style(other)[1] else 1000) - to_number(first)) < 1e-4
            )
            for first, other in pairs
        )

    return next((ways for ways in range(1, len(run) // 2 + 1) if not repeats_start(run.start + ways)), 1)


def _time_columns(rows: list[Row], run: range, ways: int, header: Row | None, intake: Intake) -> list[int]:
    """Less a first column that numbers the rows."""
    columns, rows = list(run[::ways]), rows[:50]
    if header and len(columns) > 1 and has_role(header.cell(columns[0]), ("counter", "cycle", "beat")):
        return columns[1:]
    if len(columns) < 2 or not is_counter(cells := [row.cell(columns[0]).strip() for row in rows]):
        return columns
    counter, starts, *ends = (to_numbers([row.cell(column) for row in rows]) for column in columns[:3])
    finer = any(re.search("[.,:]", row.cell(columns[1])) for row in rows)
    fit = bool((ends[0] >= starts).all()) if ends else crowding(counter, starts) > 0.5
    fit = (
        fit and not (ends and _same(starts - counter, ends[0])) and len(rows) > 2 and bool((np.diff(starts) > 0).all())
    )
    if cells[0].isdigit() and not (fit and (finer or ends)):
        return columns
    if cells[0].isdigit():
        intake.note("Its first column counts the rows, so it was not read as times.")
    return columns[1:]


def _spans(
    rows: list[Row], columns: list[int], are_ends: bool, unit: str | None, header: Row | None, intake: Intake
) -> tuple[np.ndarray, np.ndarray, list[int], dict[str, int]]:
    """Starts and ends, the columns that were used, and those of them that hold values."""
    lines = [row.line for row in rows]

    def times(place: int, what: str) -> np.ndarray:
        column = to_seconds([row.cell(columns[place]) for row in rows], lines, what, unit, intake)
        check_time(float(abs(column).max()) / 1e6, lines[abs(column).argmax()])
        return column

    starts = times(0, "start")
    if len(columns) == 1:
        if np.mean(np.diff(starts, prepend=-np.inf) <= 0) > 0.25 and all(len(row.cells) == 1 for row in rows):
            raise Unreadable("its one column does not rise, so it is not times. Pitch needs a column of times too.")
        return starts, starts, columns, {}
    if intake.reading.second_column in (None, "value") and (numbers := _beat_columns(rows, columns, starts)):
        return (starts, starts, columns[:1], {}) if len(rows[0].cells) == 2 else (starts, starts, columns, numbers)
    seconds = times(1, "second number")
    thirds = to_numbers([row.cell(columns[2]) for row in rows]).clip(-1e12, 1e12) if len(columns) > 2 else None
    if thirds is not None and len(rows) > 3 and (np.diff(thirds) > 0).all() and np.mean(np.diff(starts) < 0) > 0.25:
        raise Unreadable("its first number does not look like the start. Name the columns in a header: start, end…")
    meaning = intake.reading.second_column
    if meaning not in SECOND_COLUMN:
        meaning = "end" if are_ends else _second_column(rows, columns, starts, seconds, thirds, intake)
    if meaning is None:
        cell = quoted((header or rows[0]).cell(columns[1]).strip())
        which = f"Is its column {cell}" if header else f"Is {cell} on line {rows[0].line}"
        meaning = intake.ask(f"{which} an end or a duration?", "second_column", SECOND_COLUMN)
    if meaning == "value":
        if thirds is None:
            # With nothing after it, the number is the point's label, such as 2.1 for a bar and beat.
            labelled = any(row.cell(columns[1] + 1).strip() for row in rows)
            return (
                (starts, starts, columns[:2], {"value": columns[1]}) if labelled else (starts, starts, columns[:1], {})
            )
        values = {"value": columns[1]}
        if len(columns) > 3 and all(0 <= to_number(row.cell(columns[3])) <= 1 for row in rows):
            values["level"] = columns[3]
        return starts, starts + times(2, "duration"), columns[: 2 + len(values)], values
    ends = seconds if meaning == "end" else starts + seconds
    if thirds is not None and (_same(thirds, ends - starts) or _same(thirds, ends)):
        return starts, ends, columns[:3], {}
    if thirds is not None and not np.isnan(thirds).any() and any(row.cell(columns[2] + 1).strip() for row in rows):
        return starts, ends, columns[:3], {"value": columns[2]}
    return starts, ends, columns[:2], {}


def _beat_columns(rows: list[Row], columns: list[int], starts: np.ndarray) -> dict[str, int]:
    """The columns after evenly spaced times that count beats, and perhaps cycles. Empty for any other table."""
    steps = np.diff(starts)
    if len(rows) < 4 or len(columns) > 3 or np.mean(abs(steps - np.median(steps)) < np.median(steps) / 3) < 0.7:
        return {}
    cells = {column: [row.cell(column) for row in rows] for column in columns[1:]}
    beat = next((column for column in cells if counts(cells[column])), None)
    others = [column for column in cells if column != beat]
    cycles = [to_numbers(cells[column]) for column in others]
    if beat is None or any(not np.isin(np.diff(each), (0, 1)).all() or each[0] == each[-1] for each in cycles):
        return {}
    if is_counter(cells[beat]) and (
        others or not (starts % 1).any() or _are_close_ends(starts, to_numbers(cells[beat]))
    ):
        return {}
    return {"beat": beat} | dict(zip(["cycle"], others, strict=False))


def _are_close_ends(starts: np.ndarray, seconds: np.ndarray) -> bool:
    return bool((seconds >= starts).all()) and not crowding(starts, seconds)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return bool((abs(first - second) < _ROUNDING_S).all())


def _second_column(
    rows: list[Row],
    columns: list[int],
    starts: np.ndarray,
    seconds: np.ndarray,
    thirds: np.ndarray | None,
    intake: Intake,
) -> str | None:
    """A reading is taken only if a program's way of writing shows it, or if the numbers rule the others out."""
    are_times = [_written_as(_SONIC_VISUALISER_TIME, rows, column) for column in columns[:3]]
    if are_times in ([True, False], [True, False, True]):
        return "value"
    could_end = bool((seconds >= starts).all())
    whole = not (seconds % 1).any() and bool((starts % 1).any()) and ":" not in rows[0].cell(columns[1])
    possible = {"end": crowding(starts, seconds) if could_end else 1.0, "duration": crowding(starts, starts + seconds)}
    if thirds is not None and np.isnan(thirds).mean() < 0.5:
        if np.mean(abs(seconds - starts - thirds) < _ROUNDING_S) > 0.75 and not (whole and len(rows) == 1):
            return "end"
        if _same(thirds, starts + seconds) and not whole:
            return "duration"
        are_flags = seconds.max() <= _HIGHEST_FLAG and bool((thirds > 1).all())
        if columns[0] == 0 and not (seconds % 1).any() and (are_flags or (whole and (seconds <= starts).any())):
            return "value"
        if columns[0] == 0:
            possible["value"] = crowding(starts, starts + thirds)
            if len(fitting := [meaning for meaning, share in possible.items() if share < 0.5]) == 1:
                return fitting[0]
            return None
    if could_end and (possible["end"] < possible["duration"] or (len(rows) >= _SURE_ROWS and possible["end"] < 0.9)):
        return "end"
    sound = seconds >= starts
    if not could_end and np.mean(sound) > 0.6 and crowding(starts[sound], seconds[sound]) < 0.5 <= possible["duration"]:
        return "end"  # The row that ends before it starts is then named.
    abut_as_durations = _same((starts + seconds)[:-1], starts[1:])
    if could_end and not possible["end"] and not abut_as_durations and starts.max() > _LONG_MARK_S:
        return "end"  # As a duration, a late mark would outlast all that came before it.
    if np.mean(seconds < starts) >= 0.5 and possible["duration"] < 0.5 and not whole:
        intake.note("Its second number is smaller than the start, so it was read as a duration.")
        return "duration"
    return None


def _time_unit(rows: list[Row], columns: list[int], starts: np.ndarray, ends: np.ndarray, intake: Intake) -> str:
    whole = all(row.cell(column).strip().isdigit() for row in rows for column in columns[:3])
    if not whole or ends.max() < 1000 or 0 < np.median(ends - starts) < 50:
        return "s"
    if len(columns) > 2 and columns[0] > 0:
        return "ms"  # ELAN writes seconds with three decimals, always.
    return intake.ask("Its times are whole numbers. Are they seconds or milliseconds?", "time_unit", TIME_UNITS)
