"""What the user has chosen about the program itself, kept between runs."""

import json
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal

from ragastudio.files import data_folder
from ragastudio.theory.svara import Script


class Preferences(QObject):
    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat, self)

    def get(self, key: str, default: Any = None) -> Any:
        # As JSON, since QSettings gives back a bool or a list of one as plain text.
        try:
            return json.loads(str(self._settings.value(key)))
        except ValueError:
            return default

    def set(self, key: str, value: object) -> None:
        if value != self.get(key):
            self._settings.setValue(key, json.dumps(value))
            self.changed.emit(key)

    def save(self) -> None:
        self._settings.sync()

    @property
    def script(self) -> Script:
        """The letters that svaras are shown in."""
        name = self.get("script")
        return Script(name) if name in list(Script) else Script.LATIN
