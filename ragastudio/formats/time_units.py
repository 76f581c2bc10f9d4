"""The unit of a table's times."""

from ragastudio.formats.limits import Unreadable
from ragastudio.formats.reading import Intake

TIME_UNITS = {"ms": "Milliseconds", "s": "Seconds"}
_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0}


def seconds_in(unit: str | None, intake: Intake) -> float:
    """`unit` is the one that the file names, if it does."""
    unit = intake.reading.time_unit or unit or "s"
    if unit not in _SECONDS:
        raise Unreadable(f"its times are in {unit}. Export them as seconds instead.")
    return _SECONDS[unit]
