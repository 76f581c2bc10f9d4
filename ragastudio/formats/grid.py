"""Delimited text or a sheet as rows of cells, with its separator and header found."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

from ragastudio.formats.cells import is_numeric
from ragastudio.formats.headers import Header, find_header, has_role, heads, is_file_name, unit_of
from ragastudio.formats.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES, Unreadable, check_count
from ragastudio.formats.reading import Intake
from ragastudio.formats.text import chunks
from ragastudio.formats.typed_ranges import are_typed_ranges, typed_rows

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "spaces": " "}
SAMPLE_ROWS = 200
_HEADER_ROWS = 30
_SAMPLE_LETTERS = 1 << 17
# Audacity, Saraga and ELAN never quote, so a quotation mark in their labels is the user's own.
_NEVER_QUOTED = re.compile(r'-?\d+[.,]\d{6,9}\t[-\d.,]+\t|[^\t\n"]*\t[^\t\n"]*\t\d\d:\d\d:\d\d\.\d{3}\t')
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|###)")
_TYPED_HEADER = Header(["start", "end", "label"], {"start": 0, "end": 1, "label": 2}, {})
_ONE_COMMA = re.compile(r"\s*\d+,(\d+)\s*")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        """`#DIV/0!` and a label such as `#1` before its times begin with the same sign, and are data."""
        first = self.cells[0]
        if not first.startswith("#") or _SPREADSHEET_ERROR.match(first):
            return False
        return first == "#" or sum(map(is_numeric, self.cells)) < 2


@dataclass(frozen=True)
class Grid:
    """`sample` is the first rows below the header, and `rows()` all of them. Empty rows are in neither.

    `text` and `separator` are empty for a sheet. `skipped` are the rows above the data of a table with no header.
    """

    header: Header | None
    sample: list[Row]
    all_rows: Callable[[], Iterable[Row]]
    text: str = ""
    separator: str = ""
    skipped: tuple[Row, ...] = ()

    @property
    def unknown_header(self) -> Row | None:
        """A header none of whose names we know."""
        last = self.skipped[-1] if self.skipped and self.sample else None
        return last if last and heads(last.cells, self.sample[0].cells) else None

    def rows(self) -> Iterator[Row]:
        if self.sample:
            yield from (row for row in self.all_rows() if row.line >= self.sample[0].line)

    def listed(self, limit: int, things: str) -> list[Row]:
        if self.separator.strip(" "):
            check_count(self.text.count(self.separator), MAX_VALUES, "cells")
        rows, cells = [], 0
        for row in self.rows():
            rows.append(row)
            cells += len(row.cells)
            if len(rows) > limit or cells > MAX_VALUES:
                break
        check_count(len(rows), limit, things)
        check_count(cells, MAX_VALUES, "cells")
        return rows


def split_rows(text: str, separator: str, quoted: bool = True, first_line: int = 1) -> Iterator[Row]:
    """A row's line is the one on which it begins."""
    reader = csv.reader(
        _lines(text, separator),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = first_line
    try:
        for cells in reader:
            check_count(len(cells), MAX_COLUMNS, "columns")
            if "".join(cells).strip() and not (len(cells) == 1 and cells[0].startswith("```")):
                yield Row(line, cells)
            line = first_line + reader.line_num
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quotation mark is not closed, or text follows it"
        raise Unreadable(f"{cause}.", line) from error


def _lines(text: str, separator: str) -> Iterator[str]:
    for chunk in chunks(text):
        if len(chunk) > 16 * _SAMPLE_LETTERS:
            raise Unreadable("a line is too long for a table.")
        for line in chunk.removesuffix("\n").split("\n"):
            yield (line.replace("\t", " ").strip(" ") if separator == " " else line) + "\n"


def _sample(text: str, separator: str) -> list[Row]:
    """Tolerant, since it only serves to find the layout; reading the rows reports what is wrong."""
    rows: list[Row] = []
    try:
        rows.extend(islice(split_rows(text, separator), SAMPLE_ROWS))
    except Unreadable:
        if len(rows) < _HEADER_ROWS:
            return list(islice(split_rows(text, separator, quoted=False), SAMPLE_ROWS))
    return rows


def _fitness(rows: list[Row], separator: str) -> float:
    rows = rows[:_HEADER_ROWS]
    numbers = sum(min(2, sum(map(is_numeric, row.cells[:12]))) for row in rows)
    found = find_header([row.cells for row in rows])
    named = len(found[1].columns) if found else 0
    if separator != " ":
        return numbers + (100 * named if named > 1 else named)
    # Labels hold spaces and numbers too, so spaces separate only where a header or a number leads the rows.
    leading = sum(is_numeric(row.cells[0]) for row in rows)

    commas = sum("," in row.cells[0] for row in rows)
    return numbers + 0.5 * (commas > 0) if leading > len(rows) / 2 else min(numbers - 0.5, len(rows) * named)


def _separator(head: str, intake: Intake) -> str:
    if intake.reading.separator in SEPARATORS:
        return SEPARATORS[intake.reading.separator]
    if declared := re.match(r'"?sep=([\t;,|])', head):
        return declared[1]
    pairs = [_ONE_COMMA.fullmatch(line) for line in head.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS] if line.strip()]
    if pairs and all(pairs):
        if any(re.match(r"0\d|\d{6}", pair[1]) for pair in pairs if pair):
            return " "
        choices = {"spaces": "A decimal comma: one number a line", "comma": "It separates two numbers"}
        return SEPARATORS[intake.ask("Is the comma on each line a decimal comma?", "separator", choices)]
    return _fittest_separator(head)


@lru_cache(maxsize=4)
def _fittest_separator(head: str) -> str:
    """A file is asked what it holds before it is read, and this is most of the work of answering."""
    fitness = {}
    for separator in SEPARATORS.values():
        if separator in head or separator in " \t":
            try:
                fitness[separator] = _fitness(_sample(head, separator), separator)
            except Unreadable:
                fitness[separator] = -1
    if fitness[" "] <= fitness["\t"] + 0.5:
        del fitness[" "]
    return max(fitness, key=fitness.__getitem__)


def text_grid(text: str, intake: Intake) -> Grid:
    check_count(lines := text.count("\n") + 1, MAX_ROWS, "lines")
    head = next(chunks(text[: 4 * _SAMPLE_LETTERS]), "")
    head = head if len(head) == len(text) else head[: head.rfind("\n") + 1] or head
    separator = _separator(head, intake)
    sample = _sample(head, separator)
    quoted = separator != "\t" or (not _NEVER_QUOTED.match(head) and _quotes_pair_up(text, intake))
    if separator == " ":
        sample = [Row(row.line, _join_units(row.cells)) for row in sample]

    def all_rows() -> Iterator[Row]:
        for count, row in enumerate(split_rows(text, separator, quoted)):
            if count % 8192 == 0:
                intake.report(0.5 * row.line / lines)
            yield row

    def all_lines() -> Iterator[tuple[int, str]]:
        return enumerate((line for chunk in chunks(text) for line in chunk.removesuffix("\n").split("\n")), 1)

    grid = replace(sheet_grid(sample, all_rows), text=text, separator=separator)
    if (grid.header is None or separator == " ") and (typed := typed_grid(all_lines)):
        return typed
    return _without_file_names(grid, intake)


def typed_grid(all_lines: Callable[[], Iterable[tuple[int, str]]]) -> Grid | None:
    """The table that lines such as `0:12 - 0:15 ga ri sa` stand for, if they are such."""
    if not are_typed_ranges(line[:400] for _, line in islice(all_lines(), SAMPLE_ROWS)):
        return None

    def all_rows() -> Iterator[Row]:
        return (Row(*row) for row in typed_rows(all_lines()))

    sample = list(islice(all_rows(), SAMPLE_ROWS))
    titles = tuple(row for row in sample if len(row.cells) == 1)
    return Grid(_TYPED_HEADER, sample[len(titles) :], all_rows, skipped=titles)


def _without_file_names(grid: Grid, intake: Intake) -> Grid:
    """Sonic Annotator names the audio in the first column: once, and again where another file's rows begin."""
    sample = grid.sample
    if grid.header or not sample or not is_file_name(sample[0].cells[0]):
        return grid
    if not all(re.fullmatch(r"\d+\.\d+|\d+\.?\d*e-\d+|0", row.cell(1).strip()) for row in sample):
        return grid
    names = [row.cells[0] for row in sample]
    is_list = all(names) and (len(set(names)) == len(names) or len({row.cell(1) for row in sample}) == 1)
    if is_list or not all(is_file_name(name) for name in names if name):
        return grid  # A list of recordings, each with its Sa.

    def all_rows() -> Iterator[Row]:
        files = {row.cells[0]: row.cells[0] for row in grid.rows() if row.cells[0]}
        chosen = intake.ask("Which recording's rows should be read?", "layer", files) if len(files) > 1 else names[0]
        name = ""
        for row in grid.rows():
            if (name := row.cells[0] or name) == chosen:
                yield Row(row.line, row.cells[1:] or [""])

    first = takewhile(lambda row: row.cells[0] in ("", names[0]), sample)
    return Grid(None, [Row(row.line, row.cells[1:]) for row in first], all_rows, "", grid.separator, grid.skipped)


def _quotes_pair_up(text: str, intake: Intake) -> bool:
    """A spreadsheet's quotation marks always do. Where they do not, they are part of the labels."""
    try:
        for row in split_rows(text, "\t") if '"' in text else ():
            if row.line % 8192 == 0:
                intake.report()
    except Unreadable:
        return False
    return True


def _join_units(cells: list[str]) -> list[str]:
    """In `Start Time (s) f0 (Hz)`, only the space before `f0` separates."""
    joined: list[str] = []
    for cell in cells:
        is_unit = cell.startswith(("(", "[")) and unit_of(cell)
        if joined and (is_unit or (cell.casefold() == "time" and has_role(joined[-1], ("start", "end")))):
            joined[-1] += " " + cell
        elif joined or cell not in ("#", "%"):
            joined.append(cell)
    return joined or cells


def sheet_grid(sample: list[Row], all_rows: Callable[[], Iterable[Row]]) -> Grid:
    found = find_header([row.cells for row in sample[:_HEADER_ROWS]])
    if found is None:
        first = _first_data_row(sample)
        return Grid(None, sample[first:], all_rows, skipped=tuple(sample[:first]))
    place, header = found
    below = sample[place + 1 :]
    if below and all(unit_of(cell) or not cell.strip(" -–") for cell in below[0].cells):
        units = {role: unit for role, column in header.columns.items() if (unit := unit_of(below[0].cell(column)))}
        header, below = replace(header, units=header.units | units), below[1:]
    return Grid(header, below, all_rows)


def _first_data_row(rows: list[Row]) -> int:
    """Titles and export details come first. A row with a number where the later rows have theirs is data."""
    later = rows[len(rows) // 2 :]
    numeric = [
        column for column in range(12) if sum(is_numeric(row.cell(column)) for row in later) >= max(1, len(later) / 2)
    ]
    for place, row in enumerate(rows):
        is_detail = not is_numeric(row.cells[0]) and (row.is_comment or _is_detail(row, later))
        if not is_detail and any(is_numeric(row.cell(column)) for column in numeric):
            return place
    return 0


def _is_detail(row: Row, later: list[Row]) -> bool:
    """Such as `Rows: 12`."""
    filled = sum(bool(cell.strip()) for cell in row.cells)
    name = row.cells[0].strip()
    return name.endswith(":") or (name[:1].isalpha() and filled == 2 < min(len(other.cells) for other in later))
