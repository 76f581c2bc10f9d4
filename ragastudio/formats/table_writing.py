"""Writes tables, and the line formats of Audacity and Sonic Visualiser."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats.cells import guard_formula, number_text, to_number
from ragastudio.formats.sonic_visualiser import value_of
from ragastudio.formats.spreadsheet import write_workbook
from ragastudio.formats.writing import Export, one_line, pitch_rows, write_text
from ragastudio.model import Contour, Mark

SUFFIX_SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t", "": ","}


def write_table(path: Path | str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """CSV, TSV or .xlsx, by the suffix. None and NaN are empty cells, and no text can run as a formula."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        write_workbook(header, ([_plain(value) for value in row] for row in rows), Export(path))
    elif suffix in SUFFIX_SEPARATORS:
        write_text(path, table_lines(header, rows, SUFFIX_SEPARATORS[suffix]))
    else:
        raise RagaStudioError(f"{path}: a table is written as .csv, .tsv or .xlsx.")


def _plain(value: object) -> Any:
    if isinstance(value, np.generic):
        # By way of text, so that a float32 keeps its short form.
        return float(str(value)) if isinstance(value, np.floating) else value.item()
    return value if value is None or isinstance(value, int | float) else str(value)


def _cell(value: object) -> str:
    plain = _plain(value)
    if isinstance(plain, float):
        return "" if math.isnan(plain) else number_text(plain)
    return guard_formula(plain) if isinstance(plain, str) else "" if plain is None else str(plain)


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]], separator: str) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=separator)
    if header:
        writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel shows Indian scripts only after a byte-order mark. Plain files go without, for the sake of scripts.
    yield text if text.isascii() or not header else "\ufeff" + text


def pitch_table_lines(contour: Contour, separator: str, *, header: bool, voiced_only: bool = False) -> Iterator[str]:
    if header:
        yield f"time{separator}hz\n"
    for time_s, hz in pitch_rows(contour, voiced_only=voiced_only):
        yield f"{time_s:.2f}{separator}{hz or 0}\n"


def audacity_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps={"low_hz", "high_hz"})
    for mark in marks:
        yield f"{mark.start_s:.6f}\t{mark.end_s:.6f}\t{one_line(mark.label, export)}\n"
        band_hz = [to_number(mark.extra.get(name, "")) for name in ("low_hz", "high_hz")]
        if not all(map(math.isnan, band_hz)):
            yield "\\" + "".join(f"\t{-1 if math.isnan(hz) else hz:.6f}" for hz in band_hz) + "\n"


def sonic_visualiser_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    """Regions, or instants if every mark is a point."""
    export.leaves_out(marks, keeps={"value"})
    are_regions = any(mark.duration_s or "value" in mark.extra or to_number(mark.label) >= 0 for mark in marks)
    for mark in marks:
        region = f"{value_of(mark, export)},{mark.duration_s:.9f}," if are_regions else ""
        label = "".join(table_lines((), [[one_line(mark.label, export)]], ",")).rstrip() if mark.label else ""
        yield f"{mark.start_s:.9f},{region}{label}".removesuffix(",") + "\n"
