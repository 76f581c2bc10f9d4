from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QComboBox

from ragastudio.model import Contour, Mark, Span, Status, TierKind
from tests.singer.voice import glide, rest, sing, steady


def add(user, *marks):
    with user.session.edit("Add") as edit:
        return edit.add_marks(user.session.recording_id, marks)


@pytest.fixture
def marked(singing, concert):
    """The concert's first phrase, marked a quarter of a second too wide."""
    true = concert.marks[0]
    singing.drag(true.start_s - 0.25, true.end_s + 0.25)
    singing.press("Return", "Return")
    singing.settle()
    return singing


def test_rough_edges_settle_with_a_reason_and_undo_puts_them_back(marked, concert):
    true, [mark] = concert.marks[0], marked.session.marks
    assert mark.span == pytest.approx(true.span, abs=0.1) and mark.label
    assert "+0." in marked.studio.features["marking"].bar.page.start_note.text()
    marked.press("Ctrl+Z")
    assert marked.session.marks[0].span == pytest.approx((true.start_s - 0.25, true.end_s + 0.25), abs=0.03)
    marked.press("Ctrl+Z")
    assert marked.session.marks == []


def test_bare_keys_are_text_while_a_name_is_typed(marked):
    marked.press("Return")
    marked.type("<b>ld hmaxjk")
    marked.press("Return")
    assert [mark.label for mark in marked.session.marks] == ["<b>ld hmaxjk"]
    assert not any(marked.studio.actions[name].isChecked() for name in ("loop", "drone", "hum"))
    marked.press("L")
    assert marked.studio.actions["loop"].isChecked()


def test_a_name_being_typed_goes_to_its_own_mark_when_another_is_selected(singing):
    first, second = add(singing, Mark(1, 3, "a"), Mark(5, 7, "b"))
    singing.session.select_marks([first])
    singing.press("F2")
    singing.type("new")
    singing.session.select_marks([second])
    assert [mark.label for mark in singing.session.marks] == ["new", "b"]


def test_a_nudged_edge_is_one_step_and_is_settled_again_only_by_its_own_key(marked):
    before = marked.session.marks[0]
    marked.press(*["Ctrl+Right"] * 20, "E")
    marked.studio.actions.trigger("settle-tier")
    marked.settle()
    assert marked.session.marks[0].start_s == pytest.approx(before.start_s + 0.2)
    marked.press("[")
    marked.settle()
    assert marked.session.marks[0].start_s == pytest.approx(before.start_s, abs=0.06)
    marked.press("Ctrl+Shift+Left", "Ctrl+Shift+Left", "Ctrl+Z")
    assert marked.session.marks[0].end_s == pytest.approx(before.end_s, abs=0.005)


def test_settling_can_be_switched_off_and_never_enters_a_neighbour(singing, concert):
    true, marking = concert.marks[0], singing.studio.features["marking"]
    singing.studio.actions.trigger("settle-new")
    marking.mark(first := Span(true.start_s - 1, true.start_s + 0.15))
    singing.studio.actions.trigger("settle-new")
    marking.mark(Span(first.end_s, true.end_s))
    singing.settle()
    assert singing.session.marks[0].span == first and singing.session.marks[1].start_s >= first.end_s


def test_a_typed_time_is_exact_and_an_impossible_one_is_refused(singing):
    singing.session.select_marks(add(singing, Mark(1, 3, "a")))
    page = singing.studio.features["marking"].bar.page
    for typed, complaint in (("0:02.37", ""), ("soon", "not a time"), ("0.5", "cannot go"), ("99:00", "outside")):
        page.end.begin()
        singing.type(typed)
        singing.press("Return")
        assert complaint in singing.notice
        assert (singing.session.marks[0].span, page.end.text()) == ((1, 2.37), "0:02.37")


def test_sections_begin_at_the_cursor_and_offer_both_traditions_words(singing):
    for time_s, typed in ((2, "pall"), (30, "antar"), (10, "anup")):
        singing.drag(5, 6)
        singing.timeline.scene.move_cursor(time_s)
        singing.press("Ctrl+B")
        singing.type(typed)
        singing.press("Down", "Return")
    assert [(mark.label, *mark.span) for mark in singing.session.marks] == [
        ("pallavi", 2, 10), ("anupallavi", 10, 30), ("antara", 30, singing.session.duration_s),
    ]  # fmt: skip
    assert singing.session.active_tier == "phrases" and not singing.session.project.phrase_counts()
    singing.session.select_span(Span(0.5, 1.5))
    singing.press("Ctrl+B")
    assert singing.session.current_mark.span == (0.5, 1.5)


def test_a_new_mark_among_touching_ones_takes_its_room_but_never_a_persons_whole_mark(singing):
    add(singing, Mark(1, 9, "a", tier="sections"))
    singing.session.activate_tier("sections")
    for span in (Span(3, 5), Span(5.05, 7), Span(2, 6)):
        singing.session.select_span(span)
        singing.press("Return", "Esc")
    assert [mark.span for mark in singing.session.marks] == [(1, 3), (3, 5), (5, 7), (7, 9)]
    assert "cover a mark of yours" in singing.notice


def test_bookmarks_and_a_typed_time_move_the_cursor_and_keys_play_beside_an_edge(singing, monkeypatch):
    scene, played = singing.timeline.scene, []
    for typed in ("0:50.5", "12"):
        singing.press("Ctrl+G")
        singing.answer(typed)
        singing.press("B", "Return")
    singing.press("Ctrl+]")
    assert scene.cursor_s == 50.5 and scene.view.start_s < 50.5 < scene.view.end_s
    singing.press("Ctrl+[")
    assert scene.cursor_s == 12
    monkeypatch.setattr(singing.studio.playback, "play_span", played.append)
    singing.session.select_span(Span(4, 4.5))
    singing.press("1", "2", "3", "4")
    assert played == [(3, 4), (4, 4.5), (4, 4.5), (4.5, 5.5)]


def test_a_key_steps_through_the_other_places_for_an_edge_and_comes_round(marked):
    ends_s = [marked.session.marks[0].end_s]
    while len(ends_s) == 1 or ends_s[-1] != ends_s[0]:
        marked.press("]")
        ends_s.append(marked.session.marks[0].end_s)
        assert len(ends_s) < 20
    assert len(set(ends_s)) > 1


def test_a_whole_tier_settles_in_one_step(singing, concert):
    rough = [replace(mark, start_s=mark.start_s - 0.25) for mark in concert.marks]
    add(singing, *rough)
    singing.studio.actions.trigger("settle-tier")
    singing.settle()
    near = [
        abs(mark.start_s - true.start_s) < 0.1 for mark, true in zip(singing.session.marks, concert.marks, strict=True)
    ]
    assert sum(near) >= 0.8 * len(near)
    singing.press("Ctrl+Z")
    assert singing.session.marks == rough


def test_raos_kinds_of_event_are_chosen_for_each_edge_and_the_default_method_ignores_them(user, concert):
    melody = sing(rest(2), steady(9, 0.5), steady(10, 0.4), steady(9, 0.4), glide(9, 7, 0.2), steady(7, 1.5), rest(5))
    user.open_analysed(concert.path, melody.contour, melody.tonic_hz)
    actions, marking = user.studio.actions, user.studio.features["marking"]
    actions.trigger("start-event.leaving-up")
    actions.trigger("end-event.from-above")
    assert actions["edge-method.rao"].isChecked()
    marking.mark(Span(2.6, 3.7))
    user.settle()
    assert user.session.marks[0].span == pytest.approx((2.5, 3.48), abs=0.04)
    assert "left going up" in marking.bar.page.start_note.text()
    actions.trigger("edge-method.auto")
    marking.mark(Span(1.8, 5.3))
    user.settle()
    assert user.session.marks[0].span == pytest.approx((2, 5), abs=0.06)


def test_a_mark_in_silence_stays_and_says_so(user, concert):
    hz = concert.contour.hz.copy()
    hz[300:1500] = 0
    user.open_analysed(concert.path, Contour(hz), concert.tonic_hz)
    user.studio.features["marking"].mark(Span(7, 10))
    user.settle()
    assert user.session.marks[0].span == (7, 10)
    assert "silen" in user.studio.features["marking"].bar.page.start_note.text()


def test_the_table_filters_sorts_and_renames_in_bulk(singing):
    add(singing, Mark(1, 2, "ga"), Mark(3, 7, "pa"), Mark(8, 10, "gama"), Mark(11, 12, "ga", status=Status.REJECTED))
    table = singing.studio.features["marks_table"]
    singing.studio.window.show_panel(table)
    table.table.horizontalHeader().setSortIndicator(1, Qt.SortOrder.DescendingOrder)
    assert [mark.label for mark in table.rows.marks] == ["pa", "gama", "ga"]
    table.filter.setText("GA")
    table.rename_button.click()
    singing.answer("one")
    assert [mark.label for mark in singing.session.marks] == ["one", "pa", "one", "ga"]
    table.filter.clear()
    table.table.selectRow(1)
    assert singing.session.selection == (8, 10)


def test_a_tier_has_a_kind_that_decides_whether_its_marks_are_named(singing, concert):
    actions, lanes = singing.studio.actions, lambda: [lane.name for lane in singing.timeline.scene.lanes]
    actions.trigger("add-tier")
    singing.answer("sahitya")
    singing.studio.features["marking"].mark(span := Span(concert.marks[0].start_s - 0.2, concert.marks[0].end_s))
    singing.settle()
    assert [(mark.label, mark.span, mark.kind) for mark in singing.session.marks] == [("", span, TierKind.LYRICS)]
    singing.press("Return")
    singing.type("sri rama")
    singing.press("Return", ";")
    singing.type("slurred")
    singing.press("Return")
    assert singing.session.marks[0].comment == "slurred" and not singing.session.project.phrase_counts()
    actions.trigger("change-tier")
    QApplication.activeModalWidget().findChild(QComboBox).setCurrentIndex(0)
    singing.answer("words")
    assert lanes() == ["phrases", "words"] and singing.session.project.phrase_counts() == {"sri rama": 1}
    actions.trigger("hide-tier")
    assert lanes() == ["phrases"]
    actions.trigger("show-tiers")
    assert lanes() == ["phrases", "words"]
