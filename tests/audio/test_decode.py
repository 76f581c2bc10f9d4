import errno
import shutil
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.audio import cache, decode
from ragastudio.audio.decode import Audio, content_hash, is_audio, open_audio
from ragastudio.audio.waveform import waveform_peaks
from ragastudio.errors import Cancelled, RagaStudioError
from tests.audio.signals import encode, noise, offset_of, strongest_hz, tone

EVERYTHING = (0, 10**10)


def written(path, samples, rate_hz=44100, subtype="FLOAT"):
    soundfile.write(path, samples, rate_hz, subtype=subtype)
    return path


def cached(home):
    return sorted((home / "cache" / "audio").iterdir())


@pytest.mark.parametrize(
    ("rate_hz", "subtype", "channels"),
    [(8000, "PCM_U8", 1), (22050, "PCM_16", 2), (48000, "PCM_24", 6), (96000, "PCM_32", 2), (192000, "DOUBLE", 1)],
)
def test_any_rate_depth_and_channels(tmp_path, rate_hz, subtype, channels):
    samples = np.tile(tone(440, 1.5, rate_hz)[:, None], channels)
    audio = open_audio(written(tmp_path / "ராகம் एक: take 1.wav", samples, rate_hz, subtype))
    assert np.abs(audio.read(*EVERYTHING) - tone(440, 1.5, audio.rate_hz))[100:-100].max() < 0.01
    assert audio.duration_s == 1.5


@pytest.mark.parametrize(
    ("name", "codec", "more"),
    [
        ("a.flac", "flac", {}),
        ("a.mp3", "libmp3lame", {}),
        ("variable.mp3", "libmp3lame", {"codec_options": {"flags": "+qscale", "global_quality": "472"}}),
        ("a.m4a", "aac", {}),
        ("lossless.m4a", "alac", {}),
        ("a.ogg", "libopus", {}),
        ("a.webm", "libopus", {}),
        ("a.mp4", "aac", {"video": True}),
        ("late.mp4", "aac", {"video": True, "start_s": 0.5}),
        ("late.mkv", "pcm_s16le", {"video": True, "start_s": 0.5}),
    ],
)
def test_sound_is_where_it_was_put(tmp_path, name, codec, more):
    samples = noise(4, 48000)
    audio = open_audio(encode(tmp_path / name, [samples], codec, 48000, **more))
    found_s = offset_of(samples[168_000:176_000], audio.read(*EVERYTHING)) / audio.rate_hz
    assert found_s == pytest.approx(3.5 + more.get("start_s", 0), abs=0.002)


def test_variable_rate_mp3_without_a_header_is_read_to_its_end(tmp_path):
    samples = np.concatenate([noise(1), np.zeros(8 * 44100, np.float32), tone(500, 1)])
    variable = {"flags": "+qscale", "global_quality": "472"}
    path = encode(tmp_path / "a.mp3", [samples], "libmp3lame", options={"write_xing": "0"}, codec_options=variable)
    audio = open_audio(path)
    assert strongest_hz(audio.read(402_000, 430_000)) == pytest.approx(500, abs=1)


def test_joined_mp3s_of_different_rates_are_both_read(tmp_path):
    parts = [encode(tmp_path / f"{hz}.mp3", [tone(500, 2, hz)], "libmp3lame", hz) for hz in (44100, 32000)]
    (tmp_path / "joined.mp3").write_bytes(b"".join(part.read_bytes() for part in parts))
    audio = open_audio(tmp_path / "joined.mp3")
    assert strongest_hz(audio.read(110_000, 150_000), audio.rate_hz) == pytest.approx(500, abs=1)


def test_opposite_phase_does_not_cancel_even_after_silence(tmp_path):
    left = np.concatenate([np.zeros(200_000, np.float32), noise(4)])
    audio = open_audio(written(tmp_path / "a.wav", np.stack([left, -left], axis=1)))
    np.testing.assert_allclose(audio.read(*EVERYTHING), left, atol=1e-6)


def test_samples_that_are_not_numbers_become_silence(tmp_path):
    samples = tone(440, 1)
    broken = samples.copy()
    broken[[10, 20, 30]], samples[[10, 20, 30]] = [np.nan, np.inf, -np.inf], 0
    np.testing.assert_array_equal(open_audio(written(tmp_path / "a.wav", broken)).read(*EVERYTHING), samples)


@pytest.mark.parametrize(("suffix", "codec"), [("wav", "pcm_s16le"), ("flac", "flac"), ("mp3", "libmp3lame")])
def test_a_cut_off_file_gives_what_it_has_quietly(tmp_path, capfd, suffix, codec):
    samples = noise(8)
    path = encode(tmp_path / f"a.{suffix}", [samples], codec)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    audio = open_audio(path)
    assert offset_of(samples[150_000:160_000], audio.read(*EVERYTHING)) == 150_000
    assert audio.duration_s == pytest.approx(4, abs=0.2)
    assert capfd.readouterr().err == ""


def test_damage_in_the_middle_moves_nothing_after_it(tmp_path):
    samples = noise(8)
    path = encode(tmp_path / "a.flac", [samples], "flac")
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 3000] = bytes(3000)
    path.write_bytes(content)
    assert offset_of(samples[300_000:310_000], open_audio(path).read(*EVERYTHING)) == 300_000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,hz\n0,100\n", "not audio"),
        (b"RIFF\x00\x00\x00\x00WAVE", "not audio"),
        (b"ffconcat version 1.0\nfile other.wav\n", "not audio"),
    ],
)
def test_what_is_not_audio_is_refused_by_name(tmp_path, content, cause):
    written(tmp_path / "other.wav", noise(0.1))
    path = tmp_path / "concert.dat"
    path.write_bytes(content)
    assert not is_audio(path)
    with pytest.raises(RagaStudioError, match=f"concert.dat.*{cause}"):
        open_audio(path)


def test_a_video_without_sound_and_a_missing_file(tmp_path):
    with pytest.raises(RagaStudioError, match="no sound"):
        open_audio(encode(tmp_path / "a.mp4", [], None, video=True))
    with pytest.raises(RagaStudioError, match="no such file"):
        open_audio(tmp_path / "gone.wav")


def test_content_not_suffix_says_what_is_audio(tmp_path):
    assert is_audio(written(tmp_path / "a.wav", noise(0.1)).rename(tmp_path / "notes.txt"))


@pytest.fixture(scope="module")
def small_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    kinds = {"wav": "pcm_s16le", "flac": "flac", "mp3": "libmp3lame", "m4a": "aac", "ogg": "libopus"}
    return [encode(folder / f"a.{suffix}", [noise(0.3, 16000)], codec, 16000) for suffix, codec in kinds.items()]


@given(kind=st.integers(0, 4), seed=st.integers(0, 10**6))
def test_damaged_files_give_numbers_or_a_message(small_files, kind, seed):
    random = np.random.default_rng(seed)
    content = np.frombuffer(small_files[kind].read_bytes(), np.uint8).copy()
    content[random.integers(0, random.choice([100, len(content)]), 6)] = random.integers(0, 256, 6)
    path = small_files[kind].with_stem(f"damaged {seed}")
    path.write_bytes(content)
    try:
        assert np.isfinite(open_audio(path).read(*EVERYTHING)).all()
    except RagaStudioError as error:
        assert path.name in str(error)


def test_the_length_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(decode, "MAX_HOURS", 1 / 3600)
    with pytest.raises(RagaStudioError, match="longer than the limit"):
        open_audio(written(tmp_path / "a.wav", noise(2)))


def test_decoding_is_on_demand_and_resumes_after_a_cancel(tmp_path):
    samples = noise(12)
    audio = open_audio(written(tmp_path / "a.wav", samples))
    assert (audio.decoded_s, audio.duration_s) == (0, 12)

    def cancel_halfway(share):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        audio.decode_all(cancel_halfway)
    assert 4 < audio.decoded_s < 8
    np.testing.assert_array_equal(audio.read(*EVERYTHING), samples)


def test_a_copy_is_not_decoded_again_unless_the_cache_was_cut(tmp_path, private_home):
    samples = noise(12)
    path = written(tmp_path / "a.wav", samples)
    open_audio(path).decode_all()
    copy = open_audio(shutil.copy(path, tmp_path / "b.wav"))
    copy.read(0, 1)
    assert copy.decoded_s == 12
    del copy
    [kept] = cached(private_home)
    kept.write_bytes(kept.read_bytes()[:1000])
    np.testing.assert_array_equal(open_audio(path).read(*EVERYTHING), samples)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets no open file be deleted")
def test_threads_read_while_the_cache_is_deleted(tmp_path, private_home):
    samples = noise(20)
    audio = open_audio(written(tmp_path / "a.wav", samples))
    audio.read(0, 1)
    shutil.rmtree(private_home / "cache")
    starts = [int(start) for start in np.random.default_rng(0).integers(0, len(samples), 40)]
    with ThreadPoolExecutor(4) as pool:
        for start, part in zip(starts, pool.map(lambda at: audio.read(at, at + 50_000), starts), strict=True):
            np.testing.assert_array_equal(part, samples[start : start + 50_000])


def test_the_cache_keeps_under_its_cap_and_drops_unfinished_files(tmp_path, private_home, monkeypatch):
    monkeypatch.setenv("RAGASTUDIO_CACHE_GB", "0.0004")
    for seed in range(4):
        open_audio(written(tmp_path / f"{seed}.wav", noise(1, seed=seed))).decode_all()
    assert len(cached(private_home)) == 2
    open_audio(written(tmp_path / "long.wav", noise(9))).read(0, 1)
    assert not cached(private_home)


def test_a_full_disk_is_a_message_and_decoding_goes_on_later(tmp_path, monkeypatch):
    class Disk(cache.FileIO):
        full = False

        def write(self, data):
            if self.full:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    monkeypatch.setattr(cache, "FileIO", Disk)
    samples = noise(9)
    audio = open_audio(written(tmp_path / "a.wav", samples))
    audio.read(0, 1)
    Disk.full = True
    with pytest.raises(RagaStudioError, match="No space left"):
        audio.decode_all()
    Disk.full = False
    np.testing.assert_array_equal(audio.read(*EVERYTHING), samples)


def test_memory_does_not_follow_length(tmp_path):
    audio = open_audio(written(tmp_path / "a.wav", np.zeros(8_000_000, np.int16), subtype="PCM_U8"))
    tracemalloc.start()
    audio.decode_all()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4e6


def test_the_hash_sees_the_last_byte_of_a_large_file(tmp_path):
    path = tmp_path / "a"
    path.write_bytes(bytes(20_000_000))
    before = content_hash(path)
    path.write_bytes(bytes(19_999_999) + b"x")
    assert content_hash(path) != before


def test_reading_beyond_the_ends():
    audio = Audio.from_samples(np.array([1.0, 2, 3]), 8000)
    assert audio.read(-2, 9).tolist() == [1, 2, 3]
    assert audio.read_padded(-2, 4).tolist() == [0, 0, 1, 2, 3, 0]


def test_peaks_stay_on_the_frames_at_a_rate_that_does_not_divide():
    samples = np.zeros(45 * 22050)
    samples[[round(44.005 * 22050), round(1.005 * 22050)]] = 0.5, -0.25
    peaks = waveform_peaks(Audio.from_samples(samples, 22050))
    assert peaks.shape == (4500, 2)
    assert (peaks[100].tolist(), peaks[4400].tolist(), np.count_nonzero(peaks)) == ([-0.25, 0], [0, 0.5], 2)
