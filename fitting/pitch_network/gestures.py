"""Random melodies, as cents above Sa and loudness at the control rate."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

CONTROL_HZ = 200
SCENE_S = 8
STEPS = CONTROL_HZ * SCENE_S


@dataclass(frozen=True)
class Tune:
    """`notes` are the plain svaras, `onsets` the steps at which they start, and `gate` is 1 within a phrase."""

    notes: np.ndarray
    onsets: np.ndarray
    gate: np.ndarray


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def smooth(values, sigma_s):
    return gaussian_filter1d(values, sigma_s * CONTROL_HZ, axis=0, mode="nearest")


def wander(rng, sigma_s, *shape):
    """Smooth noise of unit spread."""
    noise = gaussian_filter1d(rng.standard_normal((STEPS, *shape)), sigma_s * CONTROL_HZ, axis=0, mode="wrap")
    return noise * np.sqrt(2 * np.sqrt(np.pi) * sigma_s * CONTROL_HZ)


def delayed(values, steps):
    return values[np.clip(np.arange(STEPS) - steps, 0, STEPS - 1).astype(int)]


def compose(rng):
    """A walk on a random scale, at any pace from alap to tan, with pauses for breath."""
    octave = [
        0,
        rng.integers(1, 3),
        rng.integers(3, 5),
        rng.integers(5, 7),
        7,
        rng.integers(8, 10),
        rng.integers(10, 12),
    ]
    scale = 100.0 * np.concatenate([np.array(octave) + 12 * shift for shift in (-1, 0, 1)])[3:20]
    pace_s = log_uniform(rng, 0.09, 0.7) if rng.random() < 0.92 else rng.uniform(0.8, 2)
    notes, onsets, degree, step = np.zeros(STEPS), [], rng.integers(len(scale)), 0
    while step < STEPS:
        degree = np.clip(degree + rng.choice([-4, -2, -1, -1, -1, 0, 1, 1, 1, 2, 4]), 0, len(scale) - 1)
        held = rng.random() < 0.12 * (1 + 2 * (scale[degree] % 1200 in (0, 700)))
        length_s = pace_s * (rng.uniform(3, 10) if held else rng.choice([0.5, 1, 1, 2]))
        notes[step:] = scale[degree]
        onsets.append(step)
        step += round(length_s * CONTROL_HZ)
    gate, step = np.zeros(STEPS), -rng.integers(2 * CONTROL_HZ)
    while step < STEPS:
        length = round(log_uniform(rng, 0.6, 12) * CONTROL_HZ)
        gate[max(step, 0) : max(step + length, 0)] = 1
        step += length + round(log_uniform(rng, 0.12, 2.5) * CONTROL_HZ)
    return Tune(notes, np.array(onsets), gate)


def held_note(rng):
    """Sa or Pa for most of the scene or all of it, which is the nearest that a lead comes to the drone."""
    notes, gate = np.full(STEPS, rng.choice([0.0, 0, 0, -500, 700, 1200])), np.ones(STEPS)
    gate[: max(0, rng.integers(-STEPS // 2, STEPS // 2))] = 0
    return Tune(notes, np.array([0]), gate)


def ornamented(rng, tune, unsteadiness=1.0):
    """One performer's way through the notes: glides, oscillations, flicks and drift."""
    cents, richness = tune.notes.copy(), rng.triangular(0, 0.8, 1)
    for start, stop in zip(tune.onsets, [*tune.onsets[1:], STEPS], strict=True):
        time_s = np.arange(stop - start) / CONTROL_HZ
        if rng.random() < richness and len(time_s) > 20:
            swing = (0.5 - 0.5 * np.cos(2 * np.pi * rng.uniform(2.5, 8.5) * time_s)) ** rng.uniform(0.7, 2)
            cents[start:stop] += (
                rng.choice([-1, 1]) * rng.triangular(30, 200, 520) * swing * (time_s < rng.uniform(0.3, 2))
            )
        if rng.random() < richness / 2:
            cents[start : start + rng.integers(6, 16)] += rng.choice([-1, 1, 1]) * rng.uniform(100, 600)
    quick, slow = smooth(cents, rng.uniform(0.011, 0.026)), smooth(cents, rng.uniform(0.04, 0.12))
    cents = quick + (slow - quick) * np.clip(wander(rng, 0.3) - 0.6, -0.3, 1)
    shake = log_uniform(rng, 1.5, 8) * wander(rng, 0.008) + log_uniform(rng, 3, 14) * wander(rng, 0.04)
    return cents + unsteadiness * (shake + 8 * wander(rng, 0.4))
