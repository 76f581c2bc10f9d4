import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import sing
from ragastudio.audio.player import Clip, Player
from ragastudio.melody.pitch import extract_pitch
from ragastudio.model import Melody
from ragastudio.teaching.assessment import assess
from ragastudio.teaching.live import LivePitch
from ragastudio.teaching.take import Take
from tests.audio.null_sink import DEVICE, wait_until
from tests.audio.signals import tone
from tests.singer.voice import melody_of
from tests.teaching.classroom import drone_in_a_room, heard_live, imitation, recorded

RATE_HZ = 16000


@pytest.mark.parametrize(("seed", "tonic_hz"), list(enumerate([110, 147, 233])))
def test_the_drone_alone_is_never_the_student(seed, tonic_hz):
    assert np.isnan(heard_live(np.zeros(11 * RATE_HZ, np.float32), RATE_HZ, tonic_hz, 0, seed).hz).all()


def test_sa_and_pa_are_heard_over_the_drone_that_shares_them():
    truth = melody_of(np.repeat([np.nan, 0, 702, -498, 1200, np.nan], 80)).contour
    heard = heard_live(sing(truth, RATE_HZ), RATE_HZ, 150, 6).hz[: len(truth.hz)]
    assert np.isclose(heard, truth.hz, rtol=0.008, equal_nan=True).mean() > 0.95


@pytest.mark.parametrize("rate_hz", [8000, 22050, 96000])
def test_the_contour_ends_within_50_ms_of_the_sound_however_it_is_fed(rate_hz):
    sound = np.concatenate([np.zeros(rate_hz, np.float32), tone(220, 1, rate_hz)])
    whole, pieces = (LivePitch(rate_hz, 150, drone=False) for _ in range(2))
    whole.feed(sound)
    for piece in np.array_split(sound, 401):
        pieces.feed(piece)
    np.testing.assert_allclose(whole.contour.hz, pieces.contour.hz, rtol=1e-4)
    assert 2 - whole.listened_s - whole.contour.duration_s <= 0.05
    assert whole.contour.hz[-1] == pytest.approx(220, abs=0.3)


def test_the_room_is_learned_again_only_if_it_has_changed():
    sound = 0.02 * drone_in_a_room(150, 8 * RATE_HZ, RATE_HZ)
    first = LivePitch(RATE_HZ, 150)
    first.feed(sound)
    for gain, ready in ((1, True), (3, False), (0.1, False)):
        later = LivePitch(RATE_HZ, 150, room=first.room)
        later.feed(gain * sound[-RATE_HZ:])
        assert later.ready == ready


def test_a_student_and_the_drone_through_a_real_microphone(sink, model):
    errors = [0, 50, 0, -40, 0, 0]
    voice = sing(melody_of(imitation(model, errors, [1] * 6), 200).contour, RATE_HZ)
    with closing(Player(DEVICE)) as player:
        player.set_drone(200)
        wait_until(lambda: sink.wait(0.2).any())
        with closing(Take(model, 200, device=DEVICE)) as take:
            wait_until(lambda: take.poll() or take.live.ready)
            player.play([Clip(Audio.from_samples(voice, RATE_HZ))])
            wait_until(lambda: take.poll() or take.finished, 60)
    sung, audio = take.result()
    assert [verdict.cents for verdict in assess(model, sung).verdicts] == pytest.approx(errors, abs=15)
    assert audio.duration_s == pytest.approx(sung.duration_s, abs=0.02)
    assert sung.duration_s == pytest.approx(model.span.duration_s + 0.6, abs=0.5)


@pytest.mark.parametrize("above_drone_db", [np.inf, 9])
def test_a_perfect_student_with_an_accompanist_passes_through_record_as_from_a_file(model, above_drone_db):
    tonic_hz = model.melody.tonic_hz * 2 ** (-2 / 12)
    cents = imitation(model, [0] * 6, [1 / 0.89] * 6)
    voice = sing(melody_of(cents, tonic_hz).contour, RATE_HZ)
    follower = sing(melody_of(np.roll(cents, 15), tonic_hz).contour, RATE_HZ)
    sound = voice + 0.5 * follower
    live, kept = recorded(sound, RATE_HZ, tonic_hz, above_drone_db)
    files = [Melody(extract_pitch(each), tonic_hz) for each in (Audio.from_samples(sound, RATE_HZ), kept)]
    assert {verdict.words for each in (live, *files) for verdict in assess(model, each).verdicts} == {"good"}


LISTENER = f"""
import time
from ragastudio import RagaStudioError
from ragastudio.audio.recorder import Recorder

recorder = Recorder({DEVICE!r})
print("listening", flush=True)
try:
    while recorder.read() is not None:
        time.sleep(0.01)
except RagaStudioError as error:
    recorder.close()
    print(error, flush=True)
"""


def test_a_microphone_that_is_unplugged(sink):
    """In a process of its own, since PortAudio's thread may then spin for ever."""
    listener = subprocess.Popen([sys.executable, "-c", LISTENER], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        assert listener.stdout.readline().strip() == b"listening"
        sink.unplug()
        assert b"microphone has stopped" in listener.communicate(timeout=60)[0]
    finally:
        listener.kill()
        sink.plug_in()


def test_no_microphone_offers_a_file(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    pitch = tmp_path / "model.csv"
    pitch.write_text("time,hz\n" + "".join(f"{frame / 100},200\n" for frame in range(100)))
    result = cli("practice", pitch, "--tonic", 200)
    assert result.status == 2
    assert "--attempt" in result.err
