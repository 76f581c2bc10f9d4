"""Files of Praat, ELAN, Sonic Visualiser and JAMS. Praat itself and pympi check ours."""

import csv
import json

import numpy as np
import parselmouth
import pympi
import pytest
from parselmouth.praat import call

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.formats import (
    Ambiguous,
    Kind,
    Reading,
    identify,
    read_file,
    read_marks,
    read_pitch,
    write_marks,
    write_pitch,
)
from ragastudio.model import Contour, Mark, Span
from tests.formats import samples
from tests.formats.samples import spans

LABEL = 'सा "ri" 🎵\n! [2]'
NESTED = [Mark(1, 4, LABEL), Mark(2, 3, "inner"), Mark(4, 5, "next"), Mark(2.5, 2.5, "point")]
PRAAT_FORMS = ["text file", "short text file", "binary file"]


@pytest.mark.parametrize("form", [*PRAAT_FORMS, "chronological text file"])
def test_text_grids_that_praat_saves(tmp_path, form):
    grid = call("Create TextGrid", 0, 3, "words bell", "bell")
    call(grid, "Insert boundary", 1, 1.25)
    call(grid, "Set interval text", 1, 2, LABEL)
    call(grid, "Insert point", 2, 2.5, "é")
    call(grid, f"Save as {form}", str(path := tmp_path / "grid"))
    assert identify(path) is Kind.MARKS
    assert read_marks(path) == [Mark(1.25, 3, LABEL, tier="words"), Mark(2.5, 2.5, "é", tier="bell")]


@pytest.mark.parametrize("form", PRAAT_FORMS)
def test_pitch_that_praat_saves(tmp_path, form):
    samples_ = np.sin(np.arange(16000) / 16000 * 2 * np.pi * 200) * (np.arange(16000) < 8000)
    pitch = parselmouth.Sound(samples_, 16000).to_pitch()
    for saved in (pitch, call(pitch, "Down to PitchTier")):
        call(saved, f"Save as {form}", str(path := tmp_path / "pitch"))
        hz = read_pitch(path).hz
        assert (identify(path), len(hz)) == (Kind.PITCH, 100)
        assert np.allclose(hz[5:45], 200, atol=0.1)
        assert np.isnan(hz[55:]).all()


@pytest.mark.parametrize("form", PRAAT_FORMS)
def test_a_praat_collection_of_objects(tmp_path, form):
    grid, tier = call("Create TextGrid", 0, 1, "words", ""), call("Create PitchTier", "melody", 0, 1)
    call(grid, "Set interval text", 1, 1, "sa")
    call(tier, "Add point", 0.5, 200)
    call([grid, tier], f"Save as {form}", str(path := tmp_path / "both"))
    contents = read_file(path)
    assert (spans(contents.marks), contents.contour.hz[50]) == ([(0, 1, "sa")], 200)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-40], "cut off"),
        (lambda text: text.replace("intervals: size = 3", "intervals: size = 2"), "more follows"),
        (lambda text: text.replace("xmax = 2 ", "xmax = 2x "), "line 21: '2x' is not a number"),
        (lambda text: text.replace('"TextGrid"', '"Formant 2"'), "Praat 'Formant 2'"),
    ],
)
def test_a_damaged_text_grid_is_refused(tmp_path, damage, cause):
    write_marks(path := tmp_path / "a.TextGrid", [Mark(1, 2, "a"), Mark(2, 3, "b")])
    path.write_text(damage(path.read_text()))
    with pytest.raises(RagaStudioError, match=cause):
        read_marks(path)


@pytest.mark.parametrize("format", ["textgrid", "textgrid-short"])
def test_praat_opens_our_text_grid(tmp_path, format):
    losses = write_marks(path := tmp_path / "a.TextGrid", NESTED, format=format)
    grid = parselmouth.read(str(path))
    assert [call(grid, "Get tier name", tier) for tier in (1, 2, 3)] == ["phrases", "phrases #2", "phrases #3"]
    assert [call(grid, "Get label of interval", 1, interval) for interval in (1, 2, 3)] == ["", LABEL, "next"]
    assert (call(grid, "Get end time of interval", 2, 2), call(grid, "Get time of point", 3, 1)) == (3, 2.5)
    assert "2 further tiers" in losses[0]
    assert set(read_marks(path)) == set(NESTED)


def test_praat_opens_an_empty_text_grid_and_our_pitch_tier(tmp_path):
    write_marks(tmp_path / "a.TextGrid", [])
    assert call(parselmouth.read(str(tmp_path / "a.TextGrid")), "Get number of intervals", 1) == 1
    write_pitch(tmp_path / "a.PitchTier", Contour(np.array([0, 200.5, 0, 210])))
    tier = parselmouth.read(str(tmp_path / "a.PitchTier"))
    assert (call(tier, "Get number of points"), call(tier, "Get value at time", 0.01)) == (2, 200.5)


@pytest.fixture
def recording(tmp_path):
    write_clip(path := tmp_path / "my take.wav", Audio.from_samples(np.zeros(8000, np.float32), 8000), Span(0, 1))
    return path


def test_pympi_opens_our_eaf(tmp_path, recording):
    losses = write_marks(path := tmp_path / "a.eaf", NESTED, recording=recording)
    document = pympi.Eaf(str(path))
    assert document.get_annotation_data_for_tier("phrases") == [(1000, 4000, LABEL), (4000, 5000, "next")]
    assert document.get_annotation_data_for_tier("phrases #3") == [(2500, 2501, "point")]
    assert document.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "./my%20take.wav"
    assert any("1 ms" in loss for loss in losses)


def test_nested_reference_and_unaligned_annotations(saved):
    assert {mark.label: mark.span for mark in read_marks(saved(samples.eaf()))} == {
        **{"L": (1, 7), "A": (1, 3), "B": (3, 5), "C": (5, 7), "B1": (3, 4), "B2": (4, 5)},
        **{"rā": (1, 4), "ma": (4, 7), "second": (4, 7)},
    }


def test_the_media_offset_is_that_of_the_recording_or_else_the_master(saved, tmp_path):
    media = '<MEDIA_DESCRIPTOR MEDIA_URL="file:///a.mp4" TIME_ORIGIN="500"/>'
    path = saved(samples.eaf(media + '<MEDIA_DESCRIPTOR MEDIA_URL="file:///my%20take.wav" TIME_ORIGIN="2000"/>'))
    assert min(mark.start_s for mark in read_marks(path)) == 1.5
    assert min(mark.start_s for mark in read_marks(path, Reading(recording=tmp_path / "my take.wav"))) == 3


def test_annotations_that_refer_in_a_circle_are_refused(saved):
    with pytest.raises(RagaStudioError, match="'g' refers to one that is missing"):
        read_marks(saved(samples.eaf().replace('ANNOTATION_REF="s2"', 'ANNOTATION_REF="g"')))


def test_a_tony_session_gives_notes_and_the_chosen_pitch(saved):
    contents = read_file(saved(samples.session()))
    assert contents.marks == [Mark(0.5, 0.75, "sa", tier="Notes", extra={"value": "220"})]
    hz = contents.contour.hz
    assert (hz[50], np.isnan(hz[150]), hz[250]) == (220, True, 220)


def test_only_a_reader_of_pitch_is_asked_which_layer(saved):
    path = saved(samples.session("violin"))
    assert len(read_marks(path)) == 1
    with pytest.raises(Ambiguous, match=r"--layer 'Smoothed Pitch Track'\|violin"):
        read_pitch(path)
    assert read_pitch(path, Reading(layer="violin")).hz[50] == 440


def test_a_layer_counts_time_in_the_recordings_samples(tmp_path, recording):
    assert write_marks(path := tmp_path / "a.svl", [Mark(0.5, 1, "sa")], recording=recording) == []
    assert 'frame="4000" value="0" duration="4000"' in path.read_text()
    assert "44100" in write_marks(path, [Mark(0.5, 1, "sa")])[0]


def test_jams_namespaces(saved):
    def sparse(namespace, value):
        return {"namespace": namespace, "data": [{"time": 1, "duration": 2, "value": value, "confidence": 0.5}]}

    dense = {"time": [0, 0.01, 0.02], "duration": [0] * 3, "value": [220, -220, 0], "confidence": [None] * 3}
    annotations = [sparse("chord", "C:maj"), sparse("multi_segment", {"label": "A", "level": 1}), sparse("beat", None)]
    annotations += [sparse("beat", 2), {"namespace": "pitch_hz", "data": dense}]
    contents = read_file(saved(json.dumps({"annotations": annotations})))
    assert [(mark.tier, mark.label, mark.extra) for mark in contents.marks] == [
        *[("chord", "C:maj", {}), ("multi_segment", "A", {"level": "1"}), ("beat", "", {}), ("beat 2", "2", {})]
    ]
    assert {(mark.span, mark.confidence) for mark in contents.marks} == {((1, 3), 0.5)}
    np.testing.assert_array_equal(contents.contour.hz, [220, np.nan, np.nan])


def test_the_reference_files_of_other_programs(shared_data):
    folder = shared_data / "formats"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        marks = [mark for mark in read_marks(folder / row["file"]) if mark.label]
        assert len(marks) == int(row["labelled"])
        assert max(mark.end_s for mark in marks) == pytest.approx(float(row["last_end_s"]), abs=0.005)
    for path in [*folder.glob("pitchtier/*"), *folder.glob("tony/*"), folder / "sv" / "all.sv"]:
        assert 90 < np.nanmedian(read_pitch(path).hz) < 500
