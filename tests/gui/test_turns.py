"""Long work is shared out over turns of the event loop, or done on other threads, and nothing is lost by that."""

import threading
import time

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize
from PySide6.QtWidgets import QApplication, QFileDialog

from ragastudio.gui.widgets import shape_pictures
from ragastudio.gui.widgets.painted_list import PaintedList
from ragastudio.model import Contour
from ragastudio.project import backups, records
from ragastudio.project.store import Store
from ragastudio.theory.raga import all_svaras


def test_slow_results_arrive_on_turns_of_their_own_and_a_repeated_wish_runs_once(start_window):
    jobs, turns, turn = start_window(only=[]).studio.jobs, [], 0

    def slow(*_):
        turns.append(turn)
        time.sleep(0.005)

    for _ in range(3):
        jobs.start("", lambda _: None, slow)
        jobs.soon(slow)
    time.sleep(0.02)
    while not jobs.idle:
        QApplication.processEvents()
        turn += 1
    assert len(turns) == len(set(turns)) == 4


class Slopes(PaintedList):
    def item_size(self, line_height):
        return QSize(0, 20)

    def paint_item(self, painter, whole, item):
        self.pictures.paint(painter, QRectF(whole), [(np.linspace(0, item, 9), "black", True)], all_svaras())


def test_a_list_draws_its_shapes_a_few_at_a_time_and_each_only_once(start_window, monkeypatch):
    user, drawn = start_window(only=[]), []
    monkeypatch.setattr(shape_pictures, "_DRAWING_A_TURN_S", 0)
    monkeypatch.setattr(shape_pictures, "_SPARE", 0)
    monkeypatch.setattr(
        shape_pictures, "paint_shapes", lambda painter, area, curves, *_: drawn.append(curves[0][0][-1])
    )
    user.studio.window.add_right_panel("Slopes", shapes := Slopes("Slopes"))
    user.pause(0.02)
    shapes.show_items([100, 200, 300, 400])
    shapes.viewport().repaint()
    assert drawn == [100]
    user.wait(lambda: len(drawn) == 4, 10)
    shapes.viewport().repaint()
    assert drawn == [100, 200, 300, 400]


@pytest.mark.parametrize("cancelled", [False, True])
@pytest.mark.parametrize("action", ["save-elsewhere", "restore"])
def test_a_project_is_copied_by_a_job_that_can_be_cancelled(start_window, tmp_path, monkeypatch, action, cancelled):
    user, reached, go_on = start_window(only=["opening", "safekeeping"]), threading.Event(), threading.Event()
    project, name = user.session.project, {"save-elsewhere": "copy_project", "restore": "restore"}[action]
    with project.edit("Note") as edit:
        edit.put_document("note", "", "kept")
    backups.back_up(project.path)
    before, copy = set(tmp_path.iterdir()), getattr(backups, name)

    def held(*given):
        reached.set()
        assert threading.current_thread() is not threading.main_thread() and go_on.wait(60)
        return copy(*given)

    monkeypatch.setattr(backups, name, held)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: (str(tmp_path / "other"), asked[3]))
    user.studio.actions.trigger(action)
    if action == "restore":
        QApplication.activeModalWidget().accept()
    user.wait(reached.is_set)
    if cancelled:
        QApplication.activeModalWidget().reject()
    go_on.set()
    user.settle()
    assert (user.session.project is project) == cancelled and user.session.project.document("note", "").body == "kept"
    assert set(tmp_path.iterdir()) - before == (set() if cancelled else {user.session.project.path})


def test_a_long_list_of_recordings_has_an_edit_that_was_made_while_it_was_read(start_window, tmp_path, monkeypatch):
    monkeypatch.setattr("ragastudio.gui.features.files.recordings._READ_BY_A_JOB_FROM", 1)
    user, read, recordings = start_window(only=["opening", "recordings"]), threading.Event(), Store.recordings
    with Store(path := tmp_path / "many.ragastudio", create=True) as project, project.edit("Add") as edit:
        project.query("INSERT INTO files VALUES (1, '', '', 0, '')")
        edit.add_recording(1, "Old", is_audio=False)
    monkeypatch.setattr(Store, "recordings", lambda project: (recordings(project), read.set())[0])
    user.studio.features["opening"].open_project(path)
    assert read.wait(60)
    with user.session.edit("Rename") as edit:
        edit.describe_recording(1, name="New", artist="", composition="")
    user.settle()
    assert [recording.name for recording in user.studio.features["recordings"].list.recordings] == ["New"]


def test_long_imported_pitch_is_removed_and_brought_back_by_a_job(start_window, concert):
    user = start_window(only=["opening", "history", "recordings"])
    user.open_analysed(concert.path, Contour(np.resize(concert.contour.hz, 180_000)), concert.tonic_hz)
    for action, left in (("remove-recording", 0), ("undo", 1)):
        user.studio.actions.trigger(action)
        assert user.studio.jobs.holding
        user.settle()
        assert len(user.session.project.recordings()) == left


@pytest.mark.parametrize(
    "body", [None, [1], {}, {1: [2]}, {"ரி": [], "b": [[at, "]"] for at in range(17)], "c": np.ones(2)}]
)
def test_a_result_is_the_same_when_written_in_pieces(body):
    assert records.long_to_json(body) == records.to_json(body)
