"""The histogram to expect of a raga: from the roles of its svaras, and from recordings of it where there were any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ragastudio.ragas.habits import BINS

REACH_BINS = 10
TAILS = 8  # Student's degrees of freedom: an odd recording is far from every raga, and should say less


@dataclass(frozen=True, eq=False)
class Expectation:
    """Each role of a svara adds its row of `shapes` (role, offset, histogram) around that svara, over a `floor`.

    Along `axes`, the recordings of one raga have a variance of 1, and ragas stray from what their roles predict
    with the variance `straying`. `profiles` has, by raga, its number of recordings and then their mean.
    """

    shapes: np.ndarray
    floor: np.ndarray
    axes: np.ndarray
    straying: np.ndarray
    profiles: Mapping[str, Sequence[float]]

    @staticmethod
    def from_numbers(numbers: Mapping[str, Any]) -> "Expectation":
        shapes, floor, axes, straying = (np.array(numbers[key]) for key in ("shapes", "floor", "axes", "straying"))
        return Expectation(shapes, floor, axes, straying, numbers["profiles"])

    def of_roles(self, roles: np.ndarray) -> "Expected":
        """For ragas that were never heard."""
        means = predicted(roles, self.shapes, self.floor) @ self.axes
        return Expected(self.axes, means, np.broadcast_to(1 + self.straying, means.shape))

    def of_ragas(self, roles: np.ndarray, names: Sequence[str]) -> "Expected":
        """The more recordings a raga's profile rests on, the more it overrules the roles."""
        means, unheard = self.of_roles(roles).means, np.zeros(1 + len(self.straying))
        profiles = np.array([self.profiles.get(name, unheard) for name in names])
        trust = 1 - 1 / (1 + profiles[:, :1] * self.straying)
        return Expected(self.axes, means + trust * (profiles[:, 1:] - means), 1 + self.straying * (1 - trust))


@dataclass(frozen=True, eq=False)
class Expected:
    """A row for each raga."""

    axes: np.ndarray
    means: np.ndarray
    variances: np.ndarray

    def log_likelihoods(self, outline: np.ndarray) -> np.ndarray:
        distances = ((outline @ self.axes - self.means) ** 2 / self.variances).sum(axis=1)
        return -((TAILS + self.axes.shape[1]) * np.log1p(distances / TAILS) + np.log(self.variances).sum(axis=1)) / 2


def predicted(roles: np.ndarray, shapes: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """For each raga, its histograms end to end."""
    around = np.tensordot(roles, shapes, axes=1)
    histograms = np.tile(floor, (len(roles), 1, 1))
    for offset, bins in enumerate(bins_around()):
        histograms[:, bins] += around[:, :, offset]
    return histograms.transpose(0, 2, 1).reshape(len(roles), -1)


def bins_around() -> np.ndarray:
    """For each offset, the bin that lies so far from each semitone."""
    return (np.arange(-REACH_BINS, REACH_BINS + 1)[:, None] + np.arange(12) * (BINS // 12)) % BINS
