"""The whole recording in one strip, with its marks and highlights. Clicking or dragging moves the view."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.painting import paint_columns, paint_coverage
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.model import Span, TierKind
from ragastudio.model.tiers import BOOKMARK_TIER
from ragastudio.wording import clock


class Overview(QWidget):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene, self._view = scene, scene.view
        self._picture: QPixmap | None = None
        self._pictured_s = 0.0
        self.setFixedHeight(38)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Overview of the whole recording")
        scene.changed.connect(self._redraw)
        scene.cursor_moved.connect(self.update)
        self._view.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        view, theme = self._view, colours()
        if self._picture is None or self._pictured_s != view.duration_s:
            self._picture, self._pictured_s = self._draw_picture(), view.duration_s
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.muted))
            flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(QRectF(0, 0, GUTTER - 5, self.height()), flags, clock(view.duration_s, 0))
            painter.translate(GUTTER, 0)
            painter.drawPixmap(0, 0, self._picture)
            left, right = self._x_of(view.start_s), self._x_of(view.end_s)
            painter.setPen(QColor(theme.accent))
            painter.setBrush(tint(theme.accent, 0.14))
            painter.drawRect(QRectF(left, 0, max(3.0, right - left - 1), self.height() - 1))
            painter.fillRect(round(self._x_of(self._scene.cursor_s)), 0, 1, self.height(), QColor(theme.cursor))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        middle_s, half_s = self._time_at(event.position().x()), self._view.span.duration_s / 2
        self._view.show(middle_s - half_s, middle_s + half_s)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.zoom(0.8 ** (event.angleDelta().y() / 120), sum(self._view.span) / 2)

    @property
    def _width(self) -> int:
        return max(1, self.width() - GUTTER)

    @property
    def _whole(self) -> Span:
        return Span(0, max(self._view.duration_s, self._view.end_s))

    def _x_of(self, time_s: float) -> float:
        return time_s / self._whole.end_s * self._width

    def _time_at(self, x: float) -> float:
        return (x - GUTTER) / self._width * self._whole.end_s

    def _redraw(self) -> None:
        if self._scene.dragged is None:
            self._picture = None
            self.update()

    def _draw_picture(self) -> QPixmap:
        scene, theme, width, height = self._scene, colours(), self._width, self.height()
        picture = QPixmap(round(width * self.devicePixelRatio()), round(height * self.devicePixelRatio()))
        picture.setDevicePixelRatio(self.devicePixelRatio())
        picture.fill(QColor(theme.paper))
        low, high = scene.pitch.columns(self._whole, width)
        with QPainter(picture) as painter:
            if (voiced := np.isfinite(low)).any():
                stray = int(voiced.sum()) // 50
                floor, ceiling = np.sort(low[voiced])[stray] - 100, np.sort(high[voiced])[-1 - stray] + 100
                top, bottom = ((ceiling - each) / (ceiling - floor) * (height - 14) for each in (high, low))
                paint_columns(painter, QRectF(0, 7, width, height - 14), top, bottom, tint(theme.contour, 0.45))
            for spans_s, index in scene.highlights.values():
                colour = theme.series[index % len(theme.series)]
                paint_coverage(painter, QRectF(0, 0, width, height), self._whole, spans_s, tint(colour, 0.16))
                paint_coverage(painter, QRectF(0, 0, width, 5), self._whole, spans_s, colour)
            of_phrases = {tier.name for tier in scene.session.tiers if tier.kind is TierKind.PHRASES}
            for lane in (lane for lane in scene.lanes if lane.name in of_phrases):
                for _, confirmed, spans_s in lane.groups:
                    colour = theme.mark if confirmed else theme.proposal
                    paint_coverage(painter, QRectF(0, height - 5, width, 5), self._whole, spans_s, colour)
            for lane in (lane for lane in scene.lanes if lane.name == BOOKMARK_TIER):
                paint_coverage(painter, QRectF(0, 0, width, height), self._whole, lane.spans_s, theme.mark)
        return picture
