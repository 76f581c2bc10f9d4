"""Runs a pitch tracker over a recording, block by block."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ragastudio.melody.pitch.settings import PitchSettings
from ragastudio.model import HOP_S, Contour
from ragastudio.progress import Progress, silent

if TYPE_CHECKING:
    from ragastudio.audio.decode import Audio

VERSION = 1
BLOCK_FRAMES = 1000
MARGIN_FRAMES = 20


def extract_pitch(
    audio: Audio,
    *,
    settings: PitchSettings = PitchSettings(),  # noqa: B008
    progress: Progress = silent,
    on_block: Callable[[int, np.ndarray], None] | None = None,
    focus: Callable[[], float] | None = None,
) -> Contour:
    """The lead melody. `on_block(first_frame, hz)` is called as each block is done."""
    from swift_f0 import SwiftF0

    detector = SwiftF0(threads=1, spin=False)
    blocks: list[np.ndarray] = []
    while True:
        first = len(blocks) * BLOCK_FRAMES
        left = max(0, first - MARGIN_FRAMES)
        samples_per_frame = HOP_S * audio.rate_hz
        stop = first + BLOCK_FRAMES + MARGIN_FRAMES
        samples = audio.read(round(left * samples_per_frame), round(stop * samples_per_frame))
        count = min(BLOCK_FRAMES, int(len(samples) / samples_per_frame) - (first - left))
        if count <= 0:
            break
        found = detector.detect(samples, audio.rate_hz, settings.lowest_hz, settings.highest_hz)
        times_s = (first - left + np.arange(count)) * HOP_S
        hz = np.interp(times_s, found.timestamps, np.where(found.confidence >= 0.5, found.pitch_hz, np.nan))
        blocks.append(hz.astype(np.float32))
        if on_block:
            on_block(first, blocks[-1])
        progress(min(1.0, (first + count) * HOP_S / max(audio.duration_s, HOP_S)))
    return Contour(np.concatenate(blocks) if blocks else np.empty(0))
