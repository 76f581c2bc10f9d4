"""Fits how a library's mixture and the catalogue are weighed, and the chance of none of these."""

from typing import NamedTuple

import numpy as np

from fitting.raga_naming.fits import fit_weights
from fitting.raga_naming.training import EXCERPT_WEIGHT, folds_of
from ragastudio.ragas.library import ABSENT_CHANCE, absence_cues, catalogue_cues, mixture
from ragastudio.ragas.naming import SURE_CHANCE

SIZES = (4, 12, 1000)


class Attempt(NamedTuple):
    """One part of a sample, named from a library of other artists. `right` is None if that lacks its raga.

    `cues` has a row for each raga: its share, its fit, its nearest recording's likeness, and its log chance.
    """

    sample: object
    excerpt: bool
    size: int
    cues: np.ndarray
    right: int | None
    sung_s: float


def attempts_of(samples, judge_of):
    """With libraries of each size, with its raga and without. `judge_of` a sample has not heard its artist."""
    profiles = np.array([sample.movements[0] for sample in samples], dtype=np.float64)
    products, random, attempts = profiles @ profiles.T, np.random.default_rng(0), []
    for sample in samples:
        known = [at for at, other in enumerate(samples) if other.artist != sample.artist]
        ragas = list(dict.fromkeys(samples[at].raga for at in known))
        owners = np.array([ragas.index(samples[at].raga) for at in known])
        own = [at for at, raga in enumerate(ragas) if raga == sample.raga]
        for index, (part, movement) in enumerate(zip(sample.parts, sample.movements, strict=True)):
            fits, odds = catalogue_cues(ragas, part, {sample.raga.tradition: judge_of[sample.name]})
            likeness = (profiles @ movement)[known]
            for size in SIZES if own and len(ragas) > 1 else ():
                others = [at for at in random.permutation(len(ragas)).tolist() if at not in own][:size]
                for chosen, right in ((own + others[: size - 1], 0), (others, None)):
                    kept = np.isin(owners, chosen)
                    rows = np.array(known)[kept]
                    weights = mixture(products[np.ix_(rows, rows)], likeness[kept])
                    cues = [
                        (weights[owners[kept] == at].sum(), fits[at], likeness[owners == at].max(), odds[at])
                        for at in chosen
                    ]
                    attempts.append(Attempt(sample, index > 0, size, np.array(cues), right, part.sung_s))
    return attempts


def fit_library(attempts):
    share, fit = fit_weights([(one.cues[:, :2], one.right, _weight(one)) for one in attempts if one.right is not None])
    numbers = {"share": share, "fit": fit}
    for name, used in (("absent", np.ones(5)), ("absent_uncatalogued", np.array([1, 1, 1, 1, 0]))):
        choices = [
            (np.outer([0, 1], used * _absence(one, numbers)), int(one.right is None), _weight(one)) for one in attempts
        ]
        numbers[name] = fit_weights(choices, signed=range(5))
    return numbers


def library_figures(attempts):
    """For whole pieces, with weights fitted to other artists."""
    answers = []
    for tested in folds_of(attempts, lambda one: one.sample.artist):
        artists = {one.sample.artist for one in tested}
        numbers = fit_library([one for one in attempts if one.sample.artist not in artists])
        for one in (each for each in tested if each.sample.kind == "pieces" and not each.excerpt):
            scores, absent = _scores(one, numbers), 1 / (1 + np.exp(-_absence(one, numbers) @ numbers["absent"]))
            sure = (1 - absent) * np.exp(scores.max() - np.logaddexp.reduce(scores)) >= SURE_CHANCE
            answers.append((one.size, one.right is None, scores.argmax() == one.right, absent >= ABSENT_CHANCE, sure))
    sizes, lacking, first, none, sure = np.array(answers).T
    lacking, first, none, sure = (each.astype(bool) for each in (lacking, first, none, sure))
    return {
        f"{size}_ragas" if size < SIZES[-1] else "every_raga": {
            "pieces": (had := (sizes == size) & ~lacking).sum(),
            "named": (first & ~none)[had].mean(),
            "sure": sure[had].sum(),
            "sure_and_right": (sure & first)[had].sum(),
            "none_of_these_wrongly": none[had].mean(),
            "none_of_these_when_lacking": none[(sizes == size) & lacking].mean(),
            "sure_when_lacking": sure[(sizes == size) & lacking].mean(),
        }
        for size in SIZES
    }


def _scores(attempt, numbers):
    return attempt.cues[:, :2] @ [numbers["share"], numbers["fit"]]


def _absence(attempt, numbers):
    share, _, likeness, log_chance = attempt.cues[_scores(attempt, numbers).argmax()]
    return absence_cues(likeness, share, attempt.sung_s, log_chance)


def _weight(attempt):
    return EXCERPT_WEIGHT if attempt.excerpt else 1.0
