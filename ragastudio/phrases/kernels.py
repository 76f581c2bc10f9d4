"""The inner loops of search. Each keeps its last index free of dependencies, so it compiles to vector instructions.

Pitch is in pitch classes, 0 to 1200 cents, so a phrase matches in any octave and octave errors cost nothing.
"""

import numba
import numpy as np
from numpy import float32

from ragastudio.contour.warping import GAP_CENTS

NEVER = 1e9
SLOPE_CAP_CENTS = 100.0
# Far above any difference of pitch classes, and far below `track.SILENCE`.
_SILENCE_AGAINST_PITCH = 5000.0


@numba.njit(nogil=True, cache=True, fastmath=True, inline="always")
def _cost(pitch_gap: float32, slope_gap: float32, cap: float32) -> float32:
    apart = abs(pitch_gap)
    sung = min(apart, abs(float32(1200) - apart), cap) + min(abs(slope_gap), float32(SLOPE_CAP_CENTS))
    return float32(GAP_CENTS) if apart > float32(_SILENCE_AGAINST_PITCH) else sung


@numba.njit(nogil=True, cache=True, fastmath=True)
def subsequence_costs(
    query: np.ndarray, pitch: np.ndarray, slope: np.ndarray, entry: np.ndarray, cap: float32, work: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each sample of a series, the cost of the best match of the query that ends there, and where that starts.

    The query's rows are pitch, slope and weight. `entry` is the cost of starting at each sample. The steps (1, 1),
    (1, 2) and (2, 1) keep the local tempo between half and double. `work` is 8 rows of `NEVER`, 2 longer than `pitch`.
    """
    width, height = len(pitch), query.shape[1]
    for row in range(height):
        own_pitch, own_slope, weight = query[0, row], query[1, row], query[2, row]
        local, local_left, local_above = work[6 + row % 2][2:], work[6 + row % 2][1:], work[7 - row % 2][2:]
        for at in range(width):
            local[at] = weight * _cost(pitch[at] - own_pitch, slope[at] - own_slope, cap)
        here, above, before = row % 3, (row + 2) % 3, (row + 1) % 3
        costs, starts = work[here][2:], work[3 + here][2:]
        if row == 0:
            for at in range(width):
                costs[at], starts[at] = local[at] + entry[at], at
            continue
        even, slower, faster = work[above][1:], work[above], work[before][1:]
        even_start, slower_start, faster_start = work[3 + above][1:], work[3 + above], work[3 + before][1:]
        for at in range(width):
            best, start = even[at] + local[at], even_start[at]
            cost, other = slower[at] + float32(0.5) * (local[at] + local_left[at]), slower_start[at]
            best, start = min(cost, best), other if cost < best else start
            cost, other = faster[at] + local[at] + local_above[at], faster_start[at]
            costs[at], starts[at] = min(cost, best), other if cost < best else start
    return work[(height - 1) % 3][2:], work[3 + (height - 1) % 3][2:]


@numba.njit(nogil=True, cache=True, fastmath=True)
def batch_costs(
    query: np.ndarray,
    others: np.ndarray,
    slope_weight: float32,
    cap: float32,
    penalty: float32,
    band: int,
    open_from: int,
) -> np.ndarray:
    """The DTW cost a sample between one stretch and many of its length: `[pitch or slope, sample, stretch]`.

    A path keeps within `band` of the diagonal. It may stop once either stretch has ended and the other has reached
    sample `open_from`.
    """
    _, length, count = others.shape
    above, here = np.full((length + 1, count), float32(NEVER)), np.full((length + 1, count), float32(NEVER))
    best = np.full(count, float32(NEVER))
    for other in range(count):
        above[0, other] = 0
    for row in range(length):
        own_pitch, own_slope, first = query[0, row, 0], query[1, row, 0], max(0, row - band)
        for other in range(count):
            here[first, other] = NEVER
        for column in range(first, min(length, row + band + 1)):
            pitch, slope = others[0, column], others[1, column]
            diagonal, up, left, costs = above[column], above[column + 1], here[column], here[column + 1]
            for other in range(count):
                cost = _cost(pitch[other] - own_pitch, slope_weight * (slope[other] - own_slope), cap)
                costs[other] = cost + min(diagonal[other] + cost, min(up[other], left[other]) + penalty)
            if max(row, column) == length - 1 and min(row, column) >= open_from:
                for other in range(count):
                    best[other] = min(best[other], costs[other] / float32(row + column + 2))
        above, here = here, above
    return best


@numba.njit(nogil=True, cache=True)
def apart(starts: np.ndarray, stops: np.ndarray, order: np.ndarray, most: int, shared: float) -> np.ndarray:
    """Up to `most` stretches, taken in `order`, of which no two share more than `shared` of the shorter."""
    kept, count = np.empty(most, np.int64), 0
    for index in order:
        if count == most:
            break
        for other in kept[:count]:
            shorter = min(stops[index] - starts[index], stops[other] - starts[other])
            if min(stops[index], stops[other]) - max(starts[index], starts[other]) > shared * shorter:
                break
        else:
            kept[count] = index
            count += 1
    return kept[:count]


@numba.njit(nogil=True, cache=True)
def steady_until(pitch: np.ndarray, breathing: np.ndarray, stops: np.ndarray, past: int, reach: float) -> np.ndarray:
    """Each stop, moved on until a breath or until the pitch leaves the `reach` of its mean over the `past` frames."""
    ends = stops.copy()
    for index, stop in enumerate(stops):
        first, level = max(0, stop - past), 0.0
        for at in range(first, stop):
            level += pitch[at] / (stop - first)
        at = first
        while at < len(pitch) and abs(pitch[at] - level) < reach and not (at >= stop and breathing[at]):
            at += 1
        ends[index] = max(stop, at)
    return ends
