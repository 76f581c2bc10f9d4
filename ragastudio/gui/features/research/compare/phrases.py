"""Asks for two sets of phrases, and says what separates them."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui.analysing import analyse
from ragastudio.gui.features.research.compare.recordings import advanced, sung_sa_switch
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, hbox
from ragastudio.gui.widgets.prompts import narrow_drop_down
from ragastudio.intonation.contrast import Contrast, ContrastSettings, PhraseSet, contrast_phrases, svaras_named
from ragastudio.model.marks import named_phrases
from ragastudio.progress import Progress
from ragastudio.project.store import Store
from ragastudio.reports.comparison_report import contrast_report
from ragastudio.work.performances import Loaded, Place, by_artist, by_raga, listed


class Choice(NamedTuple):
    """A phrase in a raga, an artist's recordings or one recording. `where` is empty for all of them."""

    label: str
    where: str
    recording_ids: frozenset[Place]


class SetChooser(QWidget):
    def __init__(self, project: Store, labels: list[str]) -> None:
        super().__init__()
        self._project = project
        self._choices: list[Choice] = []
        self.phrase, self.where = narrow_drop_down("Phrase", 14), narrow_drop_down("Where it is sung", 26)
        hbox(self.phrase, self.where, on=self, margins=FLUSH)
        self.phrase.currentTextChanged.connect(self._list_places)
        self.phrase.addItems(labels)

    def choice(self) -> Choice:
        return self._choices[self.where.currentIndex()]

    def _list_places(self, label: str) -> None:
        instances, every = self._project.instances(label), listed(self._project)
        counts = Counter(one.id for one in every for owner, mark in instances if one.has(owner, mark))
        recordings = [recording for recording in every if recording.id in counts]
        places = [("everywhere", "", frozenset(counts))]
        artists = by_artist(recordings)
        alone = {one.name: [one] for one in sorted(recordings, key=lambda one: one.name)}
        for word, groups in (("in", by_raga(recordings)), ("by", artists), ("in", alone)):
            for name, group in groups.items():
                if name and len(group) < len(counts):
                    places.append((f"{word} {name}", name, frozenset(one.id for one in group)))
        self._choices = [Choice(label, name, ids) for _, name, ids in places]
        self.where.clear()
        self.where.addItems([f"{words} ({sum(counts[each] for each in ids)})" for words, _, ids in places])


def ask_phrases(studio: Studio) -> QDialog:
    project = studio.session.project
    counts = project.phrase_counts()
    if not counts:
        raise RagaStudioError("There are no phrases to compare. Mark and name some first.")
    labels = sorted(counts, key=lambda label: -counts[label])
    first, second = SetChooser(project, labels), SetChooser(project, labels)
    if first.where.count() > 2:
        first.where.setCurrentIndex(1)
        second.where.setCurrentIndex(2)
    else:
        second.phrase.setCurrentIndex(min(1, len(labels) - 1))
    svaras = QLineEdit(placeholderText="Those that are usually held; or type them, as G R S")
    normalised, sung_sa = QCheckBox("Cluster on durations as shares of the phrase"), sung_sa_switch()

    def run() -> None:
        choices, sargam = (first.choice(), second.choice()), svaras.text()
        switches = normalised.isChecked(), sung_sa.isChecked()

        def work(loaded: Loaded, progress: Progress) -> Contrast:
            sets = _phrase_sets(loaded, choices)
            return contrast_phrases(
                *sets, settings=ContrastSettings(svaras_named(sargam, sets), *switches), progress=progress
            )

        recording_ids = sorted(choices[0].recording_ids | choices[1].recording_ids, key=str)
        analyse(
            studio, "Comparing phrases", recording_ids, work, partial(contrast_report, script=studio.preferences.script)
        )

    fields = {"Compare": first, "With": second, "Svaras": svaras, "": advanced({"": normalised, " ": sung_sa})}
    return studio.ask_form("Compare two sets of phrases", fields, run, "Compare")


def _phrase_sets(loaded: Loaded, choices: tuple[Choice, Choice]) -> list[PhraseSet]:
    one_phrase = choices[0].label == choices[1].label
    if one_phrase and choices[0].recording_ids & choices[1].recording_ids:
        raise RagaStudioError(
            "The two sets share some phrases. Choose two ragas, two artists or two different phrases."
        )
    sets = []
    for label, where, recording_ids in choices:
        phrases = [
            (one, [mark.span for mark in named_phrases(one.marks) if mark.label == label])
            for one in loaded.among(recording_ids)
        ]
        sets.append(PhraseSet(where if one_phrase else ", ".join(filter(None, [label, where])), phrases))
    return sets
