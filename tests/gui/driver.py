"""Works the real window with key presses and mouse events, for tests, screenshots and benchmarks."""

import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ragastudio.gui.timeline.view import GUTTER
from ragastudio.model import Source
from ragastudio.work.adding import add_incoming, read_incoming

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, studio, size=(1366, 740)):
        self.studio, self.session, self.timeline = studio, studio.session, studio.timeline
        self.closed = False
        studio.window.resize(*size)
        studio.window.show()
        self.activate()

    def activate(self, window=None):
        """With no window manager, nothing else gives a window the keyboard, and a request made too early is lost."""
        window = window or self.studio.window
        for _ in range(200):
            window.activateWindow()
            self.pause(0.02)
            if QApplication.activeWindow() is window:
                return
        raise AssertionError("the window did not get the keyboard")

    def wait(self, condition, timeout_s=180):
        deadline = time.monotonic() + timeout_s
        while QApplication.processEvents() or not condition():
            assert time.monotonic() < deadline, f"timed out; running: {[job.title for job in self.studio.jobs.running]}"
            time.sleep(0.003)

    def pause(self, duration_s):
        until = time.monotonic() + duration_s
        self.wait(lambda: time.monotonic() > until)

    def settle(self):
        """Waits until no job is running, and nothing waits for its turn."""
        self.wait(lambda: self.studio.jobs.idle)

    def open(self, *paths):
        self.studio.window.dropped.emit([str(path) for path in paths])
        self.settle()

    def open_analysed(self, path, contour, tonic_hz, raga="", tradition=None):
        project = self.session.project
        [incoming], _ = read_incoming(project, [Source(Path(path), tonic_hz=tonic_hz, raga=raga, tradition=tradition)])
        [recording_id] = add_incoming(project, [replace(incoming, contour=contour or incoming.contour)])
        self.session.open_recording(recording_id)
        self.settle()
        self.timeline.setFocus()
        return recording_id

    def press(self, *keys):
        """Each is like "Ctrl+F", and goes to the widget in focus."""
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self._focused(), combination.key(), combination.keyboardModifiers())
            QApplication.processEvents()

    def type(self, text):
        for letter in text:
            QTest.keyClicks(self._focused(), letter)
            QApplication.processEvents()

    def answer(self, text=""):
        """Types into the open dialog, and presses Enter."""
        dialog = QApplication.activeModalWidget()
        self.activate(dialog)
        self.type(text)
        self.press("Return")
        self.activate()

    def drag(self, start_s, end_s, modifier=PLAIN, cents=(None, None)):
        """Across the contour."""
        view, plot = self.timeline.view, self.timeline.plot.viewport()
        start, end = (
            QPoint(round(view.x_of(time_s)), view.height // 2 if level is None else round(view.y_of(level)))
            for time_s, level in zip((start_s, end_s), cents, strict=True)
        )
        self.timeline.setFocus()
        QTest.mousePress(plot, LEFT, modifier, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(plot, point)
        QTest.mouseRelease(plot, LEFT, modifier, end)

    def click_tier(self, time_s, y=8, modifier=PLAIN):
        QTest.mouseClick(
            self.timeline.tiers, LEFT, modifier, QPoint(GUTTER + round(self.timeline.view.x_of(time_s)), y)
        )

    @property
    def notice(self):
        return self.studio.window.notice.text

    def screenshot(self, path):
        self.pause(0.1)  # A list draws its new shapes over several turns.
        self.studio.window.grab().save(str(path))

    def close(self):
        if not self.closed:
            self.closed = True
            self.studio.window.close()
            QApplication.processEvents()
            self.studio.deleteLater()
            self.studio.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _focused(self):
        return QApplication.activePopupWidget() or QApplication.focusWidget() or self.studio.window
