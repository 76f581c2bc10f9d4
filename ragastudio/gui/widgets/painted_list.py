"""A list of values that are painted rather than written: matches, phrases, motifs."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ragastudio.gui.theme import colours, tint
from ragastudio.gui.widgets.shape_pictures import ShapePictures
from ragastudio.gui.widgets.text import plain_tooltip, restyled

Index = QModelIndex | QPersistentModelIndex


class PaintedList(QListView):
    """Subclasses give each item's `words` for tooltips and screen readers, its size, and how it is painted."""

    def __init__(self, name: str) -> None:
        super().__init__(uniformItemSizes=True)
        self.items: list[Any] = []
        self.pictures = ShapePictures(self.viewport())
        self._model = _ItemsModel(self)
        self.setModel(self._model)
        self.setItemDelegate(_ItemPainter(self))
        self.setAccessibleName(name)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_items(self, items: Sequence[Any]) -> None:
        scrolled = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self.items = list(items)
        self._model.endResetModel()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.pictures.begin_turn()
        super().paintEvent(event)

    def index_of(self, row: int) -> QModelIndex:
        return self._model.index(row)

    def choose_row(self, row: int) -> None:
        self.selectionModel().setCurrentIndex(self.index_of(row), self.selectionModel().SelectionFlag.ClearAndSelect)

    def takes_keys(self) -> bool:
        """Whether keys now act on the selected item, which a bar at its side then shows."""
        return self.hasFocus()

    def words(self, item: Any) -> str:
        raise NotImplementedError

    def item_size(self, line_height: int) -> QSize:
        raise NotImplementedError

    def room_above(self, item: Any) -> int:
        """Pixels added to an item's height, as for a heading. It needs `uniformItemSizes` off."""
        return 0

    def paint_item(self, painter: QPainter, whole: QRect, item: Any) -> None:
        raise NotImplementedError


def write_line(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
    *,
    bold: bool = False,
) -> None:
    """One line of text, cut short if it does not fit."""
    painter.save()
    painter.setFont(restyled(painter.font(), bold=bold))
    painter.setPen(QColor(colour))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
    painter.restore()


class _ItemsModel(QAbstractListModel):
    def __init__(self, view: PaintedList) -> None:
        super().__init__(view)
        self._view = view

    def rowCount(self, parent: Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self._view.items)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        words = self._view.words(self._view.items[index.row()])
        return plain_tooltip(words) if role == Qt.ItemDataRole.ToolTipRole else words


class _ItemPainter(QStyledItemDelegate):
    def __init__(self, view: PaintedList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        above = self._view.room_above(self._view.items[index.row()])
        return self._view.item_size(option.fontMetrics.height()) + QSize(0, above)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        theme, whole = colours(), option.rect
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(whole, tint(theme.accent, 0.13))
            if self._view.takes_keys():
                painter.fillRect(whole.left(), whole.top(), 3, whole.height(), QColor(theme.accent))
        painter.setPen(QColor(theme.line))
        painter.drawLine(whole.bottomLeft(), whole.bottomRight())
        self._view.paint_item(painter, whole, self._view.items[index.row()])
        painter.restore()
