"""Aligns a melody with itself: short seeds are looked up everywhere, and each hit is followed while it matches.

Memory grows with the length of the melody, since no table of all pairs of steps is ever held.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred
from ragastudio.contour.quick_warping import MATCH_CENTS, NEVER, WARP_CENTS, follow, match_costs
from ragastudio.contour.warping import CAP_CENTS
from ragastudio.discovery.outline import Outline
from ragastudio.progress import Progress, part

_SEED_STEPS = 30
_SEED_HOP = 20
_SEED_RANGE_CENTS = 120.0
_HITS_PER_SEED = 16
_CLOSE_HIT_CENTS = 60.0
_MOST_PASSING = 80
_APART_STEPS = 16
_DOUBLE_SPEED_GAIN_CENTS = 4000.0
_HURRIED_SMOOTHING_STEPS = 1.4  # Makes it as smooth, for its speed, as the outline.
LEAST_COVER = 0.75
_UNMATCHED_CENTS = 160.0
Steps = np.ndarray | int


class Echo(NamedTuple):
    """Step `start + k` is sung again at step `targets[k]`, and `costs[k]` cents differently."""

    start: int
    targets: np.ndarray
    costs: np.ndarray

    @property
    def stop(self) -> int:
        return self.start + len(self.targets)


class Echoes:
    """Echoes laid end to end, so that all can be read at once. Echo `e` begins at place `offsets[e]`."""

    def __init__(self, echoes: Sequence[Echo]) -> None:
        self.starts = np.array([echo.start for echo in echoes])
        self.stops = np.array([echo.stop for echo in echoes])
        self.offsets = np.cumsum(self.stops - self.starts) - (self.stops - self.starts)
        self.targets = np.concatenate([echo.targets for echo in echoes], dtype=np.int32)
        self._summed = np.cumsum(np.concatenate([[0.0], *(echo.costs for echo in echoes)]))

    def mean_cost(self, which: np.ndarray, start: Steps, stop: Steps, beyond_cents: float) -> np.ndarray:
        """Cents a step from `start` to `stop` along some echoes. A step outside an echo costs `beyond_cents`."""
        first, last = self._place(which, start), self._place(which, stop)
        return beyond_cents + (self._summed[last] - self._summed[first] - beyond_cents * (last - first)) / (
            stop - start
        )

    def repeating(
        self, start: int, stop: int, among: np.ndarray | None = None, least_cover: float = LEAST_COVER
    ) -> tuple[np.ndarray, np.ndarray]:
        """The echoes that cover most of some steps, and by how many cents a step each differs there."""
        starts, stops = (self.starts, self.stops) if among is None else (self.starts[among], self.stops[among])
        which = np.flatnonzero((starts < stop) & (stops > start))
        which = which[np.minimum(stops[which], stop) - np.maximum(starts[which], start) >= least_cover * (stop - start)]
        which = which if among is None else among[which]
        return which, self.mean_cost(which, start, stop, _UNMATCHED_CENTS)

    def gains(self, weights: np.ndarray) -> np.ndarray:
        """What speaks for each echo: by how many cents its steps match, each step with its weight."""
        steps = np.arange(len(self.targets)) - np.repeat(self.offsets - self.starts, self.stops - self.starts)
        return np.add.reduceat((MATCH_CENTS - np.diff(self._summed)) * weights[steps], self.offsets)

    def target(self, which: np.ndarray, step: Steps) -> np.ndarray:
        """Where some echoes lead from a step. Beyond its ends, an echo goes on at an even pace."""
        inside = np.minimum(np.maximum(step, self.starts[which]), self.stops[which] - 1)
        return self.targets[self._place(which, inside)] + step - inside

    def _place(self, which: np.ndarray, step: Steps) -> np.ndarray:
        starts = self.starts[which]
        return self.offsets[which] + np.minimum(np.maximum(step, starts), self.stops[which]) - starts


def find_echoes(outline: Outline, double_speed: bool, progress: Progress) -> list[Echo]:
    """Each repeat appears twice, once from either of its passages."""
    share = 2 / 3 if double_speed else 1.0
    echoes = list(_align(outline, outline.cents, _APART_STEPS, part(progress, 0, share)))
    if double_speed and len(outline):
        hurried = blurred(outline.cents, _HURRIED_SMOOTHING_STEPS)[::2].astype(np.float32)
        for start, targets, costs in _align(outline, hurried, 0, part(progress, share, 1)):
            slow = np.arange(2 * targets[0], 2 * targets[-1] + 1)
            elsewhere = slow[0] > start + len(targets) or slow[-1] < start
            if elsewhere and (MATCH_CENTS - costs).sum() > _DOUBLE_SPEED_GAIN_CENTS:
                fast = np.searchsorted(2 * targets, slow)
                echoes += [Echo(start, 2 * targets, costs), Echo(int(slow[0]), start + fast, costs[fast])]
    return echoes


def sampled_echoes(outline: Outline, other: np.ndarray, one_seed_in: int, progress: Progress) -> list[Echo]:
    """The echoes in another curve of some of the seeds."""
    return list(_align(outline, other, 0, progress, one_seed_in * _SEED_HOP))


def _align(outline: Outline, other: np.ndarray, apart: int, progress: Progress, hop: int = _SEED_HOP) -> Iterator[Echo]:
    cents = outline.cents
    cents_back, other_back = cents[::-1].copy(), other[::-1].copy()
    passing: list[Echo] = []
    for row in range(_SEED_STEPS - 1, len(cents), hop):
        progress(row / len(cents))
        seed = slice(row + 1 - _SEED_STEPS, row + 1)
        passing = [echo for echo in passing if echo.stop > row]
        if outline.voiced[seed].mean() < 0.5 or np.ptp(cents[seed]) < _SEED_RANGE_CENTS:
            continue
        known = np.array([row, *(echo.targets[row - echo.start] for echo in passing)])
        hits = _best_ends(match_costs(cents[seed], other))
        hits = hits[np.abs(hits[:, None] - known).min(axis=1) > _APART_STEPS]
        for column in hits[: max(0, _MOST_PASSING - len(passing))].tolist():
            before = follow(cents_back, other_back, len(cents) - 1 - row, len(other) - 1 - column, apart)
            targets = np.concatenate([len(other) - 1 - before[:0:-1], follow(cents, other, row, column, apart)])
            if len(targets) >= _APART_STEPS:
                start = row + 1 - len(before)
                costs = np.minimum(np.abs(cents[start : start + len(targets)] - other[targets]), CAP_CENTS)
                costs[1:][np.diff(targets) != 1] += WARP_CENTS
                passing.append(Echo(start, targets, costs))
                yield passing[-1]


def _best_ends(costs: np.ndarray) -> np.ndarray:
    """The lowest dips of a seed's costs, best first: a few of any quality, and every close one."""
    blocks = np.pad(costs, (0, -len(costs) % _APART_STEPS), constant_values=NEVER).reshape(-1, _APART_STEPS)
    ends = blocks.argmin(axis=1) + _APART_STEPS * np.arange(len(blocks))
    around = np.concatenate([[NEVER], costs[ends], [NEVER]])
    ends = ends[around[1:-1] <= np.minimum(np.minimum(around[:-2], around[2:]), MATCH_CENTS)]
    ends = ends[np.argsort(costs[ends], kind="stable")]
    return ends[: max(_HITS_PER_SEED, np.count_nonzero(costs[ends] < _CLOSE_HIT_CENTS))]
