import itertools

import numpy as np
import pytest
import soundfile

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.programme import Clip, Position, Programme, Rendering
from tests.audio.signals import noise, strongest_hz, tone

RATE_HZ = 44100


def rendered(*clips, loop=False, gap_s=0.0, speed=1.0, hum=False, most_blocks=200):
    rendering = Rendering(Programme(clips, loop, gap_s, speed, hum), Position(0, clips[0].start_s), RATE_HZ)
    return rendering, np.concatenate(list(itertools.islice(rendering.blocks(0), most_blocks)))


@pytest.mark.parametrize(("speed", "shift_cents"), [(0.25, 0), (0.6, 0), (2, 0), (1, 350), (0.5, -500)])
def test_speed_keeps_pitch_and_loudness_and_a_shift_keeps_length(speed, shift_cents):
    audio = Audio.from_samples(tone(220, 2, 22050), 22050)
    _, sound = rendered(Clip(audio, 0.2, 1.7, shift_cents=shift_cents), speed=speed)
    assert len(sound) / RATE_HZ == pytest.approx(1.5 / speed, abs=0.001)
    assert 1200 * np.log2(strongest_hz(sound) / 220) == pytest.approx(shift_cents, abs=3)
    peaks = np.abs(sound[: len(sound) // 441 * 441]).reshape(-1, 441).max(axis=1)[15:-15]
    assert 0.25 < peaks.min() <= peaks.max() < 0.35
    assert np.abs(np.diff(sound)).max() < 0.02


@pytest.mark.parametrize("speed", [0.25, 0.5, 1, 2])
def test_the_position_names_the_moment_that_sounds(speed):
    samples = tone(300, 3)
    samples[: round(2.5 * RATE_HZ)] = 0
    rendering, sound = rendered(Clip(Audio.from_samples(samples, RATE_HZ), 1, 3), speed=speed)
    assert rendering.position(np.argmax(np.abs(sound) > 0.15)).time_s == pytest.approx(2.5, abs=0.012)


def test_a_loop_of_two_recordings_with_gaps():
    first, second = Audio.from_samples(tone(300, 2), RATE_HZ), Audio.from_samples(tone(500, 2, 8000), 8000)
    rendering, sound = rendered(Clip(first, 1, 1.5), Clip(second, 1.5), loop=True, gap_s=0.25, most_blocks=20)
    for time_s, position, hz in [(0.2, (0, 1.2), 300), (0.95, (1, 1.7), 500), (1.7, (0, 1.2), 300)]:
        at = round(time_s * RATE_HZ)
        assert rendering.position(at)[:2] == pytest.approx(position)
        assert strongest_hz(sound[at : at + 8000]) == pytest.approx(hz, abs=1)
    assert rendering.position(0.6 * RATE_HZ) == pytest.approx((0, 1.5, 0.1))
    assert not sound[round(0.5 * RATE_HZ) : round(0.75 * RATE_HZ)].any()


def test_only_the_edges_are_faded():
    _, sound = rendered(Clip(Audio.from_samples(np.ones(RATE_HZ), RATE_HZ), 0.1, 0.901))
    assert sound[0] == sound[-1] == 0
    assert np.abs(np.diff(sound)).max() < 0.01
    assert (sound[300:-300] == 1).all()


def test_the_overlay_sounds_only_with_hum_on():
    clip = Clip(Audio.from_samples(tone(300, 1), RATE_HZ), overlay=Audio.from_samples(tone(200, 1, 16000), 16000))
    assert [round(strongest_hz(rendered(clip, hum=hum)[1])) for hum in (False, True)] == [300, 200]


@pytest.mark.parametrize("speed", [1, 0.5])
def test_a_loop_outside_the_recording_ends(speed):
    assert not len(rendered(Clip(Audio.from_samples(noise(1), RATE_HZ), 5, 6), loop=True, speed=speed)[1])


def test_a_late_clip_of_a_file_not_yet_decoded(tmp_path):
    samples = noise(30)
    soundfile.write(tmp_path / "a.wav", samples, RATE_HZ, subtype="FLOAT")
    _, sound = rendered(Clip(open_audio(tmp_path / "a.wav"), 29, 99))
    np.testing.assert_array_equal(sound[300:-300], samples[29 * RATE_HZ + 300 : -300])
