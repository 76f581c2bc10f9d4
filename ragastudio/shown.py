"""How results look at a Python prompt and in a notebook."""

import importlib
from collections.abc import Mapping, Sized
from dataclasses import MISSING, fields
from enum import Enum
from pathlib import Path
from typing import Any

LONGEST_REPR, _LONGEST_FIELD = 300, 60
_FEW = 4


class Shown:
    """A base for dataclasses that hold much: it gives a short `repr`, and a figure in a notebook if there is one."""

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a repr of its own unless the class itself has one.
        cls.__repr__ = _short_repr  # type: ignore[method-assign]

    def _repr_html_(self) -> str | None:
        # By name, since drawing lies above every value in the layers, and only a notebook asks for it.
        return importlib.import_module("ragastudio.reports.notebook").html_of(self)


def _short_repr(self: Any) -> str:
    """Leaves out fields that have their defaults."""
    parts = []
    for field in fields(self):
        value = getattr(self, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        usual = type(value) is type(default) and not hasattr(value, "shape") and value == default
        if field.repr and not usual:
            parts.append(f"{field.name}={_brief(value)}")
    while len(text := f"{type(self).__name__}({', '.join(parts)})") > LONGEST_REPR:
        parts[-2:] = ["…"]
    return text


def _brief(value: Any) -> str:
    if isinstance(value, Enum | Path):
        value = value.value if isinstance(value, Enum) else value.name
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST_FIELD else value[:_LONGEST_FIELD] + "…")
    if getattr(value, "shape", ()):
        return f"<{'×'.join(map(str, value.shape))} values>"
    if isinstance(value := value.item() if hasattr(value, "dtype") else value, float):
        return repr(round(value, 3) if abs(value) >= 0.01 else float(f"{value:.2g}"))
    if isinstance(value, tuple | list | Mapping) and len(value) <= _FEW:
        if isinstance(value, Mapping):
            text = "{" + ", ".join(f"{_brief(key)}: {_brief(each)}" for key, each in value.items()) + "}"
        else:
            text = f"[{', '.join(map(_brief, value))}]"
        if len(text) <= _LONGEST_FIELD:
            return text
    if isinstance(value, Sized):
        return f"<{len(value)} item{'s' * (len(value) != 1)}>"
    if len(text := repr(value)) <= _LONGEST_FIELD:
        return text
    name = getattr(value, "name", "")
    return f"<{type(value).__name__}{f' {_brief(name)}' if name else ''}>"
