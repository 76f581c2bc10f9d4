"""Real playback, heard through the null sink."""

import ctypes
import sys
from contextlib import closing

import numpy as np
import pytest

from ragastudio.audio import devices
from ragastudio.audio.decode import Audio
from ragastudio.audio.mix import Mix
from ragastudio.audio.player import Clip, Player
from ragastudio.errors import RagaStudioError
from tests.audio.null_sink import DEVICE, RATE_HZ, wait_until
from tests.audio.signals import noise, offset_of, strongest_hz, tone

SAMPLES = noise(20)
NOISE = Audio.from_samples(SAMPLES, RATE_HZ)
TONE = Audio.from_samples(tone(330, 20), RATE_HZ)


@pytest.fixture
def player(sink):
    with closing(Player(DEVICE)) as player:
        yield player


def undisturbed(player, listen):
    """What `listen` hears in a try with no dropout, since a busy test machine can starve the sound server itself."""
    for _ in range(8):
        before = player.dropouts
        heard = listen()
        if player.dropouts == before:
            return heard
    raise AssertionError("every try had a dropout")


def heard_whole(player, sink, clips, meanwhile=lambda: None):
    # The window opens the device ahead of the first key, so these comparisons start on a running stream too.
    player.play([Clip(TONE, 0, 0.1)])
    wait_until(lambda: not player.playing)
    wait_until(lambda: not sink.wait(0.2).any())

    def listen():
        start = sink.now
        player.play(clips)
        wait_until(lambda: sink.since(start).any())
        meanwhile()
        wait_until(lambda: not player.playing)
        sink.wait(0.2)
        return sink.since(start)

    return undisturbed(player, listen)


def assert_holds(heard, samples):
    inner = samples[300:-300]
    at = offset_of(inner, heard)
    np.testing.assert_allclose(heard[at : at + len(inner)], inner, atol=1e-4)
    return at


def test_the_right_samples_are_heard_and_nothing_else(player, sink):
    other = noise(1, seed=1)
    heard = heard_whole(player, sink, [Clip(NOISE, 2, 2.5), Clip(Audio.from_samples(other, RATE_HZ), 0.5)])
    first = assert_holds(heard, SAMPLES[88200:110250])
    assert assert_holds(heard, other[22050:]) == first + 22050
    assert np.ptp(np.flatnonzero(heard)) < RATE_HZ
    assert player.problem is None
    assert player.position is None


def test_sound_goes_on_while_the_gil_is_held(player, sink):
    def hold_the_gil():
        wait_until(lambda: not player.playing or player.position.time_s > 0.3)
        ctypes.PyDLL(None).usleep(400_000)

    assert_holds(heard_whole(player, sink, [Clip(NOISE, 0, 1.2)], hold_the_gil), SAMPLES[:52920])


def test_stopping_fades_out(player, sink):
    def listen():
        player.play([Clip(TONE)])
        wait_until(lambda: player.position.time_s > 0.3)
        start = sink.now
        sink.wait(0.05)
        player.stop()
        wait_until(lambda: not sink.wait(0.05).any())
        return sink.since(start)

    assert np.abs(np.diff(undisturbed(player, listen))).max() < 0.03


def test_speed_changes_while_playing_and_keeps_the_pitch(player, sink):
    player.play([Clip(TONE, 5)])
    wait_until(lambda: player.position.time_s > 5.2)
    player.speed = 0.25
    sink.wait(0.3)
    before_s = player.position.time_s
    heard = sink.wait(1.0)
    assert before_s > 5.2
    assert player.position.time_s - before_s == pytest.approx(len(heard) / RATE_HZ / 4, abs=0.1)
    assert strongest_hz(heard) == pytest.approx(330, abs=1.5)


def test_a_loop_can_be_let_go(player, sink):
    player.play([Clip(TONE, 1, 1.1)], loop=True)
    sink.wait(0.6)
    assert 1 <= player.position.time_s <= 1.1
    player.set_loop(False)
    wait_until(lambda: not player.playing)


def test_the_drone_sounds_alone_on_sa_and_pa(player, sink):
    player.set_drone(200)
    wait_until(lambda: sink.wait(0.05).any())
    harmonic = strongest_hz(sink.wait(0.6)) / 50
    assert harmonic == pytest.approx(round(harmonic), abs=0.03)
    assert not player.playing
    player.set_drone(None)
    wait_until(lambda: not sink.wait(0.05).any())


def test_unplugging_is_reported_and_sound_comes_back(player, sink):
    player.play([Clip(TONE)])
    wait_until(lambda: player.position.time_s > 0.1)
    sink.unplug()
    try:
        wait_until(lambda: player.problem and not player.playing)
    finally:
        sink.plug_in()
    assert_holds(heard_whole(player, sink, [Clip(NOISE, 0, 0.3)]), SAMPLES[:13230])
    assert player.problem is None


def test_a_device_that_has_gone_gives_way_to_the_default(player, sink):
    assert DEVICE in player.devices()
    player.play([Clip(TONE)])
    wait_until(lambda: player.position.time_s > 0.1)
    player.device = "headphones left at home"
    wait_until(lambda: player.position.time_s > 0.5)
    assert player.problem is None


def test_without_portaudio(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    with closing(Player()) as player:
        player.play([Clip(TONE)])
        wait_until(lambda: not player.playing)
        assert "PortAudio" in player.problem
        assert player.devices() == []


def test_a_request_made_while_the_device_is_failing_also_ends(monkeypatch):
    def fail(*arguments):
        if not asked_again:
            asked_again.append(True)
            player.play([Clip(TONE)], loop=True)
        raise RagaStudioError("No sound device was found.")

    asked_again = []
    monkeypatch.setattr("ragastudio.audio.player.open_stream", fail)
    with closing(Player()) as player:
        player.play([Clip(TONE)])
        wait_until(lambda: not player.playing, 5)
        assert player.problem == "No sound device was found."


def test_a_silent_player_lets_go_of_the_device_and_takes_it_again(player, sink, monkeypatch):
    monkeypatch.setattr("ragastudio.audio.player._RESTED_S", 0.1)
    for sound in (lambda: player.play([Clip(TONE, 0, 0.2)]), lambda: player.set_drone(200)):
        wait_until(lambda: not devices._open_streams and not sink.wait(0.05).any())
        start = sink.now
        sound()
        wait_until(lambda start=start: sink.since(start).any())


def test_a_device_plugged_in_during_playing_is_listed_and_playing_goes_on(player, sink, monkeypatch):
    import sounddevice

    player.play([Clip(TONE)])
    wait_until(lambda: player.position.time_s > 0.3)
    initialize, query, plugged = sounddevice._initialize, sounddevice.query_devices, []
    headphones = {"name": "Headphones", "index": 99, "hostapi": sounddevice.default.hostapi, "max_output_channels": 2}
    monkeypatch.setattr(sounddevice, "_initialize", lambda: (initialize(), plugged.append(headphones)))
    monkeypatch.setattr(sounddevice, "query_devices", lambda *one: query(*one) if one else [*query(), *plugged[:1]])
    monkeypatch.setattr(devices, "_RELEASE_S", 10)
    assert "Headphones" in player.devices()
    assert player.position.time_s > 0.3
    wait_until(lambda: player.position.time_s > 1)
    assert player.problem is None


def test_one_name_under_several_host_apis_stays_several_devices():
    listed = [("Speakers", 1), ("Speakers", 0), ("USB", 0), ("USB", 0), ("Speakers", 2)]
    found = [{"name": name, "hostapi": system, "index": index} for index, (name, system) in enumerate(listed)]
    assert devices._named(found, ["MME", "Windows WASAPI", "Windows WDM-KS"], 0) == {
        "Speakers": 1, "USB": 2, "USB 2": 3, "Speakers (Windows WASAPI)": 0, "Speakers (Windows WDM-KS)": 4,
    }  # fmt: skip


def test_the_drone_and_the_recording_each_follow_their_own_volume(player, sink):
    player.set_drone(200)
    player.play([Clip(TONE)])
    player.mix = Mix(recording=0.5, drone=0)
    wait_until(lambda: np.abs(sink.wait(0.1)).max() == pytest.approx(np.abs(tone(330, 1)).max() / 2, rel=0.01))
    player.mix = Mix(recording=0)
    wait_until(lambda: (heard := sink.wait(0.3)).any() and abs(strongest_hz(heard) - 330) > 10)
    assert player.playing
