"""Tunes a contour to the peaks of its own harmonics, for the last few cents that intonation studies need."""

import numpy as np

from ragastudio.melody.pitch.spectra import LONG_WINDOW, RATE_HZ

_HARMONICS = np.arange(1, 9)
_BIN_HZ = RATE_HZ / LONG_WINDOW
_TRUSTED_CENTS = 20
# A pitch that moves this far within the window smears its harmonics, and is left as the network heard it.
_SMEARING_CENTS = 80


def sharpened(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """`spectrum` is `Spectra.long`. A peak that is far from its expected place is another instrument's."""
    moved_cents = np.full(len(hz), np.inf)
    moved_cents[2:-2] = 1200 * np.abs(np.log2(hz[4:] / hz[:-4]))
    frames = np.flatnonzero((moved_cents < _SMEARING_CENTS) & np.isfinite(hz))
    expected = hz[frames, None] * _HARMONICS / _BIN_HZ
    nearest = np.clip(np.round(expected).astype(int), 1, spectrum.shape[1] - 2)
    below, at, above = (np.log(spectrum[frames[:, None], nearest + step] + 1e-9) for step in (-1, 0, 1))
    curvature = 2 * at - below - above
    found = nearest + np.clip(0.5 * (above - below) / np.maximum(curvature, 1e-3), -0.9, 0.9)
    off_cents = 1200 * np.log2(found / expected)
    weights = np.exp(at - (off_cents / _TRUSTED_CENTS) ** 2) * _HARMONICS * (curvature > 0.5)
    doubt = 0.2 * np.exp(at).max(axis=1, initial=0)
    shift_cents = (weights * off_cents).sum(axis=1) / (weights.sum(axis=1) + doubt)
    tuned = hz.copy()
    tuned[frames] *= 2 ** (shift_cents * (1 - (moved_cents[frames] / _SMEARING_CENTS) ** 2) / 1200)
    return tuned
