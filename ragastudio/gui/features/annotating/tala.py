"""The tala: choosing it, tapping or reading the times of sama, and the beat lines between them."""

from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.plot import GRID_Z
from ragastudio.gui.widgets.text import plain_label
from ragastudio.melody.cycles import cycles, sama_in_file, sama_times
from ragastudio.model import SAMA_TIER, Contour, Piece, Status, TierKind
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.theory.tala import Tala, all_talas, find_tala
from ragastudio.wording import clock, counted
from ragastudio.work.tala import (
    CONTINUE,
    TALA,
    Taps,
    end_tala,
    known_tala,
    place_sama,
    propose_samas,
    replace_proposals,
    set_piece_tala,
    set_tala,
    stored_tala,
    stored_taps,
)

ORDER = 47
_LEAST_PIXELS_A_BEAT = 16
_HINT = "Then play, and tap {} on two or three samas in a row. The cycles go on, and bend to each later tap."
_GOES_ON, _JOB = "tala_goes_on", "continuing-tala"


class TalaKeeper(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.tala: Tala | None = None
        self._cycles_s: np.ndarray | None = None
        self._pieces: list[Piece] = []
        self._key = studio.actions.key
        self._followed: Taps | None = None
        add = partial(studio.actions.add, menu="Melody", group=70, enabled=lambda: self._session.recording)
        add("choose-tala", "Choose the &tala…", self.ask_tala, keys="Ctrl+T")
        add("tap-sama", "Tap sa&ma", self._tap, keys="T")
        goes_on = bool(studio.preferences.get(_GOES_ON, True))
        add("tala-goes-on", "Go on after the last tap", self._set_going_on, checked=goes_on)
        add("continue-tala", "Propose the other samas", self._continue, enabled=lambda: self._heard)
        add("end-tala", "The tala ends here", self._end, keys="Shift+T")
        add("read-sama", "Read sama times…", self._ask_file)
        self._layer = studio.timeline.plot.add_layer(self._draw_beats, GRID_Z + 1)
        self._session.recording_changed.connect(self._read_tala)
        self._session.recording_changed.connect(self._note_taps)
        self._session.edited.connect(self._follow_edit)
        self._session.marks_changed.connect(self._forget_cycles)

    def ask_tala(self) -> QDialog:
        box = QComboBox(editable=True, maxVisibleItems=18, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        session, tradition = self._session, self._studio.timeline.scene.raga.tradition
        box.addItems([tala.name for tala in sorted(all_talas(), key=lambda tala: tala.tradition is not tradition)])
        piece = self._piece_at(self._studio.playback.heard_s())
        tala = self._tala_of(piece)
        box.setEditText(tala.name if tala else "")
        if (field := box.lineEdit()) and (completer := box.completer()):
            field.setPlaceholderText("A name, or beats such as 3+2+2")
            field.selectAll()
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        beats = plain_label(wrap=True)
        beats.setMinimumHeight(2 * beats.fontMetrics().lineSpacing())
        hint = plain_label(_HINT.format(self._key("tap-sama")), muted=True, wrap=True)

        def store() -> None:
            if piece is None:
                set_tala(session.project, session.recording_id, box.currentText())
            else:
                set_piece_tala(session.project, piece, box.currentText())

        fields = {"Tala": box, "": beats, " ": hint}
        dialog = self._studio.ask_form(
            "Tala of this piece" if piece else "Tala", fields, self._studio.actions.guarded(store, takes=0)
        )

        def enter() -> None:
            """While the list of names is open, Enter reaches the box and not the dialog."""
            if dialog.isVisible():
                dialog.accepting.click()

        if field:
            field.returnPressed.connect(enter)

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
        if self._studio.actions["tala-goes-on"].isChecked():
            self._propose()
        before_s = [other_s for other_s in sama_times(self._session.index.on(SAMA_TIER)) if other_s < time_s]
        lasted = f", {time_s - before_s[-1]:.2f} s after the last" if before_s else ""
        advice = (
            ""
            if self._tala_of(self._piece_at(time_s))
            else f" {self._key('choose-tala')} chooses the tala, and shows its beats."
        )
        self._studio.say(f"Sama at {clock(time_s, 2)}{lasted}.{advice}")

    def _follow_edit(self, change: Change) -> None:
        if self._session.recording and change.touches("documents", self._session.recording_id, kind=TALA):
            self._read_tala()
        if not self._session.recording or (taps := self._taps()) == self._followed:
            return
        self._followed = taps
        self._studio.jobs.cancel_key(_JOB)
        # An undone step brings its own proposals back, and another program's edit has made its own.
        if change.rows is not None and self._session.project.redo_title is None and self._has_proposals:
            self._propose()

    @property
    def _heard(self) -> Audio | Contour | None:
        return self._session.audio or (self._session.melody.contour if self._session.melody else None)

    @property
    def _has_proposals(self) -> bool:
        return any(mark.status is Status.PROPOSED for mark in self._session.index.on(SAMA_TIER))

    def _taps(self) -> Taps:
        session = self._session
        marks = [*session.index.on(SAMA_TIER), *session.index.of_kind(TierKind.PIECES)]
        return stored_taps(session.project, session.recording_id, marks)

    def _note_taps(self) -> None:
        self._followed = self._taps() if self._session.recording else None

    def _set_going_on(self, on: bool) -> None:
        self._studio.preferences.set(_GOES_ON, on)
        if on:
            self._propose(joins=False)
        else:
            self._studio.jobs.cancel_key(_JOB)
            with self._session.edit("Remove the proposed samas") as edit:
                replace_proposals(self._session.project, edit, self._session.recording_id, [])

    def _continue(self) -> None:
        if len(self._taps().given_s) < 2:
            raise RagaStudioError(f"Tap {self._key('tap-sama')} on two or three samas in a row first.")
        self._propose(joins=False)

    def _end(self) -> None:
        time_s = round(self._studio.playback.heard_s(), 3)
        end_tala(self._session.project, self._session.recording_id, time_s)
        if self._studio.actions["tala-goes-on"].isChecked():
            self._propose()
        self._studio.say(f"The tala ends at {clock(time_s, 1)}. Two taps after that begin another.")

    def _propose(self, *, joins: bool = True) -> None:
        """In the background. With `joins`, it is undone together with the edit that has just been made."""
        session, heard, taps = self._session, self._heard, self._taps()
        cause = session.last_change if joins else None

        def keep(times_s: list[float]) -> None:
            had_proposals = self._has_proposals
            with session.edit(CONTINUE, joining=cause) as edit:
                replace_proposals(session.project, edit, session.recording_id, times_s)
            if times_s and not (joins and had_proposals):
                self._studio.say(
                    f"{counted(len(times_s), 'sama')} proposed, to {clock(times_s[-1])}. "
                    f"{self._key('tap-sama')} corrects one, and {self._key('end-tala')} ends the tala."
                )

        if heard is not None:
            self._studio.jobs.start(
                "Following the tala", lambda progress: propose_samas(heard, taps, progress), keep, key=_JOB
            )

    def _read_tala(self) -> None:
        recording = self._session.recording
        self.tala = stored_tala(self._session.project, recording.id) if recording else None
        self._layer.update()

    def _forget_cycles(self) -> None:
        self._cycles_s, self._pieces = None, self._session.index.pieces

    def _piece_at(self, time_s: float) -> Piece | None:
        return next((piece for piece in self._pieces if piece.start_s <= time_s < piece.end_s), None)

    def _tala_of(self, piece: Piece | None) -> Tala | None:
        return (piece and known_tala(piece.tala)) or self.tala

    def _draw_beats(self, painter: QPainter) -> None:
        """The timeline draws sama itself. Between them go the beats, with the start of each anga or vibhag stronger."""
        view = self._studio.timeline.view
        if not any(tier.name == SAMA_TIER and not tier.hidden for tier in self._session.tiers):
            return
        if self._cycles_s is None:
            self._cycles_s = cycles(sama_times(self._session.index.on(SAMA_TIER)))
        edges = view.x_of(self._cycles_s)
        shown = (edges[:, 1] - edges[:, 0] >= 2 * _LEAST_PIXELS_A_BEAT) & (edges[:, 1] > 0) & (edges[:, 0] < view.width)
        for middle_s, (left, right) in zip(self._cycles_s[shown].mean(axis=1), edges[shown].tolist(), strict=True):
            tala = self._tala_of(self._piece_at(middle_s))
            if tala is None or right - left < _LEAST_PIXELS_A_BEAT * tala.beats:
                continue
            strong = {0, *accumulate(tala.groups)}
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
