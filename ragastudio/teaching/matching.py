"""Which moment of one rendering of a phrase answers to each moment of another."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, bridged, runs
from ragastudio.contour.warping import pitch_costs, warp

_MOST_POINTS = 1500
_CAP_CENTS = 200.0
_STEP_PENALTY_CENTS = 20.0
_SLOPE_WEIGHT = 3.0
_STRAY_FRAMES, _STRAY_GAP_FRAMES = 25, 40


class Timing(NamedTuple):
    """`frames[i]` is the other's frame, with a fraction, at which the model's frame `i` begins; one more ends it.

    `octaves` is how far above the model the other is sung.
    """

    frames: np.ndarray
    octaves: int


def match(model: np.ndarray, other: np.ndarray) -> Timing:
    """Aligns two arrays of cents, each with some pitch in it.

    Both are first brought to one length and level, so that a slow or a flat singer is not forced out of step. Slopes
    count as well as pitches, so that a svara sung wrongly still begins and ends where the voice moved.
    """
    (model_first, model_stop), (first, stop) = _sung_part(model), _sung_part(other)
    points = max(2, min(_MOST_POINTS, model_stop - model_first))
    ours, theirs = _resampled(model[model_first:model_stop], points), _resampled(other[first:stop], points)
    offset_cents = np.median(np.sort(theirs) - np.sort(ours))
    slopes = [_SLOPE_WEIGHT * np.gradient(blurred(cents, 2)) for cents in (ours, theirs)]
    slope_costs = pitch_costs(*slopes, cap_cents=_CAP_CENTS)
    for _ in range(2):
        costs = pitch_costs(ours, theirs - offset_cents, cap_cents=_CAP_CENTS) + slope_costs
        _, rows, columns = warp(costs, penalty=_STEP_PENALTY_CENTS)
        offset_cents = np.median(theirs[columns] - ours[rows])
    middles = np.bincount(rows, columns + 0.5) / np.bincount(rows)
    ours_at = (
        model_first + np.concatenate([[0], np.arange(points) + 0.5, [points]]) * (model_stop - model_first) / points
    )
    theirs_at = first + np.concatenate([[0], middles, [points]]) * (stop - first) / points
    return Timing(np.interp(np.arange(len(model) + 1), ours_at, theirs_at), round(offset_cents / 1200))


def _sung_part(cents: np.ndarray) -> tuple[int, int]:
    """The first frame and the one after the last, leaving out a cough or a word well before or after."""
    starts, stops = runs(np.isfinite(bridged(cents, _STRAY_GAP_FRAMES)))
    long = stops - starts >= min(_STRAY_FRAMES, (stops - starts).max())
    return int(starts[long][0]), int(stops[long][-1])


def _resampled(cents: np.ndarray, points: int) -> np.ndarray:
    return np.interp((np.arange(points) + 0.5) * len(cents) / points - 0.5, np.arange(len(cents)), bridged(cents))
