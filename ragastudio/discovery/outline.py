"""The melody as the search for repeats sees it: coarse steps, no gaps, and long rests and holds cut short."""

from dataclasses import dataclass

import numpy as np

from ragastudio.caching import cached_property
from ragastudio.contour.frames import blurred, runs, singable, within_octave
from ragastudio.contour.held import held_frames
from ragastudio.model import HOP_S, Melody, Span
from ragastudio.progress import Progress, silent

FRAMES_PER_STEP = 5
STEP_S = FRAMES_PER_STEP * HOP_S
_SMOOTHING_STEPS = 0.8
_KEPT_END_STEPS = 5
_HOLD_SPEED_UP = 6
_HOLD_FRAMES = 25
_HOLD_CENTS = 35.0
_HOLD_BLOCK_FRAMES = 30_000
_LEAST_RANGE_CENTS = 150.0
_MOVING_CENTS = 15.0
_LEAST_MOVING_STEPS = 8
_OFF_SA_CENTS = 70.0
_LEAST_OFF_SA_STEPS = 4


@dataclass(frozen=True, eq=False)
class Outline:
    """`cents` has no NaN. Step `k` runs from `times_s[k]` to `times_s[k + 1]`.

    `gaps_s` and `holds_s` have a row of start and end for each silence, however brief, and each held svara.
    """

    cents: np.ndarray
    times_s: np.ndarray
    voiced: np.ndarray
    gaps_s: np.ndarray
    holds_s: np.ndarray

    def __len__(self) -> int:
        return len(self.cents)

    def steps_at(self, times_s: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.times_s[:-1], times_s)

    def sung(self, start: int, stop: int) -> tuple[int, int]:
        """Some steps, less any silence at their ends."""
        sung = start + np.flatnonzero(self.voiced[start:stop])
        return (int(sung[0]), int(sung[-1]) + 1) if len(sung) else (start, start)

    def span(self, start: int, stop: int) -> Span:
        return Span(*self.times_s[list(self.sung(start, stop))].round(2).tolist())

    def is_melodic(self, start: int, stop: int) -> bool:
        """False for silence, a held svara, and a drum, which is tuned to Sa."""
        return bool(
            self.voiced[start:stop].mean() > 0.5
            and np.ptp(self.cents[start:stop]) > _LEAST_RANGE_CENTS
            and self._moving[start:stop].sum() >= _LEAST_MOVING_STEPS
            and self._off_sa[start:stop].sum() >= _LEAST_OFF_SA_STEPS
        )

    @cached_property
    def _moving(self) -> np.ndarray:
        return self.voiced & (np.abs(np.diff(self.cents, prepend=self.cents[0])) > _MOVING_CENTS)

    @cached_property
    def _off_sa(self) -> np.ndarray:
        off = self.voiced & (np.abs(within_octave(self.cents)) > _OFF_SA_CENTS)
        # A few steps alone are the smoothing of a jump from one Sa to another.
        return off & np.roll(off, 2) & np.roll(off, 4)


def outline_of(melody: Melody, progress: Progress = silent) -> Outline:
    cents = singable(melody.cents[: len(melody.cents) // FRAMES_PER_STEP * FRAMES_PER_STEP])
    sung = np.flatnonzero(np.isfinite(cents))
    if not len(sung):
        return Outline(np.empty(0, np.float32), np.zeros(1), np.empty(0, bool), np.empty((0, 2)), np.empty((0, 2)))
    nearest = np.rint(np.interp(np.arange(len(cents)), sung, np.arange(len(sung)))).astype(int)
    coarse = cents[sung[nearest]].reshape(-1, FRAMES_PER_STEP).mean(axis=1)
    voiced = np.isfinite(cents).reshape(-1, FRAMES_PER_STEP).any(axis=1)
    holds = _holds(cents, progress)

    kept = np.ones(len(coarse), bool)
    for start, stop in holds // FRAMES_PER_STEP:
        middle = kept[start + _KEPT_END_STEPS : stop - _KEPT_END_STEPS]
        middle[:] = np.arange(len(middle)) % _HOLD_SPEED_UP == 0
    for start, stop in zip(*runs(~voiced), strict=True):
        kept[start + _KEPT_END_STEPS : max(0, stop - _KEPT_END_STEPS)] = False
    steps = np.flatnonzero(kept | np.diff(voiced, prepend=False))
    gaps_s = np.column_stack(runs(np.isnan(cents))) * HOP_S
    # Unsmoothed, a fast gamaka differs widely from its own repeat when the steps fall a little earlier.
    smooth = blurred(coarse[steps], _SMOOTHING_STEPS).astype(np.float32)
    return Outline(smooth, np.append(steps, len(coarse)) * STEP_S, voiced[steps], gaps_s, holds * HOP_S)


def _holds(cents: np.ndarray, progress: Progress) -> np.ndarray:
    holds = []
    for first in range(0, len(cents), _HOLD_BLOCK_FRAMES):
        progress(first / len(cents))
        found = held_frames(cents[first : first + _HOLD_BLOCK_FRAMES], _HOLD_FRAMES, _HOLD_CENTS)
        holds += [(first + start, first + stop) for start, stop, _ in found]
    return np.array(holds, np.int64).reshape(-1, 2)
