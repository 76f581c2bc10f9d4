"""Keeps the shapes of a list as pictures. A list is painted again at most edits, and its shapes are most of that."""

import math
import time
from collections import OrderedDict
from collections.abc import Hashable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from ragastudio.gui.theme import colours
from ragastudio.gui.widgets.shape import paint_shapes
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script

_SPARE, _DRAWING_A_TURN_S = 60, 0.003


class ShapePictures:
    """New ones are drawn for a few milliseconds at a time, and `canvas` is painted again until it has them all."""

    def __init__(self, canvas: QWidget) -> None:
        self._kept: OrderedDict[Hashable, QImage] = OrderedDict()
        self._spent_s, self._used = 0.0, 0
        self._more = QTimer(canvas, singleShot=True, interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._more.timeout.connect(canvas.update)

    def begin_turn(self) -> None:
        """Forgets only here, and none that the last turn used, or a crowded list would never be finished."""
        while len(self._kept) > self._used + _SPARE:
            self._kept.popitem(last=False)
        self._spent_s, self._used = 0.0, 0

    def paint(
        self,
        painter: QPainter,
        area: QRectF,
        curves: Sequence[tuple[np.ndarray, QColor | str, bool]],
        raga: Raga,
        script: Script | None = None,
    ) -> None:
        """As `paint_shapes`."""
        box, ratio, font = area.toRect(), painter.device().devicePixelRatioF(), painter.font()
        if box.isEmpty():
            return
        inks = tuple((hash(cents.tobytes()), QColor(colour).rgba(), bold) for cents, colour, bold in curves)
        key = box.width(), box.height(), ratio, font.key(), inks, raga, script, colours()
        if key not in self._kept:
            if self._spent_s > _DRAWING_A_TURN_S:
                self._more.start()
                return
            began = time.perf_counter()
            size = math.ceil(box.width() * ratio), math.ceil(box.height() * ratio)
            picture = self._kept[key] = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            picture.setDevicePixelRatio(ratio)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as own:
                own.setFont(font)
                paint_shapes(own, QRectF(0, 0, box.width(), box.height()), curves, raga, script)
            self._spent_s += time.perf_counter() - began
        self._kept.move_to_end(key)
        self._used += 1
        painter.drawImage(box.topLeft(), self._kept[key])
