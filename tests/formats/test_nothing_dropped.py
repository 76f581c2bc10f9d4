"""What other programs' files hold is kept apart, or else said to be left out."""

import gzip
import json

import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

from ragastudio import Contour, Reading, read_marks, read_pitch, write_pitch
from ragastudio.formats import Ambiguous, read_file

SAVES = ["Save as text file", "Save as short text file", "Save as binary file"]


def text_grid(tiers):
    grid = call("Create TextGrid", 0, 9, " ".join(name for name, _ in tiers), "")
    for number, (_, labels) in enumerate(tiers, 1):
        for place in range(1, len(labels)):
            call(grid, "Insert boundary", number, 2 * place)
        for place, label in enumerate(labels, 1):
            call(grid, "Set interval text", number, place, label)
    return grid


@pytest.mark.parametrize("save", [*SAVES, "Save as chronological text file"])
def test_tiers_of_one_name_stay_apart_and_bare_boundaries_are_told_of(tmp_path, save):
    grid = text_grid([("svaras", ["S", "", ""]), ("svaras", ["", "R"]), ("sama", ["", "", ""])])
    call(grid, save, str(path := tmp_path / "twice.TextGrid"))
    contents = read_file(path)
    assert sorted((mark.tier, mark.kind, *mark.span) for mark in contents.marks) == [
        ("sama", "beats", 2, 2), ("sama", "beats", 4, 4), ("svaras", "svaras", 0, 2), ("svaras 2", "svaras", 2, 9),
    ]  # fmt: skip
    assert len(contents.notes) == 3


@pytest.mark.parametrize("save", SAVES)
def test_a_collection_gives_its_text_grid_whatever_sound_it_holds(tmp_path, save):
    sound = parselmouth.Sound(np.sin(np.arange(3200).reshape(2, -1)), 8000)
    call([sound, sound.to_intensity(), text_grid([("phrases", ["", "ga ri"])])], save, str(path := tmp_path / "all"))
    contents = read_file(path)
    assert [(*mark.span, mark.label) for mark in contents.marks] == [(2, 9, "ga ri")]
    assert "Sound" in contents.notes[0]


def session(*layers):
    parts = [
        f'<model id="m{number}" name="Layer" type="sparse" sampleRate="100" dataset="d{number}" {model}/>'
        f'<dataset id="d{number}">{points}</dataset>'
        for number, (model, points) in enumerate(layers)
    ]
    return f'<?xml version="1.0"?><sv><data>{"".join(parts)}</data></sv>'


def test_each_layer_is_a_tier_and_labelled_hz_are_marks(tmp_path):
    regions = 'dimensions="3" subtype="region"', '<point frame="100" duration="50" label="a"/>'
    in_hz = 'dimensions="2" units="Hz"', '<point frame="100" value="140" label="Sa"/><point frame="300" value="210"/>'
    (path := tmp_path / "layers.svl").write_text(session(regions, regions, in_hz))
    assert [(mark.tier, mark.label) for mark in read_marks(path)] == [
        ("Layer", "a"),
        ("Layer 2", "a"),
        ("Layer 3", "Sa"),
    ]


def jams(namespace, rows):
    data = [dict(zip(("time", "duration", "value"), row, strict=True)) for row in rows]
    return json.dumps({"annotations": [{"namespace": namespace, "data": data}]}).encode()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pitch_is_held_for_its_duration(tmp_path, pack):
    (path := tmp_path / "notes").write_bytes(pack(jams("pitch_midi", [(0.5, 1, 57), (2, 0.25, 69)])))
    hz = read_pitch(path).hz
    assert len(hz) == 225
    np.testing.assert_allclose(hz[[49, 50, 149, 150, 199, 200, 224]], [np.nan, 220, 220, np.nan, np.nan, 440, 440])


@pytest.mark.parametrize("second_at_s", [0.005, 2])
def test_contours_are_asked_about_only_if_they_sound_together(tmp_path, second_at_s):
    rows = [
        (at_s + frame / 100, 0, {"index": index, "frequency": hz, "voiced": True})
        for index, (at_s, hz) in enumerate([(0, 200), (second_at_s, 300)])
        for frame in range(100)
    ]
    (path := tmp_path / "two.jams").write_bytes(jams("pitch_contour", rows))
    if second_at_s > 1:
        assert read_pitch(path).hz[[50, 250]].tolist() == [200, 300]
    else:
        with pytest.raises(Ambiguous) as asked:
            read_pitch(path)
        assert [read_pitch(path, Reading(layer=name)).hz[50] for name in asked.value.choices] == [200, 300]


def test_svaras_of_a_pitch_file_can_be_counted_at_its_recordings_rate(cli, tmp_path):
    soundfile.write(sound := tmp_path / "held.wav", np.zeros(48_000), 48_000)
    write_pitch(pitch := tmp_path / "f0.csv", Contour(np.full(100, 210.0)))
    assert cli("svaras", pitch, "--tonic", 140, "--recording", sound, "-o", tmp_path / "out.svl").status == 0
    assert 'sampleRate="48000"' in (tmp_path / "out.svl").read_text(encoding="utf-8")
