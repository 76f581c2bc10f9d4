"""The cards of the groups, and the list of one group's occurrences."""

from typing import Any

from PySide6.QtCore import QEvent, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QListView

from ragastudio.discovery.groups import MotifGroup
from ragastudio.gui import theme
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.painted_list import PaintedList, write_line
from ragastudio.gui.widgets.text import restyled
from ragastudio.model import Span
from ragastudio.wording import clock, counted

SERIES_COLOUR = theme.Shade.MOTIFS
_MARGIN, _STRIP, _SMALL = 7, 5, 0.85


class KeyedList(PaintedList):
    """A list of values that takes the keys in `keys` for itself while it has the focus."""

    pressed_key = Signal(str)

    def __init__(self, name: str, keys: dict[str, str]) -> None:
        super().__init__(name)
        self._keys = keys
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)

    @property
    def chosen(self) -> list[Any]:
        return [self.items[row] for row in sorted(index.row() for index in self.selectedIndexes())]

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            key = QKeySequence(event.keyCombination()).toString().replace("Num+", "").replace("Return", "Enter")
            if name := self._keys.get({"X": "Del", "Backspace": "Del"}.get(key, key)):
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    self.pressed_key.emit(name)
                return True
        return super().event(event)


class Gallery(KeyedList):
    def __init__(self, studio: Studio, board: OpenMotifs, keys: dict[str, str]) -> None:
        super().__init__("Motifs", keys)
        self._studio, self._board = studio, board

    def words(self, item: MotifGroup) -> str:
        return f"{item.name}\n{_facts(item)}\n{self._board.sargam(item)}".strip()

    def _key(self, item: MotifGroup) -> str:
        """What the faint lines are."""
        drawn, others = len(self._board.description(item).others), len(item.members) - 1
        return f"{f'{drawn} of ' if drawn < others else ''}{counted(others, 'other')}, time warped" if drawn else ""

    def item_size(self, line_height: int) -> QSize:
        return QSize(0, 2 * line_height + 92)

    def paint_item(self, painter: QPainter, whole: QRect, item: MotifGroup) -> None:
        area, colours, line = _inside(whole), theme.colours(), painter.fontMetrics().height()
        melody = self._studio.session.melody
        colour = colours.mark if item.edited else colours.series[SERIES_COLOUR]
        heading = QRectF(area.left(), area.top(), area.width(), line)
        write_line(painter, heading, _facts(item), colours.muted, Qt.AlignmentFlag.AlignRight)
        key = self._key(item) if self._board.is_described(item) else ""
        key_width = _SMALL * painter.fontMetrics().horizontalAdvance(key) + 8
        write_line(painter, heading.adjusted(0, line, -key_width, line), self._board.sargam(item), colours.text)
        heading.setWidth(area.width() - painter.fontMetrics().horizontalAdvance(_facts(item)) - 10)
        write_line(painter, heading, item.name, colours.text, bold=True)
        if melody is None or not self._board.is_described(item):
            return
        description = self._board.description(item)
        curves: list[Any] = [(cents, theme.tint(colour, 0.4), False) for cents in description.others]
        curves.append((melody.between(*description.typical), colour, True))
        painter.setFont(restyled(painter.font(), _SMALL))
        second_line = QRectF(area.left(), area.top() + line, area.width(), line)
        write_line(painter, second_line, key, colours.muted, Qt.AlignmentFlag.AlignRight)
        shapes = area.adjusted(0, 2 * line + 2, 0, -_STRIP - 3)
        self.pictures.paint(
            painter, shapes, curves, melody.raga_at(*description.typical), self._studio.preferences.script
        )
        strip = QRectF(area.left(), area.bottom() - _STRIP, area.width(), _STRIP)
        painter.fillRect(strip, theme.tint(colours.muted, 0.18))
        scale = strip.width() / max(melody.duration_s, item.members[-1].end_s)
        for span in item.members:
            left, width = strip.left() + span.start_s * scale, max(2, span.duration_s * scale)
            painter.fillRect(QRectF(left, strip.top(), width, _STRIP), QColor(colour))


class Occurrences(KeyedList):
    """Small tiles in a row, each with its own shape and time."""

    def __init__(self, studio: Studio, keys: dict[str, str]) -> None:
        super().__init__("Occurrences", keys)
        self._studio = studio
        self.typical: Span | None = None
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setFixedHeight(2 * self.item_size(self.fontMetrics().height()).height() + 2)

    def words(self, item: Span) -> str:
        return f"{clock(item.start_s)} to {clock(item.end_s)}{', the most typical' if item == self.typical else ''}"

    def item_size(self, line_height: int) -> QSize:
        return QSize(max(76, (self.width() - 20) // max(1, (self.width() - 20) // 76)), line_height + 38)

    def paint_item(self, painter: QPainter, whole: QRect, item: Span) -> None:
        area, colours, melody = _inside(whole), theme.colours(), self._studio.session.melody
        painter.setFont(restyled(painter.font(), _SMALL))
        line = painter.fontMetrics().height()
        text = clock(item.start_s) + (" ★" if item == self.typical else "")
        write_line(painter, QRectF(area.left(), area.top() - 2, area.width(), line), text, colours.text)
        if melody is not None:
            curve = (melody.between(*item), colours.contour, False)
            self.pictures.paint(painter, area.adjusted(0, line - 1, 0, 1), [curve], melody.raga_at(*item))


def _inside(whole: QRect) -> QRectF:
    return QRectF(whole).adjusted(_MARGIN + 1, _MARGIN - 2, -_MARGIN, -_MARGIN)


def _facts(group: MotifGroup) -> str:
    return f"{'edited · ' if group.edited else ''}{counted(len(group.members), 'time')} · {group.length_s:.1f} s"
