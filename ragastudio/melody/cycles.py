"""Where marks fall in the tala's cycle, given the times of sama."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import SAMA_TIER, Mark, Status
from ragastudio.theory.beats import first_beats
from ragastudio.theory.tala import Tala

CYCLE, CYCLE_PART, BEAT = "cycle", "cycle_part", "beat"  # Keys of a mark's `extra`.
_SAME_SAMA_S = 0.1
_LONGEST_CYCLE = 1.6  # As a multiple of the longer cycle beside it.


def sama_times(marks: Iterable[Mark]) -> list[float]:
    """The starts of the marks on the sama tier, in order."""
    return sorted(mark.start_s for mark in marks if mark.tier == SAMA_TIER and mark.status is not Status.REJECTED)


def sama_in_file(marks: Sequence[Mark], file_name: str) -> list[float]:
    """A file of sama times may call its only tier anything. Of numbered beats, only the first are sama."""
    marks = sorted(marks, key=lambda mark: mark.start_s)
    tiers = {mark.tier for mark in marks}
    firsts = first_beats([mark.label for mark in marks]) or [True] * len(marks)
    times_s = [mark.start_s for mark in compress(marks, firsts)] if len(tiers) == 1 else sama_times(marks)
    if len(times_s) < 2:
        raise RagaStudioError(f"{file_name}: it needs two or more times, on its only tier or on one called sama.")
    return times_s


def cycles(sama_s: Sequence[float]) -> np.ndarray:
    """A row of start and end for each cycle. A break in the tala, or a missed sama, is no cycle."""
    times_s = np.sort(np.asarray(sama_s, dtype=np.float64))
    times_s = times_s[np.diff(times_s, prepend=-np.inf) > _SAME_SAMA_S]
    spans_s, lengths_s = np.column_stack([times_s[:-1], times_s[1:]]), np.diff(times_s)
    if len(lengths_s) < 2:
        return spans_s
    beside_s = np.pad(lengths_s, 1)
    return spans_s[lengths_s <= _LONGEST_CYCLE * np.maximum(beside_s[:-2], beside_s[2:])]


def place_in_cycle(marks: Sequence[Mark], sama_s: Sequence[float], tala: Tala | None = None) -> list[Mark]:
    """The marks, with the place of each one's start in `extra`. One that starts outside every cycle has none.

    `cycle` counts from 1, `cycle_part` runs from 0 at sama to 1, and with a tala `beat` is 1.00 at sama.
    With no cycle at all, the marks are returned as they are.
    """
    spans_s = cycles(sama_s)
    if not len(spans_s):
        return list(marks)
    indices = np.searchsorted(spans_s[:, 0], [mark.start_s for mark in marks], side="right") - 1
    placed = []
    for mark, index, (start_s, end_s) in zip(marks, indices.tolist(), spans_s[indices].tolist(), strict=True):
        extra = {key: value for key, value in mark.extra.items() if key not in (CYCLE, CYCLE_PART, BEAT)}
        if start_s <= mark.start_s < end_s and mark.tier != SAMA_TIER:
            share = (mark.start_s - start_s) / (end_s - start_s)
            extra |= {CYCLE: str(index + 1), CYCLE_PART: f"{min(share, 0.999):.3f}"}
            if tala is not None:
                extra[BEAT] = f"{1 + min(share * tala.beats, tala.beats - 0.01):.2f}"
        placed.append(replace(mark, extra=extra))
    return placed
