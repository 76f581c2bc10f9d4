"""How well a melody can be read as the svaras of each of several ragas."""

from collections.abc import Sequence

import numpy as np

from ragastudio.svaras import network
from ragastudio.svaras.hearing import units_in_blocks
from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.network import STEP_FRAMES, SUNG
from ragastudio.svaras.scale import place_of
from ragastudio.theory.raga import Raga


def raga_fits(cents: np.ndarray, ragas: Sequence[Raga]) -> np.ndarray:
    """For each raga, the mean over sung steps of the logarithm of the mean odds of its svaras. Higher is better."""
    places = list(dict.fromkeys(place_of(raga, at) for raga in ragas for at in raga.semitones))
    shares = np.zeros((len(places), len(ragas)), np.float32)
    for column, raga in enumerate(ragas):
        shares[[places.index(place_of(raga, at)) for at in raga.semitones], column] = 1 / len(raga.semitones)
    model, voiced, totals = shipped_model(), np.isfinite(cents[::STEP_FRAMES]), np.zeros(len(ragas))
    for at, units in units_in_blocks(model, cents, places):
        scores = network.outputs(model.weights, units[voiced[at : at + len(units)]])[..., SUNG]
        totals += np.log(np.exp(scores - scores.max(axis=1, keepdims=True)) @ shares + 1e-6).sum(axis=0)
    return totals / max(1, voiced.sum())
