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
    width = max(1, int(area.width()))
    x = (spans_s - shown.start_s) * (width / shown.duration_s)
    x = x[(x[:, 1] >= 0) & (x[:, 0] < width)].clip(0, width - 1).astype(int)
    steps = np.bincount(x[:, 0], minlength=width + 1) - np.bincount(x[:, 1] + 1, minlength=width + 1)
    covered = np.cumsum(steps[:-1]) > 0
    for notch, least_width in enumerate(_NOTCHED_FROM):
        covered[x[(x[:, 0] > 0) & (x[:, 1] - x[:, 0] >= least_width), 0] + notch] = False
    paint_mask(painter, area, covered[None, :], colour)


def _premultiplied(colour: QColor) -> int:
    red, green, blue = (part * colour.alpha() // 255 for part in (colour.red(), colour.green(), colour.blue()))
    return colour.alpha() << 24 | red << 16 | green << 8 | blue
