"""Harmonic tones whose spectrum changes over time: the one oscillator behind the hum, the voice and the tanpura."""

import numpy as np

_TABLE_SAMPLES = 512


def wavetables(amplitudes: np.ndarray) -> np.ndarray:
    """One cycle for each row of harmonic amplitudes. The phases are spread, so that the wave has no tall spike."""
    numbers = np.arange(1, amplitudes.shape[1] + 1)
    spectrum = np.zeros((len(amplitudes), _TABLE_SAMPLES // 2 + 1), np.complex64)
    spectrum[:, numbers] = amplitudes * (np.exp(0.4j * numbers**2) * _TABLE_SAMPLES / 2)
    cycles = np.fft.irfft(spectrum)
    return np.concatenate([cycles, cycles[:, :1]], axis=1)


def oscillate(tables: np.ndarray, rows: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """For each sample, the wave at phase `cycles`, between the two tables on either side of `rows`."""
    row = np.minimum(rows.astype(np.intp), len(tables) - 2)
    place = (cycles - np.floor(cycles)) * _TABLE_SAMPLES
    column = place.astype(np.intp)
    across, down = (place - column).astype(np.float32), (rows - row).astype(np.float32)
    flat, at = tables.ravel(), row * tables.shape[1] + column

    def wave(at: np.ndarray) -> np.ndarray:
        here = flat[at]
        return here + (flat[at + 1] - here) * across

    earlier = wave(at)
    return earlier + (wave(at + tables.shape[1]) - earlier) * down
