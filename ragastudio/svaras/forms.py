"""The ways that each svara of a raga may sound, and how likely one is to follow another.

Costs are negative logarithms of likelihoods. Nothing here is particular to any one raga.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import scale_semitones
from ragastudio.theory.svara import Tradition

OCTAVES = range(-3, 4)

_IN_TUNE_CENTS = 30.0
_STRAY_CENTS = 300.0  # How far ornaments and glides take the voice from the svara that they belong to.
_STRAY_AT_REST, _STRAY_IN_MOTION = 0.03, 0.6
_ANCHOR_CENTS, _OVERSHOOT_CENTS = 40.0, 50.0
_SHARE_AT_LOWER, _SHARE_AT_UPPER = 0.28, 0.12  # An oscillation dwells on its neighbours, mostly the lower.
_RESTFUL = (2, 4, 5, 9)  # R2, G3, M1 and D2 are mostly sung plain, and are what the others oscillate upon.
_RESTFUL_COST = 0.7

# Hindustani singers touch many more pitches, as kan and murki, than they would write.
_CHANGE_COST, _CHANGE_COST_WITHOUT_GAMAKAS, _SAME_SVARA_COST = 4.0, 7.0, 0.8
_UNUSUAL_MOVE_COST, _LEAP_COST, _WIDEST_LEAP = 1.5, 3.0, 3


@dataclass(frozen=True, eq=False)
class Forms:
    """One entry a form. A svara has a plain form and, in Carnatic music, may have an oscillating one.

    An oscillation runs from `lower` to `upper`, the svara's neighbours. `changes[a, b]` is the cost of going on from
    form `a` to form `b`. `passed[a, b]` is the svara that the raga puts between them, where it does not allow the skip.
    """

    semitones: np.ndarray
    oscillates: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    changes: np.ndarray
    passed: dict[tuple[int, int], int]

    def costs(self, chosen: np.ndarray, cents: np.ndarray, motion: np.ndarray) -> np.ndarray:
        """A row for each frame and a column for each chosen form. `motion` runs from 0, at rest, to 1."""
        cents, motion, semitones = cents[:, None], motion[:, None], self.semitones[chosen]
        oscillates, lower, upper = self.oscillates[chosen], 100 * self.lower[chosen], 100 * self.upper[chosen]
        away = cents - 100 * semitones
        top = upper + _OVERSHOOT_CENTS
        between = (1 + np.tanh((cents - lower) / 40)) * (1 + np.tanh((top - cents) / 40)) / (4 * (top - lower))
        swinging = (
            (1 - _SHARE_AT_LOWER - _SHARE_AT_UPPER) * between
            + _SHARE_AT_LOWER * _bell(cents - lower, _ANCHOR_CENTS)
            + _SHARE_AT_UPPER * _bell(cents - upper, _ANCHOR_CENTS)
        )
        strays = _STRAY_AT_REST + _STRAY_IN_MOTION * motion * np.where(oscillates, 0.5, 1.0)
        likelihood = (1 - strays) * np.where(oscillates, swinging, _bell(away, _IN_TUNE_CENTS))
        likelihood += strays * np.exp(-np.abs(away) / _STRAY_CENTS) / (2 * _STRAY_CENTS)
        return _RESTFUL_COST * (oscillates & np.isin(semitones % 12, _RESTFUL)) - np.log(likelihood)


@lru_cache(maxsize=16)
def forms_of(raga: Raga) -> Forms:
    letters = {
        12 * octave + position: (octave, name[0].upper())
        for octave in OCTAVES
        for position, name in zip(raga.semitones, raga.svaras, strict=True)
    }
    scale = sorted(letters)
    # Two varieties of one letter are one degree of the scale.
    degrees = dict(zip(scale, np.cumsum([0, *(letters[a] != letters[b] for a, b in pairwise(scale))]), strict=True))
    gamakas = raga.tradition is Tradition.CARNATIC and bool(raga.name)
    rows = [(semitone, False, semitone, semitone) for semitone in scale]
    for semitone in scale if gamakas else ():
        below = [other for other in scale if degrees[other] < degrees[semitone]]
        above = [other for other in scale if degrees[other] > degrees[semitone]]
        if semitone % 12 not in (0, 7) and below and above:
            rows.append((semitone, True, below[-1], above[0]))
    semitones, oscillates, lower, upper = map(np.array, zip(*rows, strict=True))

    degree = np.array([degrees[semitone] for semitone in semitones])
    steps = degree - degree[:, None]
    moves = _usual_moves(raga, letters)
    usual = np.array([[(letters[a], letters[b]) in moves for b in semitones] for a in semitones])
    if not moves:
        usual = np.abs(steps) == 1
    unusual = _UNUSUAL_MOVE_COST + _LEAP_COST * np.clip(np.abs(steps) - 1, 0, _WIDEST_LEAP)
    changes = np.where(usual | (steps == 0), 0.0, unusual)
    changes += _CHANGE_COST if gamakas else _CHANGE_COST_WITHOUT_GAMAKAS
    changes[semitones == semitones[:, None]] = _SAME_SVARA_COST
    np.fill_diagonal(changes, 0.0)

    passed = {}
    for a, b in zip(*np.nonzero((np.abs(steps) == 2) & ~usual & gamakas & bool(moves)), strict=True):
        between = [semitone for semitone in scale if 2 * degrees[semitone] == degree[a] + degree[b]]
        first, middle, last = letters[semitones[a]], letters[between[0]], letters[semitones[b]]
        if between[0] % 12 not in (0, 7) and {(first, middle), (middle, last)} <= moves:
            passed[int(semitones[a]), int(semitones[b])] = between[-1 if steps[a, b] > 0 else 0]
    return Forms(semitones, oscillates, lower, upper, changes, passed)


def _usual_moves(raga: Raga, letters: dict[int, tuple[int, str]]) -> set[tuple[tuple[int, str], tuple[int, str]]]:
    """The steps of the ascent and descent, in every octave, whatever the variety of each svara."""
    return {
        (letters[a + 12 * octave], letters[b + 12 * octave])
        for line in (raga.ascent, raga.descent)
        for a, b in pairwise(scale_semitones(line, raga.tradition))
        for octave in OCTAVES
        if a + 12 * octave in letters and b + 12 * octave in letters
    }


def _bell(cents: np.ndarray, spread_cents: float) -> np.ndarray:
    return np.exp(-0.5 * (cents / spread_cents) ** 2) / (spread_cents * np.sqrt(2 * np.pi))
