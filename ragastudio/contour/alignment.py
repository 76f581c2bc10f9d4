"""How alike two stretches of cents are, and which of their frames correspond. Silence is NaN."""

import numpy as np

from ragastudio.contour.warping import CAP_CENTS, Warp, pitch_costs, warp
from ragastudio.model import OCTAVE_CENTS

PENALTY_CENTS = 20.0


def dtw_path(
    first: np.ndarray, second: np.ndarray, *, cap_cents: float = CAP_CENTS, penalty: float = PENALTY_CENTS
) -> tuple[np.ndarray, np.ndarray]:
    """Two arrays of frame numbers: `first[rows[k]]` is sung as `second[columns[k]]`."""
    return _align(first, second, cap_cents, penalty)[1:]


def dtw_distance(
    first: np.ndarray, second: np.ndarray, *, cap_cents: float = CAP_CENTS, penalty: float = PENALTY_CENTS
) -> float:
    """The cost of the best alignment, in cents a frame of the longer stretch. Infinite if either is empty."""
    return _align(first, second, cap_cents, penalty).cost / max(len(first), len(second), 1)


def laid_over(reference: np.ndarray, other: np.ndarray, samples: int = 150) -> tuple[np.ndarray, np.ndarray]:
    """Both at one length, with `other` moved into the reference's octave and bent to its timing, for drawing."""
    reference, other = resampled(reference, samples), resampled(other, samples)
    other = other + octave_shift(reference, other)
    rows, columns = dtw_path(reference, other, penalty=3 * PENALTY_CENTS)
    return reference, other[np.round(np.bincount(rows, columns) / np.bincount(rows)).astype(int)]


def octave_shift(reference: np.ndarray, other: np.ndarray) -> float:
    """The whole octaves, in cents, that bring `other` closest to `reference`."""
    if np.isnan(reference).all() or np.isnan(other).all():
        return 0.0
    return OCTAVE_CENTS * round(float(np.nanmean(reference) - np.nanmean(other)) / OCTAVE_CENTS)


def resampled(cents: np.ndarray, samples: int) -> np.ndarray:
    return np.interp(np.linspace(0, len(cents) - 1, samples), np.arange(len(cents)), cents)


def _align(first: np.ndarray, second: np.ndarray, cap_cents: float, penalty: float) -> Warp:
    return warp(pitch_costs(first, second, cap_cents=cap_cents), penalty=penalty)
