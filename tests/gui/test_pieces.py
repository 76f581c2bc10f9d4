from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ragastudio.formats import write_pitch
from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.annotating.pieces.concert import Concert
from ragastudio.gui.features.annotating.pieces.row import row_name
from ragastudio.gui.features.research.intonation.scope import scopes_of
from ragastudio.gui.features.tuning.raga_box import RagaBox
from ragastudio.gui.features.tuning.sa_box import SaBox
from ragastudio.model import SVARA_TIER, Piece, frame_at
from ragastudio.work import piece_proposals
from ragastudio.work.pieces import put_pieces
from tests.singer.scenes import three_pieces

CONTOUR, PIECES, REFRAINS, OPENINGS = three_pieces()


@pytest.fixture
def undivided(user, tmp_path):
    write_pitch(tmp_path / "recital.csv", CONTOUR)
    user.open_analysed(tmp_path / "recital.csv", None, 140.0)
    return user


@pytest.fixture
def recital(undivided):
    session = undivided.session
    with session.edit("Divide") as edit:
        put_pieces(session.project, edit, session.recording_id, PIECES)
    undivided.settle()
    return undivided


def shown(user):
    return tuple(user.studio.feature(kind).box.field.text().split(" (")[0] for kind in (SaBox, RagaBox))


def test_a_recording_is_divided_described_and_joined_by_hand(undivided):
    user, session, concert = undivided, undivided.session, undivided.studio.feature(Concert)
    assert not concert.row.isVisible() and user.studio.feature(Finder).panel.scope.count() == 3
    user.studio.playback.seek(PIECES[1].start_s)
    user.press("Ctrl+Shift+P")
    user.studio.feature(SaBox).box.typed.emit("165")
    user.studio.feature(RagaBox).box.typed.emit("Malkauns")
    user.press("F4")
    editor = QApplication.activeModalWidget()
    editor.title.setText("<b>Second</b>")
    editor.tala.setText("no such tala")
    editor.accept()
    assert "no tala" in editor.problem.text() and editor.isVisible()
    editor.tala.setText("3+4")
    editor.accept()
    second = replace(PIECES[1], end_s=CONTOUR.duration_s, title="<b>Second</b>", tala="3+4")
    assert session.pieces == [Piece(0, second.start_s), second] and concert.row.isVisible()
    assert (session.recording.tonic_hz, session.recording.raga) == (140, "")
    user.studio.actions.trigger("join-pieces")
    assert [piece.span for piece in session.pieces] == [(0, CONTOUR.duration_s)]
    for _ in range(5):
        session.project.undo()
    assert not (session.pieces or session.melody.parts or concert.row.isVisible())
    assert shown(user) == ("C♯3 140.0 Hz", "")


def test_the_grid_the_boxes_and_the_drone_follow_the_piece(recital):
    user, scene, row = recital, recital.timeline.scene, recital.studio.feature(Concert).row
    tuned = []
    user.studio.playback.player.set_drone = lambda tonic_hz, **_: tuned.append(tonic_hz)
    user.studio.actions.trigger("drone")
    QTest.mouseClick(row, Qt.MouseButton.LeftButton, pos=row.area_of(PIECES[1]).center().toPoint())
    assert shown(user) == ("E3 165.0 Hz", "Malkauns") and tuned[-1] == 165
    assert {step % 12 for step, _ in scene.grid()} == {0, 3, 5, 8, 10}
    assert scopes_of(user.session)[0].title == "This piece: 2. Second"
    user.press("Alt+Right")
    assert shown(user) == ("C♯3 140.0 Hz", "Yaman") and tuned[-1] == 140
    scene.view.show(2, 12)
    assert scene.raga.name == "Bhupali"
    scene.view.show(0, CONTOUR.duration_s)
    assert [part.raga.name for _, _, part in scene.parts_in_view()] == ["Bhupali", "Malkauns", "Yaman"]
    times_s = np.array([span.start_s + 0.1 for span in OPENINGS])
    assert np.allclose(scene.pitch.values[list(map(frame_at, times_s))], scene.sa_cents_at(times_s), atol=2)


def test_a_search_keeps_to_the_piece_or_takes_in_the_concert(recital):
    user, finder = recital, recital.studio.feature(Finder)
    found = {}
    for scope in ("This piece", "This concert"):
        finder.panel.scope.setCurrentText(scope)
        user.session.select_span(OPENINGS[1])
        finder.find_selection()
        user.settle()
        found[scope] = [card.mark.span for card in finder.review.cards]
    assert found["This piece"] and all(map(PIECES[1].holds, found["This piece"]))
    assert all(any(span.overlap(other) > 0.8 for span in found["This concert"][:2]) for other in OPENINGS[::2])


def test_a_long_recordings_pieces_are_offered_once_and_change_nothing_until_taken(user, tmp_path, monkeypatch):
    proposed = [Piece.from_mark(replace(piece.to_mark(), status="proposed")) for piece in PIECES]
    monkeypatch.setattr(piece_proposals, "LONG_S", 30)
    monkeypatch.setattr(piece_proposals, "found_pieces", lambda *_: proposed)
    write_pitch(tmp_path / "recital.csv", CONTOUR)
    recording_id = user.open_analysed(tmp_path / "recital.csv", None, 140.0)
    assert "a concert of 3 pieces" in user.notice and not user.session.marks
    user.studio.window.notice.button.click()
    listing = user.studio.feature(Concert).listing
    assert [row[4] for row in listing.grid.table.rows] == ["Bhupali", "Malkauns", "Yaman"]
    listing.buttons["accept-pieces"].click()
    assert user.session.pieces == PIECES and not any(piece.proposed for piece in user.session.pieces)
    user.session.project.undo(), user.session.project.undo()
    user.session.open_recording(recording_id)
    user.settle()
    assert not (user.notice or user.session.pieces or user.studio.feature(Concert).listing)


def test_a_dropped_cue_sheet_gives_the_pieces_and_an_overlap_is_pointed_out(undivided, tmp_path):
    user, session = undivided, undivided.session
    (cue := tmp_path / "a.cue").write_text("TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:30:00\n")
    user.open(cue)
    assert [piece.start_s for piece in session.pieces] == [0, 30]
    with session.edit("Add") as edit:
        edit.add_marks(session.recording_id, [Piece(20, 30).to_mark()])
    assert "overlap" in user.notice
    session.project.undo()
    assert not user.notice


def test_only_a_changed_pieces_svaras_are_stale_and_written_again(recital):
    user, session, writer = recital, recital.session, recital.studio.features["svaras"].writer

    def written():
        while writer.busy:
            user.settle()
        svaras = [mark for mark in session.marks if mark.tier == SVARA_TIER]
        return [[(mark.id, mark.label) for mark in svaras if piece.holds(mark.span)] for piece in PIECES]

    writer.write()
    before = written()
    user.studio.feature(Concert).go_to(session.pieces[1])
    user.studio.feature(RagaBox).box.typed.emit("Yaman")
    user.settle()
    assert "The svaras of “2. Second” were" in user.notice
    user.studio.window.notice.button.click()
    after = written()
    assert after[::2] == before[::2] and after[1] and not set(after[1]) & set(before[1]) and not user.notice
    session.project.undo()
    assert written() == before and "“2. Second”" in user.notice
    session.project.undo()
    user.settle()
    assert not user.notice


def test_going_to_a_piece_shows_its_melody_and_says_nothing_outdated(recital):
    user, view, said = recital, recital.timeline.view, recital.studio.status.said
    view.show_cents(-1200, -300)
    user.studio.feature(Concert).go_to(user.session.pieces[1])
    assert view.high_cents > 500 and "Malkauns" in said.text()
    user.studio.feature(RagaBox).box.typed.emit("Marwa")
    assert "Malkauns" not in said.text()
    user.studio.actions.trigger("join-pieces")
    assert all(lost in said.text() for lost in ("“Second”", "Marwa", "165.0 Hz"))


def test_the_parts_of_a_ragamalika_can_be_told_apart():
    parts = [replace(piece, title="Bhavayami") for piece in PIECES]
    assert [row_name(parts, number) for number in (1, 2, 3)] == ["1. Bhavayami", "2. Malkauns", "3. Yaman"]


def test_the_keys_go_back_to_the_list_after_a_piece_is_changed_from_it(recital):
    concert = recital.studio.feature(Concert)
    concert.show_list()
    concert.listing.activateWindow()
    recital.wait(concert.listing.isActiveWindow)
    editor = concert.edit(recital.session.pieces[1])
    recital.wait(editor.isActiveWindow)
    editor.accept()
    recital.studio.window.activateWindow()  # As a window manager does.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.processEvents()
    assert QApplication.activeWindow() is concert.listing
