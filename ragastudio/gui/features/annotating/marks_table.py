"""The open recording's marks as a table that can be sorted, filtered and renamed in bulk."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QWidget

from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.table_view import RowsView
from ragastudio.gui.widgets.text import ElidedLabel, empty_hint, plain_tooltip
from ragastudio.model import Mark, Status
from ragastudio.wording import clock, counted
from ragastudio.work.marking import named_by_hand

ORDER = 40
_INVITATION = "Marks are listed here. Drag over a phrase and press {mark}, or import annotations."
_LISTING, _LISTED_AT_ONCE = "marks-listing", 10_000
_Role = Qt.ItemDataRole
# Each column's title, the value that it sorts by, and how that is shown.
_COLUMNS: tuple[tuple[str, Callable[[Mark], Any], Callable[[Any], str]], ...] = (
    ("Start", lambda mark: mark.start_s, clock),
    ("Length", lambda mark: mark.duration_s, "{:.1f} s".format),
    ("Name", lambda mark: mark.label, str),
    ("Tier", lambda mark: mark.tier, str),
)


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.marks: list[Mark] = []

    def show(self, marks: list[Mark]) -> None:
        self.beginResetModel()
        self.marks = marks
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.marks)

    def columnCount(self, parent: Any = None) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        return _COLUMNS[section][0] if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: Any, role: int = _Role.DisplayRole) -> object:
        mark, (_, value, text) = self.marks[index.row()], _COLUMNS[index.column()]
        if role == _Role.DisplayRole:
            return text(value(mark))
        if role == _Role.ForegroundRole and not mark.confirmed:
            return QColor(colours().proposal)
        if role == _Role.ToolTipRole:
            return plain_tooltip(
                "\n".join(filter(None, (mark.label, mark.text, mark.comment, mark.author, mark.status)))
            )
        return None


class MarksTable(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self._syncing = False
        self.rows = _Rows(self)
        self.filter = QLineEdit(placeholderText="Filter by name, tier, author or “proposed”", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter the marks")
        self.table = self._make_table()
        self.rename_button = studio.actions.push_button("Rename…", self._ask_name)
        self._count = ElidedLabel(muted=True)
        self.rename_button.setToolTip("Give one name to the selected marks, or to all that are listed")
        self._hint = empty_hint("")
        studio.actions.keep_hint(self._hint.setText, _INVITATION)
        foot = hbox(Grow(self._count), self.rename_button)
        vbox(self.filter, Grow(self.table), Grow(self._hint), foot, on=self, margins=(4, 6, 4, 4))
        self._soon = studio.timer(self, 30, self._refill)
        self._session.marks_changed.connect(self._soon.start)
        self._session.selection_changed.connect(self._follow_session)
        self.filter.textChanged.connect(self._refill)
        studio.window.add_right_panel("Marks", self)

    def _make_table(self) -> QTableView:
        table = configured(RowsView(), accessibleName="Table of marks")
        table.setModel(self.rows)
        header = table.horizontalHeader()
        header.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0:00:00.0") + 14)
        header.setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._refill)
        table.selectionModel().selectionChanged.connect(self._follow_table)
        table.activated.connect(lambda: self._studio.actions.trigger("play-selection"))
        self._studio.actions.offer_menu(table)
        return table

    def showEvent(self, event: QShowEvent) -> None:
        self._refill()

    def rename(self, name: str) -> None:
        marks = self._targets()
        self._studio.edit_rows(
            f"Rename {counted(len(marks), 'mark')}",
            len(marks),
            lambda edit: edit.update_marks(named_by_hand(mark, name) for mark in marks),
        )

    def _targets(self) -> list[Mark]:
        listed = self._session.marks_now(self.rows.marks)
        selected = {mark.id for mark in self._session.selected_marks}
        return [mark for mark in listed if mark.id in selected] or listed

    def _ask_name(self) -> None:
        if marks := self._targets():
            title = f"Rename {counted(len(marks), 'mark')}"
            self._studio.ask_text(title, "New name", marks[0].label, self.rename)

    def _refill(self) -> None:
        if not self.isVisible():
            return
        words, header = self.filter.text().casefold().split(), self.table.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        listing = partial(_listed, self._session.marks, words, header.sortIndicatorSection(), descending)
        self._studio.jobs.cancel_key(_LISTING)
        if len(self._session.marks) < _LISTED_AT_ONCE:
            self._show(listing())
        else:
            self._studio.jobs.start("", lambda _: listing(), self._show, key=_LISTING)

    def _show(self, listed: tuple[list[Mark], int]) -> None:
        (marks, count), scrolled = listed, self.table.verticalScrollBar().value()
        self._studio.jobs.let_go(self.rows.marks)
        self.rows.show(marks)
        self.table.verticalScrollBar().setValue(scrolled)
        self.table.setVisible(bool(count))
        self._hint.setVisible(not count)
        self._count.setText((f"{len(marks):,} of " if self.filter.text().strip() else "") + counted(count, "mark"))
        self.rename_button.setEnabled(bool(marks))
        self._follow_session()

    def _follow_table(self) -> None:
        if self._syncing:
            return
        ranges = self.table.selectionModel().selection()
        rows = {row for part in ranges.toList() for row in range(part.top(), part.bottom() + 1)}
        current = self.table.currentIndex().row()
        self._syncing = True
        self._session.select_marks(self.rows.marks[row] for row in sorted(rows, key=lambda row: row == current))
        self._syncing = False
        if self._session.selection is not None:
            self._studio.timeline.view.reveal(self._session.selection)

    def _follow_session(self) -> None:
        if self._syncing or not self.isVisible():
            return
        ids, runs = {mark.id for mark in self._session.selected_marks}, list[list[int]]()
        for row in (row for row, mark in enumerate(self.rows.marks) if mark.id in ids) if ids else ():
            if runs and runs[-1][1] == row - 1:
                runs[-1][1] = row
            else:
                runs.append([row, row])
        selection = QItemSelection()
        for first, last in runs:
            selection.select(self.rows.index(first, 0), self.rows.index(last, len(_COLUMNS) - 1))
        self._syncing = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if len(ids) == len(runs) == 1:
            index = self.rows.index(runs[0][0], 0)
            self.table.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        self._syncing = False


def _listed(every: list[Mark], words: list[str], column: int, descending: bool) -> tuple[list[Mark], int]:
    """Those that fit the words, in order, and how many there would be with no words."""
    every = marks = [mark for mark in every if mark.status is not Status.REJECTED]
    for word in words:
        marks = [mark for mark in marks if word in _words_of(mark)]
    return sorted(marks, key=_COLUMNS[column][1], reverse=descending), len(every)


def _words_of(mark: Mark) -> str:
    return f"{mark.label} {mark.text} {mark.comment} {mark.tier} {mark.author} {mark.status}".casefold()


install = MarksTable
