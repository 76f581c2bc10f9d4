"""The map of repeats: the recording's self-similarity, with a line wherever two passages are alike."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QPointF

from ragastudio.discovery.settings import PitchRepeatSettings
from ragastudio.gui import theme
from ragastudio.gui.features.research.motifs.board import OpenMotifs
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Melody, Span
from ragastudio.progress import Progress, part
from ragastudio.wording import clock

_DASH_STEPS = 10
_LEAST_GAIN_CENTS = 3600.0
_SHADES = ((45, 1.0), (60, 0.55), (np.inf, 0.25))  # Up to so many cents apart, and the opacity.
_REACH_PIXELS = 8
_HEARD_S = 2.0
_HELP = "Each line is a passage that comes again; the stronger, the closer. Click one to hear both. The wheel zooms."


class Dashes(NamedTuple):
    """Half-second pieces of the lines: rows of start and end on either axis, and how many cents the two differ."""

    across_s: np.ndarray
    up_s: np.ndarray
    cents: np.ndarray


def open_similarity(studio: Studio, board: OpenMotifs) -> None:
    melody = studio.session.melody
    assert melody is not None
    double_speed = isinstance(board.settings, PitchRepeatSettings) and board.settings.double_speed
    studio.jobs.start(
        "Mapping the repeats",
        lambda progress: _dashes(melody, double_speed, progress),
        lambda dashes: SimilarityWindow(studio, melody, dashes).show(),
        key="mapping-repeats",
    )


class SimilarityWindow(Dialog):
    def __init__(self, studio: Studio, melody: Melody, dashes: Dashes) -> None:
        super().__init__(studio.window, f"Map of repeats: {melody.name}")
        self._studio, self._dashes, self._duration_s = studio, dashes, melody.duration_s
        colours, whole_s = theme.colours(), melody.duration_s
        axes = {side: _ClockAxis(side, pen=colours.strong_line, textPen=colours.muted) for side in ("bottom", "left")}
        self.plot = pg.PlotWidget(background=colours.paper, axisItems=axes, enableMenu=False)
        self.plot.setAccessibleName("Map of repeats")
        self.plot.hideButtons()
        self.plot.setLimits(xMin=0, xMax=whole_s, yMin=0, yMax=whole_s, minXRange=1, minYRange=1)
        self.plot.setRange(xRange=(0, whole_s), yRange=(0, whole_s), padding=0)
        self.plot.plot([0, whole_s], [0, whole_s], pen=colours.line)
        for (least, _), (most, opacity) in pairwise(((-1, 0), *_SHADES)):
            shade = (dashes.cents > least) & (dashes.cents <= most)
            pen = pg.mkPen(theme.tint(colours.contour, opacity))
            x, y = dashes.across_s[shade].ravel(), dashes.up_s[shade].ravel()
            self.plot.addItem(pg.PlotCurveItem(x, y, connect="pairs", pen=pen, antialias=True))
        self._heard = self.plot.plot([], [], pen=pg.mkPen(colours.cursor, width=3))
        self.words = plain_label(_HELP if len(dashes.cents) else "No passage is repeated in this recording.", wrap=True)
        vbox(self.words, Grow(self.plot), on=self)
        self.plot.scene().sigMouseClicked.connect(self._click)
        studio.session.recording_changed.connect(self.close)
        self.resize(660, 660)

    def _click(self, event: MouseClickEvent) -> None:
        view = self.plot.getViewBox()
        if view.sceneBoundingRect().contains(event.scenePos()):
            self._play_at(view.mapSceneToView(event.scenePos()), _REACH_PIXELS * max(view.viewPixelSize()))

    def _play_at(self, point: QPointF, reach_s: float) -> None:
        """A click near a line lands on it. Elsewhere the two moments are played as they are."""
        across_s, up_s = point.x(), point.y()
        middles_s = self._dashes.across_s.mean(axis=1), self._dashes.up_s.mean(axis=1)
        away_s = np.hypot(middles_s[0] - across_s, middles_s[1] - up_s)
        if away_s.min(initial=np.inf) <= max(reach_s, 0.5):
            across_s, up_s = (float(axis[away_s.argmin()]) for axis in middles_s)
        spans = [Span(max(0, at_s - _HEARD_S), min(self._duration_s, at_s + _HEARD_S)) for at_s in (across_s, up_s)]
        self._heard.setData(*map(list, spans))
        self.words.setText(f"Playing {clock(spans[0].start_s)}, then {clock(spans[1].start_s)}.")
        self._studio.playback.show_and_play([(None, span) for span in spans])


class _ClockAxis(pg.AxisItem):
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least_s = (high - low) * 70 / max(size, 1)
        return [(next((step_s for step_s in (1, 2, 5, 10, 30, 60, 120, 300, 600) if step_s >= least_s), 1800), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [clock(value, 0) for value in values]


def _dashes(melody: Melody, double_speed: bool, progress: Progress) -> Dashes:
    from ragastudio.contour.quick_warping import MATCH_CENTS
    from ragastudio.discovery.echoes import find_echoes
    from ragastudio.discovery.outline import STEP_S, outline_of

    outline = outline_of(melody, part(progress, 0, 0.1))
    rows = [np.empty((0, 5))]
    for echo in find_echoes(outline, double_speed, part(progress, 0.1, 1)):
        if (MATCH_CENTS - echo.costs).sum() >= _LEAST_GAIN_CENTS:
            ends = np.arange(0, len(echo.costs), _DASH_STEPS)
            across_s, up_s = outline.times_s[echo.start + ends], outline.times_s[echo.targets[ends]]
            cents = (np.diff(echo.costs.cumsum()[ends]) / _DASH_STEPS + echo.costs.mean()) / 2
            unbroken = np.maximum(np.diff(across_s), np.diff(up_s)) < 6 * _DASH_STEPS * STEP_S
            rows.append(np.column_stack([across_s[:-1], across_s[1:], up_s[:-1], up_s[1:], cents])[unbroken])
    table = np.vstack(rows)
    return Dashes(table[:, :2], table[:, 2:4], table[:, 4])
