"""Gives whatever a command writes the record of what made it."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from ragastudio.provenance import Provenance, exporting

OUTPUTS = {"output", "export", "figure", "share", "sound"}


def with_provenance(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """Every option is a setting, given or not, and every other path is an input."""
    if not OUTPUTS & set(inspect.signature(command).parameters):
        return command

    @wraps(command)
    def run(**given: Any) -> None:
        targets = {key: value for key, value in given.items() if key in OUTPUTS and isinstance(value, Path)}
        if not targets:
            command(**given)
            return
        from ragastudio.work.loading import split_reference

        settings = {key: value for key, value in given.items() if key not in {"context", "output", *targets}}
        values = [each for value in settings.values() for each in (value if isinstance(value, list) else [value])]
        files = [split_reference(value)[0] for value in values if isinstance(value, Path)]
        with exporting(Provenance(f"ragastudio {name}", settings, files), *targets.values()):
            command(**given)

    return run
