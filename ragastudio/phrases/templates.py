"""Templates of one phrase by k-means under DTW, with learnt path constraints (Rao et al. 2014, section 5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np
from dtaidistance import dtw

from ragastudio.contour.frames import bridged, octave_shift, resampled, singable, smoothed
from ragastudio.contour.warping import Warp, pitch_costs, warp
from ragastudio.model import OCTAVE_CENTS
from ragastudio.phrases.example import Example
from ragastudio.phrases.settings import Constraint, TemplateSettings

LONGEST_FRAMES = 200
PADDING_FRAMES = 2
MOST_ROUNDS = 8
MOST_PAIRS = 200


@dataclass(frozen=True, eq=False)
class Template:
    """`members` index the examples that were averaged into `cents`. `allowed` holds the cells that a path may use."""

    cents: np.ndarray
    members: tuple[int, ...]
    allowed: np.ndarray | None


class PhraseTemplates:
    def __init__(self, examples: Sequence[Example], settings: TemplateSettings) -> None:
        self.settings = settings
        curves = [self._cleaned(example) for example in examples]
        mean_frames = float(np.mean([len(curve) for curve in curves]))
        self.length = max(2, min(LONGEST_FRAMES, round(mean_frames)))
        self._scale = self.length / mean_frames
        curves = [self._timed(curve) for curve in curves]
        if settings.octave_shifts:
            curves = [curve + octave_shift(curves[0], curve) for curve in curves]
        self.templates = self._cluster(curves)

    def distances(self, examples: Sequence[Example]) -> np.ndarray:
        """For each, the least DTW cost over the templates and the octave shifts, in cents a frame."""
        return np.array([self._distance(self._timed(self._cleaned(example))) for example in examples])

    def _distance(self, curve: np.ndarray) -> float:
        shifts = (0, -OCTAVE_CENTS, OCTAVE_CENTS) if self.settings.octave_shifts else (0,)
        tries = ((template, curve + shift) for template in self.templates for shift in shifts)
        return min(self._cost(one.cents, other, one.allowed) / len(one.cents) for one, other in tries)

    def _cost(self, first: np.ndarray, second: np.ndarray, allowed: np.ndarray | None = None) -> float:
        """dtaidistance has a band, but neither a dead zone nor a learnt region."""
        if self.settings.dead_cents or self.settings.constraint is Constraint.LEARNT:
            return self._align(first, second, allowed).cost
        window = None if allowed is None else int(allowed[0].sum())
        return dtw.distance_fast(
            self._padded(first), self._padded(second), window=window, inner_dist="euclidean", use_pruning=False
        )

    def _cleaned(self, example: Example) -> np.ndarray:
        cents = singable(example.cents)
        voiced = np.flatnonzero(~np.isnan(cents))
        cents = cents[voiced[0] : voiced[-1] + 1]
        cents = bridged(cents) if self.settings.fill_gaps else cents[~np.isnan(cents)].astype(np.float64)
        return smoothed(cents, 3) if self.settings.smooth else cents

    def _timed(self, curve: np.ndarray) -> np.ndarray:
        return resampled(curve, self.length if self.settings.normalise_length else round(len(curve) * self._scale) + 1)

    def _align(self, first: np.ndarray, second: np.ndarray, allowed: np.ndarray | None = None) -> Warp:
        """The path's frames count the padding."""
        first, second = self._padded(first), self._padded(second)
        costs = pitch_costs(first, second, dead_cents=self.settings.dead_cents, cap_cents=np.inf)
        return warp(costs if allowed is None else np.where(allowed, costs, np.inf))

    def _padded(self, curve: np.ndarray) -> np.ndarray:
        """Quantised if that was asked for, between frames of Sa that absorb stray frames at a phrase's edges."""
        if self.settings.levels:
            step = OCTAVE_CENTS / self.settings.levels
            curve = np.round(curve / step) * step
        padding = np.zeros(PADDING_FRAMES)
        return np.concatenate([padding, curve, padding])

    def _cluster(self, curves: list[np.ndarray]) -> list[Template]:
        centres = [curves[index] for index in _seeds(curves, self.settings.templates)]
        groups: list[list[int]] = []
        for _ in range(MOST_ROUNDS):
            closest = np.argmin([[self._cost(centre, curve) for curve in curves] for centre in centres], axis=0)
            regrouped = [np.flatnonzero(closest == index).tolist() for index in np.unique(closest)]
            if regrouped == groups:
                break
            groups = regrouped
            centres = [self._average(centres[closest[group[0]]], [curves[at] for at in group]) for group in groups]
        templates = [
            Template(centre, tuple(group), self._constraint([curves[at] for at in group]))
            for centre, group in zip(centres, groups, strict=True)
        ]
        return sorted(templates, key=lambda template: -len(template.members))

    def _average(self, centre: np.ndarray, curves: list[np.ndarray]) -> np.ndarray:
        """The mean of the pitches that align with each frame of the last centre."""
        total = np.zeros(len(centre))
        for curve in curves:
            _, rows, columns = self._align(centre, curve)
            inside = (rows >= PADDING_FRAMES) & (rows < PADDING_FRAMES + len(centre))
            rows, columns = rows[inside] - PADDING_FRAMES, np.clip(columns[inside] - PADDING_FRAMES, 0, len(curve) - 1)
            total += np.bincount(rows, curve[columns]) / np.bincount(rows)
        return total / len(curves)

    def _constraint(self, curves: list[np.ndarray]) -> np.ndarray | None:
        """The region that holds the path of every pair. One example has no pair, and so no constraint."""
        if self.settings.constraint is Constraint.NONE or len(curves) < 2:
            return None
        frames = np.arange(self.length + 2 * PADDING_FRAMES)
        lowest, highest = frames.copy(), frames.copy()
        for first, second in islice(combinations(curves, 2), MOST_PAIRS):
            path = self._align(first, second)[1:]
            for rows, columns in (path, path[::-1]):
                np.minimum.at(lowest, rows, columns)
                np.maximum.at(highest, rows, columns)
        if self.settings.constraint is Constraint.BAND:
            return np.abs(frames - frames[:, None]) <= (highest - frames).max()
        return (frames >= lowest[:, None]) & (frames <= highest[:, None])


def _seeds(curves: list[np.ndarray], count: int) -> list[int]:
    """The medoid, then each time the curve that most lowers the total distance, so k-means needs no random start."""
    if len(curves) <= count:
        return list(range(len(curves)))
    # Pair by pair, since dtaidistance keeps the interpreter from the window for as long as a call lasts.
    matrix = np.zeros((len(curves), len(curves)))
    for one, other in combinations(range(len(curves)), 2):
        cost = dtw.distance_fast(curves[one], curves[other], inner_dist="euclidean", use_pruning=False)
        matrix[one, other] = matrix[other, one] = cost
    seeds, closest = [], np.full(len(curves), np.inf)
    for _ in range(count):
        seeds.append(int(np.minimum(matrix, closest).sum(axis=1).argmin()))
        closest = np.minimum(closest, matrix[seeds[-1]])
    return seeds
