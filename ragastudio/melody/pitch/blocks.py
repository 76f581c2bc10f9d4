"""Reads a stretch of a recording for analysis, with what sounds around it."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.melody.pitch.spectra import HOP, LONG_WINDOW, RATE_HZ, Spectra
from ragastudio.model import HOP_S

# Longer than anyone holds a note, so that only the drone sounds throughout.
SURROUNDINGS_FRAMES = 2000
_GLIMPSES, _GLIMPSE_FRAMES = 120, 8
# A block of 10 s and its surroundings are this many blocks long, so each group of glimpses serves as many.
_GLIMPSE_GROUPS = 5


class Block(NamedTuple):
    """`samples` are at `RATE_HZ`, and the frames asked for are their `wanted` ones.

    `surroundings` has frames taken evenly from the block and from well before and after it.
    `surrounding_frames` says where each was taken, counted from the start of `samples`.
    """

    samples: np.ndarray
    wanted: slice
    surroundings: Spectra
    surrounding_frames: np.ndarray


def frame_count(audio: Audio) -> int:
    return math.floor(audio.duration_s / HOP_S + 1e-6)


class BlockReader:
    """Neighbouring blocks have most of their surroundings in common, and these are read once."""

    def __init__(self, audio: Audio) -> None:
        self.audio = audio
        self._glimpses = lru_cache(4 * _GLIMPSE_GROUPS)(partial(_glimpses, audio))

    def read(self, first: int, stop: int, margin_frames: int) -> Block:
        """The audio must be decoded to `SURROUNDINGS_FRAMES` past `stop`, so that its length is known that far."""
        samples = read_excerpts(self.audio, np.array([first - margin_frames]), stop - first + 2 * margin_frames)[0]
        reach = max(0, first - SURROUNDINGS_FRAMES), min(frame_count(self.audio), stop + SURROUNDINGS_FRAMES)
        starts = np.linspace(*reach, _GLIMPSES, endpoint=False).round(6)
        windows = np.concatenate([self._glimpses(*group) for group in starts.reshape(_GLIMPSE_GROUPS, -1).tolist()])
        wanted, middles = slice(margin_frames, margin_frames + stop - first), starts + _GLIMPSE_FRAMES / 2
        return Block(samples, wanted, Spectra(windows), middles - first + margin_frames)


def _glimpses(audio: Audio, *first_frames: float) -> np.ndarray:
    edge = (_GLIMPSE_FRAMES * HOP - LONG_WINDOW) // 2
    return read_excerpts(audio, np.array(first_frames), _GLIMPSE_FRAMES)[:, edge : edge + LONG_WINDOW]


def read_excerpts(audio: Audio, first_frames: np.ndarray, length_frames: int) -> np.ndarray:
    """A row of samples at `RATE_HZ` for each, with silence beyond the recording's ends."""
    import soxr

    # Laid end to end and resampled as one, which is several times quicker than one by one.
    per_frame = HOP_S * audio.rate_hz
    lengths = np.diff(np.ceil(np.arange(len(first_frames) + 1) * length_frames * per_frame)).astype(int)
    starts = np.round(first_frames * per_frame).astype(int)
    parts = [audio.read_padded(*pair) for pair in zip(starts.tolist(), (starts + lengths).tolist(), strict=True)]
    joined = soxr.resample(np.concatenate(parts), audio.rate_hz, RATE_HZ)
    return joined[: len(parts) * length_frames * HOP].reshape(len(parts), -1)
