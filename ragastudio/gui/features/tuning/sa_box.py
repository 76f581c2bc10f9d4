"""Choosing Sa: from the suggestions, by typing, or off the contour."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.timeline.gestures import Tool
from ragastudio.gui.widgets.choice_box import ChoiceBox
from ragastudio.gui.widgets.text import plain_label
from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import Span, frame_at
from ragastudio.theory.shruti import describe_tonic, parse_tonic
from ragastudio.work.piece_proposals import piece_tonic
from ragastudio.work.pieces import change_piece, has_melody

ORDER = 11
_INTERVALS = {12: "an octave", 7: "a fifth", 5: "a fourth"}
_PICK_REACH_S, _PICK_REACH_CENTS = 0.15, 100


class SaBox(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._unsure = False
        self._of_pieces: dict[Span, TonicEstimate] = {}
        self.box, self.remark = ChoiceBox("Sa", 13), plain_label(muted=True)
        self.box.setToolTip("Choose Sa, or type it: 138.6, C#3, 1.5 kattai, kali 1. Check it with the drone (D).")
        self.box.setCompleter(None)  # type: ignore[arg-type]
        self.box.typed.connect(studio.actions.guarded(self._take_text))
        self.box.picked.connect(studio.actions.guarded(self._take_choice))
        self.box.left.connect(studio.timeline.setFocus)
        self.remark.setContentsMargins(6, 0, 6, 0)
        self.remark.setFixedWidth(self.remark.fontMetrics().horizontalAdvance("suggested") + 14)
        self.remark.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        studio.window.toolbar.addSeparator()
        for widget in (plain_label("  Sa "), self.box, self.remark):
            studio.window.toolbar.addWidget(widget)
        studio.actions.add(
            "pick-sa", "Pick &Sa off the contour", self._pick, menu="Melody", group=0,
            enabled=lambda: studio.loader.contour,
        )  # fmt: skip
        studio.actions.add(
            "find-melody", "&Find the melody", studio.loader.reload, menu="Melody", group=10,
            enabled=lambda: self._session.recording and not (studio.loader.busy or studio.loader.contour),
        )  # fmt: skip
        studio.loader.state_changed.connect(self._show)
        self._session.recording_changed.connect(self._of_pieces.clear)
        self._session.part_changed.connect(self._estimate_piece)
        self._show()

    def _show(self) -> None:
        recording, piece, tonic_hz = self._session.recording, self._session.piece, self._studio.loader.tonic_hz
        estimate = (piece and self._of_pieces.get(piece.span)) or self._session.tonic_estimate
        choices: list[tuple[str, object]] = []
        if estimate is not None:
            choices.append((f"{describe_tonic(estimate.tonic_hz)}  –  suggested", estimate.tonic_hz))
            choices += [(describe_tonic(hz) + _relation(hz, estimate.tonic_hz), hz) for hz in estimate.alternatives]
        others = {one.tonic_hz: one.numbered(at) for at, one in enumerate(self._session.pieces, 1) if one != piece}
        choices += [(f"{describe_tonic(hz)}  –  as in {name}", hz) for hz, name in others.items() if hz]
        if self._studio.loader.contour is not None:
            choices.append(("Pick it off the contour…", "pick"))
        self.box.setEnabled(recording is not None)
        self.box.offer(choices, describe_tonic(tonic_hz) if tonic_hz else "")
        suggested = tonic_hz is not None and recording is not None and recording.tonic_hz is None
        if piece and piece.tonic_hz:
            self.remark.setText("suggested" if piece.proposed else "")
            return
        remark = "" if not suggested else "so far" if estimate is None else "suggested" if estimate.sure else "unsure"
        was_unsure, self._unsure = self._unsure, suggested and estimate is not None and not estimate.sure
        if self._unsure and not was_unsure:
            key = self._studio.actions.key("drone")
            self._studio.say(f"Sa is uncertain. Press {key} for the drone, and try the alternatives in the Sa box.")
        self.remark.setText(remark)

    def _estimate_piece(self) -> None:
        piece, contour = self._session.piece, self._studio.loader.contour
        if piece and contour and piece.span not in self._of_pieces and has_melody(contour, piece):

            def take(estimate: TonicEstimate) -> None:
                self._of_pieces[piece.span] = estimate
                self._show()

            work = partial(piece_tonic, piece, contour, self._session.audio)
            self._studio.jobs.start("", work, take, key="finding-sa-of-piece")

    def _take_text(self, text: str) -> None:
        self._set(parse_tonic(text) if text.strip() else None)

    def _take_choice(self, choice: object) -> None:
        if isinstance(choice, float):
            self._set(choice)
        else:
            self._pick()

    def _set(self, tonic_hz: float | None) -> None:
        with self._session.edit("Set Sa") as edit:
            if piece := self._session.piece:
                change_piece(edit, replace(piece, tonic_hz=tonic_hz))
            else:
                edit.set_tonic(self._session.recording_id, tonic_hz)

    def _pick(self) -> None:
        timeline = self._studio.timeline

        def release(time_s: float, cents: float) -> None:
            """The sung pitch near the click, which is steadier than the hand."""
            self._session.attend_to(time_s)
            pointed = cents + timeline.scene.sa_cents_at(time_s)
            sung = timeline.scene.pitch.values[frame_at(time_s - _PICK_REACH_S) : frame_at(time_s + _PICK_REACH_S)]
            near = sung[np.abs(sung - pointed) < _PICK_REACH_CENTS]
            timeline.gestures.use_tool(None)
            self._set(2 ** (float(np.median(near) if len(near) else pointed) / 1200))

        hint = "Click where the singer holds middle Sa. Esc cancels."
        timeline.gestures.use_tool(Tool(hint, release=self._studio.actions.guarded(release)))
        timeline.setFocus()


def _relation(hz: float, suggested_hz: float) -> str:
    semitones = round(12 * math.log2(hz / suggested_hz))
    interval = _INTERVALS.get(abs(semitones))
    return f"  –  {interval} {'higher' if semitones > 0 else 'lower'}" if interval else ""


install = SaBox
