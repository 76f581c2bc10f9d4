"""The phrasebook's rows: a name, a count, and a small shape for each variant."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter

from ragastudio.gui import theme
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.widgets.painted_list import PaintedList, write_line
from ragastudio.gui.widgets.shape import paint_shapes
from ragastudio.wording import counted
from ragastudio.work.phrase_shapes import Variant

_SHAPE_HEIGHT, _MARGIN = 38, 6


class PhraseList(PaintedList):
    """Its items are the phrases' names."""

    def __init__(self, scene: Scene) -> None:
        super().__init__("Phrases")
        self._scene = scene
        self.counts: dict[str, int] = {}
        self.variants: dict[str, list[Variant]] = {}
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def show_counts(self, counts: dict[str, int], choose: str | None) -> None:
        """The most sung first."""
        self.counts, scrolled = dict(counts), self.verticalScrollBar().value()
        self.show_items(sorted(counts, key=lambda label: (-counts[label], label.casefold())))
        self.choose_row(self.items.index(choose) if choose in counts else 0)
        self.verticalScrollBar().setValue(scrolled)

    def shapes(self, whole: QRect, label: str) -> list[tuple[Variant, QRectF]]:
        """Each variant of a phrase, and where in its row it is drawn."""
        variants = self.variants.get(label, [])
        width = (whole.width() - _MARGIN) / max(len(variants), 1)
        first = QRectF(whole.left() + _MARGIN, whole.bottom() - _SHAPE_HEIGHT - 3, width - _MARGIN, _SHAPE_HEIGHT)
        return [(variant, first.translated(at * width, 0)) for at, variant in enumerate(variants)]

    def words(self, item: str) -> str:
        text = f"{item}\nMarked {counted(self.counts[item], 'time')}"
        if len(variants := self.variants.get(item, ())) > 1:
            text += f", in {len(variants)} variants: {', '.join(f'{variant.share:.0%}' for variant in variants)}"
        return f"{text}. Click a shape to hear it."

    def item_size(self, line_height: int) -> QSize:
        return QSize(0, line_height + _SHAPE_HEIGHT + 12)

    def paint_item(self, painter: QPainter, whole: QRect, item: str) -> None:
        colours, metrics, count = theme.colours(), painter.fontMetrics(), f"{self.counts[item]}×"
        for variant, area in self.shapes(whole, item):
            paint_shapes(painter, area, [(variant.cents, colours.mark, True)], self._scene.raga)
        line = QRectF(whole.left() + _MARGIN, whole.top() + 3, whole.width() - 2 * _MARGIN, metrics.height() + 2)
        write_line(painter, line, count, colours.muted, Qt.AlignmentFlag.AlignRight)
        line.setWidth(line.width() - metrics.horizontalAdvance(count) - _MARGIN)
        write_line(painter, line, item, colours.text, bold=True)
