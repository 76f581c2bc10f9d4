"""The melody as the search for repeats sees it: coarse frames, no gaps, and long rests and holds cut short."""

from dataclasses import dataclass

import numpy as np

from ragastudio.model import HOP_S, Melody

FRAMES_PER_STEP = 5
STEP_S = FRAMES_PER_STEP * HOP_S
SINGABLE_CENTS = (-1500.0, 2900.0)
STILL_CENTS = 25.0
KEPT_STILL_STEPS = 10
STILL_SPEED_UP = 6


@dataclass(frozen=True, eq=False)
class Outline:
    """`cents` has no NaN. Step `k` runs from `times_s[k]` to `times_s[k + 1]`."""

    cents: np.ndarray
    times_s: np.ndarray
    voiced: np.ndarray

    def __len__(self) -> int:
        return len(self.cents)


def singable(melody: Melody) -> np.ndarray:
    """The cents, less any that no voice with this Sa could reach."""
    lowest, highest = SINGABLE_CENTS
    return np.where((melody.cents > lowest) & (melody.cents < highest), melody.cents, np.float32("nan"))


def runs(flags: np.ndarray) -> np.ndarray:
    """A row of start and stop for each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def outline_of(melody: Melody) -> Outline:
    cents = singable(melody)
    cents = cents[: len(cents) // FRAMES_PER_STEP * FRAMES_PER_STEP]
    sung = np.flatnonzero(np.isfinite(cents))
    if not len(sung):
        return Outline(np.empty(0, np.float32), np.zeros(1), np.empty(0, bool))
    nearest = np.rint(np.interp(np.arange(len(cents)), sung, np.arange(len(sung)))).astype(int)
    coarse = cents[sung[nearest]].reshape(-1, FRAMES_PER_STEP).mean(axis=1)
    voiced = np.isfinite(cents).reshape(-1, FRAMES_PER_STEP).any(axis=1)

    kept = np.ones(len(coarse), bool)
    half = KEPT_STILL_STEPS // 2
    for start, stop in _still_runs(coarse):
        kept[start + half : stop - half] = False
        kept[start + half : stop - half : STILL_SPEED_UP] = True
    kept |= np.diff(voiced, prepend=False)
    steps = np.flatnonzero(kept)
    return Outline(coarse[steps], np.append(steps, len(coarse)) * STEP_S, voiced[steps])


def _still_runs(coarse: np.ndarray) -> np.ndarray:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    still = maximum_filter1d(coarse, KEPT_STILL_STEPS) - minimum_filter1d(coarse, KEPT_STILL_STEPS) < 2 * STILL_CENTS
    found = runs(maximum_filter1d(still, KEPT_STILL_STEPS))
    return found[found[:, 1] - found[:, 0] > KEPT_STILL_STEPS]
