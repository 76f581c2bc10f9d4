"""Draws the Viterbi path of the selected mark through its phrase's HMM, while marks are named by HMMs."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ragastudio.gui.features.annotating.naming.settings_form import preferred_settings
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import Shade, colours, tint
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import example_at, fault_of
from ragastudio.phrases.settings import NamingMethod
from ragastudio.progress import Progress
from ragastudio.work.naming import MOST_EXAMPLES
from ragastudio.work.phrasebook import Placed, evenly_chosen, instances_at

if TYPE_CHECKING:
    from ragastudio.phrases.hmm import StateVisit

_LEGEND = "Numbered bars: the steps of this phrase's hidden Markov model, each at its pitch"
_DECODING = "naming-states"


class StatePath(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.visits: list[StateVisit] = []
        self._start_s = 0.0
        self._shown_for: object = None
        self._layer = studio.timeline.plot.add_layer(self._draw)
        for signal in (self._session.selection_changed, self._session.melody_changed, studio.preferences.changed):
            signal.connect(self._update)

    def _update(self) -> None:
        mark, melody, project = self._session.current_mark, self._session.melody, self._session.project
        settings = preferred_settings(self._studio.preferences)
        wanted = (mark, self._session.melody_key, settings) if settings.method is NamingMethod.HMM else None
        if wanted == self._shown_for:
            return
        self._shown_for = wanted
        self._studio.jobs.cancel_key(_DECODING)
        self._show([])
        if not (wanted and mark and melody and phrase_marks([mark])) or fault_of(melody, mark):
            return
        self._start_s, ready = max(mark.start_s, 0), {self._session.recording_id: melody}

        def work(progress: Progress) -> "list[StateVisit]":
            from ragastudio.phrases.hmm import PhraseHmm

            placed = evenly_chosen([Placed(*each) for each in project.instances(mark.label)], MOST_EXAMPLES)
            examples = [each.example for each in instances_at(project, placed, ready, progress)]
            return PhraseHmm(examples, settings.hmm).path(example_at(melody, mark)) if examples else []

        self._studio.jobs.start("", work, self._show, key=_DECODING)

    def _show(self, visits: "list[StateVisit]") -> None:
        self.visits = visits
        self._layer.update()

    def _draw(self, painter: QPainter) -> None:
        view, colour = self._studio.timeline.view, colours().series[Shade.STATES]
        if (
            self.visits
            and view.x_of(self._start_s + self.visits[-1].end_s) > 0
            and view.x_of(self._start_s) < view.width
        ):
            width = painter.fontMetrics().horizontalAdvance(_LEGEND)
            painter.setPen(QColor(colours().muted))
            painter.drawText(QPointF(max(4, min(view.x_of(self._start_s) + 8, view.width - width - 4)), 52), _LEGEND)
        for number, visit in enumerate(self.visits, 1):
            left, right = (view.x_of(self._start_s + time_s) for time_s in (visit.start_s, visit.end_s))
            if right < 0 or left > view.width:
                continue
            y = view.y_of(visit.cents)
            if number % 2:
                painter.fillRect(QRectF(left, 0, right - left, view.height), tint(colour, 0.07))
            painter.setPen(QPen(QColor(colour), 3, c=Qt.PenCapStyle.FlatCap))
            painter.drawLine(QLineF(max(left, 0), y, min(right, view.width), y))
            if right - left > painter.fontMetrics().horizontalAdvance(str(number)):
                painter.drawText(QPointF(left + 1, 34), str(number))
