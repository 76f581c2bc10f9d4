"""Recordings to tick, for the dialogs that work on several."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label
from ragastudio.work.performances import Listed, Place, by_raga

_TICKED, _PARTLY, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.PartiallyChecked, Qt.CheckState.Unchecked
_Row = QTreeWidgetItem


class RecordingChooser(QWidget):
    """Recordings and pieces under their ragas, so that one tick takes or leaves a whole raga.

    All, None and a raga's tick change only what the filter shows.
    """

    def __init__(self, recordings: list[Listed]) -> None:
        super().__init__()
        self.filter = configured(
            QLineEdit(), placeholderText="Name, raga or artist", clearButtonEnabled=True, accessibleName="Filter"
        )
        self.tree = configured(QTreeWidget(), accessibleName="Recordings", uniformRowHeights=True)
        self.tree.setHeaderLabels(["Recording", "Artist"])
        self.tree.setMinimumSize(480, 260)
        self.tree.setColumnWidth(0, 280)
        self.tally = plain_label(muted=True)
        self._ragas: dict[_Row, set[_Row]] = {}
        self._places: dict[_Row, Place] = {}
        self._words: dict[_Row, str] = {}
        self._fill(recordings)
        self._shown, self._ticked = set(self._places), set[_Row]()
        self._tick(self._shown)
        self.all = _button("All", "Tick all that are listed", lambda: self._tick(self._ticked | self._shown))
        self.none = _button("None", "Untick all that are listed", lambda: self._tick(self._ticked - self._shown))
        self.only = _button("Only these", "Tick what the filter lists, and no others", lambda: self._tick(self._shown))
        self.only.setEnabled(False)
        top = hbox(Grow(self.filter), self.only, self.all, self.none)
        vbox(top, Grow(self.tree), self.tally, on=self, margins=FLUSH)
        self.filter.textChanged.connect(self._apply_filter)
        self.tree.itemChanged.connect(self._follow_tick)

    def chosen(self) -> list[Place]:
        return [place for row, place in self._places.items() if row in self._ticked]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after typing a filter must not start long work on all that it hides."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.focusWidget() is self.filter:
            event.setAccepted(bool(self.filter.text()))
        else:
            super().keyPressEvent(event)

    def _fill(self, recordings: list[Listed]) -> None:
        for raga, group in by_raga(recordings).items():
            parent = _Row([raga or "No raga given"])
            own = self._ragas[parent] = set()
            for recording in sorted(group, key=lambda one: one.name):
                own.add(row := _Row(parent, [recording.name, recording.artist]))
                self._places[row] = recording.id
                self._words[row] = f"{recording.name}\n{raga}\n{recording.artist}".casefold()
        self.tree.addTopLevelItems(list(self._ragas))
        self.tree.expandAll()

    def _apply_filter(self, text: str) -> None:
        wanted = text.strip().casefold()
        shown = {row for row, words in self._words.items() if wanted in words}
        self.tree.scheduleDelayedItemsLayout()
        for row in shown ^ self._shown:
            row.setHidden(row not in shown)
        for raga, own in self._ragas.items():
            raga.setHidden(own.isdisjoint(shown))
        self._shown = shown
        self.only.setEnabled(bool(wanted and shown))
        self.tree.scrollToTop()
        self._tick(self._ticked)

    def _follow_tick(self, row: _Row) -> None:
        rows = self._ragas.get(row, {row}) & self._shown
        self._tick(self._ticked | rows if row.checkState(0) == _TICKED else self._ticked - rows)

    def _tick(self, rows: Iterable[_Row]) -> None:
        """These and no others."""
        ticked = set(rows)
        with QSignalBlocker(self.tree.model()):  # A signal for each of thousands would stall the window.
            for row in ticked ^ self._ticked:
                row.setCheckState(0, _TICKED if row in ticked else _UNTICKED)
            for raga, own in self._ragas.items():
                shown = own & self._shown
                raga.setCheckState(0, _TICKED if shown <= ticked else _PARTLY if shown & ticked else _UNTICKED)
        self._ticked = ticked
        self.tree.viewport().update()
        hidden = len(ticked - self._shown)
        unseen = f", {hidden:,} of them hidden by the filter" if hidden else ""
        self.tally.setText(f"{len(ticked):,} of {len(self._places):,} ticked{unseen}")


def _button(text: str, tip: str, run: Callable[[], None]) -> QPushButton:
    button = configured(QPushButton(text), toolTip=tip, autoDefault=False)
    button.clicked.connect(run)
    return button
