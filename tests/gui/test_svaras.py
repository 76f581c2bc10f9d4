import pytest
from PySide6.QtWidgets import QApplication

from ragastudio.gui.features.annotating.svaras import writer
from ragastudio.model import SAMA_TIER, SVARA_TIER, Mark, Span, Status
from ragastudio.theory.catalogue import find_ragas, own_ragas
from ragastudio.work.exchange import placed_in_cycle
from tests.singer.voice import TONIC_HZ, rest, sing, steady, write_pitch_file


@pytest.fixture
def user(start_window, tmp_path):
    """A window on S R2 G3 P D2 Ṡ in Mohanam, a second each from 1 s."""
    melody = sing(rest(1), *(steady(semitone, 1) for semitone in (0, 2, 4, 7, 9, 12)), rest(3))
    user = start_window(only=("svaras", "tala", "raga_editor", "marking", "history"))
    user.open_analysed(write_pitch_file(tmp_path / "scale.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    return user


def tier(user, name=SVARA_TIER):
    return [mark for mark in user.session.marks if mark.tier == name]


def write(user):
    user.timeline.setFocus()
    user.press("S")
    user.wait(lambda: not user.studio.features["svaras"].writer.busy)


def fill(user, field, text):
    field.begin()
    user.pause(0.01)
    user.type(text)
    user.press("Return")


def test_the_tier_is_stored_in_turns_that_are_one_step_of_undo(user, monkeypatch):
    monkeypatch.setattr(writer, "_MARKS_A_TURN", 2)
    write(user)
    assert [mark.label for mark in tier(user)] == ["S", "R2", "G3", "P", "D2", "Ṡ"]
    user.press("Ctrl+Z")
    assert tier(user) == []


def test_edits_survive_writing_again_and_reach_the_sargam(user, tmp_path):
    write(user)
    svaras = user.studio.features["svaras"]
    user.session.select_marks([tier(user)[4]])
    assert svaras.bar.isVisible()
    fill(user, svaras.bar.name, "sa")
    fill(user, svaras.bar.ornament, "<b>ravai")
    fill(user, svaras.bar.syllable, "ra")
    assert user.session.current_mark == tier(user)[5]
    assert "<b>ravai" in svaras.bar.ornament.words()
    edited = tier(user)[4]
    assert (edited.label, edited.text, edited.extra["ornament"], edited.status) == (
        "Ṡ",
        "ra",
        "<b>ravai",
        Status.ACCEPTED,
    )
    assert edited.confidence is None
    write(user)
    assert (len(tier(user)), tier(user)[4]) == (6, edited)
    svaras.writer.export(tmp_path / "sargam.txt")
    user.settle()
    assert [line.split()[-1] for line in (tmp_path / "sargam.txt").read_text("utf-8").splitlines()] == [
        "-",
        "ra",
        "<b>ravai",
    ]


def test_an_unsure_svara_says_which_keys_settle_it(start_window, tmp_path, monkeypatch):
    melody, said = sing(steady(0, 1), steady(2, 1)), []
    user = start_window(only=("svaras", "marking", "matches"))
    recording_id = user.open_analysed(write_pitch_file(tmp_path / "a.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    with user.session.edit("Write") as edit:
        edit.add_marks(recording_id, [Mark(1, 2, "R2", tier=SVARA_TIER, status=Status.PROPOSED, confidence=0.2)])
    monkeypatch.setattr(user.studio.status, "say", said.append)
    user.press("U", "A")
    assert said[0] == "R2 is unsure. A accepts it; Enter renames it; U goes on."
    assert tier(user)[0].status is Status.ACCEPTED


def test_a_departure_is_shown_large_heard_and_kept_as_written(start_window, tmp_path, monkeypatch):
    melody, clips = sing(*(steady(semitone, 2) for semitone in (0, 2, 4, 7, 9))), []
    user = start_window(only=("svaras", "marking", "matches", "raga_page"))
    recording_id = user.open_analysed(write_pitch_file(tmp_path / "a.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    user.press("Shift+R")
    user.settle()
    departing = Mark(5, 5.1, "R2", tier=SVARA_TIER, status=Status.ACCEPTED, extra={"departs": "sung as G3"})
    with user.session.edit("Write") as edit:
        edit.add_marks(recording_id, [departing])
    monkeypatch.setattr(user.studio.playback, "play_clips", lambda played, **_: clips.extend(played))
    user.press("U")
    view, said = user.timeline.view, user.studio.status.said
    assert view.start_s < 5 < view.end_s < view.start_s + 3.1 and "sung as G3" in said.text()
    assert [(clip.start_s, clip.end_s) for clip in clips] == [pytest.approx((4.4, 5.7))]
    user.press("A")
    assert [(mark.label, mark.extra) for mark in user.session.marks] == [("R2", {})] and not said.text()
    user.press("A")  # It must not accept a match that nobody has heard.
    assert len(user.session.marks) == 1 and "settled already" in said.text()


def test_a_name_outside_the_raga_is_refused_and_phrases_get_their_own_bar_back(user):
    write(user)
    bar = user.studio.features["svaras"].bar
    user.session.select_marks([tier(user)[0]])
    user.press("F2")
    fill(user, bar.name, "ma")
    assert "Mohanam has no Ma" in user.notice
    assert tier(user)[0].status is Status.PROPOSED
    fill(user, bar.name, "ga")
    assert not user.notice
    user.session.select_span(None)
    assert user.studio.features["marking"].bar.isVisible() and not bar.isVisible()


def test_a_change_of_sa_says_that_the_svaras_are_stale(user):
    write(user)
    with user.session.edit("Set Sa") as edit:
        edit.set_tonic(user.session.recording_id, TONIC_HZ / 2)
    user.settle()
    assert "written before Sa" in user.notice
    write(user)
    assert (tier(user)[0].label, user.notice) == ("Ṡ", "")


def test_tapped_sama_and_the_tala_place_a_mark_in_the_cycle(user):
    tala = user.studio.features["tala"]
    user.studio.actions.trigger("tala-goes-on")
    for time_s in (1, 5.2, 5, 9):
        user.timeline.scene.move_cursor(time_s)
        user.press("T")
    assert [mark.start_s for mark in tier(user, SAMA_TIER)] == [1, 5, 9]
    user.press("Ctrl+T")
    user.answer("3+1")
    assert placed_in_cycle(user.session.project, user.session.recording_id, [Mark(7, 8)])[0].extra == {
        "cycle": "2",
        "cycle_part": "0.500",
        "beat": "3.00",
    }
    with_beats = user.timeline.plot.grab().toImage()
    user.press("Ctrl+Z")
    assert tala.tala is None
    assert user.timeline.plot.grab().toImage() != with_beats


def test_sama_is_read_from_a_file_once(user, tmp_path):
    (tmp_path / "sama.txt").write_text("1.5\n4.5\n400\n")
    for _ in range(2):
        user.studio.features["tala"].read_sama(tmp_path / "sama.txt")
        user.settle()
    assert [mark.start_s for mark in tier(user, SAMA_TIER)] == [1.5, 4.5]


def open_editor(user, action):
    user.studio.actions.trigger(action)
    return QApplication.activeModalWidget()


def test_a_raga_is_corrected_and_restored(user):
    dialog = open_editor(user, "correct-raga")
    dialog.others.setText("N")
    assert (dialog.save.isEnabled(), "Say which N" in dialog.outcome.text()) == (False, True)
    dialog.others.setText("N3")
    dialog.save.click()
    user.settle()
    assert "N3" in user.session.melody.raga.svaras
    dialog = open_editor(user, "correct-raga")
    assert dialog.others.text() == "N3"
    dialog.forget.click()
    user.settle()
    assert ("N3" in user.session.melody.raga.svaras, own_ragas()) == (False, ())


def test_a_new_raga_is_used_and_cannot_take_anothers_name(user):
    dialog = open_editor(user, "add-raga")
    dialog.ascent.setText("S R1 M2 P S'")
    dialog.name.setText("todi")
    assert (dialog.save.isEnabled(), "already a Todi" in dialog.outcome.text()) == (False, True)
    dialog.name.setText("Navina")
    dialog.save.click()
    user.settle()
    assert user.session.melody.raga == find_ragas("navina")[0]


def test_a_line_that_does_not_fit_the_whole_recording_is_told_to_select_its_part(user):
    dialog = user.studio.features["svaras"].notation.ask()
    dialog.text.setPlainText("P D S R G P")
    dialog.accepting.click()
    user.settle()
    assert "select that first" in user.notice


def test_notation_is_checked_as_it_is_typed_and_is_laid_only_if_it_fits(user):
    user.session.select_span(Span(1, 7))
    dialog = user.studio.features["svaras"].notation.ask()
    dialog.text.setPlainText("S R G\nP M S")
    assert "Line 2, letter 3" in dialog.verdict.text() and not dialog.accepting.isEnabled()
    assert dialog.text.extraSelections()[0].cursor.selectedText() == "M"
    dialog.text.setPlainText("S R G P D S\nva ra vee na mru du")
    dialog.accepting.click()
    user.settle()
    assert [(mark.label, mark.text) for mark in tier(user)][2:4] == [("G3", "vee"), ("P", "na")]
    dialog = user.studio.features["svaras"].notation.ask()
    assert dialog.text.toPlainText().endswith("mru du")
    dialog.text.setPlainText("P D S R G P")
    dialog.accepting.click()
    user.settle()
    assert "does not fit" in user.notice and tier(user)[0].text == "va"
    user.studio.window.notice.button.click()
    assert "The singing departs from" in user.notice and tier(user)[0].text == ""
    user.studio.actions.trigger("undo")
    user.studio.actions.trigger("undo")
    assert tier(user) == []
