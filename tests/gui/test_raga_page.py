import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QLabel

from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.tuning.raga_page import RagaPage
from ragastudio.gui.widgets.report_window import ReportWindow
from ragastudio.melody import tonic
from ragastudio.model import Melody
from ragastudio.ragas.phrases import tune_of
from ragastudio.theory.catalogue import find_ragas
from tests.singer.voice import TONIC_HZ, write_pitch_file


@pytest.fixture
def yaman(user, tmp_path):
    [raga] = find_ragas("Yaman")
    write_pitch_file(tmp_path / "a.csv", Melody(tune_of([*raga.phrases] * 2, raga, TONIC_HZ), TONIC_HZ))
    user.open_analysed(tmp_path / "a.csv", None, TONIC_HZ, "Yaman")
    return raga


def open_page(user):
    user.press("R")
    page = user.studio.window.findChild(RagaPage)
    user.activate(page)
    return page


def test_the_page_plays_a_phrase_on_the_recordings_sa_and_a_correction_keeps_the_rest(user, yaman, monkeypatch):
    clips = []
    monkeypatch.setattr(user.studio.playback, "play_clips", clips.extend)
    page = open_page(user)
    assert {"Vadi", "G", "Samvadi", "N"} <= {label.text() for label in page.findChildren(QLabel)}
    user.press("Down", "Down", "Space")
    rate_hz = clips[0].audio.rate_hz
    spectrum = np.abs(np.fft.rfft(clips[0].audio.read(0, rate_hz // 2), rate_hz))
    assert spectrum.argmax() == pytest.approx(TONIC_HZ * 2 ** (-1 / 12), abs=2)

    page.correct_button.click()
    dialog = QApplication.activeModalWidget()
    dialog.phrases.appendPlainText("G x")
    assert "Phrase 5" in dialog.outcome.text() and not dialog.save.isEnabled()
    dialog.phrases.setPlainText("G M D N")
    dialog.accept()
    user.settle()
    assert (user.session.melody.raga.phrases, user.session.melody.raga.vadi) == (("G M D N",), "G")


@pytest.mark.parametrize("from_the_page", [False, True])
def test_one_key_finds_the_phrases_and_an_accepted_one_is_not_offered_again(user, yaman, from_the_page):
    if from_the_page:
        open_page(user)
    user.press("Shift+R")
    user.settle()
    user.activate()
    review = user.studio.feature(Finder).review
    assert review.results.labels == set(yaman.phrases) and not user.session.marks
    user.press("J", "A")
    [mark] = user.session.marks
    assert mark.confirmed and mark.label in yaman.phrases
    user.press("Shift+R")
    user.settle()
    assert all(
        card.mark.span.overlap(mark.span) < 0.5 for card in review.results.cards if card.mark.label == mark.label
    )


def test_one_phrase_is_found_by_itself(user, yaman):
    page = open_page(user)
    assert not page.find_one_button.isEnabled()
    user.press("Down", "Down", "Down")
    page.find_one_button.click()
    user.settle()
    assert user.studio.feature(Finder).review.results.labels == {yaman.phrases[1]}


def test_a_raga_that_the_project_lacks_comes_from_the_catalogue_and_use_follows_the_evidence(user, tmp_path):
    for name, label in (("Bhupali", "Bhupali"), ("Yaman", "Yaman"), ("Malkauns", "")):
        [raga] = find_ragas(name)
        tune = tune_of([raga.ascent, raga.descent, *raga.phrases] * 2, raga, TONIC_HZ)
        user.open_analysed(write_pitch_file(tmp_path / f"{name}.csv", Melody(tune, TONIC_HZ)), tune, TONIC_HZ, label)
    user.studio.actions.trigger("name-raga")
    user.settle()
    window = user.studio.window.findChild(ReportWindow)
    use, grid = window.buttons.itemAt(0).widget(), window.table_view.grid
    assert use.text() == "Use Malkauns" and "the catalogue was asked" in window.words.text()
    window.parts.setCurrentRow(2)
    grid.row_chosen.emit(len(grid.table.rows) - 1)
    assert use.text() == f"Use {grid.table.rows[-1][1]}" != "Use Malkauns"


def test_using_a_suggestion_sets_the_sa_that_it_needs_in_one_edit(user, tmp_path, monkeypatch):
    [raga], wrong_hz = find_ragas("Ahir Bhairav"), TONIC_HZ * 2 ** (9 / 12)
    monkeypatch.setattr(
        tonic, "estimate_tonic", lambda *_, **__: tonic.TonicEstimate(wrong_hz, (TONIC_HZ,), False, (1,))
    )
    tune = tune_of([raga.ascent, raga.descent, *raga.phrases] * 2, raga, TONIC_HZ)
    write_pitch_file(tmp_path / "a.csv", Melody(tune, TONIC_HZ))
    user.open_analysed(tmp_path / "a.csv", None, None)
    user.studio.actions.trigger("name-raga")
    user.settle()
    user.studio.window.findChild(ReportWindow).buttons.itemAt(0).widget().click()
    user.settle()
    assert (user.session.melody.raga, user.session.melody.tonic_hz) == (raga, TONIC_HZ)
    user.studio.actions.trigger("undo")
    user.settle()
    assert (user.session.melody.raga.name, user.session.melody.tonic_hz) == ("", wrong_hz)
