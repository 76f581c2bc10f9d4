"""Pitch over time. Frame `i` of every contour is at `i * HOP_S` seconds."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.theory.raga import Raga, all_svaras

HOP_S = 0.01
OCTAVE_CENTS = 1200.0
TONIC_RANGE_HZ = (30.0, 1200.0)


def frame_at(time_s: float) -> int:
    return max(0, round(time_s / HOP_S))


def check_tonic(tonic_hz: float) -> float:
    lowest, highest = TONIC_RANGE_HZ
    if not lowest <= tonic_hz <= highest:
        raise RagaStudioError(f"Sa cannot be {tonic_hz:g} Hz: it must lie between {lowest:g} and {highest:g} Hz.")
    return tonic_hz


@dataclass(frozen=True, eq=False)
class Contour:
    """Pitch in Hz, a frame every 10 ms. Anything that is not a positive number becomes NaN: unvoiced."""

    hz: np.ndarray

    def __post_init__(self) -> None:
        hz = np.array(self.hz, dtype=np.float32)
        hz[~(np.isfinite(hz) & (hz > 0))] = np.nan
        hz.flags.writeable = False
        object.__setattr__(self, "hz", hz)

    @property
    def times_s(self) -> np.ndarray:
        return np.arange(len(self.hz)) * HOP_S

    @property
    def duration_s(self) -> float:
        return len(self.hz) * HOP_S


@dataclass(frozen=True, eq=False)
class Melody:
    """A contour with its Sa and raga: what every analysis takes. `name` says which recording, in messages."""

    contour: Contour
    tonic_hz: float
    raga: Raga = field(default_factory=all_svaras)
    name: str = ""
    tradition_guessed: bool = field(default=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        check_tonic(self.tonic_hz)

    @cached_property
    def cents(self) -> np.ndarray:
        """Cents above Sa for each frame, as read-only float32."""
        cents = (1200 * np.log2(self.contour.hz / np.float32(self.tonic_hz))).astype(np.float32, copy=False)
        cents.flags.writeable = False
        return cents

    @property
    def duration_s(self) -> float:
        return self.contour.duration_s

    def between(self, start_s: float, end_s: float) -> np.ndarray:
        """The cents of one stretch."""
        return self.cents[frame_at(start_s) : frame_at(end_s)]

    def check_inside(self, start_s: float, end_s: float) -> None:
        """Refuses a stretch that lies wholly outside the recording. One that only overhangs an end is fine."""
        if end_s < 0 or start_s > self.duration_s:
            raise RagaStudioError(
                f"The mark at {start_s:.2f}–{end_s:.2f} s is outside {self.name or 'the recording'}, "
                f"which lasts {self.duration_s:.2f} s."
            )
