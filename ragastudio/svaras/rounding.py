"""Searches round their evidence to what an index can keep in a byte, so that the two find the same."""

import numpy as np

LEAST_LOG_CHANCE = -7.0  # A tracker's slip must not rule a svara out.
JOIN_UNIT = 0.05
_LEVELS = 31
# Chances are kept most finely near 1, where good hits are.
LOG_CHANCES = (LEAST_LOG_CHANCE * (1 - np.arange(_LEVELS + 1) / _LEVELS) ** 2).astype(np.float32)


def chance_codes(logs: np.ndarray) -> np.ndarray:
    """The indices of the nearest `LOG_CHANCES`."""
    return np.rint(_LEVELS * (1 - np.sqrt((logs / LEAST_LOG_CHANCE).clip(0, 1)))).astype(np.uint8)


def round_joins(scores: np.ndarray) -> None:
    scores /= JOIN_UNIT
    np.rint(scores, out=scores)
    scores *= JOIN_UNIT
