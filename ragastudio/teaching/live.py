"""A student's pitch as they sing, over a drone that the microphone also hears.

The room is listened to first, which gives the most that the drone reaches at each frequency. Only what rises above
that is the student, so Sa and Pa are told from the drone by their loudness. Pitch is the first strong peak of what is
left's autocorrelation, corrected for the window (Boersma 1993).
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.audio.tanpura import CYCLE_S
from ragastudio.model import HOP_S, Contour, frame_at

WINDOW_S = 0.05
_HIGHEST_PARTIAL_HZ = 3000
_LAGS = 4096
_RANGE = (0.56, 4.2)  # Times Sa: from the lower Ri, which leaves out the tanpura's lowest string, to two octaves up.
_SHORT_LISTEN_S = 0.8
_ROOM_QUANTILE, _ROOM_MARGIN = 0.9, 1.2
_MOST_SWELL = 5
_LEAST_NEW_SHARE, _LEAST_CLARITY, _LEAST_LEVEL = 0.2, 0.6, 3e-4
_NEARLY_AS_STRONG = 0.85
_MEDIAN_FRAMES = 5


@dataclass(frozen=True, eq=False)
class Room:
    """What the microphone hears with nobody singing: a ceiling for each frequency, and the range of its loudness."""

    ceiling: np.ndarray
    quiet_level: float
    loud_level: float

    @staticmethod
    def of(spectra: np.ndarray) -> "Room":
        quiet, loud = np.quantile(np.linalg.norm(spectra, axis=1), [0.02, 0.98])
        return Room(_ROOM_MARGIN * np.quantile(spectra, _ROOM_QUANTILE, axis=0), quiet, loud)

    def still_fits(self, spectra: np.ndarray) -> bool:
        """False once the volume has been turned up or down, or the drone retuned; and if anyone spoke in it."""
        if spectra.shape[1] != len(self.ceiling) or self.loud_level > _MOST_SWELL * self.quiet_level:
            return False
        level = np.median(np.linalg.norm(spectra, axis=1))
        return bool(
            0.8 * self.quiet_level <= level <= 1.1 * self.loud_level and _new_share(spectra, self).mean() < 0.05
        )


class LivePitch:
    """Feed it samples as they come. Frame 0 of its contour is the moment that `ready` became true.

    With a `drone`, it listens for one whole round of the strings, unless a `room` from an earlier attempt still fits.
    """

    def __init__(self, rate_hz: int, tonic_hz: float, *, drone: bool = True, room: Room | None = None) -> None:
        self.room: Room | None = None
        self._rate_hz, self._earlier_room = rate_hz, room
        self._listen_frames = frame_at(CYCLE_S if drone else _SHORT_LISTEN_S)
        self._window = np.hanning(round(WINDOW_S * rate_hz)).astype(np.float32)
        self._window /= self._window.sum()
        self._size = 1 << (2 * len(self._window) - 1).bit_length()
        self._bins = min(self._size // 2, _LAGS // 2, round(_HIGHEST_PARTIAL_HZ * self._size / rate_hz))
        self._lag_hz = _LAGS * rate_hz / self._size
        longest_lag = min(self._lag_hz / (tonic_hz * _RANGE[0]), self._lag_hz * WINDOW_S / 2)
        self._lags = slice(
            max(1, int(min(self._lag_hz / (tonic_hz * _RANGE[1]), longest_lag / 2))), int(longest_lag) + 2
        )
        own = np.fft.irfft(np.abs(np.fft.rfft(self._window, self._size)[: self._bins]) ** 2, _LAGS)
        self._window_correlation = own[self._lags] / own[0]
        self._pending, self._pending_from = np.zeros(len(self._window) // 2, np.float32), 0
        self._frames = 0
        self._heard = np.zeros((0, self._bins), np.float32)
        self._hz = np.zeros(0, np.float32)

    @property
    def ready(self) -> bool:
        return self.room is not None

    @property
    def listened_s(self) -> float:
        return len(self._heard) * HOP_S

    @property
    def wait_s(self) -> float:
        """How much longer the student must keep quiet."""
        frames = frame_at(_SHORT_LISTEN_S) if self._earlier_room else self._listen_frames
        return 0.0 if self.ready else frames * HOP_S - self.listened_s

    @property
    def contour(self) -> Contour:
        """A median of five frames, which drops clicks. It ends two frames before the last that was analysed."""
        if len(self._hz) < _MEDIAN_FRAMES:
            return Contour(np.zeros(0))
        around = sliding_window_view(np.pad(self._hz, (_MEDIAN_FRAMES // 2, 0)), _MEDIAN_FRAMES)
        return Contour(np.median(around, axis=1))

    def feed(self, samples: np.ndarray) -> None:
        spectra = self._spectra(samples)
        while self.room is None and len(spectra):
            wanted = frame_at(self.wait_s)
            self._heard, spectra = np.concatenate([self._heard, spectra[:wanted]]), spectra[wanted:]
            if not frame_at(self.wait_s):
                earlier, self._earlier_room = self._earlier_room, None
                if earlier is not None and earlier.still_fits(self._heard):
                    self.room = earlier
                elif len(self._heard) >= self._listen_frames:
                    self.room = Room.of(self._heard)
        if self.room is not None and len(spectra):
            self._hz = np.concatenate([self._hz, self._pitch_hz(spectra, self.room)])

    def _spectra(self, samples: np.ndarray) -> np.ndarray:
        self._pending = np.concatenate([self._pending, samples])
        hop, width = HOP_S * self._rate_hz, len(self._window)
        starts = np.rint((self._frames + np.arange(len(self._pending) // hop + 2)) * hop).astype(int)
        starts -= self._pending_from
        count = int((starts + width <= len(self._pending)).sum())
        frames = self._pending[starts[:count, None] + np.arange(width)]
        self._pending, self._pending_from = self._pending[starts[count] :], self._pending_from + starts[count]
        self._frames += count
        frames = (frames - frames.mean(axis=1, keepdims=True)) * self._window
        return np.abs(np.fft.rfft(frames, self._size)[:, : self._bins])

    def _pitch_hz(self, spectra: np.ndarray, room: Room) -> np.ndarray:
        """0 where the student is silent."""
        correlation = np.fft.irfft(_above(spectra, room) ** 0.75, _LAGS)
        strength = correlation[:, self._lags] / (correlation[:, :1] + 1e-30) / self._window_correlation
        before, here, after = strength[:, :-2], strength[:, 1:-1], strength[:, 2:]
        peaks = np.where((here > before) & (here >= after), np.minimum(here, 1), 0)
        at = np.arange(len(peaks)), (peaks >= _NEARLY_AS_STRONG * peaks.max(axis=1, keepdims=True)).argmax(axis=1)
        bend = np.minimum(before[at] - 2 * here[at] + after[at], -1e-9)
        lags = self._lags.start + 1 + at[1] + np.clip((before[at] - after[at]) / (2 * bend), -0.5, 0.5)
        sung = (peaks[at] > _LEAST_CLARITY) & (_new_share(spectra, room) > _LEAST_NEW_SHARE)
        return np.where(sung & (spectra.max(axis=1) > _LEAST_LEVEL), self._lag_hz / lags, 0)


def _above(spectra: np.ndarray, room: Room) -> np.ndarray:
    """The power that the room cannot account for."""
    return np.maximum(0, spectra**2 - room.ceiling**2)


def _new_share(spectra: np.ndarray, room: Room) -> np.ndarray:
    return _above(spectra, room).sum(axis=1) / ((spectra**2).sum(axis=1) + 1e-30)
