"""Scores every raga of one tradition against a melody's habits, as a weighted sum of cues."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ragastudio.ragas.expectation import Expectation
from ragastudio.ragas.grammar import grammar_of
from ragastudio.ragas.habits import BIN_CENTS, BINS, Habits, shares
from ragastudio.ragas.scale_fit import expected_shares
from ragastudio.resources import fitted
from ragastudio.theory.catalogue import all_ragas, how_often_heard
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

CUES = ("profile", "dwelling", "turning", "all_on_svaras", "steady_on_svaras", "steps", "triples", "fewness", "heard")
HALF_TELLING_S = 20.0
SVARA_SPREAD_CENTS, BETWEEN_SVARAS, STEADY_BETWEEN_SVARAS = 25, 0.25, 0.1


class Judge:
    """`numbers` are one tradition's, as `fitting.raga_naming` writes them."""

    def __init__(self, ragas: Sequence[Raga], numbers: Mapping[str, Any]) -> None:
        self.ragas = tuple(ragas)
        self.weights = np.array([numbers["weights"][cue] for cue in CUES])
        self.recordings = {name: round(profile[0]) for name, profile in numbers["dwelling"]["profiles"].items()}
        grammars = [grammar_of(raga) for raga in ragas]
        roles = np.array([grammar.roles for grammar in grammars])
        dwelling, turning = (Expectation.from_numbers(numbers[name]) for name in ("dwelling", "turning"))
        self._profile = dwelling.of_ragas(roles, [raga.name for raga in ragas])
        self._dwelling, self._turning = dwelling.of_roles(roles), turning.of_roles(roles)
        self._steps = np.array([grammar.steps for grammar in grammars])
        self._triples = np.array([grammar.triples for grammar in grammars])
        self._all, self._steady = (
            np.array([_on_svaras(raga, between) for raga in ragas])
            for between in (BETWEEN_SVARAS, STEADY_BETWEEN_SVARAS)
        )
        self._fewness = 7 - np.array([len(raga.svaras) for raga in ragas])
        self._heard = np.array([how_often_heard(raga) for raga in ragas])

    def cues(self, habits: Habits) -> np.ndarray:
        """A row for each raga and a column for each of `CUES`. A little singing says less than a lot."""
        dwelling = habits.dwelling()
        sung = [
            self._profile.log_likelihoods(dwelling),
            self._dwelling.log_likelihoods(dwelling),
            self._turning.log_likelihoods(habits.turning()),
            self._all @ shares(habits.pitches, BIN_CENTS / 2),
            self._steady @ shares(habits.steady, BIN_CENTS / 2),
            self._steps @ habits.steps(),
            self._triples @ habits.triples(),
            self._fewness,
        ]
        return np.column_stack([np.transpose(sung) * habits.sung_s / (habits.sung_s + HALF_TELLING_S), self._heard])

    def scores(self, habits: Habits) -> np.ndarray:
        """Log odds, up to a constant."""
        return self.cues(habits) @ self.weights

    def fits(self, habits: Habits) -> np.ndarray:
        """As `scores`, without regard to how often a raga is heard."""
        return self.cues(habits)[:, :-1] @ self.weights[:-1]


def judges() -> dict[Tradition, Judge]:
    """Of the catalogue as it is now, with the user's own ragas."""
    ragas = all_ragas()
    return {each: _judge(tuple(raga for raga in ragas if raga.tradition is each), each) for each in Tradition}


@lru_cache(maxsize=2)
def _judge(ragas: tuple[Raga, ...], tradition: Tradition) -> Judge:
    return Judge(ragas, fitted("raga_naming")[tradition])


@lru_cache(maxsize=2048)
def _on_svaras(raga: Raga, between: float) -> np.ndarray:
    return np.log(BINS * expected_shares(raga, BIN_CENTS * np.arange(BINS), SVARA_SPREAD_CENTS, between))
