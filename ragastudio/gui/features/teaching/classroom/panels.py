"""The classroom's side panels: the student's attempts, and the examples to lay over the model."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ragastudio.gui.features.teaching.classroom.lesson import MOST_OVERLAYS, Lesson, MarkedPhrase
from ragastudio.gui.preferences import Preferences
from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.layouts import Grow, form, vbox
from ragastudio.gui.widgets.prompts import control, fill_choices, narrow_drop_down
from ragastudio.gui.widgets.text import empty_hint, plain_label, plain_tooltip, restyled
from ragastudio.wording import counted


def choice_box(name: str) -> QComboBox:
    return control(narrow_drop_down(name, 12), name)


class StudentPanel(QWidget):
    def __init__(self, lesson: Lesson, preferences: Preferences) -> None:
        super().__init__()
        self._lesson, self._preferences = lesson, preferences
        self.name = QLineEdit(preferences.get("student", ""), placeholderText="Kept with each attempt")
        self.microphone, self.attempts = choice_box("Microphone"), choice_box("Attempt")
        self.verdicts = control(QTreeWidget(), "Each svara")
        self.verdicts.setRootIsDecorated(False)
        self.verdicts.setAlternatingRowColors(True)
        self.verdicts.setHeaderLabels(["Svara", "Cents", "Length"])
        self.verdicts.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.delete = control(QPushButton("Delete this attempt"), "Delete this attempt")
        self._hint = empty_hint(
            "Press Record and sing the phrase, or open a recording of it. Each svara is then judged here."
        )
        fields = form([("Name", self.name), ("Microphone", self.microphone), ("Attempt", self.attempts)])
        vbox(fields, Grow(self._hint), Grow(self.verdicts), self.delete, on=self)
        self.name.textChanged.connect(lambda name: preferences.set("student", name.strip()))
        self.microphone.activated.connect(lambda: preferences.set("microphone", self.microphone.currentData()))
        self.attempts.activated.connect(lambda: lesson.show_attempt(self.attempts.currentData()))
        lesson.changed.connect(self._refresh)
        self.show_microphones([])
        self._refresh()

    def show_microphones(self, names: list[str]) -> None:
        titles = {None: "The system's choice"} | {name: name for name in names}
        fill_choices(self.microphone, titles, self._preferences.get("microphone"))

    def _refresh(self) -> None:
        board = self._lesson.board
        kept, assessment = (board.attempts, board.assessment) if board else ([], None)
        self.attempts.clear()
        self.attempts.addItem(f"Choose from {counted(len(kept), 'attempt')}" if kept else "None yet", None)
        for attempt in kept:
            self.attempts.addItem(f"{attempt.made:%d %b %H:%M:%S}  {attempt.student}", attempt)
        self.attempts.setCurrentIndex(kept.index(board.attempt) + 1 if board and board.attempt else 0)
        self.attempts.setEnabled(bool(kept))
        self.verdicts.clear()
        for verdict in assessment.verdicts if assessment else ():
            length = "" if verdict.cents is None else verdict.length_text
            row = QTreeWidgetItem(self.verdicts, [verdict.svara.label, verdict.cents_text, length])
            for column, good in enumerate((True, verdict.in_tune, verdict.in_time)):
                row.setToolTip(column, plain_tooltip(f"{verdict.svara.label}: {verdict.words}"))
                if not good:
                    row.setFont(column, restyled(self.font(), bold=True))
                    row.setForeground(column, QColor(colours().cursor))
        self._hint.setVisible(assessment is None)
        for widget in (self.verdicts, self.delete):
            widget.setVisible(assessment is not None)


class ComparePanel(QWidget):
    def __init__(self, lesson: Lesson) -> None:
        super().__init__()
        self._lesson = lesson
        self._model_label: str | None = None
        self._shown: list[MarkedPhrase] = []
        self.phrases, self.examples = choice_box("Phrase to compare"), control(QListWidget(), "Examples to compare")
        self.examples.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.examples.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.clear = control(QPushButton("Show the model alone"), "Show the model alone")
        hint = f"Tick up to {MOST_OVERLAYS} examples to lay over the model: another singer's, or another raga's phrase."
        vbox(plain_label(hint, muted=True, wrap=True), self.phrases, self.examples, self.clear, on=self)
        self.phrases.activated.connect(self._list_examples)
        # Later, since the list is rebuilt and the item that was ticked must outlive its own signal.
        self.examples.itemChanged.connect(lambda: QTimer.singleShot(0, self, self._read_ticks))
        self.clear.clicked.connect(lambda: lesson.set_overlays([]))
        lesson.listed.connect(self._refresh)

    def _refresh(self) -> None:
        model_label = self._lesson.example.label if self._lesson.example else None
        label = self.phrases.currentText() if model_label == self._model_label else model_label
        self._model_label = model_label
        self.phrases.clear()
        self.phrases.addItems(self._lesson.labels)
        self.phrases.setCurrentText(label or "")
        self.clear.setEnabled(bool(self._lesson.overlays))
        self._list_examples()

    def _list_examples(self) -> None:
        shown = [each for each in self._lesson.examples(self.phrases.currentText()) if each != self._lesson.example]
        with QSignalBlocker(self.examples):
            if shown != self._shown:
                self._shown = shown
                self.examples.clear()
                for example in shown:
                    QListWidgetItem(example.place, self.examples).setToolTip(plain_tooltip(example.place))
            for row, example in enumerate(shown):
                ticked = example in self._lesson.overlays
                self.examples.item(row).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def _read_ticks(self) -> None:
        ticked = [
            each
            for row, each in enumerate(self._shown)
            if self.examples.item(row).checkState() == Qt.CheckState.Checked
        ]
        staying = [each for each in self._lesson.overlays if each in ticked or each not in self._shown]
        self._lesson.set_overlays(staying + [each for each in ticked if each not in staying])
