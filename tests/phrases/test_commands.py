import csv
from dataclasses import replace

import pytest

from ragastudio.formats import read_marks, write_marks
from ragastudio.phrases.model_file import read_model
from tests.singer.scenes import are_at, concert
from tests.singer.voice import written_out


@pytest.fixture
def files(tmp_path):
    """A pitch file, one mark of each phrase, and all the true marks."""
    melody, marks = concert(3)
    return *written_out(tmp_path, "a", melody, marks[:3]), marks


def test_search_by_marks_by_sargam_and_labelling(cli, files, tmp_path):
    (pitch, queries, marks), out = files, tmp_path / "out.csv"
    for options, expected in (
        (["--queries", queries, "--top", 2], marks[3:]),
        (["--sargam", "G m P D n D P", "--top", 3], marks[1::3]),
        (["--queries", queries, "--label"], marks[3:]),
    ):
        assert cli("search", pitch, "--tonic", 150, *options, "-o", out).status == 0
        assert are_at(read_marks(out), expected)


def test_search_in_a_collection_reports_a_bad_file_and_skips_the_query(cli, files, tmp_path):
    pitch, queries, _ = files
    written_out(tmp_path, "b", *concert(1, seed=1, tonic_hz=200))
    (tmp_path / "bad.csv").write_bytes(b"")
    (tmp_path / "all.csv").write_text("file,tonic_hz,raga,artist\na.csv,150,,\nbad.csv,150,,\nb.csv,200,,\n")
    out = tmp_path / "out.csv"
    run = cli(
        "search", pitch, "--tonic", 150, "--queries", queries, "--in", tmp_path / "all.csv", "--top", 3, "-o", out
    )
    rows = list(csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()))
    assert run.status == 0 and "bad.csv" in run.err
    assert sorted(row["recording"] for row in rows) == ["a"] * 6 + ["b"] * 3
    assert min(float(row["start"]) for row in rows if row["recording"] == "a") > read_marks(queries)[-1].end_s


def test_train_then_classify_another_singer(cli, files, tmp_path):
    (pitch, named, _), model, out = files, tmp_path / "model.json", tmp_path / "out.csv"
    melody, truth = concert(1, seed=2, tonic_hz=210)
    other, unnamed = written_out(tmp_path, "b", melody, [replace(mark, label="?") for mark in truth])
    cli("train", pitch, "--tonic", 150, "--marks", named, "--method", "template", "--levels", 24, "-o", model)
    assert read_model(model)[0].template.levels == 24
    distances = []
    for options in ([], ["--method", "auto"]):
        assert (
            cli("classify", other, "--tonic", 210, "--model", model, "--marks", unnamed, *options, "-o", out).status
            == 0
        )
        assert [mark.label for mark in read_marks(out)] == [mark.label for mark in truth]
        distances.append(read_marks(out)[0].distance)
    assert distances[0] < 10 < distances[1]


def test_mistakes_get_one_line(cli, files, tmp_path):
    pitch, queries, marks = files
    write_marks(blank := tmp_path / "blank.csv", [replace(marks[0], label="")])
    for arguments, words in (
        (["search", pitch], "Say what to search for"),
        (["search", pitch, "--sargam", "G M Q"], "Letter 5"),
        (["search", pitch, "--queries", queries, "--tier", "nope"], "no tier called"),
        (["search", pitch, "--queries", queries, "-o", queries], "one of the inputs"),
        (["classify", pitch, "--marks", queries], "Say what to learn from"),
        (["classify", pitch, "--marks", queries, "--train", blank], "nothing to learn from"),
        (["classify", pitch, "--marks", queries, "--model", queries], "not a model file"),
        (["classify", pitch, "--marks", queries, "--train", queries, "--levels", 13], "12 or 24"),
        (["train", pitch, "-o", tmp_path / "model.json"], "no named marks"),
        (["evaluate", pitch, "--marks", queries], "marked twice"),
    ):
        run = cli(*arguments, "--tonic", 150)
        assert (run.status, run.err.count("\n")) == (2, 1) and words in run.err, run.err
