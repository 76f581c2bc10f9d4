import numpy as np
import pytest

from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import hum_audio
from ragastudio.discovery import diagonals
from ragastudio.discovery.autoencoder import Autoencoder, loss_and_gradient
from ragastudio.discovery.constant_q import FRAME_S, constant_q
from ragastudio.discovery.diagonals import Segment, find_diagonals, joined
from ragastudio.discovery.discover import discover, learn_sound
from ragastudio.discovery.from_audio import nuttall_unmasked_frames, repeats_in_features, sung_spectrogram
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.settings import AudioRepeatSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import Span
from ragastudio.progress import silent
from tests.singer.scenes import holds, tune, with_refrain
from tests.singer.voice import perform

QUICK = AudioRepeatSettings(training_steps=25)


@pytest.fixture(scope="module")
def heard():
    melody, spans = with_refrain(tune(1, 4), stretches=(1, 1.05, 0.97))
    audio, trained = hum_audio(melody.contour), []
    found = discover(melody, settings=QUICK, audio=audio, on_trained=trained.append)
    return melody, audio, spans, found, trained[0]


def test_a_refrain_is_found_in_sound(heard):
    _, _, spans, found, _ = heard
    assert holds(found.groups()[0], spans)
    assert found.made_by["method"] == "audio"


def test_a_stored_autoencoder_finds_the_same_without_training(heard):
    melody, audio, _, found, trained = heard
    stored = Autoencoder.from_bytes(trained.to_bytes(), "model")
    assert discover(melody, settings=QUICK, audio=audio, autoencoder=stored, on_trained=pytest.fail) == found


def test_training_makes_features_change_less_with_transposition(heard):
    melody, audio, _, _, trained = heard
    spectrogram, frames = sung_spectrogram(melody, audio, silent)

    def likeness(autoencoder):
        plain, moved = (autoencoder.magnitudes(np.roll(spectrogram, bins, 1), frames[::9]) for bins in (0, 3))
        return np.corrcoef((plain - plain.mean(0)).ravel(), (moved - moved.mean(0)).ravel())[0, 1]

    assert likeness(trained) > likeness(learn_sound([(melody, audio)], steps=1)) + 0.05


def test_the_gradient_is_that_of_the_loss():
    random = np.random.default_rng(0)
    weights, inputs, wanted, way = (random.normal(size=shape) for shape in ((7, 6), (4, 7), (4, 7), (7, 6)))
    above, below = (loss_and_gradient(weights + step * way, inputs, wanted)[0] for step in (1e-6, -1e-6))
    assert (loss_and_gradient(weights, inputs, wanted)[1] * way).sum() == pytest.approx((above - below) / 2e-6, 1e-4)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-2], lambda b: b"x" + b[1:], lambda b: b[:-2] + b"\xff\xff"]
)
def test_a_damaged_autoencoder_is_refused(heard, damage):
    with pytest.raises(RagaStudioError, match=r"model\.npy: this is not an autoencoder"):
        Autoencoder.from_bytes(damage(heard[-1].to_bytes()), "model.npy")


@pytest.mark.parametrize("duration_s", [0.01, 40])
def test_silent_audio_has_no_repeats_whatever_its_pitch_says(heard, duration_s):
    audio = Audio.from_samples(np.zeros(int(8000 * duration_s), np.float32), 8000)
    assert discover(heard[0], settings=QUICK, audio=audio).groups() == []


def test_a_tone_is_in_its_bin_and_at_its_time_beyond_the_first_block():
    times_s = np.arange(40 * 8000) / 8000
    tone = np.sin(2 * np.pi * np.where(times_s < 35, 160, 320) * times_s).astype(np.float32)
    bins = constant_q(Audio.from_samples(tone, 8000)).argmax(axis=1)
    assert set(bins[5 : int(34.9 / FRAME_S)]) == {24}
    assert set(bins[int(35.15 / FRAME_S) : -5]) == {48}


def test_the_mask_hides_silence_and_long_notes_but_not_a_consonant():
    phrase = tune(1, 3)
    phrase[100:120] = np.nan
    melody, spans = perform([phrase, np.full(300, 700.0), np.full(80, 700.0)])
    times_s = nuttall_unmasked_frames(melody, int(melody.duration_s / FRAME_S)) * FRAME_S
    kept_s = [np.sum((times_s >= start_s) & (times_s < end_s)) * FRAME_S for start_s, end_s in spans]
    assert kept_s == pytest.approx([3, 0, 0.8], abs=0.25)
    assert len(times_s) * FRAME_S == pytest.approx(sum(kept_s), abs=0.1)


def _features(count, *copies):
    """Smooth noise, in which (start, stop, new start, stretch) are copied."""
    random = np.random.default_rng(0)
    noise = random.normal(size=(count + 2, 256))
    features = noise[2:] + noise[1:-1] + noise[:-2]
    for start, stop, at, stretch in copies:
        rows = np.linspace(start, stop - 1, int((stop - start) * stretch)).round().astype(int)
        features[at : at + len(rows)] = features[rows] + random.normal(0, 0.8, (len(rows), 256))
    return features.astype(np.float32)


@pytest.mark.parametrize("tile", [1500, 130])
def test_a_sloped_diagonal_is_one_segment_however_it_is_tiled(monkeypatch, tile):
    monkeypatch.setattr(diagonals, "_TILE", tile)
    [segment] = find_diagonals(_features(1000, (50, 450, 500, 1.15)), 1.0, silent)
    assert segment[:4] == pytest.approx((50, 450, 500, 960), abs=10)


def test_only_near_and_parallel_segments_are_joined():
    first = Segment(0, 50, 100, 150, 1)
    assert joined([first, Segment(58, 90, 158, 190, 2)]) == [Segment(0, 90, 100, 190, 2)]
    for other in (Segment(70, 90, 170, 190, 1), Segment(55, 90, 155, 200, 1), Segment(55, 90, 175, 210, 1)):
        assert len(joined([first, other])) == 2


def _groups(frames, features, parts, **settings):
    melody = perform(parts, pause_s=0)[0]
    settings = AudioRepeatSettings(**{"threshold": 1.0, "check_cents": 0, **settings})
    return Discovery(*repeats_in_features(melody, frames, features, settings, silent)).groups()


def _spans(*frames):
    return [Span(start * FRAME_S, stop * FRAME_S) for start, stop in frames]


def test_a_sub_phrase_is_split_off():
    groups = _groups(np.arange(1200), _features(1200, (200, 340, 600, 1), (200, 260, 950, 1)), [tune(1, 55)])
    for expected in ([(200, 340), (600, 740)], [(200, 260), (600, 660), (950, 1010)], [(260, 340), (660, 740)]):
        assert any(holds(group, _spans(*expected), overlap=0.75) for group in groups)


def test_a_diagonal_is_cut_at_the_mask_and_extended_to_it():
    frames = np.r_[0:180, 200:300, 320:1040]
    groups = _groups(frames, _features(1000, (200, 360, 600, 1)), [tune(1, 50)])
    assert len(groups) == 2
    assert groups[0].members[0] == pytest.approx(_spans((200, 300))[0], abs=0.06)
    assert groups[1].members[0].start_s == pytest.approx(320 * FRAME_S, abs=0.06)


def test_groups_of_one_melody_are_merged_and_unlike_passages_are_dropped():
    features = _features(1000, (100, 200, 300, 1), (500, 600, 700, 1))
    [merged] = _groups(np.arange(1000), features, [tune(1, 200 * FRAME_S)] * 5)
    assert len(merged.members) == 4
    assert len(_groups(np.arange(1000), features, [tune(1, 45)])) == 2
    assert _groups(np.arange(1000), features, [tune(1, 45)], check_cents=110) == []
