"""Excel workbooks (.xlsx)."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.files import replacing
from ragastudio.formats.cells import guard_formula, number_text
from ragastudio.formats.grid import SAMPLE_ROWS, Grid, Row, sheet_grid, typed_grid
from ragastudio.formats.limits import MAX_COLUMNS, MAX_LABEL_LETTERS, MAX_VALUES, Unreadable, check_count, check_size
from ragastudio.formats.reading import Intake
from ragastudio.formats.tables import is_table
from ragastudio.formats.time_units import CLOCK_CHOICES
from ragastudio.formats.writing import Export, printable

ZIP_MAGIC = b"PK\x03\x04"
_SHEET_ROWS = 1_048_576
# openpyxl holds every part but the sheets in memory as objects, many times their size.
_MAX_OTHER_PART_BYTES = 10_000_000
_HOURS_AND_MINUTES = re.compile(r"\[?hh?\]?:mm(?!:s)", re.IGNORECASE)
_MAX_SWELLING = 200
_MAX_ROW_BYTES = 2_000_000


def workbook_grid(data: bytes, intake: Intake, *, whole: bool = True) -> Grid:
    """The sheet that holds a table. With `whole` false, only the first rows of the first such sheet are read."""
    try:
        rows = _read_rows(data, intake, whole)
    except (RagaStudioError, Cancelled):
        raise
    except Exception as error:  # zipfile and openpyxl raise errors of a dozen kinds on a damaged file.
        raise Unreadable("it is not an Excel workbook (.xlsx), or it is damaged.") from error
    return _grid(rows)


def _grid(rows: list[Row]) -> Grid:
    grid = sheet_grid(rows[:SAMPLE_ROWS], lambda: rows)
    return (None if grid.header else typed_grid(lambda: ((row.line, "\t".join(row.cells)) for row in rows))) or grid


def _check_swelling(data: bytes) -> None:
    """zipfile never gives more than the size that a part declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), "unpacks to")
        for part in archive.infolist():
            _check_part(part, archive)


def _check_part(part: zipfile.ZipInfo, archive: zipfile.ZipFile) -> None:
    is_bulk = any(name in part.filename for name in ("worksheets/", "sharedStrings", "media/", "calcChain"))
    if part.file_size > _MAX_OTHER_PART_BYTES and (not is_bulk or part.file_size > _MAX_SWELLING * part.compress_size):
        raise Unreadable("a part of it swells far more than a workbook's does when it is unpacked.")
    if "worksheets/" in part.filename:
        with archive.open(part) as sheet:
            while len(block := sheet.read(_MAX_ROW_BYTES)) == _MAX_ROW_BYTES:
                if b"row" not in block:
                    raise Unreadable("a row of it is too long for a table.")


def _read_rows(data: bytes, intake: Intake, whole: bool) -> list[Row]:
    _check_swelling(data)
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        filled = {sheet.title: sheet for sheet in workbook.worksheets if _holds_table(sheet, intake)}
        if not filled:
            raise Unreadable("none of its sheets holds marks, pitch or a list of recordings.")
        name = next(iter(filled))
        if whole and len(filled) > 1:
            name = intake.ask("Which of its sheets should be read?", "layer", {title: title for title in filled})
        return list(islice(_rows(filled[name], intake), None if whole else SAMPLE_ROWS))


def _holds_table(sheet: Any, intake: Intake) -> bool:
    # What is remarked of a sheet that is not chosen is not passed on.
    return is_table(_grid(list(islice(_rows(sheet, replace(intake, notes=[], guesses=[])), SAMPLE_ROWS))))


def _rows(sheet: Any, intake: Intake) -> Iterator[Row]:
    # Some programs declare a wrong size for the sheet.
    sheet.reset_dimensions()
    cells = 0
    for line, values in enumerate(sheet.iter_rows(), 1):
        check_count(line, _SHEET_ROWS, "rows")
        check_count(cells := cells + len(values), MAX_VALUES, "cells")
        if line % 2048 == 0:
            intake.report()
        texts = [_typed_clock(cell, intake) or _cell_text(cell.value) for cell in values]
        while texts and not texts[-1].strip():
            texts.pop()
        check_count(len(texts), MAX_COLUMNS, "columns")
        if texts:
            yield Row(line, texts)


def _typed_clock(cell: Any, intake: Intake) -> str:
    """Excel takes 1:30 for an hour and a half, and shows 25:30 as 25:30:00. This gives back what was typed."""
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if not isinstance(value, datetime.timedelta) or (total_s := round(value.total_seconds())) % 60:
        return ""
    if value.days < 1 and not _HOURS_AND_MINUTES.search(cell.number_format):
        return ""
    if total_s and intake.reading.time_unit is None:
        intake.guess(
            "Excel holds times such as 1:30 as hours and minutes. They were read as minutes and seconds; "
            "for hours, convert it with --time-unit h:mm.",
            "Excel holds times such as 1:30 as hours and minutes. What was meant?",
            "time_unit",
            CLOCK_CHOICES,
        )
    return f"{total_s // 3600}:{total_s // 60 % 60:02}"


def _cell_text(value: Any) -> str:
    """The cell as it would stand in a CSV file of ours."""
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else guard_formula(str(value))


def write_workbook(header: Sequence[str], rows: Iterable[Sequence[Any]], export: Export) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        if len(value) > MAX_LABEL_LETTERS:
            export.lose(f"Text was cut to {MAX_LABEL_LETTERS:,} letters, which is all that a cell holds.")
        text = WriteOnlyCell(sheet, printable(value, export))
        # Otherwise openpyxl writes `=1+1` as a formula and `#N/A` as an error.
        text.data_type = "s"
        return text

    table = list(islice(chain([header], rows), _SHEET_ROWS + 1))
    if len(table) > _SHEET_ROWS:
        raise RagaStudioError(f"{export.path}: a sheet holds only {_SHEET_ROWS:,} rows. Write CSV instead.")
    with replacing(export.path) as temporary, temporary.open("wb") as file:
        workbook = openpyxl.Workbook(write_only=True)
        sheet = workbook.create_sheet("Raga Studio")
        sheet.freeze_panes = "A2"
        for row in table:
            sheet.append([cell(value) for value in row])
        workbook.save(file)
