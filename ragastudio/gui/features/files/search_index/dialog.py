"""Shows how much of the project is indexed, and lets the person update or delete the index."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox

from ragastudio.gui.features.files.search_index.indexer import Indexer
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label, restyled
from ragastudio.progress import Progress
from ragastudio.wording import counted

if TYPE_CHECKING:
    from ragastudio.work.indexing import IndexState

_ABOUT = (
    "The index makes a search of the whole project quick. Recordings that are not in it are still searched, more "
    "slowly. It holds none of your work, so deleting it loses nothing."
)
_READING, _EVERY_MS, _MOST_FAULTS = "index-reading", 1000, 3


class IndexDialog(Dialog):
    def __init__(self, studio: Studio, indexer: Indexer) -> None:
        super().__init__(studio.window, "Search index")
        self._studio, self._indexer = studio, indexer
        self.state, self.doing = plain_label("Reading the index…"), plain_label(wrap=True)
        self.state.setFont(restyled(self.state.font(), bold=True))
        self.automatic = configured(QCheckBox("Keep indexes up to date in the background"), checked=indexer.automatic)
        self.automatic.toggled.connect(indexer.set_automatic)
        button = studio.actions.push_button
        self.updating, self.deleting = button("Update", indexer.update), button("Delete", indexer.delete)
        self.stopping = configured(button("Stop", indexer.stop), enabled=False)
        buttons = hbox(self.updating, self.stopping, self.deleting, Grow(), closing := button("Close", self.reject))
        about = plain_label(_ABOUT, muted=True, wrap=True)
        vbox(self.state, self.doing, about, Grow(), self.automatic, buttons, on=self, spacing=10)
        self.setMinimumWidth(460)
        closing.setFocus()
        self._ticker = studio.timer(self, _EVERY_MS, self._read)
        indexer.changed.connect(self._read)
        self.finished.connect(self._stop_reading)
        self._read()

    def _stop_reading(self) -> None:
        self._indexer.changed.disconnect(self._read)
        self._ticker.stop()
        self._studio.jobs.cancel_key(_READING)

    def _read(self) -> None:
        project = self._studio.session.project

        def work(progress: Progress) -> "tuple[IndexState, int]":
            from ragastudio.work.indexing import LEAST_RECORDINGS, index_state, project_members

            return index_state(project.path, list(project_members(project).values())), LEAST_RECORDINGS

        self._studio.jobs.start("", work, lambda read: self._show(*read), key=_READING, whole_project=True)

    def _show(self, state: "IndexState", least: int) -> None:
        indexer, needed = self._indexer, state.recordings >= least
        size = f" · {state.size_mb:,.1f} MB" if state.size_mb else ""
        count = f"{state.by_example:,} of {counted(state.recordings, 'recording')} indexed"
        if state.head_start:
            count += f" for search by example\n{state.indexed:,} of them also for typed sargam"
        self.state.setText(count + size)
        faults = list(indexer.faults.values())
        lines = [self._activity(state) if needed else f"A project of fewer than {least} recordings needs no index."]
        lines += [f"Not indexed: {fault}" for fault in faults[:_MOST_FAULTS]]
        lines += [f"…and {len(faults) - _MOST_FAULTS} more."] * (len(faults) > _MOST_FAULTS)
        self.doing.setText("\n".join(lines))
        self.updating.setEnabled(needed and not indexer.job and state.indexed < state.recordings)
        self.stopping.setEnabled(indexer.job is not None or indexer.waiting)
        self.deleting.setEnabled(state.size_mb > 0)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        if indexer.job:
            self._ticker.start()

    def _activity(self, state: "IndexState") -> str:
        indexer = self._indexer
        if indexer.job:
            return f"{indexer.job.title}: {indexer.job.share:.0%}"
        if state.indexed == state.recordings:
            return "It is up to date."
        if state.indexed + len(indexer.faults) >= state.recordings:
            return "Update tries the rest again."
        if indexer.waiting or (indexer.automatic and not indexer.stopped):
            return "The rest will be indexed when no other work is running."
        return "Indexing is off until you choose Update" + (" or add a recording." if indexer.automatic else ".")
