import csv
import json
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ragastudio.audio.clips import clip_bytes
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.errors import RagaStudioError
from ragastudio.model import Source, Span
from ragastudio.project.store import Store
from ragastudio.theory.raga import Raga
from ragastudio.work import sharing
from ragastudio.work.adding import add_incoming, read_incoming
from ragastudio.work.melodies import recording_audio, recording_melody
from tests.audio.signals import offset_of
from tests.singer.voice import melody_of, write_pitch_file
from tests.teaching.classroom import imitation

ODD_NAME = "../<b>=1+1 ஸரி'; DROP"
OWN_RAGA = ("S", "R2", "G3", "P", "D2", "N3")


@pytest.fixture
def teacher(demo, tmp_path):
    with Store(tmp_path / "teacher.ragastudio", create=True) as project:
        source = Source(shutil.copy(demo.path, tmp_path / "concert.flac"), name=ODD_NAME, tonic_hz=demo.tonic_hz)
        [incoming], _ = read_incoming(project, [source])
        marks = [replace(demo.marks[0], label=ODD_NAME), demo.marks[1], *demo.svaras]
        [recording_id] = add_incoming(project, [replace(incoming, contour=demo.contour, marks=marks)])
        with project.edit("raga") as edit:
            edit.set_raga(recording_id, Raga("A raga of my own", demo.tradition, OWN_RAGA))
        yield project


@pytest.fixture
def shared(teacher, tmp_path):
    assert sharing.share_phrasebook(teacher, tmp_path / "a.phrasebook") == []
    return tmp_path / "a.phrasebook"


@pytest.fixture
def student(tmp_path):
    (tmp_path / "student").mkdir()
    with Store(tmp_path / "student" / "mine.ragastudio", create=True) as project:
        yield project


def opened(project, path):
    return sharing.add_clips(project, sharing.unpack_phrasebook(project, path))


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, changes, compression=zipfile.ZIP_DEFLATED):
    members, changed = members_of(path) | changes, path.with_name("changed.phrasebook")
    with zipfile.ZipFile(changed, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return changed


def test_it_opens_with_its_sound_where_the_recording_is_not(demo, shared, student, tmp_path):
    (tmp_path / "concert.flac").unlink()
    [recording_id] = opened(student, shared)
    assert student.phrase_counts() == {ODD_NAME: 1, "Falling": 1}
    [(_, mark)], original = student.instances("Falling"), demo.marks[1]
    melody, audio = recording_melody(student, recording_id), recording_audio(student, student.recording(recording_id))
    assert (melody.tonic_hz, melody.raga.svaras) == (demo.tonic_hz, OWN_RAGA)
    hz = demo.contour.hz[round(100 * original.start_s) : round(100 * original.end_s)]
    np.testing.assert_allclose(melody.between(*mark.span), 1200 * np.log2(hz / demo.tonic_hz), atol=0.01)
    sound = open_audio(demo.path).read(*(round(time_s * audio.rate_hz) for time_s in original.span))
    assert offset_of(sound, audio.read(0, 10**7)) / audio.rate_hz == pytest.approx(mark.start_s, abs=0.001)
    assert sum(each.tier == "svaras" for each in student.marks(recording_id)) == 12
    assert opened(student, shared) == [recording_id]
    student.undo()
    assert student.recordings() == []


def test_a_recording_that_is_gone_is_shared_as_pitch(teacher, student, tmp_path, monkeypatch):
    def missing(project, recording):
        raise sharing.MissingFileError

    monkeypatch.setattr(sharing, "recording_audio", missing)
    [loss] = sharing.share_phrasebook(teacher, tmp_path / "a.phrasebook", labels=["Falling"])
    assert "hummed" in loss
    [recording_id] = opened(student, tmp_path / "a.phrasebook")
    assert not student.recording(recording_id).is_audio
    assert np.isfinite(recording_melody(student, recording_id).cents).sum() > 200


def test_names_in_the_file_are_never_paths(shared, student, tmp_path):
    changed = repacked(shared, {"../stray.mp3": b"x"})
    before = set(tmp_path.rglob("*"))
    opened(student, changed)
    clips = sharing.clips_folder(student)
    new = {path for path in set(tmp_path.rglob("*")) - before if not path.name.startswith(student.path.name)}
    assert new == {clips, *clips.glob("*.mp3")}
    assert len(new) == 2


def test_bad_files_are_refused_and_leave_nothing(shared, student, monkeypatch):
    def refused(path, cause):
        with pytest.raises(RagaStudioError, match=f"{path.name}.*{cause}"):
            opened(student, path)
        assert not student.recordings()
        assert not sharing.clips_folder(student).exists()

    long_silence = clip_bytes(Audio.from_samples(np.zeros(8000 * 60), 8000), Span(0, 60))
    refused(repacked(shared, {"0.mp3": b"not sound"}), "sound of .* is damaged")
    refused(repacked(shared, {"0.mp3": long_silence}), "sound of .* is damaged")
    refused(repacked(shared, {"phrasebook.json": '{"version": 3}'}), "newer")
    refused(repacked(shared, {"phrasebook.json": "[" * 100_000}), "not a phrasebook")
    refused(repacked(shared, {"0.pitch": bytes(6_000_000)}), "larger")
    refused(repacked(shared, {}, zipfile.ZIP_BZIP2), "not a phrasebook")
    monkeypatch.setattr(sharing, "MAX_MEGABYTES", 1)
    refused(repacked(shared, {"0.mp3": bytes(2_000_000)}), "larger")
    shared.write_bytes(shared.read_bytes()[:5000])
    refused(shared, "damaged")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    where=st.integers(0, 13),
    value=st.sampled_from([None, -1, 1e308, float("nan"), 10**400, "", "x", "\ud800", [], [[]], {}, {"a": 1}, True]),
)
def test_any_value_in_the_index_opens_or_is_refused(shared, student, where, value):
    index = json.loads(members_of(shared)["phrasebook.json"])
    entry = index["recordings"][0]
    holder, key = [(holder, key) for holder in (entry, entry["raga"], entry["marks"][0]) for key in holder][where]
    holder[key] = value
    try:
        assert opened(student, repacked(shared, {"phrasebook.json": json.dumps(index)}))
    except RagaStudioError as error:
        assert "changed.phrasebook" in str(error)


def test_the_phrasebook_command(cli, teacher, tmp_path):
    book = tmp_path / "b.phrasebook"
    assert cli("phrasebook", teacher.path, "--share", book, "--phrase", "Falling").status == 0
    assert cli("phrasebook", tmp_path / "new.ragastudio", "--add", book).out.split()[2:] == ["Falling", "1"]
    assert "no phrase" in cli("phrasebook", teacher.path, "--share", book, "--phrase", "Other").err
    assert "needs this file" in cli("phrasebook", teacher.path, "--share", tmp_path / "concert.flac").err


def test_the_practice_command(cli, teacher, model, tmp_path):
    attempt, table, figure = (tmp_path / name for name in ("attempt.csv", "table.csv", "figure.svg"))
    write_pitch_file(attempt, melody_of(imitation(model, [0, 60, 0, 0, 0, 0], [1.5] * 6), 220))
    result = cli(
        "practice", teacher.path, "--start", model.span.start_s, "--end", model.span.end_s, "--attempt", attempt,
        "--student-tonic", "A3", "-o", table, "--figure", figure,
    )  # fmt: skip
    assert "Work first on P" in result.err
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["cents"]) for row in rows] == pytest.approx([0, 60, 0, 0, 0, 0], abs=4)
    assert "<svg" in figure.read_text(encoding="utf-8")
