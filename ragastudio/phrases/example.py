"""A sung instance of a phrase, lifted out of its recording so that it can be compared with any other."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Mark, Melody

SHORTEST_S = 0.2
LONGEST_S = 60.0
LEAST_SUNG_S = 0.1


@dataclass(frozen=True, eq=False)
class Example:
    """`cents` are above its own singer's Sa, a frame every 10 ms, with NaN for silence."""

    label: str
    cents: np.ndarray

    @property
    def duration_s(self) -> float:
        return len(self.cents) * HOP_S


def fault_of(melody: Melody, mark: Mark) -> str:
    """Why this mark cannot stand for a phrase, or nothing if it can."""
    cents = melody.between(mark.start_s, mark.end_s)
    where = f"{mark.start_s:.2f}–{mark.end_s:.2f} s" + (f" of {melody.name}" if melody.name else "")
    if mark.duration_s < SHORTEST_S - 1e-6:
        return f"The stretch at {where} is too short to compare: a phrase needs at least {SHORTEST_S:g} s."
    if mark.duration_s > LONGEST_S:
        return f"The stretch at {where} is too long to compare: a phrase may last at most {LONGEST_S:g} s."
    if np.isfinite(cents).sum() * HOP_S < LEAST_SUNG_S:
        return f"The stretch at {where} is silent: there is no melody to compare."
    return ""


def example_of(melody: Melody, mark: Mark) -> Example:
    melody.check_inside(mark.start_s, mark.end_s)
    if fault := fault_of(melody, mark):
        raise RagaStudioError(fault)
    return Example(mark.label, melody.between(mark.start_s, mark.end_s).copy())


def by_label(examples: Iterable[Example]) -> dict[str, list[Example]]:
    phrases: dict[str, list[Example]] = {}
    for example in examples:
        phrases.setdefault(example.label, []).append(example)
    return phrases
