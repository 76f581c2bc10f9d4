"""The status line, with running jobs, and the notice that shows a problem without stopping the user."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QPushButton, QStatusBar, QToolButton, QWidget

from ragastudio.gui import theme
from ragastudio.gui.jobs import Job, Jobs
from ragastudio.gui.widgets.layouts import Grow, hbox
from ragastudio.gui.widgets.prompts import control
from ragastudio.gui.widgets.text import ElidedLabel, menu_text, plain_label
from ragastudio.wording import clock

_SAID_FOR_MS, _MOST_JOBS_SHOWN = 9000, 3
Remedy = tuple[str, Callable[[], object]]


def close_button(name: str, run: Callable[[], object]) -> QToolButton:
    button = control(QToolButton(autoRaise=True), name)
    button.setIcon(theme.icon("close"))
    button.setToolTip(name)
    button.clicked.connect(lambda: run())
    return button


class _JobRow(QWidget):
    def __init__(self, job: Job, jobs: Jobs) -> None:
        super().__init__()
        self._job, self._label = job, plain_label(job.title)
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setFixedSize(90, 10)
        self._bar.setAccessibleName(job.title)
        self._label.setMaximumWidth(300)
        hbox(self._label, self._bar, close_button("Cancel", lambda: jobs.dismiss(job)), on=self, margins=(6, 0, 0, 0))

    def refresh(self) -> None:
        left_s = self._job.seconds_left
        self._label.setText(self._job.title + (f", {clock(left_s, 0)} left" if left_s and left_s > 3 else ""))
        self._bar.setValue(round(1000 * min(max(self._job.share, 0), 1)))


class StatusLine(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__(sizeGripEnabled=False)
        self._jobs = jobs
        self._rows: dict[Job, _JobRow] = {}
        self.pointer, self.said, self.sound = plain_label(muted=True), ElidedLabel(), ElidedLabel(muted=True)
        self.pointer.setMinimumWidth(self.fontMetrics().horizontalAdvance(" 0:00:00.00   N3 +00 cents   000.0 Hz"))
        self.sound.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.sound.hide()
        self.setContentsMargins(2, 0, 8, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 15)
        self.addPermanentWidget(self.pointer)
        self.addPermanentWidget(self.said, 3)
        self.addPermanentWidget(self.sound, 2)
        self._forgetting = QTimer(self, singleShot=True, interval=_SAID_FOR_MS)
        self._forgetting.timeout.connect(lambda: self.said.setText(""))
        self._ticker = QTimer(self, interval=150)
        self._ticker.timeout.connect(self._show_progress)
        jobs.changed.connect(self._show_jobs)

    def say(self, text: str) -> None:
        self.said.setText(text)
        self._forgetting.start()

    def unsay(self, text: str) -> None:
        """Whatever has been said since stays."""
        if self.said.text() == text:
            self.said.setText("")

    def show_sound_problem(self, problem: str | None) -> None:
        self.sound.setText(problem or "")
        self.sound.setVisible(bool(problem))

    def _show_progress(self) -> None:
        """Only on the timer: a progress bar repaints the whole window at once, in the middle of whatever called it."""
        for row in self._rows.values():
            row.refresh()

    def _show_jobs(self) -> None:
        shown = [job for job in self._jobs.running if job.title][:_MOST_JOBS_SHOWN]
        for job in [job for job in self._rows if job not in shown]:
            row = self._rows.pop(job)
            self.removeWidget(row)
            row.deleteLater()
        for job in shown:
            if job not in self._rows:
                self._rows[job] = _JobRow(job, self._jobs)
                self.addPermanentWidget(self._rows[job])
        if not shown:
            self._ticker.stop()
        elif not self._ticker.isActive():
            self._ticker.start()


class Notice(QFrame):
    """A bar across the window that stays until it is closed, or until its remedy is taken."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.label, self.button = plain_label(wrap=True), QPushButton()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(200)
        self.button.clicked.connect(self._take_remedy)
        self._remedy: Remedy | None = None
        self._owner: object = None
        closing = close_button("Close this message", self.dismiss)
        self.choices: list[QPushButton] = []
        self._choice_row = hbox()
        hbox(Grow(self.label), self._choice_row, self.button, closing, on=self, margins=(12, 5, 6, 5))
        self.hide()

    @property
    def text(self) -> str:
        return self.label.text()

    def tell(self, text: str, remedy: Remedy | None = None, owner: object = None) -> None:
        self._remedy, self._owner = remedy, owner
        self.offer([])
        self.label.setText(text[:1000])
        self.button.setText(remedy[0] if remedy else "")
        self.button.setVisible(remedy is not None)
        self.show()

    def offer(self, choices: Sequence[Remedy]) -> None:
        """Adds a button for each to what was last told."""
        for button in self.choices:
            button.hide()
            button.deleteLater()
        self.choices = [QPushButton(menu_text(title)) for title, _ in choices]
        for button, choice in zip(self.choices, choices, strict=True):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(partial(self._take_choice, choice))
            self._choice_row.addWidget(button)

    def _take_choice(self, choice: Remedy) -> None:
        self.dismiss()
        choice[1]()

    def withdraw(self, owner: object) -> None:
        if self._owner is owner:
            self.dismiss()

    def dismiss(self) -> None:
        self.label.clear()
        self.hide()

    def _take_remedy(self) -> None:
        remedy = self._remedy
        self.dismiss()
        if remedy is not None:
            remedy[1]()
