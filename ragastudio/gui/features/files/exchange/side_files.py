"""Tells what was attached to a folder's recordings and what was passed over, and lets a person overrule the latter."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem

from ragastudio.formats.side_files import SideFile
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label
from ragastudio.wording import counted

_MOST_ROWS = 5000


def summary(files: Sequence[SideFile]) -> str:
    attached, in_doubt = sum(file.attached for file in files), sum(file.in_doubt for file in files)
    parts = [f"Attached {counted(attached, 'file')} from beside the recordings."] * bool(attached)
    parts += [f"Passed over {counted(len(files) - attached, 'file')}."] * (attached < len(files))
    return " ".join(parts + [f"{in_doubt:,} can be read in more than one way."] * bool(in_doubt))


class SideFilesDialog(Dialog):
    """Those that need a person come first. `bring_in` imports one into its recording."""

    def __init__(self, studio: Studio, files: Sequence[SideFile], bring_in: Callable[[SideFile], None]) -> None:
        super().__init__(studio.window, "Files beside the recordings")
        self.resize(860, 460)
        self._bring_in = bring_in
        self._files = sorted(files, key=lambda f: (not f.in_doubt, f.routine, f.attached, not f.remarks))[:_MOST_ROWS]
        self.list = configured(QTreeWidget(), accessibleName="Files", rootIsDecorated=False, uniformRowHeights=True)
        self.list.setHeaderLabels(["File", "Recording", "What became of it"])
        for file in self._files:
            QTreeWidgetItem(self.list, [file.path.name, file.recording.stem if file.recording else "", file.outcome])
        for column in (0, 1):
            self.list.setColumnWidth(column, min(max(self.list.sizeHintForColumn(column), 80) + 24, 260))
        self.list.header().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.detail = plain_label(wrap=True, muted=True)
        self.detail.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.detail.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.import_button = buttons.addButton("Import…", QDialogButtonBox.ButtonRole.ActionRole)
        self.import_button.setDefault(True)
        self.import_button.clicked.connect(studio.actions.guarded(self._import, takes=0))
        buttons.rejected.connect(self.reject)
        vbox(plain_label(summary(files), wrap=True), self.list, self.detail, buttons, on=self, margins=(12, 12, 12, 12))
        self.list.currentItemChanged.connect(self._show)
        self.list.setCurrentIndex(self.list.model().index(0, 0))

    def _chosen(self) -> SideFile:
        return self._files[self.list.currentIndex().row()]

    def _show(self) -> None:
        file = self._chosen()
        self.detail.setText(f"{file.path}\n{file.outcome}")
        self.import_button.setText("Choose how to read it…" if file.in_doubt else "Import it anyway")
        can = file.recording is not None and not file.attached and file.holds in ("marks", "pitch", "tonic")
        self.import_button.setEnabled(can)

    def _import(self) -> None:
        file = self._chosen()
        self.accept()
        self._bring_in(file)
