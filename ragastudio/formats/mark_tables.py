"""Tables of marks whose columns have names: our own CSV, ELAN's export with a column a tier, and anybody's sheet."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ragastudio.formats.bare_tables import SECOND_COLUMN, counts, note_points
from ragastudio.formats.cells import is_numeric, measured, to_number, unguard_formula
from ragastudio.formats.grid import Grid, Row
from ragastudio.formats.headers import Header, has_role
from ragastudio.formats.limits import MAX_MARKS, Unreadable, quoted
from ragastudio.formats.reading import Intake, clean_text, kind_named
from ragastudio.formats.time_units import dotted_unit, to_seconds
from ragastudio.formats.typed_ranges import split_range
from ragastudio.freeing import empty
from ragastudio.model import Mark, Status
from ragastudio.model.tiers import usual_kind

_EXACT = {"": (False, False), "start": (True, False), "end": (False, True), "both": (True, True)}
_EXACT_WORDS = {edges: word for word, edges in _EXACT.items()}
_STATUSES = {status.value for status in Status}
_OWN_ROLES = ("start", "end", "duration", "label", "tier", "text", "status", "exact", "confidence", "distance")
_EXTRA_PREFIX, _KIND_COLUMN = "extra:", "kind_of_tier"
_ELAN_SOURCE_COLUMNS = {"file", "file path", "filename"}


def marks_table(marks: Sequence[Mark]) -> tuple[list[str], list[list[Any]]]:
    """`tier,start,end,label`, and then each further column that some mark has a value for."""
    columns: dict[str, list[Any]] = {
        "tier": [mark.tier for mark in marks],
        "start": [round(float(mark.start_s), 9) for mark in marks],
        "end": [round(float(mark.end_s), 9) for mark in marks],
        "label": [mark.label for mark in marks],
    }
    further: dict[str, list[Any]] = {
        "text": [mark.text or None for mark in marks],
        "status": [mark.status.value for mark in marks] if any(m.status != Status.MANUAL for m in marks) else [],
        "confidence": [_score(mark, mark.confidence) for mark in marks],
        "distance": [_score(mark, mark.distance) for mark in marks],
        "exact": [_EXACT_WORDS[mark.start_exact, mark.end_exact] or None for mark in marks],
        _KIND_COLUMN: [None if mark.kind is usual_kind(mark.tier) else str(mark.kind) for mark in marks],
    }
    for key in dict.fromkeys(key for mark in marks for key in mark.extra):
        further[_EXTRA_PREFIX + key if _is_reserved(key) else key] = [mark.extra.get(key) for mark in marks]
    columns |= {name: values for name, values in further.items() if any(value is not None for value in values)}
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _score(mark: Mark, value: float | None) -> float | None:
    """The machine's own are rounded. Those that came with a person's marks stay as they were given."""
    return value if value is None or mark.status is Status.MANUAL else measured(value)


def _is_reserved(key: str) -> bool:
    """True if a column of this name would be read back as something other than a further value."""
    return key in ("", _KIND_COLUMN) or key.startswith(_EXTRA_PREFIX) or is_numeric(key) or has_role(key, _OWN_ROLES)


def read_named_marks(grid: Grid, header: Header, intake: Intake) -> None:
    rows = _data_rows(grid, header)
    roles = {role: column for role, column in header.columns.items() if role in _OWN_ROLES}
    _drop_foreign_roles(roles, rows)
    others = [column for column in range(len(header.names)) if column not in {*roles.values(), *header.elan_columns}]
    if "end" not in roles and "duration" not in roles:
        _settle_second_column(header, roles, others, rows, intake)
    spans = zip(rows, *_edges(header, roles, rows, intake), strict=True)
    if header.elan_columns and "label" not in roles:
        intake.format = "ELAN tab export"
        tiers = [column for column in others if header.names[column].casefold() not in _ELAN_SOURCE_COLUMNS]
        for row, start_s, end_s in spans:
            for column in tiers:
                if row.cell(column).strip():
                    intake.add(start_s, end_s, row.cell(column), header.names[column], row.line)
        return
    for column in [column for column in others if header.names[column] == _KIND_COLUMN][:1]:
        roles[_KIND_COLUMN] = column
        others.remove(column)
    if "label" not in roles:
        _choose_label_column(roles, others, rows)
    names = {column: _extra_name(header.names[column], column) for column in others}
    label, tier = roles.pop("label", None), roles.pop("tier", None)
    further = {role: column for role, column in roles.items() if role not in ("start", "end", "duration")}
    for row, start_s, end_s in spans:
        extra = {name: value for column, name in names.items() if (value := clean_text(_text(row, column)))}
        intake.add(start_s, end_s, _text(row, label), _text(row, tier), row.line, extra=extra, **_details(row, further))
    empty(rows)


def _text(row: Row, column: int | None) -> str:
    return unguard_formula(row.cell(column).strip())


def _extra_name(name: str, column: int) -> str:
    return clean_text(unguard_formula(name)).removeprefix(_EXTRA_PREFIX) if name else f"column {column + 1}"


def _data_rows(grid: Grid, header: Header) -> list[Row]:
    rows, width, start = [], len(header.names), header.columns["start"]
    for row in grid.listed(MAX_MARKS, "marks"):
        if row.is_comment and not is_numeric(row.cell(start)):
            continue
        if len(row.cells) > width and "".join(row.cells[width:]).strip():
            if grid.separator != " ":
                raise Unreadable(
                    f"it has more cells than the header's {width}. A label or number with a comma needs quotes.",
                    row.line,
                )
            row = Row(row.line, [*row.cells[: width - 1], " ".join(row.cells[width - 1 :])])
        rows.append(row)
    return rows[:-1] if _ends_in_totals(rows, start) else rows


def _ends_in_totals(rows: list[Row], start: int) -> bool:
    if len(rows) < 3 or not any(cell.strip(" :").casefold() in ("total", "totals", "sum") for cell in rows[-1].cells):
        return False
    total = to_number(rows[-1].cell(start))
    return math.isnan(total) or math.isclose(total, sum(to_number(row.cell(start)) for row in rows[:-1]), abs_tol=0.01)


def _drop_foreign_roles(roles: dict[str, int], rows: list[Row]) -> None:
    """Somebody else's `status` or `confidence`, such as "checked" or "high", is kept as a further value."""
    fits = {"status": _STATUSES.__contains__, "exact": _EXACT.__contains__, "confidence": _is_score}
    for role, fit in (fits | {"distance": _is_score}).items():
        if role in roles:
            words = {_keyword(row, roles[role]) for row in rows} - {""}
            if role == "status" and words & {Status.PROPOSED, Status.REJECTED}:
                # A slip here must not turn the machine's marks into a person's.
                continue
            if not all(map(fit, words)):
                del roles[role]


def _keyword(row: Row, column: int) -> str:
    return row.cell(column).strip().casefold()


def _is_score(word: str) -> bool:
    return is_numeric(word) or word in ("nan", "inf")


def _details(row: Row, roles: dict[str, int]) -> dict[str, Any]:
    details: dict[str, Any] = {}
    for role, column in roles.items():
        word = _keyword(row, column)
        if role == "text":
            details[role] = clean_text(_text(row, column))
        elif role == _KIND_COLUMN:
            details["tier_kind"] = kind_named(word)
        elif role == "exact":
            details["start_exact"], details["end_exact"] = _EXACT[word]
        elif role == "status" and word:
            if word not in _STATUSES:
                raise Unreadable(f"the status {quoted(row.cell(column))} is none of {', '.join(Status)}.", row.line)
            details[role] = Status(word)
        elif not math.isnan(score := to_number(word)):
            details[role] = score
    return details


def _settle_second_column(
    header: Header, roles: dict[str, int], others: list[int], rows: list[Row], intake: Intake
) -> None:
    column = roles["start"] + 1
    if column not in others or not rows or not all(is_numeric(row.cell(column)) for row in rows):
        return
    if has_role(header.names[column]) or counts([row.cell(column) for row in rows]):
        return
    question = f"Is its column {quoted(header.names[column])} an end or a duration?"
    if (role := intake.ask(question, "second_column", SECOND_COLUMN)) != "value":
        roles[role] = column
        others.remove(column)


def _choose_label_column(roles: dict[str, int], others: list[int], rows: list[Row]) -> None:
    """With no column called a label, the first that holds words is one."""
    for column in others:
        if any(row.cell(column).strip() and not is_numeric(row.cell(column)) for row in rows):
            roles["label"] = column
            others.remove(column)
            return


def _edges(header: Header, roles: dict[str, int], rows: list[Row], intake: Intake) -> tuple[list[float], list[float]]:
    lines = [row.line for row in rows]
    second = next((role for role in ("end", "duration") if role in roles), None)
    starts, seconds = ([row.cell(roles.get(role or "")) for row in rows] for role in ("start", second))
    if second is None:
        ranges = [split_range(cell) or (cell, "") for cell in starts]
        starts, seconds = [start for start, _ in ranges], [end for _, end in ranges]
    points = [row for row, cell in enumerate(seconds) if not cell.strip(" -–—")]
    if 0 < len(points) < len(rows):
        note_points([lines[row] for row in points], intake)
    if second is None or len(points) < len(rows):
        for row in points:
            seconds[row] = "0" if second == "duration" else starts[row]
    named = header.units.get("start")
    unit = dotted_unit(starts if second == "duration" else starts + seconds, named, intake)
    starts_s = to_seconds(starts, lines, "start", unit, intake)
    second_unit = header.units.get(second or "", named)
    seconds_s = to_seconds(seconds, lines, second or "end", unit if second_unit == named else second_unit, intake)
    with np.errstate(over="ignore"):
        return starts_s.tolist(), (starts_s + seconds_s if second == "duration" else seconds_s).tolist()
