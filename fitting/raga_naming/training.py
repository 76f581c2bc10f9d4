"""Fits one tradition's numbers, with the weights of the cues taken from artists that the profiles have not heard."""

from collections import Counter

import numpy as np

from fitting.raga_naming.fits import fit_expectation, fit_weights
from ragastudio.ragas.judge import CUES, Judge
from ragastudio.theory.catalogue import shipped_ragas
from ragastudio.theory.svara import Tradition

FOLDS = 6
AXES = {Tradition.CARNATIC: (30, 24), Tradition.HINDUSTANI: (16, 16)}
EVENNESS = {Tradition.CARNATIC: (0.15, 0.4), Tradition.HINDUSTANI: (0.5, 0.5)}
EXCERPT_WEIGHT = 0.5


def catalogue_of(tradition):
    return [raga for raga in shipped_ragas() if raga.tradition is tradition]


def folds_of(samples, key):
    """Lists of about one size, which share no `key`."""
    folds = [[] for _ in range(FOLDS)]
    for value, _ in Counter(map(key, samples)).most_common():
        min(folds, key=len).extend(sample for sample in samples if key(sample) == value)
    return [fold for fold in folds if fold]


def without(tested, samples, histograms):
    """What is left to learn from. Histograms name no recording, so each tested one loses its raga's nearest."""
    names, histograms = {sample.name for sample in tested}, list(histograms)
    for sample in tested:
        own, outline = (
            [at for at, each in enumerate(histograms) if each.raga == sample.raga],
            sample.parts[0].dwelling(),
        )
        if own and sample.kind == "pieces":
            del histograms[min(own, key=lambda at: np.linalg.norm(histograms[at].outline - outline))]
    return [sample for sample in samples if sample.name not in names], histograms


def fit_profiles(tradition, samples, histograms):
    """All but the weights. With no histograms there are no profiles: one or two singers' would mislead."""
    catalogue = catalogue_of(tradition)
    ragas, parts, counts = zip(
        *((sample.raga, part, 1 / len(sample.parts)) for sample in samples for part in sample.parts), strict=True
    )
    dwelling, turning = ({"axes": a, "evenness": e} for a, e in zip(AXES[tradition], EVENNESS[tradition], strict=True))
    return {
        "dwelling": fit_expectation(
            catalogue,
            [*ragas, *(each.raga for each in histograms)],
            [*(part.dwelling() for part in parts), *(each.outline for each in histograms)],
            [*counts, *[1] * len(histograms)],
            profiles=bool(histograms),
            **dwelling,
        ),
        "turning": fit_expectation(
            catalogue, ragas, [part.turning() for part in parts], counts, profiles=False, **turning
        ),
        "weights": dict.fromkeys(CUES, 0),
    }


def fit_tradition(tradition, samples, histograms, start=None):
    """A raga with many recordings counts for less than their number."""
    catalogue, choices, counts = catalogue_of(tradition), [], Counter(sample.raga for sample in samples)
    for tested in folds_of(samples, lambda sample: sample.artist):
        judge = Judge(catalogue, fit_profiles(tradition, *without(tested, samples, histograms)))
        choices += [
            (judge.cues(part), catalogue.index(sample.raga), (EXCERPT_WEIGHT if at else 1) / counts[sample.raga] ** 0.5)
            for sample in tested
            for at, part in enumerate(sample.parts)
        ]
    start = None if start is None else np.array([start[cue] for cue in CUES])
    weights = fit_weights(choices, start=start, signed=[CUES.index("fewness")])
    return fit_profiles(tradition, samples, histograms) | {"weights": dict(zip(CUES, weights, strict=True))}
