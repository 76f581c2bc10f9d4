from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog

from ragastudio.gui.features.research.motifs.similarity import SimilarityWindow
from ragastudio.gui.widgets.report_window import ReportWindow
from ragastudio.model import Span
from ragastudio.work import motifs
from tests.singer.scenes import holds, tune, with_refrain
from tests.singer.voice import TONIC_HZ, perform, write_pitch_file

FEATURES = ("motifs", "history", "transport", "marking")
OFTEN, SELDOM = tune(1, 3), tune(2, 6)
MELODY, AT = perform([OFTEN, tune(3, 4), OFTEN, tune(4, 4), OFTEN + 15, SELDOM, tune(5, 4), SELDOM], pause_s=1.6)


def open_melody(user, melody, path, raga=""):
    write_pitch_file(path, melody)
    return user.open_analysed(path, melody.contour, TONIC_HZ, raga)


@pytest.fixture
def browsing(start_window, tmp_path, monkeypatch):
    user = start_window(FEATURES)
    open_melody(user, MELODY, tmp_path / "sung.csv", "Bilahari")
    user.panel, user.played = user.studio.features["motifs"], []
    monkeypatch.setattr(user.studio.playback.player, "play", lambda clips, **_: user.played.append(clips))
    user.press("Ctrl+D")
    user.settle()
    return user


def last_played(user):
    return [Span(clip.start_s, clip.end_s) for clip in user.played[-1]]


def counts(user):
    return [len(group.members) for group in user.panel.gallery.items]


def answer(user, text=None):
    user.activate(dialog := QApplication.activeModalWidget())
    if text is not None:
        QTest.keyClicks(dialog.focusWidget(), text)
    dialog.accept()
    user.activate()
    user.settle()


def test_groups_are_listed_shown_and_played_from_the_keyboard(browsing):
    group = browsing.panel.group
    assert holds(group, [AT[0], AT[2], AT[4]])
    assert browsing.panel.board.sargam(group)
    assert browsing.timeline.scene.highlights["motifs"][0].tolist() == list(map(list, group.members))
    browsing.press("Shift+Return")
    assert last_played(browsing) == list(group.members)
    browsing.press("J", "J", "J", "K")
    assert last_played(browsing) == [group.members[1]]


def test_every_edit_is_one_step_of_undo(browsing):
    before = counts(browsing)
    steps = [before]
    for keys in (("M", "Down", "M"), ("S",), ("J", "Del")):
        browsing.press(*keys)
        browsing.settle()
        assert counts(browsing) != steps[-1] or keys == ("S",)
        steps.append(counts(browsing))
    assert steps[1][0] == before[0] + before[1]
    assert sum(steps[3]) == sum(before) - 1
    for expected in reversed(steps[:-1]):
        browsing.press("Ctrl+Z")
        assert counts(browsing) == expected


def test_edits_and_results_outlast_a_new_search_and_the_window(browsing, start_window, monkeypatch):
    browsing.press("F2")
    answer(browsing, "<b>Pallavi")
    browsing.press("Ctrl+D")
    browsing.settle()
    groups, recording_id = browsing.panel.gallery.items, browsing.session.recording_id
    assert (groups[0].name, groups[0].edited) == ("<b>Pallavi", True)
    browsing.close()
    monkeypatch.setattr(motifs, "discover", pytest.fail)
    user = start_window(FEATURES)
    user.session.open_recording(recording_id)
    user.settle()
    assert user.studio.features["motifs"].gallery.items == groups


def test_a_motif_joins_the_phrasebook_once_and_leaves_with_undo(browsing):
    for _ in range(2):
        browsing.press("B")
        answer(browsing, "Opening")
        assert browsing.session.project.phrase_counts() == {"Opening": 3}
    browsing.press("Ctrl+Z")
    assert browsing.session.project.phrase_counts() == {}


def test_the_slider_regroups_without_a_search(browsing, monkeypatch):
    monkeypatch.setattr(motifs, "discover", pytest.fail)
    before = sum(counts(browsing))
    browsing.panel.slider.setValue(browsing.panel.slider.minimum())
    browsing.wait(lambda: browsing.panel.board.looseness < 1)
    assert sum(counts(browsing)) < before


def test_sorting_and_filtering(browsing):
    filters, gallery, first = browsing.panel.filters, browsing.panel.gallery, browsing.panel.group
    filters.order.setCurrentText("Longest")
    assert holds(gallery.items[0], [AT[5], AT[7]])
    filters.text.setText(browsing.panel.board.sargam(first).lower())
    assert gallery.items == [first]
    filters.length.setCurrentText("Over 5 s")
    assert "filters" in browsing.panel.hint.text()


def test_no_repeats_is_said(start_window, tmp_path):
    user = start_window(FEATURES)
    open_melody(user, perform([tune(1, 6)])[0], tmp_path / "once.csv")
    user.press("Ctrl+D")
    user.settle()
    assert user.studio.features["motifs"].hint.text() == "No phrase is repeated in this recording."


def test_a_click_on_the_map_plays_both_passages(browsing):
    browsing.studio.actions.trigger("motifs.similarity")
    browsing.settle()
    plot = browsing.studio.window.findChild(SimilarityWindow).plot
    browsing.pause(0.1)
    point = plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(AT[5].start_s + 3, AT[7].start_s + 3.3)))
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=point)
    first, second = last_played(browsing)
    assert second.start_s - first.start_s == pytest.approx(AT[7].start_s - AT[5].start_s, abs=0.1)


def test_other_settings_are_used_and_exported(browsing, tmp_path, monkeypatch):
    browsing.studio.actions.trigger("motifs.settings")
    boxes = QApplication.activeModalWidget().findChildren(QCheckBox)
    next(box for box in boxes if "double speed" in box.text()).setChecked(True)
    answer(browsing)
    monkeypatch.setattr(browsing.studio, "ask_folder", lambda title: tmp_path)
    browsing.studio.actions.trigger("motifs.export")
    browsing.settle()
    assert '"double_speed": true' in (tmp_path / "Motif 1" / "settings.json").read_text()
    assert '"tonic_hz"' in (tmp_path / "Motif 1" / "folder.about.json").read_text()


def test_questions_across_the_project(browsing, tmp_path, monkeypatch):
    monkeypatch.setattr("ragastudio.work.motif_collection.is_small", lambda groups: False)
    shown = {}
    browsing.press("W")
    assert "two or more recordings" in browsing.notice
    here = browsing.session.recording_id
    open_melody(browsing, with_refrain(OFTEN, 7)[0], tmp_path / "same.csv", "Bilahari")
    open_melody(browsing, with_refrain(tune(9, 3), 8)[0], tmp_path / "other.csv", "Khamas")
    browsing.session.open_recording(here)
    browsing.settle()
    for action, words in (("kin", "also in: same · Bilahari."), ("link", "share: 1"), ("typical", "1 typical motif")):
        browsing.studio.actions.trigger(f"motifs.{action}")
        if isinstance(dialog := QApplication.activeModalWidget(), QDialog):
            for box in dialog.findChildren(QCheckBox):
                box.setChecked(box.isChecked() or box.text().startswith("Full scan"))
            answer(browsing)
        browsing.settle()
        shown[action] = window = browsing.studio.window.findChildren(ReportWindow)[-1]
        assert words in window.words.text()
    assert shown["link"].report.settings["full scan"]
    grid = shown["link"].table_view.grid
    headings = [grid.model().headerData(at, Qt.Orientation.Horizontal).strip() for at in range(len(grid.table.header))]
    assert headings[-3:] == ["Times sung", "Cents apart", "By chance"] and grid.table.header[-1] == "by_chance"
    assert headings[grid.horizontalHeader().logicalIndex(1)] == "By chance"
    grid.show_table(replace(grid.table, shown_first=()))
    assert headings[grid.horizontalHeader().logicalIndex(1)] == "Raga"


def test_a_click_plays_a_card_or_one_of_its_occurrences(browsing):
    panel = browsing.panel
    for view, row in ((panel.gallery, 1), (panel.occurrences, 1)):
        point = view.visualRect(view.model().index(row)).center()
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=point)
        assert last_played(browsing)[0] in panel.gallery.items[1].members
    assert (len(browsing.played), last_played(browsing)) == (2, [panel.group.members[1]])


def test_the_phrase_length_is_the_performances_until_one_is_chosen(browsing):
    for chosen_s in (3.2, None):
        browsing.studio.actions.trigger("motifs.settings")
        boxes = QApplication.activeModalWidget().findChildren(QCheckBox)
        next(box for box in boxes if "phrase length" in box.text()).click()
        answer(browsing)
        assert browsing.panel.board.discovery.made_by["phrase_s"] == chosen_s
