"""The application, with what macOS and Windows expect of one."""

import ctypes
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication


class Application(QApplication):
    """A Mac hands over a double-clicked file as an event, where other systems give an argument."""

    files_handed = Signal(list)

    def __init__(self) -> None:
        self._handed: list[Path] = []
        super().__init__(["ragastudio"])
        if sys.platform == "win32":
            # Otherwise the taskbar takes the window for Python's own, and shows Python's icon.
            ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("RagaStudio")

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent):
            return super().event(event)
        if event.file():
            # Files chosen together come one by one, and are opened together.
            self._handed.append(Path(event.file()))
            QTimer.singleShot(0, self, self._pass_on)
        return True

    def _pass_on(self) -> None:
        paths, self._handed = self._handed, []
        # A Mac also hands over the program's own arguments, the script that was started among them.
        if paths := [path for path in paths if path.resolve() not in {Path(word).resolve() for word in sys.argv}]:
            self.files_handed.emit(paths)
