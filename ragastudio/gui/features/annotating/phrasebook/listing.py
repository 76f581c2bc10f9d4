"""The phrasebook's rows: a name, a count, and a small shape for each variant."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QObject, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ragastudio.gui import theme
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.widgets.shape import paint_shapes
from ragastudio.gui.widgets.text import plain_tooltip
from ragastudio.wording import counted
from ragastudio.work.phrase_shapes import Variant

_SHAPE_HEIGHT, _MARGIN = 38, 6
_Index = QModelIndex | QPersistentModelIndex


class PhraseListModel(QAbstractListModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.counts: dict[str, int] = {}
        self.labels: list[str] = []
        self.variants: dict[str, list[Variant]] = {}

    def show(self, counts: dict[str, int]) -> None:
        """The most sung first."""
        self.beginResetModel()
        self.counts, self.labels = dict(counts), sorted(counts, key=lambda label: (-counts[label], label.casefold()))
        self.endResetModel()

    def rowCount(self, parent: _Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self.labels)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        label = self.labels[index.row()]
        if role not in (Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = f"{label}\nMarked {counted(self.counts[label], 'time')}"
        if len(variants := self.variants.get(label, ())) > 1:
            text += f", in {len(variants)} variants: {', '.join(f'{variant.share:.0%}' for variant in variants)}"
        return plain_tooltip(f"{text}. Click a shape to hear it.") if role == Qt.ItemDataRole.ToolTipRole else text


def shape_areas(row: QRect, count: int) -> list[QRectF]:
    width = (row.width() - _MARGIN) / max(count, 1)
    top = row.bottom() - _SHAPE_HEIGHT - 3
    return [QRectF(row.left() + _MARGIN + at * width, top, width - _MARGIN, _SHAPE_HEIGHT) for at in range(count)]


class PhraseDelegate(QStyledItemDelegate):
    def __init__(self, model: PhraseListModel, scene: Scene) -> None:
        super().__init__(model)
        self._model, self._scene = model, scene

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(0, option.fontMetrics.height() + _SHAPE_HEIGHT + 12)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        label, colours, row = self._model.labels[index.row()], theme.colours(), option.rect
        variants = self._model.variants.get(label, [])
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(row, theme.tint(colours.accent, 0.13))
        painter.setPen(QColor(colours.line))
        painter.drawLine(row.bottomLeft(), row.bottomRight())
        for variant, area in zip(variants, shape_areas(row, len(variants)), strict=True):
            paint_shapes(painter, area, [(variant.cents, colours.mark, True)], self._scene.raga)
        line = QRect(row.left() + _MARGIN, row.top() + 3, row.width() - 2 * _MARGIN, option.fontMetrics.height() + 2)
        count, one_line = f"{self._model.counts[label]}×", Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
        painter.setPen(QColor(colours.muted))
        painter.drawText(line, one_line | Qt.AlignmentFlag.AlignRight, count)
        bold, room = QFont(painter.font()), line.width() - option.fontMetrics.horizontalAdvance(count) - _MARGIN
        bold.setBold(True)
        painter.setFont(bold)
        painter.setPen(QColor(colours.text))
        painter.drawText(line, one_line, painter.fontMetrics().elidedText(label, Qt.TextElideMode.ElideRight, room))
        painter.restore()
