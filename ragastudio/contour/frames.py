"""Small operations on arrays of frames, in which unvoiced is NaN."""

from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.model import OCTAVE_CENTS

Cents = TypeVar("Cents", float, np.ndarray)
# Outside these is no melody: beside a silence, trackers leave a floor value or a stray harmonic.
LOWEST_CENTS, HIGHEST_CENTS = -1500.0, 3500.0
OCTAVE_SLIP_CENTS = 250.0


def singable(cents: np.ndarray) -> np.ndarray:
    """A copy with NaN for the frames that no voice or instrument with this Sa reaches."""
    return np.where((cents > LOWEST_CENTS) & (cents < HIGHEST_CENTS), cents, np.nan)


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first frame of each run of True, and the frame after its last."""
    bounded = np.zeros(len(mask) + 2, bool)
    bounded[1:-1] = mask
    changes = (bounded[1:] != bounded[:-1]).nonzero()[0]
    return changes[::2], changes[1::2]


def runs_of(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of equal values starts, and where it stops (one past its end)."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return (np.r_[0, changes], np.r_[changes, len(values)]) if len(values) else (changes, changes)


def moving_sum(values: np.ndarray, reach: int) -> np.ndarray:
    """For each frame, the sum of the values within `reach` frames of it."""
    reach = min(reach, len(values))
    totals = np.zeros(len(values) + 2 * reach + 1)
    np.cumsum(values, dtype=np.float64, out=totals[reach + 1 : reach + 1 + len(values)])
    totals[reach + 1 + len(values) :] = totals[reach + len(values)]
    return totals[2 * reach + 1 :] - totals[: len(values)]


def bridged(cents: np.ndarray, longest_frames: float = np.inf, widest_cents: float = np.inf) -> np.ndarray:
    """A float64 copy, with straight lines across the unvoiced gaps of up to `longest_frames` and `widest_cents`."""
    filled, unvoiced = cents.astype(np.float64), np.isnan(cents)
    starts, stops = runs(unvoiced)
    shores = np.column_stack([starts - 1, stops]).ravel()
    shores = shores[(shores >= 0) & (shores < len(cents))]
    if len(shores):
        short = (stops - starts <= longest_frames) & (np.isinf(longest_frames) | (starts > 0) & (stops < len(cents)))
        if widest_cents < np.inf:
            short &= np.abs(cents[np.minimum(stops, len(cents) - 1)] - cents[starts - 1]) <= widest_cents
        gaps = unvoiced.nonzero()[0][short.repeat(stops - starts)]
        filled[gaps] = np.interp(gaps, shores, filled[shores])
    return filled


def smoothed(cents: np.ndarray, width_frames: int) -> np.ndarray:
    """The mean of the voiced frames in a centred window of odd width. Unvoiced frames stay so."""
    voiced = ~np.isnan(cents)
    padded = np.zeros((2, len(cents) + width_frames))
    padded[:, width_frames // 2 :][:, : len(cents)] = np.where(voiced, cents, 0), voiced
    total, count = (np.convolve(values, np.ones(width_frames), "valid")[:-1] for values in padded)
    return np.where(voiced, total / np.maximum(count, 1), np.nan)


def windows(values: np.ndarray, width_frames: int, beyond: float = np.nan) -> np.ndarray:
    """A view with a row for each frame: the window of odd width that is centred on it."""
    padded = np.full(len(values) + width_frames, beyond, values.dtype)
    padded[width_frames // 2 :][: len(values)] = values
    return sliding_window_view(padded, width_frames)[:-1]


def blurred(values: np.ndarray, sigma_frames: float, *, circular: bool = False, order: int = 0) -> np.ndarray:
    """Gaussian smoothing along the last axis of values that have no NaN, or with `order` 1 its slope.

    The first and last are taken to go on, unless the values are `circular`, as a folded histogram is.
    """
    from scipy.ndimage import correlate1d

    taps = bell(sigma_frames, order, reach=4 if circular else 3)
    return correlate1d(values, taps, output=float, mode="wrap" if circular else "nearest")


@lru_cache(maxsize=64)
def bell(sigma_frames: float, order: int = 0, reach: int = 3) -> np.ndarray:
    """The weights that `blurred` gives to the frames round each one."""
    # A short kernel reads slopes a little low, and the clocks of search are set for that.
    radius = round(2.5 * sigma_frames) if order else int(reach * sigma_frames) + 1
    offsets = np.arange(-radius, radius + 1) / sigma_frames
    taps = np.exp(-0.5 * offsets**2)
    return taps / taps.sum() * (offsets / sigma_frames) ** order


def greatest(values: np.ndarray, width_frames: int, beyond: float = 0) -> np.ndarray:
    """The greatest value in a centred window of odd width, or NaN if it holds one."""
    rim, width = np.full(width_frames // 2, beyond, values.dtype), 1
    most = np.concatenate([rim, values, rim])
    while step := min(width, width_frames - width):
        most, width = np.maximum(most[:-step], most[step:]), width + step
    return most


def resampled(values: np.ndarray, points: int, *, averaged: bool = False) -> np.ndarray:
    """The curve at so many even steps from its first frame to its last; or `averaged` over so many equal parts."""
    if not averaged:
        return np.interp(np.linspace(0, len(values) - 1, points), np.arange(len(values)), values)
    edges, sums = np.linspace(0, len(values), points + 1), np.append(0, values.cumsum())
    return np.diff(np.interp(edges, np.arange(len(sums)), sums)) / edges[1]


def nearest_among(rising: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each of `values`, the index of the nearest of those that are `rising`."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


def within_octave(cents: Cents) -> Cents:
    """An interval less its whole octaves: from -600 to 600 cents."""
    return (cents + 600) % 1200 - 600


def octave_shift(reference: np.ndarray, other: np.ndarray) -> float:
    """The whole octaves, in cents, that bring `other` closest to `reference`."""
    if np.isnan(reference).all() or np.isnan(other).all():
        return 0.0
    return OCTAVE_CENTS * round(float(np.nanmean(reference) - np.nanmean(other)) / OCTAVE_CENTS)


def without_octave_slips(cents: np.ndarray) -> np.ndarray:
    """Leaps of about an octave are undone, so what is left is right only as a pitch class."""
    voiced = np.flatnonzero(~np.isnan(cents))
    leaps = np.diff(cents[voiced])
    wide = np.flatnonzero(np.abs(leaps) > OCTAVE_CENTS / 2)
    octaves = np.round(leaps[wide] / OCTAVE_CENTS)
    octaves[np.abs(leaps[wide] - OCTAVE_CENTS * octaves) > OCTAVE_SLIP_CENTS] = 0
    lengths = np.diff(voiced[wide + 1], prepend=0, append=len(cents))
    mended = np.repeat(-OCTAVE_CENTS * np.append(0.0, octaves).cumsum(), lengths)
    mended += cents
    return mended
