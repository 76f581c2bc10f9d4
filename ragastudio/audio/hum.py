"""A contour as sound: a plain hum to check pitch by ear, and a sung voice for generated music."""

from functools import cached_property

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.audio.synthesis import oscillate, wavetables
from ragastudio.model import HOP_S, Contour

HUM_RATE_HZ = 16_000
# Strong enough above the fundamental for a laptop's loudspeaker to carry a low voice.
_HUM_HARMONICS = np.array([0.16, 0.1, 0.06, 0.035, 0.02, 0.01])
_VOICE_HARMONICS = 30
_VOICE_BLOCK_FRAMES = 500
# The first three formants of a, i, u, e, o and a closed m, in Hz.
VOWELS_HZ = np.array(
    [[750, 1200, 2600], [320, 2200, 2900], [350, 800, 2400], [480, 1900, 2600], [500, 900, 2500], [260, 1100, 2300]]
)
_FORMANT_WIDTHS_HZ, _FORMANT_GAINS = np.array([130, 170, 240]), np.array([3.0, 2.5, 2.0])


def hum_audio(contour: Contour) -> Audio:
    """Made as it is read, so a hum of any length costs nothing until it is played."""
    return _Hum(contour)


def sing(
    contour: Contour, rate_hz: int, *, loudness: np.ndarray | None = None, formants_hz: np.ndarray | None = None
) -> np.ndarray:
    """A generated voice. `loudness` (0 to 1) and `formants_hz` (three) are given for each frame; else it sings "aa"."""
    pitch = _SungPitch(contour)
    frames = len(contour.hz)
    parts = [np.zeros(0, np.float32)]
    for first in range(0, frames, _VOICE_BLOCK_FRAMES):
        stop = min(frames, first + _VOICE_BLOCK_FRAMES)
        rows = np.minimum(np.arange(first, stop + 1), frames - 1)
        numbers = np.arange(1, _VOICE_HARMONICS + 1)
        partials_hz = pitch.hz[rows, None] * numbers
        centres_hz = VOWELS_HZ[None, :1] if formants_hz is None else formants_hz[rows, None]
        distances = (partials_hz[..., None] - centres_hz.reshape(-1, 1, 3)) / _FORMANT_WIDTHS_HZ
        amplitudes = (0.6 + (_FORMANT_GAINS / (1 + distances**2)).sum(axis=2)) / numbers**1.2
        amplitudes *= partials_hz < 0.45 * rate_hz
        amplitudes *= 0.22 / (np.linalg.norm(amplitudes, axis=1, keepdims=True) + 1e-9)
        amplitudes *= pitch.voiced[rows, None] * (1 if loudness is None else loudness[rows, None])
        at = np.arange(round(first * HOP_S * rate_hz), round(stop * HOP_S * rate_hz)) / (HOP_S * rate_hz)
        parts.append(oscillate(wavetables(amplitudes), np.maximum(0, at - first), pitch.cycles(at)))
    return np.concatenate(parts)


class _SungPitch:
    """A contour with its gaps bridged, and the phase of a tone that follows it."""

    def __init__(self, contour: Contour) -> None:
        self.voiced = np.append(np.isfinite(contour.hz), False)
        known = np.flatnonzero(self.voiced)
        self.hz = np.interp(np.arange(len(self.voiced)), known, contour.hz[known]) if len(known) else self.voiced + 1.0
        self._cycles = np.concatenate([[0], np.cumsum((self.hz[1:] + self.hz[:-1]) * (HOP_S / 2))])

    def cycles(self, frames: np.ndarray) -> np.ndarray:
        before = np.minimum(frames.astype(np.intp), len(self.hz) - 2)
        part, hz = frames - before, self.hz[before]
        return self._cycles[before] + HOP_S * part * (hz + (self.hz[before + 1] - hz) * part / 2)


class _Hum(Audio):
    def __init__(self, contour: Contour) -> None:
        self.name, self.rate_hz, self._contour = "", HUM_RATE_HZ, contour
        self._tables = wavetables(np.outer([0, 1], _HUM_HARMONICS))

    @cached_property
    def _pitch(self) -> _SungPitch:
        return _SungPitch(self._contour)

    @property
    def duration_s(self) -> float:
        return self._contour.duration_s

    def read(self, start: int, stop: int) -> np.ndarray:
        frames = np.arange(max(0, start), min(stop, round(self.duration_s * self.rate_hz))) / (HOP_S * self.rate_hz)
        before, voiced = frames.astype(np.intp), self._pitch.voiced
        gate = voiced[before] * (before + 1 - frames) + voiced[before + 1] * (frames - before)
        return oscillate(self._tables, gate, self._pitch.cycles(frames))
