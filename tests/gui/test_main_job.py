"""The whole main job in the real window, on the generated concert, with nothing given but the file."""

from collections import Counter

import pytest
from PySide6.QtWidgets import QFileDialog

from ragastudio.formats import read_marks
from ragastudio.melody import pitch, tonic
from ragastudio.model import Status


def mark_roughly(user, true, name=None):
    user.press("Esc")
    user.timeline.view.show(true.start_s - 4, true.end_s + 4)
    user.drag(true.start_s - 0.25, true.end_s + 0.25)
    user.press("Return")
    user.type(name or "")
    user.press("Return")
    user.settle()
    return user.session.current_mark


def test_open_mark_find_name_discover_export_and_reopen(start_window, concert, tmp_path, monkeypatch):
    (first, _), (second, _) = Counter(mark.label for mark in concert.marks).most_common(2)
    firsts, seconds = ([mark for mark in concert.marks if mark.label == label] for label in (first, second))
    user, blocks = start_window(), []

    user.studio.loader.block_arrived.connect(lambda *block: blocks.append(user.session.melody))
    user.open(concert.path)
    assert len(blocks) > 1 and not any(blocks), "the contour is drawn before it is whole"
    assert user.session.melody.tonic_hz == pytest.approx(concert.tonic_hz, rel=0.01)
    assert user.session.tonic_estimate.alternatives

    user.press("Ctrl+R")
    user.type(concert.raga)
    user.press("Return")
    user.activate()
    scene = user.timeline.scene
    assert [scene.raga.svara_name(step) for step, _ in scene.grid() if 0 <= step < 12] == ["S", "R2", "G3", "P", "D2"]

    assert mark_roughly(user, firsts[0], "first").span == pytest.approx(firsts[0].span, abs=0.12)

    user.press("Ctrl+F")
    user.settle()
    user.press("J")
    for key in ["A"] * (len(firsts) - 1) + ["X"]:
        user.press(key)
        user.settle()
    kept = [mark for mark in user.session.marks if mark.confirmed]
    assert all(
        mark.label == "first" and mark.span.overlap(true.span) > 0.8 for mark, true in zip(kept, firsts, strict=True)
    )
    assert sum(mark.status is Status.REJECTED for mark in user.session.marks) == 1

    mark_roughly(user, seconds[0], "second")
    for method, true in zip(("template", "hmm"), seconds[1:3], strict=True):
        user.studio.actions.trigger(f"naming-method.{method}")
        mark_roughly(user, true)
        user.press("N")
        user.settle()
        assert user.session.current_mark.label == "second" and 0 < user.session.current_mark.confidence <= 1

    user.press("Ctrl+D")
    user.settle()
    groups = user.studio.features["motifs"].board.groups
    assert any(
        all(any(each.overlap(true.span) > 0.66 for each in group.members) for true in firsts) for group in groups
    )

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: (str(tmp_path / "marks.csv"), asked[3]))
    user.press("Ctrl+E")
    user.answer()
    user.settle()
    assert Counter(mark.label for mark in read_marks(tmp_path / "marks.csv")) == {"first": len(firsts), "second": 3}

    marks, key = user.session.marks, user.session.melody_key
    cards = len(user.studio.features["matches"].review.cards)
    user.close()
    monkeypatch.delattr(pitch, "extract_pitch")
    monkeypatch.delattr(tonic, "estimate_tonic")
    user = start_window()
    user.studio.features["opening"].resume()
    user.settle()
    assert (user.session.marks, user.session.melody_key) == (marks, key)
    assert user.session.melody.raga.name == concert.raga
    assert len(user.studio.features["matches"].review.cards) == cards > 0
    assert [group.members for group in user.studio.features["motifs"].board.groups] == [
        group.members for group in groups
    ]


def test_a_real_concerts_opening_line_is_marked_and_found_again(user, shared_data):
    user.open(shared_data / "recordings" / "sri_raghuvara" / "audio.mp3")
    assert user.timeline.plot.hasFocus()
    assert user.session.melody.tonic_hz == pytest.approx(147.7, rel=0.01)
    user.timeline.view.show(10, 25)
    user.drag(15.4, 20.4)
    user.press("Return", "Return")
    user.settle()
    assert user.session.selection == pytest.approx((15.67, 20.2), abs=0.15)
    user.press("Ctrl+F")
    user.settle()
    starts_s = [card.mark.start_s for card in user.studio.features["matches"].review.cards[:5]]
    assert pytest.approx(10.2, abs=0.3) in starts_s and pytest.approx(21.1, abs=0.3) in starts_s
