"""What the user has chosen about the program itself, kept between runs."""

import json
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal

from ragastudio.files import data_folder
from ragastudio.theory.svara import Script

_SAVED_AFTER_MS = 200


class Preferences(QObject):
    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat, self)
        # QSettings would wait for the disk in the very turn that draws what was changed.
        self._unsaved: dict[str, str] = {}
        self._saving = QTimer(self, singleShot=True, interval=_SAVED_AFTER_MS)
        self._saving.timeout.connect(self.save)

    def get(self, key: str, default: Any = None) -> Any:
        # As JSON, since QSettings gives back a bool or a list of one as plain text.
        try:
            return json.loads(self._unsaved.get(key) or str(self._settings.value(key)))
        except ValueError:
            return default

    def set(self, key: str, value: object) -> None:
        if value != self.get(key):
            self._unsaved[key] = json.dumps(value)
            if not self._saving.isActive():
                self._saving.start()
            self.changed.emit(key)

    def save(self) -> None:
        self._saving.stop()
        while self._unsaved:
            self._settings.setValue(*self._unsaved.popitem())
        self._settings.sync()

    @property
    def script(self) -> Script:
        """The letters that svaras are shown in."""
        name = self.get("script")
        return Script(name) if name in list(Script) else Script.LATIN
