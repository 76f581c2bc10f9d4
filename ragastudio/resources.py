"""Finds the files of `resources/`, in a wheel or in a checkout."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent


def resource_path(name: str) -> Path:
    bundled = _PACKAGE / "bundled"
    return (bundled if bundled.is_dir() else _PACKAGE.parent / "resources") / name


@cache
def fitted(name: str) -> dict[str, Any]:
    """The numbers that `python -m fitting.NAME` wrote."""
    return json.loads(resource_path(f"fitted/{name}.json").read_text(encoding="utf-8"))["numbers"]
