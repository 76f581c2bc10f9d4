"""Quick ways to paint thousands of things: as one image, where a call for each would be too slow."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ragastudio.model import Span

_NOTCHED_FROM = (4, 12, 24, 48)  # The notch is a pixel wider for each of these widths that a stretch has.


def paint_mask(painter: QPainter, area: QRectF, mask: np.ndarray, colour: QColor | str) -> None:
    """Fills the cells of a rows-by-columns mask, stretched over `area`."""
    if mask.size:
        pixels = mask.astype(np.uint32, order="C")
        pixels *= _premultiplied(QColor(colour))
        rows, columns = pixels.shape
        painter.drawImage(area, QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32_Premultiplied))


def paint_columns(painter: QPainter, area: QRectF, top: np.ndarray, bottom: np.ndarray, colour: QColor | str) -> None:
    """Fills each pixel column from `top` to `bottom`, both measured from the top of `area`. NaN leaves it empty."""
    height, drawn = max(0, int(area.height())), np.isfinite(top + bottom)
    first = np.where(drawn, top, height).clip(-1, height).astype(np.int16)
    last = np.where(drawn, bottom, -1).clip(-1, height).astype(np.int16)
    highest = max(0, int(first.min()))
    rows = np.arange(highest, min(height, last.max() + 1), dtype=np.int16)[:, None]
    inked = QRectF(area.left(), area.top() + highest, area.width(), len(rows))
    paint_mask(painter, inked, (rows >= first) & (rows <= last), colour)


def paint_coverage(painter: QPainter, area: QRectF, shown: Span, spans_s: np.ndarray, colour: QColor | str) -> None:
    """Fills the whole height wherever any of the (start, end) rows lies, each at least a pixel wide.

    A notch before each that is wide enough keeps neighbours from fusing.
    """
    if not len(spans_s):
        return
    width = max(1, int(area.width()))
    left, right = ((times_s - shown.start_s) * (width / shown.duration_s) for times_s in spans_s.T)
    seen = (right >= 0) & (left < width)
    left, right = np.maximum(left[seen], 0).astype(int), np.minimum(right[seen], width - 1).astype(int)
    steps = np.bincount(left, minlength=width + 1) - np.bincount(right + 1, minlength=width + 1)
    covered = np.cumsum(steps[:-1]) > 0
    widest = np.zeros(width, int)  # Of those that begin at each pixel.
    np.maximum.at(widest, left, right - left)
    for notch, least_width in enumerate(_NOTCHED_FROM):
        covered[np.flatnonzero(widest[1:] >= least_width) + 1 + notch] = False
    paint_mask(painter, area, covered[None, :], colour)


def _premultiplied(colour: QColor) -> int:
    red, green, blue = (part * colour.alpha() // 255 for part in (colour.red(), colour.green(), colour.blue()))
    return colour.alpha() << 24 | red << 16 | green << 8 | blue
