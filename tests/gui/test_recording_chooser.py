import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ragastudio.gui.widgets.recording_chooser import RecordingChooser
from ragastudio.work.performances import Listed

SUNG = [("Abhogi", "Asha"), ("Abhogi", "Bala"), ("Kalyani", "Asha"), ("Sahana", "Bala")]


@pytest.fixture
def chooser(start_window):
    user = start_window(only=[])
    chooser = RecordingChooser(
        [Listed(at, at, f"take {at}", raga, None, by, None) for at, (raga, by) in enumerate(SUNG)]
    )
    user.studio.ask_form("Choose", {"": chooser}, lambda: None)
    yield chooser
    chooser.window().close()


def test_a_few_are_chosen_through_the_filter_and_hidden_ticks_are_told_of(chooser):
    chooser.filter.setFocus()
    QTest.keyClicks(chooser.filter, "ABHO\r")
    assert chooser.isVisible() and chooser.tally.text() == "4 of 4 ticked, 2 of them hidden by the filter"
    assert [chooser.tree.topLevelItem(at).isHidden() for at in range(3)] == [False, True, True]
    for words, button, chosen in (
        ("abho", chooser.only, [0, 1]),
        ("asha", chooser.all, [0, 1, 2]),
        ("take 1", chooser.none, [0, 2]),
        ("", chooser.none, []),
    ):
        chooser.filter.setText(words)
        button.click()
        assert chooser.chosen() == chosen


def test_a_ragas_tick_changes_only_what_is_shown_and_follows_its_recordings(chooser):
    abhogi = chooser.tree.topLevelItem(0)
    chooser.filter.setText("bala")
    abhogi.setCheckState(0, Qt.CheckState.Unchecked)
    assert chooser.chosen() == [0, 2, 3] and abhogi.child(1).checkState(0) == Qt.CheckState.Unchecked
    chooser.filter.clear()
    assert abhogi.checkState(0) == Qt.CheckState.PartiallyChecked
    abhogi.child(1).setCheckState(0, Qt.CheckState.Checked)
    assert chooser.chosen() == [0, 1, 2, 3] and abhogi.checkState(0) == Qt.CheckState.Checked
