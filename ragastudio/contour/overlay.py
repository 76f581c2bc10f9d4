"""Lays one rendering of a phrase over another: which moment of one answers to each moment of the other."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, bridged, octave_shift, resampled, runs
from ragastudio.contour.warping import PENALTY_CENTS, pitch_costs, warp
from ragastudio.model import OCTAVE_CENTS

MOST_STRETCH = 2.0
"""Drawn over a model, no moment is hurried or slowed by more than this, beyond the change in the whole's length."""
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
    bounded: bool = False,
) -> Timing:
    """Aligns two arrays of cents, each with some pitch in it.

    Both are first brought to one length and level, so that a slow or a flat singer is not forced out of step; one who
    is taken to be `in_tune` is moved by octaves only. Slopes count as well as pitches, so that a svara sung wrongly
    still begins and ends where the voice moved. `bend_cents` is the cost of a step on one side alone. What is to be
    drawn is `bounded` by `MOST_STRETCH`, since a free warp can squeeze a whole svara out of sight.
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
    if bounded:
        middles = _within_stretch(middles)
    ours_at = (
        model_first + np.concatenate([[0], np.arange(points) + 0.5, [points]]) * (model_stop - model_first) / points
    )
    theirs_at = first + np.concatenate([[0], middles, [points]]) * (stop - first) / points
    return Timing(np.interp(np.arange(len(model) + 1), ours_at, theirs_at), round(offset_cents / 1200))


def laid_over(model: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`other` at each of the model's frames, bent toward its timing and moved into its octave, for drawing."""
    if np.isnan(model).all() or np.isnan(other).all():
        return np.full(len(model), np.nan)
    frames, octaves = timing_of(model, other, _DRAWN_POINTS, in_tune=True, bounded=True)
    middles, sung = ((frames[:-1] + frames[1:]) / 2).astype(int), slice(*_sung_part(model))
    laid = np.full(len(model), np.nan)
    laid[sung] = other.take(middles[sung], mode="clip") - OCTAVE_CENTS * octaves
    return laid


def _within_stretch(middles: np.ndarray) -> np.ndarray:
    """A path from corner to corner, close to the given one, whose every step is within `MOST_STRETCH` of even."""
    least, most, count = 1 / MOST_STRETCH, MOST_STRETCH, len(middles)
    done = np.arange(count) + 0.5
    left = count - done
    path = np.clip(
        middles, np.maximum(least * done, count - most * left), np.minimum(most * done, count - least * left)
    )
    # One pass lags behind each leap and the other runs ahead of it; their mean spreads it evenly.
    late, early = path.tolist(), path.tolist()
    for at in range(1, count):
        late[at] = min(max(late[at], late[at - 1] + least), late[at - 1] + most)
        early[-1 - at] = min(max(early[-1 - at], early[-at] - most), early[-at] - least)
    return np.add(late, early) / 2


def _sung_part(cents: np.ndarray) -> tuple[int, int]:
    """The first frame and the one after the last, leaving out a cough or a word well before or after."""
    starts, stops = runs(np.isfinite(bridged(cents, _STRAY_GAP_FRAMES)))
    long = stops - starts >= min(_STRAY_FRAMES, (stops - starts).max())
    return int(starts[long][0]), int(stops[long][-1])
