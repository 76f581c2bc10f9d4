"""Koduri et al.'s experiment: how well the shapes of svaras, found in each of two ways, tell ragas apart."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import raga_confounds, work_numbers
from ragastudio.evaluation.chance import FEWEST_SHUFFLES, Chance, chances_of, numbered, p_values, shuffled
from ragastudio.intonation.information import rank_features
from ragastudio.intonation.peaks import count_cents
from ragastudio.intonation.shapes import SvaraShape, context_shapes, peak_shapes, svara_by_context
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.shown import Shown
from ragastudio.wording import listed

PARAMETERS = ("mean", "variance", "skew", "kurtosis")
FIRST_SEMITONE, SEMITONE_COUNT = -12, 48
FEWEST_RECORDINGS = 3
BASELINE = "Commonest raga"
LEAK_WARNING = (
    "Do not quote these F-measures: the leaky protocol picks peaks and features with the test recordings' ragas known, "
    "so it scores well even on shuffled ragas."
)
# Fewer than the true labels get, which leaves the chance level as it is and can only raise p.
_TRIALS_A_SHUFFLE = 4

_Split = tuple[np.ndarray, np.ndarray]


class ShapeMethod(StrEnum):
    PEAKS = "histogram peaks"
    CONTEXT = "context"


@dataclass(frozen=True)
class ExperimentSettings:
    """The counts are the paper's: `shuffles` splits of each of `subsamples` samples.

    Without `strict`, every recording's raga is known when features are picked and peaks are guided, as in the paper.
    The whole experiment is run again for each of `label_shuffles` shuffles of the ragas.
    """

    recordings_per_raga: int = 7
    features: int = 10
    subsamples: int = 10
    shuffles: int = 10
    strict: bool = True
    label_shuffles: int = 39

    def __post_init__(self) -> None:
        if min(self.features, self.subsamples, self.shuffles) < 1:
            raise RagaStudioError("The experiment needs at least one feature, one subsample and one split.")
        if self.label_shuffles < FEWEST_SHUFFLES:
            raise RagaStudioError(f"The ragas must be shuffled at least {FEWEST_SHUFFLES} times to tell chance.")


class RankedFeature(NamedTuple):
    """`p` is the share of shuffles in which any feature gains as much."""

    semitone: int
    parameter: str
    gain_bits: float
    p: float


@dataclass(frozen=True, eq=False)
class Experiment(Shown):
    """`f_measures` has each trial's score, by method and classifier, and `chances` what shuffled ragas give.

    `left_out` ragas had too few recordings.
    """

    settings: ExperimentSettings
    performances: tuple[Performance, ...]
    recordings: Mapping[str, int]
    left_out: tuple[str, ...]
    recordings_per_raga: int
    features: Mapping[ShapeMethod, list[RankedFeature]]
    f_measures: Mapping[ShapeMethod, Mapping[str, list[float]]]
    chances: Mapping[ShapeMethod, Mapping[str, Chance]]
    warnings: tuple[str, ...]


def run_experiment(
    performances: Sequence[Performance],
    *,
    settings: ExperimentSettings = ExperimentSettings(),
    progress: Progress = silent,
    remark: Callable[[str], object] = warnings.warn,
) -> Experiment:
    """`remark` hears if the protocol is the leaky one."""
    labelled = [(one, label) for one, label in zip(performances, raga_labels(performances), strict=True) if label]
    counts = Counter(label for one, label in labelled if sung_s(one))
    recordings = {label: count for label, count in counts.items() if count >= FEWEST_RECORDINGS}
    if len(recordings) < 2:
        raise RagaStudioError(f"The experiment needs two or more ragas with {FEWEST_RECORDINGS} recordings each.")
    used = [one for one, label in labelled if label in recordings and sung_s(one)]
    labels = np.array([label for one, label in labelled if label in recordings and sung_s(one)])
    per_raga = max(FEWEST_RECORDINGS, min(settings.recordings_per_raga, *recordings.values()))

    if not settings.strict:
        remark(LEAK_WARNING)

    shapes = _Shapes(used, part(progress, 0, 0.1))
    splits = _splits(labels, per_raga, settings.subsamples, settings.shuffles, 0)
    scores, rankings = _scores(shapes, labels, splits, settings, part(progress, 0.1, 0.45))
    trials = min(_TRIALS_A_SHUFFLE, settings.subsamples)
    by_chance = [
        _scores(shapes, false, _splits(false, per_raga, trials, 1, seed), settings, step)
        for (seed, false), step in in_turn(
            list(enumerate(shuffled(labels, settings.label_shuffles), 1)), part(progress, 0.45, 1)
        )
    ]
    tried = [(method, name) for method in ShapeMethod for name in scores[method]]
    true, *others = ([np.mean(each[way][name]) for way, name in tried] for each in (scores, *(s for s, _ in by_chance)))
    found = dict(zip(tried, chances_of(np.array(true), np.array(others)), strict=True))
    chances = {method: {name: found[method, name] for name in scores[method]} for method in ShapeMethod}
    best_gains = np.array([max(ranking[0][1] for ranking in each.values()) for _, each in by_chance])
    features = {
        method: [_feature(*pair, best_gains) for pair in ranking[: settings.features]]
        for method, ranking in rankings.items()
    }
    left_out = tuple(sorted(counts.keys() - recordings.keys()))
    cautions = tuple(_warnings(used, labels.tolist(), left_out, per_raga, settings))
    return Experiment(settings, tuple(used), recordings, left_out, per_raga, features, scores, chances, cautions)


def _warnings(
    used: Sequence[Performance], labels: list[str], left_out: Sequence[str], per_raga: int, settings: ExperimentSettings
) -> Iterator[str]:
    if not settings.strict:
        yield LEAK_WARNING
    if left_out:
        yield f"Left out, with fewer than {FEWEST_RECORDINGS} recordings: {listed(list(left_out))}."
    if per_raga < settings.recordings_per_raga:
        yield f"The smallest raga has fewer than the {settings.recordings_per_raga} recordings asked for."
    yield from raga_confounds(used, labels)
    if repeats := len(used) - len(set(work_numbers(used).tolist())):
        yield f"Recordings that repeat another's composition, and may be tested on what was learnt from it: {repeats}."


class _Shapes:
    """The features of each recording. Only peaks that a raga's average histogram guides depend on the labels."""

    def __init__(self, performances: Sequence[Performance], progress: Progress) -> None:
        self._counts, peaks, context = [], [], []
        for performance in tracked(performances, progress):
            cents = sung_cents(performance)
            self._counts.append(counts := count_cents(cents, folded=False))
            peaks.append(_row(peak_shapes(counts, False, None)))
            context.append(_row(context_shapes(cents, svara_by_context(cents), False, int(counts.sum()))))
        self.unguided = {ShapeMethod.PEAKS: np.array(peaks), ShapeMethod.CONTEXT: np.array(context)}

    def guided(self, labels: np.ndarray) -> dict[ShapeMethod, np.ndarray]:
        shares = np.array([counts / max(counts.sum(), 1) for counts in self._counts])
        peaks = [
            _row(peak_shapes(counts, False, shares[labels == label].mean(axis=0)))
            for counts, label in zip(self._counts, labels, strict=True)
        ]
        return self.unguided | {ShapeMethod.PEAKS: np.array(peaks)}


def _scores(
    shapes: _Shapes, labels: np.ndarray, splits: list[_Split], settings: ExperimentSettings, progress: Progress
) -> tuple[dict[ShapeMethod, dict[str, list[float]]], dict[ShapeMethod, list[tuple[int, float]]]]:
    """Each trial's F-measure, and the features as all the recordings rank them."""
    tables = shapes.unguided if settings.strict else shapes.guided(labels)
    rankings = {method: rank_features(table, labels) for method, table in tables.items()}
    scores: dict[ShapeMethod, dict[str, list[float]]] = {method: {} for method in ShapeMethod}
    tried: dict[object, list[tuple[str, float]]] = {}
    for train, test in tracked(splits, progress):
        for method, table in tables.items():
            # With few recordings the same trial is drawn many times.
            trial = method, frozenset(train), frozenset(test)
            if trial not in tried:
                ranking = rank_features(table[train], labels[train]) if settings.strict else rankings[method]
                best = table[:, [column for column, _ in ranking[: settings.features]]]
                tried[trial] = list(_f_measures(best, numbered(labels), train, test))
            for name, score in tried[trial]:
                scores[method].setdefault(name, []).append(score)
    return scores, rankings


def _row(shapes: Sequence[SvaraShape]) -> np.ndarray:
    """The 192 features. A mean is measured from its own semitone, so a svara that is missing can be all zeros."""
    row = np.zeros((SEMITONE_COUNT, len(PARAMETERS)))
    for shape in shapes:
        mean = shape.mean_cents - 100 * shape.semitone
        row[shape.semitone - FIRST_SEMITONE] = mean, shape.variance, shape.skew, shape.kurtosis
    return row.ravel()


def _feature(column: int, gain_bits: float, by_chance: np.ndarray) -> RankedFeature:
    svara, parameter = divmod(column, len(PARAMETERS))
    return RankedFeature(
        FIRST_SEMITONE + svara, PARAMETERS[parameter], gain_bits, float(p_values(gain_bits, by_chance))
    )


def _splits(labels: np.ndarray, per_raga: int, subsamples: int, each: int, seed: int) -> list[_Split]:
    """Indices to train and to test on, two to one within each raga."""
    random, train_size, splits = np.random.default_rng(seed), round(2 * per_raga / 3), []
    for _ in range(subsamples):
        ragas = [random.choice(np.flatnonzero(labels == label), per_raga, replace=False) for label in np.unique(labels)]
        for _ in range(each):
            dealt = random.permuted(ragas, axis=1)
            splits.append((dealt[:, :train_size].ravel(), dealt[:, train_size:].ravel()))
    return splits


def _f_measures(
    table: np.ndarray, labels: np.ndarray, train: np.ndarray, test: np.ndarray
) -> Iterator[tuple[str, float]]:
    from sklearn import config_context

    lowest, spread = table[train].min(axis=0), np.ptp(table[train], axis=0)
    scaled = (table - lowest) / np.where(spread > 0, spread, 1)
    for name, classifier in _classifiers(table.shape[1], len(set(labels))).items():
        # The perceptron stops at its last epoch by design. Checking the fixed settings takes longer than some fits.
        with warnings.catch_warnings(action="ignore"), config_context(skip_parameter_validation=True):
            named = classifier.fit(scaled[train], labels[train]).predict(scaled[test])
        true, given, right = (
            np.bincount(each, minlength=labels.max() + 1)
            for each in (labels[test], named, named[named == labels[test]])
        )
        yield name, float(np.average(2 * right / (true + given), weights=true))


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
