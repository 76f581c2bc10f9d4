"""Searches many recordings, one on each core, holding only those being searched and the best hits so far."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

import numpy as np

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.model import Mark, Melody
from ragastudio.phrases.confidence import BACKGROUND_RANK, chances
from ragastudio.phrases.example import Example, are_spelt, by_label, example_at, fault_of
from ragastudio.phrases.search import clear_of, find, settled
from ragastudio.progress import Progress, part, silent, worker_count

Loader = Callable[[int, Progress], tuple[Melody, Sequence[Mark]]]


class Hit(NamedTuple):
    """`recording` is its place in the collection."""

    recording: int
    mark: Mark
    example: Example

    @property
    def distance(self) -> float:
        return self.mark.distance or 0.0


class Indexed(NamedTuple):
    """The recordings that an index has searched for a phrase, each with its hits, whose edges are still rough.

    It has found enough hits within `farthest` to fill the list.
    """

    hits: Mapping[int, Sequence[Mark]] = {}
    farthest: float = np.inf


@dataclass(frozen=True)
class Found:
    """Each phrase's hits, closest first, and a line for each recording that could not be searched."""

    hits: list[Hit]
    faults: list[str]


def search_recordings(
    count: int,
    load: Loader,
    examples: Sequence[Example],
    *,
    unwanted: Sequence[Example] = (),
    top: int = 20,
    indexed: Mapping[str, Indexed] | None = None,
    on_found: Callable[[Found], None] | None = None,
    progress: Progress = silent,
) -> Found:
    """The `top` hits of each phrase in `count` recordings. `on_found` is given the best so far whenever they change.

    `load(index, progress)` gives a recording's melody, and marks on which no hit of their label may lie. It runs on
    other threads; the two callbacks run on the caller's. What is `indexed` for a label is not scanned for it.
    """
    if not examples:
        raise RagaStudioError("There is nothing to search for: give at least one mark or some sargam.")
    phrases, depth = by_label(examples), max(top, BACKGROUND_RANK)
    best: dict[str, list[Hit]] = {label: [] for label in phrases}
    faults: list[str] = []
    led = {label: (indexed or {}).get(label, Indexed()) for label in phrases}
    to_load = [index for index in range(count) if any(own.hits.get(index, True) for own in led.values())]
    shares, stopped = np.ones(count), Event()
    shares[to_load] = 0

    def makes_the_list(mark: Mark) -> bool:
        """Other hits are not worth refining. Ties pass, so that the order of the recordings does not matter."""
        hits = best[mark.label]
        farthest = min(led[mark.label].farthest, hits[-1].distance if len(hits) >= depth else np.inf)
        return (mark.distance or 0) <= farthest

    def search_one(index: int) -> list[Hit]:
        def report(share: float) -> None:
            if stopped.is_set():
                raise Cancelled
            shares[index] = share

        melody, known = load(index, part(report, 0, 0.5))
        marks: list[Mark] = []
        if unsearched := [example for example in examples if index not in led[example.label].hits]:
            marks += find(
                melody, unsearched, unwanted=unwanted, known=known, top=depth, keep=makes_the_list,
                progress=part(report, 0.5, 1),
            )  # fmt: skip
        for label, own in led.items():
            taken = [mark for mark in known if mark.label == label]
            rough = [
                hit
                for hit in clear_of(own.hits.get(index, ()), taken)
                if makes_the_list(hit) and not fault_of(melody, hit)
            ]
            marks += settled(melody, rough, taken, silent) if rough and not are_spelt(phrases[label]) else rough
        return [Hit(index, mark, example_at(melody, mark)) for mark in marks]

    def found() -> Found:
        hits = []
        for label, own in best.items():
            odds = chances(np.array([hit.distance for hit in own]), phrases[label]).tolist()
            hits += [
                hit._replace(mark=replace(hit.mark, confidence=chance))
                for hit, chance in zip(own[:top], odds, strict=False)
            ]
        return Found(hits, list(faults))

    pool = ThreadPoolExecutor(worker_count(), thread_name_prefix="search")
    try:
        waiting = {pool.submit(search_one, index): index for index in to_load}
        while waiting:
            progress(float(shares[to_load].mean()))
            for future in wait(waiting, timeout=0.2, return_when=FIRST_COMPLETED).done:
                shares[waiting.pop(future)] = 1
                try:
                    hits = future.result()
                except (RagaStudioError, OSError) as error:
                    faults.append(str(error))
                    continue
                for label, earlier in best.items():
                    merged = earlier + [hit for hit in hits if hit.mark.label == label]
                    best[label] = sorted(merged, key=lambda hit: (hit.distance, hit.recording))[:depth]
                if hits and on_found:
                    on_found(found())
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
    return found()
