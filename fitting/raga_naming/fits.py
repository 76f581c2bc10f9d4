"""Fits an expectation to histograms, and the weights of cues to choices."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.optimize import minimize

from ragastudio.ragas.expectation import bins_around, predicted
from ragastudio.ragas.grammar import ROLES, grammar_of
from ragastudio.ragas.habits import BINS

RIDGE, FLOOR_FREEDOM = 6.0, 3.0
# The residuals of ragas that were fitted understate those of a new one.
STRAYING_GAIN = 1.5
# The share of the straying that is taken to be alike at every semitone.
EVEN_STRAYING = 0.6


def fit_expectation(catalogue, ragas, outlines, counts, *, axes, evenness, profiles):
    """Probabilistic linear discriminant analysis, around a ridge regression from each raga's roles.

    `counts` say how much of a recording each outline is. `evenness` pulls the spread within a raga toward a sphere.
    """
    heard = list(dict.fromkeys(ragas))
    owner, outlines = np.array([heard.index(raga) for raga in ragas]), np.array(outlines)
    recordings = np.bincount(owner, counts)
    means = np.array([np.average(outlines[owner == at], 0, np.array(counts)[owner == at]) for at in range(len(heard))])
    weights, roles = recordings / (recordings + 1), np.array([grammar_of(raga).roles for raga in heard])
    shapes, floor = _regression(roles, means, weights)

    size, apart = outlines.shape[1], outlines - means[owner]
    within = apart.T @ apart / max(len(outlines) - len(heard), 1)
    within = (1 - evenness) * within + (evenness * np.trace(within) / size + 1e-6) * np.eye(size)
    missed = means - predicted(roles, shapes, floor)
    straying = STRAYING_GAIN * (missed.T * weights) @ missed / weights.sum()
    blocks = straying.reshape(size // BINS, BINS, size // BINS, BINS)
    even = np.mean([np.roll(blocks, (step, step), (1, 3)) for step in range(0, BINS, BINS // 12)], axis=0)
    straying += EVEN_STRAYING * (even.reshape(size, size) - straying)

    every = predicted(np.array([grammar_of(raga).roles for raga in catalogue]), shapes, floor)
    widest = eigh(np.cov(every.T) + straying, within)[1][:, -axes:]
    variances, turn = eigh(widest.T @ straying @ widest)
    along = widest @ turn
    along *= np.sign(along[np.abs(along).argmax(axis=0), np.arange(axes)])
    own = {raga.name: np.r_[count, mean @ along] for raga, count, mean in zip(heard, recordings, means, strict=True)}
    return {
        "shapes": shapes,
        "floor": floor,
        "axes": along,
        "straying": np.maximum(variances, 0),
        "profiles": dict(sorted(own.items())) if profiles else {},
    }


def _regression(roles, means, weights):
    around = bins_around()
    design = np.zeros((len(roles), BINS, ROLES, len(around)))
    for offset, bins in enumerate(around):
        design[:, bins, :, offset] = roles.transpose(1, 0, 2)
    floor = np.broadcast_to(FLOOR_FREEDOM * np.eye(BINS), (len(roles), BINS, BINS))
    design = np.concatenate([design.reshape(len(roles), BINS, -1), floor], axis=2)
    targets = means.reshape(len(means), -1, BINS).transpose(0, 2, 1)
    design, targets = (
        (np.sqrt(weights)[:, None, None] * each).reshape(-1, each.shape[2]) for each in (design, targets)
    )
    design = sparse.csr_array(design)
    solved = np.linalg.solve((design.T @ design).toarray() + RIDGE * np.eye(design.shape[1]), design.T @ targets)
    return solved[:-BINS].reshape(ROLES, len(around), -1), FLOOR_FREEDOM * solved[-BINS:]


def fit_weights(choices, *, start=None, pull=0.3, signed=()):
    """A conditional logit. Each choice is its options' cues, the right option and a weight.

    The weights are pulled toward `start`, and only those at the `signed` places may be negative.
    """
    cues = np.concatenate([options - options[right] for options, right, _ in choices])
    sizes, weights = np.array([len(options) for options, _, _ in choices]), np.array([each[2] for each in choices])
    firsts, spread = np.cumsum(sizes) - sizes, cues.std(axis=0) + 1e-9
    cues, start = cues / spread, np.zeros(len(spread)) if start is None else start * spread

    def loss(factors):
        scores = cues @ factors
        totals = np.logaddexp.reduceat(scores, firsts)
        chances = np.exp(scores - np.repeat(totals, sizes)) * np.repeat(weights, sizes)
        return weights @ totals + pull * np.sum((factors - start) ** 2), chances @ cues + 2 * pull * (factors - start)

    bounds = [(None if at in signed else 0, None) for at in range(len(spread))]
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x / spread
