import json

import pytest

from ragastudio import Project, load_marks, survey_collection
from ragastudio.formats import read_collection, write_marks
from ragastudio.model import Mark, Source
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import load_contour
from tests.formats.test_collections import PITCH, sound

LABELS = "start,end,label\n0.01,0.05,ga\n"


@pytest.fixture
def audio(tmp_path):
    return sound(tmp_path / "Todi.wav")


def passed_over(folder):
    return {file.path.name: file for file in survey_collection(folder).files if not file.attached}


@pytest.mark.parametrize("joint", [".", "_", "-", " - "])
def test_any_joint_ties_a_file_to_its_recording(saved, audio, tmp_path, joint):
    pitch, marks = saved(PITCH, f"Todi{joint}f0.csv"), saved(LABELS, f"todi{joint}labels.csv")
    saved("146.5\n", f"Todi{joint}tonic.txt")
    assert read_collection(tmp_path) == [
        Source(audio, name="Todi", tonic_hz=146.5, pitch_path=pitch, mark_paths=(marks,))
    ]


def test_another_take_is_not_taken_for_a_side_file(saved, audio, tmp_path):
    other, _ = saved(PITCH, "Todi_alapana_pitch.csv"), saved(LABELS, "Todi 2.csv")
    assert read_collection(tmp_path) == [Source(audio, name="Todi"), Source(other, name="Todi_alapana")]
    assert "no recording" in passed_over(tmp_path)["Todi 2.csv"].outcome


def test_a_list_of_pieces_gives_no_phrases(saved, audio, tmp_path):
    saved("0:00 - 5:00 Varnam\n5:10 - 9:00 Kriti\n", "Todi.pieces.txt")
    assert read_collection(tmp_path) == [Source(audio, name="Todi")]


def test_the_melody_is_the_curve_that_is_pitch(saved, audio, tmp_path):
    others = ["Todi.brightness.txt", "Todi.centroid.txt", "Todi_loudness.csv", "Todi.pitch_confidence.txt"]
    for name in others:
        saved(PITCH, name)
    saved("time,rms\n" + PITCH.replace("\t", ","), "Todi.csv")
    assert read_collection(tmp_path) == [Source(audio, name="Todi")]
    assert set(passed_over(tmp_path)) == {*others, "Todi.csv"}
    pitch = saved(PITCH, "Todi.pitch.txt")
    assert read_collection(tmp_path)[0].pitch_path == pitch
    audio.unlink()
    assert Source(pitch, name="Todi") in read_collection(tmp_path)


def test_copies_and_backups_do_not_double_the_marks(saved, audio, tmp_path):
    marks = [Mark(1, 2, "ga"), Mark(3, 4, "ni"), Mark(5, 6, "sa")]
    write_marks(tmp_path / "Todi.eaf", marks[:2])
    write_marks(tmp_path / "Todi.TextGrid", marks[:2])
    write_marks(tmp_path / "Todi_more.csv", marks[1:])
    backups = ["Todi.eaf.001", "Todi.eaf~", "Todi.csv.bak", "Todi copy.eaf", "Todi (1).TextGrid"]
    for name in backups:
        saved(LABELS, name)
    assert sorted(mark.label for mark in load_marks(*read_collection(tmp_path))) == ["ga", "ni", "sa"]
    assert set(passed_over(tmp_path)) == {*backups, "Todi.TextGrid"}


def test_compmusics_layout(saved, tmp_path):
    inside = "a1b2/A_Singer/Live/Song/Song"
    (tmp_path / f"Carnatic/audio/{inside}").parent.mkdir(parents=True)
    audio = sound(tmp_path / f"Carnatic/audio/{inside}.mp3")
    saved(json.dumps({"a1b2": "Kāpi"}), "Carnatic/_info_/ragaId_to_ragaName_mapping.json")
    files = {"pitch": PITCH, "pitchSilIntrpPP": PITCH, "tonic": "147\n", "tonicFine": "1.4625e+02\n"}
    files |= {"flatSegNyas": "1 2\n", "taniSegKNN": "50.5\t90.5\n", "anot": "1\t3\t100\n", "anotEdit": "1.5\t3\t100\n"}
    paths = {suffix: saved(text, f"Carnatic/features/{inside}.{suffix}") for suffix, text in files.items()}
    [source] = read_collection(tmp_path)
    assert (source.path, source.pitch_path, source.tonic_hz) == (audio, paths["pitch"], 146.25)
    assert (source.raga, source.artist, source.tradition) == ("Kāpi", "A Singer", Tradition.CARNATIC)
    assert [(mark.tier, *mark.span, mark.label) for mark in load_marks(source)] == [
        ("phrases", 1.5, 3, "100"),
        ("nyas", 1, 2, "nyas"),
        ("tani", 50.5, 90.5, "tani"),
    ]


def test_a_bad_side_file_keeps_nothing_else_out(saved, audio, tmp_path, tmp_path_factory):
    saved(LABELS, "Todi.labels.csv"), saved("1. Varnam\n2. Kriti\n", "Todi.txt"), saved("0,5,a\n5,6,b\n", "Todi.x.csv")
    saved("time,hz\n0,220\n0.01,high\n", "Todi.pitch.csv"), saved("start,end\n1,x\n", "Todi.bad.csv")
    assert [file.in_doubt for file in passed_over(tmp_path).values()] == [False, False, True]
    assert load_contour(*read_collection(tmp_path)).duration_s == pytest.approx(0.1, abs=0.02)
    with Project(tmp_path_factory.mktemp("own") / "p.ragastudio", create=True) as project:
        with pytest.warns(UserWarning, match="Passed over") as told:
            [added] = project.add_recordings(tmp_path)
        assert [mark.label for mark in load_marks(added)] == ["ga"]
    assert len(told) == 4
