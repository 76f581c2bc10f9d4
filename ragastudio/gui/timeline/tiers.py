"""The lanes of marks. A person's mark is solid; the machine's is a dashed outline until it is accepted."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QHelpEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QToolTip

from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.gestures import Gestures
from ragastudio.gui.timeline.painting import paint_coverage
from ragastudio.gui.timeline.scene import Lane, Scene
from ragastudio.gui.timeline.strips import Strip
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.text import plain_tooltip, svara_names
from ragastudio.model import SVARA_TIER, Mark, Span
from ragastudio.wording import clock

_MOST_DRAWN_SINGLY = 130
_REACH = 4
_NAMED_FROM = 18
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine
_DASHED_FROM = 60  # Dashes around a row of narrow marks are only noise.


class Tiers(Strip):
    def __init__(self, scene: Scene, gestures: Gestures) -> None:
        super().__init__(scene, gestures, "Tiers of marks")
        self._row_height = self.fontMetrics().height() + 9

    def wanted_height(self) -> int:
        return sum(self._lane_height(lane) + 2 for lane in self._scene.lanes)

    def lane_at(self, y: float) -> Lane | None:
        return next((lane for lane, top in self._placed() if top <= y < top + self._lane_height(lane) + 2), None)

    def mark_at(self, at: QPointF) -> Mark | None:
        for lane, top in self._placed():
            near = lane.within(Span(self._view.time_at(at.x() - _REACH), self._view.time_at(at.x() + _REACH)))
            marks = [lane.marks[i] for i in near if lane.rows[i] == (at.y() - top) // self._row_height]
            if marks and at.x() >= 0:
                time_s, current = self._view.time_at(at.x()), self._scene.session.current_mark
                inside = [mark for mark in marks if mark.start_s <= time_s <= mark.end_s]
                selected = [mark for mark in marks if current and mark.id == current.id]
                return min(selected or inside or marks, key=lambda mark: mark.duration_s)
        return None

    def draw_gutter(self, painter: QPainter) -> None:
        for lane, top in self._placed():
            active = lane.name == self._scene.session.active_tier
            painter.setPen(QColor(colours().accent if active else colours().muted))
            name = self.fontMetrics().elidedText(lane.name, Qt.TextElideMode.ElideMiddle, GUTTER - 8)
            flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
            painter.drawText(QRectF(0, top, GUTTER - 5, self._row_height), flags, name)

    def draw(self, painter: QPainter) -> None:
        view, theme = self._view, colours()
        selected = {mark.id for mark in self._scene.session.selected_marks}
        for lane, top in self._placed():
            painter.fillRect(0, top, view.width, self._lane_height(lane), QColor(theme.paper))
            shown = lane.within(view.span)
            if len(shown) > _MOST_DRAWN_SINGLY:
                self._draw_crowd(painter, lane, top)
                continue
            for index in shown:
                mark = lane.marks[index]
                self._draw_mark(painter, mark, top + int(lane.rows[index]) * self._row_height, mark.id in selected)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if lane := self.lane_at(event.position().y()):
            self._scene.session.active_tier = lane.name
            self.update()
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.mark_at(event.position() - QPointF(GUTTER, 0)):
            self._gestures.double_clicked.emit()

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().event(event)
        mark, lane = self.mark_at(QPointF(event.x() - GUTTER, event.y())), self.lane_at(event.y())
        lines = [lane.name] if lane else []
        if mark:
            lines = [mark.label, mark.text, f"{clock(mark.start_s, 2)} – {clock(mark.end_s, 2)}"]
            lines += [f"{name}: {value}" for name, value in mark.extra.items()]
        QToolTip.showText(event.globalPos(), plain_tooltip("\n".join(filter(None, lines))), self)
        return True

    def _lane_height(self, lane: Lane) -> int:
        return lane.row_count * self._row_height

    def _placed(self) -> Iterator[tuple[Lane, int]]:
        top = 0
        for lane in self._scene.lanes:
            yield lane, top
            top += self._lane_height(lane) + 2

    def _draw_crowd(self, painter: QPainter, lane: Lane, top: int) -> None:
        for row in range(lane.row_count):
            area = QRectF(0, top + row * self._row_height + 3, self._view.width, self._row_height - 6)
            for chosen, colour in ((~lane.confirmed, colours().proposal), (lane.confirmed, colours().mark)):
                spans_s = lane.spans_s[np.flatnonzero(chosen & (lane.rows == row))]
                paint_coverage(painter, area, self._view.span, spans_s, tint(colour, 0.55))

    def _draw_mark(self, painter: QPainter, mark: Mark, top: int, selected: bool) -> None:
        view, theme = self._view, colours()
        left, right = max(-3.0, view.x_of(mark.start_s)), min(view.width + 3.0, view.x_of(mark.end_s))
        box = QRectF(round(left), top + 2, max(2, round(right) - round(left) - 1), self._row_height - 5)
        colour = theme.accent if selected else theme.mark if mark.confirmed else theme.proposal
        strong = mark.confirmed or mark.extra.get("held") == "yes"
        outline = "solid" if mark.confirmed else "dashed" if selected or box.width() > _DASHED_FROM else "faint"
        pen, brush = _ink(colour, outline, 0.36 if selected else 0.22 if strong else 0.05)
        painter.setPen(pen)
        painter.setBrush(brush)
        painter.drawRect(box)
        for exact, x in ((mark.start_exact, box.left()), (mark.end_exact, box.right() - 2)):
            if exact:
                painter.fillRect(QRectF(x, box.top(), 3, box.height()), QColor(colour))
        is_point = mark.duration_s == 0
        start = max(0.0, left) + (6 if is_point else 2)
        width = 70 if is_point else int(right - 2 - start)
        if mark.label and width > (7 if mark.tier == SVARA_TIER else _NAMED_FROM):
            painter.setPen(_ink(theme.text, "solid", 1)[0])
            room = QRectF(start, top + 2, width, self._row_height - 4)
            painter.drawText(room, _LEFT if is_point else _CENTRED, self._fitted_label(mark, width))

    def _fitted_label(self, mark: Mark, width: int) -> str:
        """A svara that is short of room loses its syllable, then its variety; it is never cut within a letter."""
        if mark.tier != SVARA_TIER:
            return self.fontMetrics().elidedText(mark.label, Qt.TextElideMode.ElideRight, width)
        name = svara_names(self._scene.raga, self._scene.script).get(mark.label, mark.label)
        forms = (f"{name} {mark.text}".strip(), name, name.rstrip("123♭♯',"))
        return next((form for form in forms if self.fontMetrics().horizontalAdvance(form) <= width + 2), "")


@cache
def _ink(colour: str, outline: str, opacity: float) -> tuple[QPen, QBrush]:
    pen = QPen(tint(colour, 0.5 if outline == "faint" else 1))
    pen.setStyle(Qt.PenStyle.DashLine if outline == "dashed" else Qt.PenStyle.SolidLine)
    return pen, QBrush(tint(colour, opacity))
