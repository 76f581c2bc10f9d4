"""Ranking features by information gain, and clustering judged by purity: what both papers measure with."""

from collections.abc import Sequence

import numpy as np

CLUSTERING_RUNS = 5


def rank_features(table: np.ndarray, labels: Sequence[str] | np.ndarray) -> list[tuple[int, float]]:
    """Each column with its information gain in bits, best first.

    A column is cut into ranges by Fayyad and Irani's rule, which makes no cut that chance could explain. Among equal
    gains, as the many zeros of a small sample, the best single cut decides.
    """
    classes = np.unique(labels, return_inverse=True)[1]
    members = np.eye(classes.max() + 1)[classes]
    gains = []
    for column in table.T:
        order = np.argsort(column, kind="stable")
        gains.append(_gains(column[order], members[order]))
    return [(column, gains[column][0]) for column in sorted(range(len(gains)), key=gains.__getitem__, reverse=True)]


def _gains(values: np.ndarray, members: np.ndarray) -> tuple[float, float]:
    """For sorted values, the gain of all the cuts that the rule accepts, and of the best one whether it does or not."""
    cuts = np.flatnonzero(values[1:] > values[:-1]) + 1
    if not len(cuts):
        return 0.0, 0.0
    size, everyone = len(values), members.sum(axis=0)
    below = np.cumsum(members, axis=0)[cuts - 1]
    whole, lower, upper = float(_entropy(everyone)), _entropy(below), _entropy(everyone - below)
    gains = whole - (cuts * lower + (size - cuts) * upper) / size
    best = int(gains.argmax())
    cut, gain = int(cuts[best]), float(gains[best])
    kinds, kinds_below, kinds_above = (
        int(np.sum(side > 0)) for side in (everyone, below[best], everyone - below[best])
    )
    cost = np.log2(3.0**kinds - 2) - kinds * whole + kinds_below * lower[best] + kinds_above * upper[best]
    if gain <= (np.log2(size - 1) + cost) / size:
        return 0.0, gain
    further = cut * _gains(values[:cut], members[:cut])[0] + (size - cut) * _gains(values[cut:], members[cut:])[0]
    return gain + further / size, gain


def _entropy(counts: np.ndarray) -> np.ndarray:
    shares = counts / counts.sum(axis=-1, keepdims=True)
    return -np.sum(shares * np.log2(np.maximum(shares, 1e-12)), axis=-1)


def cluster(table: np.ndarray, labels: Sequence[str]) -> tuple[np.ndarray, float]:
    """K-means with a cluster for each label: the tightest run's clusters, and the mean purity of the runs."""
    from sklearn.cluster import KMeans

    count = min(len(set(labels)), len(np.unique(table, axis=0)))
    runs = [KMeans(count, n_init=1, random_state=seed).fit(table) for seed in range(CLUSTERING_RUNS)]
    tightest = min(runs, key=lambda run: run.inertia_)
    return tightest.labels_, float(np.mean([purity(run.labels_, labels) for run in runs]))


def purity(clusters: np.ndarray, labels: Sequence[str]) -> float:
    """The share that is right when each cluster is given its commonest label."""
    classes = np.unique(labels, return_inverse=True)[1]
    return sum(int(np.bincount(classes[clusters == each]).max()) for each in np.unique(clusters)) / len(classes)
