"""Does what a restless user might. WALK_STEPS and WALK_SEED lengthen and vary the walk."""

import os
import random
from dataclasses import replace

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
)

from ragastudio.formats import write_pitch
from tests.project.helpers import work_in

STEPS, SEED = int(os.environ.get("WALK_STEPS", 300)), int(os.environ.get("WALK_SEED", 0))
# These leave the project, and with it the steps that are to be undone.
LEAVING = {"quit", "default-project", "restore"}
TEXTS = ["<b>", "=1+1", "../x", "'; DROP", "ரிக", "G P D", "", "140", "Mohanam"]


class Walk:
    def __init__(self, user):
        self.user, self.studio, self.rng = user, user.studio, random.Random(SEED)
        self.names = sorted(set(self.studio.actions.entries) - LEAVING)

    def step(self):
        moves = {self.act: 10, self.drag: 3, self.mark: 2, self.select: 2, self.poke: 2, self.switch: 0.15}
        self.rng.choices(list(moves), list(moves.values()))[0]()
        QApplication.processEvents()
        for window in QApplication.topLevelWidgets():
            if window is not self.studio.window and window.isVisible():
                self.leave(window)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if self.rng.random() < 0.03 or len(self.studio.jobs.running) > 4:
            self.user.settle()

    def act(self):
        self.studio.actions.refresh()
        self.studio.actions[self.rng.choice([n for n in self.names if self.studio.actions[n].isEnabled()])].trigger()

    def drag(self):
        view, selection = self.user.timeline.view, self.user.session.selection
        start_s = self.rng.choice([self.rng.uniform(*view.span), *(selection or ())])
        if self.user.timeline.isVisible() and view.start_s <= start_s <= view.end_s:
            modifier = self.rng.choice([Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.AltModifier])
            self.user.drag(start_s, start_s + self.rng.uniform(-3, 4), modifier)

    def mark(self):
        self.drag()
        self.studio.actions.trigger("mark")

    def select(self):
        marks = self.user.session.marks
        self.user.session.select_marks(self.rng.sample(marks, min(len(marks), self.rng.choice([1, 1, 3]))))

    def poke(self):
        panels = self.studio.window.right
        panels.setCurrentIndex(self.rng.randrange(panels.count()))
        self.use(self.studio.window.workspace)

    def switch(self):
        if recordings := self.user.session.project.recordings():
            self.studio.features["opening"].show_recording(self.rng.choice(recordings).id)

    def use(self, widget):
        parts = [*widget.findChildren(QLineEdit), *widget.findChildren(QAbstractButton)]
        parts = [part for part in parts if part.isVisible() and part.isEnabled()]
        part = self.rng.choice(parts) if parts else None
        if isinstance(part, QLineEdit):
            part.selectAll()
            part.insert(self.rng.choice(TEXTS))
            part.editingFinished.emit()
        elif part is not None and not (hasattr(part, "menu") and part.menu()):
            part.click()

    def leave(self, window):
        self.use(window)
        if isinstance(window, QDialog) and window.isVisible() and self.rng.random() < 0.5:
            window.accept()
        else:
            window.close()


def test_a_random_walk_raises_nothing_and_undoing_it_empties_the_project(singing, concert, tmp_path, monkeypatch):
    exported = iter(range(STEPS * 2))
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: True)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *asked: ([], ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *asked: "")
    monkeypatch.setattr(
        QFileDialog,
        "getSaveFileName",
        lambda *asked: ("" if ".ragastudio" in asked[3] else str(tmp_path / str(next(exported))), asked[3]),
    )
    write_pitch(tmp_path / "lower.csv", replace(concert.contour, hz=concert.contour.hz[:3000] * 0.9))
    singing.open(tmp_path / "lower.csv")
    walk = Walk(singing)
    for _ in range(STEPS):
        walk.step()
    singing.settle()
    singing.studio.jobs.close()
    project = singing.session.project
    while project.undo_title:
        project.undo()
    assert not any(work_in(project.path).values())
