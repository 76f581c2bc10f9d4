"""Adapts the model to one raga and school, from svaras that are known: it learns new last weights for each svara."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import moving_sum, runs
from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, TierKind, frame_at
from ragastudio.svaras import network
from ragastudio.svaras.hearing import units_in_blocks
from ragastudio.svaras.keys import DEPARTS
from ragastudio.svaras.model import SvaraModel
from ragastudio.svaras.network import REACH_STEPS, STEP_FRAMES, SUNG, log_shares
from ragastudio.svaras.scale import place_of
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam

_MOST_STEPS = 6000
_STIFFNESS = 60.0  # The pull toward the shipped model, which a few corrections bend only a little.
_ROUNDS = 25


class KnownStretch(NamedTuple):
    """A stretch of melody, and for each of its steps the position that is sung, or -1 where that is not known."""

    cents: np.ndarray
    positions: np.ndarray


def teaches(mark: Mark) -> bool:
    return mark.kind is TierKind.SVARAS and mark.confirmed and DEPARTS not in mark.extra


def known_positions(marks: Sequence[Mark], raga: Raga, first_frame: int, steps: int) -> np.ndarray:
    """For each step from that frame on, the position that a person's svara gives, or -1."""
    positions = np.full(steps, -1)
    for mark in filter(teaches, marks):
        start, stop = (max(0, round((frame_at(time_s) - first_frame) / STEP_FRAMES)) for time_s in mark.span)
        positions[start:stop] = _position(mark.label, raga)
    return positions


def lessons_in(melody: Melody, marks: Sequence[Mark], raga: Raga) -> list[KnownStretch]:
    """The stretches of this melody, in this raga, that have a person's svaras."""
    lessons = []
    for piece in melody.throughout:
        if piece.raga == raga:
            cents = melody.between(*piece.span)
            positions = known_positions(marks, raga, frame_at(piece.start_s), -(-len(cents) // STEP_FRAMES))
            for start, stop in zip(*runs(moving_sum(positions >= 0, REACH_STEPS) > 0), strict=True):
                lessons.append(KnownStretch(cents[STEP_FRAMES * start : STEP_FRAMES * stop], positions[start:stop]))
    return lessons


def habits_of(lessons: Iterable[KnownStretch], raga: Raga, model: SvaraModel) -> np.ndarray | None:
    """A row for each of the twelve positions: what to add to the weights of the hidden units, and to the bias."""
    own, places = np.array(raga.semitones), [place_of(raga, position) for position in raga.semitones]
    taught = [
        (cents, positions, np.isin(positions, own) & np.isfinite(cents[::STEP_FRAMES])) for cents, positions in lessons
    ]
    if not (count := sum(known.sum() for *_, known in taught)):
        return None
    from scipy.optimize import minimize

    stride, heard, answers = -(-count // _MOST_STEPS), [], []
    for cents, positions, known in (lesson for lesson in taught if lesson[-1].any()):
        for at, units in units_in_blocks(model, network.steps_of(cents), places):
            chosen = np.flatnonzero(known[at : at + len(units)])[::stride]
            heard.append(units[chosen])
            answers.append(positions[at + chosen])
    units, right = np.concatenate(heard), np.concatenate(answers)[:, None] == own
    shipped = network.outputs(model.weights, units)[..., SUNG]
    inputs = np.concatenate([units, np.ones_like(units[..., :1])], axis=2).transpose(1, 0, 2).copy()

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        logs = log_shares(shipped + (inputs @ flat.reshape(len(own), -1, 1).astype(np.float32))[..., 0].T)
        slope = ((np.exp(logs) - right).T[:, None] @ inputs).ravel()
        return float(_STIFFNESS * flat @ flat / 2 - logs[right].sum(dtype=float)), _STIFFNESS * flat + slope

    habits = np.zeros((12, inputs.shape[2]), np.float32)
    best = minimize(loss, np.zeros(habits[own].size), jac=True, method="L-BFGS-B", options={"maxiter": _ROUNDS})
    habits[own] = best.x.reshape(len(own), -1)
    return habits


@lru_cache(maxsize=512)
def _position(label: str, raga: Raga) -> int:
    """A label that is not one svara teaches nothing. Some corpora mark the octave with `^` and `_`."""
    try:
        svaras = parse_sargam(label.strip("^_ "), raga)
    except RagaStudioError:
        return -1
    return svaras[0].semitone % 12 if len(svaras) == 1 else -1
