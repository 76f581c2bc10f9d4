"""Subsequence warping of curves held as bytes, for collections: `python -m benchmarks warping` shows what it saves.

A level is a pitch class, 256 to the octave, so a subtraction that overflows goes round the circle.
"""

import numba
import numpy as np
from numpy import uint8, uint16

LEVELS = 256
CENTS_A_LEVEL = 1200 / LEVELS
SILENT = 0
# A total is 16 bits: the cost, over the number of samples that the match takes.
LENGTH_BITS, MOST_ROWS = 6, 31
CENTS_A_UNIT = 2 * CENTS_A_LEVEL
_CAP_UNITS, _GAP_UNITS, _RUN_ON_UNITS = 31, 16, 6
_BLOCK = 4096


def levels_of(cents: np.ndarray, silent: np.ndarray) -> np.ndarray:
    levels = (np.round(cents / CENTS_A_LEVEL).astype(np.int64) % LEVELS).astype(uint8)
    return np.where(silent, SILENT, np.maximum(levels, 1)).astype(uint8)


def halved(levels: np.ndarray) -> np.ndarray:
    """The mean of each two samples, or the one that is sung."""
    pairs = np.ascontiguousarray(levels[: len(levels) // 2 * 2]).view("<u2")
    first, second = pairs.astype(uint8), (pairs >> 8).astype(uint8)
    means = np.maximum(first + ((second - first).view(np.int8) >> 1).view(uint8), 1)
    both = (first != SILENT) & (second != SILENT)
    return means * both + (first | second) * ~both


def match_totals(query: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each sample, the total of the best match that ends there. The query has at most `MOST_ROWS` samples.

    The steps (1, 1), (1, 2) and (2, 1) keep the local tempo between half and double.
    """
    totals, lead = np.empty(len(levels), uint16), 2 * len(query)
    padded = np.concatenate([np.full(lead, SILENT, uint8), levels])
    _match(query, padded, totals, *np.empty((4, _BLOCK + lead + 2), uint16))
    return totals


def best_ends(totals: np.ndarray, levels: np.ndarray, most: int, reach: int) -> np.ndarray:
    """The sung samples whose total is no more than `most`, nor than any other within `reach` of them."""
    lowest = totals <= most
    lowest &= levels != SILENT
    if reach:
        lowest[1:] &= totals[1:] <= totals[:-1]
        lowest[:-1] &= totals[:-1] <= totals[1:]
    ends = np.flatnonzero(lowest)
    own = totals[ends]
    for step in (*range(2, reach + 1), *range(-reach, -1)):
        kept = own <= totals.take(ends + step, mode="clip")
        ends, own = ends[kept], own[kept]
    return ends


@numba.njit(nogil=True, cache=True)
def _match(
    query: np.ndarray,
    padded: np.ndarray,
    totals: np.ndarray,
    above: np.ndarray,
    here: np.ndarray,
    evens: np.ndarray,
    costs: np.ndarray,
) -> None:
    """`evens` are the totals that came by a step (1, 1), from which (2, 1) goes on."""
    lead = 2 * len(query)
    for first in range(0, len(totals), _BLOCK):
        # Each block begins a longest match early, so whatever its left edge holds is forgotten in time.
        levels = padded[first : first + _BLOCK + lead]
        for at in range(len(above)):
            above[at], here[at], evens[at], costs[at] = 0, 0, _CAP_UNITS << LENGTH_BITS | 1, 0
        for own in query:
            if own == SILENT:
                for at in range(len(levels)):
                    costs[at + 1] = uint16(0) if levels[at] == SILENT else uint16(_RUN_ON_UNITS << LENGTH_BITS)
            else:
                for at in range(len(levels)):
                    apart = min(uint8(levels[at] - own), uint8(own - levels[at]))
                    units = uint8(_GAP_UNITS) if levels[at] == SILENT else min(uint8(apart >> 1), uint8(_CAP_UNITS))
                    costs[at + 1] = uint16(uint16(units) << LENGTH_BITS)
            for at in range(len(levels)):
                cost = costs[at + 1]
                both = uint16(uint16(uint16(cost + costs[at]) >> (LENGTH_BITS + 1)) << LENGTH_BITS)
                even, faster = uint16(above[at + 1] + cost + 1), uint16(evens[at] + cost)
                here[at + 2], evens[at] = min(even, faster, uint16(above[at] + both + 2)), even
            above, here = here, above
        found, own_totals = above[lead + 2 :], totals[first:]
        for at in range(len(levels) - lead):
            own_totals[at] = found[at]
