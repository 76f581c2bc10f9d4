"""The weights of the cues that rank hits. Within a recording each repeated mark is a query, and each label in sargam
that comes three times. Across recordings of one raga, the queries are the phrases that both have. The loss is average
precision, with each comparison of two places softened, and a ridge penalty toward starting values. Those were set by
hand with the same recordings in view, as were the cues and the penalties, so the left-out figures are not blind.
Figures are mean average precision over 60 hits, before their edges are settled, with each raga left out."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from fitting.measures import average_precision, mean_by_kind, ragas_left_out, set_shares
from fitting.script import run
from fitting.search_loss import Contests
from fitting.search_singers import OPTIONS
from fitting.search_trials import parts_of
from ragastudio.phrases.likeness import ALIGNMENTS

# What each cue counts for in a phrase of held svaras, and in an ornamented one. One that starts at 0 stays there.
_SUNG = {
    "pitch": (4, 2.5),
    "pitch_and_slope": (4, 5),
    "glides": (2, 2.5),
    "slope": (0.5, 4),
    "before": (1.5, 3.5),
    "after": (1.5, 4.5),
    "one_side_differs": (0.5, 1),
    "ending": (3, 2.5),
    "octave": (1.5, 1.5),
    "travel": (1, 2.5),
    "tempo": (0.5, 1),
    "briefer": (3.5, 1),
    "too_short": (1.5, 0),
    "inner_pause": (2, 0.5),
    "no_pause_before": (1, 0.5),
    "no_pause_after": (1, 0.5),
    "steady_pitch": (0, 0.1),
    "close_pitch": (0, 0.1),
    "surroundings": (0, 0.1),
    "nearer_side": (0, 0.1),
    "pitches_around": (0, 0.1),
    "in_step": (0, 0.1),
    "lacking": (0, 0.1),
    "swing": (0, 0.1),
    "range": (0, 0.1),
    "other_length": (0, 0.1),
    "short": (0, 0.1),
    "into_breath": (0, 0.1),
    "level": (0, 0),
}
START = {
    "sung": _SUNG,
    "elsewhere": _SUNG,
    "written": {
        "strict_pitch": (3, 1),
        "blurred_pitch": (1, 4),
        "ending": (3, 1),
        "briefer": (2.5, 2),
        "few_gamakas": (0, 2.5),
        "inner_pause": (1, 0.5),
        "no_pause_before": (0.5, 0.5),
        "no_pause_after": (0.5, 0.5),
    },
}
# For each table: what it learns from, how sharply the start ranks, and the ridge for held and ornamented phrases.
# The few marks of held phrases rank worse, when left out, under any weights but the start.
LESSONS = {
    "sung": (("sung", "elsewhere"), 12, (1.0, 0.06)),
    "elsewhere": (("elsewhere",), 6, (1.0, 0.002)),
    "written": (("written",), 12, (1.0, 1.0)),
}
LEAST_ALIGNMENT_WEIGHT = 0.05  # Their sum is a divisor.
ROUNDS = 20
# The hit at this rank is nearly always another phrase.
UNRELATED_RANK = 20


def distances(trial, table):
    """As `likeness.distances` gives with this table of weights."""
    weights = np.array(list(table.values())) @ trial.shares
    return np.exp(trial.cues @ weights / weights[np.isin(list(table), ALIGNMENTS)].sum())


def mean_precision(trials, table):
    scores = []
    for trial in (trial for trial in trials if trial.wanted):
        hits = trial.hits(distances(trial, table))
        scores.append(average_precision(trial.right(hits[trial.judged[hits]]), trial.wanted))
    return np.mean(scores)


def fit(parts, start, sharpness, ridges):
    """A step of one standard deviation of a cue costs the same ridge for every cue."""
    first, is_alignment = np.array(list(start.values()), float), np.isin(list(start), ALIGNMENTS)
    contests = Contests(parts, set_shares(parts), partial(distances, table=start))
    spreads = np.maximum(contests.cues.std(axis=0), 0.01)[:, None]
    units = spreads * sharpness / first[is_alignment].sum(axis=0)

    def loss(values):
        values = values.reshape(first.shape)
        total, by_weights = contests.loss(values / spreads)
        moved = values - first * units
        return total + (ridges * moved**2).sum(), (by_weights / spreads + 2 * moved * ridges).ravel()

    least = (is_alignment[:, None] * LEAST_ALIGNMENT_WEIGHT * units).ravel()
    bounds = [(low, None) if value else (0, 0) for low, value in zip(least, first.ravel(), strict=True)]
    best = minimize(loss, (first * units).ravel(), jac=True, bounds=bounds, options={"maxiter": ROUNDS}).x
    table = dict(zip(start, best.reshape(first.shape) / units, strict=True))
    return _levelled(table, start, parts) if "level" in table else table


def _levelled(table, start, parts):
    """With the `level` at which unrelated melody is as far from an ornamented phrase as under the start."""

    def unrelated(trial, weights):
        found = distances(trial, weights)
        return np.log(found[trial.hits(found)[:UNRELATED_RANK][-1]])

    trials = [trial._replace(ornamentation=1) for part in parts for trial in part.trials[::5]]
    shift = np.median([unrelated(trial, start) - unrelated(trial, table) for trial in trials])
    return table | {"level": (0, shift * sum(table[name][1] for name in ALIGNMENTS if name in table))}


def searched(recordings, cached):
    """The parts of each kind of query."""
    return {kind: parts_of(recordings, kind, tuple(start), cached) for kind, start in START.items()}


def fit_all(recordings, cached):
    every, numbers, figures = searched(recordings, cached), {}, {}
    for kind, (teachers, sharpness, ridges) in LESSONS.items():
        own, lessons = every[kind], [part for teacher in teachers for part in every[teacher]]
        fit_to = partial(fit, start=START[kind], sharpness=sharpness, ridges=ridges)
        table = fit_to(lessons)
        numbers[kind] = {name: {"held": held, "ornamented": ornamented} for name, (held, ornamented) in table.items()}
        tables = {"start": [START[kind]] * len(own), "left_out": ragas_left_out(own, fit_to, lessons)}
        trials = [part.trials for part in own]
        figures[kind] = {name: mean_by_kind(own, map(mean_precision, trials, each)) for name, each in tables.items()}
    return numbers, figures


if __name__ == "__main__":
    run("search", __doc__, fit_all, **OPTIONS)
