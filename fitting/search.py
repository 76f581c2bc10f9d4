"""The weights of the cues that rank hits. Each repeated mark is a query, and each label in sargam that comes three
times. The loss is the negative logarithm of the share that the candidates on another mark of the phrase take, against
the wrong candidates, in a softmax over log distance. Recordings count equally. A ridge penalty pulls the weights
toward starting values, which were set by hand with the same recordings in view, as were the cues and the penalty, so
the left-out figure is not blind. As a check, left_out_without_start pulls weakly toward equal weights instead. Figures
are mean average precision over 60 hits, before their edges are settled."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from fitting.measures import average_precision, left_out, mean_by_kind
from fitting.script import run
from fitting.search_trials import NO_MARK, trials_of
from ragastudio.phrases.likeness import ALIGNMENTS

# What each cue counts for in a phrase of held svaras, and in an ornamented one. One that starts at 0 stays there.
START = {
    "sung": {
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
    },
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
RIDGE, WEAK_RIDGE = {"sung": 0.03, "written": 0.3}, 0.001
LEAST_ALIGNMENT_WEIGHT = 0.05  # Their sum is a divisor.


def distances(trial, table):
    """As `likeness.distances` gives with this table of weights."""
    weights = np.array(list(table.values())) @ _shares(trial)
    return np.exp(trial.cues @ weights / weights[np.isin(list(table), ALIGNMENTS)].sum())


def mean_precision(trials, table):
    scores = []
    for trial in trials:
        hits = trial.hits(distances(trial, table))
        scores.append(average_precision(trial.right(hits[trial.judged[hits]]), trial.wanted))
    return np.mean(scores)


def fit(parts, start, ridge):
    """`parts` holds each recording's trials. The softmax's sharpness is fitted too, for held and ornamented phrases."""
    first, is_alignment = np.array(list(start.values()), float), np.isin(list(start), ALIGNMENTS)
    contests = [(1 / len(parts) / len(trials), *_contest(trial)) for trials in parts for trial in trials]

    def loss(values):
        table, sharpnesses = values[:-2].reshape(first.shape), values[-2:]
        total, by_table, by_sharpness = ridge * ((table - first) ** 2).sum(), 2 * ridge * (table - first), np.zeros(2)
        for count, shares, cues, right, wrong in contests:
            if not len(right):
                continue
            weights, sharpness = table @ shares, sharpnesses @ shares
            divisor = weights @ is_alignment
            logs = cues @ weights / divisor
            odds = np.exp(-sharpness * (logs - logs.min()))
            wanted = right @ odds
            every = wanted + wrong @ odds
            total += count * np.log(every / wanted).mean()
            by_score = count / len(right) * odds * ((1 / every - 1 / wanted) @ right + wrong * (1 / every).sum())
            pull = by_score @ logs
            by_table -= (sharpness / divisor * (by_score @ cues - pull * is_alignment))[:, None] * shares
            by_sharpness -= pull * shares
        return total, np.r_[by_table.ravel(), by_sharpness]

    least = np.repeat(is_alignment * LEAST_ALIGNMENT_WEIGHT, 2)
    bounds = [(low, None) if value else (0, 0) for low, value in zip(least, first.ravel(), strict=True)]
    best = minimize(loss, np.r_[first.ravel(), 8, 8], jac=True, bounds=[*bounds, (0, 30), (0, 30)], tol=1e-8).x
    return dict(zip(start, best[:-2].reshape(first.shape), strict=True))


def _shares(trial):
    return np.array([1 - trial.ornamentation, trial.ornamentation])


def _contest(trial):
    """The judged candidates' cues, a row that picks out those on each mark, and one that picks out the wrong ones."""
    marks = trial.marks[trial.judged]
    right = np.unique(marks[marks != NO_MARK])[:, None] == marks
    return _shares(trial), trial.cues[trial.judged], right * 1.0, (marks == NO_MARK) * 1.0


def searched(recordings, kind, cached):
    """The recordings that have queries of this kind, and the trials of each."""
    parts = [cached(trials_of)(recording, kind, tuple(START[kind])) for recording in recordings]
    return [one for one, part in zip(recordings, parts, strict=True) if part], [part for part in parts if part]


def fit_all(recordings, cached):
    numbers, figures = {}, {}
    for kind, start in START.items():
        (own, parts), fit_to = searched(recordings, kind, cached), partial(fit, start=start, ridge=RIDGE[kind])
        table = fit_to(parts)
        numbers[kind] = {name: {"held": held, "ornamented": ornamented} for name, (held, ornamented) in table.items()}
        tables = {"start": [start] * len(parts), "left_out": left_out(parts, fit_to)}
        equal = partial(fit, start=dict.fromkeys(start, (2, 2)), ridge=WEAK_RIDGE)
        tables["left_out_without_start"] = left_out(parts, equal)
        figures[kind] = {name: mean_by_kind(own, map(mean_precision, parts, each)) for name, each in tables.items()}
    return numbers, figures


if __name__ == "__main__":
    run("search", __doc__, fit_all)
