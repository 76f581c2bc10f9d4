"""The strips that share the plot's time axis: the ruler and the waveform, and what the tiers have in common."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.gestures import Gestures, Target
from ragastudio.gui.timeline.painting import paint_columns
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.wording import clock

_TICK_STEPS_S = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600)


class Strip(QWidget):
    """Subclasses paint in `draw`, where x is the plot's, and 0 is the right side of the gutter."""

    def __init__(self, scene: Scene, gestures: Gestures, name: str) -> None:
        super().__init__()
        self._scene, self._view, self._gestures = scene, scene.view, gestures
        self._cursor_x = 0
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        scene.changed.connect(self.update)
        scene.cursor_moved.connect(self._follow_cursor)
        self._view.changed.connect(self.update)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_gutter(self, painter: QPainter) -> None:
        """Nothing, unless the strip has something to name."""

    def target_at(self, at: QPointF) -> Target:
        return Target()

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self._view
        with QPainter(self) as painter:
            if event.rect().left() < GUTTER:
                self.draw_gutter(painter)
            painter.translate(GUTTER, 0)
            painter.setClipRect(0, 0, view.width, self.height())
            self.draw(painter)
            self._cursor_x = self._x_of_cursor()
            painter.fillRect(self._cursor_x - 1, 0, 2, self.height(), QColor(colours().cursor))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (at := _past_gutter(event)).x() >= 0:
            self._gestures.press(event, at, self.target_at(at))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = _past_gutter(event)
        if not event.buttons():
            self.setCursor(self._gestures.cursor_for(self.target_at(at)))
        self._gestures.move(event, at)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._gestures.release(event, _past_gutter(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.position().x() < GUTTER:
            event.ignore()
        else:
            self._gestures.wheel(event, _past_gutter(event))

    def _x_of_cursor(self) -> int:
        return round(min(max(self._view.x_of(self._scene.cursor_s), -9), self._view.width + 9))

    def _follow_cursor(self) -> None:
        for x in (self._cursor_x, self._x_of_cursor()):
            self.update(GUTTER + x - 2, 0, 4, self.height())


class Ruler(Strip):
    def __init__(self, scene: Scene, gestures: Gestures) -> None:
        super().__init__(scene, gestures, "Time")
        self.setFixedHeight(self.fontMetrics().height() + 2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click to move the cursor; drag to hear what you pass")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._scrub(event, down=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._scrub(event, down=False)

    def _scrub(self, event: QMouseEvent, *, down: bool) -> None:
        x = min(max(_past_gutter(event).x(), 0), self._view.width)
        self._gestures.scrubbed.emit(self._view.clamp(self._view.time_at(x)), down)

    def draw(self, painter: QPainter) -> None:
        view = self._view
        least_s = view.span.duration_s * 80 / view.width
        step_s = next((step for step in _TICK_STEPS_S if step >= least_s), least_s)
        painter.setPen(QColor(colours().muted))
        for tick in range(math.floor(view.start_s / step_s), math.ceil(view.end_s / step_s)):
            x, text = view.x_of(tick * step_s), clock(tick * step_s, 0 if step_s >= 1 else 1 if step_s >= 0.1 else 2)
            if x >= -0.5:
                painter.drawLine(QLineF(x, self.height() - 6, x, self.height()))
                if x + 4 + self.fontMetrics().horizontalAdvance(text) <= view.width:
                    painter.drawText(QPointF(x + 4, self.height() - 5), text)


class Waveform(Strip):
    def __init__(self, scene: Scene, gestures: Gestures) -> None:
        super().__init__(scene, gestures, "Waveform")
        self.setFixedHeight(28)

    def draw(self, painter: QPainter) -> None:
        view, theme, middle = self._view, colours(), self.height() / 2
        area = QRectF(0, 0, view.width, self.height())
        painter.fillRect(area, QColor(theme.paper))
        if span := self._scene.selection:
            left, right = max(0.0, view.x_of(span.start_s)), min(view.width, view.x_of(span.end_s))
            painter.fillRect(QRectF(left, 0, max(0.0, right - left), self.height()), tint(theme.accent, 0.13))
        low, high = self._scene.waveform.columns(view.span, view.width)
        scale = (middle - 2) / max(0.05, np.fmax.reduce(np.fmax(high, -low), initial=0))
        paint_columns(painter, area, middle - high * scale, middle - low * scale, tint(theme.muted, 0.6))


def _past_gutter(event: QMouseEvent | QWheelEvent) -> QPointF:
    return event.position() - QPointF(GUTTER, 0)
