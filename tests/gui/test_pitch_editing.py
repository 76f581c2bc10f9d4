import numpy as np
import pytest
import soundfile
from PySide6.QtWidgets import QApplication

from ragastudio.model import Contour
from tests.melody.ensemble import RATE_HZ, performance, share_found

TONIC_HZ = 147


@pytest.fixture(scope="module")
def piece(tmp_path_factory):
    audio, contour = performance(TONIC_HZ)
    path = tmp_path_factory.mktemp("piece") / "piece.wav"
    soundfile.write(path, audio.read(0, 10**7), RATE_HZ)
    return path, contour


@pytest.fixture
def editor(start_window, piece):
    user = start_window(["pitch_editing", "history", "navigation"])
    user.open_analysed(*piece, TONIC_HZ)
    return user


def pitch(user):
    return user.session.melody.contour.hz


def select(user, start_s, end_s):
    user.drag(start_s, end_s)
    frames = user.studio.features["pitch_editing"].corrections.selected()
    return slice(frames.start, frames.stop)


def open_settings(user):
    user.studio.actions.trigger("pitch-settings")
    return QApplication.activeModalWidget()


@pytest.mark.parametrize(("key", "ratio"), [("Ctrl+Up", 2), ("Ctrl+Down", 0.5), ("Ctrl+Del", np.nan)])
def test_a_key_corrects_the_selection_alone_and_can_be_undone(editor, key, ratio):
    before = pitch(editor)
    expected = before.copy()
    expected[select(editor, 1, 5)] *= ratio
    editor.press(key)
    np.testing.assert_array_equal(pitch(editor), expected)
    editor.press("Ctrl+Z")
    np.testing.assert_array_equal(pitch(editor), before)


def test_octaves_stop_at_the_limit_of_hearing(editor):
    select(editor, 0.2, 1)
    editor.press(*["Ctrl+Down"] * 5)
    assert pitch(editor)[50] == pytest.approx(TONIC_HZ / 4)
    assert "beyond" in editor.notice


def test_corrections_are_taken_back_in_part_or_whole(editor):
    expected = (before := pitch(editor)).copy()
    expected[select(editor, 4, 8)] = np.nan
    editor.press("Ctrl+Del")
    inner = select(editor, 5, 6)
    expected[inner] = before[inner]
    editor.studio.actions.trigger("restore-pitch")
    np.testing.assert_array_equal(pitch(editor), expected)
    editor.studio.actions.trigger("restore-all-pitch")
    np.testing.assert_array_equal(pitch(editor), before)


@pytest.mark.parametrize("way", [1, -1])
def test_the_pencil_draws_either_way_and_escape_puts_it_down(editor, way):
    editor.press("P")
    editor.drag(*(3, 5)[::way], cents=(200, 1000)[::way])
    np.testing.assert_allclose(editor.session.melody.cents[[350, 400, 450]], [400, 600, 800], atol=15)
    editor.press("Esc")
    assert not editor.studio.actions["draw-pitch"].isChecked()
    editor.press("Ctrl+Z")
    assert np.isnan(pitch(editor)[370])


def test_another_pitch_mends_a_wrong_stretch_and_cycles_back(start_window, piece):
    path, truth = piece
    user, wrong = start_window(["pitch_editing", "history"]), Contour(truth.hz * 1.5)
    user.open_analysed(path, wrong, TONIC_HZ)
    frames = select(user, 4.3, 7.3)
    user.press("O")
    user.settle()
    assert share_found(pitch(user)[frames], truth.hz[frames]) > 0.95
    user.press(*["O"] * (len(user.studio.features["pitch_editing"].candidates.lines) - 1))
    np.testing.assert_array_equal(pitch(user), wrong.hz)
    user.press("O", "Ctrl+Z")
    np.testing.assert_array_equal(pitch(user), wrong.hz)
    assert not user.studio.features["pitch_editing"].candidates.lines


def test_a_new_extraction_keeps_to_its_range_and_keeps_corrections(editor):
    frames = select(editor, 0.2, 1)
    editor.press("Ctrl+Del")
    dialog = open_settings(editor)
    dialog.lowest.setValue(900)
    assert not dialog.start.isEnabled()
    dialog.lowest.setValue(100)
    dialog.highest.setValue(250)
    dialog.start.click()
    editor.settle()
    assert np.isnan(pitch(editor)[frames]).all()
    assert 200 < np.nanmax(pitch(editor)) <= 250
    first, dialog = pitch(editor), open_settings(editor)
    assert dialog.highest.value() == 250
    dialog.start.click()
    editor.settle()
    assert pitch(editor) is not first
    np.testing.assert_array_equal(pitch(editor), first)
