"""Any result as a pandas DataFrame."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ragastudio.discovery.groups import Discovery, MotifGroup
from ragastudio.errors import RagaStudioError
from ragastudio.formats import marks_table
from ragastudio.model import Contour, Mark, Melody, Performance, Span
from ragastudio.reports.document import import_pandas
from ragastudio.reports.notebook import report_on

if TYPE_CHECKING:
    from pandas import DataFrame


def to_frame(result: Any) -> "DataFrame":
    """A melody's frames; marks; a result's main table; or a row for each item of a list or a mapping."""
    pandas = import_pandas()
    result = result.melody if isinstance(result, Performance) else result
    if isinstance(result, Contour):
        return pandas.DataFrame({"time": result.times_s.round(2), "hz": result.hz})
    if isinstance(result, Melody):
        return to_frame(result.contour).assign(cents=result.cents)
    if isinstance(result, Discovery | MotifGroup):
        result = result.marks()
    if isinstance(result, Mapping):
        return pandas.DataFrame([_cells(each) for each in result.values()], index=list(result))
    if isinstance(result, list | tuple) and not hasattr(result, "_fields"):
        if all(isinstance(each, MotifGroup) for each in result):
            result = [mark for group in result for mark in group.marks()]
        if all(isinstance(each, Mark) for each in result):
            header, rows = marks_table(result)
            return pandas.DataFrame(rows, columns=header)
        if all(isinstance(each, list | tuple) and not hasattr(each, "_fields") for each in result):
            return pandas.DataFrame([{"set": at, **_cells(one)} for at, own in enumerate(result, 1) for one in own])
        return pandas.DataFrame([_cells(each) for each in result])
    if (report := report_on(result)) and report.tables:
        return report.tables[0].to_frame()
    raise RagaStudioError(f"A {type(result).__name__} is not a table.")


def _cells(item: Any, prefix: str = "") -> dict[str, object]:
    """Its plain fields and properties. A value inside it gives its name, or else columns of its own."""
    if isinstance(item, Mapping):
        named = {str(name): value for name, value in item.items()}
    elif is_dataclass(item) or hasattr(item, "_fields"):
        names = [field.name for field in fields(item)] if is_dataclass(item) else item._fields
        properties = [name for name, member in vars(type(item)).items() if isinstance(member, property)]
        named = {name: getattr(item, name) for name in (*names, *properties * (not prefix)) if name[0] != "_"}
    else:
        named = {"value": item}
    cells: dict[str, object] = {}
    for name, value in named.items():
        if isinstance(value, Enum | Path):
            cells[prefix + name] = str(value)
        elif value is None or isinstance(value, str | int | float | np.generic):
            cells[prefix + name] = value
        elif hasattr(value, "name"):
            cells[prefix + name] = value.name
        elif isinstance(value, Span):
            cells |= _cells(value, prefix)
        elif not prefix and (is_dataclass(value) or isinstance(value, Mapping) or hasattr(value, "_fields")):
            cells |= _cells(value, f"{name}.")
        elif isinstance(value, list | tuple) and value:
            listed = [getattr(each, "name", each) for each in value]
            if all(isinstance(each, str | int | float) for each in listed):
                cells[prefix + name] = listed
    return cells
