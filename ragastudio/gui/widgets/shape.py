"""Draws phrases' shapes on a small svara grid, for cards, lists and galleries."""

import math
from collections.abc import Sequence

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ragastudio.gui.theme import colours
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script

_LEAST_RANGE_CENTS = 500


def grid_semitones(raga: Raga, low_cents: float, high_cents: float) -> list[int]:
    own = raga.semitones
    return [step for step in range(math.ceil(low_cents / 100), math.floor(high_cents / 100) + 1) if step % 12 in own]


def curve_path(x: np.ndarray, y: np.ndarray) -> QPainterPath:
    """A path through the points, broken where `y` is NaN."""
    return arrayToQPath(np.asarray(x, float), np.asarray(y, float), connect="finite") if len(x) else QPainterPath()


def stroke(painter: QPainter, path: QPainterPath, colour: QColor | str, *, bold: bool = True) -> None:
    """Qt's hairlines are some twenty times quicker than its wide pens, so a bold line is several, side by side."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 0))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for shift_x, shift_y in ((-0.35, -0.35), (0.7, 0), (0, 0.7), (-0.7, 0)) if bold else ((0, 0),):
        painter.translate(shift_x, shift_y)
        painter.drawPath(path)
    painter.restore()


def cents_range(curves: Sequence[np.ndarray], share: float = 1.0) -> tuple[float, float]:
    """Limits that show the curves with a margin, leaving out `share` per cent of stray frames at each end."""
    voiced = np.concatenate([np.zeros(0), *(curve[np.isfinite(curve)] for curve in curves)])
    stray = int(len(voiced) * share / 100)
    low, high = np.sort(voiced)[[stray, -1 - stray]] if len(voiced) else (0, 700)
    margin = max(90, (_LEAST_RANGE_CENTS - (high - low)) / 2)
    return float(low - margin), float(high + margin)


def paint_shapes(
    painter: QPainter,
    area: QRectF,
    curves: Sequence[tuple[np.ndarray, QColor | str, bool]],
    raga: Raga,
    script: Script | None = None,
) -> None:
    """Each curve is (cents, colour, bold), stretched over the whole width. With a `script` the lines are named."""
    low, high = cents_range([cents for cents, _, _ in curves])
    scale, metrics = area.height() / (high - low), painter.fontMetrics()
    left = area.left() + (metrics.horizontalAdvance("N3") + 8 if script else 0)
    painter.save()
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    named_at = area.bottom() + metrics.height() * 0.4
    for semitone in grid_semitones(raga, low, high):
        y = area.bottom() - (100 * semitone - low) * scale
        painter.setPen(QColor(colours().strong_line if semitone % 12 == 0 else colours().line))
        painter.drawLine(QLineF(left, y, area.right(), y))
        if script and area.top() + metrics.height() * 0.4 < y < named_at - metrics.height() * 0.75:
            painter.setPen(QColor(colours().muted))
            painter.drawText(QPointF(area.left() + 2, y + metrics.capHeight() / 2), raga.svara_name(semitone, script))
            named_at = y
    for cents, colour, bold in curves:
        points = cents[:: max(1, len(cents) // (2 * max(1, int(area.width()))))]
        x = np.linspace(left + 1, area.right() - 1, len(points))
        stroke(painter, curve_path(x, area.bottom() - (points - low) * scale), colour, bold=bold)
    painter.restore()
