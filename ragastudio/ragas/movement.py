"""How a melody moves, counted so that ragas with the same svaras can be told apart.

A landmark is a held svara or a point where the voice turns, and a move is three landmarks in a row. Moves describe
gamakas and phrases whatever their speed. The surface (Gulati et al.'s time-delayed melody surface) pairs each pitch
with the one a moment later, and so describes where the voice dwells. Both are folded into one octave.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ragastudio.contour.frames import runs_of, within_octave
from ragastudio.intonation.peaks import folded_peaks, ganguli_rao_stays, sung_sa_cents
from ragastudio.model import HOP_S, Span, frame_at
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script

TURN_CENTS = 40
BREATH_S = 0.5
MOVE_BINS, MOVE_BLUR_CENTS = 24, 35
SURFACE_BINS, SURFACE_BLUR_CENTS, SURFACE_DELAY_S = 60, 20, 0.3
SURFACE_WEIGHT = 0.25  # beside the moves, wherever the two are combined
UNSEEN_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Moves:
    """Moves, or pairs of pitches, a row each. `frames` and `cents` have a column for each of their points."""

    frames: np.ndarray
    cents: np.ndarray
    bins: int
    blur_cents: float

    def cells(self) -> np.ndarray:
        """Where each falls in `density`."""
        steps = np.rint(self.cents * self.bins / 1200).astype(np.int64) % self.bins
        return np.ravel_multi_index(tuple(steps.T), (self.bins,) * steps.shape[1])

    def density(self) -> np.ndarray:
        """Their blurred histogram, flattened. It sums to 1, or to 0 if there are none."""
        shape = (self.bins,) * self.cents.shape[1]
        counts = np.bincount(self.cells(), minlength=np.prod(shape)).reshape(shape).astype(np.float64)
        steps = np.arange(self.bins) * 1200 / self.bins
        blur = np.exp(-0.5 * ((within_octave(steps[:, None] - steps)) / self.blur_cents) ** 2)
        for _ in shape:
            counts = np.tensordot(counts, blur, axes=(0, 0))
        return counts.ravel() / max(counts.sum(), 1)

    def favour(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """For each, the log of how much likelier it is under the density `one` than under `other`."""
        cells, unseen = self.cells(), UNSEEN_SHARE / len(one)
        return np.log((one[cells] + unseen) / (other[cells] + unseen))

    def telling(self, weights: np.ndarray, svaras: Collection[int], count: int) -> list["Move"]:
        """The sequences of `svaras` (semitones, 0 to 11) whose rows add up to the most weight, if that is positive."""
        grid = np.array([semitone for semitone in range(-24, 48) if semitone % 12 in svaras])
        semitones = grid[np.searchsorted(50 * (grid[1:] + grid[:-1]), self.cents)]
        weights = weights * (np.ptp(semitones, axis=1) > 0)
        _, kinds = np.unique(semitones % 12, axis=0, return_inverse=True)
        totals = np.bincount(kinds, weights)
        moves = []
        for kind in [kind for kind in np.argsort(-totals)[:count] if totals[kind] > 0]:
            rows = np.flatnonzero((kinds == kind) & (weights != 0))
            best = rows[weights[rows].argmax()]
            example = Span(float(self.frames[best, 0] * HOP_S), float(self.frames[best, -1] * HOP_S))
            moves.append(Move(tuple(semitones[best].tolist()), len(rows), example))
        return moves


@dataclass(frozen=True)
class Move(Shown):
    """A sequence of svaras, how often it was sung, and where to hear it."""

    semitones: tuple[int, ...]
    count: int
    example: Span

    def sargam(self, raga: Raga, script: Script = Script.LATIN) -> str:
        return " ".join(raga.svara_name(semitone, script) for semitone, _ in groupby(self.semitones))


@dataclass(frozen=True, eq=False)
class Movement:
    moves: Moves
    surface: Moves


def find_movement(cents: np.ndarray) -> Movement:
    cents = cents - sung_sa_cents(cents)
    return Movement(find_moves(cents), _surface(cents))


def _surface(cents: np.ndarray) -> Moves:
    delay = frame_at(SURFACE_DELAY_S)
    now = np.flatnonzero(np.isfinite(cents[:-delay] + cents[delay:]))
    frames = np.column_stack([now, now + delay])
    return Moves(frames, cents[frames], SURFACE_BINS, SURFACE_BLUR_CENTS)


def find_moves(cents: np.ndarray) -> Moves:
    frames, pitches = _landmarks(cents)
    silent_before = np.cumsum(np.isnan(cents))[frames]
    joined = np.diff(silent_before) < frame_at(BREATH_S)
    points = np.flatnonzero(joined[:-1] & joined[1:])[:, None] + np.arange(3)
    return Moves(frames[points], pitches[points], MOVE_BINS, MOVE_BLUR_CENTS)


def _landmarks(cents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their frames and pitches, in order. Neighbours differ by more than `TURN_CENTS`."""
    level, held = cents.copy(), np.zeros(len(cents), dtype=bool)
    for start, stop, _ in ganguli_rao_stays(cents, folded_peaks(cents)):
        level[start:stop], held[start:stop] = np.nanmean(cents[start:stop]), True
    sung = np.flatnonzero(np.isfinite(level))
    starts, stops = runs_of(level[sung])
    frames = sung[(starts + stops) // 2]
    if len(frames) < 3:
        return frames, level[frames]
    steps = np.diff(level[frames], prepend=np.nan, append=np.nan)
    beside_pause = np.diff(sung[starts] - starts, prepend=0, append=0) > 0
    frames = frames[~(steps[:-1] * steps[1:] > 0) | held[frames] | beside_pause[:-1] | beside_pause[1:]]

    kept: list[int] = []
    last, heading, settled = np.inf, 0.0, True
    for frame, pitch, is_held in zip(frames.tolist(), level[frames].tolist(), held[frames].tolist(), strict=True):
        step = pitch - last
        if (step * heading > 0 and not settled) or (is_held and not settled and abs(step) <= TURN_CENTS):
            kept[-1] = frame
        elif abs(step) > TURN_CENTS:
            heading = step if kept else 0.0
            kept.append(frame)
        else:
            continue
        last, settled = pitch, is_held
    return np.array(kept, dtype=np.int64), level[kept]
