import csv
import json

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from ragastudio.audio.hum import sing
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_pitch, write_pitch
from ragastudio.melody.pitch import extract_pitch
from ragastudio.melody.tonic import estimate_tonic
from ragastudio.model import Contour
from tests.melody.ensemble import RATE_HZ, cents_between, drone, melody, mixed, performance


@given(st.floats(100, 300))
def test_a_contour_alone_gives_sa_in_its_octave(tonic_hz):
    estimate = estimate_tonic(melody(tonic_hz))
    assert cents_between(estimate.tonic_hz, tonic_hz) < 5
    assert estimate.sure
    assert min(cents_between(np.array(estimate.alternatives), tonic_hz)) > 50


@pytest.mark.parametrize(
    ("tonic_hz", "lead"), [(100, "voice"), (220, "voice"), (294, "voice"), (294, "violin"), (262, "flute")]
)
def test_audio_gives_sa_for_men_women_children_and_instruments(tonic_hz, lead):
    audio, _ = performance(tonic_hz, lead)
    assert cents_between(estimate_tonic(extract_pitch(audio), audio).tonic_hz, tonic_hz) < 10


@pytest.mark.parametrize("tonic_hz", [131, 208])
def test_the_drone_settles_a_passage_that_never_rests_on_sa(tonic_hz):
    contour = melody(tonic_hz, ((7, 3), (4, 1, 80), (2, 1), (0, 0.2), (4, 1), (7, 3), (None, 0.5)) * 2)
    audio = mixed((sing(contour, RATE_HZ), 0), (drone(tonic_hz, contour.duration_s), -12))
    assert cents_between(estimate_tonic(contour).tonic_hz, tonic_hz) > 100
    assert cents_between(estimate_tonic(contour, audio).tonic_hz, tonic_hz) < 10


def test_a_few_seconds_are_never_enough_to_be_sure():
    assert not estimate_tonic(melody(147, ((0, 1), (7, 0.5), (12, 1), (14, 0.3), (0, 1)))).sure


@given(st.lists(st.floats(1e-3, 1e5) | st.just(float("nan")), max_size=40), st.integers(1, 30))
def test_any_contour_gets_an_answer_or_a_clear_refusal(values, repeats):
    contour = Contour(np.repeat(values, repeats))
    if np.isfinite(contour.hz).sum() < 50:
        with pytest.raises(RagaStudioError, match="No melody"):
            estimate_tonic(contour)
    else:
        estimate = estimate_tonic(contour)
        assert 80 <= estimate.tonic_hz <= 405
        assert len({estimate.tonic_hz, *estimate.alternatives}) == 5


def test_the_command_prints_sa_and_its_alternatives(cli, tmp_path):
    write_pitch(tmp_path / "piece.csv", melody(138.6))
    found = json.loads(cli("tonic", tmp_path / "piece.csv", "--json").out)
    assert found["tonic_hz"] == pytest.approx(138.6, abs=0.3) and len(found["alternatives"]) == 4
    assert cli("tonic", tmp_path / "piece.csv").out.startswith("Sa: C♯3")


def test_silence_has_no_sa(cli, tmp_path):
    soundfile.write(tmp_path / "hush.wav", np.zeros(16_000), 8000)
    result = cli("tonic", tmp_path / "hush.wav")
    assert result.status == 2 and "hush.wav: No melody was heard" in result.err


def test_real_pitch_files_give_their_sa(shared_data):
    with (shared_data / "recordings.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["pitch_source"] == "automatic"][::3]
    found = [estimate_tonic(read_pitch(shared_data / "recordings" / row["id"] / "pitch.txt")) for row in rows]
    errors = [cents_between(each.tonic_hz, float(row["tonic_hz"])) for each, row in zip(found, rows, strict=True)]
    assert np.mean(np.array(errors) < 30) > 0.89
