"""Finds written svaras in a recording, as the raga sings them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import runs
from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import STEP_FRAMES
from ragastudio.svaras.paths import Wanted, WeighedCues, chain

_LONG_PAUSE_STEPS, _PAUSE_LOSS = 35, 1.0
_ENDS_FOR_A_HIT = 12


class Spotted(NamedTuple):
    """Rows of first frame and frame after the last, and what each loses, a svara, to the best reading of all."""

    frames: np.ndarray
    losses: np.ndarray


class Spotter:
    """Holds what every query of one hearing shares."""

    def __init__(self, hearing: SvaraHearing) -> None:
        self.hearing = hearing
        self._evidence = WeighedCues(hearing, hearing.model.balances["searching"])
        free = self._evidence.free_paths().scores
        self._free = np.where(np.isfinite(free), free, 0)
        starts, stops = runs(~hearing.sounding_steps)
        self._pauses = ((starts + stops) // 2)[stops - starts >= _LONG_PAUSE_STEPS]

    def spot(self, positions: Sequence[int], count: int) -> Spotted:
        """Enough places, best first, for about `count` that do not overlap."""
        paths = self._evidence.paths(chain([Wanted((at,)) for at in positions]), openings=self._free[:-1])
        losses = np.r_[np.inf, (self._free - paths.scores) / len(positions), np.inf]
        ends = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] < losses[2:]))
        found = []
        for end in ends[np.argsort(losses[ends + 1], kind="stable")[: _ENDS_FOR_A_HIT * count]].tolist():
            path = paths.best(end)
            frames = STEP_FRAMES * np.append(path[:, 1], end)
            voiced = frames[0] + np.flatnonzero(np.isfinite(self.hearing.cents[frames[0] : frames[-1]]))
            if len(voiced):
                # In a silence any svara is as likely as another, but a phrase is not sung there.
                unsung = np.count_nonzero(np.diff(np.searchsorted(voiced, frames)) == 0)
                pauses = np.diff(np.searchsorted(self._pauses, voiced[[0, -1]] // STEP_FRAMES))[0]
                loss = losses[end + 1] + _PAUSE_LOSS * (unsung + pauses) * 2 / len(positions)
                found.append((voiced[0], voiced[-1] + 1, loss))
        table = np.array(sorted(found, key=lambda row: row[2])).reshape(-1, 3)
        return Spotted(self.hearing.first + table[:, :2].astype(np.int64), table[:, 2])
