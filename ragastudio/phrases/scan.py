"""The quick first pass of a search: subsequence DTW of one query along a whole recording."""

import numba
import numpy as np

from ragastudio.melody.warping import CAP_CENTS

SILENCE = np.float32(1e5)


def scan(query: np.ndarray, series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each frame of `series`, the cost a query frame of the best match that ends there, and where it starts."""
    return _scan(np.nan_to_num(query, nan=SILENCE), np.nan_to_num(series, nan=SILENCE), np.float32(CAP_CENTS))


@numba.njit(nogil=True, cache=True)
def _scan(query: np.ndarray, series: np.ndarray, cap: np.float32) -> tuple[np.ndarray, np.ndarray]:
    width = len(series)
    costs = np.full((3, width + 2), np.inf, np.float32)
    starts = np.zeros((3, width + 2), np.int32)
    for column in range(width):
        costs[0, column + 2], starts[0, column + 2] = min(abs(series[column] - query[0]), cap), column
    for row in range(1, len(query)):
        here, above, before = row % 3, (row - 1) % 3, (row + 1) % 3
        for column in range(width):
            cost = min(abs(series[column] - query[row]), cap)
            best, start = costs[above, column + 1], starts[above, column + 1]
            if costs[above, column] < best:
                best, start = costs[above, column], starts[above, column]
            if costs[before, column + 1] + cost < best:
                best, start = costs[before, column + 1] + cost, starts[before, column + 1]
            costs[here, column + 2], starts[here, column + 2] = best + cost, start
    last = (len(query) - 1) % 3
    return costs[last, 2:] / np.float32(len(query)), starts[last, 2:]
