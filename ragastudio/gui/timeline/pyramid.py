"""Least and greatest values at every scale, so that drawing three hours costs what drawing three seconds does.

pyqtgraph's own downsampling spreads one NaN over its whole bin, and contours are full of them.
"""

import numpy as np

from ragastudio.model import HOP_S, Span

_FACTOR, _SAMPLES = 8, 24


def cents_above_1_hz(hz: np.ndarray) -> np.ndarray:
    return 1200 * np.log2(np.where(hz > 0, hz, np.float32(np.nan)))


class Pyramid:
    def __init__(self, frames: int = 0) -> None:
        self._levels: list[np.ndarray] = []
        while not self._levels or frames > 1:
            frames = -(-frames // _FACTOR) if self._levels else frames
            self._levels.append(np.full((2, frames), np.nan, np.float32))

    @staticmethod
    def of(low: np.ndarray, high: np.ndarray) -> "Pyramid":
        pyramid = Pyramid(len(low))
        pyramid.fill(0, low, high)
        return pyramid

    @staticmethod
    def of_pitch(hz: np.ndarray) -> "Pyramid":
        cents = cents_above_1_hz(hz)
        return Pyramid.of(cents, cents)

    @property
    def values(self) -> np.ndarray:
        """The least value of each frame: for a contour, the contour itself."""
        return self._levels[0][0]

    def fill(self, first: int, low: np.ndarray, high: np.ndarray) -> None:
        stop = min(first + len(low), len(self.values))
        if stop <= first:
            return
        self._levels[0][:, first:stop] = low[: stop - first], high[: stop - first]
        for finer, coarser in zip(self._levels, self._levels[1:], strict=False):
            first, stop = first // _FACTOR, -(-stop // _FACTOR)
            coarser[:, first:stop] = np.nan
            for offset in range(_FACTOR):
                source = finer[:, first * _FACTOR + offset : stop * _FACTOR : _FACTOR]
                target = coarser[:, first : first + source.shape[1]]
                np.fmin(target[0], source[0], out=target[0])
                np.fmax(target[1], source[1], out=target[1])

    def columns(self, span: Span, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest value in each of `count` equal parts of a stretch; NaN where there is none."""
        frames_each, level = span.duration_s / HOP_S / count, 0
        while level + 1 < len(self._levels) and _FACTOR ** (level + 1) <= frames_each / 2:
            level += 1
        edges = np.floor((span.start_s / HOP_S + np.arange(count + 1) * frames_each) / _FACTOR**level + 0.5).astype(int)
        stored = self._levels[level][:, max(0, edges[0]) : edges[-1] + 1]
        starts = edges[edges < edges[0] + stored.shape[1]] - edges[0]
        low, high = np.full((2, count + 1), np.nan, np.float32)
        if len(starts):
            low[: len(starts)] = np.fmin.reduceat(stored[0], starts)
            high[: len(starts)] = np.fmax.reduceat(stored[1], starts)
        return low[:count], high[:count]

    def usual(self, span: Span, count: int) -> tuple[np.ndarray, np.ndarray]:
        """As `columns`, but the quartiles of a sample of each part."""
        frames = np.linspace(span.start_s / HOP_S, span.end_s / HOP_S, count * _SAMPLES, endpoint=False).astype(int)
        samples = np.full(len(frames), np.nan, np.float32)
        inside = frames < len(self.values)
        samples[inside] = self.values[frames[inside]]
        ordered = np.sort(samples.reshape(count, _SAMPLES))
        last, rows = np.isfinite(ordered).sum(axis=1) - 1, np.arange(count)
        return ordered[rows, last // 4], ordered[rows, last - last // 4]
