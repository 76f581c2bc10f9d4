"""Chained Ogg, floats on an integer scale, and the mix."""

import io

import numpy as np
import pytest
import soundfile

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.mix import Mix
from ragastudio.audio.programme import Clip, Position, Programme, Rendering
from tests.audio.signals import strongest_hz, tone

RATE_HZ = 44100


def ogg(hz, rate_hz=RATE_HZ, channels=1, codec="VORBIS"):
    content = io.BytesIO()
    soundfile.write(content, np.tile(tone(hz, 1, rate_hz)[:, None], channels), rate_hz, codec, format="OGG")
    return content.getvalue()


def whole(path):
    audio = open_audio(path)
    audio.decode_all()
    return audio.read(0, 10**8)


@pytest.mark.parametrize("middle", [(), (22050, 2), (16000, 1, "OPUS")])
def test_every_link_of_a_chained_ogg_is_heard(tmp_path, middle):
    first = ogg(220)
    (path := tmp_path / "radio.ogg").write_bytes(first + ogg(330, *middle) + first)
    assert open_audio(path).duration_s == pytest.approx(3, abs=0.05)
    samples, rate_hz = whole(path), open_audio(path).rate_hz
    assert len(samples) / rate_hz == pytest.approx(3, abs=0.02)
    assert [strongest_hz(third, rate_hz) for third in np.array_split(samples, 3)] == pytest.approx(
        [220, 330, 220], abs=2
    )


@pytest.mark.parametrize("kept_bytes", [10, 40, 300])
def test_a_chain_cut_off_in_its_last_header_keeps_the_rest(tmp_path, kept_bytes):
    (path := tmp_path / "radio.ogg").write_bytes(ogg(220) + ogg(330) + ogg(440)[:kept_bytes])
    assert len(whole(path)) / RATE_HZ == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(("scale", "subtype"), [(2**15, "FLOAT"), (2**23, "FLOAT"), (2**31, "DOUBLE")])
def test_floats_on_an_integer_scale_are_brought_to_one_even_after_a_long_silence(tmp_path, scale, subtype):
    samples = np.concatenate([np.zeros(5 * RATE_HZ), tone(220, 1)])
    soundfile.write(path := tmp_path / "take.wav", samples * scale, RATE_HZ, subtype)
    np.testing.assert_allclose(whole(path), samples, atol=1e-6)


def test_a_hot_float_recording_with_one_wild_sample_is_not_turned_down(tmp_path):
    samples = 8 * tone(220, 1)
    samples[500] = 30000
    soundfile.write(path := tmp_path / "take.wav", samples, RATE_HZ, "FLOAT")
    np.testing.assert_array_equal(whole(path)[501:], samples[501:])


def played(clip, **mix):
    programme = Programme((clip,), False, 0, 1, True, Mix(**mix))
    return np.concatenate(list(Rendering(programme, Position(0, 0), RATE_HZ).blocks(0)))[500:-500]


@pytest.mark.parametrize(("balance", "left_share"), [(-1, 1), (0, 0.5), (0.5, 0.25), (1, 0)])
def test_balance_favours_a_channel(tmp_path, balance, left_share):
    left, right = tone(220, 1), tone(330, 1)
    soundfile.write(path := tmp_path / "duet.wav", np.column_stack([left, right]), RATE_HZ, "FLOAT")
    wanted = left_share * left + (1 - left_share) * right
    np.testing.assert_allclose(played(Clip(open_audio(path)), balance=balance), wanted[500:-500], atol=1e-6)


def test_balance_does_not_cancel_a_channel_wired_the_wrong_way_round(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", np.column_stack([tone(220, 1), -tone(220, 1)]), RATE_HZ, "FLOAT")
    np.testing.assert_allclose(played(Clip(open_audio(path)), balance=0.5), tone(220, 1)[500:-500], atol=1e-6)


def test_volumes_are_separate_and_never_clip():
    voice, hum = tone(220, 1), tone(330, 1)
    clip = Clip(Audio.from_samples(voice, RATE_HZ), overlay=Audio.from_samples(hum, RATE_HZ))
    np.testing.assert_allclose(played(clip, recording=0, hum=0.5, balance=1), hum[500:-500] / 2, atol=1e-6)
    assert 0.9 < np.abs(played(Clip(Audio.from_samples(voice / voice.max(), RATE_HZ)), recording=2)).max() <= 1


@pytest.mark.parametrize("stored", [None, [1], {"recording": "loud", "hum": 50, "balance": float("nan"), "other": 1}])
def test_a_damaged_preference_gives_the_usual_mix(stored):
    assert Mix.from_stored(stored) == Mix()
