"""Ranks hits by what a person has said: nearer to the examples that they accepted, further from those they rejected."""

from collections.abc import Sequence

import numpy as np

from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example
from ragastudio.progress import Progress, silent
from ragastudio.resources import fitted

# The hit at this rank shows how close unrelated melody comes to a phrase. It is trusted only within these limits.
BACKGROUND_RANK, BACKGROUND_LIMITS, USUAL_BACKGROUND = 30, (60.0, 125.0), 95.0
# A phrase whose best hit is closer than this is repeated exactly, so its looser hits are less likely.
USUAL_BEST = 65.0
# How strongly a hit is pushed down for being nearer to a rejected example than to a wanted one.
REPULSION = 0.5


def chances(distances: np.ndarray, wanted: Sequence[Example]) -> np.ndarray:
    """For each hit in one phrase's list, the probability that it is the phrase."""
    kind = "written" if all(example.written for example in wanted) else "sung"
    return chances_of(distances, **fitted("hit_confidence")[kind]) if len(distances) else distances


def chances_of(
    distances: np.ndarray, even_distance: float, sharpness: float, background_power: float = 0, best_power: float = 0
) -> np.ndarray:
    """In a usual list, a hit at `even_distance` is as likely right as wrong. Its odds fall by the power `sharpness`."""
    background = np.clip(np.sort(distances)[:BACKGROUND_RANK][-1], *BACKGROUND_LIMITS) / USUAL_BACKGROUND
    even_distance *= background**background_power * min(distances.min() / USUAL_BEST, 1) ** best_power
    return 1 / (1 + (distances / even_distance) ** sharpness)


def written_distances(chances: np.ndarray) -> np.ndarray:
    """The distances at which hits for sargam have these chances."""
    curve, chances = fitted("hit_confidence")["written"], np.clip(chances, 1e-12, 1 - 1e-12)
    return curve["even_distance"] * (1 / chances - 1) ** (1 / curve["sharpness"])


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
