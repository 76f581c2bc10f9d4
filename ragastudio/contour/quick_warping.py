"""Special cases of `warping.warp`, for work that it does too slowly: `python -m benchmarks warping` shows by how much.

The first two serve search. They take pitch classes, 0 to 1200 cents, so a phrase matches in any octave, and keep their
last index free of dependencies, so they compile to vector instructions. The rest share one rule: each step goes one
frame on in the first curve, and none, one or two in the other.
"""

import numba
import numpy as np
from numpy import float32

from ragastudio.contour.warping import CAP_CENTS, GAP_CENTS

NEVER = 1e9
MATCH_CENTS = 110.0  # A step that differs by less speaks for a repeat, and one that differs by more, against.
WARP_CENTS = 60.0
_GIVE_UP_CENTS, _HALF_BAND = 3000.0, 12
_BLOCK = 2400
SLOPE_CAP_CENTS = 100.0
# Stands for silence among pitch classes: unlike NaN, it lets the kernels run as vector instructions.
SILENCE = 1e5
# Far above any difference of pitch classes, and far below `SILENCE`.
_SILENCE_AGAINST_PITCH = 5000.0


@numba.njit(nogil=True, cache=True, fastmath=True, inline="always")
def _cost(pitch_gap: float32, slope_gap: float32, cap: float32, gap: float32) -> float32:
    apart = abs(pitch_gap)
    sung = min(apart, abs(float32(1200) - apart), cap) + min(abs(slope_gap), float32(SLOPE_CAP_CENTS))
    return gap if apart > float32(_SILENCE_AGAINST_PITCH) else sung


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
            local[at] = weight * _cost(pitch[at] - own_pitch, slope[at] - own_slope, cap, float32(GAP_CENTS))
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
    gap: float32,
    band: int,
    open_from: int,
) -> np.ndarray:
    """The DTW cost a sample between one stretch and many of its length: `[pitch or slope, sample, stretch]`.

    A path keeps within `band` of the diagonal. It may stop once either stretch has ended and the other has reached
    sample `open_from`. Silence against pitch costs `gap`.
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
                cost = _cost(pitch[other] - own_pitch, slope_weight * (slope[other] - own_slope), cap, gap)
                costs[other] = cost + min(diagonal[other] + cost, min(up[other], left[other]) + penalty)
            if max(row, column) == length - 1 and min(row, column) >= open_from:
                for other in range(count):
                    best[other] = min(best[other], costs[other] / float32(row + column + 2))
        above, here = here, above
    return best


@numba.njit(nogil=True, cache=True, fastmath=True)
def match_costs(seed: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Cents a step of the seed's best match that ends at each step.

    Every move goes down a row, so the cells of a row do not depend on each other and are computed side by side.
    """
    cap, warp = np.float32(CAP_CENTS), np.float32(WARP_CENTS)
    above, totals = np.zeros(len(other) + 2, np.float32), np.zeros(len(other) + 2, np.float32)
    above[0] = above[1] = totals[0] = totals[1] = NEVER
    for pitch in seed:
        for j in range(len(other)):
            totals[j + 2] = min(above[j + 1], min(above[j], above[j + 2]) + warp) + min(abs(pitch - other[j]), cap)
        above, totals = totals, above
    for j in range(len(above)):
        above[j] /= len(seed)
    return above[2:]


@numba.njit(nogil=True, cache=True, fastmath=True)
def opening_costs(seed: np.ndarray, other: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The least of `match_costs` for each opening of the seed, in one pass. `lengths` rise to the seed's own."""
    cap, warp = np.float32(CAP_CENTS), np.float32(WARP_CENTS)
    least = np.full(len(lengths), cap)
    above, totals = np.empty(_BLOCK + 2, np.float32), np.empty(_BLOCK + 2, np.float32)
    # Blocks stay in the processor's nearest cache, and overlap by the longest match.
    for first in range(0, len(other), max(_BLOCK - 2 * len(seed), _BLOCK // 2)):
        block, done = other[first : first + _BLOCK], 0
        above[:] = 0
        above[0] = above[1] = totals[0] = totals[1] = NEVER
        for row in range(len(seed)):
            pitch = seed[row]
            for j in range(len(block)):
                totals[j + 2] = min(above[j + 1], min(above[j], above[j + 2]) + warp) + min(abs(pitch - block[j]), cap)
            above, totals = totals, above
            if row + 1 == lengths[done]:
                # Floats above 0 are in the order of their bits, and only integers' minimum runs side by side.
                bits, lowest = above[2:].view(np.int32), np.int32(2**31 - 1)
                for j in range(len(block)):
                    lowest = min(lowest, bits[j])
                least[done] = min(least[done], np.int32(lowest).view(np.float32) / (row + 1))
                done += 1
    return least


@numba.njit(nogil=True, cache=True)
def follow(cents: np.ndarray, other: np.ndarray, row: int, column: int, apart: int) -> np.ndarray:
    """The columns of the best path onward from one cell, in a band that moves with the path.

    The path stays `apart` steps from the diagonal, where a melody matches itself.
    """
    width = 2 * _HALF_BAND + 1
    most = len(cents) - row
    moves, lefts = np.empty((most, width), np.int8), np.empty(most, np.int64)
    above, scores = np.empty(width), np.empty(width)
    for k in range(width):
        above[k] = 0.0 if k == _HALF_BAND else -NEVER
    lefts[0] = column - _HALF_BAND
    best, best_row, best_k, leader = 0.0, 0, _HALF_BAND, _HALF_BAND
    for i in range(1, most):
        shift = min(max(leader - _HALF_BAND + 1, 0), 2)
        lefts[i] = lefts[i - 1] + shift
        for k in range(width):
            j, score = lefts[i] + k, -NEVER
            if 0 <= j < len(other) and abs(j - row - i) >= apart:
                for move in range(3):
                    if 0 <= k + shift - move < width:
                        arriving = above[k + shift - move] - (0.0 if move == 1 else WARP_CENTS)
                        if arriving > score:
                            score, moves[i, k] = arriving, move
                score += MATCH_CENTS - min(abs(cents[row + i] - other[j]), CAP_CENTS)
            scores[k] = score
            if k == 0 or score > scores[leader]:
                leader = k
        if scores[leader] > best:
            best, best_row, best_k = scores[leader], i, leader
        elif scores[leader] < best - _GIVE_UP_CENTS:
            break
        above, scores = scores, above
    path = np.empty(best_row + 1, np.int64)
    path[best_row] = lefts[best_row] + best_k
    for i in range(best_row, 0, -1):
        path[i - 1] = path[i] - moves[i, path[i] - lefts[i]]
    return path


def onward_costs(costs: np.ndarray, penalty: float, decay: float, beyond: float) -> np.ndarray:
    """`[a, b, k]`: the mean cost of the best path onward from each cell of each table `costs[:, :, k]`.

    Each step counts `decay` times as much as the one before it, and a step outside the table costs `beyond`.
    """
    height, width, tables = costs.shape
    costs = costs * (1 - decay)
    onward = np.full((height + 1, width + 2, tables), beyond, np.float32)
    for row in range(height - 1, -1, -1):
        after = onward[row + 1]
        warped = np.minimum(after[:-2], after[2:]) + penalty * (1 - decay)
        onward[row, :width] = costs[row] + decay * np.minimum(after[1:-1], warped)
    return onward[:height, :width]
