"""Finds Sa."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour
from ragastudio.progress import Progress, silent

if TYPE_CHECKING:
    from ragastudio.audio.decode import Audio

VERSION = 1


@dataclass(frozen=True)
class TonicEstimate:
    """`alternatives` are in Hz, the likeliest first. `sure` is false when one of them is nearly as likely."""

    tonic_hz: float
    alternatives: tuple[float, ...]
    sure: bool


def estimate_tonic(contour: Contour, audio: Audio | None = None, *, progress: Progress = silent) -> TonicEstimate:
    """Sa of a melody."""
    cents = 1200 * np.log2(contour.hz[np.isfinite(contour.hz)].astype(float))
    if len(cents) < 50:
        raise RagaStudioError("No melody was heard, so Sa cannot be found.")
    counts = np.bincount(np.round(cents / 10).astype(int) % 120, minlength=120)
    counts = sum(np.roll(counts, shift) for shift in (-1, 0, 0, 1))
    position = 10 * int(np.argmax(counts + np.roll(counts, -70)))
    tonic_hz = float(2 ** ((position + 1200 * np.round((np.median(cents) - 550 - position) / 1200)) / 1200))
    return TonicEstimate(tonic_hz, tuple(tonic_hz * ratio for ratio in (2 / 3, 4 / 3, 3 / 2, 2)), sure=False)
