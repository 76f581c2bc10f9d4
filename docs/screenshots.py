"""Makes the manual's pictures by working the real window on a real recording: `xvfb-run python -m docs.screenshots`."""

import argparse
import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ragastudio.gui.launch import start_studio
from ragastudio.model import Span
from tests.audio.null_sink import running_sink
from tests.gui.driver import Driver

DOCS = Path(__file__).resolve().parent


def mark(user, start_s, end_s, name):
    user.press("Esc")
    user.timeline.view.reveal(Span(start_s, end_s))
    user.drag(start_s, end_s)
    user.press("Return")
    user.settle()
    user.type(name)


def write_line(user, from_s, syllables):
    user.session.select_marks([next(m for m in user.session.marks if m.tier == "svaras" and m.end_s > from_s)])
    user.press("Return", "Tab")
    user.type(syllables)


def take_pictures(user, recording, folder):
    def picture(name, window=user.studio.window):
        user.settle()
        user.pause(0.8)
        user.settle()
        window.grab().save(str(folder / f"{name}.png"))

    view, trigger = user.timeline.view, user.studio.actions.trigger
    user.open(recording)
    user.press("Ctrl+R")
    user.type("Bhairavi")
    user.press("Return")
    user.activate()
    view.show(14, 22)
    user.press("F")
    mark(user, 15.4, 20.4, "Sri raghuvara")
    picture("marking")

    user.press("Return", "Esc", "Home", "Ctrl+B")
    user.type("pallavi")
    user.press("Return", "S")
    user.wait(lambda: not user.studio.features["svaras"].writer.busy)
    view.show(15.2, 20.6)
    user.press("F")
    write_line(user, 15.8, "sri     ra ghu")
    picture("svaras")
    user.press("Return", "Esc")
    user.session.select_marks([next(mark for mark in user.session.marks if mark.label == "Sri raghuvara")])

    view.show(9, 27)
    user.press("F", "Ctrl+F")
    user.settle()
    user.press("J", "A")
    user.settle()
    user.pause(1.5)
    user.press("Space")
    picture("matches")

    user.press("Ctrl+D")
    picture("motifs")

    trigger("theme.dark")
    trigger("script.tamil")
    user.timeline.setFocus()
    user.press("Esc", "I", "G")
    view.show(9, 21)
    user.timeline.fit_height()
    picture("intonation")

    trigger("theme.light")
    trigger("script.latin")
    user.session.select_marks([next(mark for mark in user.session.marks if mark.label == "Sri raghuvara")])
    trigger("teach")
    user.settle()
    [classroom] = [
        each for each in QApplication.topLevelWidgets() if each.isVisible() and each is not user.studio.window
    ]
    picture("classroom", classroom)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DOCS.parents[1] / "shared" / "data")
    parser.add_argument("--into", type=Path, default=DOCS / "images")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as home, running_sink():
        os.environ["RAGASTUDIO_HOME"] = home
        application = QApplication([])
        driver = Driver(start_studio([]))
        take_pictures(driver, arguments.data / "recordings" / "sri_raghuvara" / "audio.mp3", arguments.into)
        driver.close()
