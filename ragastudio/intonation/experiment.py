"""Koduri et al.'s experiment: how well the shapes of svaras, found in each of two ways, tell ragas apart."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.describe import average_counts
from ragastudio.intonation.information import rank_features
from ragastudio.intonation.peaks import count_cents
from ragastudio.intonation.shapes import SvaraShape, context_shapes, peak_shapes, svara_by_context
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, part, silent, tracked

PARAMETERS = ("mean", "variance", "skew", "kurtosis")
FIRST_SEMITONE, SEMITONE_COUNT = -12, 48
FEWEST_RECORDINGS = 3
BASELINE = "Commonest raga"


class ShapeMethod(StrEnum):
    PEAKS = "histogram peaks"
    CONTEXT = "context"


@dataclass(frozen=True)
class ExperimentSettings:
    """The defaults are the paper's.

    The paper picks features, and guides peak finding, with every recording's raga known. `strict` keeps the test
    recordings' ragas out of both, and so gives the figure to expect on new recordings.
    """

    recordings_per_raga: int = 7
    features: int = 10
    subsamples: int = 10
    shuffles: int = 10
    strict: bool = False


class RankedFeature(NamedTuple):
    semitone: int
    parameter: str
    gain_bits: float


@dataclass(frozen=True, eq=False)
class Experiment:
    """`f_measures` has each trial's score, by method and classifier. `left_out` ragas had too few recordings."""

    settings: ExperimentSettings
    performances: tuple[Performance, ...]
    recordings: Mapping[str, int]
    left_out: tuple[str, ...]
    recordings_per_raga: int
    features: Mapping[ShapeMethod, list[RankedFeature]]
    f_measures: Mapping[ShapeMethod, Mapping[str, list[float]]]


def run_experiment(
    performances: Sequence[Performance],
    *,
    settings: ExperimentSettings = ExperimentSettings(),
    progress: Progress = silent,
) -> Experiment:
    labelled = [(one, label) for one, label in zip(performances, raga_labels(performances), strict=True) if label]
    counts = Counter(label for one, label in labelled if sung_s(one))
    recordings = {label: count for label, count in counts.items() if count >= FEWEST_RECORDINGS}
    if len(recordings) < 2:
        raise RagaStudioError(f"The experiment needs two or more ragas with {FEWEST_RECORDINGS} recordings each.")
    used = [one for one, label in labelled if label in recordings and sung_s(one)]
    labels = np.array([label for one, label in labelled if label in recordings and sung_s(one)])
    per_raga = max(FEWEST_RECORDINGS, min(settings.recordings_per_raga, *recordings.values()))

    tables = _feature_tables(used, labels, settings.strict, part(progress, 0, 0.1))
    rankings = {method: rank_features(table, labels) for method, table in tables.items()}
    scores: dict[ShapeMethod, dict[str, list[float]]] = {method: {} for method in ShapeMethod}
    for trial, (train, test) in enumerate(_splits(labels, per_raga, settings)):
        for method, table in tables.items():
            ranking = rank_features(table[train], labels[train]) if settings.strict else rankings[method]
            best = table[:, [column for column, _ in ranking[: settings.features]]]
            for name, score in _f_measures(best, labels, train, test):
                scores[method].setdefault(name, []).append(score)
                progress(0.1 + 0.9 * trial / (settings.subsamples * settings.shuffles))
    features = {
        method: [_feature(column, gain) for column, gain in ranking[: settings.features]]
        for method, ranking in rankings.items()
    }
    left_out = tuple(sorted(counts.keys() - recordings.keys()))
    return Experiment(settings, tuple(used), recordings, left_out, per_raga, features, scores)


def _feature_tables(
    performances: Sequence[Performance], labels: np.ndarray, strict: bool, progress: Progress
) -> dict[ShapeMethod, np.ndarray]:
    guides = {
        label: average_counts(list(compress(performances, labels == label)), folded=False)
        for label in ([] if strict else set(labels))
    }
    peaks, context = [], []
    for performance, label in zip(tracked(performances, progress), labels, strict=True):
        cents = sung_cents(performance)
        counts = count_cents(cents, folded=False)
        peaks.append(_row(peak_shapes(counts, False, guides.get(label))))
        context.append(_row(context_shapes(cents, svara_by_context(cents), False, int(counts.sum()))))
    return {ShapeMethod.PEAKS: np.array(peaks), ShapeMethod.CONTEXT: np.array(context)}


def _row(shapes: Sequence[SvaraShape]) -> np.ndarray:
    """The 192 features. A mean is measured from its own semitone, so a svara that is missing can be all zeros."""
    row = np.zeros((SEMITONE_COUNT, len(PARAMETERS)))
    for shape in shapes:
        mean = shape.mean_cents - 100 * shape.semitone
        row[shape.semitone - FIRST_SEMITONE] = mean, shape.variance, shape.skew, shape.kurtosis
    return row.ravel()


def _feature(column: int, gain_bits: float) -> RankedFeature:
    svara, parameter = divmod(column, len(PARAMETERS))
    return RankedFeature(FIRST_SEMITONE + svara, PARAMETERS[parameter], gain_bits)


def _splits(labels: np.ndarray, per_raga: int, settings: ExperimentSettings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Indices to train and to test on, two to one within each raga."""
    random = np.random.default_rng(0)
    train_size = round(2 * per_raga / 3)
    for _ in range(settings.subsamples):
        ragas = [random.choice(np.flatnonzero(labels == label), per_raga, replace=False) for label in np.unique(labels)]
        for _ in range(settings.shuffles):
            shuffled = random.permuted(ragas, axis=1)
            yield shuffled[:, :train_size].ravel(), shuffled[:, train_size:].ravel()


def _f_measures(
    table: np.ndarray, labels: np.ndarray, train: np.ndarray, test: np.ndarray
) -> Iterator[tuple[str, float]]:
    from sklearn.metrics import f1_score

    lowest, spread = table[train].min(axis=0), np.ptp(table[train], axis=0)
    scaled = (table - lowest) / np.where(spread > 0, spread, 1)
    for name, classifier in _classifiers(table.shape[1], len(set(labels))).items():
        with warnings.catch_warnings(action="ignore"):  # the perceptron stops at its last epoch by design
            named = classifier.fit(scaled[train], labels[train]).predict(scaled[test])
        yield name, float(f1_score(labels[test], named, average="weighted", zero_division=0))


def _classifiers(features: int, ragas: int) -> dict[str, Any]:
    """The nearest that scikit-learn has to the Weka defaults that the paper used."""
    from sklearn.dummy import DummyClassifier
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.neural_network import MLPClassifier
    from sklearn.svm import SVC

    hidden = ((features + ragas) // 2,)
    return {
        "3 nearest neighbours": KNeighborsClassifier(3, algorithm="kd_tree"),
        "Naive Bayes": GaussianNB(var_smoothing=0.01),
        "Multilayer perceptron": MLPClassifier(hidden, "logistic", solver="lbfgs", max_iter=500, random_state=0),
        "SVM": SVC(kernel="linear"),
        BASELINE: DummyClassifier(),
    }
