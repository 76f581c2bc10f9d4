"""Which of a few ragas a melody fits, for a name that both traditions use."""

from collections.abc import Sequence

import numpy as np

from ragastudio.model import Melody
from ragastudio.theory.raga import Raga

_BIN_CENTS = 10
_INTONATION_CENTS = 35.0
_SHARE_BETWEEN_SVARAS = 0.3


def best_fitting(melody: Melody, ragas: Sequence[Raga]) -> Raga:
    """The raga under whose svaras the melody's pitches are likeliest. The first wins a tie, as in silence."""
    voiced = melody.cents[~np.isnan(melody.cents)]
    bins = 1200 // _BIN_CENTS
    counts = np.bincount(np.rint(voiced / _BIN_CENTS).astype(np.int64) % bins, minlength=bins)
    return max(ragas, key=lambda raga: float(counts @ np.log(_expected_shares(raga))))


def _expected_shares(raga: Raga) -> np.ndarray:
    offsets = (np.arange(0, 1200, _BIN_CENTS)[:, None] - 100 * np.array(raga.semitones) + 600) % 1200 - 600
    peaks = np.exp(-0.5 * (offsets / _INTONATION_CENTS) ** 2).sum(axis=1)
    return (1 - _SHARE_BETWEEN_SVARAS) * peaks / peaks.sum() + _SHARE_BETWEEN_SVARAS / len(peaks)
