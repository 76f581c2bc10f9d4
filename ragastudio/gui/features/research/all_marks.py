"""One table of every recording's marks, to filter, hear and export."""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog, fill_choices, narrow_drop_down
from ragastudio.gui.widgets.table_view import TableView
from ragastudio.gui.widgets.text import ElidedLabel
from ragastudio.provenance import Provenance
from ragastudio.reports.document import Table
from ragastudio.wording import counted
from ragastudio.work.mark_listing import MARK_COLUMNS, MarkRow, filter_marks, list_marks, listing_provenance

_CHOSEN_BY = ("recording", "raga", "artist", "tier", "author")
_LISTING = "listing-marks"


class AllMarksWindow(Dialog):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, "All marks")
        self._studio = studio
        self._every: list[MarkRow] = []
        self._problems: list[str] = []
        self.rows: list[MarkRow] = []
        self.search = QLineEdit(placeholderText="Words in any column", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter the marks")
        self.choices = {column: narrow_drop_down(column.title(), 12) for column in _CHOSEN_BY}
        self._about = Provenance("Table of all marks")
        self.view, self.count = TableView(studio, self._about), ElidedLabel(muted=True)
        self.count.setText("Listing the marks…")
        self.view.buttons.insertWidget(0, self.count, 100)
        self.view.buttons.addWidget(studio.actions.push_button("Close", self.close))
        vbox(hbox(Grow(self.search), *self.choices.values()), Grow(self.view), on=self)
        self._soon = studio.timer(self, 500, self._read)
        self.search.textChanged.connect(self._filter)
        for box in self.choices.values():
            box.activated.connect(self._filter)
        self.view.grid.row_chosen.connect(studio.actions.guarded(self._play))
        studio.session.edited.connect(self._read_soon)
        studio.session.project_changed.connect(self.close)
        self.finished.connect(lambda: studio.jobs.cancel_key(_LISTING))
        self.resize(1260, 600)
        self._read()

    def _read_soon(self) -> None:
        self._soon.start()

    def _read(self) -> None:
        work = partial(list_marks, self._studio.session.project)
        self._studio.jobs.start("Listing the marks", work, self._show, key=_LISTING, whole_project=True)

    def _show(self, listed: tuple[list[MarkRow], list[str]]) -> None:
        self._every, self._problems = listed
        for column, box in self.choices.items():
            values = sorted({row.cells[column] for row in self._every} - {None}, key=str.casefold)
            fill_choices(box, {"": f"Every {column}"} | {value: value for value in values}, box.currentData())
        self._filter()

    def _filter(self) -> None:
        equal = {column: box.currentData() for column, box in self.choices.items() if box.currentData()}
        self.rows, grid = filter_marks(self._every, self.search.text(), equal), self.view.grid
        self._about.settings, self._about.warnings = {"search": self.search.text(), **equal}, self._problems
        self._about.recordings = listing_provenance(self.rows).recordings
        grid.show_table(Table("All marks", MARK_COLUMNS, [list(row.cells.values()) for row in self.rows]))
        for place, column in enumerate(MARK_COLUMNS):
            grid.setColumnHidden(place, bool(self.rows) and all(row.cells[column] is None for row in self.rows))
            grid.setColumnWidth(place, min(grid.columnWidth(place), self.width() // 6))
        some = f"{len(self.rows):,} of " if len(self.rows) < len(self._every) else ""
        told = f"{some}{counted(len(self._every), 'mark')}. Click a row to hear it."
        self.count.setText("\n".join([told, *self._problems]))

    def _play(self, place: int) -> None:
        recording_id, mark, *_ = self.rows[place]
        self._studio.feature(Opening).show_recording(recording_id)
        self._studio.session.select_marks([mark])
        self._studio.timeline.view.reveal(mark.span)
        if mark.duration_s:
            self._studio.playback.play_span(mark.span)


class AllMarks(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.window: AllMarksWindow | None = None
        studio.actions.add("all-marks", "Table of a&ll marks…", self.show, menu="Analyse", group=70)

    def show(self) -> None:
        if self.window is None:
            self.window = AllMarksWindow(self._studio)
            self.window.finished.connect(lambda: setattr(self, "window", None))
        self.window.show()
        self.window.raise_()


install = AllMarks
