"""What happens on an error that nobody expected: it is logged and shown, and the window goes on."""

import logging
import platform
import sys
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox

from ragastudio.errors import RagaStudioError
from ragastudio.files import data_folder
from ragastudio.gui.studio import Studio
from ragastudio.version import __version__

_log = logging.getLogger("ragastudio")


def log_path() -> Path:
    return data_folder() / "ragastudio.log"


class FaultReporter:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self.dialog: QMessageBox | None = None

    def install(self) -> None:
        handler = RotatingFileHandler(log_path(), maxBytes=1 << 20, backupCount=1, encoding="utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        _log.addHandler(handler)
        sys.excepthook = self.report

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._studio.window.close()
        elif isinstance(error, RagaStudioError):
            self._studio.report(error)
        else:
            details = (
                f"Raga Studio {__version__} on {platform.platform()}\n{''.join(traceback.format_exception(error))}"
            )
            _log.error(details)
            # A fault in painting recurs with every frame, and must not pile dialogs up.
            if self.dialog is None or not self.dialog.isVisible():
                self._show(details)

    def _show(self, details: str) -> None:
        self.dialog = dialog = QMessageBox(
            QMessageBox.Icon.Warning, "Something went wrong", "", parent=self._studio.window
        )
        dialog.setTextFormat(Qt.TextFormat.PlainText)
        dialog.setText(
            "Raga Studio met an error that it did not expect. Every edit you had made is saved.\n\n"
            f"To help mend it, send this log to the maintainers:\n{log_path()}"
        )
        dialog.setDetailedText(details)
        dialog.addButton(QMessageBox.StandardButton.Close)
        show_log = dialog.addButton("Show the log", QMessageBox.ButtonRole.ActionRole)
        show_log.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log_path().parent)))
        dialog.open()
