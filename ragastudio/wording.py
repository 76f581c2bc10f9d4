"""Times and counts as they are shown, in the window and in reports."""

import re


def clock(time_s: float, decimals: int = 1) -> str:
    """`1:05.2`, or `1:02:05.2` past an hour."""
    minutes, seconds = divmod(round(max(0.0, time_s), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    text = f"{seconds:0{3 + decimals if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02}:{text}" if hours else f"{minutes}:{text}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"


def name_order(name: str) -> str:
    """A key for sorting that ignores case, and puts `line 2` before `line 10`."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())


def listed(names: list[str], most: int = 6) -> str:
    """`A, B and C`, or `A, B and 5 more`."""
    shown = names if len(names) <= most else [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
