"""The list of the project's recordings."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import flush_column
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_tooltip
from ragastudio.project.journal import Change
from ragastudio.project.locating import MissingFileError, point_to
from ragastudio.project.records import Recording

ORDER = 20
_FILTER_FROM = 8
_ID = Qt.ItemDataRole.UserRole
_NAMES = ("describe-recording", "locate-recording", "remove-recording", "analyse-all", "open", "add-folder")


class RecordingsPanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._session = studio, studio.session
        self._items: dict[int, QListWidgetItem] = {}
        self.filter = configured(
            QLineEdit(), placeholderText="Name, raga or artist", clearButtonEnabled=True, accessibleName="Filter"
        )
        self.list = configured(QListWidget(), uniformItemSizes=True, accessibleName="Recordings")
        self.list.setFrameShape(QListWidget.Shape.NoFrame)
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        flush_column(self, self.filter, self.list)
        self._add_actions()
        self.filter.textChanged.connect(self._apply_filter)
        for signal in (self.list.itemPressed, self.list.itemActivated):
            signal.connect(studio.actions.guarded(lambda item: studio.feature(Opening).show_recording(item.data(_ID))))
        studio.actions.offer_menu(self.list, _NAMES)
        self._session.edited.connect(self._follow_edit)
        self._session.project_changed.connect(self._fill)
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
        add("analyse-all", "&Analyse every recording", lambda: self._studio.feature(Opening).analyse([*self._items]))

    def _follow_edit(self, change: Change) -> None:
        if change.rows is None or any(
            row.table == "recordings" and not (row.before and row.after) for row in change.rows
        ):
            self._fill()
            # Later, so that whoever added recordings can choose which to show.
            QTimer.singleShot(0, self, self._open_any)
        else:
            for recording_id in {row.row["id"] for row in change.rows if row.table == "recordings"}:
                _describe_item(self._items[recording_id], self._session.project.recording(recording_id))

    def _open_any(self) -> None:
        if self._session.recording is None and self._items and self.window().isVisible():
            self._session.open_recording(max(self._items))

    def _fill(self) -> None:
        self.list.clear()
        self._items = {}
        for recording in self._session.project.recordings():
            self._items[recording.id] = _describe_item(QListWidgetItem(self.list), recording)
        self.filter.setVisible(len(self._items) >= _FILTER_FROM or bool(self.filter.text()))
        self._apply_filter()
        self._show_current()

    def _apply_filter(self) -> None:
        wanted = self.filter.text().casefold()
        for item in self._items.values():
            item.setHidden(wanted not in item.data(Qt.ItemDataRole.AccessibleTextRole).casefold())

    def _show_current(self) -> None:
        if self._session.recording and (item := self._items.get(self._session.recording.id)):
            self.list.setCurrentItem(item)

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
        with self._session.edit("Remove the recording") as edit:
            edit.remove_recording(self._session.recording_id)
        undo = self._studio.actions.key("undo")
        self._studio.say(f"Removed from the project; its file is untouched. {undo} brings it back with its marks.")


def _describe_item(item: QListWidgetItem, recording: Recording) -> QListWidgetItem:
    details = "\n".join(filter(None, (recording.name, recording.raga, recording.artist, recording.composition)))
    item.setText(recording.name)
    item.setData(_ID, recording.id)
    item.setData(Qt.ItemDataRole.AccessibleTextRole, details)
    item.setToolTip(plain_tooltip(details))
    return item


install = RecordingsPanel
