"""The controls that sort and narrow the gallery."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ragastudio.discovery.groups import MotifGroup
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.wording import name_order
from ragastudio.work.motifs import groups_in

_LEAST_COUNTS = {"Any count": 1, "3 or more": 3, "5 or more": 5, "10 or more": 10}
_LENGTHS_S = {"Any length": (0, math.inf), "Under 2 s": (0, 2), "2 to 5 s": (2, 5), "Over 5 s": (5, math.inf)}


class Filters(QWidget):
    changed = Signal()

    def __init__(self, board: OpenMotifs) -> None:
        super().__init__()
        self._board = board
        orders: dict[str, Callable[[MotifGroup], Any]] = {
            "Most sung": lambda group: (-len(group.members), group.members),
            "Longest": lambda group: -group.length_s,
            "Shortest": lambda group: group.length_s,
            "First sung": lambda group: group.members,
            "By sargam": board.sargam,
            "By name": lambda group: (not group.edited, name_order(group.name)),
        }
        self.text = QLineEdit(placeholderText="Filter by svaras or name", clearButtonEnabled=True)
        self.text.setAccessibleName("Filter by svaras or name")
        self.text.textChanged.connect(self.changed)
        self.order, self.count = self._box("Order", orders), self._box("Times sung", _LEAST_COUNTS)
        self.length = self._box("Length", _LENGTHS_S)
        self.where = self._box("Where", {"This piece": True, "Whole concert": False})
        self.where.setVisible(board.is_concert)
        vbox(
            hbox(Grow(self.text), self.where),
            hbox(self.order, self.count, self.length),
            on=self,
            margins=FLUSH,
            spacing=4,
        )

    def _box(self, name: str, choices: dict[str, Any]) -> QComboBox:
        box = configured(QComboBox(), accessibleName=name, toolTip=name, minimumWidth=70)
        for title, value in choices.items():
            box.addItem(title, value)
        box.currentIndexChanged.connect(self.changed)
        return box

    def follow_piece(self) -> None:
        self.where.setVisible(self._board.is_concert)
        if self._board.is_concert and self.where.currentData():
            self.changed.emit()

    def shown(self) -> list[MotifGroup]:
        least, (shortest_s, longest_s) = self.count.currentData(), self.length.currentData()
        groups = [
            group
            for group in groups_in(self._board.groups, self._board.piece if self.where.currentData() else None)
            if len(group.members) >= least and shortest_s <= group.length_s < longest_s and self._is_named(group)
        ]
        return sorted(groups, key=self.order.currentData())

    def _is_named(self, group: MotifGroup) -> bool:
        """`gmp` finds G3 M1 P in any octave."""
        typed = self.text.text().strip().casefold()
        if not typed or typed in group.name.casefold():
            return True
        letters = _letters(typed, keep_numbers := any(map(str.isdigit, typed)))
        return bool(letters) and letters in _letters(self._board.sargam(group), keep_numbers)


def _letters(sargam: str, keep_numbers: bool) -> str:
    dropped = r"[\s',\u0300-\u036f]" if keep_numbers else r"[\s',\u0300-\u036f\d]"
    return re.sub(dropped, "", unicodedata.normalize("NFD", sargam).casefold())
