"""Finds written svaras in a recording, as the raga sings them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.network import STEP_FRAMES
from ragastudio.svaras.paths import Paths, Wanted, WeighedCues, chain, running_sums

# What a place is ranked by. `loss` is what its path loses, a svara, to the best reading of all.
CUES = ("loss", "chance", "least_log_chance", "unsung", "uneven", "clarity", "breaths", "drawn_out")

_ENDS_FOR_A_HIT = 10
_LEVEL = 0.003  # The loss is often level through a last svara, and rounding must not choose the end.
_FOR_A_STEP = 0.0005  # Of two equal paths, the shorter wins.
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
        self.weighed = WeighedCues(hearing, hearing.model.balances["searching"], rounded=True)
        self.free_paths = self.weighed.free_paths()
        logs, free = self.weighed.log_chances, np.nan_to_num(self.free_paths.scores, neginf=0)
        free += _FOR_A_STEP * np.arange(len(free))
        self.tallies = Tallies(logs, logs.max(axis=1), hearing.sounding_steps, np.isfinite(hearing.cents), free)

    def spot(self, positions: Sequence[int], count: int) -> Spotted:
        """Enough places for about `count` that do not overlap."""
        paths = self.weighed.paths(chain([Wanted((at,)) for at in positions]), openings=self.tallies.free[:-1])
        frames, cues = self.tallies.spotted(paths, [self.hearing.positions.index(at) for at in positions], count)
        return Spotted(self.hearing.first + frames, cues)


class Tallies:
    """Running sums, by step, of each svara's log chance, of the `best` of those, and of the steps that are `sung`.

    `free` scores the best reading of all up to each step.
    """

    def __init__(
        self, logs: np.ndarray, best: np.ndarray, sung: np.ndarray, voiced_frames: np.ndarray, free: np.ndarray
    ) -> None:
        self.totals, self.best, self.sung = map(running_sums, (logs, best, sung))
        self.free, self._voiced = free, np.flatnonzero(voiced_frames)

    def spotted(self, paths: Paths, columns: Sequence[int], count: int) -> Spotted:
        """The best places at which the `paths` through a chain of svaras close. Each has a column of log chances."""
        losses = self.free - paths.scores
        rising = np.r_[False, losses[1:] > losses[:-1] + _LEVEL, True]
        ends = np.flatnonzero(~rising[:-1] & rising[1:] & np.isfinite(losses))
        ends = ends[np.argsort(losses[ends], kind="stable")[: _ENDS_FOR_A_HIT * count]]
        edges = np.tile(ends[:, None], len(columns) + 1)
        for svara in reversed(range(len(columns))):
            edges[:, svara] = paths.began[edges[:, svara + 1], svara]
        first, last = np.searchsorted(self._voiced, STEP_FRAMES * np.array([edges[:, 0], ends]))
        first, last = self._within_breaths(first, last, STEP_FRAMES * edges[:, 1], STEP_FRAMES * edges[:, -2])
        heard = first < last
        frames, edges = np.column_stack([self._voiced[first[heard]], self._voiced[last[heard] - 1] + 1]), edges[heard]
        totals = self.totals[edges[:, 1:], columns] - self.totals[edges[:, :-1], columns]
        sung, best = np.diff(self.sung[edges]), np.diff(self.best[edges])
        return Spotted(frames, cues_of(losses[ends[heard]] / len(columns), np.diff(edges), sung, totals, best))

    def _within_breaths(
        self, first: np.ndarray, last: np.ndarray, first_ends: np.ndarray, last_starts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A hit's outer svaras do not run on across a breath, into a phrase that takes up the same svara."""
        begins = np.r_[0, np.flatnonzero(np.diff(self._voiced) > _BREATH_FRAMES) + 1, len(self._voiced)]
        opening, closing = np.searchsorted(self._voiced, [first_ends, last_starts])
        since = begins[np.searchsorted(begins, np.maximum(opening - 1, 0), side="right") - 1]
        until = begins[np.searchsorted(begins, closing, side="right").clip(max=len(begins) - 1)]
        return np.maximum(first, since), np.minimum(last, until)


def cues_of(
    losses: np.ndarray, steps: np.ndarray, sung: np.ndarray, totals: np.ndarray, best: np.ndarray
) -> np.ndarray:
    """A row of `CUES` for each place, from its loss and from what the `Tallies` gain over each of its svaras.

    Here every svara counts alike, whereas a path can hurry through one that is not sung.
    """
    lengths, means = np.log(steps), np.where(sung > 0, totals / np.maximum(sung, 1), _UNSUNG_LOG_CHANCE)
    return np.column_stack([
        losses,
        np.exp(means).mean(axis=1),
        means.min(axis=1),
        (sung == 0).mean(axis=1),
        lengths.std(axis=1),
        best.sum(axis=1) / np.maximum(sung.sum(axis=1), 1),
        1 - sung.sum(axis=1) / steps.sum(axis=1),
        np.maximum(lengths.mean(axis=1) - np.log(_LONG_STEPS), 0),
    ])  # fmt: skip


def hit_scores(cues: np.ndarray) -> np.ndarray:
    return cues @ [shipped_model().ranking[name] for name in CUES]
