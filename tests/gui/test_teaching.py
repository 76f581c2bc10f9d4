import sys
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import sing
from ragastudio.audio.player import Clip
from ragastudio.model import Span
from ragastudio.project.store import Store
from tests.audio.null_sink import DEVICE, sink
from tests.audio.signals import strongest_hz
from tests.singer.voice import melody_of
from tests.teaching.classroom import imitation

__all__ = ["sink"]


@pytest.fixture
def teacher(start_window, concert):
    user = start_window(only=["classroom", "transport"])
    recording_id = user.open_analysed(concert.path, concert.contour, concert.tonic_hz, concert.raga)
    with user.session.edit("Mark") as edit:
        edit.add_marks(recording_id, concert.marks + concert.svaras)
    return user


def present(user):
    user.studio.actions.trigger("teach")
    classroom = user.studio.features["classroom"].classroom
    user.activate(classroom)
    user.settle()
    return classroom


def student_voice(classroom, errors, tonic_hz):
    cents = imitation(classroom.lesson.board.model, errors, [1] * len(errors))
    return Audio.from_samples(sing(melody_of(cents, tonic_hz).contour, 22050), 22050)


def test_an_empty_classroom_takes_every_key(start_window):
    user = start_window(only=["classroom"])
    classroom = present(user)
    user.press("Left", "Down", "Space", "R", "D", "L", "A", "F11", "Esc")
    assert classroom.lesson.board is None
    user.press("Esc")
    assert not classroom.isVisible()


def test_arrows_step_through_the_phrasebook_from_the_selected_mark(teacher, concert):
    teacher.session.select_marks([mark for mark in teacher.session.marks if mark.label == "Rising"][1:2])
    classroom, shown = present(teacher), []
    for key in ("Down", "Right", "Right", "Left"):
        shown.append(classroom.stage.board.example[::2])
        teacher.press(key)
        teacher.settle()
    assert shown == [(concert.marks[at].label, concert.marks[at].span) for at in (3, 7, 2, 1)]
    assert classroom.phrases.currentText() == "Turning"


def test_a_selection_with_nothing_sung_is_explained(teacher):
    teacher.session.select_span(Span(0, 1))
    assert "Nothing is sung" in present(teacher).caption.text()


def test_examples_are_laid_over_and_exported(teacher, tmp_path):
    classroom = present(teacher)
    classroom.compare.examples.item(0).setCheckState(Qt.CheckState.Checked)
    teacher.wait(lambda: len(classroom.stage.board.tracks) == 2)
    model, other = classroom.stage.board.tracks
    assert other.curve.times_s[-1] == pytest.approx(model.span.duration_s, abs=0.03)
    teacher.press("A")
    teacher.settle()
    assert classroom.stage.board.tracks[1].curve.times_s[-1] == pytest.approx(other.span.duration_s, abs=0.03)
    teacher.studio.ask_save_path = lambda *asked: tmp_path / "both.pdf"
    teacher.press("Ctrl+E")
    teacher.settle()
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")


def test_removing_the_recording_empties_the_classroom(teacher):
    classroom = present(teacher)
    with teacher.session.edit("Remove") as edit:
        edit.remove_recording(teacher.session.recording_id)
    teacher.wait(lambda: classroom.stage.board is None)
    teacher.press("Ctrl+Z")
    teacher.wait(lambda: classroom.stage.board is not None)
    assert classroom.phrases.count() == 4


def test_it_is_heard_slowly_at_the_students_sa_with_a_gap(teacher, concert, sink):
    player = teacher.studio.playback.player
    player.device = DEVICE
    teacher.session.select_span(Span(1.7, 2.2))
    classroom = present(teacher)
    classroom.tonic.setFocus()
    teacher.type("A3")
    teacher.press("Return", "L", "L", "-", "-", "Space")
    teacher.wait(lambda: classroom.stage.dot)
    start = sink.now
    teacher.wait(lambda: classroom.caption.text() == "Your turn", 20)
    heard = sink.since(start)
    harmonic = strongest_hz(heard) / 220
    assert harmonic == pytest.approx(round(harmonic), rel=0.01)
    assert len(heard) > 0.7 * 44100
    teacher.press("D")
    assert player.drone.tonic_hz == pytest.approx(220)
    teacher.press("Esc")
    assert (player.playing, player.drone, player.speed) == (False, None, 1)


def test_a_recorded_attempt_is_drawn_judged_and_kept(teacher, concert, sink):
    teacher.studio.preferences.set("microphone", DEVICE)
    teacher.studio.playback.player.device = DEVICE
    classroom, errors = present(teacher), [0, 0, 60, 0, 0, 0]
    classroom.student.name.setText("<b>first</b>")
    voice = student_voice(classroom, errors, concert.tonic_hz)
    teacher.press("R")
    teacher.wait(lambda: "Sing now" in classroom.caption.text(), 20)
    teacher.studio.playback.player.play([Clip(voice)])
    teacher.wait(lambda: np.isfinite(classroom.stage.live.cents).sum() > 50, 20)
    teacher.wait(lambda: classroom.lesson.board.assessment, 60)
    assert [verdict.cents for verdict in classroom.lesson.board.assessment.verdicts] == pytest.approx(errors, abs=15)
    with teacher.session.edit("Rename") as edit:
        edit.rename_phrase("Falling", "A new name")
    teacher.wait(lambda: classroom.lesson.board.example.label == "A new name", 20)
    assert [attempt.student for attempt in classroom.lesson.board.attempts] == ["<b>first</b>"]


def test_with_no_microphone_a_file_is_offered(teacher, concert, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    classroom = present(teacher)
    teacher.press("R")
    assert "Open an attempt" in classroom.caption.text()
    voice = student_voice(classroom, [0, -60, 0, 0, 0, 0], concert.tonic_hz)
    write_clip(tmp_path / "phone.mp3", voice, Span(0, 99))
    teacher.studio.ask_open_paths = lambda *asked: [tmp_path / "phone.mp3"]
    teacher.press("Ctrl+O")
    teacher.settle()
    assert "Work first on D2" in classroom.caption.text()
    assert classroom.lesson.board.tracks[-1].audio.duration_s == pytest.approx(voice.duration_s, abs=0.01)
    classroom.student.delete.click()
    teacher.settle()
    assert classroom.lesson.board.attempts == []


def test_a_phrasebook_is_shared_and_opened_from_the_menu(teacher, concert, tmp_path):
    with teacher.session.edit("Name") as edit:
        edit.update_marks(replace(mark, label="<i>") for mark in teacher.session.marks if mark.label == "Low")
    counts, studio = teacher.session.project.phrase_counts(), teacher.studio
    studio.ask_save_path = lambda *asked: tmp_path / "a.phrasebook"
    studio.ask_open_paths = lambda *asked: [tmp_path / "a.phrasebook"]
    studio.actions.trigger("share-phrasebook")
    teacher.settle()
    teacher.session.set_project(Store(tmp_path / "student.ragastudio", create=True))
    studio.actions.trigger("open-phrasebook")
    teacher.settle()
    assert teacher.session.project.phrase_counts() == counts
    assert present(teacher).stage.board.example.label == "<i>"
