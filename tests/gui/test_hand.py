"""What a hand does, with real keys and a real pointer under a window manager."""

import time
from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from ragastudio.model import Mark, Span, Status
from tests.audio.null_sink import sink  # noqa: F401
from tests.gui.desktop import Hand, desktop  # noqa: F401
from tests.singer.voice import TONIC_HZ, rest, sing, steady, write_pitch_file

PIXEL_S = 0.03
SCALE = (0, 2, 4, 7, 9, 12)


@pytest.fixture
def hand(desktop, start_window, tmp_path):  # noqa: F811
    """A window on S R2 G3 P D2 Ṡ in Mohanam, a second each from 1 s, and again from 8 s."""
    line = [steady(semitone, 1) for semitone in SCALE]
    melody, user = sing(rest(1), *line, rest(1), *line, rest(1)), start_window()
    user.open_analysed(write_pitch_file(tmp_path / "scale.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    return Hand(user, desktop)


def add(hand, *marks):
    with hand.session.edit("Add") as edit:
        marks = edit.add_marks(hand.session.recording_id, marks)
    hand.user.pause(0.05)
    return marks


def add_svaras(hand):
    names = zip(range(1, 6), ("S", "R2", "G3", "P", "D2"), strict=True)
    return add(hand, *(Mark(at, at + 1, name, tier="svaras", status=Status.PROPOSED) for at, name in names))


def tier(hand, name="phrases"):
    return [mark for mark in hand.session.marks if mark.tier == name]


def test_typing_names_each_new_mark_and_a_drag_from_its_end_marks_the_next(hand):
    [proposal] = add(hand, Mark(8, 10, "other", tier="found", status=Status.PROPOSED))
    hand.drag(hand.on_contour(0.9), hand.on_contour(3.1))
    hand.type("\nsami\n")
    hand.user.settle()
    [first] = tier(hand)
    hand.drag(hand.on_contour(first.end_s), hand.on_contour(5))
    hand.type("\nsa")  # Its suggestion is still open as the next drag begins.
    hand.drag(hand.on_contour(5), hand.on_contour(7))
    hand.type("\ncharanam 1\n")
    hand.user.settle()
    assert [mark.label for mark in tier(hand)] == ["sami", "sa", "charanam 1"] and tier(hand)[0] == first
    assert tier(hand, "found") == [proposal] and len(hand.session.marks) == 4
    hand.keys("Return", "x", "Escape", "l")
    assert tier(hand)[2].label == "charanam 1" and hand.user.studio.actions["loop"].isChecked()


def test_an_edge_stays_where_it_is_let_go_and_only_a_selected_mark_is_carried(hand):
    add(hand, Mark(1, 4, "a"))
    hand.drag(hand.on_tier("phrases", 2), hand.on_tier("phrases", 3))
    assert tier(hand)[0].span == (1, 4)
    hand.drag(hand.on_tier("phrases", 4), hand.on_tier("phrases", 3.84))
    hand.drag(hand.on_contour(1, y=8), hand.on_contour(1.2, y=8))
    hand.keys("e")
    hand.user.settle()
    assert tier(hand)[0].span == pytest.approx((1.2, 3.84), abs=PIXEL_S)
    hand.drag(hand.on_tier("phrases", 2), hand.on_tier("phrases", 3))
    assert tier(hand)[0].span == pytest.approx((2.2, 4.84), abs=2 * PIXEL_S)


def test_svaras_share_their_boundaries_split_merge_and_take_a_line_of_syllables(hand):
    add_svaras(hand)
    hand.drag(hand.on_tier("svaras", 2), hand.on_tier("svaras", 2.4))
    hand.drag(hand.on_tier("svaras", 4), hand.on_tier("svaras", 6.5))
    assert [mark.end_s for mark in tier(hand, "svaras")] == pytest.approx([2.4, 3, 4.98, 5, 6], abs=PIXEL_S)
    hand.keys("ctrl+z")
    hand.click(hand.on_tier("svaras", 5.5))
    hand.type("/sa\n")
    hand.click(hand.on_tier("svaras", 1.5))
    hand.keys("ctrl+j")
    hand.type("\n\tsri ra  va ra ")
    svaras = tier(hand, "svaras")
    assert [f"{mark.label} {mark.text}" for mark in svaras] == ["S sri", "G3 ra", "P ", "D2 va", "Ṡ ra"]
    assert all(one.end_s == other.start_s for one, other in pairwise(svaras))


def test_a_svaras_menu_is_short_and_leaves_the_next_phrase_and_undo_alone(hand):
    add_svaras(hand)
    hand.click(pointer := hand.on_tier("svaras", 2.5), button=3)
    menu = QApplication.activePopupWidget()
    items = [action for action in menu.actions() if not action.isSeparator()]
    assert len(items) <= 10 and items[-1] is hand.user.studio.actions["delete-marks"]
    assert menu.mapToGlobal(menu.actionGeometry(items[-1]).topLeft()).y() > pointer.y() + 10
    hand.keys("Escape")
    hand.until(lambda: not QApplication.activePopupWidget() and QApplication.focusWidget())
    hand.drag(hand.on_contour(8), hand.on_contour(11))
    hand.keys("Return")
    hand.user.settle()
    assert len(tier(hand)) == 1 and not hand.timeline.hasFocus()
    hand.keys("q", "ctrl+z")
    assert len(tier(hand)) == 1
    hand.keys(*["ctrl+z"] * (1 + (hand.session.project.undo_title == "Settle the edges")))
    assert tier(hand) == [] and len(tier(hand, "svaras")) == 5 and hand.timeline.hasFocus()


def test_a_held_key_makes_one_mark_and_takes_no_focus(sink, hand):  # noqa: F811
    playback = hand.user.studio.playback
    hand.timeline.scene.move_cursor(1)
    hand.keys("space")
    hand.until(lambda: playback.heard_s() > 1.1)
    hand.run("keydown", "m")
    for _ in range(4):
        time.sleep(0.25)  # A busy window, with the key repeating.
        hand.user.pause(0.05)
    hand.run("keyup", "--delay", 0, "m", "keydown", "--delay", 0, "m")  # A repeat that is not told as one.
    hand.user.pause(0.3)
    hand.run("keyup", "m")
    hand.until(lambda: tier(hand))
    hand.user.settle()
    assert len(tier(hand)) == 1 and hand.timeline.hasFocus() and not hand.session.project.phrase_counts()


def test_enter_chooses_from_an_open_list_and_a_changed_key_works_and_is_shown(hand):
    studio = hand.user.studio
    box = studio.features["transport"].speed_box
    hand.click(box.mapToGlobal(box.rect().center()))
    hand.keys("Down", "Return")
    assert box.currentData() == 1.25
    hand.until(lambda: QApplication.focusWidget())
    hand.keys("ctrl+k")
    hand.until(lambda: (commands := QApplication.activeModalWidget()) and commands.isActiveWindow())
    commands = QApplication.activeModalWidget()
    hand.type("mark the selection")
    hand.keys("alt+k")
    hand.until(lambda: QApplication.activeWindow() not in (None, commands))
    hand.keys("l")
    hand.keys("Return")
    hand.until(commands.isActiveWindow)
    hand.keys("Escape")
    hand.until(studio.window.isActiveWindow)
    assert "press L," in studio.features["marking"].bar.hint.text() and studio.preferences.get("keys") == {"mark": "L"}
    hand.drag(hand.on_contour(1), hand.on_contour(3))
    hand.keys("l")
    assert len(tier(hand)) == 1 and not studio.actions["loop"].isChecked()


def test_shift_extends_tab_steps_the_ruler_scrubs_and_a_close_view_never_clips(hand):
    svaras, view = add_svaras(hand), hand.timeline.view
    hand.drag(hand.on_contour(2), hand.on_contour(3))
    hand.click(hand.on_contour(5), holding="shift")
    ruler = QPoint(0, -10)
    hand.drag(hand.on_contour(8, y=1) + ruler, hand.on_contour(9, y=1) + ruler, hand.on_contour(10, y=1) + ruler)
    assert hand.session.selection == pytest.approx((2, 5), abs=PIXEL_S)
    assert hand.timeline.scene.cursor_s == pytest.approx(10, abs=PIXEL_S) and not hand.user.studio.playback.playing
    hand.click(hand.on_tier("svaras", 1.5))
    hand.click(hand.on_tier("svaras", 3.5), holding="shift")
    assert hand.session.selected_marks == svaras[:3] and hand.session.selection == Span(1, 4)
    hand.keys("shift+Tab", "shift+Tab", "z")
    assert hand.session.current_mark == svaras[0] and view.high_cents < 900
    hand.keys(*["Tab"] * 4)
    assert hand.session.current_mark == svaras[4] and view.high_cents > 900


def test_five_tiers_leave_the_contour_most_of_the_window_and_fold_and_stretch(hand):
    add(hand, *(Mark(1, 2, tier=name) for name in ("svaras", "sections", "lyrics", "notes")))
    tiers, view = hand.timeline.tiers, hand.timeline.view
    height = view.height
    assert height > 0.55 * hand.user.studio.window.height() and tiers.visibleRegion().boundingRect() == tiers.rect()
    hand.click(hand.on_tier("lyrics"))
    hand.click(hand.on_tier("notes") - QPoint(50, 0))
    assert hand.session.active_tier == "lyrics" and view.height > height
    top = tiers.mapToGlobal(QPoint(40, 1))
    hand.drag(top, top - QPoint(0, 20), top - QPoint(0, 40))
    assert view.height < height - 25


def test_one_enter_takes_a_typed_tala(hand):
    hand.keys("ctrl+t")
    hand.until(lambda: (dialog := QApplication.activeModalWidget()) and dialog.isActiveWindow())
    hand.type("adi\n")
    assert not QApplication.activeModalWidget() and not QApplication.activePopupWidget()
    assert "tala" in hand.session.project.undo_title
