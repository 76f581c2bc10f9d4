"""An edit of so many rows that the window's thread could not make it between two frames."""

import threading
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QWidget

from ragastudio.errors import Cancelled
from ragastudio.gui.jobs import Jobs
from ragastudio.gui.session import Session
from ragastudio.gui.widgets.layouts import Grow, hbox, vbox
from ragastudio.gui.widgets.prompts import Dialog
from ragastudio.gui.widgets.text import ElidedLabel
from ragastudio.progress import Progress

T = TypeVar("T")
LONG_FROM_ROWS = 400
_STEPS, _SHOW_EVERY_MS = 1000, 100


class LongEdit(Dialog):
    """Runs it as a job, and meanwhile keeps the user and other jobs' results from the project, which it has locked.

    Cancel only asks. What the work then does decides, so an edit that was just too far on to stop is still shown.
    """

    def __init__(self, window: QWidget, title: str) -> None:
        super().__init__(window, "Raga Studio")
        self._share, self._stopping = 0.0, threading.Event()
        self.label, self.bar = ElidedLabel(), QProgressBar(maximum=_STEPS, textVisible=False)
        self.label.setText(f"{title}…")
        self._cancel = QPushButton("Cancel")
        self._cancel.clicked.connect(self.reject)
        self.bar.setAccessibleName(title)
        vbox(self.label, self.bar, hbox(Grow(), self._cancel), on=self, margins=(14, 14, 14, 12))
        self.setMinimumWidth(420)
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        ticker = QTimer(self, interval=_SHOW_EVERY_MS)
        ticker.timeout.connect(lambda: self.bar.setValue(round(_STEPS * self._share)))
        ticker.start()

    def run(
        self,
        session: Session,
        jobs: Jobs,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_cancel: Callable[[], object],
    ) -> None:
        def watched(progress: Progress) -> T:
            def report(share: float) -> None:
                progress(share)
                if self._stopping.is_set():
                    raise Cancelled
                self._share = share

            return work(report)

        def finish(outcome: T) -> None:
            self.accept()
            session.catch_up()
            on_done(outcome)

        def stop() -> None:
            self.accept()
            session.catch_up()
            if self._stopping.is_set():
                on_cancel()

        self.show()
        jobs.start("", watched, finish, on_stop=stop, whole_project=True, alone=True)

    def reject(self) -> None:
        self._stopping.set()
        self.label.setText("Cancelling…")
        self._cancel.setEnabled(False)
