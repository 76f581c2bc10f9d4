"""A short tour of the main job. Each step waits until the user has done it."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QPushButton

from ragastudio.gui.status import close_button
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import Grow, hbox
from ragastudio.gui.widgets.text import plain_label
from ragastudio.work.demo import DEMO_NAME

ORDER = 91
# What each step says, and the action that completes it.
STEPS = (
    ("This generated concert's melody is drawn on its svaras. Press {play} to hear it, and again to pause.", "play"),
    ("Sa was found from the sound. Press {drone} to check it against a drone, and again to stop it.", "drone"),
    ("Drag roughly over one phrase, and press {mark}. Its edges settle. Type a name, and press Enter.", "mark"),
    ("Press {find} to find where else it is sung.", "find"),
    ("{next-match} and {previous-match} play the matches. {accept} accepts one, and {reject} rejects it.", "accept"),
    ("Press {discover} to discover repeated phrases with no example. {commands} lists all else.", "discover"),
)


class Tour(QFrame):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.setObjectName("tour")
        self._studio, self.step = studio, 0
        self._count, self.label, self._next = plain_label(muted=True), plain_label(wrap=True), QPushButton()
        self._next.clicked.connect(self._skip)
        ending = close_button("End the tour", self._end)
        hbox(self._count, Grow(self.label), self._next, ending, on=self, margins=(10, 7, 6, 3))
        self.hide()
        studio.window.middle.insertWidget(0, self)
        studio.actions.add("tour", "Take the &tour", self._start_again, menu="Help", group=0)
        studio.session.recording_changed.connect(self._offer)
        for step, (_, action) in enumerate(STEPS):
            if action in studio.actions.entries:
                studio.actions[action].triggered.connect(self._completing(step))

    def _completing(self, step: int) -> Callable[[], None]:
        def complete() -> None:
            if not self.isHidden() and self.step <= step:
                QTimer.singleShot(0, self, lambda: self._show_step(step + 1))

        return complete

    def _start_again(self) -> None:
        self._studio.preferences.set("toured", False)
        self._offer()
        self._studio.actions.trigger("demo")

    def _offer(self) -> None:
        recording = self._studio.session.recording
        if recording is not None and recording.name == DEMO_NAME and not self._studio.preferences.get("toured"):
            self._show_step(0)
        else:
            self.hide()

    def _skip(self) -> None:
        self._show_step(self.step + 1)
        self._studio.timeline.setFocus()

    def _show_step(self, step: int) -> None:
        if step >= len(STEPS):
            self._end()
            return
        self.step = step
        self._count.setText(f"{step + 1} of {len(STEPS)} ")
        self.label.setText(self._studio.actions.hint(STEPS[step][0]))
        self._next.setText("Next" if step + 1 < len(STEPS) else "Done")
        self.show()

    def _end(self) -> None:
        self._studio.preferences.set("toured", True)
        self.hide()


install = Tour
