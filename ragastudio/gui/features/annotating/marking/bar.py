"""The bar under the timeline: the selected mark's name and edges, or what to do next."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QGridLayout, QLineEdit, QStackedWidget, QWidget

from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_label
from ragastudio.model import Mark, Status
from ragastudio.wording import clock
from ragastudio.work.marking import Side, change_by_hand, named_by_hand

_NOTHING_SELECTED = "Drag roughly over a phrase and press Enter to mark it, or hold M while it plays."


class MarkBar(QStackedWidget):
    def __init__(self, studio: Studio, edges: Edges) -> None:
        super().__init__()
        self._studio, self._session, self._edges = studio, studio.session, edges
        self.hint = empty_hint(_NOTHING_SELECTED)
        self.hint.setMargin(2)
        self.name = self._field("Name of the phrase", "Name the mark", named_by_hand)
        self.sung = self._field("As sung", "Write what was sung", lambda mark, text: replace(mark, text=text))
        self.sung.setPlaceholderText("svaras or words")
        self.standing, self.start, self.end = (ElidedLabel(muted=True) for _ in range(3))
        self._names = QStringListModel(self)
        completer = QCompleter(self._names, self, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.name.setCompleter(completer)
        self._editing: list[Mark] = []
        self.addWidget(self.hint)
        self.addWidget(self._lay_out())
        self.setFixedHeight(self.sizeHint().height())
        self._session.selection_changed.connect(self._show)
        edges.explained.connect(self._show)

    def _field(self, name: str, title: str, write: Callable[[Mark, str], Mark]) -> QLineEdit:
        def store() -> None:
            """Into the marks that were selected when typing began: a click elsewhere ends the typing too late."""
            if field.isModified():
                field.setModified(False)
                marks, text = self._session.marks_now(self._editing), field.text().strip()
                change_by_hand(self._session.project, title, (write(mark, text) for mark in marks))

        field = configured(QLineEdit(), accessibleName=name)
        field.installEventFilter(self)
        field.editingFinished.connect(self._studio.actions.guarded(store))
        field.returnPressed.connect(self._studio.timeline.setFocus)
        return field

    def _lay_out(self) -> QWidget:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(8, 4, 4, 2)
        grid.setVerticalSpacing(2)
        for column, widget in enumerate((plain_label("Name"), self.name, plain_label("As sung"), self.sung)):
            grid.addWidget(widget, 0, column)
        grid.addWidget(self.standing, 0, 4)
        grid.addWidget(self.start, 1, 0, 1, 2)
        grid.addWidget(self.end, 1, 2, 1, 3)
        for column, stretch in ((1, 8), (3, 4), (4, 3)):
            grid.setColumnStretch(column, stretch)
        return page

    def rename(self) -> None:
        self.name.setFocus()
        self.name.selectAll()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and watched is self.name:
            self._names.setStringList(list(self._session.project.phrase_counts()))
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            self.name.setModified(False)
            self.sung.setModified(False)
            self._studio.timeline.setFocus()
            self._show()
            return True
        return False

    def _show(self) -> None:
        marks, span = self._session.selected_marks, self._session.selection
        if [mark.id for mark in marks] != [mark.id for mark in self._editing]:
            self.name.editingFinished.emit()
            self.sung.editingFinished.emit()
            if self.isAncestorOf(self.window().focusWidget() or self.window()):
                self._studio.timeline.setFocus()
        self._editing = marks
        self.setCurrentIndex(int(bool(marks)))
        if not marks:
            chosen = (
                span and f"{clock(span.start_s, 2)} – {clock(span.end_s, 2)}.  Enter marks it; Shift+Space plays it."
            )
            self.hint.setText(chosen or _NOTHING_SELECTED)
            return
        for field, texts in ((self.name, {mark.label for mark in marks}), (self.sung, {mark.text for mark in marks})):
            text = texts.pop() if len(texts) == 1 else ""
            if not field.isModified() and field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)
                if field.hasFocus():
                    field.selectAll()
        self.standing.setText(_standing(marks))
        self.start.setText(self._describe_edge(marks[-1], "start"))
        self.end.setText(self._describe_edge(marks[-1], "end") if marks[-1].duration_s else "")

    def _describe_edge(self, mark: Mark, side: Side) -> str:
        text, edge = f"{side.title()}s {clock(getattr(mark, f'{side}_s'), 2)}", self._edges.edge(mark, side)
        if getattr(mark, f"{side}_exact"):
            return f"{text}, placed exactly"
        if edge is None or not (edge.candidates_s or edge.time_s == edge.rough_s):
            return text
        shift_s = edge.time_s - edge.rough_s
        return f"{text} ({shift_s:+.2f} s): {edge.reason}" if abs(shift_s) >= 0.005 else f"{text}: {edge.reason}"


def _standing(marks: list[Mark]) -> str:
    if len(marks) > 1:
        return f"{len(marks)} marks"
    mark = marks[0]
    words = [] if mark.status is Status.MANUAL else [str(mark.status)]
    words += [] if mark.confidence is None else [f"{mark.confidence:.0%} sure"]
    return ", ".join(words) or "Enter renames"
