from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QListWidget

from ragastudio.gui.features.annotating.matches.cards import button_areas
from ragastudio.model import Span, Status
from ragastudio.phrases import spelt
from ragastudio.phrases.classify import fit
from ragastudio.phrases.model_file import save_model
from tests.singer.scenes import are_at, concert, example
from tests.singer.voice import TONIC_HZ, sing, steady, write_pitch_file, written_out

FEATURES = ("history", "marking", "matches", "naming", "phrasebook", "evaluation")


def add_concert(user, folder, name, named, **options):
    """Opens a generated contour in which the first `named` phrases are marked, and gives all its true marks."""
    melody, marks = concert(**options)
    recording_id = user.open_analysed(written_out(folder, name, melody, marks)[0], melody.contour, melody.tonic_hz)
    with user.session.edit("Mark") as edit:
        edit.add_marks(recording_id, marks[:named])
    return marks


@pytest.fixture
def user(start_window, tmp_path, monkeypatch):
    """A window with one mark of each phrase. `played` notes what it is asked to play."""
    user = start_window(FEATURES)
    user.truth, user.played = add_concert(user, tmp_path, "first", 3), []
    user.finder = user.studio.features["matches"]
    user.review = user.finder.review
    monkeypatch.setattr(user.studio.playback, "play_spans", lambda spans, **_: user.played.append(spans))
    return user


def find_arch(user):
    user.session.select_marks(user.session.marks[1:2])
    user.press("Ctrl+F")
    user.settle()


def with_status(user, status):
    return [mark for mark in user.session.marks if mark.status is status]


def test_each_key_judges_one_hit_and_plays_the_next(user):
    find_arch(user)
    assert len(user.timeline.scene.highlights["matches"][0]) >= 3 and not user.played
    user.press("A", "A", "A", "X")
    assert are_at(with_status(user, Status.ACCEPTED), user.truth[4::3])
    assert len(with_status(user, Status.REJECTED)) == 1
    assert [spans[0][1] for spans in user.played] == [card.mark.span for card in user.review.cards[1:5]]
    user.press("Ctrl+Z")
    assert user.review.current is user.review.cards[3] and user.review.current.verdict is Status.PROPOSED


def test_a_verdict_ranks_the_rest_at_once(user):
    find_arch(user)
    user.press("J")
    user.settle()
    before = {card: card.mark.distance for card in user.review.cards[1:]}
    user.press("X")
    after = [card.mark.distance for card in user.review.cards[1:]]
    assert after == sorted(after) and any(card.mark.distance > 1.05 * before[card] for card in before)


def test_played_alone_with_context_and_in_turn(user):
    find_arch(user)
    user.press("J", "J", "K", "C", "Q")
    here, (first, second) = user.session.recording_id, (card.mark.span for card in user.review.cards[:2])
    assert user.played == [
        *([(here, span)] for span in (first, second, first, Span(first.start_s - 1, first.end_s + 1))),
        [(here, user.truth[1].span), (here, first)],
    ]


def test_a_cards_buttons(user):
    find_arch(user)
    cards = user.finder.panel.cards
    area = button_areas(cards.visualRect(cards.model().index(1)))["accept"]
    QTest.mouseClick(cards.viewport(), Qt.MouseButton.LeftButton, pos=area.center())
    assert [card.verdict for card in user.review.cards[:2]] == [Status.PROPOSED, Status.ACCEPTED]


def test_a_bare_selection_becomes_a_phrase_with_its_first_accepted_hit(user):
    with user.session.edit("Clear") as edit:
        edit.remove_marks(user.session.marks)
    user.session.select_span(user.truth[0].span)
    user.press("Ctrl+F")
    user.settle()
    user.press("A", "A")
    assert list(user.session.project.phrase_counts().values()) == [3]


def test_matches_and_verdicts_survive_reopening(user, start_window):
    find_arch(user)
    spans = {card.mark.span for card in user.review.cards}
    user.press("A")
    user.close()
    again = start_window(FEATURES)
    again.settle()
    review = again.studio.features["matches"].review
    assert {card.mark.span for card in review.cards} == spans
    assert review.cards[0].verdict is Status.ACCEPTED and review.current is review.cards[1]


def test_a_hit_in_another_recording_is_played_and_judged_without_leaving(user, tmp_path):
    first = user.session.recording_id
    add_concert(user, tmp_path, "second", 0, seed=1, tonic_hz=200)
    user.finder.panel.scope.setCurrentIndex(1)
    user.finder.find_phrase("arch")
    user.settle()
    card, view = next(card for card in user.review.cards if card.recording_id == first), user.timeline.view.span
    user.review.choose(card)
    assert user.played == [[(first, card.mark.span)]] and user.timeline.view.span == view
    user.press("A")
    assert user.session.recording.name == "second" and len(user.session.project.marks(first)) == 4
    with user.session.edit("Remove") as edit:
        edit.remove_recording(first)
    assert user.review.cards and all(card.recording_id != first for card in user.review.cards)


def test_typed_sargam_is_found_and_a_wrong_letter_is_selected(user):
    field = user.finder.panel.sargam
    user.press("Ctrl+Shift+F")
    user.type("G m Q")
    user.press("Return")
    assert field.selectedText() == "Q" and "Letter 5" in user.finder.panel.problem.text()
    user.type("P D n D P")
    user.press("Return")
    user.settle()
    assert are_at([card.mark for card in user.review.cards[:4]], user.truth[1::3])


def test_a_carnatic_recording_is_listened_to_while_the_sargam_is_typed(user, tmp_path, monkeypatch):
    melody, heard, hear = sing(*(steady(semitone, 0.5) for semitone in (0, 2, 4, 7, 9, 12))), [], spelt.hear
    monkeypatch.setattr(spelt, "hear", lambda *given, **named: heard.append(given) or hear(*given, **named))
    user.open_analysed(write_pitch_file(tmp_path / "scale.txt", melody), melody.contour, TONIC_HZ, "Mohanam")
    user.press("Ctrl+Shift+F")
    user.wait(lambda: heard)
    user.type("R G P")
    user.press("Return")
    user.settle()
    assert len(heard) == 1 and user.review.cards[0].mark.span == pytest.approx((0.5, 2), abs=0.15)


def test_a_silent_selection_is_refused(user):
    user.session.select_span(Span(user.truth[0].end_s + 0.05, user.truth[0].end_s + 0.45))
    user.press("Ctrl+F")
    assert "silent" in user.notice


def test_labelling_twice_leaves_one_set_of_proposals_to_review(user):
    for _ in range(2):
        user.press("Ctrl+L")
        user.settle()
    assert [mark.label for mark in user.session.marks] == [mark.label for mark in user.truth]
    user.press("A", "X")
    assert [mark.status for mark in user.session.marks[3:6]] == [Status.ACCEPTED, Status.REJECTED, Status.PROPOSED]


@pytest.mark.parametrize("method", ["auto", "template", "hmm"])
def test_a_rough_mark_is_named_with_a_confidence(user, method):
    user.studio.actions.trigger(f"naming-method.{method}")
    user.studio.features["marking"].mark(Span(user.truth[5].start_s - 0.2, user.truth[5].end_s + 0.15))
    user.settle()
    mark = user.session.current_mark
    assert (mark.label, mark.status) == ("dip", Status.MANUAL) and mark.confidence > 0.7 and mark.text
    assert bool(user.studio.features["naming"].states.visits) == (method == "hmm")


def test_rejecting_a_proposed_name_gives_the_mark_back(user):
    with user.session.edit("Mark") as edit:
        edit.add_marks(user.session.recording_id, [replace(mark, label="") for mark in user.truth[3:5]])
    user.press("N")
    user.settle()
    assert [mark.label for mark in with_status(user, Status.PROPOSED)] == ["rise", "arch"]
    user.press("X", "A")
    kept = [(mark.label, mark.status, dict(mark.extra)) for mark in user.session.marks[3:] if mark.confirmed]
    assert kept == [("", Status.MANUAL, {}), ("arch", Status.ACCEPTED, {})]


def test_model_files_are_saved_and_used(user, tmp_path, monkeypatch):
    path = tmp_path / "model.json"
    monkeypatch.setattr(user.studio, "ask_save_path", lambda *_: path)
    user.studio.actions.trigger("save-model")
    user.settle()
    assert '"label":"dip"' in path.read_text()
    save_model(fit([replace(example("rise"), label="theirs")]), path)
    user.session.select_marks(user.session.marks[:1])
    user.studio.features["naming"].name_marks(path)
    user.settle()
    assert user.session.current_mark.label == "theirs"


def test_the_phrasebook_counts_draws_and_renames_and_the_matches_follow(user):
    book = user.studio.features["phrasebook"]
    find_arch(user)
    user.press("A")
    book.refresh("arch")
    user.settle()
    assert {each.name: each.count for each in book.phrases} == {"arch": 2, "dip": 1, "rise": 1} and len(
        book.list.variants["arch"]
    ) == 1
    book.list.choose_row(0)
    user.studio.actions.trigger("rename-phrase")
    user.answer("<b>Arch</b>")
    user.settle()
    assert book.chosen == "<b>Arch</b>" and user.review.cards[0].verdict is Status.ACCEPTED
    assert user.review.results.labels == {"<b>Arch</b>"}


def test_the_naming_is_tested_on_the_tiers_that_are_ticked(user):
    with user.session.edit("Mark") as edit:
        edit.add_marks(user.session.recording_id, [replace(mark, tier="second") for mark in user.truth])
    evaluator = user.studio.features["evaluation"]
    dialog = evaluator.ask()
    tiers = dialog.findChild(QListWidget)
    [first] = [tiers.item(row) for row in range(2) if not tiers.item(row).text().startswith("second")]
    first.setCheckState(Qt.CheckState.Unchecked)
    dialog.accept()
    user.settle()
    assert "on the tier “second”" in evaluator.window.words.text()


def test_a_click_on_a_confusion_plays_its_marks(user):
    with user.session.edit("Mark") as edit:
        edit.add_marks(user.session.recording_id, user.truth[3:])
    evaluator = user.studio.features["evaluation"]
    evaluator.ask().accept()
    user.settle()
    grid = evaluator.window.table_view.grid
    QTest.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=grid.visualRect(grid.model().index(1, 2)).center())
    assert user.played == [[(user.session.recording_id, mark.span) for mark in user.truth[1::3]]]
