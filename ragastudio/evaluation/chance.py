"""What chance would give: every analysis sets its figures beside the same figures with the labels shuffled.

A greater figure is always the better one. Shuffles come from a fixed seed, so a result can be had again.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

SIGNIFICANCE = 0.05
SHUFFLES = 999
# With fewer, p could never be as low as `SIGNIFICANCE`.
FEWEST_SHUFFLES = 19
_TIE = 1e-9


class Chance(NamedTuple):
    """`level` is the mean of a figure with the labels shuffled, and `p` the share of shuffles that do as well."""

    level: float
    p: float

    @property
    def beaten(self) -> bool:
        return self.p <= SIGNIFICANCE

    def rounded(self) -> tuple[float, float]:
        return round(self.level, 2), rounded_p(self.p)

    def in_words(self, form: str = ".2f") -> str:
        verdict = "" if self.beaten else ", so this may be chance"
        return f"shuffled labels give {self.level:{form}} (p = {rounded_p(self.p):g}){verdict}"


def rounded_p(p: float) -> float:
    return float(f"{p:.2g}")


def numbered(values: Sequence[Hashable] | np.ndarray) -> np.ndarray:
    """Equal values get equal numbers, from 0 in order of first appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], np.int64)


def shuffled(
    labels: Sequence[Hashable] | np.ndarray,
    count: int = SHUFFLES,
    *,
    together: Sequence[Hashable] | np.ndarray | None = None,
    within: Sequence[Hashable] | np.ndarray | None = None,
) -> np.ndarray:
    """`count` rows, each the labels in another order.

    Items with one label and one value of `together` are not independent, as the phrases of a recording are not, and
    keep one label between them. Labels move only among items with one value of `within`.
    """
    given = np.asarray(labels)
    units = np.arange(len(given)) if together is None else numbered(list(zip(together, given.tolist(), strict=True)))
    firsts = np.unique(units, return_index=True)[1]
    strata = np.zeros(len(firsts), np.int64) if within is None else numbered(within)[firsts]
    random, sources = np.random.default_rng(0), np.tile(firsts, (count, 1))
    for stratum in np.unique(strata):
        sources[:, strata == stratum] = random.permuted(sources[:, strata == stratum], axis=1)
    return given[sources[:, units]]


def p_values(observed: np.ndarray | float, by_chance: np.ndarray) -> np.ndarray:
    """The share of `by_chance` that reaches each figure. The true labels count as a shuffle, so it is never 0."""
    below = np.searchsorted(np.sort(by_chance), np.asarray(observed) - _TIE)
    return (len(by_chance) - below + 1) / (len(by_chance) + 1)


def chance_of(observed: float, by_chance: np.ndarray) -> Chance:
    return Chance(float(np.mean(by_chance)), float(p_values(observed, by_chance)))


def chances_of(observed: Sequence[float] | np.ndarray, by_chance: np.ndarray) -> list[Chance]:
    """For figures that were tried together, with a column of `by_chance` each and a row for each shuffle.

    Each is held against the best of every shuffle, on a common scale (Westfall and Young 1993), so that trying many
    makes a finding no likelier.
    """
    every = np.vstack([observed, by_chance])
    scaled = (every - every.mean(axis=0)) / np.maximum(every.std(axis=0), 1e-6)
    shares = p_values(scaled[0], scaled[1:].max(axis=1))
    return [Chance(*pair) for pair in zip(np.mean(by_chance, axis=0).tolist(), shares.tolist(), strict=True)]


def agreement_by_chance(
    labels: Sequence[Hashable] | np.ndarray,
    answers: Sequence[Hashable] | np.ndarray,
    *,
    together: np.ndarray | None = None,
    within: np.ndarray | None = None,
) -> Chance:
    """For the share of answers that are right, where each was learnt from the other items' labels."""
    right = (shuffled(labels, together=together, within=within) == np.asarray(answers)).mean(axis=1)
    # Two items that are alike name each other, so luck comes in pairs: up to twice the variance of a plain shuffle.
    widened = right.mean() + np.sqrt(2) * (right - right.mean())
    return chance_of(float(np.mean(np.asarray(labels) == np.asarray(answers))), widened)


def holm(shares: np.ndarray) -> np.ndarray:
    """The p of separate tests, raised to allow for their number (Holm 1979)."""
    order, raised = np.argsort(shares), np.empty(len(shares))
    raised[order] = np.minimum(np.maximum.accumulate(shares[order] * np.arange(len(order), 0, -1)), 1)
    return raised


def hits_by_chance(negatives: int, false_alarm_rate: float) -> float:
    """The hit rate to expect, within a false-alarm rate, when positives and negatives are alike."""
    return (int(false_alarm_rate * negatives + _TIE) + 1) / (negatives + 1)


def false_shares(distances: np.ndarray, decoys: np.ndarray) -> np.ndarray:
    """For each match, the part of those as close that chance would give, going by what as many decoys matched.

    One decoy more than was seen is counted, so that a few lucky matches are not taken as sure.
    """
    if not len(distances):
        return np.empty(0)
    ordered = np.sort(distances)
    shares = (np.searchsorted(np.sort(decoys), ordered, "right") + 1) / np.searchsorted(ordered, ordered, "right")
    least = np.minimum.accumulate(shares[::-1])[::-1]
    return np.minimum(least[np.searchsorted(ordered, distances)], 1)
