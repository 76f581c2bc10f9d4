"""The phrase, drawn large enough for the back of a room, with a dot that moves as it plays."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from ragastudio.gui.features.teaching.classroom.lesson import LessonState
from ragastudio.gui.theme import Colours, colours, tint
from ragastudio.gui.widgets.shape import cents_range, curve_path, grid_semitones
from ragastudio.model import frame_at
from ragastudio.theory.svara import Script

if TYPE_CHECKING:
    from ragastudio.teaching.overlay import Curve

_CENTRED = Qt.AlignmentFlag.AlignCenter
_STUDENT = 1


class Stage(QWidget):
    """What stands still is painted once into a picture, so a frame costs only the dot and the student's line."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The phrase")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(420, 260)
        self.board: LessonState | None = None
        self.live: Curve | None = None
        self.dot: tuple[int, float, bool] | None = None  # The track, the time in it, and whether it is heard.
        self._hint, self._script = "", Script.LATIN
        self._picture = QPixmap()
        self._picture_of: tuple[object, ...] = ()
        self._cents, self._length_s = (0.0, 1.0), 1.0

    def show_board(self, board: LessonState | None, hint: str, script: Script) -> None:
        self.board, self._hint, self._script, self._picture_of = board, hint, script, ()
        if board is not None:
            low, high = cents_range([track.curve.cents for track in board.tracks], 0.5)
            self._cents = (low - 0.08 * (high - low), high + 0.12 * (high - low))
            self._length_s = max(_end_s(track.curve) for track in board.tracks)
            self.setAccessibleDescription(" ".join(svara.label for svara in board.model.svaras))
        self.update()

    def show_motion(self, dot: tuple[int, float, bool] | None, live: "Curve | None") -> None:
        self.dot, self.live = dot, live
        if live is not None and _end_s(live) > self._length_s:
            self._length_s = 1.25 * _end_s(live)
        self.update()

    @property
    def _unit(self) -> float:
        """The height of small text. Every size follows from it, so the picture grows with the window."""
        return max(12.0, min(self.height() / 36, self.width() / 60))

    @property
    def _area(self) -> QRectF:
        unit = self._unit
        return QRectF(self.rect()).adjusted(3.6 * unit, 2.6 * unit, -1.5 * unit, -2 * unit)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, ratio = colours(), self.devicePixelRatioF()
        if self._picture_of != (state := (self.size(), ratio, theme, self._length_s)):
            self._picture, self._picture_of = QPixmap(self.size() * ratio), state
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(theme.paper))
            with QPainter(self._picture) as painter:
                self._paint_still(painter, theme)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.board is not None and self.live is not None:
                self._paint_live(painter, self.live, theme.series[_STUDENT])
            if self.board is not None and self.dot is not None and self.dot[0] < len(self.board.tracks):
                track = self.board.tracks[self.dot[0]]
                self._paint_dot(painter, track.curve, frame_at(self.dot[1]), theme.series[track.colour], self.dot[2])

    def _x(self, time_s: np.ndarray | float) -> np.ndarray:
        return self._area.left() + np.asarray(time_s) * self._area.width() / self._length_s

    def _y(self, cents: np.ndarray | float) -> np.ndarray:
        low, high = self._cents
        return self._area.bottom() - (np.asarray(cents) - low) * self._area.height() / (high - low)

    def _write(self, painter: QPainter, size: float, colour: str, *, bold: bool = False) -> None:
        font = QFont(self.font())
        font.setPixelSize(round(size * self._unit))
        font.setBold(bold)
        painter.setFont(font)
        painter.setPen(QColor(colour))

    def _paint_still(self, painter: QPainter, theme: Colours) -> None:
        board = self.board
        if board is None:
            self._write(painter, 1.1, theme.muted)
            painter.drawText(self._area, _CENTRED | Qt.TextFlag.TextWordWrap, self._hint)
            return
        self._paint_grid(painter, board, theme)
        self._paint_legend(painter, board, theme)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setClipRect(self._area.adjusted(-self._unit, 0, self._unit, 0))
        for track in board.tracks:
            alone = len(board.tracks) == 1
            width = self._unit * (0.2 if track.colour else 0.34 if alone else 0.42)
            painter.setPen(_pen(tint(theme.series[track.colour], 1 if track.colour or alone else 0.65), width))
            painter.drawPath(curve_path(self._x(track.curve.times_s), self._y(track.curve.cents)))
        painter.setClipping(False)
        self._paint_svaras(painter, board, theme)

    def _paint_grid(self, painter: QPainter, board: LessonState, theme: Colours) -> None:
        area, unit, raga = self._area, self._unit, board.model.melody.raga
        others = {
            step: each.melody.raga
            for each in board.tracks[1:]
            for step in each.melody.raga.semitones
            if each.melody.raga.name
        }
        own = grid_semitones(raga, *self._cents)
        named_y = np.inf
        for step in range(int(np.ceil(self._cents[0] / 100)), int(self._cents[1] // 100) + 1):
            if step not in own and step % 12 not in others:
                continue
            y, strong = float(self._y(100 * step)), step % 12 in (0, 7)
            style = Qt.PenStyle.SolidLine if step in own else Qt.PenStyle.DashLine
            painter.setPen(QPen(QColor(theme.strong_line if strong else theme.line), 1.5, style))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            if named_y - y > unit:
                self._write(painter, 1.05, theme.text if strong else theme.muted, bold=strong)
                name = (raga if step in own else others[step % 12]).svara_name(step, self._script)
                painter.drawText(QRectF(0, y - unit, area.left(), 2 * unit), _CENTRED, name)
                named_y = y
        self._write(painter, 0.8, theme.muted)
        for second in range(0, int(self._length_s) + 1, 1 + int(self._length_s // 12)):
            painter.drawText(
                QRectF(float(self._x(second)) - 2 * unit, area.bottom(), 4 * unit, 2 * unit), _CENTRED, f"{second} s"
            )

    def _paint_legend(self, painter: QPainter, board: LessonState, theme: Colours) -> None:
        if len(board.tracks) == 1:
            return
        x, unit = self._area.left(), self._unit
        for done, track in enumerate(board.tracks):
            painter.fillRect(QRectF(x, 1.15 * unit, 1.2 * unit, 0.3 * unit), QColor(theme.series[track.colour]))
            self._write(painter, 0.85, theme.text)
            room = (self._area.right() - x) / (len(board.tracks) - done) - 2.5 * unit
            name = track.curve.name + (" (time warped)" if track.curve.as_sung else "")
            name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, int(room))
            painter.drawText(QPointF(x + 1.5 * unit, 1.6 * unit), name)
            x += painter.fontMetrics().horizontalAdvance(name) + 2.5 * unit

    def _paint_svaras(self, painter: QPainter, board: LessonState, theme: Colours) -> None:
        """Each name, with its syllable and the student's error beyond it. Short of room, the longer svaras win."""
        verdicts = board.assessment.verdicts if board.assessment and board.assessment.alike else ()
        faults = {verdict.svara: verdict.cents_text for verdict in verdicts if not verdict.in_tune}
        taken: list[QRectF] = []
        for svara in sorted(board.model.svaras, key=lambda svara: -svara.duration_s):
            wide = svara.duration_s * self._area.width() / self._length_s > 2.2 * self._unit
            self._write(painter, 1.5 if wide else 1.05, theme.text, bold=True)
            spot = self._beside_curve(board, sum(svara.span) / 2, painter.fontMetrics().horizontalAdvance(svara.label))
            if spot is None:
                continue
            anchor = self._place(painter, svara.label, *spot, taken)
            if svara.text:
                self._write(painter, 1.05, theme.muted)
                anchor = self._place(painter, svara.text, anchor, spot[1], taken)
            if svara in faults:
                self._write(painter, 1.0, theme.series[_STUDENT], bold=True)
                self._place(painter, faults[svara], anchor, spot[1], taken)

    def _beside_curve(self, board: LessonState, time_s: float, width: float) -> tuple[QPointF, int] | None:
        """A point just clear of the model's curve, and the way outward: up (-1), or down (1) under a dip."""
        curve, reach_s = board.tracks[0].curve, max(0.01, width / 2 * self._length_s / self._area.width())
        near = np.flatnonzero((abs(curve.times_s - time_s) <= reach_s) & np.isfinite(curve.cents))
        if not len(near):
            return None
        heights = self._y(curve.cents[near])
        centre = heights[len(heights) // 2]
        way = 1 if centre - heights.min() > heights.max() - centre + self._unit else -1
        y = centre + way * (min((way * (heights - centre)).max(), 2 * self._unit) + 0.5 * self._unit)
        return QPointF(float(self._x(time_s)), float(y)), way

    def _place(self, painter: QPainter, text: str, anchor: QPointF, way: int, taken: list[QRectF]) -> QPointF:
        """Writes outward from `anchor`, unless other text is there, and returns the point beyond it."""
        metrics = painter.fontMetrics()
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 2, 1.1 * metrics.ascent())
        box.moveCenter(anchor + QPointF(0, way * box.height() / 2))
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, tint(colours().paper, 0.6))
            painter.drawText(box, _CENTRED | Qt.TextFlag.TextDontClip, text)
        return anchor + QPointF(0, way * (box.height() + 1))

    def _paint_live(self, painter: QPainter, curve: "Curve", colour: str) -> None:
        """As separate lines, which Qt draws far sooner than one wide path."""
        step = 1 + len(curve.cents) // 600
        x, y = self._x(curve.times_s[::step]), self._y(np.clip(curve.cents[::step], *self._cents))
        joined = np.flatnonzero(np.isfinite(y[1:] + y[:-1]))
        painter.setPen(_pen(QColor(colour), 0.22 * self._unit))
        painter.drawLines([QLineF(x[at], y[at], x[at + 1], y[at + 1]) for at in joined])
        if len(curve.cents) and np.isfinite(curve.cents[-1]):
            self._paint_dot(painter, curve, len(curve.cents) - 1, colour, True)

    def _paint_dot(self, painter: QPainter, curve: "Curve", frame: int, colour: str, heard: bool) -> None:
        """In a breath it waits, small, at the height where the voice last was."""
        frame = min(frame, len(curve.cents) - 1)
        sung = np.flatnonzero(np.isfinite(curve.cents[: frame + 1]))
        if len(sung):
            radius = self._unit * (0.62 if frame - sung[-1] < 5 else 0.3)
            place = QPointF(
                float(self._x(curve.times_s[frame])), float(self._y(np.clip(curve.cents[sung[-1]], *self._cents)))
            )
            painter.setPen(QPen(QColor(colours().text if heard else colours().series[_STUDENT]), 0.16 * self._unit))
            painter.setBrush(QColor(colour if heard else colours().paper))
            painter.drawEllipse(place, radius, radius)


def _pen(colour: QColor, width: float) -> QPen:
    return QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def _end_s(curve: "Curve") -> float:
    return float(curve.times_s[np.isfinite(curve.cents)].max(initial=0.1))
