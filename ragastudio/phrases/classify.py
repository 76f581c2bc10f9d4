"""Names marks after the labelled examples that they resemble, with a confidence, or as none of them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Status
from ragastudio.phrases import likeness
from ragastudio.phrases.example import Example, by_label, example_at, examples_of, fault_of
from ragastudio.phrases.settings import ClassifySettings, NamingMethod
from ragastudio.progress import Progress, silent
from ragastudio.resources import fitted
from ragastudio.shown import Shown

VERSION = 4
BATCH = 32


def name_chances(distances: np.ndarray, reject_above: float, sharpness: float) -> np.ndarray:
    """For each row, the probability of each phrase and last of none of them, which stands at `reject_above`."""
    distances = np.column_stack([distances, np.full(len(distances), reject_above)]) + 1
    odds = (distances.min(axis=1, keepdims=True) / distances) ** sharpness
    return odds / odds.sum(axis=1, keepdims=True)


class PhraseModel(Protocol):
    def distances(self, examples: Sequence[Example]) -> np.ndarray: ...


@dataclass(frozen=True)
class _NearestExamples:
    known: Sequence[Example]

    def distances(self, examples: Sequence[Example]) -> np.ndarray:
        others = likeness.together([example.features for example in examples])
        return likeness.nearest(np.array([likeness.distances(one.features, others, cut=True) for one in self.known]))


@dataclass(frozen=True, eq=False)
class Classifier(Shown):
    """A model for each phrase. It knows only cents above Sa, so it serves any singer."""

    settings: ClassifySettings
    examples: tuple[Example, ...]
    models: dict[str, PhraseModel]

    @property
    def labels(self) -> list[str]:
        return list(self.models)

    def distances(self, examples: Sequence[Example], progress: Progress = silent) -> np.ndarray:
        """A row for each example and a column for each of `labels`."""
        table = np.empty((len(examples), len(self.models)))
        for first in range(0, len(examples), BATCH):
            for column, model in enumerate(self.models.values()):
                progress(first / len(examples))
                table[first : first + BATCH, column] = model.distances(examples[first : first + BATCH])
        return table

    def answers(
        self, distances: np.ndarray, examples: Sequence[Example] = (), *, reject: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each row of `distances`, the likeliest column and its probability. One past the last is none of them.

        `examples` are the rows. Where the closest phrase is known only from other recordings, so is the calibration.
        """
        known, labels = {(one.label, one.source) for one in self.examples}, self.labels
        elsewhere = np.zeros(len(distances), bool)
        for row, example in enumerate(examples):
            elsewhere[row] = (labels[distances[row].argmin()], example.source) not in known
        chances = np.empty((len(distances), len(labels) + 1))
        for where, rows in (("within", ~elsewhere), ("elsewhere", elsewhere)):
            usual = fitted("name_confidence")[self.settings.method][where]
            reject_above = (self.settings.reject_above or usual["reject_above"]) if reject else np.inf
            chances[rows] = name_chances(distances[rows], reject_above, usual["sharpness"])
        return chances.argmax(axis=1), chances.max(axis=1)


def train(
    labelled: Iterable[tuple[Melody, Sequence[Mark]]],
    *,
    settings: ClassifySettings = ClassifySettings(),
    progress: Progress = silent,
    remark: Callable[[str], None] = warnings.warn,
) -> Classifier:
    """Learns the phrases that the marks name, from any number of recordings. `remark` hears of unusable marks."""
    named = ((melody, [mark for mark in marks if mark.label.strip()]) for melody, marks in labelled)
    return fit(examples_of(named, remark), settings=settings, progress=progress)


def fit(
    examples: Sequence[Example], *, settings: ClassifySettings = ClassifySettings(), progress: Progress = silent
) -> Classifier:
    """As `train`, from examples."""
    if not examples:
        raise RagaStudioError("There are no named marks to learn from. Mark and name a phrase first.")
    phrases, models = by_label(examples), {}
    for done, (label, own) in enumerate(phrases.items()):
        progress(done / len(phrases))
        models[label] = _model(own, settings)
    return Classifier(settings, tuple(examples), models)


def classify(
    classifier: Classifier, melody: Melody, marks: Sequence[Mark], *, reject: bool = True, progress: Progress = silent
) -> list[Mark]:
    """The marks in the same order, each PROPOSED with a label, a distance and the chance that the label is right.

    "None of these" is an empty label, with the closest phrase under `extra["closest"]`. A mark that is silent, too
    short or too long gets an empty label and no confidence, with the cause under `extra["fault"]`.
    """
    for mark in marks:
        melody.check_inside(*mark.span)
    faults = [fault_of(melody, mark) for mark in marks]
    examples = [example_at(melody, mark) for mark, fault in zip(marks, faults, strict=True) if not fault]
    table = classifier.distances(examples, progress)
    rows, named = zip(table, *classifier.answers(table, examples, reject=reject), strict=True), []
    for mark, fault in zip(marks, faults, strict=True):
        extra = {key: value for key, value in mark.extra.items() if key not in ("closest", "fault")}
        blank = replace(mark, label="", status=Status.PROPOSED, confidence=None, distance=None, extra=extra)
        if fault:
            named.append(replace(blank, extra=extra | {"fault": fault}))
            continue
        distances, answer, confidence = next(rows)
        closest = classifier.labels[distances.argmin()]
        found = replace(blank, distance=float(distances.min()), confidence=float(confidence))
        is_none = answer == len(distances)
        named.append(replace(found, extra=extra | {"closest": closest}) if is_none else replace(found, label=closest))
    return named


def _model(examples: list[Example], settings: ClassifySettings) -> PhraseModel:
    if settings.method is NamingMethod.HMM:
        from ragastudio.phrases.hmm import PhraseHmm

        return PhraseHmm(examples, settings.hmm)
    if settings.method is NamingMethod.TEMPLATE:
        from ragastudio.phrases.templates import PhraseTemplates

        return PhraseTemplates(examples, settings.template)
    return _NearestExamples(examples)
