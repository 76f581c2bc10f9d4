"""Small operations on arrays of frames, in which unvoiced is NaN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# Outside these is no melody: beside a silence, trackers leave a floor value or a stray harmonic.
LOWEST_CENTS, HIGHEST_CENTS = -1500.0, 3500.0


def singable(cents: np.ndarray) -> np.ndarray:
    """A copy with NaN for the frames that no voice or instrument with this Sa reaches."""
    return np.where((cents > LOWEST_CENTS) & (cents < HIGHEST_CENTS), cents, np.nan)


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first frame of each run of True, and the frame after its last."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]


def runs_of(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of equal values starts, and where it stops (one past its end)."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return (np.r_[0, changes], np.r_[changes, len(values)]) if len(values) else (changes, changes)


def moving_sum(values: np.ndarray, reach: int) -> np.ndarray:
    """For each frame, the sum of the values within `reach` frames of it."""
    totals, frames = np.r_[0.0, np.cumsum(values, dtype=np.float64)], np.arange(len(values))
    return totals[np.minimum(frames + reach + 1, len(values))] - totals[np.maximum(frames - reach, 0)]


def bridged(cents: np.ndarray, longest_frames: float = np.inf, widest_cents: float = np.inf) -> np.ndarray:
    """A float64 copy, with straight lines across the unvoiced gaps of up to `longest_frames` and `widest_cents`."""
    filled = cents.astype(np.float64)
    voiced, gaps = np.flatnonzero(~np.isnan(cents)), np.flatnonzero(np.isnan(cents))
    if len(voiced):
        starts, stops = runs(np.isnan(cents))
        short = (stops - starts <= longest_frames) & (np.isinf(longest_frames) | (starts > 0) & (stops < len(cents)))
        if widest_cents < np.inf:
            short &= np.abs(cents[np.minimum(stops, len(cents) - 1)] - cents[starts - 1]) <= widest_cents
        gaps = gaps[np.repeat(short, stops - starts)]
        filled[gaps] = np.interp(gaps, voiced, filled[voiced])
    return filled


def smoothed(cents: np.ndarray, width_frames: int) -> np.ndarray:
    """The mean of the voiced frames in a centred window of odd width. Unvoiced frames stay so."""
    voiced = ~np.isnan(cents)
    total, count = (windows(values, width_frames, 0.0).sum(axis=1) for values in (np.nan_to_num(cents), voiced * 1.0))
    return np.where(voiced, total / np.maximum(count, 1), np.nan)


def windows(values: np.ndarray, width_frames: int, beyond: float = np.nan) -> np.ndarray:
    """A view with a row for each frame: the window of odd width that is centred on it."""
    half = width_frames // 2
    return sliding_window_view(np.pad(values, (half, half + 1), constant_values=beyond), width_frames)[:-1]


def blurred(values: np.ndarray, sigma_frames: float) -> np.ndarray:
    """Gaussian smoothing of values that have no NaN. The first and last are taken to go on."""
    half = int(3 * sigma_frames) + 1
    bell = np.exp(-0.5 * (np.arange(-half, half + 1) / sigma_frames) ** 2)
    padded = np.concatenate([np.full(half, values[0]), values, np.full(half, values[-1])])
    return np.convolve(padded, bell / bell.sum(), mode="valid")
