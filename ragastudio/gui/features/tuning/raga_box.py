"""Choosing the raga, which names the grid's lines. Ragas that fit the melody are offered first."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter

from ragastudio.errors import UnknownNameError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.choice_box import ChoiceBox
from ragastudio.gui.widgets.text import plain_label, plain_tooltip
from ragastudio.progress import Progress
from ragastudio.ragas.scale_fit import best_fitting
from ragastudio.theory.catalogue import all_ragas, find_ragas
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Tradition
from ragastudio.work.pieces import change_piece, set_raga

ORDER = 12
_SUGGESTIONS = 5
_WITH_TRADITION = re.compile(r"(.*?)\s*\((carnatic|hindustani)\)(\s+–.*)?\s*", re.IGNORECASE)


class RagaBox(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._choices: list[tuple[str, object]] = []
        self.suggested: list[Raga] = []
        self._suggested_for = ""
        self.box = ChoiceBox("Raga", 22)
        self.box.field.setPlaceholderText("Type or choose a raga")
        if completer := self.box.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.box.typed.connect(studio.actions.guarded(self._take_text))
        self.box.picked.connect(studio.actions.guarded(self._set))
        self.box.entered.connect(studio.actions.guarded(self._list_ragas))
        self.box.left.connect(studio.timeline.setFocus)
        for widget in (plain_label(" Raga "), self.box):
            studio.window.toolbar.addWidget(widget)
        studio.actions.keys_changed.connect(self._show)
        studio.actions.add(
            "choose-raga", "Choose the &raga", partial(studio.window.focus_in_toolbar, self.box), menu="Melody",
            group=0, keys="Ctrl+R", enabled=lambda: self._session.recording,
        )  # fmt: skip
        studio.loader.state_changed.connect(self._show)
        self._session.recording_changed.connect(self._withdraw_near)
        self._session.part_changed.connect(self._follow_melody)
        self._show()

    def _show(self) -> None:
        raga = self._studio.timeline.scene.raga
        self.box.setEnabled(self._session.recording is not None)
        self.box.offer(self._choices, _title(raga) if raga.name and self._session.recording else "")
        unknown = self._studio.actions.hint("The raga ({choose-raga})")
        movement = f"Ascent: {raga.ascent}\nDescent: {raga.descent}" if raga.ascent else unknown
        self.box.setToolTip(plain_tooltip(movement))

    def _list_ragas(self) -> None:
        self._choices = [(f"{_title(raga)}  –  fits the melody", raga) for raga in self.suggested]
        self._choices += [(f"No raga, {tradition.title()} names", all_svaras(tradition)) for tradition in Tradition]
        self._choices += [(_title(raga), raga) for raga in all_ragas() if raga not in self.suggested]
        if (completer := self.box.completer()) and (popup := completer.popup()):
            widest = max((text for text, _ in self._choices), key=len)
            popup.setMinimumWidth(popup.fontMetrics().horizontalAdvance(widest) + 40)
        self._show()

    def _follow_melody(self) -> None:
        whole, part, recording = self._session.melody, self._session.part, self._session.recording
        if (key := f"{self._session.melody_key} {part and part.span}") == self._suggested_for:
            return
        self.suggested, self._suggested_for = [], key
        if whole is None or part is None or recording is None:
            return
        melody = whole.cut(part)
        if recording.raga and recording.tradition is None and melody.raga.ascent and not whole.parts:
            self._explain_tradition(recording.raga, melody.raga)

        def work(progress: Progress) -> list[Raga]:
            from ragastudio.ragas.naming import suggest_ragas

            return [suggestion.raga for suggestion in suggest_ragas(melody, top=_SUGGESTIONS, progress=progress)]

        def take(ragas: list[Raga]) -> None:
            self.suggested = ragas

        self._studio.jobs.start("", work, take, key="suggesting-ragas")

    def _take_text(self, text: str) -> None:
        if not text.strip():
            self._set(all_svaras(self._studio.timeline.scene.raga.tradition))
            return
        match = _WITH_TRADITION.fullmatch(text)
        try:
            ragas = find_ragas(match[1], Tradition(match[2].lower())) if match else find_ragas(text)
        except UnknownNameError as error:
            self._offer_near(error, f" ({match[2]})" if match else "")
            return
        self._withdraw_near()
        piece = self._session.piece
        if len(ragas) == 1:
            self._set(ragas[0])
        elif melody := self._studio.loader.melody_so_far():
            self._set(raga := best_fitting(melody.at(*piece.span) if piece else melody, ragas))
            self._explain_tradition(text, raga)
        else:
            with self._session.edit("Set the raga") as edit:
                if piece:
                    change_piece(edit, replace(piece, raga=ragas[0].name, tradition=None))
                else:
                    edit.set_raga_name(self._session.recording_id, ragas[0].name, None)

    def _offer_near(self, error: UnknownNameError, tradition: str) -> None:
        guarded = self._studio.actions.guarded
        self._studio.warn(f"{error.fault} Did you mean one of these?", owner=self)
        self._studio.window.notice.offer(
            [(name, guarded(partial(self._take_text, name + tradition), takes=0)) for name in error.nearest]
        )

    def _withdraw_near(self) -> None:
        self._studio.window.notice.withdraw(self)

    def _explain_tradition(self, name: str, chosen: Raga) -> None:
        if len(find_ragas(name)) > 1:
            self._studio.say(
                f"{chosen.name} is a raga of both traditions. The melody fits the {chosen.tradition.title()} one."
            )

    def _set(self, raga: Raga) -> None:
        self._withdraw_near()
        with self._session.edit("Set the raga") as edit:
            set_raga(edit, self._session.recording_id, self._session.piece, raga)


def _title(raga: Raga) -> str:
    return f"{raga.name} ({raga.tradition.title()})"


install = RagaBox
