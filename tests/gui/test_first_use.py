"""A musician's first sitting: the first mark, the first names, and the first export."""

import threading
from dataclasses import replace
from unittest.mock import patch

import pytest

from ragastudio.formats import write_marks
from ragastudio.gui.features.annotating.naming.namer import Namer
from ragastudio.model import Mark, Status
from ragastudio.work import marking
from tests.singer.voice import TONIC_HZ, rest, sing, steady, write_pitch_file


@pytest.fixture
def scale(user, tmp_path):
    """S R2 G3 P D2 Ṡ in Mohanam, a second each from 1 s."""
    melody = sing(rest(1), *(steady(semitone, 1) for semitone in (0, 2, 4, 7, 9, 12)), rest(1))
    user.open_analysed(write_pitch_file(tmp_path / "scale.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    return user


def add(user, *marks):
    with user.session.edit("Add") as edit:
        return edit.add_marks(user.session.recording_id, marks)


def test_the_first_mark_can_be_named_while_the_kernels_compile(scale, monkeypatch):
    compiled, spell = threading.Event(), marking.sargam_of

    def slow(*stretch, **options):
        assert threading.current_thread() is not threading.main_thread() and compiled.wait(60)
        return spell(*stretch, **options)

    monkeypatch.setattr(marking, "sargam_of", slow)
    for start_s, name in ((1, "first"), (4, "")):
        scale.drag(start_s, start_s + 3)
        scale.press("Return")
        scale.type(name)
        scale.press("Return")
    labels = [mark.label for mark in scale.session.marks]
    compiled.set()
    scale.settle()
    assert labels == ["first", ""]
    first, second = scale.session.marks
    assert first.label == "first" and first.named and second.label.startswith("P D2") and not second.named


def test_a_typed_time_leaves_the_height_alone(scale):
    scale.session.select_marks(add(scale, Mark(1, 3, "a")))
    view = scale.timeline.view
    view.show_cents(-100, 500)
    scale.studio.features["marking"].bar.page.end.begin()
    scale.type("7")
    scale.press("Return")
    assert scale.session.marks[0].end_s == 7 and (view.low_cents, view.high_cents) == (-100, 500)


def test_a_guessed_name_is_withdrawn_with_its_mark(scale):
    *_, new = add(scale, Mark(1, 2, "a"), Mark(2, 3, "b"), Mark(4, 6))
    scale.session.select_marks([new])
    namer, said = scale.studio.feature(Namer), scale.studio.status.said
    with patch.object(namer, "_start") as start:
        namer.name_new(new, None)
    start.call_args.args[2](type("Named", (), {"marks": [replace(new, label="a", confidence=0.3)]}))
    assert "may be “a”" in said.text()
    scale.drag(6.2, 7)
    assert said.text() == ""


@pytest.mark.parametrize(("typed", "taken"), [("cara", "charanam"), ("sthaayee", "sthayi"), ("tan", "tanam")])
def test_a_section_is_offered_however_it_is_spelt(scale, typed, taken):
    scale.press("Ctrl+B")
    scale.type(typed)
    scale.press("Down", "Return")
    assert [mark.label for mark in scale.session.marks] == [taken]


def test_numbered_phrases_are_listed_in_order(scale):
    add(scale, Mark(1, 2, "line 10"), Mark(2, 3, "Line 9"), Mark(3, 4, "line 1"))
    listing = scale.studio.features["phrasebook"].list
    scale.wait(lambda: len(listing.items) == 3, 20)
    assert listing.items == ["line 1", "Line 9", "line 10"]


def test_a_suggested_raga_is_listed_once_and_whole(scale):
    raga_box = scale.studio.features["raga_box"]
    raga_box.suggested = [scale.session.melody.raga]
    scale.press("Ctrl+R")
    box = raga_box.box
    [text] = [text for text in map(box.itemText, range(box.count())) if text.startswith("Mohanam (")]
    assert box.completer().popup().minimumWidth() > box.fontMetrics().horizontalAdvance(text)


def test_the_raga_can_be_typed_when_the_toolbar_has_no_room_for_its_box(scale):
    box = scale.studio.features["raga_box"].box
    box.setMinimumWidth(1100)
    scale.wait(lambda: not box.isVisible(), 10)
    scale.press("Ctrl+R")
    scale.type("Hindolam")
    scale.press("Return")
    assert scale.session.recording.raga == "Hindolam"


def test_an_export_shows_what_it_leaves_out_and_starts_beside_the_recording(scale, tmp_path):
    add(scale, Mark(1, 1, tier="sama"), Mark(3, 3, tier="sama", status=Status.PROPOSED))
    scale.studio.actions.trigger("export-marks")
    assert scale.studio.features["exchange"].exporter.dialog.tiers.item(0).text() == "sama  (1 of 2)"
    with patch("ragastudio.gui.studio.QFileDialog") as dialog:
        dialog.getSaveFileName.return_value = "", ""
        scale.answer()
    assert dialog.getSaveFileName.call_args.args[2] == str(tmp_path / "scale.csv")
    [loss] = write_marks(tmp_path / "a.TextGrid", [Mark(1, 2, "a", end_exact=True)])
    assert "which edges were placed by hand" in loss
