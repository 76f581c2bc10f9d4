import csv
import json

import pytest
import soundfile

from ragastudio.audio.clips import write_clip
from ragastudio.audio.hum import hum_audio
from ragastudio.discovery import autoencoder, from_audio
from ragastudio.discovery.settings import AudioRepeatSettings
from ragastudio.formats import read_marks
from ragastudio.model import Source, Span
from ragastudio.project.store import Store
from ragastudio.work.adding import add_incoming, read_incoming
from ragastudio.work.motifs import discover_and_store
from tests.singer.scenes import tune, with_refrain
from tests.singer.voice import TONIC_HZ, perform, write_pitch_file


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def sung(tmp_path):
    melody, spans = with_refrain(tune(1, 3))
    write_pitch_file(tmp_path / "sung.csv", melody)
    return tmp_path / "sung.csv", melody, spans


@pytest.fixture
def trainings(monkeypatch):
    """Counts the trainings, and cuts each short."""
    done = []

    def train(sung, steps, progress):
        done.append(steps)
        return autoencoder.train_autoencoder(sung, 1, progress)

    monkeypatch.setattr(from_audio, "train_autoencoder", train)
    return done


def test_discover_writes_a_mark_for_each_occurrence_and_exports_the_group(cli, sung, tmp_path):
    path, _, spans = sung
    assert (
        cli("discover", path, "--tonic", TONIC_HZ, "-o", tmp_path / "out.csv", "--export", tmp_path / "x").status == 0
    )
    marks = read_marks(tmp_path / "out.csv")
    assert {mark.label for mark in marks} == {"Motif 1"}
    assert all(mark.span.overlap(span) > 0.9 for mark, span in zip(marks, spans, strict=True))
    folder = tmp_path / "x" / "Motif 1"
    for row, mark in zip(rows_of(folder / "occurrences.csv"), marks, strict=True):
        assert soundfile.info(folder / row["clip"]).duration == pytest.approx(mark.duration_s, abs=0.02)
    assert json.loads((folder / "settings.json").read_text()).items() >= {"method": "pitch", "looseness": 1}.items()
    assert (folder / "shapes.png").read_bytes().startswith(b"\x89PNG")


def test_a_recording_with_no_repeats_says_so(cli, tmp_path):
    write_pitch_file(tmp_path / "once.csv", perform([tune(1, 5)])[0])
    result = cli("discover", tmp_path / "once.csv", "--tonic", TONIC_HZ)
    assert (result.status, "no phrase is repeated" in result.err) == (0, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--method", "audio"), "needs audio"),
        (("--looseness", "9"), "looseness cannot be 9"),
        (("--phrase", "0"), "cannot last 0 s"),
        (("--model", "m.npy"), "--method audio"),
    ],
)
def test_mistakes_get_one_line(cli, sung, options, words):
    result = cli("discover", sung[0], "--tonic", TONIC_HZ, *options)
    assert (result.status, result.err.count("\n"), words in result.err) == (2, 1, True)


def test_a_model_file_is_trained_once(cli, sung, tmp_path, trainings):
    write_clip(tmp_path / "sung.wav", hum_audio(sung[1].contour), Span(0, 13))
    command = "discover", tmp_path / "sung.wav", "--tonic", TONIC_HZ, "--method", "audio", "--model", tmp_path / "m.npy"
    first, second = cli(*command), cli(*command)
    assert (first.status, first.out, len(trainings)) == (0, second.out, 1)


def test_a_project_keeps_its_autoencoder(sung, tmp_path, trainings):
    path, melody, _ = sung
    for _ in range(2):
        with Store(tmp_path / "p.ragastudio", create=True) as project:
            if not project.recordings():
                add_incoming(project, read_incoming(project, [Source(path)])[0])
            recording_id, audio = project.recordings()[0].id, hum_audio(melody.contour)
            discover_and_store(project, recording_id, melody, settings=AudioRepeatSettings(), audio=audio)
    assert len(trainings) == 1


@pytest.fixture
def collection(tmp_path):
    lines = ["file,tonic_hz,raga,artist"]
    for seed, (raga, refrain) in enumerate([("Khamas", 1), ("khamās", 1), ("Bilahari", 2), ("", 3)]):
        write_pitch_file(tmp_path / f"{seed}.csv", with_refrain(tune(refrain, 3.2), seed)[0])
        lines.append(f"{seed}.csv,{TONIC_HZ},{raga},Singer {seed}")
    (tmp_path / "all.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "all.csv"


def test_typical_lists_the_motif_and_accounts_for_the_rest(cli, collection, tmp_path):
    result = cli("typical", collection, "-o", tmp_path / "out.csv")
    best = rows_of(tmp_path / "out.csv")[0]
    assert (best["raga"], best["next_raga"], best["compositions"]) == ("Khamas", "Bilahari", "2")
    assert max(map(Span(float(best["start"]), float(best["end"])).overlap, with_refrain(tune(1, 3.2))[1])) > 0.7
    assert "Bilahari: no motif" in result.err
    assert "has no raga" in result.err


def test_link_says_who_shares_a_motif(cli, collection, tmp_path):
    assert cli("link", collection, "-o", tmp_path / "out.csv").status == 0
    assert sorted(row["artist"] for row in rows_of(tmp_path / "out.csv")) == ["Singer 0", "Singer 1"]
