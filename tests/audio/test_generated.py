import numpy as np
import parselmouth
import pytest

from ragastudio.audio.clips import MEDIA_TYPES, clip_bytes, write_clip
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.demo import write_demo
from ragastudio.audio.hum import hum_audio
from ragastudio.audio.tanpura import Tanpura
from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour, Span
from tests.audio.signals import noise, offset_of, strongest_hz


def test_the_hum_follows_the_contour_however_it_is_read():
    hum = hum_audio(Contour(np.repeat([200, np.nan, 300], 50)))
    whole = hum.read(0, 10**9)
    assert len(whole) == 1.5 * hum.rate_hz
    first, rest, last = np.split(whole, 3)
    assert [round(strongest_hz(part, hum.rate_hz)) for part in (first, last)] == [200, 300]
    assert not rest[:-200].any()
    np.testing.assert_array_equal(hum.read(5001, 20000), whole[5001:20000])


@pytest.mark.parametrize("frames", [0, 1, 20])
def test_a_contour_with_no_pitch_hums_silence(frames):
    assert hum_audio(Contour(np.zeros(frames))).read(0, 10**6).tolist() == [0] * 160 * frames


def test_the_tanpura_never_clicks_or_falls_silent():
    sound = Tanpura(140).samples(11 * 44100, 44100)[44100:]
    loudness = sound.reshape(-1, 4410).std(axis=1)
    assert loudness.min() > loudness.max() / 4
    spectrum = np.abs(np.fft.rfft(sound.reshape(-1, 1050) * np.hanning(1050)))
    assert spectrum[:, 250:].max() < spectrum.max() / 1000


def test_the_demo_is_what_its_truth_says(tmp_path):
    demo = write_demo(tmp_path)
    audio = open_audio(demo.path)
    assert audio.duration_s == pytest.approx(demo.contour.duration_s, abs=0.001)
    assert len({mark.label for mark in demo.marks}) == 4
    pitch = parselmouth.Sound(audio.read(0, 20 * audio.rate_hz), audio.rate_hz).to_pitch(0.01, 100)
    true_hz = np.interp(pitch.xs(), demo.contour.times_s, demo.contour.hz)
    close = np.isclose(pitch.selected_array["frequency"], true_hz, rtol=0.02)
    assert close[np.isfinite(true_hz)].mean() > 0.9


@pytest.mark.parametrize("suffix", MEDIA_TYPES)
def test_a_clip_comes_back_in_time(tmp_path, suffix):
    samples = noise(3)
    write_clip(tmp_path / f"clip{suffix}", Audio.from_samples(samples, 44100), Span(1, 2))
    clip = open_audio(tmp_path / f"clip{suffix}").read(0, 10**6)
    assert (len(clip), offset_of(clip, samples)) == (44100, 44100)


def test_clips_that_cannot_be_made():
    audio = Audio.from_samples(noise(1), 44100, "short.wav")
    with pytest.raises(RagaStudioError, match=r"short\.wav has no sound"):
        clip_bytes(audio, Span(5, 6))
    with pytest.raises(RagaStudioError, match="cannot be written as"):
        clip_bytes(audio, Span(0, 1), ".doc")
