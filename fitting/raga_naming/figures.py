"""How well ragas are suggested, by judges that have not heard what they are tested on."""

import copy

import numpy as np

from fitting.raga_naming.training import catalogue_of, fit_profiles, fit_tradition, folds_of, without
from ragastudio.ragas.judge import CUES, Judge
from ragastudio.ragas.naming import ranked

SAME_SA_CENTS = 40


def artists_left_out(tradition, samples, histograms, start):
    """A judge for each sample's name. Its weights too are fitted without that artist."""
    judges = {}
    for tested in folds_of(samples, lambda sample: sample.artist):
        judge = Judge(catalogue_of(tradition), fit_tradition(tradition, *without(tested, samples, histograms), start))
        judges |= {sample.name: judge for sample in tested}
    return judges


def ragas_left_out(tradition, samples, histograms, judges):
    """As `judges`, but knowing the sample's raga only from the catalogue. Most rivals keep their profiles."""
    unheard = {}
    for tested in folds_of(samples, lambda sample: sample.raga):
        ragas = {sample.raga for sample in tested}
        kept = ([each for each in every if each.raga not in ragas] for every in (samples, histograms))
        judge = Judge(catalogue_of(tradition), fit_profiles(tradition, *kept))
        unheard |= {sample.name: reweighted(judge, judges[sample.name].weights) for sample in tested}
    return unheard


def reweighted(judge, weights):
    other = copy.copy(judge)
    other.weights = weights
    return other


def without_commonness(judges):
    return {name: reweighted(one, one.weights * (np.array(CUES) != "heard")) for name, one in judges.items()}


def shuffled(labelled):
    order = np.random.default_rng(0).permutation(len(labelled))
    return [each._replace(raga=labelled[at].raga) for each, at in zip(labelled, order, strict=True)]


def suggestion_figures(samples, judges, *, find_sa=False, excerpts=False):
    """With `find_sa`, Sa is estimated and decided with the raga."""
    places, sure, chances, sa, sa_alone = [], [], [], [], []
    for sample in samples:
        for part in sample.parts[1:] if excerpts else sample.parts[:1]:
            found = ranked(judges[sample.name], part, sample.tonic_hz, sample.tonic if find_sa else None, 5)
            places.append([*(one.raga for one in found), sample.raga].index(sample.raga))
            sure.append(found[0].sure)
            chances.append(found[0].chance)
            sa.append(_same_sa(found[0].tonic_hz, sample.tonic_hz))
            sa_alone.append(_same_sa(sample.tonic.tonic_hz, sample.tonic_hz))
    if not places:
        return {}
    places, sure = np.array(places), np.array(sure)
    figures = {
        "count": len(places),
        "first": np.mean(places == 0),
        "in_five": np.mean(places < 5),
        "mean_chance": np.mean(chances),
        "sure": sure.sum(),
        "sure_and_right": np.sum(places[sure] == 0),
    }
    known_sa = find_sa and samples[0].kind != "clips"
    return figures | ({"sa": np.mean(sa), "sa_without_ragas": np.mean(sa_alone)} if known_sa else {})


def _same_sa(one_hz, other_hz):
    return abs((1200 * np.log2(one_hz / other_hz) + 600) % 1200 - 600) < SAME_SA_CENTS
