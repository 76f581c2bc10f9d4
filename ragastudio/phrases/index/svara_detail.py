"""All that spotting svaras needs of a hearing, packed in blocks of a few seconds that can be read alone.

Most of a hearing is the scores for passing from one svara to another at each step. Only the plausible joins are kept.
"""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.network import STEP_FRAMES
from ragastudio.svaras.paths import chain_paths
from ragastudio.svaras.rounding import JOIN_UNIT, LOG_CHANCES, chance_codes
from ragastudio.svaras.spotting import Spotted, Spotter, Tallies

BLOCK_STEPS = 128
_LEAST_JOIN, _FREE_UNIT = -9.0, 1 / 1024
_LEAST_MERIT, _SIDE_STEPS = -6.0, 3
_BATCH_STEPS = 32 * BLOCK_STEPS
_BARRED = -1e4

# A block has a byte for each step in each of these rows, after one for each position's chance. Then come its joins.
_PACE, _FLAGS, _JOINS, _FREE_LOW, _FREE_HIGH, _ROWS = range(12, 18)
_SOUNDING_BIT = STEP_FRAMES  # The lower bits say which of the step's frames are voiced.


class Joins(NamedTuple):
    """In order of step. `before` and `after` are columns of the hearing. A join's merit counts its svaras' chances."""

    steps: np.ndarray
    before: np.ndarray
    after: np.ndarray
    scores: np.ndarray
    merits: np.ndarray


def plausible_joins(spotter: Spotter) -> Joins:
    tallies, count = spotter.tallies, len(spotter.hearing)
    totals = np.pad((tallies.totals - tallies.best[:, None]).T, ((0, 0), (_SIDE_STEPS, _SIDE_STEPS)), "edge")
    sides = spotter.hearing.model.balances["searching"].sung * (
        totals[:, _SIDE_STEPS:] - totals[:, :-_SIDE_STEPS]
    ).astype(np.float32)
    earlier, later, found = sides[:, :count], sides[:, _SIDE_STEPS:][:, :count], []
    for first in range(0, count, _BATCH_STEPS):
        batch = slice(first, first + _BATCH_STEPS)
        scores = spotter.weighed.joins(batch)
        merits = scores + earlier[:, None, batch] + later[:, batch]
        steps, pairs = np.divmod(np.flatnonzero(np.moveaxis(merits > _LEAST_MERIT, -1, 0)), len(sides) ** 2)
        kept = pairs * scores.shape[-1] + steps
        found.append((first + steps, *np.divmod(pairs, len(sides)), scores.take(kept), merits.take(kept)))
    return Joins(*map(np.concatenate, zip(*found, strict=True)))


def packed_blocks(spotter: Spotter, joins: Joins) -> Iterator[bytes]:
    hearing, count = spotter.hearing, len(spotter.hearing)
    positions, rows = np.array(hearing.positions, np.uint8), np.zeros((_ROWS, count + -count % BLOCK_STEPS), np.uint8)
    rows[positions, :count] = chance_codes(spotter.weighed.log_chances).T * hearing.sounding_steps
    voiced = np.pad(np.isfinite(hearing.cents), (0, STEP_FRAMES * count - len(hearing.cents))).reshape(count, -1)
    rows[_FLAGS, :count] = np.column_stack([voiced, hearing.sounding_steps]) @ (1 << np.arange(_SOUNDING_BIT + 1))
    rows[_PACE, :count], rows[_JOINS] = hearing.pulse.paces, np.bincount(joins.steps, minlength=rows.shape[1])
    gains = np.diff(np.round(spotter.tallies.free / _FREE_UNIT)).astype("<i2")
    rows[[_FREE_LOW, _FREE_HIGH], :count] = gains[:, None].view(np.uint8).T
    pairs = 12 * positions[joins.before] + positions[joins.after]
    scores = np.round((joins.scores - _LEAST_JOIN) / JOIN_UNIT).clip(0, 255).astype(np.uint8)
    for first in range(0, count, BLOCK_STEPS):
        own = slice(*np.searchsorted(joins.steps, [first, first + BLOCK_STEPS]))
        yield zlib.compress(
            rows[:, first : first + BLOCK_STEPS].tobytes() + pairs[own].tobytes() + scores[own].tobytes(), 1
        )


def spotted_in(blocks: Sequence[bytes], stretches: np.ndarray, positions: Sequence[int], count: int) -> Spotted:
    """As `Spotter.spot`, in stretches of the blocks laid end to end: rows of first step and the step after the last.

    The stretches are in order and do not overlap. No place runs from one into another.
    """
    rows, joins = _unpacked(blocks, positions)
    sizes = np.diff(stretches).ravel() + 1
    bars = sizes.cumsum() - 1
    steps = np.arange(bars[-1] + 1) + np.repeat(stretches[:, 1] - bars, sizes)
    steps[bars] -= 1
    rows, joins = rows[:, steps], joins[steps]
    rows[_FLAGS, bars] = 0
    flags = np.unpackbits(rows[_FLAGS, :, None], axis=1, count=_SOUNDING_BIT + 1, bitorder="little")
    sounding = flags[:, _SOUNDING_BIT]
    logs = LOG_CHANCES[rows[list(positions)].T] * sounding[:, None]
    logs[bars] = _BARRED
    gains = rows[[_FREE_LOW, _FREE_HIGH]].T.copy().view("<i2")
    free, best = np.r_[0, gains.cumsum() * _FREE_UNIT], LOG_CHANCES[rows[:12].max(axis=0)] * sounding
    tallies = Tallies(logs, best, sounding, flags[:, :STEP_FRAMES].ravel(), free)
    weighed = shipped_model().balances["searching"].sung * tallies.totals
    paths = chain_paths(weighed, _LEAST_JOIN + np.float32(JOIN_UNIT) * joins, rows[_PACE], free[:-1])
    paths.scores[paths.scores - free < _BARRED / 10] = -np.inf
    frames, cues = tallies.spotted(paths, range(len(positions)), count)
    shifts = STEP_FRAMES * (steps - np.arange(len(steps)))[frames[:, :1] // STEP_FRAMES]
    return Spotted(frames + shifts, cues)


def _unpacked(blocks: Sequence[bytes], positions: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The rows, and for each step and svara the code of the score for entering it from the svara before."""
    opened, size = list(map(zlib.decompress, blocks)), _ROWS * BLOCK_STEPS
    fixed = np.frombuffer(b"".join(block[:size] for block in opened), np.uint8).reshape(-1, _ROWS, BLOCK_STEPS)
    rows = fixed.transpose(1, 0, 2).reshape(_ROWS, -1)
    pairs = np.frombuffer(b"".join(block[size : (size + len(block)) // 2] for block in opened), np.uint8)
    scores = np.frombuffer(b"".join(block[(size + len(block)) // 2 :] for block in opened), np.uint8)
    steps = np.repeat(np.arange(rows.shape[1], dtype=np.int32), rows[_JOINS])
    joins = np.zeros((rows.shape[1], len(positions)), np.uint8)
    for svara in range(1, len(positions)):
        own = np.flatnonzero(pairs == 12 * positions[svara - 1] + positions[svara])
        joins[steps[own], svara] = scores[own]
    return rows, joins
