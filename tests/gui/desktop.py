"""Works the window as a person does: real X events from xdotool, under the window manager openbox."""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from ragastudio.gui.timeline.view import GUTTER

PATIENCE_S = 40


@contextmanager
def window_manager(display):
    """Gives the environment for xdotool. Only ever on a screen that the caller started."""
    environment = {**os.environ, "DISPLAY": display}
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    manager, deadline = subprocess.Popen(["openbox", "--sm-disable"], **quiet), time.monotonic() + PATIENCE_S
    try:
        while subprocess.run(["xdotool", "get_num_desktops"], **quiet).returncode:
            assert time.monotonic() < deadline and manager.poll() is None, "openbox did not start"
            time.sleep(0.05)
        yield environment
    finally:
        manager.terminate()
        manager.wait()


@pytest.fixture(scope="module")
def desktop(qapp, qapp_args):
    if "-display" not in qapp_args or not (shutil.which("openbox") and shutil.which("xdotool")):
        pytest.skip("real X events need Xvfb, openbox and xdotool")
    with window_manager(qapp_args[-1]) as environment:
        yield environment


class Hand:
    """Each method returns once the window has had the events, however slow the machine."""

    def __init__(self, user, environment):
        self.user, self.session, self.timeline, self._environment = user, user.session, user.timeline, environment
        window = user.studio.window
        self.until(lambda: window.windowHandle().isExposed() and window.geometry().top() > 0)  # It has its frame.
        user.activate()
        self.run("mousemove", 600, 300)

    def run(self, *words):
        tool = subprocess.Popen(["xdotool", *map(str, words)], env=self._environment)
        self.until(lambda: tool.poll() is not None)
        assert tool.returncode == 0
        QApplication.sync()
        self.user.pause(0.02)

    def until(self, condition):
        self.user.wait(condition, PATIENCE_S)

    def keys(self, *keys):
        self.run("key", *keys)

    def type(self, text):
        """A newline is Enter."""
        self.run("type", text.replace("\n", "\r"))

    def on_contour(self, time_s, y=None):
        view = self.timeline.view
        return self.timeline.plot.mapToGlobal(QPoint(round(view.x_of(time_s)), y or view.height // 2))

    def on_tier(self, tier, time_s=None):
        """With no time, on its name."""
        x = GUTTER - 20 if time_s is None else GUTTER + round(self.timeline.view.x_of(time_s))
        return self.timeline.tiers.mapToGlobal(QPoint(x, self.timeline.tiers.middle_of(tier)))

    def drag(self, start, *through, button=1, holding=None):
        """The window manager holds a press back for a moment, so each is waited for."""
        self.run(*(("keydown", holding) if holding else ()), "mousemove", start.x(), start.y(), "mousedown", button)
        self.until(lambda: QApplication.mouseButtons() or QApplication.activePopupWidget())
        moves = [word for point in through for word in ("mousemove", point.x(), point.y())]
        self.run(*moves, "mouseup", button, *(("keyup", holding) if holding else ()))
        self.until(lambda: not QApplication.mouseButtons())

    click = drag
