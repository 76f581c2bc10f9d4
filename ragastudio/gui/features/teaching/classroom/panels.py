"""The classroom's side panels: the student's attempts, and the examples to lay over the model."""

from typing import TypeVar

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ragastudio.gui.features.teaching.classroom.lesson import MOST_OVERLAYS, Lesson, MarkedPhrase
from ragastudio.gui.preferences import Preferences
from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.text import empty_hint, plain_label, plain_tooltip
from ragastudio.wording import counted

W = TypeVar("W", bound=QWidget)


def control(widget: W, name: str) -> W:
    """Names it for screen readers, and lets the keys stay with the stage when it is clicked."""
    widget.setAccessibleName(name)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


def choice_box(name: str) -> QComboBox:
    """One that long names cannot widen."""
    box = control(QComboBox(), name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(12)
    return box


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
        form, layout = QFormLayout(), QVBoxLayout(self)
        for title, widget in (("Name", self.name), ("Microphone", self.microphone), ("Attempt", self.attempts)):
            form.addRow(title, widget)
        layout.addLayout(form)
        for part, stretch in ((self._hint, 1), (self.verdicts, 1), (self.delete, 0)):
            layout.addWidget(part, stretch)
        self.name.textChanged.connect(lambda name: preferences.set("student", name.strip()))
        self.microphone.activated.connect(lambda: preferences.set("microphone", self.microphone.currentData()))
        self.attempts.activated.connect(lambda: lesson.show_attempt(self.attempts.currentData()))
        lesson.changed.connect(self._refresh)
        self.show_microphones([])
        self._refresh()

    def show_microphones(self, names: list[str]) -> None:
        self.microphone.clear()
        self.microphone.addItem("The system's choice", None)
        for name in names:
            self.microphone.addItem(name, name)
        self.microphone.setCurrentIndex(max(0, self.microphone.findData(self._preferences.get("microphone"))))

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
                    font = row.font(column)
                    font.setBold(True)
                    row.setFont(column, font)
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
        layout = QVBoxLayout(self)
        for widget in (plain_label(hint, muted=True, wrap=True), self.phrases, self.examples, self.clear):
            layout.addWidget(widget)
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
