"""A contour made ready for matching: cleaned, and with clocks that hurry over held svaras and silence."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ragastudio.contour.frames import blurred, bridged, runs, singable, without_octave_slips
from ragastudio.contour.held import steady_frames
from ragastudio.contour.quick_warping import SILENCE
from ragastudio.model import HOP_S, OCTAVE_CENTS

BRIDGED_GAP_FRAMES = 40
BREATH_FRAMES = 20
FULL_PAUSE_FRAMES = 60
MOVING_CENTS_PER_S = 500.0
HELD_FRAMES, HELD_CENTS = 15, 50.0


class Pace(NamedTuple):
    """How fast a clock runs over held pitch and over silence, where moving pitch counts 1."""

    held: float
    silent: float


EVEN, MIXED, EVENTS = Pace(1.0, 0.3), Pace(0.45, 0.3), Pace(0.13, 0.08)


class Series(NamedTuple):
    """Samples of a track: their frames, pitch classes in cents, slopes, and nearness to a pause (0 to 1)."""

    frames: np.ndarray
    pitch: np.ndarray
    slope: np.ndarray
    pause: np.ndarray


class Track:
    """`pitch` is smooth and has no gaps. It is right only as a pitch class, since octave slips are undone."""

    def __init__(self, cents: np.ndarray) -> None:
        self.cents = singable(cents)
        self.gap_starts, self.gap_stops = runs(np.isnan(self.cents))
        self.gap_frames = np.zeros(len(cents), np.int32)
        lengths = self.gap_stops - self.gap_starts
        self.gap_frames[np.isnan(self.cents)] = np.repeat(lengths, lengths)
        self.silent = self.gap_frames > BRIDGED_GAP_FRAMES
        self.pitch = blurred(np.nan_to_num(bridged(without_octave_slips(self.cents))), 1.5)
        self._clocks: dict[Pace, np.ndarray] = {}
        self._series: dict[tuple[Pace, float], Series] = {}

    def __len__(self) -> int:
        return len(self.pitch)

    @cached_property
    def movement(self) -> np.ndarray:
        """0 where the pitch is held, 1 in a glide or gamaka."""
        cents_per_s = np.abs(blurred(self.pitch, 8, order=1)) / HOP_S
        return np.minimum(cents_per_s / MOVING_CENTS_PER_S, 1)

    @cached_property
    def near_pause(self) -> np.ndarray:
        """1 at a long pause, falling to 0 for short ones and over the 0.2 s on either side."""
        strength = np.minimum(self.gap_frames.astype(np.float32) / FULL_PAUSE_FRAMES, 1)
        return (maximum_filter1d(strength, 15) + maximum_filter1d(strength, 41)) / 2

    @cached_property
    def breaths(self) -> tuple[np.ndarray, np.ndarray]:
        """The frames at which singing starts, and those at which it stops for breath."""
        long = self.gap_stops - self.gap_starts >= BREATH_FRAMES
        return np.r_[0, self.gap_stops[long]], np.r_[self.gap_starts[long], len(self)]

    @cached_property
    def holds(self) -> tuple[np.ndarray, np.ndarray]:
        """The frames at which the pitch comes to rest, and those at which it moves on or a breath is taken."""
        without_vibrato = np.where(self.gap_frames < BREATH_FRAMES, uniform_filter1d(self.pitch, HELD_FRAMES), np.nan)
        starts, stops = runs(steady_frames(without_vibrato, HELD_FRAMES, HELD_CENTS))
        return starts - HELD_FRAMES // 2, stops + HELD_FRAMES // 2

    @cached_property
    def totals(self) -> np.ndarray:
        """Running sums of voiced frames, their cents, and the distance that the pitch has travelled."""
        travel = np.minimum(np.abs(np.diff(self.pitch, prepend=self.pitch[:1])), 50)
        totals = np.zeros((3, len(self) + 1))
        for total, values in zip(totals, (self.gap_frames == 0, np.nan_to_num(self.cents), travel), strict=True):
            np.cumsum(values, dtype=np.float64, out=total[1:])
        return totals

    def clock(self, pace: Pace) -> np.ndarray:
        """The time at this pace at the start of each frame, and at the end of the last."""
        if pace not in self._clocks:
            speed = np.where(self.silent, pace.silent, pace.held + (1 - pace.held) * self.movement)
            self._clocks[pace] = np.r_[0.0, np.cumsum(speed)]
        return self._clocks[pace]

    def frames_at(self, pace: Pace, times: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.clock(pace), times, side="right") - 1, 0, len(self) - 1)

    def sample(self, frames: np.ndarray, blur: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """Pitch classes at these frames, and their slopes in cents a sample along the first axis."""
        pitch, silent = self.pitch[frames], self.silent[frames]
        if blur > 1:
            pitch = uniform_filter1d(pitch, blur, axis=0)
        slope = np.gradient(pitch, axis=0) if len(frames) > 1 else np.zeros_like(pitch)
        pitch -= OCTAVE_CENTS * np.floor(pitch / OCTAVE_CENTS)
        return np.where(silent, SILENCE, pitch).astype(np.float32), np.where(silent, 0, slope).astype(np.float32)

    def series(self, pace: Pace, step_frames: float) -> Series:
        """The whole track, sampled at even steps of one clock."""
        if (pace, step_frames) not in self._series:
            frames = self.frames_at(pace, np.arange(0, self.clock(pace)[-1], step_frames))
            self._series[pace, step_frames] = Series(frames, *self.sample(frames), self.near_pause[frames])
        return self._series[pace, step_frames]

    def held_until(self, stops: np.ndarray) -> np.ndarray:
        """Each frame moved on to the end of the svara that is being held there, if one is."""
        starts, ends = self.holds
        hold = np.searchsorted(starts, stops - HELD_FRAMES, side="right") - 1
        return np.maximum(stops, np.append(ends, 0)[hold])

    def sung_part(self, start: int, stop: int) -> tuple[int, int]:
        """The stretch without the silence at its ends."""
        sung = np.flatnonzero(~self.silent[start:stop])
        return (start + int(sung[0]), start + int(sung[-1]) + 1) if len(sung) else (start, stop)
