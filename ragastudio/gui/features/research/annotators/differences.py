"""Two annotators side by side: how far they agree, and each place where they differ, to hear and to settle."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QDoubleSpinBox

from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.agreement import POINT_REACH_S, TOLERANCE_S
from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.features.research.annotators.strip import DifferenceStrip
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog, drop_down, fill_choices, narrow_drop_down
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.table_view import TableView
from ragastudio.gui.widgets.text import menu_text, plain_label
from ragastudio.model import Span, TierKind
from ragastudio.progress import Progress
from ragastudio.provenance import Provenance
from ragastudio.reports.document import Table
from ragastudio.wording import counted
from ragastudio.work import annotators
from ragastudio.work.annotators import Difference

_ALONE = "This needs two people's marks. Take in the other's with File ▸ Import ▸ Merge another person's work."
_MEASURING, _NAME_LETTERS = "measuring-agreement", 18


class DifferencesWindow(Dialog):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, "Compare annotators")
        self._studio, self._session = studio, studio.session
        self.differences: list[Difference] = []
        self.people = [narrow_drop_down(name, _NAME_LETTERS) for name in ("First annotator", "Second annotator")]
        self.kind = drop_down({str(kind): str(kind) for kind in TierKind if kind is not TierKind.NOTES}, None)
        self.kind.setAccessibleName("The marks to measure")
        self.tolerance = QDoubleSpinBox(suffix=" s", maximum=10, singleStep=0.05, value=TOLERANCE_S)
        self.tolerance.setAccessibleName("Edges this near agree")
        self.summary = plain_label(wrap=True)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._about = Provenance("Compare annotators")
        self.view = TableView(studio, self._about)
        self.strip, self.count = DifferenceStrip(self._session), plain_label(muted=True)
        self.play_buttons, self.keep_buttons, self.keep_all_buttons = (
            [studio.actions.push_button("", partial(run, side)) for side in (0, 1)]
            for run in (self._play, self._keep, self._keep_all)
        )
        self._lay_out()
        self._soon = studio.timer(self, 60, self._refill)
        for box in (*self.people, self.kind):
            box.activated.connect(self._refill)
        self.tolerance.valueChanged.connect(self._refill_soon)
        self.view.grid.selectionModel().currentRowChanged.connect(self._show_current)
        self.view.grid.row_chosen.connect(lambda: self._play(0, 1))
        self._session.edited.connect(self._refill_soon)
        self._session.project_changed.connect(self.close)
        self.finished.connect(lambda: studio.jobs.cancel_key(_MEASURING))
        self.addActions([studio.actions[name] for name in ("undo", "redo") if name in studio.actions.entries])
        self.resize(980, 620)
        self.view.grid.setFocus()
        self._refill()

    @property
    def names(self) -> list[str]:
        return [box.currentData() or "" for box in self.people]

    @property
    def current(self) -> Difference | None:
        index = self.view.grid.currentIndex()
        return self.differences[self.view.grid.row_at(index)] if index.isValid() else None

    def _lay_out(self) -> None:
        first, second = self.people
        choices = hbox(first, plain_label("and"), second, Grow(), plain_label("Measure"), self.kind)
        choices.addWidget(plain_label("Edges agree within"))
        choices.addWidget(self.tolerance)
        self.view.buttons.insertWidget(0, self.count)
        self.view.grid.setMinimumHeight(120)
        closing = self._studio.actions.push_button("Close", self.close)
        buttons = hbox(*self.play_buttons, 12, *self.keep_buttons, 12, *self.keep_all_buttons, Grow(), closing)
        vbox(choices, self.summary, Grow(self.view), self.strip, buttons, on=self)

    def _refill_soon(self) -> None:
        self._soon.start()

    def _refill(self) -> None:
        """The row in hand keeps its place, so that settling one moves on to the next."""
        project, grid = self._session.project, self.view.grid
        known, row = list(annotators.list_annotators(project)), grid.currentIndex().row()
        first = self.names[0] if self.names[0] in known else next(iter(known), "")
        fill_choices(self.people[0], {name: name for name in known}, first)
        fill_choices(self.people[1], {name: name for name in known if name != first}, self.names[1])
        second, kind = self.names[1], self.kind.currentData()
        self.differences = annotators.find_differences(project, first, second, self.tolerance.value())
        self._about.settings = {"annotators": [first, second], "kind": kind, "tolerance_s": self.tolerance.value()}
        self._about.findings = ()
        header, rows = annotators.difference_table(self.differences, first or "first", second or "second")
        # With each name three times over, the second person's times would be out of sight.
        headings = [name.partition(" by ")[0] if name.startswith(("start", "end")) else name for name in header]
        grid.show_table(Table("Differences", header, rows), [name[0].upper() + name[1:] for name in headings])
        if row >= 0 and rows:
            grid.selectRow(min(row, len(rows) - 1))
        self.count.setText(f"{counted(len(rows), 'difference')} to settle")
        self._show_current()
        self._measure(first, second)

    def _measure(self, first: str, second: str) -> None:
        project, kind, tolerance_s = self._session.project, TierKind(self.kind.currentData()), self.tolerance.value()

        def work(progress: Progress) -> str:
            try:
                return str(annotators.project_agreement(project, first, second, kind, tolerance_s, progress))
            except RagaStudioError as error:
                return str(error) if second else _ALONE

        self._studio.jobs.start("Measuring agreement", work, self._show_agreement, key=_MEASURING, whole_project=True)

    def _show_agreement(self, said: str) -> None:
        self.summary.setText(said)
        self._about.findings = said.splitlines()

    def _show_current(self, moved_to: QModelIndex | None = None) -> None:
        difference = self.current
        self.strip.show_difference(difference)
        for side, name in enumerate(self.names):
            short = menu_text(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 100) or "…")
            mark = difference and difference.marks.get(name)
            configured(self.play_buttons[side], text=f"Play {short}", enabled=bool(mark))
            configured(self.keep_buttons[side], text=f"Keep {short}", enabled=bool(difference))
            configured(self.keep_all_buttons[side], text=f"All as {short}", enabled=bool(self.differences))
        if difference and moved_to is not None and self.isActiveWindow():
            self._go_to(difference)

    def _go_to(self, difference: Difference) -> None:
        self._studio.feature(Opening).show_recording(difference.recording_id)
        self._session.select_marks(filter(None, difference.marks.values()), spanning=True)
        self._studio.timeline.view.reveal(difference.span)

    def _play(self, *sides: int) -> None:
        if difference := self.current:
            self._go_to(difference)
            marks = [mark for side in sides if (mark := difference.marks[self.names[side]])]
            spans = [mark.span if mark.duration_s else Span(mark.start_s, mark.end_s + POINT_REACH_S) for mark in marks]
            self._studio.playback.play_spans([(difference.recording_id, span) for span in dict.fromkeys(spans)])

    def _keep(self, side: int) -> None:
        self._choose([self.current] if self.current else [], side)

    def _keep_all(self, side: int) -> None:
        self._choose(self.differences, side)

    def _choose(self, differences: list[Difference], side: int) -> None:
        annotators.choose_version(self._session.project, differences, name := self.names[side])
        self._soon.stop()
        self._refill()
        places, undo = counted(len(differences), "place"), self._studio.actions.key("undo")
        self._studio.say(f"Kept the version of {name} in {places}. {undo} takes that back.")
