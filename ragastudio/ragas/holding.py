"""How a raga holds each svara: how high, and for how long. Allied ragas may differ in nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragastudio.intonation.peaks import folded_peaks, ganguli_rao_stays, sung_sa_cents
from ragastudio.model import HOP_S

SHORTEST_HOLD_S = 0.12
FEWEST_HOLDS = 8
# In cents and in log seconds. Singers differ by this much, however alike the examples happen to be.
LEAST_SPREAD = (8.0, 0.5)


@dataclass(frozen=True, eq=False)
class Holds:
    """A row each: its middle frame, its semitone (0 to 11), and as `manner` its cents off that and log seconds."""

    frames: np.ndarray
    semitones: np.ndarray
    manner: np.ndarray


@dataclass(frozen=True, eq=False)
class Habit:
    """The middle and the spread of `Holds.manner`, by semitone. NaN for a svara that is seldom held."""

    middle: np.ndarray
    spread: np.ndarray


def find_holds(cents: np.ndarray) -> Holds:
    cents = cents - sung_sa_cents(cents)
    found = ganguli_rao_stays(cents, folded_peaks(cents), least_s=SHORTEST_HOLD_S)
    starts, stops, semitones = np.array(found, dtype=np.int64).reshape(-1, 3).T
    totals, counts = np.r_[0, np.nancumsum(cents, dtype=np.float64)], np.r_[0, np.cumsum(np.isfinite(cents))]
    off = (totals[stops] - totals[starts]) / (counts[stops] - counts[starts]) - 100 * semitones
    return Holds((starts + stops) // 2, semitones % 12, np.column_stack([off, np.log((stops - starts) * HOP_S)]))


def habit_of(examples: Sequence[Holds]) -> Habit:
    semitones, manner = (np.concatenate([getattr(one, name) for one in examples]) for name in ("semitones", "manner"))
    middle, spread = np.full((2, 12, 2), np.nan)
    for semitone in range(12):
        if len(own := manner[semitones == semitone]) >= FEWEST_HOLDS:
            middle[semitone], spread[semitone] = own.mean(axis=0), np.maximum(own.std(axis=0), LEAST_SPREAD)
    return Habit(middle, spread)


def favour_holds(holds: Holds, one: Habit, other: Habit) -> np.ndarray:
    """The log of how much likelier each hold's height and length (two columns) are under `one` than under `other`."""
    spread = (one.spread + other.spread)[holds.semitones] / 2
    near_one, near_other = (((holds.manner - habit.middle[holds.semitones]) / spread) ** 2 for habit in (one, other))
    return np.nan_to_num((near_other - near_one) / 2)
