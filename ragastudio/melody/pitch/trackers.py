"""The pitch methods. Each turns samples at `RATE_HZ` into Hz every 10 ms, with NaN in pauses."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ragastudio.melody.pitch.harmonics import sharpened
from ragastudio.melody.pitch.network import listen
from ragastudio.melody.pitch.path import best_path, find_peaks
from ragastudio.melody.pitch.settings import PitchMethod, PitchSettings
from ragastudio.melody.pitch.spectra import HOP, LONG_WINDOW, RATE_HZ, Spectra, hz_of
from ragastudio.model import HOP_S


class Tracker(NamedTuple):
    """It is given `block_frames` at a time, and `margin_frames` more on each side as context."""

    track: Callable[[np.ndarray, PitchSettings], np.ndarray]
    block_frames: int
    margin_frames: int


def _concert(samples: np.ndarray, settings: PitchSettings) -> np.ndarray:
    spectra = Spectra(samples)
    logits, sounding = listen(spectra, settings)
    return sharpened(hz_of(best_path(find_peaks(logits), sounding)), spectra.long)


@cache
def _swift() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def _swift_f0(samples: np.ndarray, settings: PitchSettings) -> np.ndarray:
    found = _swift().detect(samples, RATE_HZ, settings.lowest_hz, settings.highest_hz)
    times_s = np.arange(len(samples) // HOP) * HOP_S
    hz = np.interp(times_s, found.timestamps, found.pitch_hz)
    # Between two frames on either side of a leap there is no glide to interpolate.
    nearest_hz = found.pitch_hz[np.searchsorted((found.timestamps[1:] + found.timestamps[:-1]) / 2, times_s)]
    hz = np.where(np.abs(np.log2(hz / nearest_hz)) < 1 / 12, hz, nearest_hz)
    return np.where(np.interp(times_s, found.timestamps, found.confidence) >= 0.5, hz, np.nan)


def _pyin(samples: np.ndarray, settings: PitchSettings) -> np.ndarray:
    import librosa

    spectra = Spectra(samples)
    hz = librosa.pyin(
        samples,
        fmin=settings.lowest_hz,
        fmax=settings.highest_hz,
        sr=RATE_HZ,
        frame_length=LONG_WINDOW,
        hop_length=HOP,
        resolution=0.2,
    )[0]
    return sharpened(np.where(spectra.audible, hz[: len(spectra.audible)], np.nan), spectra.long)


TRACKERS = {
    PitchMethod.CONCERT: Tracker(_concert, 1000, 48),
    PitchMethod.SWIFTF0: Tracker(_swift_f0, 1000, 24),
    # librosa's Viterbi holds the interpreter's lock, so long blocks would freeze the window.
    PitchMethod.PYIN: Tracker(_pyin, 100, 16),
}
