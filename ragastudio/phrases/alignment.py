"""How alike two stretches of cents are, and which of their frames correspond. Silence is NaN."""

import numpy as np

from ragastudio.melody.warping import CAP_CENTS, Warp, pitch_costs, warp

OCTAVE_CENTS = 1200.0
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


def _align(first: np.ndarray, second: np.ndarray, cap_cents: float, penalty: float) -> Warp:
    return warp(pitch_costs(first, second, cap_cents=cap_cents), penalty=penalty)
