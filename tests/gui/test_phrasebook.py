import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from ragastudio.errors import Cancelled
from ragastudio.gui.features.teaching.classroom import Teaching
from ragastudio.model import Mark, Piece
from ragastudio.work.phrase_entries import list_phrases


@pytest.fixture
def book(singing):
    marks = [Mark(1, 2, "one"), Mark(3, 4, "one"), Mark(5, 6, "two"), Mark(7, 8, "three")]
    pieces = [Piece(0, 6.5, raga="Mohanam"), Piece(6.5, 9, raga="Sahana")]
    with singing.session.edit("Mark") as edit:
        edit.remove_marks(singing.session.marks)
        edit.add_marks(singing.session.recording_id, [*marks, *(piece.to_mark() for piece in pieces)])
    panel = singing.studio.features["phrasebook"]
    singing.wait(lambda: len(panel.list.items) == 3, 20)
    return panel


def click(book, row, modifier=Qt.KeyboardModifier.NoModifier):
    corner = book.list.visualRect(book.list.index_of(row)).topLeft() + QPoint(3, 3)
    QTest.mouseClick(book.list.viewport(), Qt.MouseButton.LeftButton, modifier, corner)


def test_a_listing_that_is_overtaken_stops_and_frees_its_thread(singing, book):
    def overtaken(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        list_phrases(singing.session.project, overtaken)


def test_the_list_is_narrowed_and_its_phrases_merged_and_deleted(singing, book):
    actions = singing.studio.actions
    actions.trigger("search-phrasebook")
    singing.type("tw")
    assert book.list.items == ["two"]
    singing.press("Escape")
    assert singing.timeline.hasFocus() and book.list.items == ["one", "two", "three"]
    click(book, 0)
    click(book, 1, Qt.KeyboardModifier.ControlModifier)
    actions.trigger("merge-phrases")
    singing.answer()
    singing.wait(lambda: book.list.items == ["one", "three"], 20)
    book.filters.raga.setCurrentIndex(book.filters.raga.findData("Sahana"))
    book.filters.changed.emit()
    actions.trigger("delete-phrases")
    singing.answer()
    singing.wait(lambda: book.list.items == ["one"], 20)
    assert singing.session.project.phrase_counts() == {"one": 3}


def test_the_model_is_drawn_first_and_opens_the_classroom(singing, book):
    singing.session.select_marks([mark for mark in singing.session.marks if mark.start_s == 3])
    singing.studio.actions.trigger("model-mark")
    singing.wait(lambda: [variant.span for variant in book.list.variants.get("one", [])[:1]] == [(3, 4)], 60)
    singing.session.select_span(None)
    singing.studio.actions.trigger("teach")
    assert singing.studio.feature(Teaching).classroom.lesson.example.span == (3, 4)


@pytest.mark.parametrize("clicked", [True, False])
def test_a_misspelt_raga_offers_near_names_until_one_is_chosen(singing, clicked):
    box, notice = singing.studio.features["raga_box"].box, singing.studio.window.notice
    box.typed.emit("Kalyoni")
    assert "Kalyoni" in singing.notice
    if clicked:
        next(button for button in notice.choices if button.text() == "Kalyani").click()
    else:
        box.typed.emit("Kalyani")
    assert singing.session.recording.raga == "Kalyani" and not notice.isVisible()
