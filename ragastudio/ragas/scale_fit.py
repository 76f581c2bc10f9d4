"""Which of a few ragas a melody fits, for a name that both traditions use."""

from collections.abc import Sequence

import numpy as np

from ragastudio.contour.frames import within_octave
from ragastudio.intonation.peaks import cent_axis, count_cents
from ragastudio.model import Melody
from ragastudio.theory.raga import Raga

_INTONATION_CENTS = 35.0
_SHARE_BETWEEN_SVARAS = 0.3


def best_fitting(melody: Melody, ragas: Sequence[Raga]) -> Raga:
    """The raga under whose svaras the melody's pitches are likeliest. The first wins a tie, as in silence."""
    counts, cents = count_cents(melody.cents, folded=True), cent_axis(folded=True)
    return max(
        ragas, key=lambda raga: counts @ np.log(expected_shares(raga, cents, _INTONATION_CENTS, _SHARE_BETWEEN_SVARAS))
    )


def expected_shares(raga: Raga, cents: np.ndarray, spread_cents: float, share_between: float) -> np.ndarray:
    """The share of the singing in each bin of a folded histogram, if some lies evenly between the raga's svaras."""
    off = within_octave(cents[:, None] - 100 * np.array(raga.semitones))
    bells = np.exp(-0.5 * (off / spread_cents) ** 2).sum(axis=1)
    return (1 - share_between) * bells / bells.sum() + share_between / len(cents)
