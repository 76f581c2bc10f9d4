from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from ragastudio.model import Contour, Mark, Span, Status
from tests.singer.voice import glide, rest, sing, steady


def add(user, *marks):
    with user.session.edit("Add") as edit:
        return edit.add_marks(user.session.recording_id, marks)


@pytest.fixture
def marked(singing, concert):
    """The concert's first phrase, marked a quarter of a second too wide."""
    true = concert.marks[0]
    singing.drag(true.start_s - 0.25, true.end_s + 0.25)
    singing.press("Return")
    singing.settle()
    return singing


def test_rough_edges_settle_with_a_reason_and_undo_puts_them_back(marked, concert):
    true, [mark] = concert.marks[0], marked.session.marks
    assert mark.span == pytest.approx(true.span, abs=0.1) and mark.label
    assert "(+0." in marked.studio.features["marking"].bar.start.text()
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


def test_an_edge_placed_with_alt_is_never_moved(marked):
    before = marked.session.marks[0]
    marked.drag(before.start_s, before.start_s + 0.2, Qt.KeyboardModifier.AltModifier)
    placed = marked.session.marks[0]
    assert placed.start_exact and placed.start_s == pytest.approx(before.start_s + 0.2, abs=0.03)
    marked.press("E", "[")
    marked.studio.actions.trigger("settle-tier")
    marked.settle()
    assert marked.session.marks[0].start_s == placed.start_s


def test_a_dragged_edge_settles_and_the_other_stays(marked):
    before = marked.session.marks[0]
    marked.drag(before.start_s, before.start_s - 0.25)
    marked.settle()
    after = marked.session.marks[0]
    assert after.start_s == pytest.approx(before.start_s, abs=0.06)
    assert (after.end_s, after.start_exact, after.end_exact) == (before.end_s, False, False)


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
    assert "left going up" in marking.bar.start.text()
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
    assert "silen" in user.studio.features["marking"].bar.start.text()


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


def test_tiers_are_added_renamed_and_hidden(singing):
    actions, lanes = singing.studio.actions, lambda: [lane.name for lane in singing.timeline.scene.lanes]
    actions.trigger("add-tier")
    singing.answer("sahitya")
    singing.studio.features["marking"].mark(Span(2, 4))
    actions.trigger("rename-tier")
    singing.answer("words")
    assert lanes() == ["phrases", "words"] and singing.session.marks[0].tier == "words"
    actions.trigger("hide-tier")
    assert lanes() == ["phrases"]
    actions.trigger("show-tiers")
    assert lanes() == ["phrases", "words"]
