"""Tests how well the phrasebook's marks are named. A click on a confusion plays the marks that it counts."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ragastudio.errors import RagaStudioError
from ragastudio.gui import theme
from ragastudio.gui.features.annotating.naming.settings_form import METHODS, preferred_settings
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.painted_list import Index
from ragastudio.gui.widgets.prompts import drop_down
from ragastudio.gui.widgets.table_view import TableGrid
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Melody, Span
from ragastudio.model.marks import named_phrases
from ragastudio.phrases.settings import Folds, NamingMethod
from ragastudio.progress import Progress, part
from ragastudio.wording import counted
from ragastudio.work.performances import Loaded, project_performances

if TYPE_CHECKING:
    from ragastudio.evaluation.naming import Evaluation
    from ragastudio.gui.widgets.report_window import ReportWindow
    from ragastudio.reports.document import Report, Table

_FOLDS = {
    Folds.MARK: "Every other mark",
    Folds.RECORDING: "Each recording in turn",
    Folds.ARTIST: "Each artist in turn",
}
_EXPLANATION = "Some of your named marks are hidden, and the studio tries to name them after the rest."


class Evaluator(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.window: ReportWindow | None = None
        studio.actions.add("evaluate", "Test how well phrases are &named…", self.ask, menu="Analyse", group=60)

    def ask(self) -> QDialog:
        studio, naming = self._studio, preferred_settings(self._studio.preferences)
        scopes = ({False: "This recording"} if studio.session.recording else {}) | {True: "The whole project"}
        scope, folds = drop_down(scopes, True), drop_down(_FOLDS, Folds.MARK)
        method, rate = drop_down(METHODS, naming.method), QSpinBox(suffix="%", maximum=100, value=10)
        same_ending = QCheckBox("Count false alarms only among phrases that end on the same svara")
        same_ending.setChecked(True)

        project = studio.session.project
        counts = Counter(mark.tier for one in project.recordings() for mark in named_phrases(project.marks(one.id)))
        tiers = _TierChooser(counts)

        def start() -> None:
            chosen = NamingMethod(method.currentData())
            settings = naming if chosen is naming.method else replace(naming, method=chosen, reject_above=None)
            options = {"folds": Folds(folds.currentData()), "same_ending": same_ending.isChecked()}
            options |= {"tiers": tiers.chosen(), "false_alarm_rate": rate.value() / 100}
            self.start(scope.currentData(), naming=settings, **options)

        fields = {"": plain_label(_EXPLANATION, muted=True, wrap=True), "Marks of": scope}
        fields |= {"Tiers": tiers} if len(counts) > 1 else {}
        fields |= {"Hide": folds, "Method": method, "False alarms allowed": rate, " ": same_ending}
        return studio.ask_form("Test the naming", fields, start, "Test")

    def start(self, whole_project: bool, **options: Any) -> None:
        """`options` are those of `EvaluationSettings`."""
        session, project = self._studio.session, self._studio.session.project
        ids = [recording.id for recording in project.recordings()] if whole_project else [session.recording_id]

        def work(progress: Progress) -> "tuple[Evaluation, Report, Loaded]":
            from ragastudio.evaluation.naming import EvaluationSettings, evaluate
            from ragastudio.reports.evaluation_report import evaluation_report

            marked = [each for each in ids if named_phrases(project.marks(each))]
            loaded = project_performances(project, marked, part(progress, 0, 0.2))
            recordings = [replace(one, marks=named_phrases(one.marks)) for one in loaded.performances]
            evaluation = evaluate(recordings, settings=EvaluationSettings(**options), progress=part(progress, 0.2, 1))
            report = evaluation_report(evaluation)
            parts = [_numbered(report.tables[0]), *report.parts[1:]]
            return evaluation, replace(report, parts=parts, warnings=[*loaded.problems, *report.warnings]), loaded

        self._studio.jobs.start("Testing the naming", work, lambda done: self._show(*done), whole_project=True)

    def _show(self, evaluation: "Evaluation", report: "Report", loaded: Loaded) -> None:
        from ragastudio.gui.widgets.report_window import ReportWindow
        from ragastudio.reports.evaluation_report import answer_columns, tested_rows

        studio = self._studio
        self.window = window = ReportWindow(studio, report, loaded)
        grid, rows, columns = window.table_view.grid, tested_rows(evaluation), answer_columns(evaluation)

        def play(marks: list[tuple[Melody, Span]]) -> None:
            studio.playback.play_spans([(loaded.recording_id(melody), span) for melody, span in marks])
            studio.say(f"Playing {counted(len(marks), 'mark')}.")

        def play_cell(row: int) -> None:
            column = grid.currentIndex().column() - 1
            if (
                grid.table is report.parts[0]
                and column >= 0
                and (trials := evaluation.cell(rows[row], columns[column]))
            ):
                play([(trial.melody, trial.mark.span) for trial in trials])

        def style(index: int) -> None:
            grid.setItemDelegate(shading if index == 0 else plain)
            grid.setAlternatingRowColors(index != 0)
            grid.setShowGrid(index == 0)
            grid.setSelectionBehavior(
                grid.SelectionBehavior.SelectItems if index == 0 else grid.SelectionBehavior.SelectRows
            )
            for column in range(1, len(rows) + 1 if index == 0 else 0):
                grid.setColumnWidth(column, grid.fontMetrics().horizontalAdvance("0000"))

        plain, shading = QStyledItemDelegate(grid), _Shading(grid)
        grid.row_chosen.connect(play_cell)
        window.sound_chosen.connect(lambda sound: play([sound]))
        window.parts.currentRowChanged.connect(style)
        window.add_button("Stop playing", studio.playback.stop)
        style(0)
        window.show()


class _TierChooser(QListWidget):
    """Each tier with its number of named marks, all ticked at first."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        super().__init__()
        self._items = {tier: QListWidgetItem(f"{tier} ({count})", self) for tier, count in counts.items()}
        for item in self._items.values():
            item.setCheckState(Qt.CheckState.Checked)
        self.setFixedHeight(min(len(counts), 5) * max(self.sizeHintForRow(0), 0) + 2 * self.frameWidth() + 4)

    def chosen(self) -> tuple[str, ...]:
        """As `EvaluationSettings.tiers`."""
        ticked = tuple(tier for tier, item in self._items.items() if item.checkState() == Qt.CheckState.Checked)
        if self._items and not ticked:
            raise RagaStudioError("Tick at least one tier to test.")
        return () if len(ticked) == len(self._items) else ticked


def _numbered(matrix: "Table") -> "Table":
    """With numbers for the phrases' names over the columns, so that many fit on screen."""
    count = len(matrix.rows)
    header = [matrix.header[0], *map(str, range(1, count + 1)), *matrix.header[count + 1 :]]
    rows = [[f"{number}. {row[0]}", *row[1:]] for number, row in enumerate(matrix.rows, 1)]
    return replace(matrix, header=header, rows=rows, note=f"{matrix.note} Click a count to hear those marks.")


class _Shading(QStyledItemDelegate):
    """Right names are green and wrong ones orange, stronger for a greater share of the row. Noughts are blank."""

    def __init__(self, grid: TableGrid) -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if index.column() == 0:
            super().paint(painter, option, index)
            return
        colours, row = theme.colours(), self._grid.row_at(index)
        counts = [cell for cell in self._grid.table.rows[row][1:] if isinstance(cell, int)]
        if count := counts[index.column() - 1]:
            colour = colours.mark if row == index.column() - 1 else colours.cursor
            painter.fillRect(option.rect, theme.tint(colour, 0.15 + 0.45 * count / sum(counts)))
            painter.setPen(colours.text)
            painter.drawText(option.rect, Qt.AlignmentFlag.AlignCenter, str(count))
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(colours.accent)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))


install = Evaluator
