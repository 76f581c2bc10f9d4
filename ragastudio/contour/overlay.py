"""Lays one rendering of a phrase over another: which moment of one answers to each moment of the other."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, bridged, octave_shift, resampled, runs
from ragastudio.contour.warping import PENALTY_CENTS, pitch_costs, warp
from ragastudio.model import OCTAVE_CENTS

_MOST_POINTS, _DRAWN_POINTS = 1500, 150
_CAP_CENTS = 200.0
_SLOPE_WEIGHT = 3.0
_STRAY_FRAMES, _STRAY_GAP_FRAMES = 25, 40


class Timing(NamedTuple):
    """`frames[i]` is the other's frame, with a fraction, at which the model's frame `i` begins; one more ends it.

    `octaves` is how far above the model the other is sung.
    """

    frames: np.ndarray
    octaves: int


def timing_of(
    model: np.ndarray,
    other: np.ndarray,
    most_points: int = _MOST_POINTS,
    *,
    in_tune: bool = False,
    bend_cents: float = PENALTY_CENTS,
) -> Timing:
    """Aligns two arrays of cents, each with some pitch in it.

    Both are first brought to one length and level, so that a slow or a flat singer is not forced out of step; one who
    is taken to be `in_tune` is moved by octaves only. Slopes count as well as pitches, so that a svara sung wrongly
    still begins and ends where the voice moved. `bend_cents` is the cost of a step on one side alone.
    """
    (model_first, model_stop), (first, stop) = _sung_part(model), _sung_part(other)
    points = max(2, min(most_points, model_stop - model_first))
    parts = model[model_first:model_stop], other[first:stop]
    ours, theirs = (resampled(bridged(cents), points, averaged=True) for cents in parts)
    offset_cents = -octave_shift(ours, theirs) if in_tune else np.median(np.sort(theirs) - np.sort(ours))
    slopes = [_SLOPE_WEIGHT * np.gradient(blurred(cents, 2)) for cents in (ours, theirs)]
    slope_costs = pitch_costs(*slopes, cap_cents=_CAP_CENTS)
    for _ in range(1 if in_tune else 2):
        costs = pitch_costs(ours, theirs - offset_cents, cap_cents=_CAP_CENTS) + slope_costs
        _, rows, columns = warp(costs, penalty=bend_cents)
        offset_cents = np.median(theirs[columns] - ours[rows])
    middles = np.bincount(rows, columns + 0.5) / np.bincount(rows)
    ours_at = (
        model_first + np.concatenate([[0], np.arange(points) + 0.5, [points]]) * (model_stop - model_first) / points
    )
    theirs_at = first + np.concatenate([[0], middles, [points]]) * (stop - first) / points
    return Timing(np.interp(np.arange(len(model) + 1), ours_at, theirs_at), round(offset_cents / 1200))


def laid_over(model: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`other` at each of the model's frames, bent to its timing and moved into its octave, for drawing."""
    if np.isnan(model).all() or np.isnan(other).all():
        return np.full(len(model), np.nan)
    frames, octaves = timing_of(model, other, _DRAWN_POINTS, in_tune=True)
    middles, sung = ((frames[:-1] + frames[1:]) / 2).astype(int), slice(*_sung_part(model))
    laid = np.full(len(model), np.nan)
    laid[sung] = other.take(middles[sung], mode="clip") - OCTAVE_CENTS * octaves
    return laid


def _sung_part(cents: np.ndarray) -> tuple[int, int]:
    """The first frame and the one after the last, leaving out a cough or a word well before or after."""
    starts, stops = runs(np.isfinite(bridged(cents, _STRAY_GAP_FRAMES)))
    long = stops - starts >= min(_STRAY_FRAMES, (stops - starts).max())
    return int(starts[long][0]), int(stops[long][-1])
