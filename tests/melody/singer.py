"""Generated contours whose svaras and edges are known."""

import numpy as np

from ragastudio.contour.frames import smoothed
from ragastudio.model import Contour, Melody, frame_at
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Tradition

TONIC_HZ = 150.0


def carnatic(name):
    return find_ragas(name, Tradition.CARNATIC)[0]


def hindustani(name):
    return find_ragas(name, Tradition.HINDUSTANI)[0]


def rest(duration_s):
    return np.full(frame_at(duration_s), np.nan)


def steady(semitone, duration_s):
    return np.full(frame_at(duration_s), 100.0 * semitone)


def glide(first, last, duration_s):
    return np.linspace(100.0 * first, 100.0 * last, frame_at(duration_s))


def swing(lower, upper, duration_s, period_s=0.33):
    """An oscillation between two semitones, which starts on the lower."""
    phase = 2 * np.pi * np.arange(frame_at(duration_s)) / frame_at(period_s)
    return 100.0 * (lower + (upper - lower) * (1 - np.cos(phase)) / 2)


def sing(*parts, raga=None, noise_cents=5.0, seed=0):
    cents = smoothed(np.concatenate(parts), 5)
    cents += np.random.default_rng(seed).normal(0, noise_cents, len(cents))
    return Melody(Contour(TONIC_HZ * 2 ** (cents / 1200)), TONIC_HZ, raga or all_svaras(), "generated")


def write_pitch_file(path, melody):
    np.savetxt(path, np.column_stack([melody.contour.times_s, np.nan_to_num(melody.contour.hz)]), fmt="%.3f")
    return path
