"""Whether a raga's compositions come closer to a passage than compositions taken at random would.

Every passage of every one-liner is looked for in every composition, whatever the ragas. So shuffling the ragas repeats
the whole search for a raga's best passage, and a p allows for all that were tried.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.quick_warping import opening_costs
from ragastudio.discovery.outline import STEP_S
from ragastudio.discovery.passages import Window
from ragastudio.evaluation.chance import SIGNIFICANCE, holm, p_values, shuffled
from ragastudio.progress import Progress, on_every_core

_SHUFFLES = 9999
_HOP_STEPS = round(1.0 / STEP_S)
_NOISE_CENTS = 10.0
_COPY_CENTS, _COPY_LEAD, _SHORTEST_COPY_S = 30.0, 2.0, 3.0
# A passage's spread over few compositions is unsure, so it is drawn toward all passages' by the weight of this many.
_USUAL_SPREAD_WEIGHT = 10


class Strength(NamedTuple):
    """`deviations` is how much closer than usual the raga's other compositions come, in standard deviations.

    `by_chance` is that of the strongest passage of a shuffled raga, on average. `p` allows for every passage and raga
    that was tried, and `least_p` is the lowest that so many compositions could give. Where that is too high for any
    finding, `copied` says whether the raga's other compositions, and no others, sing the passage almost exactly.
    """

    deviations: float = 0.0
    by_chance: float = 0.0
    p: float = 1.0
    least_p: float = 1.0
    copied: bool = False

    @property
    def passed(self) -> bool:
        return self.copied or self.p <= SIGNIFICANCE

    @property
    def promising(self) -> bool:
        return self.passed or self.deviations > self.by_chance


def openings_of(breaths: Sequence[Window], shortest_s: float, longest_s: float) -> list[list[Window]]:
    """From each second of singing, the passages of each length in steps of a second, shortest first."""
    lengths = range(round(shortest_s / STEP_S), round(longest_s / STEP_S) + 1, _HOP_STEPS)
    openings = (
        [breath.cut(first, first + length) for length in lengths if first + length <= len(breath.cents)]
        for breath in breaths
        for first in range(0, len(breath.cents), _HOP_STEPS)
    )
    return [moving for passages in openings if (moving := [passage for passage in passages if passage.moves])]


def closest_cents(
    openings: Sequence[Sequence[Window]], compositions: Sequence[np.ndarray], progress: Progress
) -> np.ndarray:
    """A row for each passage, with the cents a step by which each composition's closest match differs from it."""

    def rows_of(passages: Sequence[Window]) -> np.ndarray:
        longest, lengths = passages[-1].cents.astype(np.float32), np.array([len(one.cents) for one in passages])
        return np.column_stack([opening_costs(longest, cents, lengths) for cents in compositions])

    return np.vstack([np.empty((0, len(compositions))), *on_every_core(rows_of, openings, progress)])


def strengths_of(cents: np.ndarray, lengths_s: np.ndarray, owners: np.ndarray, ragas: np.ndarray) -> list[Strength]:
    """For each row of `closest_cents`, which is from the composition `owners` gives. `ragas` has each composition's."""
    strengths = [Strength()] * len(cents)
    groups = [group for raga in np.unique(ragas) if len(group := np.flatnonzero(ragas == raga)) > 1]
    if not (groups and len(cents)):
        return strengths
    closeness, copied = _standardised(cents, owners), _copied(cents, lengths_s, owners, ragas)
    rows_of = [np.flatnonzero(owners == owner) for owner in range(len(ragas))]

    def measured(group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = np.concatenate([rows_of[owner] for owner in group])
        return rows, closeness[rows[:, None], group].sum(axis=1) / (len(group) - 1)

    def strongest_at_random(size: int) -> np.ndarray:
        members = np.nonzero(shuffled(np.arange(len(ragas)) < size, _SHUFFLES))[1].reshape(-1, size)
        distinct, which = np.unique(members, axis=0, return_inverse=True)
        return np.array([measured(group)[1].max(initial=0) for group in distinct])[which.ravel()]

    by_chance = {size: strongest_at_random(size) for size in {len(group) for group in groups}}
    found = [measured(group) for group in groups]
    shares = [p_values(values, by_chance[len(group)]) for group, (_, values) in zip(groups, found, strict=True)]
    best = np.array([own.min(initial=1) for own in shares])
    for group, (rows, values), own, allowance in zip(groups, found, shares, holm(best) / best, strict=True):
        level = float(by_chance[len(group)].mean())
        least_p = min(len(groups) / min(math.comb(len(ragas), len(group)), _SHUFFLES + 1), 1)
        for row, value, share in zip(rows.tolist(), values.tolist(), own.tolist(), strict=True):
            p = min(max(share * float(allowance), least_p / len(groups)), 1)
            strengths[row] = Strength(value, level, p, least_p, least_p > SIGNIFICANCE and bool(copied[row]))
    return strengths


def _copied(cents: np.ndarray, lengths_s: np.ndarray, owners: np.ndarray, ragas: np.ndarray) -> np.ndarray:
    """Which passages have near copies throughout their raga and nothing like them elsewhere.

    They must be longer than any that a single composition of another raga copies, since that shows what luck can do.
    """
    others, kin = owners[:, None] != np.arange(len(ragas)), ragas[owners][:, None] == ragas
    near = others & (cents <= _COPY_CENTS)
    furthest_copy = np.max(cents + _NOISE_CENTS, axis=1, where=near, initial=0)
    alone = np.min(cents + _NOISE_CENTS, axis=1, where=others & ~near, initial=np.inf) >= _COPY_LEAD * furthest_copy
    lucky_s = lengths_s[alone & (near.sum(axis=1) == 1) & ~(near & kin).any(axis=1)].max(initial=0)
    long = (lengths_s >= _SHORTEST_COPY_S) & (lengths_s > lucky_s)
    return alone & long & near.any(axis=1) & (near == (others & kin)).all(axis=1) & ~kin.all(axis=1)


def _standardised(cents: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """Closeness, less what a plain passage or a long composition gets anyway. A passage's own composition has 0."""
    closeness = np.ma.array(-np.log(cents + _NOISE_CENTS), mask=owners[:, None] == np.arange(cents.shape[1]))
    for axis in (1, 0, 1):
        closeness = closeness - closeness.mean(axis=axis, keepdims=True)
    variances, count = closeness.var(axis=1, keepdims=True), cents.shape[1] - 1
    variances = (count * variances + _USUAL_SPREAD_WEIGHT * variances.mean()) / (count + _USUAL_SPREAD_WEIGHT)
    return (closeness / np.sqrt(variances + 1e-12)).filled(0)
