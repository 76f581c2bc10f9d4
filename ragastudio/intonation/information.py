"""Ranking features by information gain, and clustering judged by purity: what both papers measure with."""

from collections.abc import Sequence

import numpy as np

from ragastudio.evaluation.chance import numbered

CLUSTERING_RUNS = 5


def rank_features(table: np.ndarray, labels: Sequence[str] | np.ndarray) -> list[tuple[int, float]]:
    """Each column with its information gain in bits, best first.

    A column is cut into ranges by Fayyad and Irani's rule, which makes no cut that chance could explain. Among equal
    gains, as the many zeros of a small sample, the best single cut decides.
    """
    classes = np.unique(labels, return_inverse=True)[1]
    values = np.asarray(table).T
    order = np.argsort(values, axis=1, kind="stable")
    gains = _gains(np.take_along_axis(values, order, axis=1), np.eye(classes.max() + 1)[classes][order])
    return [(column, gains[column][0]) for column in sorted(range(len(gains)), key=gains.__getitem__, reverse=True)]


def _gains(values: np.ndarray, members: np.ndarray) -> list[tuple[float, float]]:
    """For each sorted row, the gain of all the cuts that the rule accepts, and of the best one, accepted or not."""
    rows, size = np.arange(len(values)), values.shape[1]
    if size < 2:
        return [(0.0, 0.0)] * len(rows)
    cuts, everyone, below = np.arange(1, size), members[0].sum(axis=0), np.cumsum(members, axis=1)[:, :-1]
    whole, lower, upper = float(_entropy(everyone)), _entropy(below), _entropy(everyone - below)
    gains = np.where(values[:, 1:] > values[:, :-1], whole - (cuts * lower + (size - cuts) * upper) / size, 0)
    best = rows, gains.argmax(axis=1)
    kinds, kinds_below, kinds_above = (
        np.sum(side > 0, axis=-1) for side in (everyone, below[best], everyone - below[best])
    )
    cost = np.log2(3.0**kinds - 2) - kinds * whole + kinds_below * lower[best] + kinds_above * upper[best]
    totals = np.where(gains[best] > np.maximum(np.log2(size - 1) + cost, 0) / size, gains[best], 0)
    for row in np.flatnonzero(totals):
        for side in np.split(np.arange(size), [cuts[best[1][row]]]):
            if not members[row, side].all(axis=0).any():  # A side of one class has nothing to gain.
                totals[row] += len(side) / size * _gains(values[None, row, side], members[None, row, side])[0][0]
    return list(zip(totals.tolist(), gains[best].tolist(), strict=True))


def _entropy(counts: np.ndarray) -> np.ndarray:
    shares = counts / counts.sum(axis=-1, keepdims=True)
    return -np.sum(shares * np.log2(np.maximum(shares, 1e-12)), axis=-1)


def cluster(table: np.ndarray, labels: Sequence[str]) -> tuple[np.ndarray, float]:
    """K-means with a cluster for each label: the tightest run's clusters, and the mean purity of the runs."""
    runs = clusterings(table, len(set(labels)))
    return runs[0], float(purities(runs, numbered(labels)[None])[0])


def clusterings(table: np.ndarray, count: int) -> list[np.ndarray]:
    """Each row's cluster in several runs of k-means, the tightest run first."""
    from sklearn.cluster import KMeans

    count = min(count, len(np.unique(table, axis=0)))
    runs = [KMeans(count, n_init=1, random_state=seed).fit(table) for seed in range(CLUSTERING_RUNS)]
    return [run.labels_ for run in sorted(runs, key=lambda run: run.inertia_)]


def purities(runs: Sequence[np.ndarray], labellings: np.ndarray) -> np.ndarray:
    """For each row of numbered labels, the share that is right when each cluster is given its commonest label."""
    count, kinds = len(labellings), labellings.max() + 1
    cells, right = labellings + kinds * np.arange(count)[:, None], np.zeros(count)
    for clusters in runs:
        for each in np.unique(clusters):
            tally = np.bincount(cells[:, clusters == each].ravel(), minlength=count * kinds)
            right += tally.reshape(count, kinds).max(axis=1)
    return right / (len(runs) * labellings.shape[1])


def purity(clusters: np.ndarray, labels: Sequence[str]) -> float:
    return float(purities([clusters], numbered(labels)[None])[0])
