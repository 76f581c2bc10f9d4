"""Naming a raga from the user's labelled recordings.

A recording's movement is explained as a mixture of the library's recordings, and each raga gets the weight of its
own. Several recordings of a raga thus add up, where a nearest neighbour would use only one of them. How well the
melody fits the catalogue's raga of that name has a say too.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ragastudio.contour.sung import check_sung, sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.model import Performance
from ragastudio.model.performance import check_performances, raga_labels
from ragastudio.progress import Progress, silent, tracked
from ragastudio.ragas.habits import Habits, find_habits
from ragastudio.ragas.judge import HALF_TELLING_S, Judge, judges
from ragastudio.ragas.movement import MOVE_BINS, SURFACE_WEIGHT, Move, Movement, find_movement
from ragastudio.ragas.naming import SURE_CHANCE, SURE_SUNG_S
from ragastudio.resources import fitted
from ragastudio.shown import Shown
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.names import plain_name
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

ABSENT_CHANCE = 0.8
_LEAST_LOG_CHANCE = -10.0
_RIDGE = 1e-4  # lets the same recording be in a library twice


class LeaveOut(StrEnum):
    """What a library's recording must not share with the one being named, in a fair test."""

    ARTIST = "artist"
    COMPOSITION = "composition"


@dataclass(frozen=True, eq=False)
class Library(Shown):
    """`ragas` has the catalogue's raga for each label, or None."""

    performances: tuple[Performance, ...]
    labels: tuple[str, ...]
    profiles: np.ndarray
    likeness: np.ndarray
    ragas: Mapping[str, Raga | None]


@dataclass(frozen=True)
class Candidate:
    """`chance` ranks it. `share` is its part of the mixture. `likeness`, 0 to 1, is that of its `nearest` recording."""

    raga: str
    share: float
    likeness: float
    nearest: Performance
    chance: float


@dataclass(frozen=True, eq=False)
class Naming(Shown):
    """`candidates` are best first. `moves` are those that most favour the first over the second.

    `absent` is the chance that the raga is not in the library.
    """

    performance: Performance
    candidates: tuple[Candidate, ...]
    moves: tuple[Move, ...]
    absent: float

    @property
    def raga(self) -> str:
        """The library's nearest, even when the answer is `none_of_these`."""
        return self.candidates[0].raga

    @property
    def none_of_these(self) -> bool:
        return self.absent >= ABSENT_CHANCE

    @property
    def sure(self) -> bool:
        first, *others = self.candidates
        return bool(others) and first.chance >= SURE_CHANCE and sung_s(self.performance) >= SURE_SUNG_S


def build_library(performances: Sequence[Performance], *, progress: Progress = silent) -> Library:
    """Takes those that have a raga label and some singing."""
    check_performances(performances)
    usable, profiles = [], []
    for performance in tracked(performances, progress):
        if performance.raga_label and sung_s(performance):
            usable.append(performance)
            profiles.append(movement_profile(find_movement(sung_cents(performance))))
    if not usable:
        raise RagaStudioError("The library has no sung recording with a raga. Give some of its recordings their ragas.")
    stacked, labels = np.array(profiles), raga_labels(usable)
    ragas = {label: _in_catalogue(one) for label, one in dict(zip(labels, usable, strict=True)).items()}
    return Library(tuple(usable), tuple(labels), stacked, stacked @ stacked.T, ragas)


def name_raga(performance: Performance, library: Library, *, leave_out: Collection[LeaveOut] = ()) -> Naming:
    """A recording is never named from itself, so a library can be tested on its own recordings."""
    check_sung(performance)
    kept = np.flatnonzero([not _related(performance, known, leave_out) for known in library.performances])
    if not len(kept):
        raise RagaStudioError(f"The library has no other recording to name {performance.name} from.")
    movement, habits = find_movement(sung_cents(performance)), find_habits(sung_cents(performance))
    likeness = (library.profiles @ movement_profile(movement))[kept]
    weights = mixture(library.likeness[np.ix_(kept, kept)], likeness)

    labels = np.array(library.labels, dtype=object)[kept]
    names = list(dict.fromkeys(labels))
    members = [np.flatnonzero(labels == name) for name in names]
    nearest = [own[likeness[own].argmax()] for own in members]
    ragas = [library.ragas[name] for name in names]
    shares = np.array([weights[own].sum() for own in members])
    fits, odds = catalogue_cues(ragas, habits, judges())
    numbers = fitted("raga_naming")["library"]
    scores = numbers["share"] * shares + numbers["fit"] * fits
    order = np.lexsort((-likeness[nearest], -scores))
    first = order[0]
    cues = absence_cues(likeness[nearest[first]], shares[first], habits.sung_s, odds[first])
    absent = float(np.exp(-np.logaddexp(0, -cues @ numbers["absent" if ragas[first] else "absent_uncatalogued"])))
    chances = (1 - absent) * np.exp(scores - np.logaddexp.reduce(scores))
    candidates = [
        Candidate(
            names[at],
            float(shares[at]),
            float(likeness[nearest[at]]),
            library.performances[kept[nearest[at]]],
            float(chances[at]),
        )
        for at in order
    ]

    moves: list[Move] = []
    if len(candidates) > 1:
        first, second = (_move_density(library.profiles[kept[labels == one.raga]]) for one in candidates[:2])
        svaras = candidates[0].nearest.melody.raga.semitones
        moves = movement.moves.telling(movement.moves.favour(first, second), svaras, count=3)
    return Naming(performance, tuple(candidates), tuple(moves), absent)


def mixture(products: np.ndarray, likeness: np.ndarray) -> np.ndarray:
    """Weights that sum to 1: least squares over the long profiles, solved in the small space of their products."""
    from scipy.optimize import nnls

    root = np.linalg.cholesky(products + _RIDGE * np.eye(len(likeness)))
    weights, _ = nnls(root.T, np.linalg.solve(root, likeness))
    return weights / max(weights.sum(), 1e-12)


def catalogue_cues(
    ragas: Sequence[Raga | None], habits: Habits, every: Mapping[Tradition, Judge]
) -> tuple[np.ndarray, np.ndarray]:
    """How well each fits, and the log of its chance in its tradition. One not in the catalogue fits like the best."""
    fits, odds = np.full((2, len(ragas)), np.nan)
    for tradition in {raga.tradition for raga in ragas if raga}:
        judge = every[tradition]
        fit, scores = judge.fits(habits), judge.scores(habits)
        total, places = np.logaddexp.reduce(scores), {raga: at for at, raga in enumerate(judge.ragas)}
        for index, raga in enumerate(ragas):
            if raga is not None and (at := places.get(raga)) is not None:
                fits[index], odds[index] = fit[at] - total, max(scores[at] - total, _LEAST_LOG_CHANCE)
    return np.nan_to_num(fits, nan=max(fits[np.isfinite(fits)], default=0.0)), np.nan_to_num(odds)


def absence_cues(likeness: float, share: float, sung_s: float, log_chance: float) -> np.ndarray:
    """Of the first candidate. A short recording is less like anything, so its length is a cue too."""
    return np.array([1, likeness, share, sung_s / (sung_s + HALF_TELLING_S), log_chance])


def _in_catalogue(performance: Performance) -> Raga | None:
    try:
        found = find_ragas(performance.raga_label, performance.tradition)
    except RagaStudioError:
        return None
    return performance.melody.raga if performance.melody.raga in found else found[0]


def blind_spots(performances: Sequence[Performance], leave_out: Collection[LeaveOut]) -> list[str]:
    """Warnings of the recordings that do not say what was to be kept apart."""
    every = {one.source or one: one for one in performances}.values()
    return [
        f"No {field} is given for {blank} of {len(every)} recordings, so one may be named from its own {field}."
        for field in leave_out
        if (blank := sum(not plain_name(getattr(one, field)) for one in every))
    ]


def _related(performance: Performance, known: Performance, leave_out: Collection[LeaveOut]) -> bool:
    shared = (plain_name(getattr(performance, field)) for field in leave_out)
    if any(mine and mine == plain_name(getattr(known, field)) for mine, field in zip(shared, leave_out, strict=True)):
        return True
    return performance.same_as(known)


def movement_profile(movement: Movement) -> np.ndarray:
    """Square roots of shares, so that the product of two profiles is their Bhattacharyya coefficient."""
    return np.sqrt(np.r_[(1 - SURFACE_WEIGHT) * movement.moves.density(), SURFACE_WEIGHT * movement.surface.density()])


def _move_density(profiles: np.ndarray) -> np.ndarray:
    return np.mean(profiles[:, : MOVE_BINS**3] ** 2, axis=0) / (1 - SURFACE_WEIGHT)
