"""Long work reports the share done, 0 to 1, to one callback, which cancels it by raising `Cancelled`."""

from collections.abc import Callable

Progress = Callable[[float], None]


def silent(share: float) -> None:
    """The callback for work that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that covers `start` to `end` of the whole."""
    return lambda share: progress(start + (end - start) * share)
