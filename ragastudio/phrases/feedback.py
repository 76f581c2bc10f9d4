"""Ranks hits by what a person has said: nearer to the examples that they accepted, further from those they rejected."""

from collections.abc import Sequence

import numpy as np

from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example
from ragastudio.progress import Progress, silent

# The hit at this rank shows how close unrelated melody comes to a phrase. It is trusted only within these limits.
BACKGROUND_RANK, BACKGROUND_LIMITS, USUAL_BACKGROUND = 30, (60.0, 125.0), 95.0
# A phrase whose best hit is closer than this is repeated exactly, so its looser hits are less likely.
USUAL_BEST = 65.0
# The distance at which a hit is as likely right as wrong, and the power of the distance by which its odds fall.
SUNG_ODDS, WRITTEN_ODDS = (74.0, 10.0), (35.0, 2.5)
# How strongly a hit is pushed down for being nearer to a rejected example than to a wanted one.
REPULSION = 0.5


def chances(distances: np.ndarray, wanted: Sequence[Example]) -> np.ndarray:
    """For each hit in one phrase's list, the probability that it is the phrase."""
    if not len(distances) or all(example.written for example in wanted):
        even, sharpness = WRITTEN_ODDS
    else:
        background = np.clip(np.sort(distances)[:BACKGROUND_RANK][-1], *BACKGROUND_LIMITS)
        even, sharpness = SUNG_ODDS
        even *= (background / USUAL_BACKGROUND) ** 0.5 * min(distances.min() / USUAL_BEST, 1) ** 0.33
    return 1 / (1 + (distances / even) ** sharpness)


class Ranking:
    """Remembers each example's distances to the hits, so that one more verdict costs one comparison."""

    def __init__(self, hits: likeness.Features) -> None:
        self._hits = hits
        self._rows: dict[Example, np.ndarray] = {}

    @staticmethod
    def of(hits: Sequence[Example]) -> "Ranking":
        return Ranking(likeness.together([hit.features for hit in hits]))

    def distances(
        self, wanted: Sequence[Example], unwanted: Sequence[Example] = (), progress: Progress = silent
    ) -> np.ndarray:
        """One for each hit. Sargam is set aside once there is a sung example, which says much more."""
        wanted = [example for example in wanted if not example.written] or wanted
        for done, example in enumerate((*wanted, *unwanted)):
            if example not in self._rows:
                progress(done / (len(wanted) + len(unwanted)))
                self._rows[example] = likeness.distances(example.features, self._hits, written=example.written)
        distances = likeness.nearest(np.array([self._rows[example] for example in wanted]))
        if unwanted:
            refused = np.min([self._rows[example] for example in unwanted], axis=0)
            distances *= np.maximum(distances / refused, 1) ** REPULSION
        return distances
