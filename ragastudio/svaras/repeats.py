"""Lets the repeats of a phrase be heard together, so that each is spelt by the evidence of all."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import STEP_FRAMES, SUNG, log_shares

_WINDOW_STEPS, _STRIDE_STEPS, _SAMPLE_STEPS = 64, 16, 2
_BLOCK_STEPS, _REACH_STEPS = 2048, 6000  # Repeats are looked for within three minutes.
_ROWS = 32  # Windows compared at a time, to stay in the processor's cache.
_MOST_REPEATS = 5
_LEAST_LIKENESS, _FULL_LIKENESS = 0.7, 0.85


def pooled(hearing: SvaraHearing) -> SvaraHearing:
    """Each step's cues are averaged with those of the steps at which the same two seconds are sung again."""
    if len(hearing) < 2 * _WINDOW_STEPS:
        return hearing
    own, others, likeness = repeats_in(hearing.cents[::STEP_FRAMES])
    taper = np.hanning(_WINDOW_STEPS) * 2 * _STRIDE_STEPS / _WINDOW_STEPS
    trust = np.interp(likeness, (_LEAST_LIKENESS, _FULL_LIKENESS), (0, 1))
    # Neighbouring windows that repeat at the same distance are added as one stretch.
    order = np.lexsort((own, others - own))
    own, lags, within = own[order], (others - own)[order], np.arange(_WINDOW_STEPS)
    fresh = np.r_[True, (np.diff(lags) != 0) | (np.diff(own) > _WINDOW_STEPS)][: len(own)]
    ends = np.where(fresh, _WINDOW_STEPS, np.diff(own, prepend=0)).cumsum()
    weights = np.bincount((ends[:, None] - _WINDOW_STEPS + within).ravel(), np.outer(trust[order], taper).ravel())
    stretches = np.split(weights.astype(np.float32), ends[fresh] - _WINDOW_STEPS)[1:]
    sums, counts, sounding = hearing.cues.copy(), np.ones(len(hearing), np.float32), hearing.sounding_steps.copy()
    for first, lag, stretch in zip(own[fresh].tolist(), lags[fresh].tolist(), stretches, strict=True):
        here, there = slice(first, first + len(stretch)), slice(first + lag, first + lag + len(stretch))
        stretch *= sounding[there]
        sums[here] += np.einsum("t,tko->tko", stretch, hearing.cues[there])
        counts[here] += stretch
    sums /= counts[:, None, None]
    sums[..., SUNG] = log_shares(sums[..., SUNG])
    return replace(hearing, cues=sums)


def repeats_in(cents: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first steps of windows, those of their repeats, and the likeness of each pair, up to 1."""
    turns = cents[:, None] * np.float32(2 * np.pi / 1200) * np.array([1, 3], np.float32)
    circle = np.nan_to_num(np.hstack([np.cos(turns), np.sin(turns)])).astype(np.float32)
    parts = sliding_window_view(circle, _STRIDE_STEPS, axis=0)[..., ::_SAMPLE_STEPS]
    parts = parts.transpose(1, 2, 0).reshape(-1, len(parts))
    energies = sliding_window_view(np.einsum("ij,ij->j", parts, parts), _WINDOW_STEPS - _STRIDE_STEPS + 1)
    # A window that is mostly silent is like nothing.
    sizes = np.sqrt(np.maximum(energies[:, ::_STRIDE_STEPS].sum(axis=1), _WINDOW_STEPS / _SAMPLE_STEPS))
    found = []
    for start in range(0, len(sizes), _BLOCK_STEPS):
        own = np.arange(start, min(len(sizes), start + _BLOCK_STEPS), _STRIDE_STEPS)
        first, stop = max(0, start - _REACH_STEPS), start + _BLOCK_STEPS + _REACH_STEPS
        for some in np.split(own, range(_ROWS, len(own), _ROWS)):
            likeness = _products(parts, some, first, stop)
            likeness /= sizes[first:stop]
            for row, step in zip(likeness, some.tolist(), strict=True):
                best = step - first
                for _ in range(_MOST_REPEATS):
                    row[max(0, best - _WINDOW_STEPS // 2) : best + _WINDOW_STEPS // 2 + 1] = 0
                    best = int(row.argmax())
                    if (alike := row[best] / sizes[step]) <= _LEAST_LIKENESS:
                        break
                    found.append((step, first + best, alike))
    own, others, alike = np.reshape(found, (-1, 3)).T
    return own.astype(np.int64), others.astype(np.int64), alike


def _products(parts: np.ndarray, own: np.ndarray, first: int, stop: int) -> np.ndarray:
    """Of each of the `own` windows with each from `first` to `stop`. Windows share their quarters, and so the work."""
    rest = _WINDOW_STEPS - _STRIDE_STEPS
    quarters = parts[:, own[0] : own[-1] + rest + 1 : _STRIDE_STEPS].T.copy() @ parts[:, first : stop + rest]
    halves = quarters[:-1, :-_STRIDE_STEPS] + quarters[1:, _STRIDE_STEPS:]
    return halves[:-2, : -2 * _STRIDE_STEPS] + halves[2:, 2 * _STRIDE_STEPS :]
