"""Lets the repeats of a phrase be heard together, so that each is spelt by the evidence of all."""

from dataclasses import replace

import numpy as np

from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import STEP_FRAMES, SUNG, log_shares

_WINDOW_STEPS, _STRIDE_STEPS, _SAMPLE_STEPS = 64, 16, 2
_BLOCK_STEPS, _REACH_STEPS = 2048, 6000  # Repeats are looked for within three minutes.
_MOST_REPEATS = 5
_LEAST_LIKENESS, _FULL_LIKENESS = 0.7, 0.85


def pooled(hearing: SvaraHearing) -> SvaraHearing:
    """Each step's cues are averaged with those of the steps at which the same two seconds are sung again."""
    if len(hearing) < 2 * _WINDOW_STEPS:
        return hearing
    sounding = hearing.sounding_steps.astype(np.float32)
    sums, counts = hearing.cues.copy(), np.ones(len(hearing), np.float32)
    taper = np.hanning(_WINDOW_STEPS).astype(np.float32) * 2 * _STRIDE_STEPS / _WINDOW_STEPS
    for own, other, likeness in zip(*repeats_in(hearing.cents[::STEP_FRAMES]), strict=True):
        here, there = slice(own, own + _WINDOW_STEPS), slice(other, other + _WINDOW_STEPS)
        weights = taper * sounding[there] * min(1, (likeness - _LEAST_LIKENESS) / (_FULL_LIKENESS - _LEAST_LIKENESS))
        sums[here] += weights[:, None, None] * hearing.cues[there]
        counts[here] += weights
    sums /= counts[:, None, None]
    sums[..., SUNG] = log_shares(sums[..., SUNG])
    return replace(hearing, cues=sums)


def repeats_in(cents: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first steps of windows, those of their repeats, and the likeness of each pair, up to 1."""
    turns = cents[:, None] * np.float32(2 * np.pi / 1200) * np.array([1, 3], np.float32)
    circle = np.nan_to_num(np.hstack([np.cos(turns), np.sin(turns)])).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(circle, _WINDOW_STEPS, axis=0)[..., ::_SAMPLE_STEPS]
    shapes = windows.reshape(len(windows), -1)
    # A window that is mostly silent is like nothing.
    shapes = shapes / np.sqrt(np.maximum(np.einsum("ij,ij->i", shapes, shapes), shapes.shape[1] / 4))[:, None]
    found = []
    for start in range(0, len(shapes), _BLOCK_STEPS):
        own = np.arange(start, min(len(shapes), start + _BLOCK_STEPS), _STRIDE_STEPS)
        first = max(0, start - _REACH_STEPS)
        likeness = shapes[own] @ shapes[first : start + _BLOCK_STEPS + _REACH_STEPS].T
        rows, best = np.arange(len(own)), own - first
        for _ in range(_MOST_REPEATS):
            near = best[:, None] + np.arange(-_WINDOW_STEPS // 2, _WINDOW_STEPS // 2 + 1)
            likeness[rows[:, None], near.clip(0, likeness.shape[1] - 1)] = 0
            best = likeness.argmax(axis=1)
            found.append((own, first + best, likeness[rows, best]))
    own, others, alike = map(np.concatenate, zip(*found, strict=True))
    return own[alike > _LEAST_LIKENESS], others[alike > _LEAST_LIKENESS], alike[alike > _LEAST_LIKENESS]
