import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from ragastudio.gui.widgets.report_window import ReportWindow
from ragastudio.model import Mark, Span
from ragastudio.theory.svara import Tradition
from tests.singer.scenes import LEAPING, STEPWISE, descents, wander
from tests.singer.voice import TONIC_HZ, line, melody_of, write_pitch_file

FEATURES = ("intonation", "compare", "raga_naming", "reports", "appearance")


@pytest.fixture
def user(start_window):
    return start_window(only=FEATURES)


@pytest.fixture
def add(user, tmp_path):
    def add(name, cents, raga=""):
        write_pitch_file(tmp_path / f"{name}.csv", melody_of(cents))
        return user.open_analysed(tmp_path / f"{name}.csv", None, TONIC_HZ, raga, Tradition.HINDUSTANI)

    return add


@pytest.fixture
def played(user, monkeypatch):
    spans = []
    monkeypatch.setattr(user.studio.playback, "play_spans", spans.extend)
    return spans


@pytest.fixture
def panel(user):
    user.studio.actions.trigger("intonation")
    return user.studio.features["intonation"]


def click_row(grid, row):
    QTest.mouseClick(
        grid.viewport(), Qt.MouseButton.LeftButton, pos=grid.visualRect(grid.model().index(row, 0)).center()
    )


def report_window(user):
    user.settle()
    return [window for window in user.studio.window.findChildren(ReportWindow) if window.isVisible()][-1]


def svara_names(panel):
    return [row[0] for row in panel.svaras.table.rows] if panel.measured else []


def test_clicking_a_svara_shows_its_instances_and_plays_one(user, add, panel, played):
    assert "Open a recording" in panel.hint.text()
    recording_id = add("a", line([(0, 1), (418, 1), (700, 1), (418, 2)]), "Bhupali")
    user.wait(lambda: panel.measured)
    assert "Skew" not in panel.svaras.table.header
    panel.statistics.click()
    sa, ga, _ = rows = panel.svaras.table.rows
    assert {row[0]: row[4] for row in rows} == pytest.approx({"S": 0, "G": 18, "P": 0}, abs=1)
    assert (sa[1], ga[1], ga[2]) == ("at its place", f"{ga[4]} ¢ higher", pytest.approx(60, abs=3))
    QTest.mouseClick(panel.beside, Qt.MouseButton.LeftButton, pos=QPoint(9, round(user.timeline.view.y_of(410.0))))
    assert [row[3] for row in panel.instances.table.rows] == ["falling", "rising"]
    assert len(user.timeline.scene.highlights["intonation"][0]) == 2
    click_row(panel.instances, 0)
    assert played == [(recording_id, pytest.approx((3, 5), abs=0.05))]
    panel.grid_button.click()
    user.settle()
    assert user.timeline.scene.grid_cents[4] == 418


def test_the_panel_follows_the_selection_a_section_and_the_raga(user, add, panel):
    add("other", line([(900, 2)]), "Bhupali")
    recording_id = add("a", line([(0, 2), (None, 1), (700, 2)]), "Bhupali")
    with user.session.edit("Add") as edit:
        edit.add_marks(recording_id, [Mark(0, 2, "Alap", tier="sections")])
    user.wait(lambda: panel.scope.count() == 5)
    user.session.select_span(Span(3, 5))
    for index, names in ((1, ["P"]), (2, ["S"]), (3, ["S", "P", "D"])):
        panel.scope.setCurrentIndex(index)
        panel.scope.activated.emit(index)
        user.wait(lambda names=names: svara_names(panel) == names, 20)
    panel.scope.setCurrentIndex(1)
    user.session.select_span(Span(2.2, 2.8))
    user.wait(lambda: "Nothing is sung" in panel.hint.text(), 20)
    assert not user.notice


def test_a_report_is_drawn_and_saved_as_a_page_a_figure_and_a_table(user, add, tmp_path, monkeypatch):
    add("a", line([(0, 1), (400, 1)]))
    user.press("Ctrl+Shift+R")
    window = report_window(user)
    user.wait(lambda: window.figure_view.canvas.image is not None)
    window.parts.setCurrentRow(3)
    buttons = {"html": window.page_button, "pdf": window.figure_view.save_button, "csv": window.table_view.save_button}
    for suffix, button in buttons.items():
        monkeypatch.setattr(user.studio, "ask_save_path", lambda *_, suffix=suffix: tmp_path / f"out.{suffix}")
        button.click()
    user.settle()
    assert [(tmp_path / f"out.{suffix}").read_bytes()[:4] for suffix in buttons] == [b"<!DO", b"%PDF", b"svar"]
    assert all(b"tonic_hz" in (tmp_path / f"out.{suffix}").read_bytes() for suffix in ("html", "pdf", "csv.about.json"))


def test_the_raga_is_named_taken_and_followed_along_the_timeline(user, add):
    add("known", wander(STEPWISE, 40, 0), "Bhupali")
    add("allied", wander(LEAPING, 40, 1), "Deshkar")
    add("new", np.r_[wander(STEPWISE, 45, 2), wander(LEAPING, 15, 3)])
    user.studio.actions.trigger("name-raga")
    report_window(user).buttons.itemAt(0).widget().click()
    user.settle()
    assert user.session.melody.raga.name == "Bhupali"

    user.studio.actions.trigger("stay-in-raga")
    dialog = QApplication.activeModalWidget()
    assert [box.currentText().split()[0] for box in dialog.findChildren(QComboBox)] == ["Bhupali", "Deshkar"]
    dialog.accept()
    assert "One stretch leans toward Deshkar" in report_window(user).words.text()
    assert user.timeline.scene.highlights["leaning"][0].tolist() == [pytest.approx([45, 60], abs=2)]
    user.timeline.view.show(30, 60)
    drawn = user.timeline.plot.grab().toImage()
    user.studio.actions.trigger("hide-leaning")
    assert user.timeline.plot.grab().toImage() != drawn


def test_recordings_and_their_phrases_are_compared(user, add, played):
    for raga, r_s in (("Bhupali", 0.7), ("Deshkar", 0.2)):
        sung, spans = descents(8, r_s=r_s, g_cents=400, seed=0)
        recording_id = add(raga, sung.melody.cents, raga)
        with user.session.edit("Add") as edit:
            edit.add_marks(recording_id, [Mark(*span, "GRS") for span in spans])
    add("silent", line([(None, 1), (0, 0.1), (None, 1)]))
    user.studio.actions.trigger("compare-recordings")
    QApplication.activeModalWidget().accept()
    words = report_window(user).words.text()
    assert "Bhupali holds R more" in words
    assert "Left out: Nothing is sung in silent" in words

    user.studio.actions.trigger("compare-phrases")
    QApplication.activeModalWidget().accept()
    window = report_window(user)
    assert "s longer than in Deshkar (8 phrases)" in window.words.text()
    window.parts.setCurrentRow(window.parts.count() - 1)
    click_row(window.table_view.grid, 2)
    assert played[0][1].start_s == spans[0].start_s

    user.studio.actions.trigger("report-phrasebook")
    window = report_window(user)
    window.parts.setCurrentRow(2)
    click_row(window.table_view.grid, 9)
    assert played[-1] == (recording_id, spans[1])


@pytest.mark.parametrize(
    "action", ["compare-recordings", "compare-phrases", "intonation-experiment", "report-phrasebook"]
)
def test_an_empty_project_is_told_what_is_missing(user, action):
    user.studio.actions.trigger(action)
    assert any(advice in user.notice for advice in ("Open", "Mark"))
