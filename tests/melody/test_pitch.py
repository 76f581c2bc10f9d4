import itertools
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.audio.decode import Audio, open_audio
from ragastudio.audio.hum import sing
from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.formats import read_pitch
from ragastudio.melody.pitch import PitchMethod, PitchSettings, extract_pitch, pitch_candidates
from ragastudio.melody.pitch.blocks import BlockReader
from ragastudio.melody.pitch.network import listen
from ragastudio.melody.pitch.path import Peaks, best_path
from ragastudio.melody.pitch.spectra import Spectra
from ragastudio.model import Contour, Span
from tests.melody.ensemble import RATE_HZ, cents_between, drone, melody, mixed, performance, played, share_found

SHORT = ((0, 0.5), (4, 0.6, 100), (None, 0.4), (7, 0.5))


def solo(contour):
    return mixed((sing(contour, RATE_HZ), 0))


@pytest.mark.parametrize(
    ("tonic_hz", "lead"),
    [(104, "voice"), (139, "voice"), (208, "voice"), (294, "voice"), (294, "violin"), (330, "flute"), (587, "flute")],
)
def test_the_lead_is_followed_under_accompaniment(tonic_hz, lead):
    audio, truth = performance(tonic_hz, lead)
    assert share_found(extract_pitch(audio).hz, truth.hz) > 0.95


def test_the_shipped_network_hears_what_the_trained_one_does():
    block = BlockReader(performance(139)[0]).read(0, 400, 0)
    spectra = Spectra.of(block.samples)
    layers, background = spectra.network_input(block.surroundings)
    trained = onnxruntime.InferenceSession(Path(__file__).parents[2] / "fitting" / "pitch_network" / "trained.onnx")
    [logits], [sounding] = trained.run(["pitch", "sounding"], {"layers": layers[None], "background": background[None]})
    heard_logits, heard_sounding = listen(spectra, block.surroundings)
    assert np.abs(heard_logits - logits)[logits > logits.max(axis=1, keepdims=True) - 5].mean() < 0.25
    assert np.abs(heard_sounding - sounding).mean() < 0.25


def test_a_fast_gamaka_keeps_its_depth_and_its_timing():
    audio, truth = performance(147, notes=((7, 3, 200),))
    inside = slice(30, -30)
    hz = extract_pitch(audio).hz
    assert np.std(np.log(hz[inside])) == pytest.approx(np.std(np.log(truth.hz[inside])), rel=0.08)
    errors = [np.mean(cents_between(np.roll(hz, lag)[inside], truth.hz[inside])) for lag in (-1, 0, 1)]
    assert errors[1] < min(errors[0], errors[2]) / 2


def test_held_notes_are_measured_to_a_few_cents_between_the_bins():
    audio, truth = performance(139, notes=[(step * 1.07, 0.8) for step in range(12)])
    errors = cents_between(extract_pitch(audio).hz, truth.hz).reshape(12, -1)[:, 15:-15]
    assert np.median(errors, axis=1).max() < 3


def test_a_note_held_for_longer_than_a_block_is_not_taken_for_the_drone():
    audio, truth = performance(139, notes=((2, 1), (0, 21), (2, 1)))
    assert share_found(extract_pitch(audio).hz, truth.hz) > 0.95


@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_have_no_melody(level):
    hz = extract_pitch(Audio.from_samples(np.random.default_rng(0).normal(0, level, 8 * RATE_HZ), RATE_HZ)).hz
    assert len(hz) == 800
    assert np.isfinite(hz).mean() < 0.05


@pytest.mark.parametrize("tonic_hz", [100, 147, 185, 220, 280])
def test_a_drone_alone_has_no_melody(tonic_hz):
    assert np.isfinite(extract_pitch(mixed((drone(tonic_hz, 15), 0))).hz).mean() < 0.03


def test_the_drone_long_before_the_singer_starts_is_not_the_melody():
    truth = Contour(np.r_[np.full(4500, np.nan), melody(147).hz])
    hz = extract_pitch(mixed((sing(truth, RATE_HZ), 0), (drone(147, truth.duration_s), -6))).hz
    assert np.isfinite(hz[:4500]).mean() < 0.03
    assert share_found(hz, truth.hz) > 0.95


@pytest.mark.parametrize("semitone", [-5, 0, 7, 12])
def test_a_long_sa_or_pa_over_a_loud_drone_is_kept(semitone):
    truth = melody(139, ((2, 2), (4, 2), (None, 1), (semitone, 14), (None, 1), (2, 2)))
    hz = extract_pitch(mixed((sing(truth, RATE_HZ), 0), (drone(139, truth.duration_s), -3))).hz
    assert share_found(hz, truth.hz) > 0.95


@pytest.mark.parametrize("method", PitchMethod)
def test_every_method_follows_a_solo_and_leaves_its_pause(method):
    truth = melody(196, SHORT)
    hz = extract_pitch(solo(truth), settings=PitchSettings(method, 100, 500)).hz
    assert share_found(hz, truth.hz) > 0.9
    assert np.isnan(hz[120:140]).all()


@pytest.mark.parametrize(("rate_hz", "gain"), [(8000, 1), (11_025, 0.02), (48_000, 30)])
def test_rate_and_level_make_no_difference(rate_hz, gain):
    truth = melody(196, SHORT)
    samples = gain * soxr.resample(solo(truth).read(0, 10**6), RATE_HZ, rate_hz)
    assert share_found(extract_pitch(Audio.from_samples(samples, rate_hz)).hz, truth.hz) > 0.95


@given(st.integers(0, 3000), st.sampled_from([PitchMethod.CONCERT, PitchMethod.SWIFTF0]))
def test_the_shortest_recordings_get_a_frame_every_10_ms(count, method):
    audio = Audio.from_samples(np.sin(np.arange(count) / 7), 16_000)
    assert len(extract_pitch(audio, settings=PitchSettings(method)).hz) == count // 160


def test_blocks_start_at_the_focus_and_add_up_to_the_same_contour():
    audio, blocks, shares = solo(melody(147, SHORT * 17)), {}, []
    focused = extract_pitch(audio, on_block=blocks.__setitem__, focus=lambda: 23.0, progress=shares.append)
    assert list(blocks) == [2000, 3000, 1000, 0]
    np.testing.assert_array_equal(np.concatenate([blocks[first] for first in sorted(blocks)]), focused.hz)
    np.testing.assert_array_equal(focused.hz, extract_pitch(audio).hz)
    assert shares == sorted(shares) and shares[-1] == 1


def test_neighbouring_blocks_share_their_surroundings_and_get_what_they_would_alone(monkeypatch):
    audio = Audio.from_samples(np.random.default_rng(0).normal(size=11_025 * 70), 11_025)
    alone, reader = BlockReader(audio).read(3000, 4000, 0), BlockReader(audio)
    reader.read(2000, 3000, 0)
    read, counts = audio.read, []
    monkeypatch.setattr(audio, "read", lambda start, stop: counts.append(stop - start) or read(start, stop))
    np.testing.assert_array_equal(reader.read(3000, 4000, 0).surroundings.long, alone.surroundings.long)
    assert sum(counts) < 12 * audio.rate_hz


def test_cancelling_stops_before_the_end():
    blocks = {}

    def stop(share):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        extract_pitch(Audio.from_samples(np.zeros(8000 * 100), 8000), progress=stop, on_block=blocks.__setitem__)
    assert list(blocks) == [0]


def duet(violin_db=-6):
    """A voice, and a violin on a line of its own well above it."""
    low, high = melody(130, ((0, 1), (2, 1, 100), (4, 1))), melody(520, ((9, 1, 60), (6, 1), (3, 1, 80)))
    return mixed((sing(low, RATE_HZ), 0), (played(high, 1.5), violin_db)), low, high


def test_the_range_chooses_who_is_followed():
    audio, low, high = duet(violin_db=8)
    lower, upper = (
        extract_pitch(audio, settings=PitchSettings(**{end: 400})).hz for end in ("highest_hz", "lowest_hz")
    )
    assert share_found(lower, low.hz) > 0.95
    assert share_found(upper, high.hz) > 0.95


def test_the_second_candidate_is_the_accompanist():
    audio, low, high = duet()
    first, second, _ = pitch_candidates(audio, Span(0.5, 2.5))
    assert share_found(first, low.hz[50:250]) > 0.95
    assert share_found(second, high.hz[50:250]) > 0.85


def test_candidates_need_a_short_stretch_with_sound_in_it():
    assert pitch_candidates(duet()[0], Span(5, 6)) == []
    assert pitch_candidates(Audio.from_samples(np.zeros(16_000), 8000), Span(0, 1)) == []
    with pytest.raises(RagaStudioError, match="at most 30 s"):
        pitch_candidates(duet()[0], Span(0, 100))


def test_the_path_ignores_a_moment_of_octave_error_and_of_doubt():
    scores = np.tile(np.log([0.9, 0.1]), (30, 1))
    scores[10:13] = np.log([0.2, 0.8])
    sounding = np.full(30, 5.0)
    sounding[5], sounding[20:] = -3, -5
    bins = best_path(Peaks(np.tile([50.0, 86.0], (30, 1)), scores), sounding)
    np.testing.assert_array_equal(bins, [50] * 20 + [np.nan] * 10)


@pytest.mark.parametrize("count", [6, 7, 8, 9, 11])
def test_the_path_is_the_cheapest_of_all(count):
    """Between two pitches 200 cents apart, a move costs 4."""
    every = np.array(list(itertools.product((0, 1), repeat=count)))
    for scores in -np.random.default_rng(count).exponential(4, (20, count, 2)):
        costs = 4 * np.abs(np.diff(every)).sum(axis=1) - scores[np.arange(count), every].sum(axis=1)
        bins = best_path(Peaks(np.tile([50.0, 56.0], (count, 1)), scores), np.full(count, 100.0))
        np.testing.assert_array_equal(bins, 50 + 6 * every[costs.argmin()])


def test_a_scrap_between_pauses_is_dropped():
    sounding = np.full(30, -20.0)
    sounding[3:6] = sounding[15:25] = 20
    bins = best_path(Peaks(np.full((30, 1), 50.0), np.zeros((30, 1))), sounding)
    assert np.flatnonzero(np.isfinite(bins)).tolist() == list(range(15, 25))


def test_settings_survive_json_and_refuse_nonsense():
    settings = PitchSettings(PitchMethod.PYIN, 80, 400)
    assert PitchSettings(**json.loads(json.dumps(asdict(settings)))) == settings
    for bad in ({"method": "ear"}, {"lowest_hz": 900}, {"lowest_hz": float("nan")}, {"highest_hz": 9000}):
        with pytest.raises(RagaStudioError):
            PitchSettings(**bad)


def test_the_command_writes_a_row_every_10_ms(cli, tmp_path):
    truth, sound, table = melody(196, SHORT), tmp_path / "solo.wav", tmp_path / "solo.csv"
    soundfile.write(sound, solo(truth).read(0, 10**6), RATE_HZ)
    assert cli("pitch", sound, "-o", table).status == 0
    rows = np.loadtxt(table, delimiter=",", skiprows=1)
    assert table.read_text().startswith("time,hz")
    np.testing.assert_allclose(rows[:, 0], truth.times_s)
    assert rows[130, 1] == 0 and share_found(Contour(rows[:, 1]).hz, truth.hz) > 0.95
    assert len(cli("pitch", sound).out.splitlines()) == 201
    for arguments in ((table,), (sound, "-o", sound), (sound, "--lowest", 0), (sound, "-o", tmp_path / "a.docx")):
        refused = cli("pitch", *arguments)
        assert refused.status == 2 and refused.err.count("\n") == 1


def test_a_real_solo_is_followed_to_the_ends_of_its_notes(shared_data):
    folder = shared_data / "recordings" / "vocadito_1"
    hz, true_hz = extract_pitch(open_audio(folder / "audio.wav")).hz[:3300], read_pitch(folder / "pitch.txt").hz[:3300]
    assert np.mean((cents_between(hz, true_hz) < 50) | (np.isnan(hz) & np.isnan(true_hz))) > 0.955


def test_a_real_singer_is_followed_under_violin_and_drums(shared_data):
    folder = shared_data / "recordings" / "bhuvini_clip"
    assert share_found(extract_pitch(open_audio(folder / "audio.mp3")).hz, read_pitch(folder / "pitch.txt").hz) > 0.9


def test_a_real_singer_played_an_octave_up_is_not_taken_for_the_violin(shared_data):
    folder = shared_data / "recordings" / "bhuvini_clip"
    audio = open_audio(folder / "audio.mp3")
    doubled = Audio.from_samples(audio.read(0, 60 * audio.rate_hz), 2 * audio.rate_hz)
    assert share_found(extract_pitch(doubled).hz, 2 * read_pitch(folder / "pitch.txt").hz[::2]) > 0.78
