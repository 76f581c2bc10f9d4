"""A window on one report: its findings, each figure and table, and saving it all."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QPushButton, QStackedWidget

from ragastudio.files import safe_file_name
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.figure_view import FigureView
from ragastudio.gui.widgets.headings import with_headings
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.table_view import TableView
from ragastudio.gui.widgets.text import plain_label
from ragastudio.provenance import Provenance
from ragastudio.reports.document import Plot, Report
from ragastudio.reports.page import write_folder, write_page
from ragastudio.work.performances import Loaded
from ragastudio.work.provenance import of_performances

_MOST_WARNINGS, _SAVING = 3, "Saving the report"


class ReportWindow(Dialog):
    """`buttons` takes further buttons, at the left."""

    sound_chosen = Signal(object)

    def __init__(self, studio: Studio, report: Report, loaded: Loaded) -> None:
        super().__init__(studio.window, report.title)
        self._studio, self._audio_of, self.report = studio, loaded.audio_of, report
        self._about = report.provenance | of_performances(loaded.performances) | Provenance(warnings=loaded.problems)
        self.parts = QListWidget()
        self.parts.setAccessibleName("Figures and tables")
        self.parts.setFixedWidth(190)
        self.parts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.parts.addItems([part.title for part in report.parts])
        self.figure_view, self.table_view = FigureView(studio, self._about), TableView(studio, self._about)
        self._note = plain_label(muted=True, wrap=True)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.figure_view)
        self._stack.addWidget(self.table_view)
        self.buttons = hbox()
        self._lay_out()
        self.parts.currentRowChanged.connect(self._show_part)
        self.table_view.grid.row_chosen.connect(self._choose_row)
        self.parts.setCurrentRow(0)
        studio.session.project_changed.connect(self.close)
        self.resize(960, 600)

    def add_button(self, text: str, run: Callable[[], object]) -> QPushButton:
        button = self._studio.actions.push_button(text, run)
        self.buttons.insertWidget(0, button)
        return button

    def _lay_out(self) -> None:
        warnings = [f"⚠ {warning}" for warning in self.report.warnings]
        if len(warnings) > _MOST_WARNINGS + 1:
            warnings[_MOST_WARNINGS:] = [f"⚠ The web page has {len(warnings) - _MOST_WARNINGS} more warnings."]
        self.words = plain_label("\n".join([*self.report.findings, *warnings]), wrap=True)
        self.words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.close_button = self.add_button("Close", self.close)
        self.add_button("Save all figures and tables…", self._save_folder)
        self.page_button = self.add_button("Save as a web page…", self._save_page)
        self.buttons.insertStretch(0)
        shown = vbox(self._note, Grow(self._stack))
        vbox(self.words, Grow(hbox(self.parts, Grow(shown))), self.buttons, on=self)

    def _show_part(self, index: int) -> None:
        part = self.report.parts[index]
        if isinstance(part, Plot):
            self._stack.setCurrentWidget(self.figure_view)
            self.figure_view.show_figure(part.draw, part.title)
            self._note.setText(part.note)
        else:
            self._stack.setCurrentWidget(self.table_view)
            self.table_view.show_table(part)
            note = with_headings(part.note, part.header)
            self._note.setText(f"{note} Click a row to hear it.".strip() if any(part.sounds) else note)
        self._note.setVisible(bool(self._note.text()))

    def _choose_row(self, row: int) -> None:
        sounds = self.table_view.grid.table.sounds
        if sounds and sounds[row]:
            self.sound_chosen.emit(sounds[row])

    def _save_page(self) -> None:
        report, audio_of = self.report, self._audio_of
        if path := self._studio.ask_save_path("Save as a web page", safe_file_name(report.title), "Web page (*.html)"):
            self._studio.save(
                _SAVING,
                path,
                lambda progress: write_page(report, path, audio_of=audio_of, progress=progress),
                self._about,
            )

    def _save_folder(self) -> None:
        report = self.report
        if parent := self._studio.ask_folder("Choose where to put the new folder"):
            name = safe_file_name(report.title)
            folder, copies = parent / name, 1
            while folder.exists():
                copies += 1
                folder = parent / f"{name} {copies}"
            self._studio.save(
                _SAVING, folder, lambda progress: write_folder(report, folder, progress=progress), self._about
            )
