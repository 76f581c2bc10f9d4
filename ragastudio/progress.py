"""Long work reports the share done, 0 to 1, to one callback, which cancels it by raising `Cancelled`."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

Progress = Callable[[float], None]
Item = TypeVar("Item")


def silent(share: float) -> None:
    """The callback for work that nobody watches."""


def unheard(remark: str) -> None:
    """The `remark` callback of a caller that shows the result's own warnings."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that covers `start` to `end` of the whole."""
    return lambda share: progress(start + (end - start) * share)


def in_turn(items: Collection[Item], progress: Progress) -> Iterator[tuple[Item, Progress]]:
    """Each item with the callback for its equal share of the work. Each start, and the end, is reported."""
    for done, item in enumerate(items):
        progress(done / len(items))
        yield item, part(progress, done / len(items), (done + 1) / len(items))
    progress(1)


def tracked(items: Collection[Item], progress: Progress) -> Iterator[Item]:
    """As `in_turn`, for items too quick to report on within."""
    return (item for item, _ in in_turn(items, progress))
