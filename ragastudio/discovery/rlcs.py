"""The rough longest common subsequence of two pitch curves, scored as by Dutta and Murthy (2014)."""

from typing import NamedTuple

import numba
import numpy as np

_REACH_CENTS = 300.0
_LEAST_TURN_CENTS = 20.0


class RoughMatch(NamedTuple):
    """The subsequence spans `x[x_start:x_stop]` and `y[y_start:y_stop]`. `length` is the sum of its similarities."""

    score: float
    length: float
    x_start: int
    x_stop: int
    y_start: int
    y_stop: int


def stationary_points(cents: np.ndarray) -> np.ndarray:
    """The frames where a curve with no gaps turns by 20 cents or more, and its two ends."""
    slopes = np.sign(np.diff(cents))
    sloped = np.flatnonzero(slopes)
    points = [0]
    for frame in [*sloped[1:][np.diff(slopes[sloped]) != 0].tolist(), len(cents) - 1]:
        move = cents[frame] - cents[points[-1]]
        if len(points) > 1 and move * (cents[points[-1]] - cents[points[-2]]) > 0:
            points[-1] = frame
        elif abs(move) >= _LEAST_TURN_CENTS:
            points.append(frame)
    return np.unique([*points, len(cents) - 1])


def through_stationary_points(cents: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Cubic Hermite pieces that are level at each of the points."""
    place = np.interp(np.arange(len(cents)), points, np.arange(len(points)))
    share = place % 1
    return np.interp(place - share + share**2 * (3 - 2 * share), np.arange(len(points)), cents[points])


def trend_table(values: np.ndarray, frames: np.ndarray, size: int) -> np.ndarray:
    """For stationary points with these `values` at these `frames`: running sums that give any stretch's trend at once.

    Row `i` holds the number, sum and sum of squares of the first differences, up to the first point at or after
    frame `i`, and then up to the last point at or before it.
    """
    steps = np.diff(values, prepend=values[0])
    sums = np.column_stack([np.arange(len(values)), steps.cumsum(), (steps**2).cumsum()])
    after, before = np.searchsorted(frames, np.arange(size)), np.searchsorted(frames, np.arange(size), "right") - 1
    return np.hstack([sums[after.clip(max=len(values) - 1)], sums[before.clip(min=0)]])


@numba.njit(nogil=True, cache=True)
def trend(table: np.ndarray, first: int, last: int) -> float:
    """The mean of the stationary points' first differences times their standard deviation."""
    count = table[last, 3] - table[first, 0]
    if count < 1:
        return 0.0
    mean = (table[last, 4] - table[first, 1]) / count
    return mean * max((table[last, 5] - table[first, 2]) / count - mean * mean, 0.0) ** 0.5


@numba.njit(nogil=True, cache=True)
def trend_similarity(first: float, second: float) -> float:
    """1 for equal trends, below 0 for opposite ones, and 0 if either has none, as in a held note."""
    low, high = min(first, second), max(first, second)
    if low == 0 or high == 0:
        return 0.0
    return high / low if high < 0 else low / high


@numba.njit(nogil=True, cache=True)
def rough_match(
    x: np.ndarray,
    x_trends: np.ndarray,
    y: np.ndarray,
    y_trends: np.ndarray,
    least_similarity: float,
    density_weight: float,
    least_frames: int,
) -> tuple[float, float, int, int, int, int]:
    """The fields of the best `Match` that spans `least_frames` of both curves. Its score is 0 if there is none.

    Each cell holds the heaviest subsequence of the two prefixes: its weighted length, its number of points and where
    it starts. Those give both gap counts, so every subsequence is scored at the cell where it ends.
    """
    lengths, facts = np.zeros((2, len(y) + 1)), np.zeros((2, len(y) + 1, 3), np.int64)
    best, shorter = (0.0, 0.0, 0, 0, 0, 0), min(len(x), len(y))
    for i in range(len(x)):
        row, above = i % 2, 1 - i % 2
        for j in range(len(y)):
            source_row, source = (above, j + 1) if lengths[above, j + 1] >= lengths[row, j] else (row, j)
            similarity = 1 - (abs(x[i] - y[j]) / _REACH_CENTS) ** 3
            length = lengths[above, j] + similarity
            if similarity > least_similarity:
                count = facts[above, j, 0] + 1
                x_start, y_start = (facts[above, j, 1], facts[above, j, 2]) if count > 1 else (i, j)
                if min(i - x_start, j - y_start) + 1 >= least_frames:
                    x_gaps, y_gaps = i + 1 - x_start - count, j + 1 - y_start - count
                    density = (length / (length + x_gaps) + length / (length + y_gaps)) / 2
                    score = density_weight * density * length / shorter
                    if score + 1 - density_weight > best[0]:
                        trends = trend_similarity(trend(x_trends, x_start, i), trend(y_trends, y_start, j))
                        score += (1 - density_weight) * trends
                        if score > best[0]:
                            best = (score, length, x_start, i + 1, y_start, j + 1)
                if length >= lengths[source_row, source]:
                    lengths[row, j + 1] = length
                    facts[row, j + 1, 0], facts[row, j + 1, 1], facts[row, j + 1, 2] = count, x_start, y_start
                    continue
            lengths[row, j + 1] = lengths[source_row, source]
            for fact in range(3):
                facts[row, j + 1, fact] = facts[source_row, source, fact]
    return best
