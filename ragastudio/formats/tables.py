"""Tells what a table holds, and hands it to the reader for that."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np

from ragastudio.formats.bare_tables import counts, crowding, number_columns, read_bare_marks
from ragastudio.formats.cells import to_number, to_numbers
from ragastudio.formats.grid import Grid
from ragastudio.formats.headers import is_file_name
from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.mark_tables import read_named_marks
from ragastudio.formats.pitch_tables import UNVOICED, pitch_columns, read_pitch_table
from ragastudio.formats.reading import Intake, Kind
from ragastudio.formats.saraga import read_tempo
from ragastudio.formats.table_tiers import choose_tiers
from ragastudio.model.contour import TONIC_RANGE_HZ

NOT_KNOWN = "it is not audio, nor pitch, marks or a collection in a format that Raga Studio reads."
_LONGEST_PITCH_STEP_S = 0.1
_CONTENTS = {"pitch": "Pitch: a time and a frequency", "marks": "Marks"}
# A bare `sa 147` may be a mark, so it takes `tonic`, `=` or `Hz` to make it a tonic.
_WORDED_TONIC = re.compile(
    r"(?=.*(?:tonic|=|hz))(?:(?:tonic|sa|sh?ruth?i)[ _(]{0,2}(?:hz\)?)?[\s:=,;]{1,4})?(\d+(?:[.,]\d+)?) ?(?:hz)?",
    re.IGNORECASE | re.DOTALL,
)
_ONE_TONIC = "a tonic file holds one number: Sa in Hz, between {:g} and {:g}.".format(*TONIC_RANGE_HZ)


def table_kinds(grid: Grid) -> tuple[Kind, ...]:
    """What the first rows could be, the likelier first."""
    if grid.header:
        roles = grid.header.columns
        if "start" not in roles:
            return (Kind.COLLECTION,)
        if "end" in roles or "duration" in roles or "tier" in roles:
            return (Kind.MARKS,)
        if "pitch" in roles and "label" not in roles:
            return (Kind.PITCH,)
    else:
        run = number_columns(grid.sample)
        if len(run) < 2 and grid.sample and all(is_file_name(row.cells[0]) for row in grid.sample):
            return (Kind.COLLECTION,)
        if not run:
            raise Unreadable(NOT_KNOWN)
        if run.start > 0:
            is_pitch = len(run) in (2, 3) and _kinds_by_numbers(grid, *pitch_columns(grid)) == (Kind.PITCH,)
            return (Kind.PITCH if is_pitch else Kind.MARKS,)
    return _kinds_by_numbers(grid, *pitch_columns(grid))


def is_table(grid: Grid) -> bool:
    try:
        return bool(table_kinds(grid))
    except Unreadable:
        return False


def _kinds_by_numbers(grid: Grid, time_column: int, value_column: int) -> tuple[Kind, ...]:
    rows = [row for row in grid.sample if row.cells[0] != "\\"]
    times, values = (to_numbers([row.cell(column) for row in rows]) for column in (time_column, value_column))
    times, values = times.clip(-1e12, 1e12), values.clip(-1e12, 1e12)
    words = [
        row.cell(value_column).strip().casefold() for row, value in zip(rows, values, strict=True) if value != value
    ]
    if len(rows) < 2 or all(len(row.cells) < 2 for row in rows) or len(set(words) - {""}) > 2 or np.isnan(times).all():
        return (Kind.MARKS,)
    known = ~np.isnan(times)
    times, values = times[known], values[known]
    step = float(np.median(abs(np.diff(times)))) if len(times) > 1 else np.inf
    lengths = values - times
    like_ends = (lengths >= 0).all() and (lengths <= 20 * step).mean() > 0.8
    like_durations = ((values > 0) & (values <= 2 * step)).all()
    blank = np.isnan(values).all() and not any("nan" in word or "undefined" in word for word in words)
    if 0 < step <= _LONGEST_PITCH_STEP_S and not like_ends and not like_durations and not (blank and any(words)):
        return (Kind.PITCH,)
    labelled = sum(bool("".join(row.cells[value_column + 1 :]).strip()) for row in rows) > len(rows) / 2
    if set(words) - UNVOICED or counts([row.cell(value_column) for row in rows]):
        return (Kind.MARKS,)
    if labelled or blank or like_durations or ((lengths >= 0).all() and crowding(times, values) < 0.5):
        return (Kind.MARKS,)
    return (Kind.PITCH, Kind.MARKS) if np.nanmax(values, initial=0) > 50 else (Kind.MARKS,)


def read_table(grid: Grid, intake: Intake) -> None:
    if _read_tonic(grid, intake) or read_tempo(grid, intake):
        return
    kinds = table_kinds(grid)
    if kinds == (Kind.COLLECTION,):
        raise Unreadable("this lists recordings (a collection); it has no column for a start or a time.")
    content = intake.reading.content
    if content not in _CONTENTS:
        content = intake.wanted if intake.wanted in kinds else kinds[0]
        if len(kinds) > 1 and intake.wanted is None:
            content = intake.ask("Does it hold pitch or marks?", "content", _CONTENTS)
    if header := grid.unknown_header:
        names = quoted(", ".join(header.cells))
        intake.note(f"Its header, {names}, names no start or time, so the columns were told by their numbers.")
    if titles := [row for row in grid.skipped if not row.is_comment and row is not header]:
        intake.note(f"Line {titles[-1].line}, {quoted(' '.join(titles[-1].cells))}, was taken for a title.")
    if content == Kind.PITCH:
        intake.add_pitch("pitch", lambda: read_pitch_table(grid, intake))
        return
    if grid.header:
        read_named_marks(grid, grid.header, intake)
        has_tiers = "tier" in grid.header.columns or bool(grid.header.elan_columns)
    else:
        has_tiers = read_bare_marks(grid, intake)
    if not has_tiers:
        choose_tiers(intake, has_header=grid.header is not None)
    _unify_tiers(intake)


def _unify_tiers(intake: Intake) -> None:
    """In a table the tier is typed again on every row, so `Phrases` among many `phrases` is a slip."""
    usual: dict[str, str] = {}
    slips = {}
    for tier, _ in Counter(mark.tier for mark in intake.marks).most_common():
        spelling = usual.setdefault(unicodedata.normalize("NFKC", tier).casefold().rstrip("."), tier)
        if spelling != tier:
            slips[tier] = spelling
    if slips:
        intake.note("The tier {} was read as {}.".format(*map(quoted, next(iter(slips.items())))))
        intake.marks = [replace(mark, tier=slips[mark.tier]) if mark.tier in slips else mark for mark in intake.marks]


def is_worded_tonic(text: str) -> bool:
    """True for `Sa = 146.8 Hz` and the like, with nothing else."""
    return len(text) < 100 and _WORDED_TONIC.fullmatch(text.strip()) is not None


def read_worded_tonic(text: str, intake: Intake) -> None:
    found = _WORDED_TONIC.fullmatch(text.strip())
    if not found or not TONIC_RANGE_HZ[0] <= to_number(found[1]) <= TONIC_RANGE_HZ[1]:
        raise Unreadable(_ONE_TONIC)
    intake.format, intake.tonic_hz = "Tonic", to_number(found[1])


def _read_tonic(grid: Grid, intake: Intake) -> bool:
    """A file of one number is Saraga's tonic, or a single sama."""
    cells = [cell for row in grid.sample for cell in row.cells if cell.strip()]
    name, content = intake.path.name.casefold(), intake.reading.content
    named = "tonic" in name and len(cells) == 1
    lowest, highest = TONIC_RANGE_HZ
    if grid.header or len(cells) != 1 or not lowest <= to_number(cells[0]) <= highest:
        if content == "tonic" or (named and content is None):
            raise Unreadable(_ONE_TONIC)
        return False
    if content is None and not named and ("sama" in name or intake.wanted is Kind.MARKS):
        return False
    choices = {"tonic": "Sa, in Hz", "marks": "The time of one mark"}
    if (named and content is None) or intake.ask("Is its one number Sa or a time?", "content", choices) == "tonic":
        intake.format, intake.tonic_hz = "Tonic", to_number(cells[0])
    return intake.tonic_hz is not None
