"""Files that a release wrote. They are never made again: every later release must open them as they are."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import ragastudio as rs
from ragastudio.files import data_folder
from ragastudio.model import Mark, Span, Status, TierKind
from ragastudio.project.backups import back_up, list_backups
from ragastudio.project.database import MIGRATIONS, StorageError
from ragastudio.project.store import Store
from ragastudio.work import sharing
from ragastudio.work.attempts import attempts_at
from ragastudio.work.melodies import recording_melody
from ragastudio.work.motifs import stored_curation
from ragastudio.work.phrase_entries import list_phrases

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS) + 1))
def test_the_sample_of_each_format_version_opens_whole(tmp_path, version):
    with Store(shutil.copy(SAMPLES / f"version-{version}.ragastudio", tmp_path)) as project:
        [recording] = project.recordings()
        melody = recording_melody(project, recording.id)
        assert (recording.name, recording.artist, recording.composition) == ("scale", "generated", "exercise")
        assert (melody.tonic_hz, melody.raga.name, melody.raga.tradition) == (140, "Mohanam", "carnatic")
        np.testing.assert_allclose(melody.cents[[0, 1, 2, 240]], [1200, np.nan, 0, 700], atol=1)
        assert project.tiers(recording.id) == [("phrases", False, "phrases"), ("svaras", True, "svaras")]
        assert project.marks(recording.id) == [
            Mark(1.2, 3.6, "ரிகப", text="R G P", start_exact=True),
            Mark(2.4, 3.6, "P", tier="svaras", status=Status.PROPOSED, confidence=0.5, extra={"held": "yes"}),
        ]
        assert project.document("tala", "", recording_id=recording.id).body == {"name": "Adi"}
        curation = stored_curation(project, recording.id)
        assert [(group.name, group.members) for group in curation.groups] == [("rise", ((1.2, 3.6), (5, 7)))]
        assert curation.removed == ((0, 1),)
        [attempt] = attempts_at(project, recording.id, Span(1.2, 3.6))
        assert (attempt.student, attempt.made.year, attempt.melody.cents[1]) == ("student", 2026, 0)


def test_tiers_of_version_1_get_their_kinds_and_only_phrases_stay_in_the_phrasebook(tmp_path):
    path = shutil.copy(SAMPLES / "version-1.ragastudio", tmp_path)
    kinds = {"Lyrics": "lyrics", "sama": "beats", "section": "sections", "pieces": "phrases", "mine": "phrases"}
    with closing(sqlite3.connect(path)) as old, old:
        for name in kinds:
            old.execute("INSERT INTO tiers VALUES (NULL, 1, ?, 0)", [name])
            old.execute(
                "INSERT INTO marks VALUES (NULL, 1, ?, 4, 5, ?, '', 'manual', 0, 0, NULL, NULL, '{}')", [name] * 2
            )
    with Store(path) as project:
        assert {mark.tier: mark.kind for mark in project.marks(1) if mark.start_s == 4} == kinds
        assert list(project.phrase_counts()) == ["mine", "pieces", "ரிகப"]
        with project.edit("Change a tier's kind") as edit:
            edit.set_tier_kind(1, "mine", TierKind.NOTES)
        assert "mine" not in project.phrase_counts()
        project.undo()
        assert "mine" in project.phrase_counts()


def test_an_old_project_that_cannot_be_written_to_opens_for_reading(tmp_path, monkeypatch):
    path, connect = Path(shutil.copy(SAMPLES / "version-1.ragastudio", tmp_path)), sqlite3.connect

    def read_only(name, **options):
        return connect(f"{path.as_uri()}?mode=ro", uri=True, **options) if name == path else connect(name, **options)

    monkeypatch.setattr(sqlite3, "connect", read_only)
    with Store(path) as project:
        assert [mark.kind for mark in project.marks(1)] == ["phrases", "svaras"]
        with pytest.raises(StorageError, match="read-only"), project.edit("Add") as edit:
            edit.add_marks(1, [Mark(1, 2)])
    back_up(path)
    assert path.read_bytes() == (SAMPLES / "version-1.ragastudio").read_bytes()
    with Store(list_backups(path)[0].path) as backup:
        assert len(backup.marks(1)) == 2


def test_a_shared_phrasebook_of_version_1_opens(project):
    [recording_id] = sharing.add_clips(project, sharing.unpack_phrasebook(project, SAMPLES / "version-1.phrasebook"))
    [(_, mark)] = project.instances("ரிகப")
    cents = recording_melody(project, recording_id).between(*mark.span)
    np.testing.assert_allclose(cents[[30, 90, 200]], [200, 400, 700], atol=1)


def test_a_shared_phrasebook_of_version_2_opens_with_its_notes_and_model(project):
    sharing.add_clips(project, sharing.unpack_phrasebook(project, SAMPLES / "version-2.phrasebook"))
    [phrase] = list_phrases(project)
    assert (phrase.name, phrase.count, phrase.notes) == ("ரிகப", 2, "Rest on pa.")
    assert phrase.model.duration_s == pytest.approx(1.5)


def test_a_model_file_of_version_1_names_phrases(project, recording_id):
    melody, classifier = (
        recording_melody(project, recording_id, tonic_hz=140),
        rs.load_model(SAMPLES / "model-version-1.json"),
    )
    named = rs.classify(classifier, melody, [Mark(4.8, 7.2), Mark(1.2, 3.6)])
    assert [mark.label for mark in named] == ["fall", "rise"]


def test_a_users_ragas_of_version_1_are_in_the_catalogue():
    shutil.copy(SAMPLES / "ragas-version-1.json", data_folder() / "ragas.json")
    assert [raga.svaras for raga in rs.find_ragas("Sample")] == [("S", "G3", "P", "N2")]


def test_a_users_ragas_of_version_1_are_saved_again_as_version_2_with_nothing_lost():
    shutil.copy(SAMPLES / "ragas-version-1.json", data_folder() / "ragas.json")
    rs.save_raga(rs.make_raga("Second", "hindustani", "S G P", "P G S", vadi="G", samvadi="S", phrases=["G P G S"]))
    assert (data_folder() / "ragas.json").read_text("utf-8") == (SAMPLES / "ragas-version-2.json").read_text("utf-8")


def test_a_users_ragas_of_version_2_are_in_the_catalogue():
    shutil.copy(SAMPLES / "ragas-version-2.json", data_folder() / "ragas.json")
    assert [(raga.vadi, raga.samvadi, raga.phrases) for raga in rs.find_ragas("Second")] == [("G", "S", ("G P G S",))]
