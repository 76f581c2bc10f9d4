"""What the network hears: two spectra on a scale of 36 bins an octave, and the steady background under them."""

from functools import cache

import numpy as np

from ragastudio.model import HOP_S

RATE_HZ = 12_000
HOP = round(RATE_HZ * HOP_S)
BINS_PER_OCTAVE = 36
LOWEST_PITCH_HZ = 55.0
PITCH_BINS = 5 * BINS_PER_OCTAVE
# The spectrum starts an octave under the lowest pitch, for the evidence against hearing an octave too high.
SPECTRUM_HZ = LOWEST_PITCH_HZ / 2 * 2 ** (np.arange(276) / BINS_PER_OCTAVE)
# 64 ms parts a low voice's harmonics; 32 ms follows a fast gamaka.
LONG_WINDOW, SHORT_WINDOW = 768, 384
_SILENT_LEVEL = 3e-5
_BACKGROUND_SHARE = 0.25
_FLOOR = 10 ** (-60 / 20)
# So many at a time stay in the processor's cache.
_CACHED_FRAMES = 160
# For a larger matrix product BLAS starts threads, which fight those that run the blocks and halve the speed.
_PRODUCT_FRAMES = 32


def bin_of(hz: np.ndarray) -> np.ndarray:
    return BINS_PER_OCTAVE * np.log2(hz / LOWEST_PITCH_HZ)


def hz_of(pitch_bin: np.ndarray) -> np.ndarray:
    return LOWEST_PITCH_HZ * 2 ** (pitch_bin / BINS_PER_OCTAVE)


def magnitudes(frames: np.ndarray, size: int) -> np.ndarray:
    """The Hann-windowed spectrum of each row, padded to `size` samples. A full-scale sine reads 0.5."""
    window = np.hanning(frames.shape[1] + 1)[:-1]
    # NumPy is twice as fast on rows that it need not pad, and with a norm it stays in single precision.
    padded = np.empty((len(frames), size), np.float32)
    padded[:, len(window) :] = 0
    np.multiply(frames, (window * size / window.sum()).astype(np.float32), out=padded[:, : len(window)])
    return np.abs(np.fft.rfft(padded, norm="forward"))


class Spectra:
    """Rows of `LONG_WINDOW` samples at `RATE_HZ`, analysed. `long` is frames × bins, evenly spaced in Hz."""

    def __init__(self, windows: np.ndarray) -> None:
        count, edge = len(windows), (LONG_WINDOW - SHORT_WINDOW) // 2
        by_hz = np.empty((2, count + -count % _PRODUCT_FRAMES, LONG_WINDOW // 2 + 1), np.float32)
        by_hz[:, count:] = 0
        self.long, short = by_hz[:, :count]
        for first in range(0, count, _CACHED_FRAMES):
            some = slice(first, first + _CACHED_FRAMES)
            self.long[some] = magnitudes(windows[some], LONG_WINDOW)
            short[some] = magnitudes(windows[some, edge:-edge], LONG_WINDOW)
        self._layers = _by_pitch(by_hz)[..., :count]
        self._level = self._layers[1].max(axis=0)
        self.audible = self._level > _SILENT_LEVEL

    @classmethod
    def of(cls, samples: np.ndarray) -> "Spectra":
        """A frame every 10 ms."""
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, LONG_WINDOW // 2), LONG_WINDOW)
        return cls(windows[::HOP][: len(samples) // HOP])

    def network_input(self, surroundings: "Spectra | None" = None) -> tuple[np.ndarray, np.ndarray]:
        """Two layers × bins × frames, and the background of each bin, from 0 at the floor to about 1 where it is loud.

        What counts as loud, and as background, is judged from `surroundings` if anything is heard in them.
        """
        judged = surroundings if surroundings is not None and surroundings.audible.any() else self
        if not judged.audible.any():
            return np.zeros(self._layers.shape, np.float32), np.zeros(len(SPECTRUM_HZ), np.float32)
        steady = _quantile(judged._layers[0].T[judged.audible], _BACKGROUND_SHARE)
        floor = _quantile(judged._level[judged.audible], 0.9) * _FLOOR
        return _above(floor, self._layers), _above(floor, steady)

    def background(self) -> np.ndarray:
        """What sounds most of the time in `long`. Digital silence is left out."""
        audible = self.long.max(axis=1) > _SILENT_LEVEL
        return _quantile(self.long[audible], _BACKGROUND_SHARE) if audible.any() else np.zeros_like(self.long[0])

    def pause_depth_db(self) -> float:
        """How far the quiet moments lie under the loud ones, digital silence aside. An accompaniment fills them."""
        level = self._level[self.audible]
        return float(20 * np.log10(_quantile(level, 0.9) / _quantile(level, 0.1))) if len(level) else 0.0


def _above(floor: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    heights: np.ndarray = spectra * (1 / floor)
    heights += 1
    np.log(heights, out=heights)
    heights *= np.float32(-1 / np.log(_FLOOR))
    return heights


def _by_pitch(by_hz: np.ndarray) -> np.ndarray:
    """From layers × frames × bins in Hz, to layers × bins in pitch × frames."""
    layers = np.empty((len(by_hz), len(SPECTRUM_HZ), by_hz.shape[1]), np.float32)
    sources = by_hz.reshape(len(by_hz), -1, _PRODUCT_FRAMES, by_hz.shape[2]).swapaxes(2, 3)
    results = layers.reshape(*layers.shape[:2], -1, _PRODUCT_FRAMES).swapaxes(1, 2)
    for band, reach, weights in _filter_bands():
        np.matmul(weights, sources[:, :, reach], out=results[:, :, band])
    return layers


@cache
def _filter_bands() -> list[tuple[slice, slice, np.ndarray]]:
    """Triangular filters, an octave at a time: their own bins, the bins in Hz that they reach, and the weights."""
    centres = SPECTRUM_HZ[:, None] * LONG_WINDOW / RATE_HZ
    widths = np.maximum(centres * (2 ** (1 / BINS_PER_OCTAVE) - 1), 1)
    weights = np.maximum(0, 1 - np.abs(np.arange(LONG_WINDOW // 2 + 1) - centres) / widths)
    weights /= weights.sum(axis=1, keepdims=True)
    bands = []
    for first in range(0, len(weights), BINS_PER_OCTAVE):
        band = slice(first, first + BINS_PER_OCTAVE)
        used = np.flatnonzero(weights[band].any(axis=0))
        reach = slice(used[0], used[-1] + 1)
        bands.append((band, reach, weights[band, reach].astype(np.float32)))
    return bands


def _quantile(values: np.ndarray, share: float) -> np.ndarray:
    return np.sort(values, axis=0)[int(share * len(values))]
