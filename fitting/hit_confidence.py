"""The chance that a hit is right: a logistic function of its log distance, fitted by maximum likelihood to the first
20 hits of each search, with no penalty. Recordings count equally. Sung queries are those of the Carnatic recordings,
whose labels leave out fewer repeats. In the figures each recording is left out of this fit, but not of the fit of the
search weights. Proposals are the hits that are more likely right than wrong."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from fitting import search
from fitting.measures import calibration_error, left_out, log_loss, mean_by_kind
from fitting.script import run
from ragastudio.phrases.feedback import chances_of
from ragastudio.resources import fitted
from ragastudio.theory.svara import Tradition

JUDGED_HITS = 20
# For each number, where the optimiser sets out and its limits.
_CURVE = {"even_distance": (70, 1, 1000), "sharpness": (5, 0, 30)}
# A list that pools recordings has a closer background than any here, so its power is kept to a square root at most.
NUMBERS = {"sung": _CURVE | {"background_power": (0, 0, 0.5), "best_power": (0, 0, 1)}, "written": _CURVE}


def hit_list(trial, table):
    """The hits' distances, the ranks that are judged, and whether each of those is right."""
    distances = search.distances(trial, table)
    hits = trial.hits(distances)
    ranks = np.flatnonzero(trial.judged[hits[:JUDGED_HITS]])
    return distances[hits], ranks, trial.right(hits[ranks])


def outcomes(lists, numbers):
    """The confidence of each judged hit, and whether it is right."""
    chances = [chances_of(distances, **numbers)[ranks] for distances, ranks, _ in lists]
    return np.concatenate(chances), np.concatenate([right for *_, right in lists])


def fit(parts, kind):
    """`parts` holds each recording's `hit_list`s."""
    first, lowest, highest = np.array(list(NUMBERS[kind].values()), float).T
    units = np.maximum(first, 1)

    def named(values):
        return dict(zip(NUMBERS[kind], (values * units).tolist(), strict=True))

    def loss(values):
        every = (outcomes(lists, named(values)) for lists in parts)
        return np.mean([log_loss(np.where(right, chances, 1 - chances)) for chances, right in every])

    return named(minimize(loss, first / units, bounds=list(zip(lowest / units, highest / units, strict=True))).x)


def fit_all(recordings, cached):
    numbers, figures = {}, {}
    for kind in NUMBERS:
        table = {name: (weight["held"], weight["ornamented"]) for name, weight in fitted("search")[kind].items()}
        own, trials = search.searched(recordings, kind, cached)
        parts = [[hit_list(trial, table) for trial in part] for part in trials]
        teaches = [kind == "written" or recording.tradition is Tradition.CARNATIC for recording in own]
        fit_to = partial(_fit_to_teachers, kind=kind)
        pairs = list(zip(parts, teaches, strict=True))
        numbers[kind], each = fit_to(pairs), left_out(pairs, fit_to)
        judged = list(map(outcomes, parts, each))
        figures[kind] = {
            "left_out": {
                "calibration_error": mean_by_kind(own, [calibration_error(*one) for one in judged]),
                "proposals_right": mean_by_kind(own, [_share(right[chances >= 0.5]) for chances, right in judged]),
                "right_proposed": mean_by_kind(own, [_share(chances[right] >= 0.5) for chances, right in judged]),
            }
        }
    return numbers, figures


def _fit_to_teachers(pairs, kind):
    return fit([part for part, teaches in pairs if teaches], kind)


def _share(flags):
    return flags.mean() if len(flags) else None


if __name__ == "__main__":
    run("hit_confidence", __doc__, fit_all)
