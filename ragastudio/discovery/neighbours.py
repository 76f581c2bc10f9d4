"""Where a phrase may be in a long curve, in a time that hardly grows with the curve.

A vector is the mean pitch in each of eight equal parts of a stretch. So few numbers suit a k-d tree.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_PARTS = 8
# A phrase is looked up by the longest vectors that fit into it, which are the most telling.
_PART_STEPS = (3, 5)
_SEEDS, _NEIGHBOURS = 4, 100
# A neighbour may be up to three times as far as the true one of its rank. Few are, and the search is much quicker.
_SLACK = 2.0
_LEAF_VECTORS = 64
_MARGIN = 0.25


class StretchTrees:
    def __init__(self, cents: np.ndarray) -> None:
        from scipy.spatial import cKDTree

        self._trees = {
            steps: cKDTree(_vectors(cents, steps), _LEAF_VECTORS, balanced_tree=False)
            for steps in _PART_STEPS
            if len(cents) >= steps * _PARTS
        }

    def stretches_like(self, phrase: np.ndarray) -> np.ndarray:
        """Rows of first step and stop, the likeliest first. They leave room to warp, so may overrun the curve."""
        steps = max((steps for steps in self._trees if steps * _PARTS <= len(phrase)), default=0)
        if not steps:
            return np.empty((0, 2), np.int64)
        tree, where = self._trees[steps], _seed_steps(len(phrase), steps)
        seeds = phrase[where].sum(axis=2) / steps
        _, found = tree.query(seeds, min(_SEEDS * _NEIGHBOURS // len(seeds), tree.n), _SLACK)
        starts = (found.reshape(len(seeds), -1) * steps - where[:, :1, 0]).T.ravel()
        margin = round(_MARGIN * len(phrase))
        places, ranks = np.unique(starts // margin, return_index=True)
        return places[ranks.argsort(), None] * margin + np.array([-margin, len(phrase) + 2 * margin])


@lru_cache(1024)
def _seed_steps(length: int, steps: int) -> np.ndarray:
    """Seeds × parts × steps of a phrase. The seeds are spread evenly over it."""
    firsts = np.unique(np.linspace(0, length - steps * _PARTS, _SEEDS).round().astype(int))
    return firsts[:, None, None] + np.arange(steps * _PARTS).reshape(_PARTS, steps)


def _vectors(cents: np.ndarray, steps: int) -> np.ndarray:
    return sliding_window_view(cents[: len(cents) // steps * steps].reshape(-1, steps).mean(axis=1), _PARTS)
