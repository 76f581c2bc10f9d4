"""Writes the open recording's marks, melody or Sa for other programs, and says beforehand what cannot be carried."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QListWidget, QListWidgetItem, QPlainTextEdit, QWidget

from ragastudio.files import safe_file_name
from ragastudio.formats import write_pitch, write_tonic
from ragastudio.formats.export import Format, foresee_losses, formats_for
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.layouts import FormRow
from ragastudio.gui.widgets.prompts import FormDialog, fill_choices
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Mark, Status
from ragastudio.progress import Progress
from ragastudio.project.locating import sound_path
from ragastudio.provenance import exporting
from ragastudio.wording import counted
from ragastudio.work.exchange import export_marks

_FORESEEING, _LOSS_LINES = "foreseeing-losses", 7
_OTHER_STATUSES = {Status.PROPOSED: "Suggestions not yet reviewed", Status.REJECTED: "Rejected suggestions"}


class ExportDialog(FormDialog):
    """Chooses the format and, if there are marks, which of them: at first, those that a person made or accepted."""

    chosen = Signal(object, list, list)
    changed = Signal()

    def __init__(self, parent: QWidget, content: str, marks: Sequence[Mark], format_name: str) -> None:
        super().__init__(parent, f"Export {content}")
        self._formats, self._marks = formats_for(content), marks
        self.setMinimumWidth(520)
        titles = {format.name: f"{format.title} ({Path('_' + format.suffix).suffix})" for format in self._formats}
        self.format = fill_choices(QComboBox(maxVisibleItems=len(titles)), titles, format_name)
        self.export_button = self.lay_out([("&Format", self.format), *(self._mark_rows() if marks else ())], "Export…")
        self.foretold: list[str] = []
        if marks:
            self.format.currentIndexChanged.connect(self._recount)
            self._recount()

    def _mark_rows(self) -> Iterator[FormRow]:
        self._tier_names = list(dict.fromkeys(mark.tier for mark in self._marks))
        self.tiers, self.count = QListWidget(), plain_label()
        for tier in self._tier_names:
            QListWidgetItem(tier, self.tiers).setCheckState(Qt.CheckState.Checked)
        self.tiers.setFixedHeight(self.tiers.sizeHintForRow(0) * min(8, self.tiers.count()) + 8)
        self.tiers.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tiers.itemChanged.connect(self._recount)
        yield "&Tiers", self.tiers
        counts = Counter(mark.status for mark in self._marks)
        self.statuses: dict[Status, QCheckBox] = {}
        for status in filter(counts.get, _OTHER_STATUSES):
            box = QCheckBox(f"{_OTHER_STATUSES[status]} ({counts[status]:,})")
            box.toggled.connect(self._recount)
            yield "" if self.statuses else "Include", box
            self.statuses[status] = box
        yield "", self.count
        self.losses = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.losses.setFixedHeight(_LOSS_LINES * self.fontMetrics().lineSpacing() + 12)
        self.losses.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        yield "Note", self.losses

    def choice(self) -> tuple[Format, list[Mark]]:
        format = self._formats[self.format.currentIndex()]
        if not self._marks:
            return format, []
        ticked = (self.tiers.item(row).checkState() == Qt.CheckState.Checked for row in range(self.tiers.count()))
        tiers = {tier for tier, wanted in zip(self._tier_names, ticked, strict=True) if wanted}
        return format, [mark for mark in self._included() if mark.tier in tiers]

    def foretell(self, losses: list[str]) -> None:
        self.foretold = losses
        whole = "This format carries all that these marks have." * self.export_button.isEnabled()
        self.losses.setPlainText("\n".join(f"• {loss}" for loss in losses) or whole)

    def _included(self) -> list[Mark]:
        unwanted = {status for status, box in self.statuses.items() if not box.isChecked()}
        return [mark for mark in self._marks if mark.status not in unwanted]

    def _recount(self) -> None:
        included, count = Counter(mark.tier for mark in self._included()), len(self.choice()[1])
        every = Counter(mark.tier for mark in self._marks)
        with QSignalBlocker(self.tiers):
            for row, tier in enumerate(self._tier_names):
                of_all = f" of {every[tier]:,}" if every[tier] > included[tier] else ""
                self.tiers.item(row).setText(f"{tier}  ({included[tier]:,}{of_all})")
        none = "No mark here is yours yet. Include the suggestions to export them."
        self.count.setText(f"{counted(count, 'mark')} will be written." if included else none)
        self.export_button.setEnabled(count > 0)
        self.changed.emit()

    def accept(self) -> None:
        format, marks = self.choice()
        super().accept()
        self.chosen.emit(format, marks, self.foretold)


class Exporter(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.dialog: ExportDialog | None = None
        add = partial(studio.actions.add, menu="File/&Export", group=30)
        ask_marks, ask_pitch = partial(self._ask, "marks"), partial(self._ask, "pitch")
        add("export-marks", "Export &marks…", ask_marks, keys="Ctrl+E", enabled=lambda: self._session.marks)
        add("export-pitch", "Export &pitch…", ask_pitch, enabled=lambda: studio.loader.contour)
        add("export-tonic", "Export &Sa…", self._export_tonic, enabled=lambda: self._session.melody)
        for signal in (self._session.recording_changed, studio.closing):
            signal.connect(self._close_dialog)

    def _export(self, path: Path, format: Format, marks: Sequence[Mark], foretold: Sequence[str]) -> None:
        """Writes these marks, or with none the melody. What was `foretold` is not said again."""
        project, contour = self._session.project, self._studio.loader.contour
        recording = project.recording(self._session.recording_id)

        def work(progress: Progress) -> list[str]:
            if marks or contour is None:
                return export_marks(project, recording, path, marks, format.name)
            return write_pitch(path, contour, format=format.name, recording=sound_path(project, recording))

        def done(losses: list[str]) -> None:
            written = f"Exported {counted(len(marks), 'mark') if marks else 'the pitch'} to {path.name}."
            if losses := [loss for loss in losses if loss not in foretold]:
                self._studio.warn(" ".join([written, *losses]))
            else:
                self._studio.say(written)

        tiers = list(dict.fromkeys(mark.tier for mark in marks))
        about = self._studio.provenance(f"Export {'marks' if marks else 'pitch'}", format=format.name, tiers=tiers)
        self._studio.jobs.start(
            f"Writing {path.name}", self._studio.export_job(path, work, about), done, whole_project=True
        )

    def _ask(self, content: str) -> None:
        self._close_dialog()
        marks = self._session.marks if content == "marks" else []
        self.dialog = ExportDialog(
            self._studio.window, content, marks, self._studio.preferences.get(content + "_format", "")
        )
        self.dialog.finished.connect(self._drop_dialog)
        self.dialog.chosen.connect(self._studio.actions.guarded(partial(self._ask_path, content)))
        if marks:
            self.dialog.changed.connect(self._foresee)
            self._foresee()
        self.dialog.open()

    def _foresee(self) -> None:
        if (dialog := self.dialog) is None:
            return
        project, (format, marks) = self._session.project, dialog.choice()
        recording = project.recording(self._session.recording_id)

        def work(progress: Progress) -> list[str]:
            return foresee_losses(marks, format, sound_path(project, recording))

        self._studio.jobs.start("", work, dialog.foretell, key=_FORESEEING)

    def _ask_path(self, content: str, format: Format, marks: list[Mark], foretold: list[str]) -> None:
        self._studio.preferences.set(content + "_format", format.name)
        suffix = Path("_" + format.suffix).suffix
        name = self._name() + (".pitch" if content == "pitch" and suffix != ".PitchTier" else "") + format.suffix
        if path := self._studio.ask_save_path(f"Export {content}", name, f"{format.title} (*{suffix})"):
            self._export(path, format, marks, foretold)

    def _export_tonic(self) -> None:
        melody = self._session.melody
        if melody and (path := self._studio.ask_save_path("Export Sa", f"{self._name()}.ctonic.txt", "Tonic (*.txt)")):
            with exporting(self._studio.provenance("Export Sa"), path):
                write_tonic(path, self._studio.loader.tonic_hz or melody.tonic_hz)
            self._studio.say(f"Exported Sa to {path.name}.")

    def _name(self) -> str:
        return safe_file_name(self._session.project.recording(self._session.recording_id).name)

    def _close_dialog(self) -> None:
        if self.dialog is not None:
            self.dialog.reject()

    def _drop_dialog(self) -> None:
        self._studio.jobs.cancel_key(_FORESEEING)
        self.dialog = None
