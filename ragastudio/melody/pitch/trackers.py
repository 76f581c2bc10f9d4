"""The pitch methods. Each turns a block's samples into Hz every 10 ms, with NaN in pauses."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ragastudio.melody.pitch.blocks import Block
from ragastudio.melody.pitch.drone import without_drone
from ragastudio.melody.pitch.harmonics import sharpened, without_harmonics
from ragastudio.melody.pitch.network import listen, within_range
from ragastudio.melody.pitch.path import best_path, find_peaks
from ragastudio.melody.pitch.prominence import weighed
from ragastudio.melody.pitch.pure_tone import pure_tone
from ragastudio.melody.pitch.settings import PitchMethod, PitchSettings
from ragastudio.melody.pitch.spectra import HOP, LONG_WINDOW, RATE_HZ, Spectra, hz_of
from ragastudio.model import HOP_S

_LEAST_OUTSIDE_FRAMES = 10
_UNACCOMPANIED_DB = 30
_LITTLE_HEARD = 0.5
# Drums alone have deep pauses too, but much of their power comes while there is no pitch.
_SOLO_PITCHED_SHARE = 0.85


class Tracker(NamedTuple):
    """It is given `block_frames` at a time, and `margin_frames` more on each side as context."""

    track: Callable[[Block, PitchSettings], np.ndarray]
    block_frames: int
    margin_frames: int


def _concert(block: Block, settings: PitchSettings) -> np.ndarray:
    spectra = Spectra.of(block.samples)
    hz = _lead(spectra, block, settings)
    tone = pure_tone(spectra.long) if np.isnan(hz).mean() > _LITTLE_HEARD else None
    return hz if tone is None else np.where(np.isnan(hz), tone, hz)


def _lead(spectra: Spectra, block: Block, settings: PitchSettings) -> np.ndarray:
    if block.surroundings.pause_depth_db() > _UNACCOMPANIED_DB:
        # With nobody to tell apart, a tracker that learnt from real voices knows better where a note ends.
        hz = _finished(_swift_f0(block, settings), spectra, block)
        power = np.square(spectra.long).sum(axis=1)
        if np.isnan(hz).all() or power[np.isfinite(hz)].sum() > _SOLO_PITCHED_SHARE * power.sum():
            return hz
    logits, sounding = listen(spectra, block.surroundings)
    hz = _finished(hz_of(best_path(*weighed(find_peaks(logits), sounding, spectra.long))), spectra, block)
    outside = np.isfinite(hz) & ~settings.allows(hz)
    if outside.sum() < _LEAST_OUTSIDE_FRAMES:
        return hz
    # The range says that this is not the lead, so listen for who is heard without it.
    spectra = Spectra.of(without_harmonics(block.samples, np.where(outside, hz, np.nan)))
    logits, sounding = listen(spectra, block.surroundings)
    inside = within_range(logits, settings)
    sounding = sounding + inside.max(axis=1) - logits.max(axis=1)
    return _finished(hz_of(best_path(find_peaks(inside), sounding)), spectra, block)


def _finished(hz: np.ndarray, spectra: Spectra, block: Block) -> np.ndarray:
    return without_drone(sharpened(hz, spectra.long), spectra.long, block)


@cache
def _swift() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def _swift_f0(block: Block, settings: PitchSettings) -> np.ndarray:
    found = _swift().detect(block.samples, RATE_HZ, settings.lowest_hz, settings.highest_hz)
    times_s = np.arange(len(block.samples) // HOP) * HOP_S
    hz = np.interp(times_s, found.timestamps, found.pitch_hz)
    # Between two frames on either side of a leap there is no glide to interpolate.
    nearest_hz = found.pitch_hz[np.searchsorted((found.timestamps[1:] + found.timestamps[:-1]) / 2, times_s)]
    hz = np.where(np.abs(np.log2(hz / nearest_hz)) < 1 / 12, hz, nearest_hz)
    return np.where(np.interp(times_s, found.timestamps, found.confidence) >= 0.5, hz, np.nan)


def _pyin(block: Block, settings: PitchSettings) -> np.ndarray:
    import librosa

    spectra = Spectra.of(block.samples)
    hz = librosa.pyin(
        block.samples,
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
