"""What the drone says of Sa. Its Sa strings, the lowest an octave down, sound at every multiple of half of Sa."""

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import windows
from ragastudio.melody.pitch.blocks import read_excerpts
from ragastudio.melody.pitch.spectra import RATE_HZ, magnitudes
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, part

_EXCERPTS, _EXCERPT_FRAMES = 120, 50
_SINGING_HEARD_FRAMES = 30_000
_HIGHEST_HZ = 3500
_SURROUNDINGS_HZ = 41
_TALLEST_DB = 12
_WHOLE = np.arange(1, 11)
_HALVES = _WHOLE + 0.5
# Only the lowest string sounds at these multiples of Sa. They give away a supposed Sa that is really the upper Sa,
# Pa or Ma, since a drone on that Sa would have nothing there.
_LOWEST_STRING = np.array([5, 7, 11, 13, 17, 19]) / 2
_IMPOSTORS = (2, 3 / 2, 4 / 3)


def steady_peaks_db(audio: Audio, contour: Contour, progress: Progress) -> np.ndarray:
    """For each whole Hz, how far the sound that never stops stands above its neighbours."""
    sung = np.flatnonzero(np.isfinite(contour.hz))[:_SINGING_HEARD_FRAMES]
    audio.decode_all(part(progress, 0, 0.8), until_s=(sung[-1] + _EXCERPT_FRAMES) * HOP_S)
    starts = sung[np.linspace(0, len(sung) - 1, _EXCERPTS).astype(int)] - _EXCERPT_FRAMES // 2
    excerpts = read_excerpts(audio, starts, _EXCERPT_FRAMES)
    steady_db = 20 * np.log10(np.quantile(magnitudes(excerpts, RATE_HZ)[:, :_HIGHEST_HZ], 0.3, axis=0) + 1e-8)
    return np.clip(steady_db - np.median(windows(steady_db, _SURROUNDINGS_HZ), axis=1), 0, _TALLEST_DB)


def drone_fit_db(peaks_db: np.ndarray, tonics_hz: np.ndarray) -> np.ndarray:
    """How well a drone on each of these tonics would explain the peaks: near 0 where there is no drone."""

    def at(multiples: np.ndarray) -> np.ndarray:
        hz = tonics_hz[:, None] * multiples
        return np.interp(hz, np.arange(len(peaks_db)), np.nan_to_num(peaks_db), right=0).mean(axis=1)

    return at(_WHOLE) + at(_HALVES) - np.max([at(_LOWEST_STRING / ratio) for ratio in _IMPOSTORS], axis=0)
