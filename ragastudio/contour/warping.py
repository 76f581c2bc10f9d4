"""Dynamic time warping over any table of costs: the kernel behind every alignment of two stretches.

`quick_warping` has the few special cases for which this is too slow.
"""

from typing import NamedTuple

import numba
import numpy as np

CAP_CENTS = 300.0
GAP_CENTS = 150.0
PENALTY_CENTS = 20.0


class Warp(NamedTuple):
    """A path that pairs frame `rows[k]` of one stretch with frame `columns[k]` of the other, and its summed cost."""

    cost: float
    rows: np.ndarray
    columns: np.ndarray


def pitch_costs(
    first: np.ndarray,
    second: np.ndarray,
    *,
    dead_cents: float = 0.0,
    cap_cents: float = CAP_CENTS,
    gap_cents: float = GAP_CENTS,
) -> np.ndarray:
    """How far each frame of `first` (rows) lies from each of `second`, in cents.

    Differences within `dead_cents` are free. Silence (NaN) costs `gap_cents` against pitch and 0 against silence.
    """
    first, second = np.asarray(first, np.float32), np.asarray(second, np.float32)
    costs = np.minimum(np.abs(first[:, None] - second), np.float32(cap_cents))
    if dead_cents:
        costs[costs <= dead_cents] = 0
    first_silent, second_silent = np.isnan(first), np.isnan(second)
    costs[first_silent] = np.where(second_silent, 0, gap_cents)
    costs[:, second_silent] = np.where(first_silent, 0, gap_cents)[:, None]
    return costs


def warp(costs: np.ndarray, *, penalty: float = 0.0, open_ends: bool = False) -> Warp:
    """The cheapest path through `costs` by steps right, down or diagonal; the diagonal wins ties.

    A step right or down adds `penalty`. An infinite cost forbids a cell. With `open_ends` the path may begin and end
    in any column, which finds the rows' stretch inside the columns'. With no possible path the cost is infinite.
    """
    if not costs.size:
        return Warp(np.inf, np.empty(0, np.int64), np.empty(0, np.int64))
    return Warp(*_warp(np.require(costs, np.float32, ["C", "W"]), float(penalty), bool(open_ends)))


def dtw_distance(first: np.ndarray, second: np.ndarray) -> float:
    """The cost of the best alignment, in cents a frame of the longer stretch. Infinite if either is empty."""
    return warp(pitch_costs(first, second), penalty=PENALTY_CENTS).cost / max(len(first), len(second), 1)


@numba.njit(nogil=True, cache=True)
def _warp(costs: np.ndarray, penalty: float, open_ends: bool) -> tuple[float, np.ndarray, np.ndarray]:
    height, width = costs.shape
    steps = np.empty((height, width), np.uint8)
    above, here = np.empty(width + 1), np.empty(width + 1)
    for column in range(width + 1):
        above[column] = 0.0 if open_ends or column == 0 else np.inf
    for row in range(height):
        here[0] = np.inf
        for column in range(width):
            best, step = above[column], 0
            if above[column + 1] + penalty < best:
                best, step = above[column + 1] + penalty, 1
            if here[column] + penalty < best:
                best, step = here[column] + penalty, 2
            here[column + 1] = best + costs[row, column]
            steps[row, column] = step
        above, here = here, above
    row, column = height - 1, width - 1
    if open_ends:
        for end in range(width):
            if above[end + 1] < above[column + 1]:
                column = end
    cost, first = above[column + 1], height + width
    rows, columns = np.empty(first, np.int64), np.empty(first, np.int64)
    while row >= 0 and column >= 0 and cost < np.inf:
        first -= 1
        rows[first], columns[first] = row, column
        step = steps[row, column]
        row -= step != 2
        column -= step != 1
    return cost, rows[first:], columns[first:]
