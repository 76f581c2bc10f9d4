"""Every export says what made it, and writes its numbers to the digits that they deserve."""

import ast
import hashlib
import json
import re
import shutil
from pathlib import Path

import pytest
import typer.main
from PIL import Image

import ragastudio as rs
from ragastudio.audio.demo import write_demo
from ragastudio.cli.app import build_app, command_names
from ragastudio.files import write_file
from ragastudio.provenance import FOLDER_RECORD, Provenance, exporting

SUNG = "a.csv --tonic 146.8 --raga Mohanam"
COMMANDS = {
    "agreement": "p.ragastudio",
    "align": f"{SUNG} --marks lines.csv",
    "catalogue": "Mohanam",
    "classify": f"{SUNG} --train marks.csv --marks marks.csv",
    "compare": "known.csv",
    "concert": "a.csv --from list.txt",
    "convert": "marks.csv",
    "discover": SUNG,
    "evaluate": f"{SUNG} --marks marks.csv",
    "export": "p.ragastudio",
    "intonation": SUNG,
    "link": "known.csv",
    "marks": "p.ragastudio",
    "phrasebook": "p.ragastudio",
    "pieces": "a.csv",
    "pitch": "short.wav",
    "practice": f"{SUNG} --start 5 --end 8 --attempt try.csv",
    "raga": SUNG,
    "refine": f"{SUNG} --marks one.csv",
    "report": SUNG,
    "search": f"{SUNG} --queries one.csv",
    "svaras": SUNG,
    "tala": "short.wav --at 0.1 --at 0.9",
    "train": f"{SUNG} --marks marks.csv",
    "typical": "known.csv",
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    from ragastudio.audio.clips import write_clip

    folder = tmp_path_factory.mktemp("inputs")
    demo = write_demo(tmp_path_factory.mktemp("demo"))
    write_clip(folder / "short.wav", rs.load_audio(demo.path), rs.Span(5, 9))
    rows = ["file,tonic_hz,raga,artist"]
    for at, name in enumerate("abcd"):
        rs.write_pitch(folder / f"{name}.csv", rs.Contour(demo.contour.hz[100 * at :] * 146.8 / demo.tonic_hz))
        rows.append(f"{name}.csv,146.8,{'Mohanam' if at < 2 else 'Kalyani'},{name}")
    (folder / "known.csv").write_text("\n".join(rows))
    rs.write_pitch(folder / "try.csv", rs.read_pitch(folder / "a.csv").cut(5, 8))
    rs.write_marks(folder / "marks.csv", demo.marks)
    rs.write_marks(folder / "one.csv", demo.marks[:1])
    rs.write_marks(folder / "lines.csv", [rs.Mark(5.2, 8, "G P D S'")])
    (folder / "list.txt").write_text("0:00 First\n0:25 Second\n")
    with rs.Project(folder / "p.ragastudio", create=True) as project:
        project.add_marks(project.add_recordings(folder / "a.csv")[0], demo.marks)
        project.import_marks("a", folder / "one.csv", author="second")
    return folder


@pytest.fixture
def here(inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(inputs, tmp_path / "work"))
    return folder


def read(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def commands_that_write():
    commands = typer.main.get_command(build_app(command_names())).commands
    return [name for name, command in commands.items() if any("-o" in option.opts for option in command.params)]


@pytest.mark.parametrize("name", commands_that_write())
def test_every_command_says_what_made_its_output(name, here, cli):
    arguments = COMMANDS[name].split()
    output = here / {"report": "out.html", "train": "out.json"}.get(name, "out.csv")
    result = cli(name, *arguments, "-o", output)
    assert result.status == 0, result.err
    text = (output if name == "report" else here / f"{output.name}.about.json").read_text(encoding="utf-8")
    named = [word for word in arguments if (here / word).exists()]
    assert all(word in text for word in (rs.__version__, f"ragastudio {name}", *named)) and str(here) not in text
    if "--tonic" in arguments:
        assert "146.8" in text and "Mohanam" in text
    if output.suffix == ".csv":
        assert re.findall(r"\d\.0*[1-9]\d{6,}", output.read_text(encoding="utf-8")) == []


def test_a_record_has_defaults_warnings_and_a_fingerprint_of_each_input(here, cli):
    cli("discover", here / "a.csv", "--tonic", "146.8", "-o", here / "out.txt")
    made = read("out.txt.about.json")
    assert made["settings"]["method"] == "pitch" and made["recordings"][0]["tonic_hz"] == 146.8
    assert [one["sha256"] for one in made["inputs"]] == [hashlib.sha256(Path("a.csv").read_bytes()).hexdigest()]
    assert [warning[:36] for warning in made["warnings"]] == ["out.txt: This format has no place fo"]


def test_figures_hold_their_record_and_a_folder_has_one_for_all(here, cli):
    cli("intonation", *SUNG.split(), "-o", "one.png", "--export", "all")
    assert json.loads(Image.open("one.png").text["Description"])["inputs"][0]["file"] == "a.csv"
    assert not Path("one.png.about.json").exists()
    assert {*read(f"all/{FOLDER_RECORD}")["outputs"], FOLDER_RECORD} == {path.name for path in Path("all").iterdir()}
    assert all(b"ragastudio intonation" in next(Path("all").glob(kind)).read_bytes() for kind in ("*.svg", "*.pdf"))


@pytest.mark.parametrize(
    "choice", ["intonation known.csv --raga Kalyani", "compare known.csv --by artist --only c --only d"]
)
def test_a_record_lists_only_the_recordings_that_were_chosen(choice, here, cli):
    cli(*choice.split(), "-o", "out.csv")
    made = read("out.csv.about.json")
    assert [one["name"] for one in made["recordings"]] == ["c.csv", "d.csv"]
    assert [one["file"] for one in made["inputs"]] == ["known.csv", "c.csv", "d.csv"]


def test_differences_are_saved_with_the_agreement_and_sargam_with_its_sa(here, cli):
    printed = cli("agreement", "p.ragastudio", "-o", "differences.csv").out
    findings = read("differences.csv.about.json")["findings"]
    assert "kappa" in findings[0] and all(line in printed for line in findings)
    cli("marks", "p.ragastudio", "-o", "all.csv")
    assert read("all.csv.about.json")["recordings"][0]["tonic_hz"] == pytest.approx(146.8, abs=2)


def test_a_project_exports_with_a_record_and_a_plain_writer_writes_one_file(here):
    (out := here / "out").mkdir()
    with rs.Project("p.ragastudio") as project:
        project.set_tonic("a", 147)
        project.export_marks("a", out / "dry.txt", dry_run=True)
        lost = project.export_marks("a", out / "a.txt", marks=[rs.Mark(1, 2, "rise", text="words")])
        project.mark_table(out / "all.csv", tier="phrases")
        rs.write_marks(out / "plain.csv", project.marks("a"))
    names = ["a.txt", "a.txt.about.json", "all.csv", "all.csv.about.json", "plain.csv"]
    assert sorted(path.name for path in out.iterdir()) == names
    marks, table = read(out / names[1]), read(out / names[3])
    assert len(marks["warnings"]) == len(lost) > 0 and table["settings"]["tier"] == "phrases"
    for made in (marks, table):
        assert made["inputs"] == [{"file": "p.ragastudio"}] and made["recordings"][0]["tonic_hz"] == 147


def test_a_second_export_to_a_folder_keeps_the_record_of_the_first(tmp_path):
    for made_by, names in (("first", "ab"), ("second", "bc")):
        with exporting(Provenance(made_by), tmp_path):
            for name in names:
                write_file(tmp_path / name, "")
    made = read(tmp_path / FOLDER_RECORD)
    assert [(one["made_by"], one["outputs"]) for one in (made, *made["earlier"])] == [
        ("second", ["b", "c"]),
        ("first", ["a"]),
    ]


def test_readers_pass_over_records_and_a_failed_command_leaves_none(here, cli, caplog):
    (here / "set").mkdir()
    cli("convert", "a.csv", "-o", "set/Todi.csv")
    cli("convert", "marks.csv", "-o", "set/Todi.marks.csv")
    caplog.clear()
    [source] = rs.load_collection("set")
    assert ([path.name for path in source.mark_paths], source.raga, caplog.text) == (["Todi.marks.csv"], "", "")
    assert "how another file was made" in cli("convert", "set/Todi.csv.about.json").err
    assert cli("svaras", "marks.csv", "-o", "none.csv").status == 2 and not list(here.glob("none*"))


def test_whatever_asks_the_user_where_to_write_leaves_a_record():
    not_exports = {"opening.py", "safekeeping.py"}  # They make projects, and open folders.
    for path in (Path(rs.__file__).parent / "gui").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        calls = [ast.unparse(node.func) for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
        asks = [call for call in calls if call.endswith((".ask_save_path", ".ask_folder"))]
        records = [call for call in calls if call.endswith(("studio.save", ".export_job", "exporting"))]
        assert len(records) >= len(asks) or path.name in not_exports, path.name


def test_an_exported_folder_keeps_the_findings_and_the_notes_on_its_tables(here, cli):
    assert cli("raga", "known.csv", "--library", "known.csv", "--export", "all").status == 0
    made = read(here / "all" / FOLDER_RECORD)
    assert "shuffled labels give" in made["findings"][0] and "Chance ranks" in made["notes"]["Ragas"]
    assert made["findings"][1] == "This rests on 4 recordings by 4 artists, with 2 ragas to choose from."


def test_keeping_apart_what_the_table_does_not_give_is_warned_of(here, cli):
    cli("raga", "known.csv", "--library", "known.csv", "--other-artists", "--other-compositions", "-o", "out.csv")
    [warning] = [each for each in read(here / "out.csv.about.json")["warnings"] if "is given for" in each]
    assert warning.startswith("No composition is given for 4 of 4")


def test_input_files_of_one_name_are_told_apart_by_their_recordings(here, cli):
    for name in "ab":
        (here / name).mkdir()
        shutil.copy(here / f"{name}.csv", here / name / "pitch.csv")
    (here / "two.csv").write_text("file,name,tonic_hz\na/pitch.csv,first,146.8\nb/pitch.csv,second,146.8\n")
    assert cli("intonation", "two.csv", "-o", "out.csv").status == 0
    inputs = read(here / "out.csv.about.json")["inputs"]
    assert [each.get("recording") for each in inputs] == [None, "first", "second"]
