"""A contour made ready for matching: cleaned, and with clocks that hurry over held svaras and silence."""

from typing import NamedTuple

import numba
import numpy as np
from numpy import float32
from scipy.ndimage import uniform_filter1d

from ragastudio.caching import cached_property
from ragastudio.contour.frames import OCTAVE_SLIP_CENTS, bell, greatest, runs, singable
from ragastudio.contour.held import steady_frames
from ragastudio.contour.quick_warping import SILENCE
from ragastudio.model import HOP_S, OCTAVE_CENTS

BRIDGED_GAP_FRAMES = 40
TRUSTED_GAP_FRAMES = 15
BREATH_FRAMES = 20
FULL_PAUSE_FRAMES = 60
MOVING_CENTS_PER_S = 500.0
HELD_FRAMES, HELD_CENTS = 15, 50.0
STEP_FRAMES = 2.5
_FASTEST_CENTS = 50.0  # A frame that moves further is a leap of the tracker.
_BLOCK_FRAMES = 2048


class Pace(NamedTuple):
    """How fast a clock runs over held pitch and over silence, where moving pitch counts 1."""

    held: float
    silent: float


PACES = EVEN, MIXED, EVENTS = Pace(1.0, 0.3), Pace(0.45, 0.3), Pace(0.13, 0.08)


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
        self.gap_frames, whole = np.zeros(len(cents), np.int32), np.zeros(len(cents), np.float32)
        _mend(self.cents.astype(np.float32, copy=False), whole, self.gap_frames)
        self.silent = self.gap_frames > BRIDGED_GAP_FRAMES
        self.pitch = _blurred(whole, bell(1.5))
        self._ticks: dict[Pace, np.ndarray] = {}
        self._series: dict[tuple[Pace, float], Series] = {}

    def __len__(self) -> int:
        return len(self.pitch)

    @cached_property
    def movement(self) -> np.ndarray:
        """0 where the pitch is held, 1 in a glide or gamaka."""
        shares = _blurred(self.pitch, bell(8, order=1) / (HOP_S * MOVING_CENTS_PER_S))
        return np.minimum(np.abs(shares, out=shares), 1, out=shares)

    @cached_property
    def near_pause(self) -> np.ndarray:
        """1 at a long pause, falling to 0 for short ones and over the 0.2 s on either side."""
        pauses = self.gap_frames.clip(0, FULL_PAUSE_FRAMES).astype(np.uint8)
        return (greatest(pauses, 15) + greatest(pauses, 41)) / np.float32(2 * FULL_PAUSE_FRAMES)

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

    def sums(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Rows of each stretch's voiced frames, their cents, and the distance that its pitch travels."""
        sums, cents = np.empty((3, len(starts))), self.cents.astype(np.float32, copy=False)
        _sum_up(cents, self.pitch, np.column_stack([starts, stops]), sums)
        return sums

    @cached_property
    def _clocks(self) -> np.ndarray:
        clocks = np.empty((len(PACES), len(self) + 1))
        for pace, clock in zip(PACES, clocks, strict=True):
            _run_clock(self.movement, self.silent, np.float32(pace.held), np.float32(pace.silent), clock)
        return clocks

    def clock(self, pace: Pace) -> np.ndarray:
        """The time at one of the `PACES` at the start of each frame, and at the end of the last."""
        return self._clocks[PACES.index(pace)]

    def set_clock(self, pace: Pace, pauses: np.ndarray, frames: np.ndarray, phases: np.ndarray, period: float) -> None:
        """Makes a clock gain in the silence at each of `pauses`, to show that phase at the next of `frames`."""
        clock = self.clock(pace)
        gains = np.diff(phases - clock[frames], prepend=0) % period
        clock += np.repeat(np.r_[0, np.cumsum(gains)], np.diff(np.r_[0, pauses + 1, len(clock)]))
        # It is spread out, since a clock may gain no more than 1 a frame.
        steps = np.arange(1, BRIDGED_GAP_FRAMES)
        clock[pauses[:, None] + steps] -= gains[:, None] * (1 - steps / BRIDGED_GAP_FRAMES)

    def frames_at(self, pace: Pace, times: np.ndarray) -> np.ndarray:
        """Quickest if the times rise along the first axis."""
        frames = np.empty(times.T.shape, np.int64)
        _reach(self.clock(pace), times.T.ravel(), frames.ravel())
        return np.ascontiguousarray(frames.T)

    def sample(self, frames: np.ndarray, blur: int = 1) -> np.ndarray:
        """Pitch classes at these frames, and their slopes in cents a sample along the first axis."""
        sampled, sung = np.zeros((2, *frames.shape), np.float32), self.pitch.take(frames)
        (pitch, slope), silent = sampled, self.silent.take(frames)
        if blur > 1:
            sung = uniform_filter1d(sung, blur, axis=0)
        if len(frames) > 1:
            slope[0], slope[1:-1], slope[-1] = sung[1] - sung[0], (sung[2:] - sung[:-2]) * 0.5, sung[-1] - sung[-2]
        np.subtract(sung, OCTAVE_CENTS * np.floor(sung / OCTAVE_CENTS), out=pitch)
        pitch[silent], slope[silent] = SILENCE, 0
        return sampled

    def trusted_pitch(self, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pitch at these frames, and whether each lies in the track and in no more than a short gap."""
        inside = np.clip(frames, 0, len(self) - 1)
        return self.pitch.take(inside), (inside == frames) & (self.gap_frames.take(inside) <= TRUSTED_GAP_FRAMES)

    def ticks(self, pace: Pace, step_frames: float) -> np.ndarray:
        """The frames at even steps of one clock. The step is a multiple of `STEP_FRAMES`."""
        if pace not in self._ticks:
            clock = self.clock(pace)
            frames = np.empty(int(np.ceil(clock[-1] / STEP_FRAMES)) + 2, np.int64)
            _tick(clock, frames)
            self._ticks[pace] = frames[:-2]
        return self._ticks[pace][:: round(step_frames / STEP_FRAMES)]

    def series(self, pace: Pace, step_frames: float) -> Series:
        """The whole track, sampled at its `ticks`."""
        if (pace, step_frames) not in self._series:
            self._series[pace, step_frames] = self.series_at(self.ticks(pace, step_frames).copy())
        return self._series[pace, step_frames]

    def series_at(self, frames: np.ndarray) -> Series:
        pitch, slope = self.sample(frames)
        return Series(frames, pitch, slope, self.near_pause.take(frames))

    def held_until(self, stops: np.ndarray) -> np.ndarray:
        """Each frame moved on to the end of the svara that is being held there, if one is."""
        starts, ends = self.holds
        hold = np.searchsorted(starts, stops - HELD_FRAMES, side="right") - 1
        return np.maximum(stops, np.append(ends, 0)[hold])

    def sung_part(self, start: int, stop: int) -> tuple[int, int]:
        """The stretch without the silence at its ends."""
        sung = np.flatnonzero(~self.silent[start:stop])
        return (start + int(sung[0]), start + int(sung[-1]) + 1) if len(sung) else (start, stop)


def _blurred(values: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """As `frames.blurred`, in single precision and several times as fast on an hour."""
    reach, smooth = len(taps) // 2, np.zeros(len(values), np.float32)
    if len(values):
        padded = np.concatenate([values[:1].repeat(reach), values, values[-1:].repeat(reach)], dtype=np.float32)
        _weigh(padded, taps.astype(np.float32), smooth)
    return smooth


@numba.njit(nogil=True, cache=True)
def _mend(cents: np.ndarray, whole: np.ndarray, gap_frames: np.ndarray) -> None:
    """`bridged(without_octave_slips(cents))` in one pass, and the length of the gap that each frame lies in."""
    last, shift = -1, 0.0
    for at in range(len(cents)):
        if cents[at] != cents[at]:
            continue
        leap = cents[at] - cents[last]
        if last >= 0 and abs(leap) > OCTAVE_CENTS / 2:
            octaves = OCTAVE_CENTS * np.rint(leap / OCTAVE_CENTS)
            shift += octaves * (abs(leap - octaves) <= OCTAVE_SLIP_CENTS)
        whole[at] = cents[at] - shift
        if at > last + 1:
            rise = (whole[at] - whole[last]) / (at - last) if last >= 0 else 0.0
            for frame in range(last + 1, at):
                whole[frame], gap_frames[frame] = whole[at] - rise * (at - frame), at - last - 1
        last = at
    for frame in range(last + 1, len(cents)):
        whole[frame], gap_frames[frame] = whole[last], len(cents) - last - 1


@numba.njit(nogil=True, cache=True)
def _weigh(padded: np.ndarray, taps: np.ndarray, sums: np.ndarray) -> None:
    for first in range(0, len(sums), _BLOCK_FRAMES):
        block = sums[first : first + _BLOCK_FRAMES]
        for tap in range(len(taps)):
            values, weight = padded[first + tap :], taps[tap]
            for at in range(len(block)):
                block[at] += weight * values[at]


@numba.njit(nogil=True, cache=True)
def _sum_up(cents: np.ndarray, pitch: np.ndarray, spans: np.ndarray, sums: np.ndarray) -> None:
    for span in range(len(spans)):
        voiced = height = travel = 0.0
        for at in range(spans[span, 0], spans[span, 1]):
            if cents[at] == cents[at]:
                voiced, height = voiced + 1, height + cents[at]
            travel += min(abs(pitch[at] - pitch[max(at - 1, 0)]), _FASTEST_CENTS)
        sums[0, span], sums[1, span], sums[2, span] = voiced, height, travel


@numba.njit(nogil=True, cache=True)
def _run_clock(movement: np.ndarray, silent: np.ndarray, held: float32, paused: float32, clock: np.ndarray) -> None:
    clock[0] = time = 0.0
    for at in range(len(movement)):
        time += float(paused if silent[at] else movement[at] * (float32(1) - held) + held)
        clock[at + 1] = time


@numba.njit(nogil=True, cache=True)
def _tick(clock: np.ndarray, frames: np.ndarray) -> None:
    """Every frame is written at the next tick, so the last one before it stays. Unlike `_reach`, it never branches."""
    for at in range(len(clock) - 1):
        frames[np.uint64(np.int64(np.ceil(clock[at] * (1 / STEP_FRAMES))))] = at


@numba.njit(nogil=True, cache=True)
def _reach(clock: np.ndarray, times: np.ndarray, frames: np.ndarray) -> None:
    """Walks from each time to the next. No clock gains more than 1 a frame, so it can leap as far as it lags."""
    frame, last = 0, len(clock) - 2
    for at in range(len(times)):
        time = min(times[at], clock[last])
        if time < clock[frame]:
            frame = 0
        while time - clock[frame] > 8:
            frame += int(time - clock[frame]) - 1
        while frame < last and clock[frame + 1] <= time:
            frame += 1
        frames[at] = frame
