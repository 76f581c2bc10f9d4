import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ragastudio.gui.features.annotating.matches.cards import button_areas
from ragastudio.model import Mark, Piece, Status
from ragastudio.work.pieces import put_pieces
from ragastudio.work.singers import NO_ARTIST, NO_RAGA, OWN_RECORDING, Grouping
from tests.gui.test_matches import add_concert
from tests.singer.scenes import are_at

FEATURES = ("history", "matches")


@pytest.fixture
def user(start_window, tmp_path, monkeypatch):
    """Three generated recordings that each have the phrase twice. The last is open, with the phrase selected."""
    user = start_window(FEATURES)
    user.truth, user.played = {}, []
    for seed, (artist, raga) in enumerate([("Bala", "Bilawal"), ("", ""), ("Asha", "Bilawal")]):
        marks = add_concert(user, tmp_path, f"concert {seed}", 0, seed=seed, rounds=2)
        user.truth[user.session.recording_id] = marks[1::3]
        with user.session.edit("Describe") as edit:
            edit.describe_recording(user.session.recording_id, name=f"concert {seed}", artist=artist, composition="")
            edit.set_raga_name(user.session.recording_id, raga, None)
    user.panel, user.review = user.studio.features["matches"].panel, user.studio.features["matches"].review
    monkeypatch.setattr(user.studio.playback, "play_spans", lambda spans, **_: user.played.extend(spans))
    user.session.select_span(user.truth[3][0].span)
    return user


def ask(user):
    user.press("W")
    user.settle()


def titles(user):
    return [heading.title for own in user.panel.cards.headings.values() for heading in own]


def test_matches_are_grouped_and_played_in_the_order_shown_and_no_mark_changes(user):
    with user.session.edit("Mark") as edit:
        edit.add_marks(1, user.truth[1][:1])
        [unnamed] = edit.add_marks(3, [Mark(*user.truth[3][0].span)])
    user.session.select_marks([unnamed])
    change = user.session.last_change
    assert user.panel.scope.currentText() == "This recording"
    ask(user)
    assert user.panel.scope.currentText() == "Whole project"
    assert titles(user)[:5] == ["Bilawal", "Bala", NO_RAGA, NO_ARTIST, OWN_RECORDING]
    assert user.panel.singers.answer.text() == "Sung in 2 other recordings, by at least 1 artist, in Bilawal."
    assert are_at(sorted((card.mark for card in user.review.cards[:2]), key=lambda mark: mark.span), user.truth[1])
    user.press("J", "J", "J")
    assert user.played == [(card.recording_id, card.mark.span) for card in user.review.cards[:3]]
    assert user.session.last_change is change and user.session.recording_id == 3

    user.review.set_grouping(Grouping.ARTIST)
    assert titles(user)[:4] == ["Bala", "Bilawal", NO_ARTIST, NO_RAGA]


def test_a_card_with_no_heading_over_it_says_its_raga_and_artist(user, monkeypatch):
    ask(user)
    cards, written = user.panel.cards, []
    monkeypatch.setattr(
        f"{button_areas.__module__}.write_line", lambda _, box, text, *rest, **more: written.append(text)
    )
    cards.grab(cards.visualRect(cards.index_of(1)))
    assert cards.items[1] not in cards.headings and "Bilawal · Bala" in written
    assert "Bilawal · Bala" in cards.index_of(1).data(Qt.ItemDataRole.ToolTipRole)


def test_what_is_marked_already_is_among_the_answers(user):
    with user.session.edit("Mark") as edit:
        edit.add_marks(1, user.truth[1])
        user_mark = edit.add_marks(3, user.truth[3][:1])
    user.session.select_marks(user_mark)
    ask(user)
    assert [(card.recording_id, card.verdict) for card in user.review.cards[:2]] == [(1, Status.ACCEPTED)] * 2


def test_a_card_under_headings_is_clicked_judged_and_opened_where_it_is_drawn(user):
    ask(user)
    cards, before = user.panel.cards, list(user.review.cards)
    area = cards.visualRect(cards.index_of(0)).adjusted(0, cards.room_above(before[0]), 0, 0)
    assert area.height() == cards.visualRect(cards.index_of(1)).height() < cards.visualRect(cards.index_of(0)).height()
    QTest.mouseClick(cards.viewport(), Qt.MouseButton.LeftButton, pos=button_areas(area)["close"].center())
    user.settle()
    assert before[0].verdict is Status.REJECTED and user.review.cards == before
    for click in (QTest.mouseClick, QTest.mouseDClick):
        click(cards.viewport(), Qt.MouseButton.LeftButton, pos=cards.visualRect(cards.index_of(1)).center())
    assert user.session.recording_id == 1 and user.session.selection == before[1].mark.span


def test_the_groups_follow_artists_and_pieces_and_are_saved_and_reopened(user, start_window, tmp_path, monkeypatch):
    ask(user)
    user.review.choose(next(card for card in user.review.cards if card.recording_id == 2))
    user.studio.actions.trigger("match-artist")
    user.answer("bala")
    second_s = user.truth[2][1].start_s - 0.5
    with user.session.edit("Pieces") as edit:
        put_pieces(user.session.project, edit, 2, [Piece(0, second_s, raga="Yaman"), Piece(second_s, second_s + 5)])
    credits = {credit for card, credit in user.review.singers.credits.items() if card.recording_id == 2}
    assert credits == {("Yaman", "Bala"), ("", "Bala")}

    monkeypatch.setattr(user.studio, "ask_save_path", lambda *_: tmp_path / "who.csv")
    user.studio.actions.trigger("export-singers")
    user.settle()
    with (tmp_path / "who.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["raga"], row["artist"], float(row["start"])) for row in csv.DictReader(file)]
    shown = [(*user.review.singers.credits[card], round(card.mark.start_s, 3)) for card in user.review.cards]
    assert rows == shown

    before = titles(user)
    user.close()
    again = start_window(FEATURES)
    again.settle()
    again.panel = again.studio.features["matches"].panel
    assert titles(again) == before


def test_a_changed_sa_is_warned_of_in_every_recording_until_the_search_is_made_again(user, start_window):
    def warns_in(user, recording_id):
        user.session.open_recording(recording_id)
        user.settle()
        return "has changed" in user.studio.features["matches"].panel.problem.text()

    ask(user)
    assert not warns_in(user, 1)
    with user.session.edit("Sa") as edit:
        edit.set_tonic(1, user.session.melody.tonic_hz + 20)
    assert warns_in(user, 1)
    user.session.project.undo()
    assert not warns_in(user, 1)
    user.session.project.redo()
    assert warns_in(user, 1) and warns_in(user, 3)
    user.close()
    again = start_window(FEATURES)
    again.settle()
    assert warns_in(again, 3)
    again.session.select_span(user.truth[3][0].span)
    ask(again)
    assert not warns_in(again, 3) and not warns_in(again, 1)


def test_with_no_selection_it_says_what_to_do(user):
    user.session.select_span(None)
    ask(user)
    assert "press W" in user.studio.status.said.text() and user.review.results is None
