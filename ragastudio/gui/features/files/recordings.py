"""The list of the project's recordings."""

from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QStringListModel, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QLineEdit, QListView, QToolTip, QWidget

from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import flush_column
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_tooltip
from ragastudio.project.journal import Change
from ragastudio.project.locating import MissingFileError, point_to
from ragastudio.project.records import Recording, row_to_recording

ORDER = 20
_FILTER_FROM, _READ_BY_A_JOB_FROM = 8, 200
_LISTING = "listing-recordings"
_NAMES = ("describe-recording", "locate-recording", "remove-recording", "analyse-all", "open", "add-folder")


class RecordingList(QListView):
    """Qt is given only the names, all at once, which keeps thousands quick to filter."""

    def __init__(self) -> None:
        super().__init__(uniformItemSizes=True, spacing=2)
        self.recordings: list[Recording] = []
        self._names = QStringListModel(self)
        self.setModel(self._names)
        self.setAccessibleName("Recordings")
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_recordings(self, recordings: list[Recording]) -> None:
        self.recordings, names = recordings, [recording.name for recording in recordings]
        if names != self._names.stringList():
            self._names.setStringList(names)

    def choose(self, recording_id: int) -> None:
        """No row is chosen if the filter hides it."""
        row = next((row for row, recording in enumerate(self.recordings) if recording.id == recording_id), -1)
        self.setCurrentIndex(self._names.index(row))

    def viewportEvent(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().viewportEvent(event)
        if (index := self.indexAt(event.pos())).isValid():
            QToolTip.showText(event.globalPos(), plain_tooltip(_details(self.recordings[index.row()])), self)
        return True


class RecordingsPanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self._items: dict[int, tuple[Recording, str]] = {}  # Each with the words that the filter looks in.
        self.filter = configured(
            QLineEdit(), placeholderText="Name, raga or artist", clearButtonEnabled=True, accessibleName="Filter"
        )
        self.list = RecordingList()
        flush_column(self, self.filter, self.list)
        self._add_actions()
        self.filter.textChanged.connect(self._follow_filter)
        for signal in (self.list.pressed, self.list.activated):
            signal.connect(studio.actions.guarded(self._open))
        studio.actions.offer_menu(self.list, _NAMES)
        self._session.edited.connect(self._follow_edit)
        self._session.project_changed.connect(self._start_over)
        self._session.recording_changed.connect(self._show_current)
        studio.remedies[MissingFileError] = lambda error: ("Find the file…", self._locate)
        studio.loader.content_changed.connect(self._warn_of_change)
        studio.window.add_left_panel("Recordings", self)
        self._fill()

    def _add_actions(self) -> None:
        add = partial(self._studio.actions.add, menu="File", group=20, enabled=lambda: self._session.recording)
        add("describe-recording", "This recording's de&tails…", self._describe)
        add("locate-recording", "Find this recording's fi&le…", self._locate)
        add("remove-recording", "Re&move this recording from the project", self._remove)
        add("analyse-all", "&Analyse every recording", self._analyse_all)

    def _analyse_all(self) -> None:
        self._studio.feature(Opening).analyse(self._session.project.recording_ids())

    def _open(self, index: QModelIndex) -> None:
        self._studio.feature(Opening).show_soon(self.list.recordings[index.row()].id)

    def _follow_edit(self, change: Change) -> None:
        rows = [row for row in change.summary.others if row.table == "recordings"]
        for row in rows:
            if row.after is None:
                self._items.pop(row.row["id"], None)
            else:
                self._items[row.row["id"]] = _item(row_to_recording(row.after))
        if change.rows is None:
            self._fill()
        elif rows:
            self._items = dict(sorted(self._items.items()))
            self._apply_filter()
        if change.rows is None or not all(row.before and row.after for row in rows):
            # Later, so that whoever added recordings can choose which to show.
            self._studio.jobs.soon(self._open_any)

    def _open_any(self) -> None:
        if self._session.recording is None and self.window().isVisible():
            self._studio.feature(Opening).show_soon(max(self._session.project.recording_ids(), default=None))

    def _fill(self) -> None:
        project, seen = self._session.project, self._session.changes_seen

        def read() -> dict[int, tuple[Recording, str]]:
            return {recording.id: _item(recording) for recording in project.recordings()}

        def take(items: dict[int, tuple[Recording, str]]) -> None:
            self._items = items
            self._apply_filter()
            if self._session.changes_seen != seen:
                self._fill()

        if len(project.recording_ids()) < _READ_BY_A_JOB_FROM:
            self._studio.jobs.cancel_key(_LISTING)
            take(read())
        else:
            self._studio.jobs.start("", lambda _: read(), take, key=_LISTING, whole_project=True)

    def _start_over(self) -> None:
        self._items = {}
        self._apply_filter()
        self._fill()

    def _follow_filter(self) -> None:
        """What is found is read from the top. With the filter cleared, the open recording is in sight instead."""
        self._apply_filter()
        if self.filter.text():
            self.list.scrollToTop()

    def _apply_filter(self) -> None:
        wanted = self.filter.text().casefold()
        self.filter.setVisible(len(self._items) >= _FILTER_FROM or bool(wanted))
        self.list.show_recordings([recording for recording, words in self._items.values() if wanted in words])
        self._show_current()

    def _show_current(self) -> None:
        if self._session.recording:
            self.list.choose(self._session.recording.id)

    def _describe(self) -> None:
        recording = self._session.project.recording(self._session.recording_id)
        name, artist, composition = map(QLineEdit, (recording.name, recording.artist, recording.composition))

        def store() -> None:
            with self._session.edit("Change the recording's details") as edit:
                edit.describe_recording(
                    recording.id,
                    name=name.text().strip() or recording.name,
                    artist=artist.text().strip(),
                    composition=composition.text().strip(),
                )

        fields = {"Name": name, "Artist": artist, "Composition": composition}
        self._studio.ask_form("Recording", fields, store)

    def _locate(self) -> None:
        recording = self._session.project.recording(self._session.recording_id)
        for path in self._studio.ask_open_paths(f"Where is “{recording.name}”?")[:1]:
            if point_to(self._session.project, recording, path).changed:
                self._warn_of_change()
            self._studio.loader.reload()

    def _warn_of_change(self) -> None:
        self._studio.warn(
            "This recording's file is not the one that its marks were made on. Check that they still fit."
        )

    def _remove(self) -> None:
        recording_id, undo = self._session.recording_id, self._studio.actions.key("undo")
        words = f"Removed from the project; its file is untouched. {undo} brings it back with its marks."
        self._studio.edit_rows(
            "Remove the recording",
            self._session.project.worth_in_rows(recording_id),
            lambda edit: edit.remove_recording(recording_id),
            partial(self._studio.say, words),
        )


def _details(recording: Recording) -> str:
    return "\n".join(filter(None, (recording.name, recording.raga, recording.artist, recording.composition)))


def _item(recording: Recording) -> tuple[Recording, str]:
    return recording, _details(recording).casefold()


install = RecordingsPanel
