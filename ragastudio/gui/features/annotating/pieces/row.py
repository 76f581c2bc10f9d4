"""The concert's pieces by name, above the overview and on its scale. A recording with no pieces has no row."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.text import plain_tooltip, restyled
from ragastudio.model import Piece
from ragastudio.theory.shruti import describe_tonic
from ragastudio.wording import clock

_PADDING = 4


class PieceRow(QWidget):
    chosen = Signal(object)
    opened = Signal(object)
    menu_wanted = Signal(object)

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._session, self._view = studio.session, studio.timeline.view
        self.setFixedHeight(self.fontMetrics().height() + 8)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Pieces of the concert")
        self._session.pieces_changed.connect(self._follow)
        self._session.part_changed.connect(self._follow)
        studio.loader.state_changed.connect(self.update)
        self.hide()

    def area_of(self, piece: Piece) -> QRectF:
        scale = (self.width() - GUTTER) / max(self._view.duration_s, self._view.end_s)
        left, right = (GUTTER + max(0, time_s) * scale for time_s in piece.span)
        return QRectF(left + 0.5, 0.5, max(2.0, min(right, self.width()) - left - 2), self.height() - 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, at_hand = colours(), self._session.piece
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, piece in enumerate(self._session.pieces, 1):
                area, here = self.area_of(piece), piece == at_hand
                colour = theme.proposal if piece.proposed else theme.mark
                line = Qt.PenStyle.DashLine if piece.proposed else Qt.PenStyle.SolidLine
                painter.setPen(QPen(QColor(colour), 1, line))
                painter.setBrush(tint(colour, 0.34 if here else 0.09))
                painter.drawRoundedRect(area, 3, 3)
                painter.setFont(restyled(self.font(), bold=here))
                painter.setPen(QColor(theme.text))
                _write_name(painter, area, piece, number, row_name(self._session.pieces, number))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            piece = self._piece_at(event.pos().x())
            text = description(piece, self._session.pieces.index(piece) + 1) if piece else ""
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        piece = self._piece_at(event.position().x())
        if piece and (event.button() == Qt.MouseButton.LeftButton or piece != self._session.piece):
            self.chosen.emit(piece)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if piece := self._piece_at(event.position().x()):
            self.opened.emit(piece)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(event.globalPos())

    def _piece_at(self, x: float) -> Piece | None:
        areas = ((piece, self.area_of(piece)) for piece in reversed(self._session.pieces))
        return next((piece for piece, area in areas if area.left() - 1 <= x <= area.right() + 1), None)

    def _follow(self) -> None:
        self.setVisible(bool(self._session.pieces))
        self.setAccessibleDescription(self._session.part.title if self._session.part else "")
        self.update()


def description(piece: Piece, number: int) -> str:
    facts = [
        piece.title and piece.raga,
        piece.tala,
        piece.composer,
        piece.tonic_hz and f"Sa {describe_tonic(piece.tonic_hz)}",
    ]
    when = f"{clock(piece.start_s, 0)} to {clock(piece.end_s, 0)}{', proposed' if piece.proposed else ''}"
    return "\n".join(
        filter(None, (piece.numbered(number), " · ".join(map(str, filter(None, facts))), when, piece.note))
    )


def row_name(pieces: Sequence[Piece], number: int) -> str:
    """The parts of a ragamalika share a title, so those after the first go by their ragas."""
    piece = pieces[number - 1]
    goes_on = (
        number > 1 and piece.raga and pieces[number - 2].title == piece.title and pieces[number - 2].raga != piece.raga
    )
    return f"{number}. {piece.raga}" if goes_on else " ".join(piece.numbered(number).split())


def _write_name(painter: QPainter, area: QRectF, piece: Piece, number: int, name: str) -> None:
    """With its raga if there is room, and as a bare number if there is hardly any."""
    metrics, room = painter.fontMetrics(), round(area.width()) - 2 * _PADDING
    full = f"{' '.join(piece.numbered(number).split())} · {piece.raga}"
    if piece.title and piece.raga and metrics.horizontalAdvance(full) <= room:
        name = full
    if room >= metrics.horizontalAdvance(f"{number}. Mm…"):
        text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, room)
        painter.drawText(area.adjusted(_PADDING, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
    elif area.width() >= metrics.horizontalAdvance(str(number)):
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, str(number))
