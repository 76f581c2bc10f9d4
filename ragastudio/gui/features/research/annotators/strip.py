"""One difference, drawn: the melody, over a bar for each annotator's version."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ragastudio.gui.session import Session
from ragastudio.gui.theme import colours, tint
from ragastudio.model import HOP_S, Melody, Span, frame_at
from ragastudio.work.annotators import Difference

_MARGIN_S, _LEAST_CENTS, _MOST_POINTS = 0.6, 400, 2000


class DifferenceStrip(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._difference: Difference | None = None
        self.setAccessibleName("The two versions under the melody")
        self.setFixedHeight(9 * self.fontMetrics().height())
        session.melody_changed.connect(self.update)

    def show_difference(self, difference: Difference | None) -> None:
        self._difference = difference
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        difference, session = self._difference, self._session
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if difference is None:
                painter.setPen(QColor(colours().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Choose a row to see and hear it.")
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            shown = Span(difference.span.start_s - _MARGIN_S, difference.span.end_s + _MARGIN_S)
            row = self.fontMetrics().height() + 6
            for place, (name, mark) in enumerate(difference.marks.items()):
                bar = QRectF(0, self.height() - (2 - place) * row, self.width(), row - 2)
                if mark:
                    left, right = np.interp(mark.span, shown, (0, self.width())).tolist()
                    painter.fillRect(
                        QRectF(left, bar.top(), right - left, bar.height()), tint(colours().series[place], 0.3)
                    )
                    painter.setPen(QPen(QColor(colours().series[place]), 1.5))
                    painter.drawLines([QLineF(x, 0, x, bar.bottom()) for x in (left, right)])
                    bar.setLeft(left)
                painter.setPen(QColor(colours().text if mark else colours().muted))
                words = f" {name}: {(mark.label or 'no name') if mark else 'no mark here'}"
                painter.drawText(bar, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, words)
            if session.melody and session.recording_id == difference.recording_id:
                self._draw_melody(painter, session.melody, shown, self.height() - 2 * row)

    def _draw_melody(self, painter: QPainter, melody: Melody, shown: Span, height: int) -> None:
        frames = np.arange(frame_at(max(0, shown.start_s)), min(frame_at(shown.end_s), len(melody.cents)))
        frames = frames[:: 1 + len(frames) // _MOST_POINTS]
        if np.isnan(cents := melody.cents[frames]).all():
            return
        low, high = np.nanmin(cents), np.nanmax(cents)
        ys = height / 2 - (cents - (low + high) / 2) / max(high - low, _LEAST_CENTS) * (height - 12)
        xs = np.interp(frames * HOP_S, shown, (0, self.width()))
        steps = np.column_stack([xs[:-1], ys[:-1], xs[1:], ys[1:]])
        painter.setPen(QPen(QColor(colours().text), 1.5))
        painter.drawLines([QLineF(*step) for step in steps[~np.isnan(steps).any(axis=1)].tolist()])
