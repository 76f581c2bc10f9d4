"""The first screen, shown while no recording is open."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QWidget

from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import application_icon
from ragastudio.gui.widgets.layouts import Grow, Part, hbox, vbox
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import menu_text, plain_label, restyled

ORDER = 21
_MOST_RECENT = 5


class Welcome(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        logo = QLabel()
        logo.setPixmap(application_icon().pixmap(72, 72))
        self._recent_title = plain_label("Recent work", muted=True)
        self._recent = [QPushButton(flat=True) for _ in range(_MOST_RECENT)]
        motto = plain_label("See the melody on its svaras. Mark a phrase, find it again, hear it.", muted=True)
        for index, button in enumerate(self._recent):
            button.setFixedWidth(420)
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            button.clicked.connect(studio.actions.guarded(partial(self._open_recent, index), takes=0))
        heading, recent = (logo, _sized("Raga Studio", 2.0), motto), (self._recent_title, *self._recent)
        _centre(self, Grow(share=2), *heading, 16, self._drop_zone(), 12, *recent, Grow(share=3))
        studio.window.pages.addWidget(self)
        for signal in (studio.session.recording_changed, studio.session.project_changed):
            signal.connect(partial(studio.jobs.soon, self._follow))
        studio.preferences.changed.connect(self._list_recent)
        self._choose_page()

    def _drop_zone(self) -> QFrame:
        zone = configured(QFrame(), objectName="drop-zone")
        zone.setMinimumSize(560, 170)
        buttons = []
        for title, action in (("Open a recording…", "open"), ("Add a folder…", "add-folder"), ("Try the demo", "demo")):
            button = configured(QPushButton(title), minimumHeight=32, minimumWidth=140)
            button.clicked.connect(self._studio.actions[action].trigger)
            buttons.append(button)
        kinds = plain_label("Audio, video, a pitch file, a folder or a project", muted=True)
        _centre(zone, Grow(), _sized("Drop a recording here", 1.35), kinds, 10, hbox(Grow(), *buttons, Grow()), Grow())
        return zone

    def _follow(self) -> None:
        """A project that has recordings is about to show one."""
        session = self._studio.session
        if session.recording or not session.project.recording_ids():
            self._choose_page()

    def _choose_page(self) -> None:
        window, empty = self._studio.window, self._studio.session.recording is None
        page = self if empty else window.workspace
        if window.pages.currentWidget() is not page:
            window.pages.setCurrentWidget(page)
            (self if empty else self._studio.timeline).setFocus()
        window.toolbar.setVisible(not empty)
        self._list_recent()

    def _list_recent(self) -> None:
        if self._studio.session.recording is not None:
            return
        entries = self._studio.feature(Opening).recent()[:_MOST_RECENT]
        self._recent_title.setVisible(bool(entries))
        for index, button in enumerate(self._recent):
            button.setVisible(index < len(entries))
            if index < len(entries):
                name = self.fontMetrics().elidedText(entries[index]["name"], Qt.TextElideMode.ElideMiddle, 390)
                button.setText(menu_text(name))

    def _open_recent(self, index: int) -> None:
        opening = self._studio.feature(Opening)
        for entry in opening.recent()[index : index + 1]:
            opening.open_recent(entry)


def _centre(parent: QWidget, *parts: Part) -> None:
    column = vbox(*parts, on=parent)
    for widget in (part for part in parts if isinstance(part, QWidget)):
        column.setAlignment(widget, Qt.AlignmentFlag.AlignCenter)


def _sized(text: str, scale: float) -> QLabel:
    label = plain_label(text)
    label.setFont(restyled(label.font(), scale))
    return label


install = Welcome
