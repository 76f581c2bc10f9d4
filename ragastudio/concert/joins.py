"""Where one piece ends and the next begins, from pitch alone.

First the concert is cut too often, wherever the singing changes. Then the cuts that look like a change within one
piece are taken out, the least likely first. Length soon ceases to count in that test, so a long piece stays whole.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ragastudio.concert.blocks import Blocks, cut_into_blocks
from ragastudio.concert.refrains import STEP_FRAMES, own_refrains
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, silent
from ragastudio.resources import fitted

LEAST_SUNG_S = 25.0
_LONGEST_PART_BLOCKS = 400
_CUT_COST, _PAUSE_WEIGHT = 10.0, 2.0
_PAUSES_S = (0.1, 4.0)  # A pause outside these says no more than one at the limit.
_NEAR_S, _LONG_S = 45, 300
_HALF_OCTAVE_CENTS = 600
_SLOW_HELD_SHARES = (0.25, 0.65)
_SVARA_SHARES, _RAGA_SVARAS = (0.005, 0.02), 7


class Join(NamedTuple):
    """The pause between two pieces, and the chance that a piece really ends there."""

    start_s: float
    end_s: float
    confidence: float


class _Part(NamedTuple):
    """A run of blocks. `breadth` is the entropy of its pitches, which is low where it dwells on a svara or two."""

    sung_s: float
    cents: float
    held_share: float
    breadth: float
    svaras: np.ndarray
    place: np.ndarray

    @property
    def slowness(self) -> float:
        return float(np.interp(self.held_share, _SLOW_HELD_SHARES, (0, 2)))


def find_joins(contour: Contour, *, progress: Progress = silent) -> list[Join]:
    if np.isfinite(contour.hz).sum() * HOP_S < 2 * LEAST_SUNG_S:
        return []
    blocks = cut_into_blocks(contour)
    progress(0.6)
    cuts = possible_cuts(blocks)
    progress(0.8)
    return joins_among(blocks, cuts, fitted("joins")["weights"])


def joins_among(blocks: Blocks, cuts: list[int], weights: Mapping[str, float]) -> list[Join]:
    kept = thinned(blocks, cuts, lambda cues, *_: log_odds(cues, weights))
    joins = []
    for cut, odds in zip(_settled(blocks, list(kept)), kept.values(), strict=True):
        middle_s, pause_s = float(blocks.edges[cut] * HOP_S), float(blocks.pauses_s[cut])
        start_s = middle_s - (round(pause_s / HOP_S) // 2) * HOP_S
        joins.append(Join(round(start_s, 2), round(start_s + pause_s, 2), float(1 / (1 + np.exp(-odds)))))
    return joins


def log_odds(cues: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return sum(weight * cues[name] for name, weight in weights.items())


def possible_cuts(blocks: Blocks) -> list[int]:
    """The partition whose parts are most alike within themselves, at a cost for each cut that a pause lowers."""
    sung_s, sums, pause_gains = _running_sums(blocks)
    best, previous = np.r_[0, np.full(len(blocks), -np.inf)], np.zeros(len(blocks) + 1, int)
    for stop in range(1, len(blocks) + 1):
        starts = slice(max(0, stop - _LONGEST_PART_BLOCKS), stop)
        totals = best[starts] + _likeness(sums[stop] - sums[starts], sung_s[stop] - sung_s[starts])
        previous[stop] = starts.start + totals.argmax()
        best[stop] = totals.max() - _CUT_COST + pause_gains[stop]
    cuts = [len(blocks)]
    while previous[cuts[-1]]:
        cuts.append(int(previous[cuts[-1]]))
    return cuts[:0:-1]


def thinned(
    blocks: Blocks, cuts: list[int], judge: Callable[[dict[str, float], int, int, int], float]
) -> dict[int, float]:
    """The cuts that stay, with their log odds. `judge` gets a cut's cues, and the cut between its two neighbours."""
    bounds = [0, *cuts, len(blocks)]

    def judged(at: int) -> float:
        start, cut, stop = bounds[at : at + 3]
        return judge(_cues(blocks, start, cut, stop), start, cut, stop)

    odds = [judged(at) for at in range(len(cuts))]
    while odds and min(odds) < 0:
        at = int(np.argmin(odds))
        del bounds[at + 1], odds[at]
        for near in range(max(0, at - 1), min(len(odds), at + 1)):
            odds[near] = judged(near)
    return dict(zip(bounds[1:-1], odds, strict=True))


def _cues(blocks: Blocks, start: int, cut: int, stop: int) -> dict[str, float]:
    """A piece opens low and slow and gathers pace, so slow singing that goes on higher is one alap."""
    one, other = _part(blocks, start, cut), _part(blocks, cut, stop)
    last = 1 + int(np.searchsorted(blocks.sung_s[start:cut][::-1].cumsum(), _NEAR_S))
    first = 1 + int(np.searchsorted(blocks.sung_s[cut:stop].cumsum(), _NEAR_S))
    ending, opening = _part(blocks, max(start, cut - last), cut), _part(blocks, cut, min(stop, cut + first))
    one_raga = _in_one_raga(one.svaras, other.svaras)
    return {
        "distance": np.log(np.sum((one.place - other.place) ** 2) + 1e-3),
        "refrains": own_refrains(blocks.curve, *(blocks.edges[[start, cut, stop]] // STEP_FRAMES)),
        "shorter": np.log(min(one.sung_s, other.sung_s, _LONG_S)),
        "longer": np.log(min(max(one.sung_s, other.sung_s), 2 * _LONG_S)),
        "narrower": min(one.breadth, other.breadth),
        "climb": np.clip((other.cents - one.cents) / _HALF_OCTAVE_CENTS, 0, 1),
        "step": np.clip((opening.cents - ending.cents) / _HALF_OCTAVE_CENTS, -1, 1),
        "change_of_pace": abs(np.log(one.held_share / other.held_share)),
        "slow_before": one.slowness * one_raga,
        "slow_ending": ending.slowness * one_raga,
        "slow_opening": opening.slowness,
        "constant": 1.0,
    }


def _svaras(shares: np.ndarray) -> np.ndarray:
    """For each bin, from 0 to 1, how surely a svara has its peak there."""
    peaks = (shares > np.roll(shares, 1)) & (shares >= np.roll(shares, -1))
    return peaks * np.interp(shares, _SVARA_SHARES, (0, 1))


def _in_one_raga(one: np.ndarray, other: np.ndarray) -> float:
    """1 if the two together sing no more svaras than a raga has, falling to 0 with two more."""
    shared = np.minimum(one, np.roll(other, 1) + other + np.roll(other, -1))
    return float(np.interp(one.sum() + other.sum() - shared.sum() - _RAGA_SVARAS, (0, 2), (1, 0)))


def _part(blocks: Blocks, start: int, stop: int) -> _Part:
    sung_s = blocks.sung_s[start:stop]
    total_s, pitches = float(sung_s.sum()), blocks.pitches[start:stop].sum(axis=0) + 1e-6
    shares = pitches / pitches.sum()
    return _Part(
        total_s,
        blocks.height[start:stop].sum() / total_s,
        (blocks.held_s[start:stop].sum() + 1) / (total_s + 1),
        float(-shares @ np.log(shares)),
        _svaras(shares),
        sung_s @ blocks.places[start:stop] / total_s,
    )


def _running_sums(blocks: Blocks) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At each edge: the time sung so far, the sum of the places so far, and what its pause is worth."""
    weighted = blocks.places * blocks.sung_s[:, None]
    weighted /= np.sqrt(np.sum(weighted * blocks.places) / blocks.sung_s.sum() + 1e-9)
    sums = np.vstack([np.zeros_like(weighted[:1]), weighted.cumsum(axis=0)])
    pause_gains = _PAUSE_WEIGHT * np.log(np.clip(blocks.pauses_s, *_PAUSES_S) / _PAUSES_S[1])
    return np.r_[0, blocks.sung_s.cumsum()], sums, pause_gains


def _likeness(sums: np.ndarray, sung_s: np.ndarray) -> np.ndarray:
    return np.where(sung_s >= LEAST_SUNG_S, np.einsum("ij,ij->i", sums, sums) / np.maximum(sung_s, 1), -np.inf)


def _settled(blocks: Blocks, cuts: list[int]) -> list[int]:
    """Each cut moved to where it best parts the two whole pieces beside it."""
    sung_s, sums, pause_gains = _running_sums(blocks)
    bounds = [0, *cuts, len(blocks)]
    for at in range(1, len(bounds) - 1):
        start, stop = bounds[at - 1], bounds[at + 1]
        places = np.arange(start, stop)
        left = _likeness(sums[places] - sums[start], sung_s[places] - sung_s[start])
        right = _likeness(sums[stop] - sums[places], sung_s[stop] - sung_s[places])
        bounds[at] = start + int(np.argmax(left + right + pause_gains[places]))
    return bounds[1:-1]
