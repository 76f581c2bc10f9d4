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


def bin_of(hz: np.ndarray) -> np.ndarray:
    return BINS_PER_OCTAVE * np.log2(hz / LOWEST_PITCH_HZ)


def hz_of(pitch_bin: np.ndarray) -> np.ndarray:
    return LOWEST_PITCH_HZ * 2 ** (pitch_bin / BINS_PER_OCTAVE)


def magnitudes(frames: np.ndarray, size: int) -> np.ndarray:
    """The Hann-windowed spectrum of each row, padded to `size` samples. A full-scale sine reads 0.5."""
    window = np.hanning(frames.shape[1] + 1)[:-1]
    # With a norm, NumPy stays in single precision and is three times as fast.
    return np.abs(np.fft.rfft(frames * (window * size / window.sum()).astype(np.float32), size, norm="forward"))


class Spectra:
    """A block of samples at `RATE_HZ`, analysed every 10 ms. `long` is frames × bins, evenly spaced in Hz."""

    def __init__(self, samples: np.ndarray) -> None:
        frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, LONG_WINDOW // 2), LONG_WINDOW)
        self.long, *self._layers = _analysed(frames[::HOP][: len(samples) // HOP])
        self.audible = self._layers[1].max(axis=1) > _SILENT_LEVEL

    def network_input(self, surroundings: np.ndarray | None = None) -> np.ndarray:
        """Three layers × frames × bins, from 0 at the floor to about 1 where it is loud.

        What counts as loud, and as background, is judged from the windows of `surroundings`, or else from the block.
        """
        long, short = self._layers if surroundings is None else _analysed(surroundings)[1:]
        level = short.max(axis=1)
        if not (audible := level > _SILENT_LEVEL).any():
            return np.zeros((3, *long.shape), np.float32) if surroundings is None else self.network_input()
        steady = _quantile(long[audible], _BACKGROUND_SHARE)
        layers = np.stack([*self._layers, np.broadcast_to(steady, self._layers[0].shape)])
        layers *= 1 / (_quantile(level[audible], 0.9) * _FLOOR)
        layers += 1
        np.log(layers, out=layers)
        layers *= np.float32(-1 / np.log(_FLOOR))
        return layers


def background(long: np.ndarray) -> np.ndarray:
    """What sounds most of the time, in spectra like `Spectra.long`. Digital silence is left out."""
    audible = long.max(axis=1) > _SILENT_LEVEL
    return _quantile(long[audible], _BACKGROUND_SHARE) if audible.any() else np.zeros_like(long[0])


def pause_depth_db(windows: np.ndarray) -> float:
    """How far the quiet moments lie under the loud ones. An accompaniment fills them; digital silence is left out."""
    level = _analysed(windows)[2].max(axis=1)
    level = level[level > _SILENT_LEVEL]
    return float(20 * np.log10(_quantile(level, 0.9) / _quantile(level, 0.1))) if len(level) else 0.0


def _analysed(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The long spectrum by Hz, and the long and the short one by pitch."""
    edge = (LONG_WINDOW - SHORT_WINDOW) // 2
    long, short = magnitudes(windows, LONG_WINDOW), magnitudes(windows[:, edge:-edge], LONG_WINDOW)
    return long, _by_pitch(long), _by_pitch(short)


def _by_pitch(spectrum: np.ndarray) -> np.ndarray:
    """Not a matrix product, since BLAS's own threads would fight those that run the blocks, and halve the speed."""
    by_hz, total = np.ascontiguousarray(spectrum.T), np.zeros((len(SPECTRUM_HZ), len(spectrum)), np.float32)
    for first, sources, weights in _filter_taps():
        total[first:] += by_hz[sources] * weights
    return np.ascontiguousarray(total.T)


@cache
def _filter_taps() -> list[tuple[int, np.ndarray, np.ndarray]]:
    """Triangular filters, tap by tap: the first filter that is wide enough to have it, and the bins and weights."""
    bin_hz = RATE_HZ / LONG_WINDOW
    centres = SPECTRUM_HZ[:, None] / bin_hz
    widths = np.maximum(centres * (2 ** (1 / BINS_PER_OCTAVE) - 1), 1)
    sources = np.ceil(centres - widths).astype(int) + np.arange(int(2 * widths.max()) + 1)
    weights = np.maximum(0, 1 - np.abs(sources - centres) / widths)
    weights = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
    firsts = (weights > 0).argmax(axis=0).tolist()
    return [(first, sources[first:, tap], weights[first:, tap, None]) for tap, first in enumerate(firsts)]


def _quantile(values: np.ndarray, share: float) -> np.ndarray:
    return np.sort(values, axis=0)[int(share * len(values))]
