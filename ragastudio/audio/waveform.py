"""The outline of a recording's samples, for display."""

from collections.abc import Callable

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.model import HOP_S
from ragastudio.progress import Progress, silent

_BLOCK_FRAMES = 2000


def waveform_peaks(
    audio: Audio, *, progress: Progress = silent, on_block: Callable[[int, np.ndarray], None] | None = None
) -> np.ndarray:
    """The least and the greatest sample of each 10 ms frame, as float32 of shape (frames, 2).

    `on_block(first_frame, peaks)` gets each part as it is done.
    """
    blocks = [np.zeros((0, 2), np.float32)]
    first = 0
    while True:
        edges = np.rint(np.arange(first, first + _BLOCK_FRAMES + 1) * (HOP_S * audio.rate_hz)).astype(np.int64)
        samples = audio.read(int(edges[0]), int(edges[-1]))
        if not len(samples):
            progress(1.0)
            return np.concatenate(blocks)
        starts = edges[edges < edges[0] + len(samples)] - edges[0]
        blocks.append(np.stack([np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)], axis=1))
        if on_block is not None:
            on_block(first, blocks[-1])
        first += _BLOCK_FRAMES
        progress(min(1.0, first * HOP_S / audio.duration_s))
