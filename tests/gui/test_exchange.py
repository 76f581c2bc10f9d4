from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ragastudio.formats import read_marks, read_pitch
from ragastudio.gui.features.files.exchange import Exchange
from ragastudio.model import Contour, Mark, Status
from tests.formats import samples

TWO_MARKS = "start,end,label\n1,2,<b>ga\n3,4,=1+1\n"


@pytest.fixture
def user(start_window):
    return start_window(only=["opening", "history", "exchange"])


@pytest.fixture
def drop(user, tmp_path):
    def drop(*contents, content=None):
        paths = [tmp_path / f"file{place}.csv" for place in range(len(contents))]
        for path, each in zip(paths, contents, strict=True):
            path.write_bytes(each if isinstance(each, bytes) else each.encode())
        importer = user.studio.feature(Exchange).importer
        importer.import_files(paths, content)
        user.settle()
        return importer.dialog

    return drop


def export(user, action, path):
    user.studio.actions.trigger(action)
    with patch("ragastudio.gui.studio.QFileDialog", getSaveFileName=lambda *_: (str(path), "")):
        QTest.keyClick(user.studio.features["exchange"].exporter.dialog, Qt.Key.Key_Return)
    user.settle()


def test_dropped_files_are_one_step_of_undo_and_are_not_doubled(singing, drop):
    drop(TWO_MARKS, samples.eaf())
    assert len(singing.session.marks) == 11
    drop(TWO_MARKS)
    assert (len(singing.session.marks), "already" in singing.notice) == (11, True)
    singing.session.project.undo()
    assert (singing.session.marks, [tier.name for tier in singing.session.tiers]) == ([], ["phrases"])


@pytest.mark.parametrize(("bad", "cause"), [("start,end\n1,x\n", "line 2"), ("start,end\n900,901\n", "outside")])
def test_one_bad_file_imports_nothing(singing, drop, bad, cause):
    drop(TWO_MARKS, bad)
    assert (singing.session.marks, cause in singing.notice) == ([], True)


def test_a_folders_ambiguous_file_is_told_of_and_settled_in_the_preview(user, tmp_path):
    (folder := tmp_path / "concerts").mkdir()
    for name, seconds in (("Kapi", 5), ("Todi", 7)):
        soundfile.write(folder / f"{name}.wav", np.zeros(8000 * seconds), 8000)
    (folder / "Todi.txt").write_text("0,5,a\n5,6,b\n")
    (folder / "Kapi_labels.csv").write_text(TWO_MARKS)
    user.studio.features["opening"].open([folder])
    user.settle()
    importer = user.studio.feature(Exchange).importer
    assert (len(user.session.marks), importer.side_files.list.currentItem().text(0)) == (2, "Todi.txt")
    importer.side_files.import_button.click()
    user.settle()
    importer.dialog.import_button.click()
    user.settle()
    assert (user.session.recording.name, samples.spans(user.session.marks)) == ("Todi", [(0, 5, "a"), (5, 6, "b")])


def test_marks_need_a_recording(user, drop):
    drop(TWO_MARKS)
    assert "open the recording" in user.notice


def test_the_preview_shows_each_answer_and_enter_imports_it(singing, drop):
    dialog = drop("0,5,a\n5,6,b\n")
    assert (dialog.table.item(1, 1).text(), singing.session.marks) == ("0:06.00", [])
    dialog.questions[0].buttons.button(1).click()
    singing.settle()
    assert dialog.table.item(1, 1).text() == "0:11.00"
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    singing.settle()
    assert samples.spans(singing.session.marks) == [(0, 5, "a"), (5, 11, "b")]


def test_cancelling_the_preview_imports_none_of_the_files(singing, drop):
    drop(TWO_MARKS, "0,5,a\n5,6,b\n").reject()
    singing.settle()
    assert singing.session.marks == []


def test_cents_are_counted_from_the_recordings_sa(singing, drop, concert):
    dialog = drop("".join(f"{frame / 100},{frame * 12 - 600}\n" for frame in range(101)), content="pitch")
    assert [question.setting for question in dialog.questions] == ["pitch_unit", "tonic_hz"]
    dialog.import_button.click()
    singing.settle()
    assert singing.session.melody.cents[100] == pytest.approx(600, abs=1)
    assert singing.session.melody.duration_s == pytest.approx(singing.session.audio.duration_s, abs=0.01)
    assert singing.studio.actions["forget-pitch"].isEnabled()


def test_a_session_replaces_the_melody_only_if_asked_to(singing, drop):
    melody = singing.session.melody
    drop(samples.session()).import_button.click()
    singing.settle()
    assert (len(singing.session.marks), singing.session.melody) == (1, melody)


def test_a_session_opens_as_a_recording_when_there_is_none(user, drop):
    drop(samples.session())
    assert (user.session.recording.name, len(user.session.marks)) == ("file0", 1)
    assert user.studio.loader.contour.hz[50] == 220


def test_dropped_cents_open_as_a_recording_with_the_sa_that_was_given(user, drop):
    dialog = drop("time,cents\n0,0\n0.01,700\n")
    dialog.questions[0].number.setValue(200)
    user.settle()
    dialog.import_button.click()
    user.settle()
    assert user.session.recording.tonic_hz == 200


def test_a_tonic_file_sets_sa(singing, drop):
    drop("138.5\n", content="tonic")
    assert singing.session.melody.tonic_hz == 138.5


def test_export_takes_a_persons_marks_and_says_beforehand_what_it_changes(singing, tmp_path):
    marks = [Mark(1, 2, "=1+1"), Mark(1.98, 3, "a", status=Status.ACCEPTED)]
    marks += [Mark(3, 4, "b", status=Status.PROPOSED), Mark(5, 6, "c", status=Status.REJECTED)]
    with singing.session.edit("Mark") as edit:
        edit.add_marks(singing.session.recording_id, marks)
    export(singing, "export-marks", tmp_path / "out.csv")
    assert read_marks(tmp_path / "out.csv") == marks[:2]
    assert '"format": "csv"' in (tmp_path / "out.csv.about.json").read_text()
    singing.studio.actions.trigger("export-marks")
    dialog = singing.studio.features["exchange"].exporter.dialog
    singing.wait(lambda: "carries all" in dialog.losses.toPlainText(), 20)
    dialog.format.setCurrentIndex(dialog.format.findData("textgrid"))
    singing.wait(lambda: "20 ms" in dialog.losses.toPlainText(), 20)
    dialog.statuses[Status.PROPOSED].click()
    assert dialog.choice()[1] == marks[:3]


def test_export_of_pitch(singing, tmp_path, concert):
    export(singing, "export-pitch", tmp_path / "out.csv")
    np.testing.assert_allclose(read_pitch(tmp_path / "out.csv").hz, Contour(concert.contour.hz).hz, rtol=1e-5)


def test_export_never_replaces_an_imported_file(singing, drop, tmp_path):
    drop(TWO_MARKS)
    export(singing, "export-marks", tmp_path / "file0.csv")
    assert ((tmp_path / "file0.csv").read_text(), "another name" in singing.notice) == (TWO_MARKS, True)


def test_pitch_given_as_marks_is_offered_as_the_melody(singing, drop):
    dialog = drop("time,frequency\n" + "".join(f"{row / 100},220\n" for row in range(200)), content="marks")
    assert (singing.session.marks, "220 Hz" in dialog.summary.text()) == ([], True)
    dialog.import_button.click()
    singing.settle()
    assert (singing.session.marks, singing.studio.actions["forget-pitch"].isEnabled()) == ([], True)


def test_what_a_command_would_guess_is_asked(singing, drop):
    dialog = drop("time,phrase\n0.01-0.02,ga\n0.03-0.04,ri\n")
    assert singing.session.marks == []
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Down)
    singing.settle()
    dialog.import_button.click()
    singing.settle()
    assert samples.spans(singing.session.marks) == [(1, 2, "ga"), (3, 4, "ri")]


def test_a_folders_copies_and_unclear_curves_are_told_of(user, tmp_path):
    (folder := tmp_path / "concerts").mkdir()
    for name in ("Kapi", "Track 1"):
        soundfile.write(folder / f"{name}.wav", np.sin(np.arange(40000) / 6) / 2, 8000)
    (folder / "Todi.csv").write_text("time,cents\n" + "".join(f"{row / 100},{row}\n" for row in range(200)))
    user.studio.features["opening"].open([folder])
    user.settle()
    assert ("Open it by itself" in user.notice, "--tonic" in user.notice) == (True, False), user.notice
    user.studio.actions.trigger("side-files")
    assert "copy of Kapi.wav" in user.studio.feature(Exchange).importer.side_files.detail.text()


def test_what_was_assumed_of_an_opened_pitch_file_is_said(user, tmp_path):
    rows = "".join(f"{row / 100},{220 + row / 9},{0.9 if row < 400 else 0.1}\n" for row in range(500))
    (path := tmp_path / "Todi.csv").write_text("time,frequency,confidence\n" + rows)
    user.studio.features["opening"].open([path])
    user.settle()
    assert "20% of its rows were read as unvoiced" in user.notice
