"""What the sound says beside the melody, frame by frame: how noisy it is, and where a drum is struck."""

from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import windows
from ragastudio.melody.pitch.blocks import read_excerpts
from ragastudio.melody.pitch.spectra import HOP, RATE_HZ, magnitudes
from ragastudio.progress import Progress, tracked

_WINDOW, _CHUNK_FRAMES, _MARGIN_FRAMES = 512, 3000, 5
_BINS_HZ = np.fft.rfftfreq(_WINDOW, 1 / RATE_HZ)
_NOISE_BAND = (_BINS_HZ > 500) & (_BINS_HZ < 3500)
_FLOOR_BAND = (_BINS_HZ > 90) & (_BINS_HZ < 1050)
_DRUM_HZ = (45, 400)
_AROUND_FRAMES, _ATTACK_FRAMES, _STROKE_FRAMES = 13, 2, 9
_STROKE_RISE_DB, _FLOOR_RISE_DB, _QUIETEST_STROKE_DB = 8, 5, -36
_FAINT_DB, _SILENT_POWER = -25, 1e-7


class Sounds(NamedTuple):
    """`noisiness` is the spectral flatness, 0 where it is faint. `inside_note` is true away from a note's two ends."""

    noisiness: np.ndarray
    strokes: np.ndarray
    inside_note: np.ndarray


def listen(audio: Audio, first_frame: int, hz: np.ndarray, progress: Progress) -> Sounds:
    """`hz` is the melody of the frames from `first_frame` on."""
    around = windows(hz, _AROUND_FRAMES)
    # A drum is listened for under the voice, where a gamaka cannot be taken for a stroke.
    under_hz = np.fmin(0.85 * np.fmin.reduce(around, axis=1) - _DRUM_HZ[0], _DRUM_HZ[1])
    power, flatness, drum_before, drum_after, floor_rise_db = np.hstack(
        [
            _measured(audio, first_frame + at, under_hz[at : at + _CHUNK_FRAMES])
            for at in tracked(range(0, len(hz), _CHUNK_FRAMES), progress)
        ]
    )
    loud = max(np.percentile(power, 90), _SILENT_POWER)
    audible = power > max(loud * 10 ** (_FAINT_DB / 10), _SILENT_POWER)
    quietest = loud * 10 ** (_QUIETEST_STROKE_DB / 10)
    rise_db = 10 * np.log10((drum_after + quietest) / (drum_before + quietest))
    # A stroke also fills the gaps between harmonics, which wind on a microphone does not.
    strokes = (rise_db > _STROKE_RISE_DB) & (floor_rise_db > _FLOOR_RISE_DB)
    strokes &= rise_db == windows(rise_db, _STROKE_FRAMES, 0).max(axis=1)
    return Sounds(flatness * audible, strokes, np.isfinite(around).all(axis=1))


def _measured(audio: Audio, first_frame: int, under_hz: np.ndarray) -> np.ndarray:
    count = len(under_hz)
    samples = read_excerpts(audio, np.array([first_frame - _MARGIN_FRAMES]), count + 2 * _MARGIN_FRAMES)[0]
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, _WINDOW // 2), _WINDOW)[::HOP]
    spectra = magnitudes(frames, _WINDOW) ** 2 + 1e-14
    before, now, after = (spectra[_MARGIN_FRAMES + shift :][:count] for shift in (-_ATTACK_FRAMES, 0, _ATTACK_FRAMES))
    noise = now[:, _NOISE_BAND]
    drum_band = (_DRUM_HZ[0] < _BINS_HZ) & (under_hz[:, None] > _BINS_HZ)
    floors = [np.sort(each[:, _FLOOR_BAND], axis=1)[:, _FLOOR_BAND.sum() // 4] for each in (before, after)]
    return np.array(
        [
            now.sum(axis=1),
            np.exp(np.log(noise).mean(axis=1)) / noise.mean(axis=1),
            np.sum(before * drum_band, axis=1),
            np.sum(after * drum_band, axis=1),
            10 * np.log10(floors[1] / floors[0]),
        ]
    )
