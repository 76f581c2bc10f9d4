import shutil
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QListWidget

import ragastudio as rs
from tests.project.helpers import write_scale


def test_anothers_project_is_merged_compared_heard_and_settled(singing, concert, tmp_path):
    studio, project = singing.studio, singing.session.project
    studio.actions.trigger("your-name")
    singing.answer("A")
    with singing.session.edit("Mark") as edit:
        edit.add_marks(singing.session.recording_id, [rs.Mark(5, 8, "rise"), rs.Mark(9, 11, "fall")])
    with rs.Project(tmp_path / "other.ragastudio", create=True) as other:
        other.author = ""
        other.add_marks(other.add_recordings(concert.path)[0], [rs.Mark(5, 8.5, "rise"), rs.Mark(9, 11, "fall")])
    studio.features["annotators"].merge(other.path)
    singing.settle()
    singing.answer("B")
    studio.window.notice.button.click()
    singing.settle()
    window = studio.features["annotators"].window
    assert window.names == ["A", "B"] and "within 0.1 s: 75% of 8" in window.summary.text()
    assert window.focusWidget() is window.view.grid
    window.view.grid.select(0)
    window.view.grid.row_chosen.emit(0)
    assert [clip.end_s for clip in studio.playback.player.clips] == [8, 8.5]
    assert not window.strip.grab().isNull()
    window.keep_buttons[1].click()
    assert ([mark.author for mark in singing.session.marks], window.differences) == (["B", "A"], [])
    project.undo()
    singing.wait(lambda: window.differences)
    window.close()

    studio.actions.trigger("all-marks")
    singing.settle()
    table = studio.features["all_marks"].window
    table.search.setText("rise")
    assert [(row.cells["author"], bool(row.cells["sargam"])) for row in table.rows] == [("A", True), ("B", True)]
    table.view.grid.row_chosen.emit(1)
    assert singing.session.selection == (5, 8.5)


def test_both_peoples_times_are_in_sight_and_are_saved_with_their_agreement(singing, tmp_path, monkeypatch):
    studio = singing.studio
    with singing.session.edit("Mark") as edit:
        versions = [rs.Mark(5, 8 + at, "rise").with_extra("author", f"The annotator {at}") for at in range(2)]
        edit.add_marks(singing.session.recording_id, versions)
    studio.actions.trigger("compare-annotators")
    singing.settle()
    view = studio.features["annotators"].window.view
    assert view.grid.horizontalHeader().length() <= view.grid.viewport().width()
    monkeypatch.setattr(studio, "ask_save_path", lambda *_: tmp_path / "out.csv")
    view.save_button.click()
    singing.settle()
    assert "end by The annotator 1" in (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert "Edges within 0.1 s: 50%" in (tmp_path / "out.csv.about.json").read_text(encoding="utf-8")


def test_a_conflicted_copy_is_merged_from_the_notice_and_a_corrected_collection_is_offered(user, tmp_path):
    write_scale(tmp_path / "scale.csv")
    for row in ("140,Mohanam,X", "150,Mohanam,Y"):
        (tmp_path / "all.csv").write_text(f"file,tonic_hz,raga,artist\nscale.csv,{row}\n")
        user.open(tmp_path / "all.csv")
    before, dialog = user.session.recording, QApplication.activeModalWidget()
    dialog.findChild(QListWidget).item(1).setCheckState(Qt.CheckState.Unchecked)
    dialog.accept()
    assert user.session.recording == replace(before, tonic_hz=150, artist="X")
    with rs.Project(shutil.copy(user.session.project.path, tmp_path / "test (conflicted copy).ragastudio")) as copy:
        copy.add_marks("scale", [rs.Mark(1, 2, "from the copy")])
    user.studio.features["safekeeping"].look_for_copies()
    user.studio.window.notice.choices[0].click()
    user.settle()
    assert [mark.label for mark in user.session.marks] == ["from the copy"]
