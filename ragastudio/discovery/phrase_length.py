"""The length of a performance's usual phrase, read from the period at which its likely cuts recur."""

import numpy as np

from ragastudio.contour.frames import blurred
from ragastudio.discovery.echoes import Echoes
from ragastudio.discovery.outline import STEP_S
from ragastudio.discovery.settings import USUAL_PHRASE_S

_PERIOD_STEPS = np.arange(42, 111)
# A phrase, a pair of them, and a line. With the period alone, a pair would often be taken for the phrase.
_MULTIPLES = (1, 2, 4)
_TREND_STEPS = 20
_LONG_REPEAT_GAIN_CENTS = 20_000.0
_LEAST_RECURRENCE = 0.05
_PULL = 0.3
_DOUBT = 0.01
# Phrases that span two periods are commoner than those that span half of one.
_PHRASE_PERIODS = 1.05
# The reading is no finer than this, so a smaller departure from the usual length would only unsettle the cuts.
_LEAST_DEPARTURE = 0.125


def usual_phrase_s(evidence: np.ndarray, echoes: Echoes) -> float:
    """`evidence` speaks for a cut at each step. It counts inside long repeats, so that improvisation does not drown it.

    Where no period stands out, as in unmetred singing, the answer is `USUAL_PHRASE_S`.
    """
    size = len(evidence)
    weights = np.clip(echoes.gains(np.ones(size)) / _LONG_REPEAT_GAIN_CENTS, 0, 1) ** 4
    repeated = np.cumsum(np.bincount(echoes.starts, weights, size) - np.bincount(echoes.stops, weights, size))
    peaks = (evidence - blurred(evidence, _TREND_STEPS)) * repeated.clip(0, 1)
    lags = np.outer(_MULTIPLES, _PERIOD_STEPS)
    if len(peaks) < 4 * lags.max() or not peaks.any():
        return USUAL_PHRASE_S
    recurrence = np.mean([[peaks[:-lag] @ peaks[lag:] for lag in row] for row in lags], axis=0) / (peaks @ peaks)
    lengths_s = _PHRASE_PERIODS * _PERIOD_STEPS * STEP_S
    scores = recurrence - _PULL * np.log(_PERIOD_STEPS * STEP_S / USUAL_PHRASE_S) ** 2
    read_s = float(np.exp(np.average(np.log(lengths_s), weights=np.exp(scores / _DOUBT))))
    departs = abs(np.log(read_s / USUAL_PHRASE_S)) > _LEAST_DEPARTURE
    return round(read_s, 1) if departs and recurrence[scores.argmax()] > _LEAST_RECURRENCE else USUAL_PHRASE_S
