"""Asks what a file leaves open, and shows what each answer would import."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QAbstractItemView,
    QButtonGroup,
    QComboBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QPlainTextEdit,
    QRadioButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Contents, Reading, read_file
from ragastudio.formats.detect import first_lines
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import menu_text, plain_label, restyled
from ragastudio.model import HOP_S
from ragastudio.model.contour import TONIC_RANGE_HZ
from ragastudio.progress import Progress
from ragastudio.wording import clock, counted

_JOB = "import-preview"
_SHOWN_ROWS = 100
_MOST_BUTTONS = 4
_WIDEST_COLUMN = 160
_USUAL_TONIC_HZ = 146.83


class Question(QWidget):
    changed = Signal()

    def __init__(self, asked: Ambiguous, tonic_hz: float | None) -> None:
        super().__init__()
        self.setting, self._values = asked.setting, list(asked.choices)
        label = plain_label(asked.question, wrap=True)
        label.setFont(restyled(label.font(), bold=True))
        layout = vbox(label, on=self, margins=(0, 0, 0, 6))
        self.buttons, self.number = QButtonGroup(self), QDoubleSpinBox(self)
        self.list = QComboBox(self, maxVisibleItems=16)
        self.list.setVisible(len(self._values) > _MOST_BUTTONS)
        self.number.setVisible(not self._values)
        self.list.addItems(list(asked.choices.values()))
        self.number.setRange(*TONIC_RANGE_HZ)
        self.number.setSuffix(" Hz")
        self.number.setValue(tonic_hz or _USUAL_TONIC_HZ)
        for widget in (self.list, self.number):
            widget.setAccessibleName(asked.question)
            layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignLeft)
        for place, words in enumerate(asked.choices.values() if len(self._values) <= _MOST_BUTTONS else ()):
            button = QRadioButton(menu_text(words))
            button.setChecked(place == 0)
            self.buttons.addButton(button, place)
            layout.addWidget(button)
        self.buttons.idClicked.connect(self.list.setCurrentIndex)
        self.list.currentIndexChanged.connect(self.changed)
        self.number.valueChanged.connect(self.changed)

    @property
    def answer(self) -> Any:
        return self._values[self.list.currentIndex()] if self._values else self.number.value()


class PreviewDialog(Dialog):
    settled = Signal(object, object)  # The file's Contents, and the Reading that the answers make.

    def __init__(self, studio: Studio, path: Path, reading: Reading, asked: Ambiguous) -> None:
        super().__init__(studio.window, f"Import {path.name}")
        self._studio, self._path, self._reading = studio, path, reading
        self._contents: Contents | None = None
        self.questions: list[Question] = []
        self.resize(780, 500)
        self._asking = vbox()
        self._source_title = plain_label("The file begins", muted=True)
        self.source = configured(QPlainTextEdit(readOnly=True), accessibleName="The file's first lines")
        self.source.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.source.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.table = configured(
            QTableWidget(), accessibleName="What will be imported", tabKeyNavigation=False, wordWrap=False
        )
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.summary = plain_label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._settle)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._stop)
        layout = QGridLayout(self)
        layout.addLayout(self._asking, 0, 0, 1, 2)
        layout.addWidget(self._source_title, 1, 0)
        layout.addWidget(plain_label("It will be read as", muted=True), 1, 1)
        layout.addWidget(self.source, 2, 0)
        layout.addWidget(self.table, 2, 1)
        layout.addWidget(self.summary, 3, 0, 1, 2)
        layout.addWidget(buttons, 4, 0, 1, 2)
        layout.setRowStretch(2, 1)
        self.import_button.setDefault(True)
        self._ask(asked)
        if answer := self.findChild(QRadioButton):
            answer.setFocus()

    def _ask(self, asked: Ambiguous) -> None:
        question = Question(asked, self._studio.loader.tonic_hz)
        question.changed.connect(self._answer_changed)
        self.questions.append(question)
        self._asking.addWidget(question)
        self._read()

    def _answer_changed(self) -> None:
        """Later questions followed from the old answer."""
        while self.questions[-1] is not self.sender():
            later = self.questions.pop()
            later.hide()
            later.deleteLater()
        self._read()

    def _answered(self) -> Reading:
        return replace(self._reading, **{question.setting: question.answer for question in self.questions})

    def _read(self) -> None:
        path, reading = self._path, self._answered()
        self._contents = None
        self.import_button.setEnabled(False)
        self.summary.setText("Reading…")

        def work(progress: Progress) -> tuple[str, Contents | RagaStudioError]:
            lines = ""
            with suppress(RagaStudioError):
                lines = first_lines(path, reading.encoding)
            try:
                contents = read_file(path, reading, progress=progress)
            except RagaStudioError as error:
                return lines, error
            return lines, contents.guesses[0] if contents.guesses else contents

        self._studio.jobs.start("", work, lambda outcome: self._show(*outcome), key=_JOB)

    def _show(self, lines: str, found: Contents | RagaStudioError) -> None:
        self.source.setPlainText(lines)
        for widget in (self.source, self._source_title):
            widget.setVisible(bool(lines))
        if isinstance(found, Ambiguous) and all(found.setting != question.setting for question in self.questions):
            self._ask(found)
        elif isinstance(found, RagaStudioError):
            self._fill((), [])
            self.summary.setText(f"It cannot be read this way: {str(found).removeprefix(f'{self._path}: ')}")
        else:
            self._fill(*_first_rows(found))
            self.summary.setText(" ".join([_summary(found), *found.notes]))
            self._contents = found
            self.import_button.setEnabled(True)

    def _fill(self, header: Sequence[str], rows: list[tuple[str, ...]]) -> None:
        self.table.setColumnCount(len(header))
        self.table.setHorizontalHeaderLabels(list(header))
        self.table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(cell[:200]))
        for column in range(len(header) - 1):
            self.table.setColumnWidth(column, min(self.table.sizeHintForColumn(column), _WIDEST_COLUMN) + 20)

    def _stop(self) -> None:
        self._studio.jobs.cancel_key(_JOB)

    def _settle(self) -> None:
        if (contents := self._contents) is not None:
            self.accept()
            self.settled.emit(contents, self._answered())


def _first_rows(contents: Contents) -> tuple[Sequence[str], list[tuple[str, ...]]]:
    if contents.contour is None or contents.marks:
        marks = contents.marks[:_SHOWN_ROWS]
        return ("Start", "End", "Tier", "Label"), [
            (clock(m.start_s, 2), clock(m.end_s, 2), m.tier, m.label) for m in marks
        ]
    hz = contents.contour.hz
    frames = np.flatnonzero(np.isfinite(hz))[:_SHOWN_ROWS]
    return ("Time", "Pitch"), [(clock(frame * HOP_S, 2), f"{hz[frame]:.1f} Hz") for frame in frames]


def _summary(contents: Contents) -> str:
    parts = []
    if marks := contents.marks:
        start_s, end_s = min(mark.start_s for mark in marks), max(mark.end_s for mark in marks)
        parts.append(f"{counted(len(marks), 'mark')}, from {clock(start_s)} to {clock(end_s)}.")
    if contents.contour is not None:
        voiced = contents.contour.hz[np.isfinite(contents.contour.hz)]
        compass = f"from {voiced.min():.0f} to {voiced.max():.0f} Hz" if len(voiced) else "all of it silent"
        parts.append(f"{clock(contents.contour.duration_s)} of pitch, {compass}.")
    if contents.tonic_hz is not None:
        parts.append(f"Sa at {contents.tonic_hz:.1f} Hz.")
    return " ".join(parts) or "It has no marks."
