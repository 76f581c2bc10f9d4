"""Ranks hits by what a person has said: nearer to the examples that they accepted, further from those they rejected."""

from collections.abc import Sequence

import numpy as np

from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example
from ragastudio.progress import Progress, silent

# How strongly a hit is pushed down for being nearer to a rejected example than to a wanted one.
REPULSION = 0.5


class Ranking:
    """Remembers each example's distances to the hits, so that one more verdict costs one comparison."""

    def __init__(self, hits: likeness.Features, found: np.ndarray | None = None) -> None:
        """`found` are the distances that the search gave, which stand for typed sargam."""
        self._hits, self._found = hits, found
        self._rows: dict[Example, np.ndarray] = {}

    @staticmethod
    def of(hits: Sequence[Example], found: np.ndarray | None = None) -> "Ranking":
        return Ranking(likeness.together([hit.features for hit in hits]), found)

    def distances(
        self, wanted: Sequence[Example], unwanted: Sequence[Example] = (), progress: Progress = silent
    ) -> np.ndarray:
        """One for each hit. Sargam is set aside once there is a sung example, which says much more."""
        wanted = [example for example in wanted if not example.written] or wanted
        for done, example in enumerate((*wanted, *unwanted)):
            if example.semitones and self._found is not None:
                self._rows[example] = self._found
            elif example not in self._rows:
                progress(done / (len(wanted) + len(unwanted)))
                self._rows[example] = likeness.distances(example.features, self._hits, written=example.written)
        distances = likeness.nearest(np.array([self._rows[example] for example in wanted]))
        if unwanted:
            refused = np.min([self._rows[example] for example in unwanted], axis=0)
            distances *= np.maximum(distances / refused, 1) ** REPULSION
        return distances
