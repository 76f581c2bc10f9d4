"""Naming the open recording's raga, and showing where it leans toward an allied one."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QComboBox, QDialog

from ragastudio.errors import RagaStudioError
from ragastudio.gui.analysing import analyse
from ragastudio.gui.features.tuning.raga_page import RagaPages
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import Shade, colours, tint
from ragastudio.gui.timeline.painting import paint_columns
from ragastudio.gui.widgets.report_window import ReportWindow
from ragastudio.gui.widgets.text import menu_text, plain_label
from ragastudio.model import HOP_S, Piece
from ragastudio.model.marks import named_phrases
from ragastudio.progress import Progress, part
from ragastudio.ragas.leaning import Leaning, find_leaning
from ragastudio.ragas.library import build_library, name_raga
from ragastudio.reports.document import Report, Table
from ragastudio.reports.raga_report import leaning_report, naming_report, suggestion_report
from ragastudio.theory.raga import Raga
from ragastudio.wording import counted
from ragastudio.work.melodies import ragas_named
from ragastudio.work.performances import Listed, Loaded, Place, by_raga, listed, place_of
from ragastudio.work.pieces import piece_now, set_raga
from ragastudio.work.raga_naming import suggestions_for

_LEANING, _NAMING = "leaning", "Naming the raga"
_OWN_COLOUR, _ALLIED_COLOUR = 0, Shade.LEANING
_CURVE_HEIGHT, _FULL_LEAN = 24, 0.6
_LEAST_EXPLAINED_WIDTH, _WORDS_WIDTH = 40, 270
_LACKING = "It seems to be in none of the ragas of your other recordings, so the catalogue was asked."


class _Choice(NamedTuple):
    raga: Raga
    tonic_hz: float | None = None  # Only if it needs another Sa.


class RagaNaming(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._scene = studio.timeline.scene
        self.leaning: Leaning | None = None
        self._layer = studio.timeline.plot.add_layer(self._draw_leaning)
        for name, title, run, enabled in (
            ("name-raga", "&Name the raga", self._name, lambda: self._session.melody),
            ("stay-in-raga", "Does it &stay in the raga?…", self._ask_allied, lambda: self._session.melody),
            ("hide-leaning", "&Hide where it leans", self._hide_leaning, lambda: self.leaning),
        ):
            studio.actions.add(name, title, run, menu="Analyse", group=30, enabled=enabled)
        self._session.melody_changed.connect(self._hide_leaning)

    def _library(self) -> dict[str, list[Listed]]:
        """The project's other recordings and pieces, by raga."""
        return by_raga(one for one in listed(self._session.project) if one.raga and one.id != self._here())

    def _here(self) -> Place:
        if self._session.pieces and not self._session.piece:
            raise RagaStudioError("The cursor is between pieces. Click in the piece that is meant.")
        return place_of(self._session.recording_id, self._session.part)

    def _name(self) -> None:
        library = self._library()
        known = [one.id for there in library.values() for one in there] if len(library) > 1 else []
        self._ask(self._here(), self._session.recording_id, self._session.piece, known)

    def _ask(self, here: Place, recording_id: int, piece: Piece | None, known: list[Place]) -> None:
        """From the `known` recordings, or from the catalogue if they lack its raga."""
        script = self._studio.preferences.script

        def work(loaded: Loaded, progress: Progress) -> tuple[Report, list[_Choice], bool]:
            [own], lacking = loaded.among([here]), []
            if known:
                others = [one for one in loaded.performances if one is not own]
                naming = name_raga(own, build_library(others, progress=part(progress, 0, 0.8)))
                if not naming.none_of_these:
                    choices = [_Choice(one.nearest.melody.raga) for one in naming.candidates]
                    return naming_report([naming]), choices, True
                lacking, progress = [_LACKING], part(progress, 0.8, 1)
            suggestions = suggestions_for(own, progress=progress)
            report = suggestion_report([(own, suggestions)], script)
            choices = [_Choice(one.raga, one.tonic_hz if one.moves_sa(own.melody) else None) for one in suggestions]
            return replace(report, findings=[*report.findings, *lacking]), choices, False

        def show(window: ReportWindow, found: tuple[Report, list[_Choice], bool]) -> None:
            def ask_catalogue() -> None:
                window.close()
                self._ask(here, recording_id, piece, [])

            _, choices, from_library = found
            if from_library:
                window.add_button("Ask the catalogue", ask_catalogue)
            self._offer(recording_id, piece, window, choices)

        analyse(self._studio, _NAMING, [here, *known], work, lambda found: found[0], show)

    def _offer(self, recording_id: int, piece: Piece | None, window: ReportWindow, choices: list[_Choice]) -> None:
        """Lists the candidates, with a button that takes the one chosen, and its Sa if that is another."""
        if not choices:
            return
        window.parts.setCurrentRow(1)
        chosen, grid = choices[:1], window.table_view.grid
        by_name = {_raga_in(grid.table, row): choice for row, choice in enumerate(choices)}

        def use() -> None:
            raga, tonic_hz = chosen[0]
            with self._session.edit("Choose the raga") as edit:
                set_raga(
                    edit, recording_id, piece and piece_now(self._session.project, recording_id, piece), raga, tonic_hz
                )
            window.close()

        def choose(row: int) -> None:
            if choice := by_name.get(_raga_in(grid.table, row)):
                raga, tonic_hz = chosen[0] = choice
                button.setText(menu_text(f"Use {raga.name}" + (f", Sa {tonic_hz:.1f} Hz" if tonic_hz else "")))

        if pages := self._studio.installed(RagaPages):
            window.add_button("About it…", lambda: pages.show(chosen[0][0]))
        button = window.add_button("", use)
        choose(0)
        grid.select(0)
        grid.row_chosen.connect(choose)

    def _ask_allied(self) -> QDialog:
        here, melody, library = self._here(), self._session.piece_melody, self._library()
        assert melody is not None
        if len(library) < 2:
            raise RagaStudioError(
                "This needs other recordings in the project: some of this raga, and some of an allied one. "
                "Open them, and choose their ragas."
            )
        keys, own, allied = list(library), QComboBox(), QComboBox()
        for box in (own, allied):
            box.addItems([f"{name} ({counted(len(found), 'recording')})" for name, found in library.items()])

        def unlikeness(label: str) -> tuple[bool, int]:
            raga = ragas_named(library[label][0].raga, library[label][0].tradition)[0]
            return raga.name != melody.raga.name, len(set(melody.raga.semitones) ^ set(raga.semitones))

        for box, key in zip((own, allied), sorted(keys, key=unlikeness), strict=False):
            box.setCurrentIndex(keys.index(key))

        def run() -> None:
            sides = ([one.id for one in library[keys[box.currentIndex()]]] for box in (own, allied))
            self._find_leaning(here, *sides)

        about = plain_label("Shows where this recording is more like your examples of an allied raga.", wrap=True)
        fields = {"": about, "Its own raga": own, "The allied raga": allied}
        return self._studio.ask_form("Staying in the raga", fields, run, "Show")

    def _find_leaning(self, here: Place, own: list[Place], allied: list[Place]) -> None:
        recording_id = self._session.recording_id
        if own == allied:
            self._studio.warn("Choose two different ragas.")
            return

        def work(loaded: Loaded, progress: Progress) -> Leaning:
            [performance] = loaded.among([here])
            marks = named_phrases(performance.marks)
            return find_leaning(performance, loaded.among(own), loaded.among(allied), marks=marks, progress=progress)

        def show(window: ReportWindow, leaning: Leaning) -> None:
            if self._session.recording and self._session.recording.id == recording_id:
                self.leaning = leaning
                self._scene.highlight(_LEANING, [lean.span for lean in leaning.leans], _ALLIED_COLOUR)

        report_of = partial(leaning_report, script=self._studio.preferences.script)
        analyse(self._studio, "Following the raga", [here, *own, *allied], work, report_of, show)

    def _hide_leaning(self) -> None:
        self.leaning = None
        self._scene.highlight(_LEANING, [])

    def _draw_leaning(self, painter: QPainter) -> None:
        """Along the foot of the plot: up toward the allied raga, down toward the own. Each stretch says why."""
        leaning, view, theme = self.leaning, self._scene.view, colours()
        if leaning is None:
            return
        middle = view.height - _CURVE_HEIGHT - 2
        frames = (view.time_at(np.arange(view.width, dtype=float)) / HOP_S).astype(int)
        rise = _CURVE_HEIGHT * np.clip(leaning.curve.take(frames, mode="clip") / _FULL_LEAN, -1, 1)
        area = QRectF(0, 0, view.width, view.height)
        for series, side in (
            (_ALLIED_COLOUR, np.where(rise > 0, rise, np.nan)),
            (_OWN_COLOUR, np.where(rise < 0, rise, np.nan)),
        ):
            paint_columns(
                painter, area, middle - np.maximum(side, 0), middle - np.minimum(side, 0), theme.series[series]
            )
        free_from = 0.0
        for lean in leaning.leans:
            left, right = (min(max(view.x_of(time_s), 0), view.width) for time_s in lean.span)
            if left < right:
                painter.fillRect(QRectF(left, 0, right - left, view.height), tint(theme.series[_ALLIED_COLOUR], 0.1))
            if right - left > _LEAST_EXPLAINED_WIDTH and left >= free_from:
                words = f"Toward {leaning.allied}: {leaning.reason(lean)}"
                room = QRectF(min(left + 4, view.width - _WORDS_WIDTH), 16, _WORDS_WIDTH, 90)
                room = painter.boundingRect(room, Qt.TextFlag.TextWordWrap, words)
                painter.fillRect(room.adjusted(-3, 0, 3, 0), tint(theme.paper, 0.85))
                painter.setPen(QColor(theme.text))
                painter.drawText(room.adjusted(0, 0, 1, 0), Qt.TextFlag.TextWordWrap, words)
                free_from = room.right()
        for series, name, y in (
            (_ALLIED_COLOUR, f"▲ {leaning.allied}", middle - 3),
            (_OWN_COLOUR, f"▼ {leaning.own}", middle + 15),
        ):
            label = QRectF(painter.fontMetrics().boundingRect(name)).translated(4, y).adjusted(-4, 0, 5, 0)
            painter.fillRect(label, tint(theme.paper, 0.85))
            painter.setPen(QColor(theme.series[series]))
            painter.drawText(4, y, name)


def _raga_in(table: Table, row: int) -> str:
    return table.text(row, table.header.index("raga")) if "raga" in table.header else ""


install = RagaNaming
