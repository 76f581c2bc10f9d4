"""The two painted histograms: across the panel, and upright beside the contour. A click on either picks a svara."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.scene import Scene
from ragastudio.intonation.histogram import Histogram

_BESIDE_WIDTH, _ACROSS_HEIGHT = 64, 96
_LEAST_SHOWN_SHARE = 0.01  # of the tallest bin, at either end of a histogram that is not folded


class _Painted(QWidget):
    picked = Signal(float)  # cents

    def __init__(self, scene: Scene, name: str) -> None:
        super().__init__()
        self._scene = scene
        self._histogram: Histogram | None = None
        self._chosen: list[int] = []
        self.setAccessibleName(name)
        self.setToolTip(f"{name}. Click a svara to see where it is sung.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        scene.changed.connect(self.update)

    def show_histogram(self, histogram: Histogram | None, chosen: list[int]) -> None:
        """The bins of the `chosen` semitones stand out."""
        self._histogram, self._chosen = histogram if histogram and histogram.shares.any() else None, chosen
        self.update()

    def _bars(self) -> list[tuple[float, float, float, QColor]]:
        """Each bin's edges in cents, its height as a share of the tallest, and its colour."""
        if self._histogram is None:
            return []
        cents, shares = self._histogram.cents, self._histogram.shares
        half, sung = (cents[1] - cents[0]) / 2, np.flatnonzero(shares)
        shades = (QColor(colours().accent), QColor(colours().series[1]))
        return [
            (at - half, at + half, height, shades[(at + 50) // 100 in self._chosen])
            for at, height in zip(cents[sung].tolist(), (shares[sung] / shares.max()).tolist(), strict=True)
        ]


class HistogramBeside(_Painted):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene, "Time spent at each pitch")
        self.setFixedWidth(_BESIDE_WIDTH)
        scene.view.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        y_of = self._scene.view.y_of
        with QPainter(self) as painter:
            painter.fillRect(self.rect().adjusted(2, 0, 0, 0), QColor(colours().paper))
            for _, cents in self._scene.grid():
                painter.fillRect(2, round(y_of(cents) - 0.5), self.width(), 1, QColor(colours().line))
            for low, high, height, colour in self._bars():
                top = round(y_of(high))
                painter.fillRect(2, top, round(height * (self.width() - 6)), max(1, round(y_of(low)) - top), colour)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.picked.emit(self._scene.view.cents_at(event.position().y()))


class HistogramAcross(_Painted):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene, "Pitch histogram")
        self.setFixedHeight(_ACROSS_HEIGHT)

    def _range(self) -> tuple[float, float]:
        if self._histogram is None or self._histogram.cents[0] > -100:
            return -50, 1150
        cents, shares = self._histogram.cents, self._histogram.shares
        shown = cents[shares >= _LEAST_SHOWN_SHARE * shares.max()]
        return shown[0] - 60, shown[-1] + 60

    def paintEvent(self, event: QPaintEvent) -> None:
        (low, high), metrics, raga = self._range(), self.fontMetrics(), self._scene.raga
        floor, scale = self.height() - metrics.height() - 2, self.width() / (high - low)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            named: list[QRectF] = []
            steps = [step for step in range(int(low // 100) + 1, int(high // 100) + 1) if step % 12 in raga.semitones]
            for step in sorted(steps, key=lambda step: step % 12 not in (0, 7)):
                x, name = (100 * step - low) * scale, raga.svara_name(step, self._scene.script)
                painter.setPen(tint(colours().strong_line, 0.4))
                painter.drawLine(QLineF(x, 0, x, floor))
                width = metrics.horizontalAdvance(name)
                room = QRectF(x - width / 2 - 1, floor, width + 2, metrics.height())
                if not any(room.intersects(other) for other in named):
                    named.append(room)
                    painter.setPen(QColor(colours().text))
                    painter.drawText(QPointF(room.left() + 1, floor + metrics.ascent() + 1), name)
            for start, end, height, colour in self._bars():
                left, tall = round((start - low) * scale), round(height * (floor - 4))
                painter.fillRect(left, floor - tall, max(1, round((end - low) * scale) - left), tall, colour)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        low, high = self._range()
        self.picked.emit(low + event.position().x() / self.width() * (high - low))
