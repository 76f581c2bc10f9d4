"""The window's keys, heard through a real sound server."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from ragastudio.audio.mix import Mix
from ragastudio.formats import write_pitch
from ragastudio.model import Contour
from tests.audio.null_sink import DEVICE, RATE_HZ, sink
from tests.audio.signals import strongest_hz, tone

__all__ = ["sink"]
# One note a second, so that a pitch tells the time.
NOTES_HZ = 200 + 20 * np.arange(40)


@pytest.fixture
def listener(sink, user, tmp_path):
    soundfile.write(path := tmp_path / "steps.wav", np.concatenate([tone(hz, 1) for hz in NOTES_HZ]), RATE_HZ)
    user.studio.preferences.set("sound_device", DEVICE)
    user.open_analysed(path, Contour(np.repeat(NOTES_HZ, 100)), 200)
    return user


def hear(user, sink, duration_s):
    """What is heard from now on, while the window keeps running."""
    start = sink.now
    user.wait(lambda: sink.now >= start + duration_s * RATE_HZ, 30)
    return sink.since(start)


def test_the_cursor_is_at_what_is_heard_and_turns_the_page(listener, sink):
    listener.drag(19, 19)
    listener.press("Space")
    listener.wait(lambda: listener.timeline.scene.cursor_s > 20.3, 30)
    second = int(listener.timeline.scene.cursor_s)
    assert strongest_hz(hear(listener, sink, 0.1)) == pytest.approx(NOTES_HZ[second], abs=5)
    assert listener.timeline.view.start_s > 15
    listener.press("Space")
    hear(listener, sink, 0.4)
    assert not hear(listener, sink, 0.1).any()


def test_a_slow_loop_stays_in_the_selection_at_its_pitch(listener, sink):
    listener.drag(5.2, 5.7)
    listener.press("L", *["Ctrl+PgDown"] * 4, "Space")
    assert listener.studio.playback.player.speed == 0.5
    heard = hear(listener, sink, 2.6)
    for part in np.array_split(heard[RATE_HZ:], 4):
        assert strongest_hz(part) == pytest.approx(NOTES_HZ[5], abs=5)
    assert listener.studio.playback.playing


def test_holding_m_marks_what_was_heard(listener):
    plot, scene = listener.timeline.plot, listener.timeline.scene
    listener.drag(3, 3)
    listener.press("Space")
    listener.wait(lambda: scene.cursor_s > 3.2, 30)
    QTest.keyPress(plot, Qt.Key.Key_M)
    pressed_s = listener.studio.playback.heard_s()
    listener.wait(lambda: scene.cursor_s > pressed_s + 1, 30)
    released_s = listener.studio.playback.heard_s()
    QTest.keyRelease(plot, Qt.Key.Key_M)
    listener.wait(lambda: listener.session.marks, 30)
    assert listener.session.marks[0].span == pytest.approx((pressed_s, released_s), abs=0.15)
    listener.settle()
    assert listener.session.marks[0].start_s < pressed_s


def test_a_pitch_file_plays_as_a_hum(sink, user, tmp_path):
    write_pitch(tmp_path / "held.csv", Contour(np.full(1000, 220.0)))
    user.studio.preferences.set("sound_device", DEVICE)
    user.open_analysed(tmp_path / "held.csv", None, 220)
    user.press("Space")
    user.wait(lambda: user.timeline.scene.cursor_s > 0.3, 30)
    harmonic = strongest_hz(hear(user, sink, 0.3)) / 220
    assert round(harmonic) >= 1 and harmonic == pytest.approx(round(harmonic), abs=0.02)


def test_unplugging_the_device_while_playing_is_said_and_work_goes_on(listener, sink):
    listener.press("Space")
    listener.wait(lambda: listener.timeline.scene.cursor_s > 0.2, 30)
    sink.unplug()
    try:
        listener.wait(lambda: listener.studio.status.sound.text() and not listener.studio.playback.playing, 30)
        listener.drag(2, 4)
        listener.press("Return")
        assert len(listener.session.marks) == 1
    finally:
        sink.plug_in()


def test_volume_and_balance_are_set_by_keys_and_kept_between_runs(start_window):
    user = start_window()
    user.press("Ctrl+Shift+Down")
    user.studio.actions.trigger("volume")
    QTest.keyClick(user.studio.features["mixer"].focusWidget(), Qt.Key.Key_Left)
    user.studio.features["mixer"].sliders["balance"].setValue(-20)
    user.press("Esc")
    assert not user.studio.features["mixer"].isVisible()
    user.wait(lambda: user.studio.playback.player.mix == Mix(recording=0.85, balance=-1), 10)
    user.close()
    assert start_window().studio.playback.player.mix == Mix(recording=0.85, balance=-1)


def test_the_tala_goes_on_after_two_taps_and_is_undone_with_them(singing):
    def tap(time_s, key="T"):
        singing.timeline.scene.move_cursor(time_s)
        singing.press(key)
        singing.settle()
        return samas()

    def samas():
        return [(mark.start_s, mark.confirmed) for mark in singing.session.marks if mark.tier == "sama"]

    assert tap(2) == [(2, True)]
    going_on = tap(6)
    assert len(going_on) > 6
    assert [time_s for time_s, confirmed in going_on if confirmed] == [2, 6]
    corrected = tap(23)
    assert [time_s for time_s, _ in corrected[:6]] == pytest.approx([2, 6, 10.25, 14.5, 18.75, 23], abs=0.3)
    assert len(tap(25, "Shift+T")) == 6
    for before in (corrected, going_on, [(2, True)]):
        singing.press("Ctrl+Z")
        singing.settle()
        assert samas() == before
    tap(6)
    singing.studio.actions.trigger("tala-goes-on")
    assert tap(10) == [(2, True), (6, True), (10, True)]
