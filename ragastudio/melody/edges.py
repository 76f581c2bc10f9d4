"""Moves the rough edges of marks to where a musician would put them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.melody.cuts import Cuts, cut_points
from ragastudio.model import Mark, Melody
from ragastudio.progress import Progress, silent

VERSION = 1
REACTION_S = 0.2


class EdgeMethod(StrEnum):
    AUTO = "auto"
    RAO = "rao"


@dataclass(frozen=True)
class EdgeSettings:
    """`reach_s` is how far an edge may move. `reaction_s` is how late the marks are: `REACTION_S` if made by ear."""

    method: EdgeMethod = EdgeMethod.AUTO
    reach_s: float = 0.45
    reaction_s: float = 0.0
    leave_out_final_held: bool = False


@dataclass(frozen=True)
class Edge:
    """`candidates_s` are the places that it could go, best first, and `reasons` says why for each."""

    time_s: float
    rough_s: float
    reason: str
    candidates_s: tuple[float, ...] = ()
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class Refinement:
    mark: Mark
    start: Edge
    end: Edge


def refine_marks(
    melody: Melody,
    marks: Sequence[Mark],
    *,
    settings: EdgeSettings = EdgeSettings(),
    context: Sequence[Mark] = (),
    audio: Audio | None = None,
    progress: Progress = silent,
) -> list[Refinement]:
    refined = []
    for index, mark in enumerate(marks):
        melody.check_inside(*mark.span)
        starts, ends = cut_points(melody, mark.start_s - 2, mark.end_s + 2)
        reach_s = min(settings.reach_s, mark.duration_s / 2)
        start, end = (
            _edge(starts, mark.start_s, mark.start_exact, reach_s),
            _edge(ends, mark.end_s, mark.end_exact, reach_s),
        )
        refined.append(Refinement(replace(mark, start_s=start.time_s, end_s=end.time_s), start, end))
        progress((index + 1) / len(marks))
    return refined


def _edge(cuts: Cuts, rough_s: float, exact: bool, reach_s: float) -> Edge:
    near = np.flatnonzero(np.abs(cuts.times_s - rough_s) < reach_s)
    if exact or not len(near):
        return Edge(rough_s, rough_s, "placed exactly" if exact else "nothing here to settle on")
    times_s = tuple(cuts.times_s[near[np.argsort(-cuts.strengths[near])]].tolist())
    reason = "at a pause or held svara"
    return Edge(times_s[0], rough_s, reason, times_s, (reason,) * len(times_s))
