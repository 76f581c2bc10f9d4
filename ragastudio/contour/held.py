"""Held svaras (nyas): stretches where the melody rests on one pitch."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import bridged, greatest, runs, smoothed
from ragastudio.model import HOP_S, Melody, frame_at

_SMOOTHING_FRAMES = 9  # Takes most of a vibrato away, and leaves the slower, wider kampita.
_DROPOUT_FRAMES = 5
_STEADY_FRAMES = 15


class HeldSvara(NamedTuple):
    start_s: float
    end_s: float
    cents: float


def held_svaras(
    melody: Melody,
    *,
    start_s: float = 0.0,
    end_s: float | None = None,
    shortest_s: float = 0.25,
    tolerance_cents: float = 35.0,
) -> list[HeldSvara]:
    """Stretches of `shortest_s` or more that stay within the tolerance of their own median pitch, in order.

    The pitch need not be a svara of the raga, or in tune. Give `start_s` and `end_s` to look at a part only.
    """
    first = frame_at(start_s)
    cents = melody.cents[first : None if end_s is None else frame_at(end_s)]
    return [
        HeldSvara((first + start) * HOP_S, (first + stop) * HOP_S, level)
        for start, stop, level in held_frames(cents, frame_at(shortest_s), tolerance_cents)
    ]


def held_frames(cents: np.ndarray, shortest_frames: int, tolerance_cents: float) -> list[tuple[int, int, float]]:
    """As `held_svaras`, on an array: the first frame, the frame after the last, and the pitch."""
    smooth = smoothed(bridged(cents, _DROPOUT_FRAMES), _SMOOTHING_FRAMES)
    steady = steady_frames(smooth, _STEADY_FRAMES, 1.5 * tolerance_cents)
    reach = _STEADY_FRAMES // 2
    starts, stops = runs(steady)
    pending = list(zip((starts - reach).tolist(), (stops + reach).tolist(), strict=True))[::-1]
    held: list[tuple[int, int, float]] = []
    while pending:
        start, stop = pending.pop()
        lowest, level, highest = _spread(smooth[start:stop])
        if max(level - lowest, highest - level) > tolerance_cents:
            # A slow drift is steady at every moment, yet may pass through several svaras.
            inside = np.abs(smooth[start:stop] - level) <= tolerance_cents
            bounds = [0, *((inside[1:] != inside[:-1]).nonzero()[0] + 1).tolist(), stop - start]
            pending += [(start + a, start + b) for a, b in pairwise(bounds) if b - a >= _STEADY_FRAMES][::-1]
        elif held and _continues(held[-1], start, level, smooth, tolerance_cents):
            held[-1] = (held[-1][0], stop, _spread(smooth[held[-1][0] : stop])[1])
        elif (start := max(start, held[-1][1] if held else 0)) < stop:
            held.append((start, stop, level))
    return [svara for svara in held if svara[1] - svara[0] >= shortest_frames and not _glides(smooth, *svara[:2])]


def steady_frames(cents: np.ndarray, width_frames: int, range_cents: float) -> np.ndarray:
    """True where a centred window of odd width is all voiced, and its pitch keeps within the range."""
    return greatest(cents, width_frames, np.nan) + greatest(-cents, width_frames, np.nan) < range_cents


def _spread(cents: np.ndarray) -> tuple[float, float, float]:
    """The lowest, the median as a value that occurs, and the highest."""
    rising = cents.copy()
    rising.sort()
    return rising.item(0), rising.item(len(cents) // 2), rising.item(-1)


def _continues(before: tuple[int, int, float], start: int, level: float, smooth: np.ndarray, tolerance: float) -> bool:
    if start - before[1] > _STEADY_FRAMES or abs(level - before[2]) > tolerance:
        return False
    return all(abs(cents - level) <= 2 * tolerance for cents in smooth[before[1] : start].tolist())


def _glides(smooth: np.ndarray, start: int, stop: int) -> bool:
    """True for a slice of a slow meend, whose middle half climbs or falls as much as a steady glide's would."""
    quarter = (stop - start) // 4
    middle = smooth[start + quarter : stop - quarter]
    rise = abs(middle[-1] - middle[0])
    return bool(rise > 22 and rise > 0.9 * np.abs(middle[1:] - middle[:-1]).sum())
