"""A contour's own harmonics: tuning it to them, measuring them, and taking them out of the sound."""

import numpy as np

from ragastudio.melody.pitch.spectra import HOP, LONG_WINDOW, RATE_HZ

_HARMONICS = np.arange(1, 9)
_BIN_HZ = RATE_HZ / LONG_WINDOW
_TRUSTED_CENTS = 20
# A pitch that moves this far within the window smears its harmonics, and is left as the network heard it.
_SMEARING_CENTS = 80
_MOST_REMOVED, _REMOVAL_FRAMES = 30, 5
# A Hann window spreads a partial over its neighbours, so that its own bin holds about this much of its power.
_IN_OWN_BIN = 0.625
_TINY = 1e-20


def sharpened(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The contour, moved the last few cents to its peaks in `Spectra.long`. A far peak is another instrument's."""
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


def harmonic_power(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """For frames × pitches, the power that `Spectra.long` has on their first harmonics. One row serves every frame."""
    row_starts = spectrum.shape[1] * np.arange(len(spectrum))[:, None, None]
    return _power(spectrum.take(row_starts + _nearest_bins(hz[..., None])))


def shares_of(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The share of each frame's power that lies on the harmonics of each of its pitches."""
    return harmonic_power(hz, spectrum) / (_IN_OWN_BIN * _power(spectrum)[:, None] + _TINY)


def _power(magnitudes: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", magnitudes, magnitudes)


def harmonics_of(hz: float, spectrum: np.ndarray) -> np.ndarray:
    """The power on each of the first harmonics of one pitch, as frames × harmonics."""
    return np.square(spectrum[:, _nearest_bins(hz)])


def _nearest_bins(hz: float | np.ndarray) -> np.ndarray:
    return np.minimum(np.round(hz * _HARMONICS / _BIN_HZ).astype(int), LONG_WINDOW // 2)


def without_harmonics(samples: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """Subtracts each harmonic of a line, at the strength and phase that it has over a few frames."""
    frames, at = np.arange(len(hz)), (np.arange(len(samples)) - HOP / 2) / HOP
    phase = 2 * np.pi / RATE_HZ * np.cumsum(np.interp(at, frames - 0.5, np.nan_to_num(hz)))
    turn, carrier, left = np.exp(1j * phase), np.ones(len(samples), complex), samples.copy()
    window = np.hanning(_REMOVAL_FRAMES + 2)[1:-1]
    for number in range(1, _MOST_REMOVED + 1):
        carrier *= turn
        strength = np.convolve((left * carrier.conj()).reshape(-1, HOP).mean(axis=1), window / window.sum(), "same")
        left -= 2 * (np.interp(at, frames, strength * (number * hz < RATE_HZ / 2)) * carrier).real
    return left
