"""The figures that the fits are judged by, and the leaving out of recordings."""

from collections import Counter, defaultdict

import numpy as np

from ragastudio.errors import RagaStudioError

EDGE_TOLERANCE_S = 0.1


def average_precision(right, wanted):
    """`right` says of each hit, best first, whether it is one of the `wanted` marks."""
    ranks = np.flatnonzero(right) + 1
    return float((np.arange(1, len(ranks) + 1) / ranks).sum() / wanted)


def edges_regained(found_s, true_s):
    return float((np.abs(np.subtract(found_s, true_s)) <= EDGE_TOLERANCE_S).mean())


def log_loss(chances, weights=None):
    """`chances` were given to what turned out to be so."""
    return float(-np.average(np.log(np.maximum(chances, 1e-12)), weights=weights))


def calibration_error(chances, right, weights=None):
    """The mean gap between confidence and the share that is right, over tenths of confidence."""
    weights = np.ones(len(chances)) if weights is None else weights
    gaps = np.bincount(np.minimum(10 * chances, 9).astype(int), weights * (chances - right))
    return float(np.abs(gaps).sum() / weights.sum())


def reliability(chances, right):
    """For each fifth of the scale that has any cases: how many, their mean confidence, and the share that is right."""
    fifths = np.minimum(5 * chances, 4).astype(int)
    return [
        [(fifths == at).sum(), chances[fifths == at].mean(), right[fifths == at].mean()] for at in np.unique(fifths)
    ]


def left_out(parts, fit):
    """For each recording's part of the data, what `fit` makes of all the others."""
    return [fit([*parts[:index], *parts[index + 1 :]]) for index in range(len(parts))]


def ragas_left_out(parts, fit, lessons=None):
    """For each part, what `fit` makes of the `lessons` in other ragas. They are the parts, unless given."""
    fits = {}
    for raga in {part.raga for part in parts}:
        if not (others := [lesson for lesson in lessons or parts if lesson.raga != raga]):
            raise RagaStudioError(f"Only {raga[1]} has such phrases, so it cannot be left out. Add another raga.")
        fits[raga] = fit(others)
    return [fits[part.raga] for part in parts]


def set_shares(parts):
    """What each part counts for. A set counts by the square root of its size, so that no large one drowns the rest."""
    sizes = Counter(part.kind for part in parts)
    shares = np.array([sizes[part.kind] ** -0.5 for part in parts])
    return shares / shares.sum()


def mean_by_kind(recordings, figures):
    """A figure of None does not count."""
    kinds = defaultdict(list)
    for recording, figure in zip(recordings, figures, strict=True):
        if figure is not None:
            kinds[recording.kind].append(figure)
    return {kind: float(np.mean(own)) for kind, own in kinds.items()}
