"""Shows a figure of `reports`, drawn off the window's thread, and saves it as PNG, SVG or PDF."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ragastudio.files import safe_file_name
from ragastudio.gui import theme
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, Grow, hbox, vbox
from ragastudio.provenance import Provenance
from ragastudio.reports.figure import figure_bytes, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FILTERS = "Picture (*.png);;Drawing (*.svg);;PDF (*.pdf)"
_SCREEN_DPI, _LEAST_WIDTH_IN, _MOST_STRETCH = 100, 6.0, 1.5
_SETTLE_MS = 150


class FigureView(QWidget):
    def __init__(self, studio: Studio, about: Provenance | None = None) -> None:
        super().__init__()
        self._about = about
        self._studio, self._key = studio, f"figure-{id(self)}"
        self._draw: Callable[[], Figure] | None = None
        self._title = ""
        self.canvas = _Canvas()
        self.save_button = studio.actions.push_button("Save the figure…", self._save)
        self.save_button.setEnabled(False)
        self._redraw_soon = studio.timer(self, _SETTLE_MS, self._redraw)
        self.buttons = hbox(Grow(), self.save_button)
        vbox(Grow(self.canvas), self.buttons, on=self, margins=FLUSH)
        jobs, key = studio.jobs, self._key
        self.destroyed.connect(lambda: jobs.cancel_key(key))

    def show_figure(self, draw: Callable[[], Figure], title: str) -> None:
        """`draw` makes a new figure each time. It is called on another thread, so it may hold values only."""
        self._draw, self._title, self.canvas.image = draw, title, None
        self.canvas.setAccessibleName(title)
        self.canvas.update()
        self.save_button.setEnabled(True)
        self._redraw()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.PaletteChange) and self._draw:
            self._redraw_soon.start(_SETTLE_MS if self.canvas.image else 0)
        return super().event(event)

    def _redraw(self) -> None:
        draw, size, ratio, colours = self._draw, self.canvas.size(), self.devicePixelRatioF(), theme.colours()
        if draw is not None and self.isVisible():
            self._studio.jobs.start(
                "", lambda _: _render(draw(), size, ratio, colours), self.canvas.take, key=self._key, whole_project=True
            )

    def _save(self) -> None:
        studio, draw = self._studio, self._draw
        if draw and (path := studio.ask_save_path("Save the figure", safe_file_name(self._title), FIGURE_FILTERS)):
            studio.save("Saving the figure", path, lambda _: save_figure(draw(), path), self._about)


class _Canvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.setMinimumSize(280, 180)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def take(self, image: QImage) -> None:
        self.image = image
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colours().paper))
            if self.image is None:
                painter.setPen(QColor(theme.colours().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing…")
                return
            size = self.image.deviceIndependentSize()
            corner = QPointF((self.width() - size.width()) // 2, (self.height() - size.height()) // 2)
            painter.drawImage(corner, self.image)


def _render(figure: Figure, size: QSize, ratio: float, colours: theme.Colours) -> QImage:
    """Fills the space, but is scaled down rather than cramped, and is not stretched far out of shape."""
    width_in, height_in = figure.get_size_inches()
    dpi = min(_SCREEN_DPI, size.width() / min(width_in, _LEAST_WIDTH_IN), size.height() / (0.8 * height_in))
    tallest = _MOST_STRETCH * height_in / width_in * size.width()
    figure.set_size_inches(size.width() / dpi, min(size.height(), tallest) / dpi)
    image = QImage.fromData(figure_bytes(figure, ".png", dpi=dpi * ratio))
    image.convertTo(QImage.Format.Format_RGBX8888)
    # In a heat map light and dark are the data, so it keeps its white paper.
    if colours is theme.DARK and not any(axes.images for axes in figure.axes):
        _darken(np.frombuffer(image.bits(), np.uint8).reshape(-1, 4)[:, :3], QColor(colours.paper))
    image.setDevicePixelRatio(ratio)
    return image


def _darken(pixels: np.ndarray, paper: QColor) -> None:
    """Turns lightness over and keeps hue, so white becomes the dark paper and each colour keeps its name."""
    red, green, blue = channels = pixels.T.astype(np.int32)
    turned = channels + 255 - np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
    floor = np.array([[paper.red()], [paper.green()], [paper.blue()]])
    pixels[:] = (floor + turned * (240 - floor) // 255).T
