"""The chance that a hit is right, fitted by maximum likelihood to the first 20 hits of each search. For sung queries
it is one logistic function for both traditions, within a recording and across recordings, some of which lack the
phrase. In the figures each raga is left out of this fit, but not of the fit of the search weights. Proposals are the
hits that are more likely right than wrong. A row of reliability is a fifth of the scale: its hits, their mean
confidence, and the share that are right."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from fitting import search
from fitting.measures import calibration_error, ragas_left_out, reliability, set_shares
from fitting.script import run
from fitting.search_singers import OPTIONS
from ragastudio.phrases.confidence import terms_of
from ragastudio.resources import fitted

JUDGED_HITS = 20
# It only keeps the weights finite where right and wrong hits can be parted perfectly.
RIDGE = 1e-6


class Hits(NamedTuple):
    """The judged hits of one part's searches: a column for each of their terms, and whether each is right."""

    kind: str
    raga: tuple
    terms: dict[str, np.ndarray]
    right: np.ndarray


def hits_of(part, kind):
    table = {name: (weight["held"], weight["ornamented"]) for name, weight in fitted("search")[kind].items()}
    terms, right = [], []
    for trial in part.trials:
        distances = search.distances(trial, table)
        hits = trial.hits(distances)
        ranks, own = np.flatnonzero(trial.judged[hits[:JUDGED_HITS]]), distances[hits]
        every = {"level": np.ones(len(own)), "log": np.log(own)} if kind == "written" else terms_of(own, trial.traits)
        terms.append({name: values[ranks] for name, values in every.items()})
        right.append(trial.right(hits[ranks]))
    joined = {name: np.concatenate([one[name] for one in terms]) for name in terms[0]}
    return Hits(part.kind, part.raga, joined, np.concatenate(right))


def fit(parts):
    """A weight for each term. A closer hit is never the less likely."""
    terms, right = np.concatenate([_columns(part) for part in parts]), np.concatenate([part.right for part in parts])
    sizes = [len(part.right) for part in parts]
    counts = np.repeat(set_shares(parts) / np.maximum(sizes, 1), sizes)

    def loss(weights):
        odds = terms @ weights
        total = counts @ (np.logaddexp(0, odds) - right * odds) + RIDGE * weights @ weights
        return total, (counts * (expit(odds) - right)) @ terms + 2 * RIDGE * weights

    bounds = [(None, -0.01 if name.endswith(("distance", "log")) else None) for name in parts[0].terms]
    best = minimize(loss, np.zeros(len(bounds)), jac=True, bounds=bounds, tol=1e-12).x
    return dict(zip(parts[0].terms, best.tolist(), strict=True))


def chances_of(part, weights):
    return expit(_columns(part) @ list(weights.values()))


def judge(parts):
    """The hits of each set are pooled. The range is that of its parts with ten proposals or more."""
    figures, each = {}, list(map(chances_of, parts, ragas_left_out(parts, fit)))
    for kind in dict.fromkeys(part.kind for part in parts):
        own = [(chances, part.right) for part, chances in zip(parts, each, strict=True) if part.kind == kind]
        chances, right = map(np.concatenate, zip(*own, strict=True))
        shares = [flags[odds >= 0.5].mean() for odds, flags in own if (odds >= 0.5).sum() >= 10]
        figures[kind] = {
            "calibration_error": calibration_error(chances, right),
            "proposals_right": _share(right[chances >= 0.5]),
            "proposals_right_range": [min(shares), max(shares)] if shares else None,
            "right_proposed": _share(chances[right] >= 0.5),
            "reliability": reliability(chances, right),
        }
    return {"left_out": figures}


def fit_all(recordings, cached):
    hits = {kind: [hits_of(part, kind) for part in own] for kind, own in search.searched(recordings, cached).items()}
    sung, curve = hits["sung"] + hits["elsewhere"], fit(hits["written"])
    written = {"even_distance": np.exp(-curve["level"] / curve["log"]), "sharpness": -curve["log"]}
    return {"sung": fit(sung), "written": written}, {"sung": judge(sung), "written": judge(hits["written"])}


def _columns(part):
    return np.column_stack(list(part.terms.values()))


def _share(flags):
    return flags.mean() if len(flags) else None


if __name__ == "__main__":
    run("hit_confidence", __doc__, fit_all, **OPTIONS)
