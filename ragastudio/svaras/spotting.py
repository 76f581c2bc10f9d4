"""Finds written svaras in a recording, as the raga sings them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import STEP_FRAMES
from ragastudio.svaras.paths import Wanted, WeighedCues, chain

# What a place is ranked by. `loss` is what its path loses, a svara, to the best reading of all.
CUES = ("loss", "chance", "least_log_chance", "unsung", "uneven", "clarity", "breaths", "drawn_out")

_ENDS_FOR_A_HIT = 10
_UNSUNG_LOG_CHANCE = -2.0
_LONG_STEPS = 14
_BREATH_FRAMES = 40


class Spotted(NamedTuple):
    """For each place, a row of its first frame and the frame after its last, and a row of its `CUES`."""

    frames: np.ndarray
    cues: np.ndarray


class Spotter:
    """Holds what every query of one hearing shares."""

    def __init__(self, hearing: SvaraHearing) -> None:
        self.hearing = hearing
        self._weighed = WeighedCues(hearing, hearing.model.balances["searching"])
        free = self._weighed.free_paths().scores
        self._free = np.where(np.isfinite(free), free, 0)
        logs = self._weighed.log_chances
        self._totals, self._best, self._sung = (
            np.insert(np.cumsum(values, axis=0, dtype=np.float64), 0, 0, axis=0)
            for values in (logs, logs.max(axis=1), hearing.sounding_steps)
        )
        self._voiced = np.flatnonzero(np.isfinite(hearing.cents))

    def spot(self, positions: Sequence[int], count: int) -> Spotted:
        """Enough places for about `count` that do not overlap."""
        paths = self._weighed.paths(chain([Wanted((at,)) for at in positions]), openings=self._free[:-1])
        losses = np.r_[np.inf, (self._free - paths.scores) / len(positions), np.inf]
        ends = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] < losses[2:]))
        ends = ends[np.argsort(losses[ends + 1], kind="stable")[: _ENDS_FOR_A_HIT * count]]
        found = np.array([paths.best(end) for end in ends.tolist()], np.int64).reshape(len(ends), len(positions), 3)
        first, last = np.searchsorted(self._voiced, STEP_FRAMES * np.array([found[:, 0, 1], ends]))
        first, last = self._within_breaths(first, last, STEP_FRAMES * found[:, 0, 2], STEP_FRAMES * found[:, -1, 1])
        heard = first < last
        frames = np.column_stack([self._voiced[first[heard]], self._voiced[last[heard] - 1] + 1])
        cues = self._cues(positions, found[heard, :, 1], found[heard, :, 2])
        return Spotted(self.hearing.first + frames, np.column_stack([losses[ends[heard] + 1], *cues]))

    def _within_breaths(
        self, first: np.ndarray, last: np.ndarray, first_ends: np.ndarray, last_starts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A hit's outer svaras do not run on across a breath, into a phrase that takes up the same svara."""
        begins = np.r_[0, np.flatnonzero(np.diff(self._voiced) > _BREATH_FRAMES) + 1, len(self._voiced)]
        opening, closing = np.searchsorted(self._voiced, [first_ends, last_starts])
        since = begins[np.searchsorted(begins, np.maximum(opening - 1, 0), side="right") - 1]
        until = begins[np.searchsorted(begins, closing, side="right").clip(max=len(begins) - 1)]
        return np.maximum(first, since), np.minimum(last, until)

    def _cues(self, positions: Sequence[int], starts: np.ndarray, stops: np.ndarray) -> list[np.ndarray]:
        """Here every svara counts alike, whereas a path can hurry through one that is not sung."""
        columns = [self.hearing.positions.index(position) for position in positions]
        sung, lengths = self._sung[stops] - self._sung[starts], np.log(stops - starts)
        means = (self._totals[stops, columns] - self._totals[starts, columns]) / np.maximum(sung, 1)
        means[sung == 0] = _UNSUNG_LOG_CHANCE
        return [
            np.exp(means).mean(axis=1),
            means.min(axis=1),
            (sung == 0).mean(axis=1),
            lengths.std(axis=1),
            (self._best[stops[:, -1]] - self._best[starts[:, 0]]) / np.maximum(sung.sum(axis=1), 1),
            1 - sung.sum(axis=1) / (stops[:, -1] - starts[:, 0]),
            np.maximum(lengths.mean(axis=1) - np.log(_LONG_STEPS), 0),
        ]
