"""Unbroken singing as Dutta and Murthy (2014) smooth it, cut into windows, and the places that resemble one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import bridged, runs, singable
from ragastudio.contour.quick_warping import SILENCE, match_costs
from ragastudio.discovery.outline import FRAMES_PER_STEP, STEP_S
from ragastudio.discovery.rlcs import stationary_points, through_stationary_points, trend_table
from ragastudio.model import HOP_S, Melody, Span, frame_at

_BRIDGED_FRAMES = frame_at(0.25)
_LEAST_RANGE_CENTS = 300.0
_PAUSE_STEPS = 6
_SLOWER = 1.25


class Window(NamedTuple):
    """A few seconds of unbroken singing, smoothed through its stationary points."""

    start_s: float
    cents: np.ndarray
    trends: np.ndarray

    def cut(self, start: int, stop: int) -> "Window":
        return Window(self.start_s + start * STEP_S, self.cents[start:stop], self.trends[start:stop])

    @property
    def span(self) -> Span:
        return Span(round(self.start_s, 2), round(self.start_s + len(self.cents) * STEP_S, 2))

    @property
    def moves(self) -> bool:
        """False for a held note, which every raga has."""
        return bool(np.ptp(self.cents) >= _LEAST_RANGE_CENTS)

    def __repr__(self) -> str:
        return f"Window({self.span.start_s:.2f} to {self.span.end_s:.2f} s)"


def breaths_of(melody: Melody, span: Span) -> list[Window]:
    """Each voiced part of a stretch that lasts a second or more."""
    cents = bridged(singable(melody.between(*span)), _BRIDGED_FRAMES)
    breaths = []
    for start, stop in zip(*runs(np.isfinite(cents)), strict=True):
        if stop - start >= frame_at(1.0):
            sung = cents[start:stop]
            points = stationary_points(sung)
            smooth = through_stationary_points(sung, points)[::FRAMES_PER_STEP].copy()
            trends = trend_table(sung[points], points / FRAMES_PER_STEP, len(smooth))
            breaths.append(Window(float(frame_at(span.start_s) + start) * HOP_S, smooth, trends))
    return breaths


def windows_of(breaths: Sequence[Window], length_s: float, hop_s: float) -> Iterator[Window]:
    """Overlapping windows that move. A breath shorter than a window is one window."""
    length = round(length_s / STEP_S)
    for breath in breaths:
        last = max(0, len(breath.cents) - length)
        windows = (breath.cut(first, first + length) for first in (*range(0, last, round(hop_s / STEP_S)), last))
        yield from (window for window in windows if window.moves)


class Singing:
    """All of a recording's breaths. `cents` has them end to end, with a pause after each that nothing matches."""

    def __init__(self, melody: Melody) -> None:
        self.breaths = breaths_of(melody, Span(0, melody.duration_s))
        padded = [np.append(breath.cents, np.full(_PAUSE_STEPS, SILENCE)) for breath in self.breaths]
        self.cents = np.concatenate([[], *padded]).astype(np.float32)
        self._starts = np.cumsum([0, *map(len, padded)])

    def places_like(self, query: Window, count: int) -> Iterator[Window]:
        """Windows round the query's closest matches by DTW, no two at one place."""
        length = len(query.cents)
        costs = match_costs(query.cents.astype(np.float32), self.cents)
        for _ in range(count):
            if not np.isfinite(costs).any():
                return
            end = int(costs.argmin())
            costs[max(0, end - length) : end + length] = np.inf
            index = int(np.searchsorted(self._starts, max(0, end - length // 2), "right")) - 1
            stop = end + 1 - int(self._starts[index])
            yield self.breaths[index].cut(max(0, stop - round(_SLOWER * length)), max(stop, length))
