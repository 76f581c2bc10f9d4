from dataclasses import replace

import pytest

import ragastudio as rs
from tests.project.helpers import work_in, write_scale

SUGGESTED = rs.Mark(3, 4, "fall", status="proposed", confidence=0.6)


@pytest.fixture
def project(tmp_path):
    with rs.Project(tmp_path / "work.ragastudio", create=True) as opened:
        opened.add_recordings(write_scale(tmp_path / "scale.csv"))
        opened.add_marks("scale", [rs.Mark(1, 2, "rise"), SUGGESTED])
        yield opened


def import_one(project):
    rs.write_marks(path := project.path.with_name("one.TextGrid"), [rs.Mark(5, 6, "low")])
    project.import_marks("scale", path)


EDITS = {
    "add recordings": lambda p: p.add_recordings([write_scale(p.path.with_name("other.csv"), 200)]),
    "tonic": lambda p: p.set_tonic("scale", 150),
    "raga": lambda p: p.set_raga("scale", "Todi"),
    "tala": lambda p: p.set_tala("scale", "Adi"),
    "add": lambda p: p.add_marks("scale", [rs.Mark(5, 6, tier="new"), rs.Mark(6, 7)]),
    "change": lambda p: p.change_marks("scale", [replace(mark, label="x") for mark in p.marks("scale")]),
    "remove": lambda p: p.remove_marks("scale", p.marks("scale")),
    "import": import_one,
}


@pytest.mark.parametrize("edit", EDITS)
def test_each_edit_is_on_disk_and_is_one_step_of_undo(project, edit):
    before = work_in(project.path)
    EDITS[edit](project)
    after = work_in(project.path)
    title = project.undo()
    assert after != before == work_in(project.path)
    assert (project.redo(), work_in(project.path), project.redo()) == (title, after, None)


def test_what_is_set_is_read_by_every_door(project):
    project.set_tonic("scale", 141)
    project.set_raga("scale", "Todi", tradition="hindustani")
    project.set_tala("scale", "3+2+2")
    project.close()
    with rs.Project(project.path) as again:
        performance = again.performance("scale")
        assert again.tala("scale").beats == 7
    for melody in (performance.melody, rs.load_melody(f"{project.path}#scale")):
        assert (melody.tonic_hz, melody.raga.tradition) == (141, "hindustani")
    assert [mark.label for mark in performance.marks] == ["rise", "fall"]


@pytest.mark.parametrize(
    ("change", "verdict", "labels"),
    [({"status": "rejected"}, ("rejected", 0.6), ["rise"]), ({"label": "dip"}, ("accepted", None), ["rise", "dip"])],
)
def test_a_changed_suggestion_is_a_verdict(project, change, verdict, labels):
    assert project.verdicts("scale") == []
    project.change_marks("scale", [replace(project.marks("scale")[1], **change)])
    assert [(mark.status, mark.confidence) for mark in project.verdicts("scale")] == [verdict]
    assert [mark.label for mark in project.marks("scale")] == labels


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda p: p.marks("other"), "It has: scale"),
        (lambda p: p.add_marks("scale", [rs.Mark(5, 6), rs.Mark(90, 91)]), "outside"),
        (lambda p: p.change_marks("scale", [SUGGESTED]), "no such mark"),
        (lambda p: p.remove_marks("scale", [*p.marks("scale"), SUGGESTED]), "no such mark"),
        (lambda p: p.set_raga("scale", "Qqqq"), "Qqqq"),
        (lambda p: p.set_tonic("scale", -1), "-1"),
        (lambda p: p.add_recordings(p.path.with_name("gone.wav")), "gone.wav"),
        (lambda p: p.export_marks("scale", p.path.with_name("scale.csv")), "needs this file"),
        (lambda p: rs.Project(p.path.with_name("gone.ragastudio")), "gone.ragastudio"),
        (lambda p: (p.close(), p.recordings()), "closed"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(project, mistake, words):
    before = work_in(project.path)
    with pytest.raises(rs.RagaStudioError, match=words):
        mistake(project)
    assert work_in(project.path) == before


def test_import_takes_all_or_none_and_never_twice(project, cli, tmp_path):
    rs.write_marks(path := tmp_path / "new.csv", [rs.Mark(1, 2, "rise"), rs.Mark(5, 6, "low"), rs.Mark(90, 91, "far")])
    refused = cli("import", f"{project.path}#scale", path)
    assert (refused.status, "--only-inside" in refused.err, len(project.marks("scale"))) == (2, True, 2)
    assert "Imported 1 mark" in cli("import", project.path, path, "--only-inside").out
    assert "already" in cli("import", project.path, path, "--only-inside").out
    assert [mark.label for mark in project.marks("scale")] == ["rise", "fall", "low"]
    assert "not a project" in cli("import", tmp_path / "scale.csv", path).err


def test_import_takes_the_flags_that_settle_a_file(project, cli, tmp_path):
    (path := tmp_path / "bare.txt").write_text("5000\t6000\tlow\n")
    assert cli("import", project.path, path, "--time-unit", "ms", "--second-column", "end", "--tier", "own").status == 0
    assert [mark.span for mark in project.marks("scale", tier="own")] == [(5, 6)]


def test_export_writes_what_python_writes_with_the_place_in_the_cycle(project, cli, tmp_path):
    project.set_tala("scale", "3+1")
    project.add_marks(
        "scale", [rs.Mark(0, 0, tier="sama"), rs.Mark(4, 4, tier="sama"), rs.Mark(5, 6, status="rejected")]
    )
    project.export_marks("scale", tmp_path / "python.csv")
    cli("export", project.path, "-o", path := tmp_path / "command.csv")
    assert path.read_bytes() == (tmp_path / "python.csv").read_bytes()
    cli("export", project.path, "-o", path, "--tier", SUGGESTED.tier, "--status", "manual")
    assert [(mark.label, float(mark.extra["beat"])) for mark in rs.read_marks(path)] == [("rise", 2)]
    assert "no tier 'x'" in cli("export", project.path, "--tier", "x").err
    assert cli("export", project.path, "-o", project.path, "--format", "csv").status == 2
