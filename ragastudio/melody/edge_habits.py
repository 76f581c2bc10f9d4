"""Learns from a tier's rough marks how their maker marks: how carefully, and where beside the melody's cues.

Each habit is a few alternatives. Every edge is judged by what all the others say of them.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ragastudio.melody.edge_beliefs import Belief
from ragastudio.melody.frames import blurred

# Care: errors fill the reach, or fall away within these shares of it, gently (power 2) or sharply.
_NARROWER_ERRORS = ((0.6, 2), (0.5, 4), (0.24, 2))
_CARE_CHANCES = np.array([0.9, 0.05, 0.025, 0.025])
# Looseness: the edges meant lie on the cues, or only about them.
_LOOSE_STEPS = 8
# Room: some leave a lead-in before the voice and others cut into it. It is kept small, since marks that are all too
# wide look the same.
_ROOM_STEPS = np.arange(-4, 5, 2)
_ROOM_CHANCES = np.exp(-0.5 * (_ROOM_STEPS / 2.5) ** 2)


def learn_habits(beliefs: Sequence[Belief]) -> None:
    """Sets the `habit` of each movable edge. They must have listened, and have one reach."""
    tiers = defaultdict(list)
    for belief in beliefs:
        if belief.movable:
            tiers[belief.mark.tier].append(belief)
    for tier in tiers.values():
        _learn(tier)


def _learn(beliefs: list[Belief]) -> None:
    """Axes: `e` edge, `c` care, `l` looseness, `r` room, `p` place. Starts and ends each have their own room."""
    errors, places = _errors(beliefs[0]), np.array([_places(belief) for belief in beliefs])
    fits = np.log(np.einsum("cp,elrp->eclr", errors, places))
    is_end = np.array([belief.is_end for belief in beliefs])
    starts, ends = (fits[side].sum(axis=0) + np.log(_ROOM_CHANCES) for side in (~is_end, is_end))
    for belief, own_fit, own_places in zip(beliefs, fits, places, strict=True):
        same, other = (ends, starts) if belief.is_end else (starts, ends)
        fit = same - own_fit + np.logaddexp.reduce(other, axis=2, keepdims=True)
        chances = np.exp(fit - fit.max()) * _CARE_CHANCES[:, None, None]
        expected = np.einsum("clr,cp,lrp->p", chances, errors, own_places)
        belief.habit = expected / (errors[0] * own_places[0, len(_ROOM_STEPS) // 2])


def _errors(belief: Belief) -> np.ndarray:
    """For each degree of care, the chance that the edge meant is at each offset from the rough one."""
    shares = np.abs(belief.offsets_s) / belief.reach_s
    errors = np.array([belief.roughness, *(np.exp(-((shares / width) ** power)) for width, power in _NARROWER_ERRORS)])
    return errors / errors.sum(axis=1, keepdims=True)


def _places(belief: Belief) -> np.ndarray:
    """For each looseness and room, the odds of an edge at each offset."""
    odds = np.exp(belief.surroundings)
    margin = (len(odds) - len(belief.offsets_s)) // 2
    steps = margin + np.arange(len(belief.offsets_s)) - _ROOM_STEPS[:, None]
    return np.array([odds[steps], blurred(odds, _LOOSE_STEPS)[steps]])
