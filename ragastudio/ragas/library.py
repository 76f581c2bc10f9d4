"""Naming a raga from the user's labelled recordings.

A recording's movement is explained as a mixture of the library's recordings, and each raga gets the weight of its
own. Several recordings of a raga thus add up, where a nearest neighbour would use only one of them.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ragastudio.contour.sung import check_sung, sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, silent, tracked
from ragastudio.ragas.movement import MOVE_BINS, SURFACE_WEIGHT, Move, Movement, find_movement

SURE_LEAD, SURE_SUNG_S = 2.0, 20.0
_RIDGE = 1e-4  # lets the same recording be in a library twice


class LeaveOut(StrEnum):
    """What a library's recording must not share with the one being named, in a fair test."""

    ARTIST = "artist"
    COMPOSITION = "composition"


@dataclass(frozen=True, eq=False)
class Library:
    performances: tuple[Performance, ...]
    labels: tuple[str, ...]
    profiles: np.ndarray
    likeness: np.ndarray


@dataclass(frozen=True)
class Candidate:
    """`share` is its part of the mixture. `likeness`, 0 to 1, is that of its `nearest` recording."""

    raga: str
    share: float
    likeness: float
    nearest: Performance


@dataclass(frozen=True, eq=False)
class Naming:
    """`candidates` are best first. `moves` are those that most favour the first over the second."""

    performance: Performance
    candidates: tuple[Candidate, ...]
    moves: tuple[Move, ...]

    @property
    def raga(self) -> str:
        return self.candidates[0].raga

    @property
    def sure(self) -> bool:
        """True if it leads clearly. A raga that the library lacks is still given the nearest name."""
        first, *others = self.candidates
        return bool(others) and first.share >= SURE_LEAD * others[0].share and sung_s(self.performance) >= SURE_SUNG_S


def build_library(performances: Sequence[Performance], *, progress: Progress = silent) -> Library:
    """Takes those that have a raga label and some singing."""
    usable, profiles = [], []
    for performance in tracked(performances, progress):
        if performance.raga_label and sung_s(performance):
            usable.append(performance)
            profiles.append(_profile(find_movement(sung_cents(performance))))
    if not usable:
        raise RagaStudioError("The library has no sung recording with a raga. Give some of its recordings their ragas.")
    stacked = np.array(profiles)
    return Library(tuple(usable), tuple(raga_labels(usable)), stacked, stacked @ stacked.T)


def name_raga(performance: Performance, library: Library, *, leave_out: Collection[LeaveOut] = ()) -> Naming:
    """A recording is never named from itself, so a library can be tested on its own recordings."""
    from scipy.optimize import nnls

    check_sung(performance)
    kept = np.flatnonzero([not _related(performance, known, leave_out) for known in library.performances])
    if not len(kept):
        raise RagaStudioError(f"The library has no other recording to name {performance.name} from.")
    movement = find_movement(sung_cents(performance))
    likeness = (library.profiles @ _profile(movement))[kept]
    # Least squares over the long profiles, solved in the small space of their products.
    root = np.linalg.cholesky(library.likeness[np.ix_(kept, kept)] + _RIDGE * np.eye(len(kept)))
    weights, _ = nnls(root.T, np.linalg.solve(root, likeness))

    labels = np.array(library.labels, dtype=object)[kept]
    candidates = []
    for label in dict.fromkeys(labels):
        own = np.flatnonzero(labels == label)
        nearest = own[likeness[own].argmax()]
        share = float(weights[own].sum() / max(weights.sum(), 1e-12))
        candidates.append(Candidate(label, share, float(likeness[nearest]), library.performances[kept[nearest]]))
    candidates.sort(key=lambda candidate: (-candidate.share, -candidate.likeness))

    moves: list[Move] = []
    if len(candidates) > 1:
        first, second = (_move_density(library.profiles[kept[labels == one.raga]]) for one in candidates[:2])
        svaras = candidates[0].nearest.melody.raga.semitones
        moves = movement.moves.telling(movement.moves.favour(first, second), svaras, count=3)
    return Naming(performance, tuple(candidates), tuple(moves))


def _related(performance: Performance, known: Performance, leave_out: Collection[LeaveOut]) -> bool:
    shared = (getattr(performance, field).casefold() for field in leave_out)
    if any(mine and mine == getattr(known, field).casefold() for mine, field in zip(shared, leave_out, strict=True)):
        return True
    return performance.same_as(known)


def _profile(movement: Movement) -> np.ndarray:
    """Square roots of shares, so that the product of two profiles is their Bhattacharyya coefficient."""
    return np.sqrt(np.r_[(1 - SURFACE_WEIGHT) * movement.moves.density(), SURFACE_WEIGHT * movement.surface.density()])


def _move_density(profiles: np.ndarray) -> np.ndarray:
    return np.mean(profiles[:, : MOVE_BINS**3] ** 2, axis=0) / (1 - SURFACE_WEIGHT)
