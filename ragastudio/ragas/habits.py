"""What a melody does, counted once, so that any raga can be tried on it and on any Sa."""

from dataclasses import dataclass, replace

import numpy as np

from ragastudio.contour.frames import blurred, runs_of, smoothed
from ragastudio.contour.held import steady_frames
from ragastudio.intonation.peaks import sung_sa_cents
from ragastudio.model import HOP_S, frame_at
from ragastudio.ragas.movement import MOVE_BINS, MOVE_BLUR_CENTS, Moves, find_moves

BINS = 60
BIN_CENTS = 1200 // BINS
PITCH_BLUR_CENTS, TURN_BLUR_CENTS = 13, 21
STEADY_FRAMES, STEADY_CENTS = 9, 30
TOUCH_S, TOUCH_CENTS, WIDEST_STEP = 0.08, 35, 7


@dataclass(frozen=True, eq=False)
class Habits:
    """Counts for each cent of the octave: of all frames, steady frames, and the tops and bottoms of turns.

    `touched` has the svaras that the voice settles on, however briefly, three in a row.
    """

    pitches: np.ndarray
    steady: np.ndarray
    tops: np.ndarray
    bottoms: np.ndarray
    touched: Moves

    @property
    def sung_s(self) -> float:
        return float(self.pitches.sum()) * HOP_S

    def from_sa(self, cents: float) -> "Habits":
        """The same singing, if Sa were so much higher."""
        counts = (np.roll(each, -round(cents)) for each in (self.pitches, self.steady, self.tops, self.bottoms))
        pitches, steady, tops, bottoms = counts
        touched = replace(self.touched, cents=self.touched.cents - 100 * round(cents / 100))
        return Habits(pitches, steady, tops, bottoms, touched)

    def dwelling(self) -> np.ndarray:
        return outline(self.pitches, PITCH_BLUR_CENTS)

    def turning(self) -> np.ndarray:
        return np.r_[outline(self.tops, TURN_BLUR_CENTS), outline(self.bottoms, TURN_BLUR_CENTS)]

    def steps(self) -> np.ndarray:
        """A unit vector over (rising, from, to). The square root keeps one busy gamaka from drowning the rest."""
        start, end = self._semitones()[:, :2].T
        cells = ((end > start) * 144 + start % 12 * 12 + end % 12)[np.abs(end - start) <= WIDEST_STEP]
        return np.sqrt(np.bincount(cells, minlength=2 * 144) / max(len(cells), 1))

    def triples(self) -> np.ndarray:
        return np.sqrt(np.bincount(self.triple_cells(), minlength=12**3) / max(len(self.touched.cents), 1))

    def triple_cells(self) -> np.ndarray:
        return self._semitones() % 12 @ np.array([144, 12, 1])

    def _semitones(self) -> np.ndarray:
        return np.rint(self.touched.cents / 100).astype(np.int64)


def find_habits(cents: np.ndarray) -> Habits:
    cents = cents - sung_sa_cents(cents)
    before, turn, after = find_moves(cents).cents.T
    smooth = smoothed(cents, 5)
    return Habits(
        _counts(cents),
        _counts(smooth[steady_frames(smooth, STEADY_FRAMES, STEADY_CENTS)]),
        _counts(turn[(turn > before) & (turn > after)]),
        _counts(turn[(turn < before) & (turn < after)]),
        _touched(smooth),
    )


def shares(counts: np.ndarray, blur_cents: float) -> np.ndarray:
    """Counts for each cent as shares in `BINS` bins, the first centred on Sa. With no counts, they are even."""
    binned = blurred(counts, blur_cents, circular=True)[::BIN_CENTS] + 1e-9
    return binned / binned.sum()


def outline(counts: np.ndarray, blur_cents: float) -> np.ndarray:
    """Square roots of shares, which vary about as much at a tall peak as in a valley."""
    return np.sqrt(shares(counts, blur_cents) + 1e-4)


def _counts(cents: np.ndarray) -> np.ndarray:
    return np.bincount(np.rint(cents[np.isfinite(cents)]).astype(np.int64) % 1200, minlength=1200).astype(np.float64)


def _touched(smooth: np.ndarray) -> Moves:
    nearest = 100 * np.rint(smooth / 100)
    nearest = np.where(np.abs(smooth - nearest) < TOUCH_CENTS, nearest, np.inf)
    starts, stops = runs_of(nearest)
    kept = np.flatnonzero((stops - starts >= frame_at(TOUCH_S)) & np.isfinite(nearest[starts]))
    kept = kept[np.diff(nearest[starts[kept]], prepend=np.inf) != 0]
    rows = kept[np.arange(max(len(kept) - 2, 0))[:, None] + np.arange(3)]
    frames = np.column_stack([starts[rows[:, :2]], stops[rows[:, 2]]])
    return Moves(frames, nearest[starts[rows]], MOVE_BINS, MOVE_BLUR_CENTS)
