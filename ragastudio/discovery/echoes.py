"""Aligns a melody with itself: short seeds are looked up everywhere, and each hit is followed while it matches.

Memory grows with the length of the melody, since no table of all pairs of steps is ever held.
"""

from dataclasses import dataclass

import numba
import numpy as np

from ragastudio.discovery.outline import Outline
from ragastudio.progress import Progress

CAP_CENTS = 300.0
WARP_CENTS = 60.0
SEED_STEPS = 30
SEED_HOP = 20
HITS_PER_SEED = 16
SEED_RANGE_CENTS = 120.0
MATCH_CENTS = 110.0
GIVE_UP_CENTS = 3000.0
NEAREST_STEPS = 16
LONGEST_STEPS = 1200
HALF_BAND = 12
MARGIN_STEPS = 20
_FAR = np.float32(1e9)


@dataclass(frozen=True, eq=False)
class Echo:
    """Step `start + k` is sung again at step `targets[k]`, and `costs[k]` cents differently."""

    start: int
    targets: np.ndarray
    costs: np.ndarray

    @property
    def stop(self) -> int:
        return self.start + len(self.targets)


def find_echoes(outline: Outline, progress: Progress) -> list[Echo]:
    cents = np.ascontiguousarray(outline.cents, np.float32)
    backwards, last = cents[::-1].copy(), len(cents) - 1
    echoes: list[Echo] = []
    passing: list[Echo] = []
    for start in range(0, len(cents) - SEED_STEPS + 1, SEED_HOP):
        progress(start / len(cents))
        row = start + SEED_STEPS - 1
        seed = cents[start : row + 1]
        if outline.voiced[start : row + 1].mean() < 0.5 or np.ptp(seed) < SEED_RANGE_CENTS:
            continue
        passing = [echo for echo in passing if echo.stop > row]
        known = [int(echo.targets[row - echo.start]) for echo in passing]
        for column in _seed_hits(seed, cents, np.array([row, *known]), HITS_PER_SEED, MATCH_CENTS, WARP_CENTS):
            after = _follow(cents, row, column, MATCH_CENTS, WARP_CENTS, GIVE_UP_CENTS)
            before = last - _follow(backwards, last - row, last - column, MATCH_CENTS, WARP_CENTS, GIVE_UP_CENTS)
            targets = np.concatenate([before[:0:-1], after])
            if len(targets) >= SEED_STEPS * 2 // 3:
                passing.append(_echo(cents, row - len(before) + 1, targets))
                echoes.append(passing[-1])
    return echoes


def _echo(cents: np.ndarray, start: int, targets: np.ndarray) -> Echo:
    warped = np.diff(targets, prepend=targets[0] - 1) != 1
    costs = np.minimum(np.abs(cents[start : start + len(targets)] - cents[targets]), CAP_CENTS)
    return Echo(start, targets, costs + np.float32(WARP_CENTS) * warped)


@numba.njit(nogil=True, cache=True, fastmath=True)
def _seed_hits(
    seed: np.ndarray, cents: np.ndarray, known: np.ndarray, most: int, match_cents: float, warp_cents: float
) -> np.ndarray:
    """Where the best matches of the seed end, away from each other and from the `known` places."""
    cap, warp = np.float32(CAP_CENTS), np.float32(warp_cents)
    above, totals = np.zeros(len(cents) + 2, np.float32), np.zeros(len(cents) + 2, np.float32)
    above[0] = above[1] = totals[0] = totals[1] = _FAR
    for pitch in seed:
        for j in range(len(cents)):
            totals[j + 2] = min(above[j + 1], min(above[j], above[j + 2]) + warp) + min(abs(pitch - cents[j]), cap)
        above, totals = totals, above
    ends = above[2:]
    hits, count = np.empty(most, np.int64), 0
    for _ in range(most):
        best, least = -1, match_cents * len(seed)
        for j in range(len(ends)):
            if ends[j] < least:
                best, least = j, ends[j]
        if best < 0:
            break
        for j in range(max(0, best - NEAREST_STEPS), min(len(ends), best + NEAREST_STEPS + 1)):
            ends[j] = _FAR
        new = True
        for place in known:
            new = new and abs(place - best) > NEAREST_STEPS
        if new:
            hits[count] = best
            count += 1
    return hits[:count]


@numba.njit(nogil=True, cache=True)
def _follow(
    cents: np.ndarray, row: int, column: int, match_cents: float, warp_cents: float, give_up_cents: float
) -> np.ndarray:
    """The columns of the best path onward from one cell, in a band that moves with the path."""
    width = 2 * HALF_BAND + 1
    most = min(LONGEST_STEPS, len(cents) - row)
    moves, lefts = np.empty((most, width), np.int8), np.empty(most, np.int64)
    above, scores = np.empty(width), np.empty(width)
    for k in range(width):
        above[k] = 0.0 if k == HALF_BAND else -_FAR
    lefts[0] = column - HALF_BAND
    best, best_row, best_k, leader = 0.0, 0, HALF_BAND, HALF_BAND
    for i in range(1, most):
        shift = min(max(leader - HALF_BAND + 1, 0), 2)
        lefts[i] = lefts[i - 1] + shift
        for k in range(width):
            j, score = lefts[i] + k, -float(_FAR)
            if 0 <= j < len(cents) and abs(j - row - i) >= NEAREST_STEPS:
                for move in range(3):
                    if 0 <= k + shift - move < width:
                        arriving = above[k + shift - move] - (0.0 if move == 1 else warp_cents)
                        if arriving > score:
                            score, moves[i, k] = arriving, move
                score += match_cents - min(abs(cents[row + i] - cents[j]), CAP_CENTS)
            scores[k] = score
            if k == 0 or score > scores[leader]:
                leader = k
        if scores[leader] > best:
            best, best_row, best_k = scores[leader], i, leader
        elif scores[leader] < best - give_up_cents:
            break
        above, scores = scores, above
    path = np.empty(best_row + 1, np.int64)
    path[best_row] = lefts[best_row] + best_k
    for i in range(best_row, 0, -1):
        path[i - 1] = path[i] - moves[i, path[i] - lefts[i]]
    return path
