"""Drawing the contour with the mouse. Each stroke is one correction."""

import numpy as np
from PySide6.QtGui import QPainter

from ragastudio.gui.features.tuning.pitch_editing.corrections import MENU, Corrections
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import Shade, colours
from ragastudio.gui.timeline.gestures import Tool
from ragastudio.gui.widgets.shape import stroke
from ragastudio.model import HOP_S, frame_at


class Pencil(WindowFeature):
    def __init__(self, studio: Studio, corrections: Corrections) -> None:
        super().__init__(studio)
        self._corrections = corrections
        self._first_frame, self._cents = 0, np.empty(0)
        self._last_frame, self._last_cents = 0, 0.0
        self._layer = studio.timeline.plot.add_layer(self._draw)
        self._action = studio.actions.add(
            "draw-pitch", "Draw the &pitch", self._take_up, menu=MENU, group=21, keys="P", checked=False, context=True,
            enabled=lambda: studio.loader.contour,
        )  # fmt: skip
        self._tool = Tool(
            "Drag along the melody to draw its pitch. P or Esc puts the pencil down.",
            press=self._begin,
            move=self._extend,
            release=studio.actions.guarded(self._finish),
            on_end=self._put_down,
        )

    def _take_up(self, on: bool) -> None:
        self._studio.timeline.gestures.use_tool(self._tool if on else None)

    def _put_down(self) -> None:
        self._action.setChecked(False)
        self._cents = np.empty(0)
        self._layer.update()

    def _begin(self, time_s: float, cents: float) -> None:
        self._first_frame = self._last_frame = frame_at(time_s)
        self._last_cents, self._cents = cents, np.array([cents])

    def _extend(self, time_s: float, cents: float) -> None:
        """Going back over the stroke redraws that part of it."""
        view, frame = self._studio.timeline.view, frame_at(time_s)
        cents = min(max(cents, view.low_cents), view.high_cents)
        before, after = max(0, self._first_frame - frame), max(0, frame + 1 - self._first_frame - len(self._cents))
        self._first_frame, self._cents = self._first_frame - before, np.pad(self._cents, (before, after))
        count = abs(frame - self._last_frame) + 1
        frames = np.linspace(frame, self._last_frame, count).round().astype(int)
        self._cents[frames - self._first_frame] = np.linspace(cents, self._last_cents, count)
        self._last_frame, self._last_cents = frame, cents
        self._layer.update()

    def _finish(self, time_s: float, cents: float) -> None:
        self._extend(time_s, cents)
        hz, self._cents = self._hz(), np.empty(0)
        if len(hz) > 1:
            self._corrections.apply("Draw the pitch", self._first_frame, hz)

    def _hz(self) -> np.ndarray:
        times_s = (self._first_frame + np.arange(len(self._cents))) * HOP_S
        return 2 ** ((self._cents + self._studio.timeline.scene.sa_cents_at(times_s)) / 1200)

    def _draw(self, painter: QPainter) -> None:
        if len(self._cents):
            stroke(
                painter, self._corrections.path_of(self._first_frame, self._hz()), colours().series[Shade.CORRECTIONS]
            )
