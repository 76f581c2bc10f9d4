"""The tala: choosing it, tapping or reading the times of sama, and the beat lines between them."""

from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.plot import GRID_Z
from ragastudio.gui.widgets.text import plain_label
from ragastudio.melody.cycles import cycles, sama_in_file, sama_times
from ragastudio.model import SAMA_TIER
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.theory.tala import Tala, all_talas, find_tala
from ragastudio.wording import clock, counted
from ragastudio.work.tala import TALA, place_sama, set_tala, stored_tala

ORDER = 47
_LEAST_PIXELS_A_BEAT = 16
_HINT = "Then play, and tap T on each sama. A tap close to an earlier one moves it."


class TalaKeeper(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.tala: Tala | None = None
        self._cycles_s: np.ndarray | None = None
        add = partial(studio.actions.add, menu="Melody", group=70, enabled=lambda: self._session.recording)
        add("choose-tala", "Choose the &tala…", self.ask_tala, keys="Ctrl+T")
        add("tap-sama", "Tap sa&ma", self._tap, keys="T")
        add("read-sama", "Read sama times…", self._ask_file)
        self._layer = studio.timeline.plot.add_layer(self._draw_beats, GRID_Z + 1)
        self._session.recording_changed.connect(self._read_tala)
        self._session.edited.connect(self._follow_edit)
        self._session.marks_changed.connect(self._forget_cycles)

    def ask_tala(self) -> QDialog:
        box = QComboBox(editable=True, maxVisibleItems=18, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        session, tradition = self._session, self._studio.timeline.scene.raga.tradition
        box.addItems([tala.name for tala in sorted(all_talas(), key=lambda tala: tala.tradition is not tradition)])
        box.setEditText(self.tala.name if self.tala else "")
        if (field := box.lineEdit()) and (completer := box.completer()):
            field.setPlaceholderText("A name, or beats such as 3+2+2")
            field.selectAll()
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        beats = plain_label(wrap=True)
        beats.setMinimumHeight(2 * beats.fontMetrics().lineSpacing())
        fields = {"Tala": box, "": beats, " ": plain_label(_HINT, muted=True, wrap=True)}
        store = self._studio.actions.guarded(lambda: set_tala(session.project, session.recording_id, box.currentText()))
        dialog = self._studio.ask_form("Tala", fields, store)

        def describe(text: str) -> None:
            try:
                words, known = _described(find_tala(text)) if text.strip() else "No tala: only sama is shown.", True
            except RagaStudioError as error:
                words, known = str(error), False
            beats.setText(words)
            dialog.accepting.setEnabled(known)

        box.editTextChanged.connect(describe)
        describe(box.currentText())
        return dialog

    def read_sama(self, path: Path) -> None:
        def work(progress: Progress) -> list[float]:
            from ragastudio.formats import read_marks

            return sama_in_file(read_marks(path), str(path))

        def take(times_s: list[float]) -> None:
            inside_s = [time_s for time_s in times_s if 0 <= time_s <= self._session.duration_s]
            if not inside_s:
                raise RagaStudioError(f"{path}: none of its times lies within this recording.")
            place_sama(self._session.project, self._session.recording_id, "Read sama times", inside_s)
            outside = f" {len(times_s) - len(inside_s)} more lay outside the recording." * (inside_s != times_s)
            self._studio.say(f"Read {counted(len(inside_s), 'time')} of sama.{outside}")

        self._studio.jobs.start(f"Reading {path.name}", work, take)

    def _ask_file(self) -> None:
        for path in self._studio.ask_open_paths("Read sama times"):
            self.read_sama(path)

    def _tap(self) -> None:
        """A musician taps with the beat and not after it, so no reaction time is taken off."""
        time_s = round(self._studio.playback.heard_s(), 3)
        place_sama(self._session.project, self._session.recording_id, "Tap sama", [time_s])
        before_s = [other_s for other_s in sama_times(self._session.marks) if other_s < time_s]
        lasted = f", {time_s - before_s[-1]:.2f} s after the last" if before_s else ""
        advice = "" if self.tala else " Ctrl+T chooses the tala, and shows its beats."
        self._studio.say(f"Sama at {clock(time_s, 2)}{lasted}.{advice}")

    def _follow_edit(self, change: Change) -> None:
        if self._session.recording and change.touches("documents", self._session.recording_id, kind=TALA):
            self._read_tala()

    def _read_tala(self) -> None:
        recording = self._session.recording
        self.tala = stored_tala(self._session.project, recording.id) if recording else None
        self._layer.update()

    def _forget_cycles(self) -> None:
        self._cycles_s = None

    def _draw_beats(self, painter: QPainter) -> None:
        """The timeline draws sama itself. Between them go the beats, with the start of each anga or vibhag stronger."""
        view, tala = self._studio.timeline.view, self.tala
        if tala is None or not any(tier.name == SAMA_TIER and not tier.hidden for tier in self._session.tiers):
            return
        if self._cycles_s is None:
            self._cycles_s = cycles(sama_times(self._session.marks))
        edges, strong = view.x_of(self._cycles_s), {0, *accumulate(tala.groups)}
        roomy = edges[:, 1] - edges[:, 0] >= _LEAST_PIXELS_A_BEAT * tala.beats
        for left, right in edges[roomy & (edges[:, 1] > 0) & (edges[:, 0] < view.width)].tolist():
            for beat in range(tala.beats):
                if not -20 < (x := round(left + (right - left) * beat / tala.beats)) < view.width:
                    continue
                if beat:
                    painter.setPen(QPen(tint(colours().strong_line, 0.6 if beat in strong else 0.22), 1))
                    painter.drawLine(QLineF(x, 0, x, view.height))
                painter.setPen(QColor(colours().text if beat in strong else colours().muted))
                painter.drawText(QPointF(x + 3, view.height - 4), str(beat + 1))


def _described(tala: Tala) -> str:
    groups = f", as {' + '.join(map(str, tala.groups))}" if len(tala.groups) > 1 else ""
    return f"{tala.name}: {counted(tala.beats, 'beat')}{groups}."


install = TalaKeeper
