import random
import threading
import time
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from ragastudio.gui.mark_index import MarkIndex
from ragastudio.model import Mark
from ragastudio.project.journal import Journal
from tests.project.helpers import work_in

COUNT = 1000


@pytest.fixture
def user(start_window):
    return start_window(only=["opening", "history", "exchange", "recordings"])


@pytest.fixture
def many(tmp_path):
    rows = (f"{at / 50},{at / 50 + 1},phrase {at % 7}\n" for at in reversed(range(COUNT)))
    (path := tmp_path / "many.csv").write_text("start,end,label\n" + "".join(rows))
    return path


@pytest.fixture
def stop_at(monkeypatch, singing):
    """Starts an edit, and holds it at a row until the event that it gives is set."""

    def stop_at(row, start):
        reached, go_on, note = threading.Event(), threading.Event(), Journal._note

        def held(journal, change):
            if len(journal.changes) == row and not reached.is_set():
                reached.set()
                assert threading.current_thread() is not threading.main_thread() and go_on.wait(60)
            note(journal, change)

        monkeypatch.setattr(Journal, "_note", held)
        start()
        singing.wait(reached.is_set)
        return go_on

    return stop_at


def test_a_long_import_and_its_undoing_can_be_cancelled_and_are_one_step(singing, many, stop_at):
    session, trigger = singing.session, singing.studio.actions.trigger
    for start, count in (
        (lambda: singing.studio.window.dropped.emit([str(many)]), COUNT),
        (lambda: trigger("undo"), 0),
        (lambda: trigger("redo"), COUNT),
        (lambda: trigger("remove-recording"), 0),
    ):
        before = work_in(session.project.path), session.marks, session.project.undo_title
        go_on = stop_at(COUNT // 2, start)
        dialog = QApplication.activeModalWidget()
        singing.wait(lambda bar=dialog.bar: 0.4 < bar.value() / bar.maximum() < 0.6, 10)
        dialog.close()
        go_on.set()
        singing.settle()
        assert (work_in(session.project.path), session.marks, session.project.undo_title) == before
        assert "Nothing was changed" in singing.studio.status.said.text()
        start()
        singing.settle()
        assert len(session.marks) == len(work_in(session.project.path)["marks"]) == count
        assert session.marks == sorted(session.marks, key=lambda mark: mark.start_s)
        assert QApplication.activeModalWidget() is None


def test_other_jobs_results_wait_for_a_long_edit_and_a_late_cancel_hides_nothing(singing, many):
    session, seen, committed, go_on = singing.session, [], threading.Event(), threading.Event()
    notice = session.project.on_change
    session.project.on_change = lambda change: (committed.set(), go_on.wait(60), notice(change))
    singing.studio.window.dropped.emit([str(many)])
    singing.wait(committed.is_set)
    singing.studio.jobs.start("", lambda _: None, lambda _: seen.append(len(session.marks)))
    singing.pause(0.1)
    QApplication.activeModalWidget().reject()
    go_on.set()
    singing.settle()
    assert seen == [COUNT] and "Imported" in singing.studio.status.said.text()


def test_closing_the_window_cancels_a_long_edit(singing, many, stop_at):
    go_on = stop_at(10, lambda: singing.studio.window.dropped.emit([str(many)]))
    threading.Timer(0.2, go_on.set).start()
    singing.close()
    assert work_in(singing.session.project.path)["marks"] == []


@pytest.mark.parametrize("edited", [False, True])
def test_a_recording_with_many_marks_opens_whole_even_if_edited_while_it_is_read(singing, edited):
    session, recording_id = singing.session, singing.session.recording_id
    with session.edit("Add") as edit:
        edit.add_marks(recording_id, [Mark(1, 2)] * COUNT)
    session.open_recording(None)
    singing.studio.features["opening"].show_soon(recording_id)
    assert session.recording is None
    time.sleep(0.2 * edited)
    with session.edit("Add") as edit:
        edit.add_marks(recording_id, [Mark(3, 4)] * edited)
    singing.settle()
    assert len(session.marks) == COUNT + edited


def test_the_marks_shown_are_those_stored_after_edits_small_and_large(singing):
    session, chance = singing.session, random.Random(1)

    def made():
        return Mark(start_s := chance.randrange(20), start_s + chance.randrange(3), tier=chance.choice("ab"))

    for count in (3, 300, 2, 250, 5):
        chosen = chance.sample(session.marks, min(count, len(session.marks)) // 2)
        with session.edit("Stir") as edit:
            edit.update_marks(replace(made(), id=mark.id) for mark in chosen)
            edit.remove_marks([*chosen[::3], *edit.add_marks(session.recording_id, [made() for _ in range(count)])[:1]])
        shown, stored = (
            [[mark.id for mark in marks] for marks in (index.marks, *(lane.marks for lane in index.lanes()))]
            for index in (session.index, MarkIndex.read(session.project, session.recording_id))
        )
        assert shown == stored


def test_the_list_of_recordings_follows_edits_and_its_filter(singing):
    panel, session = singing.studio.features["recordings"], singing.session
    with session.edit("Add") as edit:
        ids = [edit.add_recording(session.recording.file_id, f"Take {at}", is_audio=True) for at in range(12)]
        edit.describe_recording(ids[3], name="Alap", artist="Someone", composition="")
    for words, names in (("take 1", ["Take 1", "Take 10", "Take 11"]), ("someone", ["Alap"])):
        panel.filter.setText(words)
        assert panel.list.model().stringList() == names
    panel.list.choose(ids[3])
    panel.list.choose(ids[4])
    assert not panel.list.selectedIndexes()
    session.project.undo()
    assert panel.list.model().stringList() == []
    panel.filter.clear()
    assert panel.list.currentIndex().data() == session.recording.name


def test_filtered_recordings_are_shown_from_the_first(singing):
    panel, session = singing.studio.features["recordings"], singing.session
    with session.edit("Add") as edit:
        ids = [edit.add_recording(session.recording.file_id, f"Take {at}", is_audio=True) for at in range(60)]
    session.open_recording(ids[-1])
    QApplication.processEvents()
    assert panel.list.verticalScrollBar().value() > 0
    panel.filter.setText("take")
    QApplication.processEvents()
    assert panel.list.verticalScrollBar().value() == 0
