"""Ranks hits by what a person has said: nearer to the examples that they accepted, further from those they rejected."""

from collections.abc import Sequence

import numpy as np

from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example
from ragastudio.progress import Progress, silent

# A hit at this distance is as likely right as wrong, and the odds fall with this power of the distance.
EVEN_ODDS_DISTANCE, SHARPNESS = 65.0, 7.0
# How strongly a hit is pushed down for being nearer to a rejected example than to a wanted one.
REPULSION = 0.5


def chance_of(distance: float) -> float:
    """The probability that a hit at this distance is the phrase."""
    return float(1 / (1 + (distance / EVEN_ODDS_DISTANCE) ** SHARPNESS))


def distance_at(chance: float) -> float:
    return EVEN_ODDS_DISTANCE * (1 / chance - 1) ** (1 / SHARPNESS) if chance > 0 else np.inf


class Ranking:
    """Remembers each example's distances to the hits, so that one more verdict costs one comparison."""

    def __init__(self, hits: likeness.Portraits) -> None:
        self._hits = hits
        self._rows: dict[Example, np.ndarray] = {}

    @staticmethod
    def of(hits: Sequence[Example]) -> "Ranking":
        return Ranking(likeness.together([hit.portrait for hit in hits]))

    def distances(
        self, wanted: Sequence[Example], unwanted: Sequence[Example] = (), progress: Progress = silent
    ) -> np.ndarray:
        """One for each hit."""
        for done, example in enumerate((*wanted, *unwanted)):
            if example not in self._rows:
                progress(done / (len(wanted) + len(unwanted)))
                self._rows[example] = likeness.distances(example.portrait, self._hits, written=example.written)
        distances = likeness.nearest(np.array([self._rows[example] for example in wanted]))
        if unwanted:
            refused = np.min([self._rows[example] for example in unwanted], axis=0)
            distances *= np.maximum(distances / refused, 1) ** REPULSION
        return distances
