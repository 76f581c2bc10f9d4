"""A curve as strokes: the rises and falls between its turning points."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, bridged, runs, without_octave_slips

_DROPOUT_FRAMES, _SHORTEST_FRAMES = 6, 10
_LEAST_CENTS = 35.0
_END_SHARE = 0.1
_REST_FRAMES, _REST_CENTS = 25, 30.0


class Stroke(NamedTuple):
    """From where it has gone a tenth of its way to where a tenth is left. Strokes of one `breath` follow unbroken.

    `even` is the speed of its slowest third, as a share of its quickest's. `abrupt` is the share of the way that
    its quickest third of frames cover, which is high for a flight of steps.
    """

    start: int
    stop: int
    first_cents: float
    last_cents: float
    breath: int
    even: float
    abrupt: float

    @property
    def frames(self) -> int:
        return self.stop - self.start

    @property
    def rise_cents(self) -> float:
        return self.last_cents - self.first_cents


def strokes_of(cents: np.ndarray) -> list[Stroke]:
    """A rest on one pitch also ends a stroke. Pitches are right only as pitch classes, as octave slips are undone."""
    cents, strokes = bridged(without_octave_slips(cents), _DROPOUT_FRAMES), []
    for first, last in zip(*runs(np.isfinite(cents)), strict=True):
        if last - first < _SHORTEST_FRAMES:
            continue
        curve = blurred(cents[first:last], 1.5)
        turns = _turning_points(curve)
        for start, stop in pairwise(turns):
            for a, b in _between_rests(curve, start, stop):
                if abs(curve[b] - curve[a]) >= _LEAST_CENTS:
                    strokes.append(_stroke(curve[a : b + 1], int(first + a), int(first)))
    return strokes


def _turning_points(curve: np.ndarray) -> list[int]:
    slopes = np.sign(np.diff(curve))
    candidates = [*(np.flatnonzero(slopes[1:] != slopes[:-1]) + 1).tolist(), len(curve) - 1]
    turns, way, values = [0], 0.0, curve.tolist()
    for at in candidates:
        change = values[at] - values[turns[-1]]
        if change * way > 0:
            turns[-1] = at
        elif abs(change) >= _LEAST_CENTS:
            turns.append(at)
            way = change
    return turns


def _between_rests(curve: np.ndarray, start: int, stop: int) -> list[tuple[int, int]]:
    own = curve[start : stop + 1]
    if len(own) <= _REST_FRAMES:
        return [(start, stop)]
    firsts, lasts = runs(np.abs(own[_REST_FRAMES:] - own[:-_REST_FRAMES]) < _REST_CENTS)
    rests = zip(start + firsts + _REST_FRAMES // 2, start + lasts + _REST_FRAMES // 2, strict=True)
    bounds = [start, *(int(frame) for rest in rests for frame in rest), stop]
    return list(zip(bounds[::2], bounds[1::2], strict=True))


def _stroke(curve: np.ndarray, first: int, breath: int) -> Stroke:
    shares = (curve - curve[0]) / (curve[-1] - curve[0])
    marks = np.interp(np.linspace(_END_SHARE, 1 - _END_SHARE, 4), np.maximum.accumulate(shares), np.arange(len(curve)))
    thirds = np.diff(marks)
    start, stop = first + int(marks[0]), first + int(marks[-1]) + 1
    speeds = np.sort(np.abs(np.diff(curve[start - first : stop - first + 1])))
    abrupt = float(speeds[2 * len(speeds) // 3 :].sum() / speeds.sum())
    return Stroke(start, stop, float(curve[0]), float(curve[-1]), breath, float(thirds.min() / thirds.max()), abrupt)
