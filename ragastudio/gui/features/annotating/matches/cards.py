"""The list of match cards: each hit's shape over the phrase's, its place, sargam and closeness, and three buttons."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from ragastudio.gui import theme
from ragastudio.gui.features.annotating.matches.review import Review
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.shape import paint_shapes
from ragastudio.gui.widgets.text import plain_tooltip, svara_names
from ragastudio.model import Status
from ragastudio.theory.raga import Raga
from ragastudio.wording import clock
from ragastudio.work.matches import MatchCard

_BUTTONS = {"play": None, "accept": Status.ACCEPTED, "close": Status.REJECTED}
_CLOSENESS = ((0.8, "very close"), (0.4, "close"), (0.08, "similar"), (0, "distant"))
_MARGIN, _SHAPE_SHARE = 6, 0.42
_Index = QModelIndex | QPersistentModelIndex


class CardList(QListView):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__()
        self._studio, self._review = studio, review
        self._model = _Model(studio, review)
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(self._model))
        self.setAccessibleName("Matches")
        self.setUniformItemSizes(True)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._following: MatchCard | None = None
        self.activated.connect(studio.actions.guarded(review.go_to, takes=0))

    def refresh(self) -> None:
        current, cards, scrolled = self._review.current, self._review.cards, self.verticalScrollBar().value()
        if cards != self._model.cards:
            self._model.reset(cards)
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
        if current in cards:
            row = cards.index(current)
            self.setAutoScroll(False)
            self.setCurrentIndex(self._model.index(row))
            if current is not self._following:
                self.scrollTo(self._model.index(min(row + 1, len(cards) - 1)))
                self.scrollTo(self.currentIndex())
        self._following = current
        self.viewport().update()

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        if (
            current.isValid()
            and self.hasFocus()
            and (card := self._model.cards[current.row()]) is not self._review.current
        ):
            self._studio.actions.guarded(self._review.choose)(card)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if not (index := self.indexAt(point)).isValid():
            return
        card, areas = self._model.cards[index.row()], button_areas(self.visualRect(index))
        verdict = next((_BUTTONS[name] for name, area in areas.items() if area.contains(point)), None)
        if verdict is None or event.button() != Qt.MouseButton.LeftButton:
            self._studio.actions.guarded(self._review.choose)(card)
        else:
            self._studio.actions.guarded(self._review.judge)(verdict, card)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A press that slips must not drag the selection onto another card."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if not any(area.contains(point) for area in button_areas(self.visualRect(self.indexAt(point))).values()):
            self._studio.actions.guarded(self._review.go_to)()


def button_areas(card: QRect) -> dict[str, QRect]:
    side = card.height() // 3
    left, top = card.right() - len(_BUTTONS) * side - 2, card.bottom() - side - 2
    return {name: QRect(left + index * side, top, side, side) for index, name in enumerate(_BUTTONS)}


class _Model(QAbstractListModel):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__(review)
        self.studio, self.review = studio, review
        self.cards: list[MatchCard] = []

    def reset(self, cards: list[MatchCard]) -> None:
        self.beginResetModel()
        self.cards = list(cards)
        self.endResetModel()

    def rowCount(self, parent: _Index = QModelIndex()) -> int:
        return 0 if parent.isValid() else len(self.cards)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        card = self.cards[index.row()]
        text = "\n".join(
            [*self.lines(card), f"{card.mark.confidence or 0:.0%} likely, distance {card.mark.distance or 0:.0f}"]
        )
        return plain_tooltip(text) if role == Qt.ItemDataRole.ToolTipRole else text

    def raga(self, card: MatchCard) -> Raga:
        return (
            self.review.results.places[card.recording_id].raga
            if self.review.results
            else self.studio.timeline.scene.raga
        )

    def lines(self, card: MatchCard) -> tuple[str, str, str]:
        """Its time with its phrase or recording where they vary, its sargam, and its standing."""
        results, recording = self.review.results, self.studio.session.recording
        heading = [clock(card.mark.start_s)]
        if results and not results.wanted:
            heading.append(card.mark.label)
        if results and not (recording and recording.id == card.recording_id):
            heading.append(results.places[card.recording_id].name)
        names = svara_names(self.raga(card), self.studio.preferences.script)
        sargam = " ".join(names.get(svara, svara) for svara in card.sargam.split())
        chance = card.mark.confidence or 0
        closeness = next(word for least, word in _CLOSENESS if chance >= least)
        standing = closeness if results and results.wanted else f"{chance:.0%} sure"
        return " · ".join(heading), sargam, standing if card.verdict is Status.PROPOSED else str(card.verdict)


class _Delegate(QStyledItemDelegate):
    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(0, max(72, 4 * option.fontMetrics.height() + 12))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        card, colours, whole = self._model.cards[index.row()], theme.colours(), option.rect
        painter.save()
        if card is self._model.review.current:
            painter.fillRect(whole, theme.tint(colours.accent, 0.13))
            painter.fillRect(QRect(whole.topLeft(), QSize(3, whole.height())), QColor(colours.accent))
        painter.setPen(QColor(colours.line))
        painter.drawLine(whole.bottomLeft(), whole.bottomRight())
        painter.setOpacity(0.55 if card.verdict is Status.REJECTED else 1)
        colour = {Status.ACCEPTED: colours.mark, Status.REJECTED: colours.muted}.get(card.verdict, colours.proposal)
        inner = QRectF(whole).adjusted(_MARGIN + 2, _MARGIN - 2, -_MARGIN, 2 - _MARGIN)
        shape = QRectF(inner.topLeft(), inner.size()).adjusted(0, 0, -inner.width() * (1 - _SHAPE_SHARE), 0)
        curves = [(card.curves[0], colours.muted, False), (card.curves[1], colour, True)]
        paint_shapes(painter, shape, curves, self._model.raga(card))
        areas, words = button_areas(whole), inner.adjusted(shape.width() + 8, 0, 0, 0)
        self._paint_words(painter, card, words, areas["play"], colour)
        for name, area in areas.items():
            if _BUTTONS[name] is card.verdict:
                painter.fillRect(area.adjusted(1, 1, -1, -1), theme.tint(colour, 0.3))
            theme.icon(name).paint(painter, area.adjusted(4, 4, -4, -4))
        painter.restore()

    def _paint_words(self, painter: QPainter, card: MatchCard, area: QRectF, first_button: QRect, colour: str) -> None:
        colours, plain = theme.colours(), QFont(painter.font())
        bold, height = QFont(plain), painter.fontMetrics().height() + 3
        bold.setBold(True)
        last = QRectF(area.left(), first_button.top() - 2, first_button.left() - area.left() - 2, first_button.height())
        boxes = [QRectF(area.left(), area.top() + row * height, area.width(), height) for row in range(2)] + [last]
        styles = ((bold, colours.text), (plain, colours.text), (plain, colours.muted))
        for text, box, (font, pen) in zip(self._model.lines(card), boxes, styles, strict=True):
            painter.setFont(font)
            painter.setPen(QColor(pen))
            shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
        if card.verdict is Status.PROPOSED:
            bar = QRectF(last.left(), last.bottom() - 3, last.width() - 8, 3)
            painter.fillRect(bar, QColor(colours.line))
            painter.fillRect(bar.adjusted(0, 0, bar.width() * ((card.mark.confidence or 0) - 1), 0), QColor(colour))
