import csv
import re

import numpy as np
import pytest

from ragastudio.errors import RagaStudioError
from ragastudio.formats import write_marks
from ragastudio.model import Mark
from tests.singer.scenes import LEAPING, STEPWISE, descents, same_scale_library, wander
from tests.singer.voice import TONIC_HZ, line, melody_of, performance, write_collection, write_pitch_file


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return write_collection(tmp_path_factory.mktemp("library"), same_scale_library(duration_s=40))


def pitch_file(path, cents):
    return write_pitch_file(path, melody_of(cents))


def test_intonation_of_a_stretch_and_of_a_section(cli, tmp_path):
    recording, out = pitch_file(tmp_path / "a.csv", line([(0, 2), (None, 1), (712, 2)])), tmp_path / "out.csv"
    write_marks(tmp_path / "marks.csv", [Mark(3, 5, "Pallavi", tier="sections")])
    for part in (["--from", 2.5], ["--section", "pallavi", "--marks", tmp_path / "marks.csv"]):
        assert cli("intonation", recording, "--tonic", TONIC_HZ, *part, "-o", out).status == 0
        assert {(row["svara"], float(row["position"])) for row in rows_of(out)} == {("P", 712)}


def test_intonation_of_one_raga_of_a_collection(cli, library):
    result = cli("intonation", library, "--raga", "leaping", "--held", "--unfolded")
    assert "Measured on 1:4" in result.out
    assert "falling" in result.out


def test_intonation_says_when_it_pools_ragas(cli, library):
    assert "This pools 2 ragas" in cli("intonation", library).err


@pytest.mark.parametrize(("flag", "strict"), [("--experiment", True), ("--strict", True), ("--leaky", False)])
def test_the_experiment_is_strict_unless_asked(cli, library, monkeypatch, flag, strict):
    def tell(performances, settings, **_):
        raise RagaStudioError(f"strict is {settings.strict}")

    monkeypatch.setattr("ragastudio.intonation.experiment.run_experiment", tell)
    assert f"strict is {strict}" in cli("intonation", library, flag).err


def test_intonation_takes_a_guide_and_a_script(cli, library, tmp_path):
    guide = write_collection(tmp_path, [performance(wander(STEPWISE, 20, 0), raga="Bhupali")])
    options = [library.parent / "Leaping0.csv", "--tonic", TONIC_HZ, "--raga", "Bhupali", "--guide", guide]
    assert cli("intonation", *options).out.count(" peak ") == 5
    for script in ("latin", "tamil"):
        assert cli("intonation", *options, "--script", script, "-o", tmp_path / f"{script}.svg").status == 0
    assert ["ஸ" in (tmp_path / f"{name}.svg").read_text(encoding="utf-8") for name in ("latin", "tamil")] == [
        False,
        True,
    ]


def test_raga_names_each_recording_in_order_and_survives_a_silent_one(cli, library, tmp_path):
    contours = {"b": wander(LEAPING, 25, 98), "quiet": np.full(500, np.nan), "a": wander(STEPWISE, 25, 99)}
    unknown = write_collection(tmp_path, [performance(cents, name) for name, cents in contours.items()])
    result = cli("raga", unknown, "--library", library, "-o", tmp_path / "out.csv")
    rows = rows_of(tmp_path / "out.csv")
    assert [row["raga"] for row in rows] == ["Leaping", "", "Stepwise"]
    assert rows[0]["runners_up"].startswith("Stepwise")
    assert "Nothing is sung in quiet" in result.err


def test_a_recording_with_no_melody_or_sa_does_not_stop_a_collection(cli, library, tmp_path):
    pitch_file(tmp_path / "quiet.csv", np.full(500, np.nan))
    sung = "".join(f"{library.parent / name}.csv,{TONIC_HZ}\n" for name in ("Stepwise0", "Leaping0"))
    (tmp_path / "all.csv").write_text(f"file,tonic_hz\nquiet.csv,\n{sung}", encoding="utf-8")
    for command in ("intonation", "compare", "raga"):
        result = cli(command, tmp_path / "all.csv", "-o", tmp_path / "out.csv")
        assert (result.status, "Left out: quiet" in result.err) == (0, True)
    assert [bool(row["raga"]) for row in rows_of(tmp_path / "out.csv")] == [False, True, True]


def test_one_tonic_stands_for_all_the_recordings_compared(cli, library):
    pair = (library.parent / f"{name}.csv" for name in ("Stepwise0", "Leaping0"))
    assert "cityblock" in cli("compare", *pair, "--tonic", TONIC_HZ, "--parts", 1).out


def test_raga_tests_a_library_on_itself_and_suggests_without_one(cli, library):
    assert "Of 6 recordings labelled with a raga of the library, 6 get it (100%); shuffled labels give" in (
        cli("raga", library, "--library", library, "--other-artists").out
    )
    assert "Bhupali" in cli("raga", library.parent / "Stepwise0.csv", "--tonic", TONIC_HZ).out


def test_raga_shows_where_a_recording_leans_even_in_a_raga_that_the_catalogue_lacks(cli, library, tmp_path):
    recording = pitch_file(tmp_path / "a.csv", np.r_[wander(STEPWISE, 30, 98), wander(LEAPING, 20, 99)])
    options = ["--tonic", TONIC_HZ, "--library", library, "--raga", "Stepwise", "--allied", "Leaping"]
    assert cli("raga", recording, *options, "-o", tmp_path / "out.csv").status == 0
    [row] = rows_of(tmp_path / "out.csv")
    assert float(row["start"]) == pytest.approx(30, abs=2)


def test_compare_writes_every_pairs_four_distances(cli, library, tmp_path):
    assert (
        cli(
            "compare", library, "--only", "A0", "--only", "A1", "--by", "artist", "--parts", 1, "-o", tmp_path / "d.csv"
        ).status
        == 0
    )
    rows = rows_of(tmp_path / "d.csv")
    assert len(rows) == 6 * 2
    assert all(float(row[name]) > 0 for row in rows for name in ("correlation", "euclidean", "cityblock", "kl"))


def test_compare_puts_a_difference_between_phrases_in_words(cli, tmp_path):
    arguments = []
    for raga, r_s in (("Deshkar", 0.15), ("Bhupali", 0.6)):
        sung, spans = descents(10, r_s=r_s, g_cents=400, seed=0)
        write_pitch_file(tmp_path / f"{raga}.csv", sung.melody)
        write_marks(tmp_path / f"{raga} marks.csv", [Mark(*span, "GRS") for span in spans])
        arguments += [
            tmp_path / f"{raga}.csv",
            "--tonic",
            TONIC_HZ,
            "--raga",
            raga,
            "--marks",
            tmp_path / f"{raga} marks.csv",
        ]
    result = cli("compare", *arguments, "--phrase", "GRS", "--svaras", "G R S")
    assert "In Deshkar (10 phrases), R is 0.4" in result.out
    assert "one recording" in result.err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["intonation", "ALL", "--bin", "0"], "between 1 and 100"),
        (["intonation", "ALL", "--bin", "nan"], "between 1 and 100"),
        (["intonation", "ALL", "--raga", "Todi"], "No recording is labelled 'Todi'"),
        (["intonation", "ALL", "--tonic", "150"], "for one recording"),
        (["intonation", "ONE", "--tonic", "150", "--from", "900"], "outside"),
        (["intonation", "ONE", "--tonic", "150", "--from", "9", "--to", "3"], "cannot start at 9 s"),
        (["intonation", "ONE", "--tonic", "150", "--section", "x"], "No mark is labelled"),
        (["intonation", "ALL", "-o", "ONE"], "one of the inputs"),
        (["intonation", "ALL", "-o", "out.mp3"], "must end in"),
        (["compare", "ONE", "--tonic", "150"], "two or more"),
        (["compare", "ALL", "--tonic", "150", "--tonic", "151"], "once for each of the 6"),
        (["compare", "ALL", "--phrase", "x"], "just two groups"),
        (["raga", "ONE", "--allied", "Todi"], "--library"),
        (["raga", "ONE", "--tonic", "150", "-o", "out.png"], "no figure"),
        (["report", "ONE"], "Say where"),
        (["report", "ALL", "--phrasebook", "-o", "out.html"], "no named phrase"),
    ],
)
def test_a_mistake_gets_one_line(cli, library, arguments, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = {"ALL": library, "ONE": library.parent / "Stepwise0.csv"}
    result = cli(*(paths.get(word, word) for word in arguments))
    assert result.status == 2
    assert complaint in result.err.splitlines()[-1]
    assert not list(tmp_path.iterdir())


def test_catalogue_shows_lists_and_hums_a_raga_and_finds_its_phrases(cli, library, tmp_path):
    shown = cli("catalogue", "bhoopali", "--sound", tmp_path / "hum.wav").out
    assert re.search(r"Vadi +G\n", shown) and "G P D Ṡ" in shown and "Model-labelled" in shown
    assert (tmp_path / "hum.wav").read_bytes()[:4] == b"RIFF"
    cli("catalogue", "--tradition", "hindustani", "-o", tmp_path / "all.csv")
    assert {row["raga"]: row["samvadi"] for row in rows_of(tmp_path / "all.csv")}["Gavti"] == "P"
    recording = ("--in", library.parent / "Stepwise0.csv", "--tonic", TONIC_HZ)
    cli("catalogue", "Bhupali", *recording, "--top", 2, "-o", tmp_path / "hits.csv")
    assert "G R S" in {row["label"] for row in rows_of(tmp_path / "hits.csv")}
    for wrong in (recording, ("Todi", "--sound", tmp_path / "todi.wav"), ("Khokar", *recording)):
        assert cli("catalogue", *wrong).status == 2
