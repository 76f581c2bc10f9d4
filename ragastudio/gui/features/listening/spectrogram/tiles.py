"""Pieces of a spectrogram. Each level of zoom has columns twice as wide as the last."""

import math
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.model import Span
from ragastudio.progress import Progress

COLUMNS = 256
LOWEST_HZ, ROW_CENTS, ROWS = 45.0, 12.5, 608
STEPS_PER_DB = 2
_FINEST_COLUMN_S, _WINDOW_S = 0.004, 0.06
_MOST_WINDOWS_A_COLUMN = 4
_LINE_PROFILE = np.array([0.01, 0.06, 0.23, 0.4, 0.23, 0.06, 0.01])


class Tile(NamedTuple):
    level: int
    number: int

    @property
    def span(self) -> Span:
        duration_s = COLUMNS * _FINEST_COLUMN_S * 2**self.level
        return Span(self.number * duration_s, (self.number + 1) * duration_s)

    def at_level(self, level: int) -> list["Tile"]:
        """The tiles of another level that cover this one."""
        if level >= self.level:
            return [Tile(level, self.number >> (level - self.level))]
        count = 1 << (self.level - level)
        return [Tile(level, self.number * count + index) for index in range(count)]


def tiles_for(span: Span, width_pixels: float) -> list[Tile]:
    """Those that show a stretch at one or two pixels a column."""
    level = max(0, math.ceil(math.log2(span.duration_s / width_pixels / _FINEST_COLUMN_S)))
    tile_s = Tile(level, 0).span.end_s
    return [Tile(level, number) for number in range(int(span.start_s / tile_s), math.ceil(span.end_s / tile_s))]


def compute(audio: Audio, tile: Tile, progress: Progress) -> np.ndarray:
    """Rows × columns of bytes, highest pitch first, where 255 is full scale. Wide columns average a few windows."""
    start_s, end_s = tile.span
    audio.decode_all(progress, until_s=end_s + _WINDOW_S)
    per_column = min(_MOST_WINDOWS_A_COLUMN, math.ceil(tile.span.duration_s / COLUMNS / _WINDOW_S))
    count, width = COLUMNS * per_column, round(_WINDOW_S * audio.rate_hz)
    times_s = start_s + (np.arange(count) + 0.5) * tile.span.duration_s / count
    starts = np.round(times_s * audio.rate_hz).astype(int) - width // 2
    if per_column == 1:
        samples = audio.read_padded(int(starts[0]), int(starts[-1]) + width)
        frames = np.lib.stride_tricks.sliding_window_view(samples, width)[starts - starts[0]]
    else:
        frames = np.stack([audio.read_padded(start, start + width) for start in starts.tolist()])
    power = _by_pitch(frames, audio.rate_hz).reshape(COLUMNS, per_column, ROWS).mean(axis=1)
    steps = 255 + STEPS_PER_DB * 10 * np.log10(power.T[::-1] + 1e-18)
    return np.ascontiguousarray(steps.clip(0, 255), np.uint8)


def _by_pitch(frames: np.ndarray, rate_hz: int) -> np.ndarray:
    """Power in each row. A plain spectrum would blur a low voice over several svaras, so the power of each bin is
    moved to the frequency at which its phase turns (reassignment: Auger and Flandrin 1995)."""
    width = frames.shape[1]
    size, turn = 1 << (3 * width // 2).bit_length(), np.linspace(0, 2 * np.pi, width, False, dtype=np.float32)
    bins_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    bins_hz = bins_hz[bins_hz < LOWEST_HZ * 2 ** (ROWS * ROW_CENTS / 1200)]
    plain, sloped = (
        np.fft.rfft(frames * window, size, norm="forward")[:, : len(bins_hz)]
        for window in (1 - np.cos(turn), np.sin(turn))
    )
    power = np.abs(plain) ** 2
    hz = bins_hz - (sloped * plain.conj()).imag / (power + 1e-20) * (rate_hz / width)
    # One spare row at each end takes whatever falls outside.
    rows = (1 + 1200 / ROW_CENTS * np.log2(np.maximum(hz, 1) / LOWEST_HZ)).clip(0, ROWS + 1).astype(int)
    cells = rows + (ROWS + 2) * np.arange(len(frames))[:, None]
    moved = np.bincount(cells.ravel(), power.ravel(), len(frames) * (ROWS + 2)).reshape(len(frames), -1)
    moved[:, [0, -1]] = 0
    return np.convolve(moved.ravel(), _LINE_PROFILE, "same").reshape(moved.shape)[:, 1:-1]
