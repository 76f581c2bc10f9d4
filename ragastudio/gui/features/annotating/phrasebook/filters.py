"""Narrows the phrasebook to a raga, and to what is typed."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ragastudio.gui.widgets.layouts import vbox
from ragastudio.gui.widgets.prompts import control, fill_choices, narrow_drop_down
from ragastudio.work.phrase_entries import Phrase, matching


class PhraseFilters(QWidget):
    changed = Signal()
    left = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText="Search names and notes", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the phrasebook")
        self.raga = control(narrow_drop_down("Raga"), "Show the phrases of one raga")
        self.raga.setMaxVisibleItems(18)
        self._titles: dict[str | None, str] = {}
        self.search.textChanged.connect(self.changed)
        self.raga.activated.connect(self.changed)
        vbox(self.search, self.raga, on=self, margins=(6, 4, 6, 4), spacing=3)

    def offer(self, phrases: Sequence[Phrase]) -> None:
        counts = Counter(raga for phrase in phrases for raga in phrase.ragas)
        titles: dict[str | None, str] = {None: f"All ragas ({len(phrases):,})"}
        for raga in sorted(counts, key=lambda raga: (not raga, raga.casefold())):
            titles[raga] = f"{raga or 'No raga'} ({counts[raga]:,})"
        if titles != self._titles:
            self._titles = titles
            fill_choices(self.raga, titles, self.raga.currentData())
        self.raga.setVisible(len(counts) > 1)

    def narrowed(self, phrases: Sequence[Phrase]) -> list[Phrase]:
        raga = self.raga.currentData()
        return matching([each for each in phrases if raga is None or raga in each.ragas], search=self.search.text())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.search.clear()
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.left.emit()
        else:
            super().keyPressEvent(event)
