"""Measures naming on marks that it did not learn from: confusions, and detection as in Rao et al. 2014, section 6."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import recording_numbers
from ragastudio.evaluation.chance import Chance, agreement_by_chance
from ragastudio.evaluation.trials import Trial, folds_of, overlapping, stretches_of, trials_of
from ragastudio.model import Performance
from ragastudio.model.performance import Marked, as_performance
from ragastudio.phrases.classify import fit
from ragastudio.phrases.settings import ClassifySettings, Folds
from ragastudio.progress import Progress, part, silent
from ragastudio.shown import Shown
from ragastudio.wording import listed


@dataclass(frozen=True)
class EvaluationSettings:
    """`fold_count` is for folds by mark. Without `same_ending`, every other phrase's marks are negatives.

    `tiers` names those whose marks are used; with none, all are.
    """

    naming: ClassifySettings = ClassifySettings()
    folds: Folds = Folds.MARK
    fold_count: int = 2
    false_alarm_rate: float = 0.1
    same_ending: bool = True
    reject: bool = False
    tiers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_choices(self, folds=Folds)
        object.__setattr__(self, "tiers", (self.tiers,) if isinstance(self.tiers, str) else tuple(self.tiers))
        if self.fold_count < 2:
            raise RagaStudioError(f"There must be at least 2 folds, not {self.fold_count}.")
        if not 0 <= self.false_alarm_rate <= 1:
            raise RagaStudioError(f"The false-alarm rate must be from 0 to 1, not {self.false_alarm_rate:g}.")


@dataclass(frozen=True, eq=False)
class Detection(Shown):
    """The distances to one phrase of its own marks and of its negatives, and the svara that they end on."""

    phrase: str
    ending: int
    positives: np.ndarray
    negatives: np.ndarray

    def curve(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """False-alarm rates, hit rates and the thresholds that give them, from accepting nothing to accepting all."""
        from sklearn.metrics import roc_curve

        own = np.repeat([True, False], [len(self.positives), len(self.negatives)])
        closeness = -np.nan_to_num(np.r_[self.positives, self.negatives])
        false_alarms, hits, thresholds = roc_curve(own, closeness, drop_intermediate=False)
        return false_alarms, hits, -thresholds

    def at(self, false_alarm_rate: float) -> tuple[float, float, float]:
        """The best hit rate within this rate, with its own false-alarm rate and the least threshold that gives it."""
        false_alarms, hits, thresholds = self.curve()
        best = int(np.argmax(hits[false_alarms <= false_alarm_rate + 1e-12]))
        return float(hits[best]), float(false_alarms[best]), max(float(thresholds[best]), 0.0)

    @property
    def area(self) -> float:
        false_alarms, hits, _ = self.curve()
        return float(np.trapezoid(hits, false_alarms))


@dataclass(frozen=True, eq=False)
class Evaluation(Shown):
    """`distances` has a row for each trial and a column for each phrase; NaN where its fold had no example to learn.

    `answers` index `phrases`, with `len(phrases)` for "none of these".
    """

    settings: EvaluationSettings
    trials: list[Trial]
    phrases: list[str]
    distances: np.ndarray
    answers: np.ndarray
    confidences: np.ndarray
    faults: list[str]

    @cached_property
    def truths(self) -> np.ndarray:
        columns = {phrase: column for column, phrase in enumerate(self.phrases)}
        return np.array([columns[trial.example.label] for trial in self.trials])

    @cached_property
    def scored(self) -> np.ndarray:
        """The trials whose phrase had been learnt. The others serve only as negatives."""
        return ~np.isnan(self.distances[np.arange(len(self.trials)), self.truths])

    @property
    def accuracy(self) -> float:
        return float(np.mean((self.answers == self.truths)[self.scored]))

    @cached_property
    def chance(self) -> Chance:
        """The accuracy of the same answers against shuffled names.

        With folds by mark, names move only within a recording, since knowing the recording narrows them down.
        """
        by_mark, rows = self.settings.folds is Folds.MARK, self.scored
        within = recording_numbers([trial.melody for trial in self.trials])[rows] if by_mark else None
        together = stretches_of(self.trials)[rows]
        return agreement_by_chance(self.truths[rows], self.answers[rows], together=together, within=within)

    @cached_property
    def warnings(self) -> list[str]:
        found = [f"{fault} It is left out." for fault in self.faults]
        if unscored := int((~self.scored).sum()):
            found.append(f"Marks that serve only as negatives, as no other fold has their phrase: {unscored}.")
        pairs = overlapping(self.trials)
        if pairs:
            count = len({index for pair in pairs for index in pair})
            found.append(
                f"{count} marks overlap others. They stay in one fold, so none is named from a copy of itself."
            )
        marks = ((self.trials[first].mark, self.trials[second].mark) for first, second in pairs)
        rivals = [(a.tier, b.tier) for a, b in marks if a.tier != b.tier and a.label != b.label]
        if tiers := sorted({f"“{tier}”" for pair in rivals for tier in pair}):
            found.append(
                f"The tiers {listed(tiers)} give the same singing different names, and only one can be the answer. "
                "This lowers the figures: test one tier at a time."
            )
        return found

    @cached_property
    def confusion(self) -> np.ndarray:
        """Counts by true phrase (rows) and answer (columns, with "none of these" last)."""
        counts = np.zeros((len(self.phrases), len(self.phrases) + 1), int)
        np.add.at(counts, (self.truths[self.scored], self.answers[self.scored]), 1)
        return counts

    def cell(self, truth: int, answer: int) -> list[Trial]:
        return [
            self.trials[at] for at in np.flatnonzero(self.scored & (self.truths == truth) & (self.answers == answer))
        ]

    @cached_property
    def detections(self) -> list[Detection]:
        """For each phrase that has both positives and negatives."""
        endings, found = np.array([trial.ending for trial in self.trials]), []
        for column, phrase in enumerate(self.phrases):
            own, measured = self.truths == column, ~np.isnan(self.distances[:, column])
            ending = Counter(endings[own].tolist()).most_common(1)[0][0]
            others = ~own & measured & ((endings == ending) | (not self.settings.same_ending))
            if (own & measured).any() and others.any():
                found.append(
                    Detection(phrase, ending, *(self.distances[rows, column] for rows in (own & measured, others)))
                )
        return found


def evaluate(
    recordings: Iterable[Performance | Marked],
    *,
    settings: EvaluationSettings = EvaluationSettings(),
    progress: Progress = silent,
) -> Evaluation:
    """Names each fold's marks after learning from the other folds."""
    trials, faults = trials_of(_on_tiers([as_performance(one) for one in recordings], settings.tiers))
    counts = Counter(trial.example.label for trial in trials)
    if len(counts) < 2 or max(counts.values()) < 2:
        needs = "An evaluation needs at least two named phrases, one of them marked twice or more."
        raise RagaStudioError(f"{needs} Unusable marks: {len(faults)}. {faults[0]}" if faults else needs)
    phrases, folds = (
        [phrase for phrase, _ in counts.most_common()],
        folds_of(trials, settings.folds, settings.fold_count),
    )
    if not folds.any():
        raise RagaStudioError("No phrase is marked at two places. Marks that overlap count as one place.")
    distances = np.full((len(trials), len(phrases)), np.nan)
    answers, confidences = np.zeros(len(trials), int), np.zeros(len(trials))
    for fold in range(total := folds.max() + 1):
        step, rows = part(progress, fold / total, (fold + 1) / total), np.flatnonzero(folds == fold)
        training = [trials[at].example for at in np.flatnonzero(folds != fold)]
        classifier = fit(training, settings=settings.naming, progress=part(step, 0, 0.3))
        asked = [trials[at].example for at in rows]
        table = classifier.distances(asked, part(step, 0.3, 1))
        columns = np.array([*map(phrases.index, classifier.labels), len(phrases)])
        chosen, confidences[rows] = classifier.answers(table, asked, reject=settings.reject)
        distances[np.ix_(rows, columns[:-1])], answers[rows] = table, columns[chosen]
    evaluation = Evaluation(settings, trials, phrases, distances, answers, confidences, faults)
    if not evaluation.scored.any():
        if settings.folds is Folds.MARK:
            raise RagaStudioError("No phrase has marks in two folds, since so many overlap. Test one tier at a time.")
        raise RagaStudioError(f"No phrase is marked for more than one {settings.folds}. Use folds by mark.")
    return evaluation


def _on_tiers(performances: list[Performance], tiers: tuple[str, ...]) -> list[Performance]:
    known = list(dict.fromkeys(mark.tier for one in performances for mark in one.marks))
    if missing := [tier for tier in tiers if tier not in known]:
        raise RagaStudioError(f"There is no tier called “{missing[0]}”. The tiers are: {', '.join(known) or 'none'}.")
    return [replace(one, marks=[mark for mark in one.marks if mark.tier in (tiers or known)]) for one in performances]
