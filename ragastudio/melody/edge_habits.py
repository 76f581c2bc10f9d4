"""Learns from a tier's rough marks how their maker marks: how carefully, and where beside the melody's cues.

Each habit is a few alternatives. Every edge is judged by what all the others say of them.
"""

from collections import defaultdict

import numpy as np

from ragastudio.contour.frames import blurred
from ragastudio.melody.edge_beliefs import Beliefs

_FEWEST_EDGES, _PEAK_STEPS = 6, 15

# Care: errors fill the reach, or fall away within these shares of it, gently (power 2) or sharply.
_NARROWER_ERRORS = ((0.6, 2), (0.5, 4), (0.24, 2))
# Bias: narrow errors may all lie to one side, by these shares of the reach, as when every mark is drawn too wide.
_BIASES = np.array([0, -0.65, -0.5, -0.35, 0.35, 0.5, 0.65])
_BIAS_CHANCE = 0.05
# Looseness: the edges meant lie on the cues, or only about them.
_LOOSE_STEPS = 8
# A row for each care, and a column for each looseness. Loose marks cannot be known to be careful.
_CARE_CHANCES = np.array([[0.9, 0.9], [0.05, 0], [0.025, 0], [0.025, 0]])
# Room: some leave a lead-in before the voice and others cut into it. More than this is taken for bias.
_ROOM_STEPS = np.arange(-4, 5, 2)
_NO_ROOM = len(_ROOM_STEPS) // 2
_ROOM_CHANCES = np.exp(-0.5 * (_ROOM_STEPS / 2.5) ** 2)


def learn_habits(beliefs: Beliefs) -> None:
    """Sets the `habit` of each movable edge. They must have listened."""
    tiers = defaultdict(list)
    for row, edge in enumerate(beliefs.edges):
        if edge.movable:
            tiers[edge.mark.tier].append(row)
    for rows in tiers.values():
        if len(rows) >= _FEWEST_EDGES:
            _learn(beliefs, rows)


def _learn(beliefs: Beliefs, rows: list[int]) -> None:
    """Axes: `e` edge, `c` care, `l` looseness, `b` bias, `r` room, `p` place. Starts and ends differ in `b` and `r`."""
    errors, surroundings, is_end = _errors(beliefs), beliefs.surroundings[rows], beliefs.is_end[rows]
    # Habits are judged by the cues' peaks alone. A level stretch, such as a long silence, would pass for a bias.
    peaks = [_places(beliefs, scores) for scores in surroundings - blurred(surroundings, _PEAK_STEPS)]
    fits = np.log(np.einsum("cbp,elrp->eclbr", errors, np.array(peaks)))
    # Bias and room look alike, so a side has one or the other.
    usual = np.full((len(_BIASES), len(_ROOM_STEPS)), -np.inf)
    usual[0], usual[1:, _NO_ROOM] = np.log(_ROOM_CHANCES), np.log(_BIAS_CHANCE)
    starts, ends = (fits[side].sum(axis=0) + usual for side in (~is_end, is_end))
    for row, own_fit in zip(rows, fits, strict=True):
        same, other = (ends, starts) if beliefs.is_end[row] else (starts, ends)
        fit = same - own_fit + np.logaddexp.reduce(other, axis=(2, 3), keepdims=True)
        fit[_CARE_CHANCES == 0] = -np.inf
        chances = np.exp(fit - fit.max()) * _CARE_CHANCES[:, :, None, None]
        places = _places(beliefs, beliefs.surroundings[row])
        expected = np.einsum("clbr,cbp,lrp->p", chances, errors, places)
        beliefs.habit[row] = expected / (errors[0, 0] * places[0, _NO_ROOM])


def _errors(beliefs: Beliefs) -> np.ndarray:
    """For each care and bias, the chance that the edge meant is at each offset from the rough one."""
    shares = np.abs(beliefs.offsets_s / beliefs.reach_s - _BIASES[:, None])
    narrower = [np.exp(-((shares / width) ** power)) for width, power in _NARROWER_ERRORS]
    errors = np.array([np.broadcast_to(beliefs.roughness, shares.shape), *narrower])
    return errors / errors.sum(axis=2, keepdims=True)


def _places(beliefs: Beliefs, scores: np.ndarray) -> np.ndarray:
    """For each looseness and room, the odds of an edge at each offset."""
    odds = np.exp(scores)
    margin = (len(odds) - len(beliefs.offsets_s)) // 2
    steps = margin + np.arange(len(beliefs.offsets_s)) - _ROOM_STEPS[:, None]
    return np.array([odds[steps], blurred(odds, _LOOSE_STEPS)[steps]])
