"""The phrasebook's rows: a name, a count, ragas and notes, and a small shape for each variant."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter

from ragastudio.gui import theme
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.widgets.painted_list import PaintedList, write_line
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.wording import counted
from ragastudio.work.melodies import ragas_named
from ragastudio.work.phrase_entries import Phrase
from ragastudio.work.phrase_shapes import Variant

_SHAPE_HEIGHT, _MARGIN = 30, 6


class PhraseList(PaintedList):
    """Its items are the phrases' names."""

    def __init__(self, scene: Scene) -> None:
        super().__init__("Phrases")
        self._scene = scene
        self.phrases: dict[str, Phrase] = {}
        self.variants: dict[str, list[Variant]] = {}
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)

    def show_phrases(self, phrases: Sequence[Phrase], chosen: Collection[str]) -> None:
        """What was `chosen` stays so if it is still listed; else the first is."""
        self.phrases, names = {phrase.name: phrase for phrase in phrases}, [phrase.name for phrase in phrases]
        if names == self.items and set(chosen) == {phrase.name for phrase in self.selected}:
            self.viewport().update()
            return
        scrolled, choosing = self.verticalScrollBar().value(), self.selectionModel()
        self.show_items(names)
        first, *others = [row for row, name in enumerate(names) if name in chosen] or [0]
        self.choose_row(first)
        for row in others:
            choosing.select(self.index_of(row), choosing.SelectionFlag.Select)
        self.verticalScrollBar().setValue(scrolled)

    @property
    def selected(self) -> list[Phrase]:
        rows = sorted(index.row() for index in self.selectionModel().selectedIndexes())
        return [self.phrases[self.items[row]] for row in rows]

    def shapes(self, whole: QRect, label: str) -> list[tuple[Variant, QRectF]]:
        """Each variant of a phrase, and where in its row it is drawn."""
        variants = self.variants.get(label, [])
        width = (whole.width() - _MARGIN) / max(len(variants), 1)
        first = QRectF(whole.left() + _MARGIN, whole.bottom() - _SHAPE_HEIGHT - 3, width - _MARGIN, _SHAPE_HEIGHT)
        return [(variant, first.translated(at * width, 0)) for at, variant in enumerate(variants)]

    def words(self, item: str) -> str:
        phrase = self.phrases[item]
        text = f"{item}\nMarked {counted(phrase.count, 'time')}"
        if len(variants := self.variants.get(item, ())) > 1:
            text += f", in {len(variants)} variants: {', '.join(f'{variant.share:.0%}' for variant in variants)}"
        model = f"★ Its model: {phrase.model_place}" if phrase.model else ""
        return "\n".join(filter(None, (f"{text}. Click a shape to hear it.", _ragas(phrase), model, phrase.notes)))

    def _grid(self, phrase: Phrase) -> Raga:
        here = self._scene.raga
        return here if here.name in phrase.ragas or not phrase.ragas else _raga_named(phrase.ragas[0], here.tradition)

    def item_size(self, line_height: int) -> QSize:
        return QSize(0, 2 * line_height + _SHAPE_HEIGHT + 8)

    def paint_item(self, painter: QPainter, whole: QRect, item: str) -> None:
        colours, metrics, phrase = theme.colours(), painter.fontMetrics(), self.phrases[item]
        count = f"{'★ ' if phrase.model else ''}{phrase.count}×"
        for variant, area in self.shapes(whole, item):
            self.pictures.paint(painter, area, [(variant.cents, colours.mark, True)], self._grid(phrase))
        line = QRectF(whole.left() + _MARGIN, whole.top() + 3, whole.width() - 2 * _MARGIN, metrics.height() + 2)
        write_line(painter, line, count, colours.muted, Qt.AlignmentFlag.AlignRight)
        about = " · ".join(filter(None, (_ragas(phrase), " ".join(phrase.notes[:200].split()))))
        write_line(painter, line.translated(0, metrics.height()), about, colours.muted)
        line.setWidth(line.width() - metrics.horizontalAdvance(count) - _MARGIN)
        write_line(painter, line, item, colours.text, bold=True)


@lru_cache(maxsize=256)
def _raga_named(name: str, preferred: Tradition) -> Raga:
    return max(ragas_named(name, None), key=lambda raga: raga.tradition is preferred)


def _ragas(phrase: Phrase) -> str:
    return ", ".join(filter(None, phrase.ragas))
