import shutil

import numpy as np
import pytest
import soundfile

from ragastudio.audio.hum import sing
from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.formats import read_pitch, write_pitch
from ragastudio.melody import pitch
from ragastudio.model import Contour, Mark, Source
from ragastudio.project.locating import MissingFileError, locate
from ragastudio.project.store import Store
from ragastudio.work.adding import analyse_recordings
from ragastudio.work.loading import load_collection, load_marks, load_melody
from ragastudio.work.melodies import recording_melody, stored_contour
from tests.project.helpers import add, write_scale


def write_song(path, sa_hz=140.0):
    path.parent.mkdir(parents=True, exist_ok=True)
    scale = write_scale(path.with_suffix(".csv"), sa_hz)
    soundfile.write(path, sing(read_pitch(scale), 16000), 16000)
    scale.unlink()
    return path


@pytest.fixture
def extractions(monkeypatch):
    """The names of the recordings whose pitch has been extracted."""
    names, extract = [], pitch.extract_pitch
    monkeypatch.setattr(pitch, "extract_pitch", lambda audio, **how: names.append(audio.name) or extract(audio, **how))
    return names


def test_a_project_moved_with_its_recordings_finds_them(tmp_path):
    song = write_song(tmp_path / "old" / "audio" / "song.wav")
    with Store(tmp_path / "old" / "p.ragastudio", create=True) as project:
        add(project, song)
    shutil.move(tmp_path / "old", tmp_path / "new")
    with Store(tmp_path / "new" / "p.ragastudio") as project:
        assert locate(project, project.recordings()[0]).path == tmp_path / "new" / "audio" / "song.wav"


def test_a_renamed_recording_is_found_by_its_content_and_a_deleted_one_is_named(project, tmp_path):
    song = write_song(tmp_path / "a" / "song.wav")
    recording = project.recording(add(project, song)[0])
    write_song(tmp_path / "b" / "same size.wav", 150)
    song.rename(moved := tmp_path / "b" / "பாடல் 1.wav")
    location = locate(project, recording)
    assert (location.path, location.changed) == (moved, False)
    moved.unlink()
    with pytest.raises(MissingFileError, match="பாடல் 1"):
        locate(project, recording)


def test_changed_content_is_noticed_and_extracted_again_under_the_same_marks(project, tmp_path):
    [recording_id] = add(project, song := write_song(tmp_path / "song.wav"))
    with project.edit("Mark") as edit:
        edit.add_marks(recording_id, [Mark(1, 2, "a")])
    recording_melody(project, recording_id)
    assert add(project, write_song(song, 180)) == [recording_id]
    assert locate(project, project.recording(recording_id)).changed
    assert recording_melody(project, recording_id).contour.hz[60] == pytest.approx(180, rel=0.02)
    assert project.marks(recording_id) == [Mark(1, 2, "a")]


def test_opening_a_changed_pitch_file_reads_it_again(project, recording_id, tmp_path):
    assert add(project, write_scale(tmp_path / "scale.csv", 200)) == [recording_id]
    assert recording_melody(project, recording_id).contour.hz[0] == pytest.approx(200)


def test_add_goes_on_past_bad_files_and_computes_nothing_twice(cli, tmp_path, extractions):
    folder, project = tmp_path / "concerts", tmp_path / "p.ragastudio"
    write_song(folder / "one.wav")
    (folder / "broken.wav").write_bytes(b"RIFF\0\0\0\0WAVE")
    soundfile.write(folder / "silent.wav", np.zeros(32000), 16000)
    first = cli("add", folder / "broken.wav", folder / "silent.wav", folder / "one.wav", "--project", project)
    assert first.status == 0 and "1 of 3" in first.out
    assert "broken.wav" in first.err and "silent" in first.err
    write_song(folder / "two.wav", 160)
    cli("add", folder, "--project", project)
    assert sorted(extractions) == ["one.wav", "silent.wav", "two.wav"]


def test_cancelled_analysis_stores_no_partial_contour(project, tmp_path):
    [recording_id] = add(project, write_song(tmp_path / "song.wav"))

    def cancel(share):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        analyse_recordings(project, [recording_id], cancel)
    assert stored_contour(project, project.recording(recording_id)) is None


def test_a_loose_recording_is_extracted_once_for_several_commands(tmp_path, extractions):
    song = write_song(tmp_path / "song.wav")
    first, second = (load_melody(song, tonic_hz=140) for _ in range(2))
    np.testing.assert_array_equal(first.cents, second.cents)
    assert extractions == ["song.wav"]


def test_a_projects_recording_is_named_after_a_hash_sign(project, tmp_path):
    ids = add(project, write_scale(tmp_path / "in C#.csv", 138), write_scale(tmp_path / "other.csv", 200))
    with project.edit("Work") as edit:
        edit.set_tonic(ids[0], 138)
        edit.add_marks(ids[0], [Mark(1, 2, "a")])
    assert load_melody(f"{project.path}#in C#").tonic_hz == 138
    assert load_marks(f"{project.path}#in C#") == [Mark(1, 2, "a")]
    assert [source.name for source in load_collection(project.path)] == ["in C#", "other"]
    with pytest.raises(RagaStudioError, match="It has: in C#, other"):
        load_melody(project.path)


def test_the_contour_settles_a_name_that_both_traditions_use_and_says_so(tmp_path):
    for tradition, semitones in (("carnatic", [0, 2, 3, 5, 7, 9, 10]), ("hindustani", [0, 1, 3, 5, 7, 8, 10])):
        write_pitch(path := tmp_path / "b.csv", Contour(140 * 2 ** (np.repeat(semitones, 100) / 12)))
        remarks = []
        assert load_melody(path, tonic_hz=140, raga="Bhairavi", remark=remarks.append).raga.tradition == tradition
        assert tradition.title() in remarks[0]


def test_a_collection_completes_a_known_recording_once_and_overwrites_nothing(project, recording_id, tmp_path):
    (tmp_path / "marks.csv").write_text("start,end,label\n1,2,theirs\n")
    source = Source(tmp_path / "scale.csv", tonic_hz=150, raga="Mohanam", mark_paths=(tmp_path / "marks.csv",))
    with project.edit("Work") as edit:
        edit.set_tonic(recording_id, 140)
        edit.add_marks(recording_id, [Mark(3, 4, "mine")])
    assert add(project, source) == [recording_id]
    assert (project.recording(recording_id).tonic_hz, project.recording(recording_id).raga) == (140, "Mohanam")
    with project.edit("Rename") as edit:
        edit.rename_phrase("theirs", "renamed")
    add(project, source)
    assert [mark.label for mark in project.marks(recording_id)] == ["renamed", "mine"]
