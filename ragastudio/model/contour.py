"""Pitch over time. Frame `i` of every contour is at `i * HOP_S` seconds."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

import numpy as np

from ragastudio.caching import cached_property
from ragastudio.errors import RagaStudioError
from ragastudio.model.marks import Span
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga, all_svaras

if TYPE_CHECKING:
    from ragastudio.model.pieces import Piece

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
class Contour(Shown):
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

    def only(self, start_s: float, end_s: float) -> "Contour":
        """One stretch, with silence before it so that its times stay the same."""
        hz = self.hz[: frame_at(end_s)].copy()
        hz[: frame_at(start_s)] = np.nan
        return Contour(hz)

    def cut(self, start_s: float, end_s: float) -> "Contour":
        """One stretch, whose times count from its start."""
        return Contour(self.hz[frame_at(start_s) : frame_at(end_s)])


class Part(NamedTuple):
    """A stretch of a melody with the Sa and raga that hold in it.

    `number` counts the pieces from 1. Between pieces, or in a recording with none, it is 0 and there is no `piece`.
    """

    start_s: float
    end_s: float
    tonic_hz: float
    raga: Raga
    piece: "Piece | None" = None
    number: int = 0
    tradition_guessed: bool = False

    @property
    def span(self) -> Span:
        return Span(self.start_s, self.end_s)

    @property
    def title(self) -> str:
        return self.piece.numbered(self.number) if self.piece else ""


@dataclass(frozen=True, eq=False)
class Melody(Shown):
    """A contour with its Sa and raga: what every analysis takes. `name` says which recording, in messages.

    A concert also has `parts`: its pieces, in order and apart. `tonic_hz` and `raga` then hold only between them.
    """

    contour: Contour
    tonic_hz: float
    raga: Raga = field(default_factory=all_svaras)
    name: str = ""
    tradition_guessed: bool = field(default=False, kw_only=True, repr=False)
    parts: tuple[Part, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        check_tonic(self.tonic_hz)

    @cached_property
    def source(self) -> int:
        """Tells this recording from others, whatever its name or Sa. A part has that of the whole. Never 0."""
        return crc32(self.contour.hz.tobytes()) + 1

    @cached_property
    def cents(self) -> np.ndarray:
        """Cents above Sa for each frame, as read-only float32. In a concert, each piece has its own Sa."""
        cents = np.empty_like(self.contour.hz)
        for part in self.throughout:
            frames = slice(frame_at(part.start_s), frame_at(part.end_s))
            cents[frames] = 1200 * np.log2(self.contour.hz[frames] / np.float32(part.tonic_hz))
        cents.flags.writeable = False
        return cents

    @property
    def duration_s(self) -> float:
        return self.contour.duration_s

    def between(self, start_s: float, end_s: float) -> np.ndarray:
        """The cents of one stretch."""
        return self.cents[frame_at(start_s) : frame_at(end_s)]

    @cached_property
    def throughout(self) -> tuple[Part, ...]:
        """The pieces and the stretches between them, from start to end. With no pieces, the whole as one."""
        own, every, at_s = Part(0, 0, self.tonic_hz, self.raga, tradition_guessed=self.tradition_guessed), [], 0.0
        for part in self.parts:
            if frame_at(part.start_s) > frame_at(at_s):
                every.append(own._replace(start_s=at_s, end_s=part.start_s))
            every.append(part)
            at_s = part.end_s
        if frame_at(at_s) < len(self.contour.hz) or not every:
            every.append(own._replace(start_s=at_s, end_s=self.duration_s))
        return tuple(every)

    def part_at(self, start_s: float, end_s: float | None = None) -> Part:
        """The part that a time lies in, or the middle of a stretch."""
        time_s = start_s if end_s is None else (start_s + end_s) / 2
        return self.throughout[max(0, bisect_right(self.throughout, time_s, key=lambda part: part.start_s) - 1)]

    def raga_at(self, start_s: float, end_s: float | None = None) -> Raga:
        return self.part_at(start_s, end_s).raga

    def tonic_at(self, start_s: float, end_s: float | None = None) -> float:
        return self.part_at(start_s, end_s).tonic_hz

    def at(self, start_s: float, end_s: float | None = None) -> "Melody":
        """The melody of the part there, as `only` gives it."""
        return self.only(self.part_at(start_s, end_s))

    def only(self, part: Part) -> "Melody":
        """One part with its own Sa and raga. It is silent until the part starts, so times stay the recording's."""
        if not self.parts:
            return self
        if part not in self._alone:
            self._alone[part] = self._as_part(self.contour.only(*part.span), part)
        return self._alone[part]

    def cut(self, part: Part) -> "Melody":
        """As `only`, but its times count from the start of the part."""
        if not self.parts:
            return self
        return self._as_part(self.contour.cut(*part.span), part)

    def name_of(self, part: Part) -> str:
        return " · ".join(filter(None, (self.name, part.title)))

    @cached_property
    def _alone(self) -> dict[Part, "Melody"]:
        return {}

    def _as_part(self, contour: Contour, part: Part) -> "Melody":
        melody = Melody(contour, part.tonic_hz, part.raga, self.name_of(part), tradition_guessed=part.tradition_guessed)
        vars(melody)["source"] = self.source
        return melody

    def check_inside(self, start_s: float, end_s: float) -> None:
        """Refuses a stretch that lies wholly outside the recording. One that only overhangs an end is fine."""
        if end_s < 0 or start_s > self.duration_s:
            raise RagaStudioError(
                f"The mark at {start_s:.2f}–{end_s:.2f} s is outside {self.name or 'the recording'}, "
                f"which lasts {self.duration_s:.2f} s."
            )
