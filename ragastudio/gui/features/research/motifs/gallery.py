"""The cards of the groups, and the list of one group's occurrences."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QEvent, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ragastudio.discovery.groups import MotifGroup
from ragastudio.gui import theme
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.shape import paint_shapes
from ragastudio.gui.widgets.text import plain_tooltip
from ragastudio.model import Span
from ragastudio.wording import clock, counted

SERIES_COLOUR = 0
_MARGIN, _STRIP = 7, 5
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole


class KeyedList(QListView):
    """A list of values that takes the keys in `keys` for itself while it has the focus."""

    pressed_key = Signal(str)

    def __init__(self, name: str, keys: dict[str, str]) -> None:
        super().__init__()
        self._keys, self._model = keys, _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(self))
        self.setAccessibleName(name)
        self.setUniformItemSizes(True)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def items(self) -> list[Any]:
        return self._model.items

    @property
    def chosen(self) -> list[Any]:
        return [self.items[row] for row in sorted(index.row() for index in self.selectedIndexes())]

    def show_items(self, items: Sequence[Any]) -> None:
        scrolled = self.verticalScrollBar().value()
        self._model.reset(list(items))
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def choose_row(self, row: int) -> None:
        index = self._model.index(row)
        self.selectionModel().setCurrentIndex(index, self.selectionModel().SelectionFlag.ClearAndSelect)

    def words(self, item: Any) -> str:
        raise NotImplementedError

    def item_size(self, line_height: int) -> QSize:
        raise NotImplementedError

    def paint_item(self, painter: QPainter, area: QRectF, item: Any) -> None:
        raise NotImplementedError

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

    def item_size(self, line_height: int) -> QSize:
        return QSize(0, 2 * line_height + 92)

    def paint_item(self, painter: QPainter, area: QRectF, item: MotifGroup) -> None:
        colours, line = theme.colours(), painter.fontMetrics().height()
        melody = self._studio.session.melody
        colour = colours.mark if item.edited else colours.series[SERIES_COLOUR]
        heading = QRectF(area.left(), area.top(), area.width(), line)
        _write(painter, heading, _facts(item), colours.muted, Qt.AlignmentFlag.AlignRight)
        _write(painter, heading.translated(0, line), self._board.sargam(item), colours.text)
        heading.setWidth(area.width() - painter.fontMetrics().horizontalAdvance(_facts(item)) - 10)
        _write(painter, heading, item.name, colours.text, bold=True)
        if melody is None or not self._board.is_described(item):
            return
        description = self._board.description(item)
        curves: list[Any] = [(cents, theme.tint(colour, 0.4), False) for cents in description.others]
        curves.append((melody.between(*description.typical), colour, True))
        _make_small(painter)
        shapes = area.adjusted(0, 2 * line + 2, 0, -_STRIP - 3)
        paint_shapes(painter, shapes, curves, melody.raga, self._studio.preferences.script)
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

    def paint_item(self, painter: QPainter, area: QRectF, item: Span) -> None:
        colours, melody = theme.colours(), self._studio.session.melody
        _make_small(painter)
        line = painter.fontMetrics().height()
        text = clock(item.start_s) + (" ★" if item == self.typical else "")
        _write(painter, QRectF(area.left(), area.top() - 2, area.width(), line), text, colours.text)
        if melody is not None:
            curve = (melody.between(*item), colours.contour, False)
            paint_shapes(painter, area.adjusted(0, line - 1, 0, 1), [curve], melody.raga)


class _Model(QAbstractListModel):
    def __init__(self, view: KeyedList) -> None:
        super().__init__(view)
        self._view = view
        self.items: list[Any] = []

    def reset(self, items: list[Any]) -> None:
        self.beginResetModel()
        self.items = items
        self.endResetModel()

    def rowCount(self, parent: _Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self.items)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        words = self._view.words(self.items[index.row()])
        return plain_tooltip(words) if role == _Role.ToolTipRole else words


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: KeyedList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return self._view.item_size(option.fontMetrics.height())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        colours, whole = theme.colours(), option.rect
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(whole, theme.tint(colours.accent, 0.13))
            if self._view.hasFocus():
                painter.fillRect(whole.left(), whole.top(), 3, whole.height(), QColor(colours.accent))
        painter.setPen(QColor(colours.line))
        painter.drawLine(whole.bottomLeft(), whole.bottomRight())
        area = QRectF(whole).adjusted(_MARGIN + 1, _MARGIN - 2, -_MARGIN, -_MARGIN)
        self._view.paint_item(painter, area, self._view.items[index.row()])
        painter.restore()


def _facts(group: MotifGroup) -> str:
    return f"{'edited · ' if group.edited else ''}{counted(len(group.members), 'time')} · {group.length_s:.1f} s"


def _make_small(painter: QPainter) -> None:
    font = QFont(painter.font())
    font.setPointSizeF(0.85 * painter.fontInfo().pointSizeF())
    painter.setFont(font)


def _write(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
    *,
    bold: bool = False,
) -> None:
    painter.save()
    font = QFont(painter.font())
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
    painter.restore()
