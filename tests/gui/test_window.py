import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFileDialog, QPlainTextEdit

from docs import reference
from ragastudio.errors import RagaStudioError
from ragastudio.gui import launch
from ragastudio.gui.faults import FaultReporter
from ragastudio.model import Mark, Span
from ragastudio.project import backups
from ragastudio.project.store import Store


def enter(user, feature, text):
    user.studio.features[feature].box.setFocus()
    user.press("Ctrl+A")
    user.type(text)
    user.press("Return")
    user.activate()


@pytest.mark.parametrize("content", [b"", b"not audio at all", b"RIFF\x24\0\0\0WAVEfmt ", bytes(range(256)) * 9])
def test_a_bad_file_gets_one_message_and_the_open_work_stays(singing, tmp_path, content):
    (bad := tmp_path / "<b>bad.wav").write_bytes(content)
    singing.open(bad)
    assert bad.name in singing.notice and "\n" not in singing.notice
    assert singing.session.melody and len(singing.session.project.recordings()) == 1


def test_silence_has_no_sa_until_one_is_typed(user, tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(48000), 16000)
    user.open(tmp_path / "silence.wav")
    assert "silence" in user.notice and user.session.melody is None
    enter(user, "sa_box", "C#3")
    assert user.session.melody.tonic_hz == pytest.approx(138.59, abs=0.01)


def test_sa_is_typed_picked_off_the_contour_or_refused(singing, concert):
    key = singing.session.melody_key
    enter(singing, "sa_box", "200")
    assert singing.session.melody.tonic_hz == singing.timeline.scene.tonic_hz == 200
    assert singing.session.melody_key != key
    enter(singing, "sa_box", "very low")
    assert "very low" in singing.notice and "200.0 Hz" in singing.studio.features["sa_box"].box.currentText()
    held = max((mark for mark in concert.svaras if mark.end_s < 20), key=lambda mark: mark.duration_s)
    middle_s = sum(held.span) / 2
    sung_hz = concert.contour.hz[round(middle_s * 100)]
    singing.studio.actions.trigger("pick-sa")
    singing.drag(middle_s, middle_s, cents=[1200 * np.log2(sung_hz / 200) + 35] * 2)
    assert singing.session.melody.tonic_hz == pytest.approx(sung_hz, rel=0.012)


def test_a_raga_names_the_grid_and_an_unknown_one_gets_suggestions(singing):
    enter(singing, "raga_box", "Todi (Hindustani)")
    scene = singing.timeline.scene
    assert [scene.raga.svara_name(step) for step, _ in scene.grid() if 0 <= step < 12] == list("SrgMPdN")
    assert singing.timeline.plot.hasFocus()
    enter(singing, "raga_box", "Bhairvix")
    assert any("Bhairavi" in button.text() for button in singing.studio.window.notice.choices)
    assert singing.session.melody.raga.name == "Todi"


def test_without_portaudio_the_status_line_says_why(singing, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    monkeypatch.setitem(sys.modules, "rtmixer", None)
    singing.press("Space")
    singing.wait(lambda: "PortAudio" in singing.studio.status.sound.text(), 20)
    singing.wait(lambda: not singing.studio.playback.playing, 20)


def blocked_job(user, **options):
    """Starts a job that works until it is cancelled. Returns what happened to it."""
    events, began = [], threading.Event()

    def work(progress):
        began.set()
        while True:
            progress(0.5)
            threading.Event().wait(0.005)

    user.studio.jobs.start("Work", work, events.append, on_stop=lambda: events.append("stopped"), **options)
    began.wait()
    return events


def test_removing_the_recording_under_a_job_cancels_it_and_undo_brings_all_back(singing):
    singing.studio.features["marking"].mark(Span(2, 4))
    singing.settle()
    marks, events = singing.session.marks, blocked_job(singing)
    singing.studio.actions.trigger("remove-recording")
    assert events == ["stopped"] and singing.session.recording is None
    singing.press("Ctrl+Z")
    singing.settle()
    assert singing.session.marks == marks and singing.session.melody


def test_closing_during_a_job_ends_it(singing):
    events = blocked_job(singing, whole_project=True)
    singing.close()
    assert events == ["stopped"]


def test_a_result_that_comes_after_a_cancel_is_dropped(user):
    results, finished = [], threading.Event()
    job = user.studio.jobs.start("Work", lambda progress: finished.set(), results.append)
    finished.wait()
    user.studio.jobs.cancel(job)
    user.pause(0.05)
    assert results == []


def test_cancelled_extraction_can_be_started_again(user, concert):
    user.studio.loader.block_arrived.connect(lambda *block: user.studio.jobs.cancel_key("extracting"))
    user.open(concert.path)
    assert user.session.melody is None and "Find the melody" in user.timeline.scene.message
    user.studio.loader.block_arrived.disconnect()
    user.studio.actions.trigger("find-melody")
    user.settle()
    assert user.session.melody


def test_another_programs_edit_appears(singing):
    with Store(singing.session.project.path) as other, other.edit("Mark") as edit:
        edit.add_marks(singing.session.recording_id, [Mark(1, 2, "theirs")])
    singing.wait(lambda: singing.session.marks == [Mark(1, 2, "theirs")], 20)


def test_a_refused_edit_offers_another_place_and_works_there(singing, tmp_path, monkeypatch):
    singing.session.project.query("PRAGMA query_only = ON")
    singing.drag(2, 4)
    singing.press("Return")
    assert "read-only" in singing.notice and singing.session.marks == []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: (str(tmp_path / "other"), asked[3]))
    singing.studio.window.notice.button.click()
    singing.settle()
    singing.activate()
    singing.drag(2, 4)
    singing.press("Return")
    assert singing.session.project.path.name == "other.ragastudio" and len(singing.session.marks) == 1


def test_a_damaged_project_offers_its_backup(singing, tmp_path):
    singing.studio.features["marking"].mark(Span(2, 4))
    singing.settle()
    backups.copy_project(singing.session.project, damaged := tmp_path / "damaged.ragastudio")
    backups.back_up(damaged)
    damaged.write_bytes(damaged.read_bytes()[:5000])
    singing.open(damaged)
    assert "damaged" in singing.notice
    singing.studio.window.notice.button.click()
    singing.answer()
    singing.settle()
    assert "restored" in singing.session.project.path.name and len(singing.session.marks) == 1


def test_the_last_backup_is_made_once_the_window_has_gone(singing, monkeypatch):
    singing.studio.features["marking"].mark(Span(2, 4))
    singing.settle()
    studio, recording_id, real, shown = singing.studio, singing.session.recording_id, backups.back_up, []
    monkeypatch.setattr(backups, "back_up", lambda *a, **k: (shown.append(studio.window.isVisible()), real(*a, **k)))
    monkeypatch.setattr(launch, "start_studio", lambda _: studio)
    monkeypatch.setattr(FaultReporter, "install", lambda _: None)
    monkeypatch.setattr(QApplication, "exec", lambda *_: studio.window.close())
    launch.run_window()
    with Store(backups.list_backups(studio.session.project.path)[0].path) as backup:
        assert shown == [False] and backup.mark_count(recording_id) == 1


def test_an_export_cannot_replace_the_recording(singing, concert, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: (str(concert.path), "All files (*)"))
    with pytest.raises(RagaStudioError, match="made from this file"):
        singing.studio.ask_save_path("Export", "x", "All files (*)")


def test_an_unexpected_error_is_shown_and_logged(user, caplog):
    reporter = FaultReporter(user.studio)
    reporter.report(ValueError, ValueError("<i>surprise"), None)
    assert reporter.dialog.isVisible() and "<i>surprise" in reporter.dialog.detailedText()
    assert "surprise" in caplog.text
    reporter.dialog.close()


def test_a_command_is_found_by_typing_and_run(singing):
    singing.press("Ctrl+K")
    singing.answer("whole recording")
    assert singing.timeline.view.end_s == pytest.approx(singing.session.duration_s)
    assert QApplication.activeModalWidget() is None


def test_the_tour_runs_once_on_the_demo(user):
    tour = user.studio.features["tour"]
    user.studio.actions.trigger("demo")
    user.settle()
    assert tour.isVisible() and "generated" in user.session.recording.name
    user.drag(2, 4)
    user.press("Return")
    user.wait(lambda: "Ctrl+F" in tour.label.text(), 10)
    user.studio.actions.trigger("discover")
    user.wait(tour.isHidden, 10)
    assert user.studio.preferences.get("toured")


def test_the_window_fits_a_small_laptop(singing):
    size = singing.studio.window.minimumSizeHint()
    assert size.width() <= 1200 and size.height() <= 640


def test_the_page_of_keys_is_current(user):
    page = Path(reference.__file__).with_name("keys.md").read_text(encoding="utf-8")
    assert page == reference.keys_page(user.studio.actions), "python -m docs.reference"


def test_about_credits_the_pitch_model_and_lists_licences(user):
    user.studio.actions.trigger("about")
    user.settle()
    text = QApplication.activeModalWidget().findChild(QPlainTextEdit).toPlainText()
    assert "Nieradzik" in text and re.search(r"PySide6.Essentials [\d.]+: +LGPL", text)


def test_quitting_by_its_key_closes_every_window(singing):
    singing.studio.actions.trigger("teach")
    singing.activate()
    singing.press("Ctrl+Q")
    assert not [window for window in QApplication.topLevelWidgets() if window.isVisible()]


def test_only_one_action_asks_who_else_sings(start_window):
    user = start_window(("matches", "motifs"))
    titles = [action.text().replace("&", "") for action in user.studio.window.findChildren(QAction)]
    assert titles.count("Who else sings this?") == 1
