"""What the ragas say of Sa: on the wrong Sa, a melody is in a rare raga or in none."""

from collections.abc import Sequence

import numpy as np

from ragastudio.contour.sung import sung_cents
from ragastudio.model import Contour, Melody, Performance
from ragastudio.ragas.habits import find_habits
from ragastudio.ragas.judge import judges
from ragastudio.ragas.naming import likely_tradition
from ragastudio.theory.svara import Tradition


def weigh_tonics(
    contour: Contour, tonics_hz: Sequence[float] | np.ndarray, tradition: Tradition | None = None
) -> np.ndarray:
    """A score to add to each tonic's own; the best is 0. Put a likely one first, as it sets the tuning of the rest."""
    cents = sung_cents(Performance(Melody(contour, float(tonics_hz[0]))))
    habits, judge = find_habits(cents), judges()[tradition or likely_tradition(cents)]
    shifts = 1200 * np.log2(np.divide(tonics_hz, tonics_hz[0]))
    scores = np.array([np.logaddexp.reduce(judge.scores(habits.from_sa(shift))) for shift in shifts])
    return scores - scores.max()
