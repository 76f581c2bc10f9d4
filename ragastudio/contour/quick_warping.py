"""Special cases of `warping.warp`, for work that it does too slowly: `python -m benchmarks warping` shows by how much.

The first two serve search. They take pitch classes, 0 to 1200 cents, so a phrase matches in any octave, and keep their
last index free of dependencies, so they compile to vector instructions. The rest share one rule: each step goes one
frame on in the first curve, and none, one or two in the other.
"""

import numba
import numpy as np
from numpy import float32, int32

from ragastudio.contour.warping import CAP_CENTS, GAP_CENTS

NEVER = 1e9
MATCH_CENTS = 110.0  # A step that differs by less speaks for a repeat, and one that differs by more, against.
WARP_CENTS = 60.0
_GIVE_UP_CENTS, _HALF_BAND = 3000.0, 12
_BLOCK = 2400
# Small enough for the scan's rows to stay in the processor's cache.
SCAN_BLOCK = 4096
_OUT_OF_REACH, _MOST_START_BITS = 2**30, 10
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


def subsequence_costs(
    query: np.ndarray, pitch: np.ndarray, slope: np.ndarray, entry: np.ndarray, cap: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each sample of a series, the cost of the best match of the query that ends there, and where that starts.

    The query's rows are pitch, slope and weight. `entry` is the cost of starting at each sample. The steps (1, 1),
    (1, 2) and (2, 1) keep the local tempo between half and double. Where no match can end, the cost is infinite.
    """
    longest = 2 * query.shape[1]
    # A total is a whole number whose lowest bits are those of its start, so one minimum chooses both.
    # The starts of a very long query are rounded down, to leave bits for the cost.
    bits = (longest + longest // 8).bit_length()
    unit, rounding = 1 << min(bits, _MOST_START_BITS), max(bits - _MOST_START_BITS, 0)
    places = np.arange(len(pitch), dtype=int32) >> rounding
    dearest = float(query[2].sum()) * max(cap + SLOPE_CAP_CENTS, GAP_CENTS) + float(entry.max(initial=0))
    scale = 0.9 * _OUT_OF_REACH / dearest
    scaled = np.array([query[0], query[1], query[2] * scale / 2], float32)
    entries = ((entry * float32(scale)).astype(int32) & -unit) | (places & (unit - 1))
    totals = np.empty_like(entries)
    for first in range(0, len(pitch), SCAN_BLOCK):
        # Each block begins a longest match early, so the result is that of one pass over the whole.
        block = slice(max(0, first - longest), first + SCAN_BLOCK)
        above, here, evens, halves = np.full((4, len(entries[block]) + 2), _OUT_OF_REACH, int32)
        evens[:-2], halves[0] = entries[block], 0
        _scan(scaled, pitch[block], slope[block], float32(cap), int32(unit), above, here, evens, halves)
        totals[first : block.stop] = (here if query.shape[1] % 2 else above)[2 + first - block.start :]
    costs = (totals & -unit).astype(float32) / float32(scale)
    costs[totals >= _OUT_OF_REACH] = np.inf
    return costs, (places - ((places - totals) & (unit - 1))) << rounding


@numba.njit(nogil=True, cache=True, fastmath=True)
def _scan(
    query: np.ndarray,
    pitch: np.ndarray,
    slope: np.ndarray,
    cap: float32,
    unit: int32,
    above: np.ndarray,
    here: np.ndarray,
    evens: np.ndarray,
    halves: np.ndarray,
) -> None:
    """`halves` are half a row's costs, and `evens` the totals that came by a step (1, 1), from which (2, 1) goes on."""
    for row in range(query.shape[1]):
        own_pitch, own_slope, weight = query[0, row], query[1, row], query[2, row]
        for at in range(len(pitch)):
            cost = _cost(pitch[at] - own_pitch, slope[at] - own_slope, cap, float32(GAP_CENTS))
            halves[at + 1] = int32(weight * cost + float32(unit >> 1)) & -unit
        for at in range(len(pitch)):
            half = halves[at + 1]
            even, faster = int32(above[at + 1] + 2 * half), int32(evens[at] + 2 * half)
            here[at + 2], evens[at] = min(even, faster, int32(above[at] + half + halves[at])), even
        above, here = here, above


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
    (above, here), best = np.full((2, length + 1, count), NEVER, float32), np.full(count, NEVER, float32)
    above[0] = 0
    _batch(query, others, slope_weight, cap, penalty, gap, band, open_from, above, here, best)
    return best


@numba.njit(nogil=True, cache=True, fastmath=True)
def _batch(
    query: np.ndarray, others: np.ndarray, slope_weight: float32, cap: float32, penalty: float32, gap: float32,
    band: int, open_from: int, above: np.ndarray, here: np.ndarray, best: np.ndarray,
) -> None:  # fmt: skip
    _, length, count = others.shape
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
def best_matches(seed: np.ndarray, other: np.ndarray, stretches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least of `match_costs` inside each row of first step and stop, and the step after that match."""
    least, stops = np.full(len(stretches), float32(NEVER)), np.zeros(len(stretches), np.int64)
    for k in range(len(stretches)):
        costs = match_costs(seed, other[stretches[k, 0] : stretches[k, 1]])
        for j in range(len(costs)):
            if costs[j] < least[k]:
                least[k], stops[k] = costs[j], stretches[k, 0] + j + 1
    return least, stops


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


def onward_costs(
    curves: np.ndarray, others: np.ndarray, starts: int, gap: float, penalty: float, decay: float, beyond: float
) -> np.ndarray:
    """`[k, a, b]`: the mean cost of the best path onward from `curves[k, a]` and `others[k, b]`, up to `starts`.

    Each step counts `decay` times as much as the one before it, and a step beyond either curve costs `beyond`.
    Silence (NaN) costs `gap` against pitch, and half of that against silence.
    """
    onward = np.empty((len(curves), starts, starts), float32)
    rows = np.empty((2, others.shape[1] + 2), float32)
    # Silence has opposite signs in the two, so the difference tells whether one or both are silent.
    curves, others = (
        np.where(np.isnan(pitch), silence, pitch).astype(float32, order="C")
        for pitch, silence in ((curves, -SILENCE), (others, SILENCE))
    )
    _onward(curves, others, float32(gap), float32(penalty), float32(decay), float32(beyond), rows[0], rows[1], onward)
    return onward


@numba.njit(nogil=True, cache=True, fastmath=True)
def _onward(
    curves: np.ndarray,
    others: np.ndarray,
    gap: float32,
    penalty: float32,
    decay: float32,
    beyond: float32,
    after: np.ndarray,
    here: np.ndarray,
    onward: np.ndarray,
) -> None:
    share = float32(1) - decay
    for pair in range(len(curves)):
        for at in range(len(after)):
            after[at] = here[at] = beyond
        for row in range(curves.shape[1] - 1, -1, -1):
            pitch = curves[pair, row]
            for at in range(others.shape[1]):
                apart = abs(others[pair, at] - pitch)
                silent = gap * float32(0.5) if apart > float32(1.5 * SILENCE) else gap
                cost = silent if apart > float32(SILENCE / 2) else min(apart, float32(CAP_CENTS))
                here[at] = share * cost + decay * min(after[at + 1], min(after[at], after[at + 2]) + share * penalty)
            if row < onward.shape[1]:
                for at in range(onward.shape[2]):
                    onward[pair, row, at] = here[at]
            after, here = here, after
