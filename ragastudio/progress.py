"""Long work reports the share done, 0 to 1, to one callback, which cancels it by raising `Cancelled`."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TypeVar

Progress = Callable[[float], None]
Item = TypeVar("Item")
Result = TypeVar("Result")
MOST_WORKERS = 4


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


def worker_count() -> int:
    return min(os.cpu_count() or 1, MOST_WORKERS)


def on_every_core(work: Callable[[Item], Result], items: Sequence[Item], progress: Progress) -> list[Result]:
    """`work` on each item, in threads. Cancelling waits only for the items that have begun, so each should be brief."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(worker_count())
    try:
        return [future.result() for future in tracked([pool.submit(work, item) for item in items], progress)]
    finally:
        pool.shutdown(cancel_futures=True)
