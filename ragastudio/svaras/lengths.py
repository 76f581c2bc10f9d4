"""How long svaras last: freely, or in whole pulses of a steady pace. Scores are logarithms of chances."""

from functools import cache, lru_cache

import numpy as np

from ragastudio.svaras.network import STEP_S

LONGEST_STEPS = 56  # Beyond this, every further step costs the same.
FREE = 0  # The pace of singing that keeps no pulse. The others count from 1, quickest first.
PULSES_S = np.geomspace(0.14, 0.8, 30)

_STEPS = np.arange(LONGEST_STEPS + 1.0)
_USUAL_S, _USUAL_SPREAD = 0.33, 0.85
_PULSES, _PULSE_SHARES = (0.5, 1, 2, 3, 4), (0.04, 0.7, 0.17, 0.04, 0.05)
_JITTER_S, _JITTER_SHARE, _OFF_THE_PULSE = 0.022, 0.045, 0.12
_AS_WRITTEN = 0.85
_FURTHER_STEP = -0.03


@cache
def unwritten_lengths() -> np.ndarray:
    """By pace and steps, for a svara whose length is not known."""
    on_pulse = sum(share * _on_pulse(pulses) for pulses, share in zip(_PULSES, _PULSE_SHARES, strict=True))
    free = _around(_USUAL_S, _USUAL_SPREAD)
    return _scores(np.vstack([free, (1 - _OFF_THE_PULSE) * on_pulse + _OFF_THE_PULSE * free]))


@lru_cache(maxsize=64)
def length_scores(beats: float | None) -> np.ndarray:
    """The same for one that may be written to last so many pulses."""
    if beats is None:
        return unwritten_lengths()
    written = np.vstack([_around(beats * _USUAL_S, _USUAL_SPREAD), _on_pulse(beats)])
    return _scores(_AS_WRITTEN * written + (1 - _AS_WRITTEN) * np.exp(unwritten_lengths()))


def _on_pulse(pulses: float) -> np.ndarray:
    middles = pulses * PULSES_S[:, None] / STEP_S
    spreads = _JITTER_S / STEP_S + _JITTER_SHARE * middles
    return np.exp(-0.5 * ((_STEPS - middles) / spreads) ** 2) / (spreads * np.sqrt(2 * np.pi))


def _around(usual_s: float, spread: float) -> np.ndarray:
    steps = np.maximum(_STEPS, 0.5)
    return np.exp(-0.5 * (np.log(steps * STEP_S / usual_s) / spread) ** 2) / (steps * spread * np.sqrt(2 * np.pi))


def _scores(chances: np.ndarray) -> np.ndarray:
    scores = np.log(chances)
    scores[:, :2] = -np.inf
    scores[:, -1] = scores[:, -2] + _FURTHER_STEP
    return scores
