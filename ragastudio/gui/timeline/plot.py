"""The contour on its svara grid. Items added to `box` are placed in seconds and in cents above Sa."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from ragastudio.gui.theme import Shade, colours, tint
from ragastudio.gui.timeline.gestures import Gestures
from ragastudio.gui.timeline.painting import paint_columns, paint_coverage
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.shape import curve_path, stroke
from ragastudio.gui.widgets.text import restyled
from ragastudio.model import HOP_S, SAMA_TIER, frame_at

GRID_Z, CONTOUR_Z = 10, 20
_MOST_FRAMES_A_PIXEL, _PALE_FROM_FRAMES_A_PIXEL = 4, 50
_MOST_CYCLE_LINES = 120
_LEAP_CENTS = 500


class Layer(pg.GraphicsObject):
    """Paints over the whole plot in its pixels: use the view's `x_of` and `y_of`."""

    def __init__(self, draw: Callable[[QPainter], object]) -> None:
        super().__init__()
        self._draw = draw

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 20_000, 20_000)

    def paint(self, painter: QPainter, *unused: object) -> None:
        self._draw(painter)


class ContourPlot(pg.GraphicsView):
    def __init__(self, scene: Scene, gestures: Gestures) -> None:
        super().__init__()
        self._scene, self._view, self._gestures = scene, scene.view, gestures
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.setCentralItem(self.box)
        self.setMinimumHeight(120)
        self.setAccessibleName("Melody on the svara grid")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.add_layer(self._draw_grid, GRID_Z)
        self.add_layer(self._draw_contour, CONTOUR_Z)
        self.add_layer(self._draw_handles, CONTOUR_Z + 10)
        self._cursor = pg.InfiniteLine(angle=90)
        self._cursor.setZValue(1)
        self.box.addItem(self._cursor, ignoreBounds=True)
        self._view.changed.connect(self._follow_view)
        scene.changed.connect(self.viewport().update)
        scene.cursor_moved.connect(self._follow_cursor)
        self.restyle()

    def add_layer(self, draw: Callable[[QPainter], object], z: float = CONTOUR_Z + 5) -> Layer:
        """Call `update()` on the layer when what it draws has changed."""
        layer = Layer(draw)
        layer.setZValue(z)
        self.scene().addItem(layer)
        return layer

    def restyle(self) -> None:
        self.setBackground(colours().paper)
        self._cursor.setPen(colours().cursor, width=2)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None:
            self._view.width, self._view.height = max(1, self.width()), max(1, self.height())
            self._view.changed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._gestures.press(event, event.position(), self._gestures.target_on_plot(event.position()), on_plot=True)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not event.buttons():
            target = self._gestures.target_on_plot(event.position())
            self.viewport().setCursor(self._gestures.cursor_for(target, on_plot=True))
        self._gestures.move(event, event.position(), on_plot=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._gestures.release(event, event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._gestures.wheel(event, event.position())

    def _follow_view(self) -> None:
        view = self._view
        self.box.setRange(xRange=view.span, yRange=(view.low_cents, view.high_cents), padding=0)
        self.viewport().update()

    def _follow_cursor(self) -> None:
        self._cursor.setValue(self._scene.cursor_s)

    def _draw_grid(self, painter: QPainter) -> None:
        scene, view, theme = self._scene, self._view, colours()
        if span := scene.selection:
            left, right = max(-2.0, view.x_of(span.start_s)), min(view.width + 2.0, view.x_of(span.end_s))
            if left <= right:
                painter.fillRect(QRectF(left, 0, right - left, view.height), tint(theme.accent, 0.13))
                painter.setPen(QColor(theme.accent))
                painter.drawLines([QLineF(x, 0, x, view.height) for x in (left, right)])
        for x, width, part in scene.parts_in_view():
            for semitone, cents in scene.grid(part.raga):
                thickness = 2 if semitone % 12 == 0 else 1
                colour = QColor(theme.strong_line) if semitone % 12 in (0, 7) else tint(theme.strong_line, 0.33)
                painter.fillRect(x, round(view.y_of(cents) - thickness / 2), width, thickness, colour)
            if x:
                painter.fillRect(x, 0, 1, view.height, QColor(theme.strong_line))
        for lane in scene.lanes:
            if lane.name == SAMA_TIER and len(shown := lane.within(view.span)) <= _MOST_CYCLE_LINES:
                painter.setPen(QPen(QColor(theme.strong_line), 1, Qt.PenStyle.DashLine))
                for x in view.x_of(lane.spans_s[shown, 0]):
                    painter.drawLine(QLineF(x, 0, x, view.height))
        self._draw_highlights(painter)

    def _draw_highlights(self, painter: QPainter) -> None:
        """A band for each kind that is in view, and under the bands a word for each in its colour."""
        view, theme, right = self._view, colours(), self._view.width - 6
        shown = [
            (spans_s, shade)
            for spans_s, shade in self._scene.highlights.values()
            if ((spans_s[:, 1] >= view.start_s) & (spans_s[:, 0] <= view.end_s)).any()
        ]
        for row, (spans_s, shade) in enumerate(shown):
            colour = theme.series[shade % len(theme.series)]
            paint_coverage(painter, QRectF(0, 6 * row, view.width, 5), view.span, spans_s, tint(colour, 0.75))
            if isinstance(shade, Shade):
                word, y = shade.name.lower(), 6 * len(shown) + painter.fontMetrics().ascent()
                right -= painter.fontMetrics().horizontalAdvance(word)
                painter.setPen(QColor(theme.muted))
                painter.drawText(QPointF(right, y), word)
                painter.fillRect(QRectF(right - 14, y - 7, 11, 5), QColor(colour))
                right -= 24

    def _draw_handles(self, painter: QPainter) -> None:
        for handle in self._gestures.handles().values():
            if -20 < handle.x() < self._view.width:
                painter.fillRect(handle, QColor(colours().accent))
                for x in (3, 5):
                    painter.fillRect(QRectF(round(handle.x()) + x, 5, 1, handle.height() - 10), QColor(colours().paper))

    def _draw_contour(self, painter: QPainter) -> None:
        scene, view = self._scene, self._view
        if view.span.duration_s / HOP_S <= _MOST_FRAMES_A_PIXEL * view.width:
            first = max(0, frame_at(view.start_s) - 1)
            pitch = scene.pitch.values[first : frame_at(view.end_s) + 2]
            times_s = (first + np.arange(len(pitch))) * HOP_S
            x, cents = view.x_of(times_s), pitch - scene.sa_cents_at(times_s)
            # No voice leaps this far in one frame, so a line there would show a glide that was not sung.
            leaps = np.flatnonzero(np.abs(np.diff(cents)) > _LEAP_CENTS) + 1
            path = curve_path(np.insert(x, leaps, x[leaps]), np.insert(view.y_of(cents), leaps, np.nan))
            stroke(painter, path, colours().contour)
        else:
            self._draw_outline(painter)
        if scene.message:
            painter.setPen(QColor(colours().muted))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(QRectF(20, 0, view.width - 40, view.height), flags, scene.message)

    def _draw_outline(self, painter: QPainter) -> None:
        """From afar the whole range would be a wall of ink, so it is pale, with the usual pitch dark within it."""
        scene, view, ink = self._scene, self._view, colours().contour
        bands = [(scene.pitch.columns(view.span, view.width), QColor(ink))]
        if view.span.duration_s / HOP_S > _PALE_FROM_FRAMES_A_PIXEL * view.width:
            bands = [(bands[0][0], tint(ink, 0.22)), (scene.pitch.usual(view.span, view.width), QColor(ink))]
        sa_cents = scene.sa_cents_at(view.time_at(np.arange(view.width) + 0.5))
        for limits, colour in bands:
            low, high = (view.y_of(each - sa_cents) for each in limits)
            top, bottom = high - 0.7, low + 0.7
            if len(bands) == 1:
                # Each column reaches its neighbour, so that a glide is unbroken.
                top[1:], bottom[1:] = np.minimum(top[1:], np.fmin(top[1:], low[:-1])), np.fmax(bottom[1:], high[:-1])
            paint_columns(painter, QRectF(0, 0, view.width, view.height), top, bottom, colour)


class SvaraAxis(QWidget):
    """The names of the grid's lines. Dragging it moves the pitch range, and the wheel stretches it."""

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene, self._view = scene, scene.view
        self._held_cents = 0.0
        self._shown: object = None
        self.setFixedWidth(GUTTER)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.setAccessibleName("Svara names")
        self.setToolTip("Drag to move up or down; turn the wheel to stretch")
        scene.changed.connect(self._follow)
        self._view.changed.connect(self._follow)

    def _follow(self) -> None:
        """Most changes leave the names as they are, and writing them takes milliseconds."""
        scene, view = self._scene, self._view
        if self._shown != (shown := (view.low_cents, view.high_cents, scene.grid(), scene.raga, scene.script)):
            self._shown = shown
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, metrics, taken = self._scene, self.fontMetrics(), list[tuple[float, int]]()
        with QPainter(self) as painter:
            # Sa and Pa first, so that they keep the near column when the lines are too close for one.
            for semitone, cents in sorted(scene.grid(), key=lambda line: (line[0] % 12 != 0, line[0] % 12 != 7)):
                y, strong = self._view.y_of(cents), semitone % 12 in (0, 7)
                crowded = {column for other_y, column in taken if abs(y - other_y) < metrics.height() - 3}
                if not 6 <= y <= self.height() - 6 or len(crowded) == 2:
                    continue
                column = int(0 in crowded)
                taken.append((y, column))
                painter.setFont(restyled(self.font(), bold=strong))
                painter.setPen(QColor(colours().text if strong else colours().muted))
                name = scene.raga.svara_name(semitone, scene.script)
                left = min(GUTTER - 27, GUTTER - 4 - painter.fontMetrics().horizontalAdvance(name))
                left = max(1, left - 28) if column else left
                painter.drawText(QPointF(left, y + metrics.capHeight() / 2), name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_cents = self._view.cents_at(event.position().y())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift = self._held_cents - self._view.cents_at(event.position().y())
        self._view.show_cents(self._view.low_cents + shift, self._view.high_cents + shift)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._view.zoom_cents(0.85 ** (event.angleDelta().y() / 120), self._view.cents_at(event.position().y()))
