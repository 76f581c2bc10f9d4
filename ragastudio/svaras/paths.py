"""Ways through a hearing. Writing svaras, laying notation on them and searching differ only in the graph."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import moving_sum
from ragastudio.svaras import lengths
from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.model import Balance
from ragastudio.svaras.network import CAME, GOES, ONSET, SUNG
from ragastudio.svaras.rounding import LEAST_LOG_CHANCE, LOG_CHANCES, chance_codes, round_joins
from ragastudio.svaras.scale import LEAP_DOWN, LEAP_UP, REPEAT, letter_at, moves_of, usual_moves
from ragastudio.theory.raga import Raga

_EARLY_STEPS = 3  # A svara may start twice this long before its pitch does, with a consonant.
_EVEN_ONSET = -1.5  # The log odds of an onset at a step about which nothing is known.


class Wanted(NamedTuple):
    """A written svara: the positions that it may be, and its pulses if known."""

    positions: tuple[int, ...]
    beats: float | None = None


@dataclass
class Graph:
    """`links` holds the state come from, the state gone to and a score. Paths open and close at the states listed."""

    states: list[Wanted]
    links: list[tuple[int, int, float]] = field(default_factory=list)
    opening: dict[int, float] = field(default_factory=dict)
    closing: dict[int, float] = field(default_factory=dict)


def chain(svaras: Sequence[Wanted]) -> Graph:
    links = [(first, second, 0.0) for first, second in pairwise(range(len(svaras)))]
    return Graph(list(svaras), links, {0: 0.0}, {len(svaras) - 1: 0.0})


def any_svaras(positions: Sequence[int]) -> Graph:
    every = range(len(positions))
    links = [(first, second, 0.0) for first in every for second in every]
    return Graph([Wanted((at,)) for at in positions], links, dict.fromkeys(every, 0.0), dict.fromkeys(every, 0.0))


class Paths(NamedTuple):
    """`scores` holds, for each step and the end, that of the best path which closes there."""

    scores: np.ndarray
    closers: np.ndarray
    began: np.ndarray
    came_from: np.ndarray

    def best(self, stop: int | None = None) -> np.ndarray:
        """Rows of state, first step and the step after the last. There are none if no path closes there."""
        from ragastudio.svaras.viterbi import traced

        stop = len(self.came_from) if stop is None else stop
        if self.scores[stop] == -np.inf:
            return np.empty((0, 3), np.int64)
        return traced(self.began, self.came_from, int(self.closers[stop]), int(stop))


class WeighedCues:
    """A hearing weighed by one balance, ready for any graph of these svaras."""

    def __init__(
        self, hearing: SvaraHearing, balance: Balance, svaras: Sequence[Wanted] = (), *, rounded: bool = False
    ) -> None:
        self.hearing = hearing
        plain = [(position,) for position in hearing.positions]
        self._columns = list(dict.fromkeys([*plain, *(svara.positions for svara in svaras)]))
        cues = hearing.cues
        if others := [_column(hearing, positions)[:, None] for positions in self._columns[len(plain) :]]:
            cues = np.concatenate([cues, *others], axis=1)
        self.log_chances = np.maximum(cues[..., SUNG], LEAST_LOG_CHANCE) * hearing.sounding_steps[:, None]
        # The move into a svara is heard best just inside it, and so is the move out.
        steps = np.arange(len(cues))
        self._entering = balance.moves * cues[np.minimum(steps + 1, len(cues) - 1), :, CAME]
        self._entering += balance.onset * (cues[..., ONSET, None] - _EVEN_ONSET)
        self._entering += balance.beat * hearing.pulse.beats[:, None, None]
        unsung = moving_sum(hearing.sounding_steps, _EARLY_STEPS)[np.minimum(steps + _EARLY_STEPS, len(cues) - 1)] == 0
        self._entering += balance.unsung * unsung[:, None, None]
        self._leaving = balance.moves * cues[np.maximum(steps - 2, 0), :, GOES]
        self._moves = _move_scores(hearing.raga, balance).copy()
        if rounded:
            self.log_chances = LOG_CHANCES[chance_codes(self.log_chances)]
            for scores in (self._entering, self._leaving, self._moves):
                round_joins(scores)
        self._totals = balance.sung * running_sums(self.log_chances)

    def column(self, svara: Wanted) -> int:
        return self._columns.index(svara.positions)

    def paths(self, graph: Graph, pace: int | None = None, *, openings: np.ndarray | None = None) -> Paths:
        """With no `pace`, the hearing's own are used. With no `openings`, paths open at the first step."""
        from ragastudio.svaras.viterbi import best_paths

        steps, raga = len(self.hearing), self.hearing.raga
        if openings is None:
            openings = np.where(np.arange(steps) == 0, 0.0, -np.inf)
        kinds = list(dict.fromkeys(state.beats for state in graph.states))
        states = np.array([(self.column(state), kinds.index(state.beats)) for state in graph.states])
        limits = np.full((len(states), 2), -np.inf)
        for side, scores in enumerate((graph.opening, graph.closing)):
            limits[list(scores), side] = list(scores.values())
        table = np.array(sorted(graph.links, key=lambda link: link[1])).reshape(-1, 3)
        before, after = table[:, :2].T.astype(np.int64)
        positions = np.array([state.positions[0] for state in graph.states])
        made = positions[before], positions[after]
        return Paths(*best_paths(
            self._totals, self._entering, self._leaving, states, limits,
            np.searchsorted(after, np.arange(len(states) + 1)), np.column_stack([before, moves_of(raga)[made]]),
            table[:, 2] + self._moves[made],
            np.stack(list(map(lengths.length_scores, kinds)), axis=1),
            self.hearing.pulse.paces if pace is None else np.full(steps, pace, np.int64), openings,
        ))  # fmt: skip

    def free_paths(self) -> Paths:
        return self.paths(any_svaras(self.hearing.positions))

    def joins(self, steps: slice) -> np.ndarray:
        """What a path scores for passing from one of the hearing's svaras to another: by the two, and by step."""
        raga, pairs = self.hearing.raga, np.ix_(self.hearing.positions, self.hearing.positions)
        before, after = np.indices((len(self.hearing.positions),) * 2)
        entering, leaving = (cues[steps].transpose(1, 2, 0).copy() for cues in (self._entering, self._leaving))
        moves, scores = moves_of(raga)[pairs], self._moves[pairs].astype(np.float32)
        return entering[after, moves] + leaving[before, moves] + scores[..., None]


def chain_paths(totals: np.ndarray, joins: np.ndarray, paces: np.ndarray, openings: np.ndarray) -> Paths:
    """Through svaras that are weighed already. Each has a column of running sums, and one of scores for entering it."""
    from ragastudio.svaras.viterbi import best_paths

    svaras, entering = np.arange(totals.shape[1]), np.ascontiguousarray(joins[..., None], np.float32)
    limits, firsts = np.full((len(svaras), 2), -np.inf), np.column_stack([svaras, 0 * svaras])
    limits[0, 0] = limits[-1, 1] = 0
    return Paths(*best_paths(
        totals, entering, np.zeros_like(entering), firsts, limits, np.r_[0, svaras], firsts[:-1], np.zeros(len(svaras)),
        lengths.unwritten_lengths()[:, None].copy(), paces.astype(np.int64), openings,
    ))  # fmt: skip


def running_sums(values: np.ndarray) -> np.ndarray:
    """Down the first axis, from a row of zeros."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, dtype=np.float64, out=sums[1:])
    return sums


def letter_positions(raga: Raga, position: int) -> tuple[int, ...]:
    """The position, then the raga's other variety of its letter, if it has one."""
    others = (at for at in raga.semitones if at != position and letter_at(raga, at) == letter_at(raga, position))
    return position, *others


def _column(hearing: SvaraHearing, positions: tuple[int, ...]) -> np.ndarray:
    """The cues of whichever of these positions is likelier at each step."""
    own = hearing.cues[:, [hearing.positions.index(at) for at in positions]]
    merged = own[np.arange(len(own)), own[..., SUNG].argmax(axis=1)]
    merged[:, SUNG] = np.logaddexp.reduce(own[..., SUNG], axis=1)
    return merged


@lru_cache(maxsize=64)
def _move_scores(raga: Raga, balance: Balance) -> np.ndarray:
    moves = moves_of(raga)
    unusual = ~usual_moves(raga) * (balance.unusual + balance.leap * np.isin(moves, (LEAP_DOWN, LEAP_UP)))
    return balance.svara + np.where(moves == REPEAT, balance.repeat, unusual)
