"""The list of match cards: each hit's shape over the phrase's, its place, sargam and closeness, and three buttons."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from ragastudio.gui import theme
from ragastudio.gui.features.annotating.matches.review import Review
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.painted_list import Index, PaintedList, write_line
from ragastudio.gui.widgets.text import svara_names
from ragastudio.model import Status
from ragastudio.theory.raga import Raga
from ragastudio.wording import clock
from ragastudio.work.matches import MatchCard
from ragastudio.work.singers import Heading

_BUTTONS = {"play": None, "accept": Status.ACCEPTED, "close": Status.REJECTED}
_MARGIN, _SHAPE_SHARE = 6, 0.42


class CardList(PaintedList):
    def __init__(self, studio: Studio, review: Review) -> None:
        super().__init__("Matches")
        self._studio, self._review = studio, review
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._following: MatchCard | None = None
        self.headings: dict[MatchCard, list[Heading]] = {}  # Each is painted over the first of its cards.
        self.setUniformItemSizes(False)
        self.activated.connect(studio.actions.guarded(review.go_to, takes=0))

    def refresh(self) -> None:
        current, cards = self._review.current, self._review.cards
        singers, before = self._review.singers, [self.room_above(card) for card in cards]
        self.headings = {}
        for heading in singers.headings(self._review.grouping) if singers else ():
            self.headings.setdefault(heading.cards[0], []).append(heading)
        if cards != self.items or before != [self.room_above(card) for card in cards]:
            self.show_items(cards)
            self._following = None if singers else self._following
        if current in cards:
            row = cards.index(current)
            self.setAutoScroll(False)
            self.choose_row(row)
            if current is not self._following:
                self.scrollTo(self.index_of(min(row + 1, len(cards) - 1)))
                self.scrollTo(self.currentIndex())
        self._following = current
        self._studio.jobs.soon(self.viewport().update)  # The timeline is drawn first.

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and self.hasFocus() and (card := self.items[current.row()]) is not self._review.current:
            self._studio.actions.guarded(self._review.choose)(card)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if not (index := self.indexAt(point)).isValid():
            return
        card, areas = self.items[index.row()], self._buttons_at(index)
        verdict = next((_BUTTONS[name] for name, area in areas.items() if area.contains(point)), None)
        if verdict is None or event.button() != Qt.MouseButton.LeftButton:
            self._studio.actions.guarded(self._review.choose)(card)
        else:
            self._studio.actions.guarded(self._review.judge)(verdict, card)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A press that slips must not drag the selection onto another card."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        index = self.indexAt(point)
        if index.isValid() and not any(area.contains(point) for area in self._buttons_at(index).values()):
            self._studio.actions.guarded(self._review.go_to)()

    def _buttons_at(self, index: Index) -> dict[str, QRect]:
        return button_areas(self.visualRect(index).adjusted(0, self.room_above(self.items[index.row()]), 0, 0))

    def takes_keys(self) -> bool:
        return True

    def words(self, item: MatchCard) -> str:
        odds = f"{item.mark.confidence or 0:.0%} likely, distance {item.mark.distance or 0:.0f}"
        return "\n".join(filter(None, [self._credit(item), *self._lines(item), odds]))

    def _credit(self, card: MatchCard) -> str:
        """Its raga and artist, if they were asked for. The headings that say them scroll out of sight."""
        singers = self._review.singers
        return " · ".join(filter(None, singers.credits.get(card, ()))) if singers else ""

    def _raga(self, card: MatchCard) -> Raga:
        results = self._review.results
        return results.place_of(card).raga if results else self._studio.timeline.scene.raga

    def _lines(self, card: MatchCard) -> tuple[str, str, str]:
        """Its time with its phrase or recording where they vary, its sargam, and its standing."""
        results, recording = self._review.results, self._studio.session.recording
        heading = [clock(card.mark.start_s)]
        if results and not results.wanted:
            heading.append(card.mark.label)
        if results and not (recording and recording.id == card.recording_id):
            heading.append(results.place_of(card).name)
        elif (melody := self._studio.session.melody) and (piece := melody.part_at(*card.mark.span).title):
            heading.append(piece)
        names = svara_names(self._raga(card), self._studio.preferences.script)
        sargam = " ".join(names.get(svara, svara) for svara in card.sargam.split())
        standing = str(card.closeness) if results and results.wanted else f"{card.mark.confidence or 0:.0%} sure"
        return " · ".join(heading), sargam, standing if card.verdict is Status.PROPOSED else str(card.verdict)

    def item_size(self, line_height: int) -> QSize:
        return QSize(0, max(72, 4 * line_height + 12))

    def room_above(self, item: MatchCard) -> int:
        return len(self.headings.get(item, ())) * self._heading_height()

    def _heading_height(self) -> int:
        return self.fontMetrics().height() + 8

    def _paint_heading(self, painter: QPainter, band: QRectF, heading: Heading) -> None:
        colours = theme.colours()
        painter.fillRect(band, self.palette().base())
        painter.fillRect(band, theme.tint(colours.muted, 0.08 if heading.inner else 0.25))
        words = band.adjusted(_MARGIN + 2 + 10 * heading.inner, 0, -_MARGIN, 0)
        write_line(painter, words, heading.tally, colours.muted, Qt.AlignmentFlag.AlignRight)
        words.setWidth(words.width() - painter.fontMetrics().horizontalAdvance(heading.tally) - _MARGIN)
        write_line(painter, words, heading.title, colours.text, bold=not heading.inner)

    def paint_item(self, painter: QPainter, whole: QRect, item: MatchCard) -> None:
        card, colours, height = item, theme.colours(), self._heading_height()
        for heading in self.headings.get(card, ()):
            self._paint_heading(painter, QRectF(whole.left(), whole.top(), whole.width(), height), heading)
            whole = whole.adjusted(0, height, 0, 0)
        painter.setOpacity(0.55 if card.verdict is Status.REJECTED else 1)
        colour = {Status.ACCEPTED: colours.mark, Status.REJECTED: colours.muted}.get(card.verdict, colours.proposal)
        inner = QRectF(whole).adjusted(_MARGIN + 2, _MARGIN - 2, -_MARGIN, 2 - _MARGIN)
        shape = QRectF(inner.topLeft(), inner.size()).adjusted(0, 0, -inner.width() * (1 - _SHAPE_SHARE), 0)
        curves = [(card.curves[0], colours.muted, False), (card.curves[1], colour, True)]
        self.pictures.paint(painter, shape, curves, self._raga(card))
        areas, words = button_areas(whole), inner.adjusted(shape.width() + 8, 0, 0, 0)
        self._paint_words(painter, card, words, areas["play"], colour)
        for name, area in areas.items():
            if _BUTTONS[name] is card.verdict:
                painter.fillRect(area.adjusted(1, 1, -1, -1), theme.tint(colour, 0.3))
            theme.icon(name).paint(painter, area.adjusted(4, 4, -4, -4))

    def _paint_words(self, painter: QPainter, card: MatchCard, area: QRectF, first_button: QRect, colour: str) -> None:
        colours, credit = theme.colours(), self._credit(card)
        height = painter.fontMetrics().height() + (0 if credit else 3)
        last = QRectF(area.left(), first_button.top() - 2, first_button.left() - area.left() - 2, first_button.height())
        heading, sargam, standing = self._lines(card)
        first = QRectF(area.left(), area.top(), area.width(), height)
        write_line(painter, first, heading, colours.text, bold=not self.headings)
        if credit:
            write_line(painter, first.translated(0, height), credit, colours.muted)
        write_line(painter, first.translated(0, height * (2 if credit else 1)), sargam, colours.text)
        write_line(painter, last, standing, colours.muted)
        if card.verdict is Status.PROPOSED:
            bar = QRectF(last.left(), last.bottom() - 3, last.width() - 8, 3)
            painter.fillRect(bar, QColor(colours.line))
            painter.fillRect(bar.adjusted(0, 0, bar.width() * ((card.mark.confidence or 0) - 1), 0), QColor(colour))


def button_areas(card: QRect) -> dict[str, QRect]:
    side = card.height() // 3
    left, top = card.right() - len(_BUTTONS) * side - 2, card.bottom() - side - 2
    return {name: QRect(left + index * side, top, side, side) for index, name in enumerate(_BUTTONS)}
