"""Paints the tiles in view, asks for those that are missing, and forgets those long unseen."""

import math
from collections import OrderedDict
from functools import lru_cache
from itertools import product

import numpy as np
from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ragastudio.audio.decode import Audio
from ragastudio.gui.features.listening.spectrogram import tiles
from ragastudio.gui.features.listening.spectrogram.tiles import COLUMNS, ROWS, STEPS_PER_DB, Tile
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours
from ragastudio.gui.timeline.plot import GRID_Z
from ragastudio.model import Part

MOST_TILES = 160
_JOB = _PREFERENCE = "spectrogram"
_SHOWN_DB = 50
# The loudest sound stops short of the full colour, so that the contour stands out on its own fundamental.
_STRONGEST = 0.8
_STAND_IN_LEVELS = (1, -1, 2, -2, *range(3, 15))


class Backdrop(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._view, self._scene = studio.timeline.view, studio.timeline.scene
        self.images: OrderedDict[Tile, QImage] = OrderedDict()
        self._coloured: dict[Tile, QImage] = {}
        self._table: list[int] = []
        self._audio: Audio | None = None
        self._computing: Tile | None = None
        self._loudest = 0
        self._layer = studio.timeline.plot.add_layer(self._draw, GRID_Z - 5)
        self._layer.setVisible(studio.preferences.get(_PREFERENCE) is True)
        studio.actions.add(
            "spectrogram", "Spectro&gram", self._show, menu="View", group=30, keys="G",
            checked=self._layer.isVisible(), enabled=lambda: studio.session.audio,
        )  # fmt: skip
        self._soon = studio.timer(self, 0, self._ask_for_next)
        self._view.changed.connect(self._soon.start)
        studio.session.audio_changed.connect(self._follow_audio)

    @property
    def missing(self) -> list[Tile]:
        """The tiles in view that have yet to be computed, and after them their neighbours, ready for scrolling."""
        if self._audio is None or not self._layer.isVisible():
            return []
        shown = self._shown()
        beside = [tile._replace(number=tile.number + step) for tile in shown for step in (1, -1)]
        inside = (tile for tile in shown + beside if 0 <= tile.span.start_s < self._view.duration_s)
        return [tile for tile in dict.fromkeys(inside) if tile not in self.images]

    def _shown(self) -> list[Tile]:
        return tiles.tiles_for(self._view.span, self._view.width)

    def _show(self, on: bool) -> None:
        self._studio.preferences.set(_PREFERENCE, on)
        self._layer.setVisible(on)
        self._soon.start()

    def _follow_audio(self) -> None:
        if self._audio is not self._studio.session.audio:
            self._studio.jobs.cancel_key(_JOB)
            self._audio, self._loudest = self._studio.session.audio, 0
            self.images.clear()
            self._coloured = {}
            self._layer.update()
        self._soon.start()

    def _ask_for_next(self) -> None:
        jobs, audio, missing = self._studio.jobs, self._audio, self.missing
        if jobs.is_running(_JOB) and self._computing in missing:
            return
        jobs.cancel_key(_JOB)
        if audio is not None and missing:
            self._computing = tile = missing[0]
            jobs.start(
                "", lambda progress: tiles.compute(audio, tile, progress), lambda done: self._keep(tile, done), key=_JOB
            )

    def _keep(self, tile: Tile, steps: np.ndarray) -> None:
        self._loudest = max(self._loudest, int(np.quantile(steps.max(axis=0), 0.9)))
        self.images[tile] = QImage(steps.data, COLUMNS, ROWS, QImage.Format.Format_Indexed8).copy()
        while len(self.images) > MOST_TILES:
            self.images.popitem(last=False)
        self._layer.update()
        self._ask_for_next()

    def _draw(self, painter: QPainter) -> None:
        table = _colour_table(colours().paper, colours().muted, self._loudest)
        if table is not self._table:
            self._table, self._coloured = table, {}
        coloured = {}
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for (x, width, part), place in product(self._scene.parts_in_view(), self._shown() if self.images else ()):
            clip = self._area(place, part).toAlignedRect() & QRect(x, 0, width, self._view.height)
            if clip.isEmpty():
                continue
            painter.save()
            painter.setClipRect(clip)
            for tile in self._at_hand(place):
                self.images.move_to_end(tile)
                # Qt scales full colour several times quicker than indexed, so the tiles in view are kept both ways.
                coloured[tile] = self._coloured.get(tile) or self._in_colour(tile, table)
                painter.drawImage(self._area(tile, part), coloured[tile])
            painter.restore()
        self._coloured = coloured

    def _in_colour(self, tile: Tile, table: list[int]) -> QImage:
        self.images[tile].setColorTable(table)
        return self.images[tile].convertToFormat(QImage.Format.Format_RGB32)

    def _at_hand(self, place: Tile) -> list[Tile]:
        """The tile itself, or until it is ready whatever another zoom has left of the same stretch."""
        for level in (place.level + step for step in (0, *_STAND_IN_LEVELS)):
            if level >= 0 and (found := [tile for tile in place.at_level(level) if tile in self.images]):
                return found
        return []

    def _area(self, tile: Tile, part: Part) -> QRectF:
        view, bottom_cents = self._view, 1200 * math.log2(tiles.LOWEST_HZ / part.tonic_hz)
        left, right = (round(view.x_of(time_s)) for time_s in tile.span)
        top, bottom = view.y_of(bottom_cents + ROWS * tiles.ROW_CENTS), view.y_of(bottom_cents)
        return QRectF(left, top, right - left, bottom - top)


@lru_cache(maxsize=2)
def _colour_table(paper: str, ink: str, loudest: int) -> list[int]:
    shown = STEPS_PER_DB * _SHOWN_DB
    strength = _STRONGEST * np.clip((np.arange(256) - max(0, loudest - shown)) / shown, 0, 1) ** 2
    blank, full = (np.array(QColor(name).getRgb()) for name in (paper, ink))
    return [QColor(*channels).rgba() for channels in (blank + strength[:, None] * (full - blank)).astype(int).tolist()]
