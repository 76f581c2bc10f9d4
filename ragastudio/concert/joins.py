"""Where one piece ends and the next begins, from pitch alone.

First the concert is cut too often, wherever the singing changes. Then the cuts that look like a change within one
piece are taken out, the least likely first. That test does not grow stricter with length, so a long piece stays whole.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.concert.blocks import BINS, Blocks, cut_into_blocks
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, silent
from ragastudio.resources import fitted

LEAST_SUNG_S = 25.0
_LONGEST_PART_BLOCKS = 400
_CUT_COST, _PAUSE_WEIGHT = 10.0, 2.0
_PAUSES_S = (0.1, 4.0)  # A pause outside these says no more than one at the limit.


class Join(NamedTuple):
    """The pause between two pieces, and the chance that a piece really ends there."""

    start_s: float
    end_s: float
    confidence: float


class Part(NamedTuple):
    """The sums over a run of blocks."""

    sung_s: float
    height: float
    moves: np.ndarray
    held: np.ndarray
    place: np.ndarray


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
    parts = [_part(blocks, start, stop) for start, stop in pairwise(bounds)]

    def judged(at: int) -> float:
        before, after = parts[max(0, at - 1) : at + 1], parts[at + 1 : at + 3]
        return judge(_cues(before, after, blocks.pauses_s[bounds[at + 1]]), *bounds[at : at + 3])

    odds = [judged(at) for at in range(len(cuts))]
    while odds and min(odds) < 0:
        at = int(np.argmin(odds))
        parts[at : at + 2] = [Part(*(one + other for one, other in zip(parts[at], parts[at + 1], strict=True)))]
        del bounds[at + 1], odds[at]
        for near in range(max(0, at - 2), min(len(odds), at + 2)):
            odds[near] = judged(near)
    return dict(zip(bounds[1:-1], odds, strict=True))


def _part(blocks: Blocks, start: int, stop: int) -> Part:
    sung_s = blocks.sung_s[start:stop]
    height, moves, held = (tally[start:stop].sum(axis=0) for tally in (blocks.height, blocks.moves, blocks.held))
    return Part(sung_s.sum(), height, moves, held, sung_s @ blocks.places[start:stop])


def _cues(before: list[Part], after: list[Part], pause_s: float) -> dict[str, float]:
    """Of the cut between these parts. A change of register or of pace explains a difference away."""
    one, other = before[-1], after[0]
    pitches = [part.moves.reshape(BINS, BINS).sum(axis=1) for part in (one, other)]
    news = sorted([_surprise(one.moves, other.moves), _surprise(other.moves, one.moves)])
    held_news = sorted([_surprise(one.held, other.held), _surprise(other.held, one.held)])
    held = [(part.held.sum() + 1) / (part.sung_s + 1) for part in (one, other)]
    distances = {
        "moves": _distance(one.moves, other.moves),
        "pitches": _distance(*pitches),
        "held": _distance(one.held, other.held),
        "nearest_across": min(_distance(left.moves, right.moves) for left in before for right in after),
        "less_new": news[0],
        "more_new": news[1],
        "less_new_held": held_news[0],
        "more_new_held": held_news[1],
        "places": np.sum((one.place / one.sung_s - other.place / other.sung_s) ** 2),
    }
    return {
        **{name: float(np.log(distance + 1e-3)) for name, distance in distances.items()},
        "shorter": float(np.log(min(one.sung_s, other.sung_s, 300))),
        "longer": float(np.log(min(max(one.sung_s, other.sung_s), 600))),
        "pause": float(_pause_cue(pause_s)),
        "climb": float(np.clip((other.height / other.sung_s - one.height / one.sung_s) / 600, -1, 1)),
        "register": float(min(abs(other.height / other.sung_s - one.height / one.sung_s) / 600, 1)),
        "pace": float(abs(np.log(held[0] / held[1]))),
        "steadiness": float(np.mean(held)),
        "constant": 1.0,
    }


def _shares(tally: np.ndarray) -> np.ndarray:
    return (tally + 1e-6) / np.sum(tally + 1e-6)


def _distance(one: np.ndarray, other: np.ndarray) -> float:
    """Hellinger's, squared."""
    return float(max(0, 1 - np.sqrt(_shares(one) * _shares(other)).sum()))


def _surprise(one: np.ndarray, other: np.ndarray) -> float:
    """How much of `one` is all but absent from `other`. An alap's first minutes bring nothing that the rest lacks."""
    own, others = _shares(one), _shares(other)
    return float(own @ (own / (own + others)) ** 6)


def _pause_cue(pause_s: np.ndarray | float) -> np.ndarray:
    return np.log(np.clip(pause_s, *_PAUSES_S) / _PAUSES_S[1])


def _running_sums(blocks: Blocks) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At each edge: the time sung so far, the sum of the places so far, and what its pause is worth."""
    weighted = blocks.places * blocks.sung_s[:, None]
    weighted /= np.sqrt(np.sum(weighted * blocks.places) / blocks.sung_s.sum() + 1e-9)
    sums = np.vstack([np.zeros_like(weighted[:1]), weighted.cumsum(axis=0)])
    return np.r_[0, blocks.sung_s.cumsum()], sums, _PAUSE_WEIGHT * _pause_cue(blocks.pauses_s)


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
