import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ragastudio as rs
from ragastudio.evaluation.agreement import measure_agreement, pair_marks
from ragastudio.model import Source
from ragastudio.project.store import Store
from tests.project.helpers import work_in, write_scale

M = rs.Mark
OURS = [M(0, 1, "same"), M(1.5, 2.5, "edge"), M(3, 4, "rise"), M(5, 6, "ours")]
THEIRS = [M(0.05, 1, "same"), M(1.5, 2.8, "edge"), M(3, 4, "fall"), M(7, 8, "theirs")]


def make(folder, author, marks):
    project = rs.Project(folder / f"{author}.ragastudio", create=True)
    project.author = author
    project.add_marks(project.add_recordings(write_scale(folder / "scale.csv"))[0], marks)
    return project


def labels(project):
    return [(mark.label, mark.author) for mark in project.marks("scale")]


@pytest.fixture
def ours(tmp_path):
    make(tmp_path, "B", THEIRS).close()
    with make(tmp_path, "A", OURS) as project:
        yield project


def test_a_name_set_once_goes_on_what_is_made_or_accepted_and_not_on_what_is_imported(cli, tmp_path):
    assert "“A B”" in cli("author", " A  B").out
    rs.write_marks(tmp_path / "other.csv", [M(6, 7, "imported")])
    with rs.Project(tmp_path / "p.ragastudio", create=True) as project:
        project.add_recordings(write_scale(tmp_path / "scale.csv"))
        _, taken, _ = project.add_marks(
            "scale", [M(0, 1, "made"), *(M(t, t + 1, "p", status="proposed") for t in (2, 4))]
        )
        project.change_marks("scale", [replace(taken, status="accepted")])
        project.import_marks("scale", tmp_path / "other.csv")
        assert [author for _, author in labels(project)] == ["A B", "A B", "", ""]
        assert "Signed 1 mark" in cli("author", "--sign", project.path).out


def test_a_merge_doubles_nothing_is_undone_whole_and_does_nothing_twice(ours, tmp_path):
    other, before = tmp_path / "B.ragastudio", work_in(ours.path)
    theirs, merged = other.read_bytes(), ours.merge(other)
    assert (merged.marks, merged.agreeing, merged.differing, other.read_bytes()) == (3, 1, 2, theirs)
    assert [each.what for each in ours.differences()] == ["edges", "label", "only A", "only B"]
    after = work_in(ours.path)
    assert not ours.merge(other).changed and work_in(ours.path) == after
    ours.undo()
    assert work_in(ours.path) == before


@pytest.mark.parametrize(("name", "kept"), [("A", OURS), ("B", THEIRS)])
def test_choosing_settles_for_good_and_leaves_the_agreement_as_it_was(ours, tmp_path, name, kept):
    ours.merge(tmp_path / "B.ragastudio")
    measured, before, differences = ours.agreement(), work_in(ours.path), ours.differences()
    assert (measured.stretches.value, measured.edges.value, measured.labels.value) == (6 / 8, 10 / 16, 2 / 3)
    ours.choose_version(differences, name)
    assert labels(ours) == [("same", "A"), *((mark.label, name) for mark in kept[1:])]
    assert (ours.differences(), ours.agreement("A", "B")) == ([], measured)
    assert not ours.merge(tmp_path / "B.ragastudio").changed
    with pytest.raises(rs.RagaStudioError, match="have changed"):
        ours.choose_version(differences, name)
    ours.undo()
    assert work_in(ours.path) == before


def test_a_conflicted_copy_brings_its_new_work_and_a_second_version_of_what_it_changed(ours, tmp_path):
    with rs.Project(shutil.copy(ours.path, tmp_path / "copy.ragastudio")) as copy:
        copy.author = "A"
        first, second, *_ = copy.marks("scale")
        copy.change_marks("scale", [first.with_extra("comment", "flat"), replace(second, end_s=2.55)])
        copy.add_marks("scale", [M(7, 8, "new")])
        copy.set_phrase_notes("rise", "slow")
        copy.set_tala("scale", "Adi")
        copy.set_tonic("scale", 150)
        copy.set_raga(copy.add_recordings(write_scale(tmp_path / "more.csv", 200))[0], "Mohanam")
    ours.set_tonic("scale", 140)
    with pytest.warns(UserWarning, match="Sa: the project has 140 Hz, and the file 150 Hz"):
        ours.merge(copy.path)
    [difference] = ours.differences()
    ours.choose_version([difference], "A in copy")
    assert [mark.end_s for mark in ours.marks("scale")] == [1, 2.55, 4, 6, 8] and ours.marks("scale")[
        0
    ].comment == "flat"
    assert (ours.tala("scale").beats, ours.phrases(search="slow")[0].name) == (8, "rise")
    assert [each.raga for each in ours.recordings()] == ["", "Mohanam"]
    assert not ours.merge(copy.path, update=True).changed and ours.melody("scale").tonic_hz == 150


def test_marks_made_over_a_copy_of_ours_are_not_doubled(ours, tmp_path):
    with rs.Project(shutil.copy(ours.path, tmp_path / "copy.ragastudio")) as copy:
        copy.author = "B"
        copy.add_marks("scale", THEIRS[:1])
    assert (ours.merge(copy.path).agreeing, len(ours.marks("scale"))) == (1, len(OURS))


def test_two_peoples_pieces_never_lie_over_each_other(ours, tmp_path):
    ours.set_pieces("scale", [rs.Piece(0, 4, "one"), rs.Piece(4, 8, "two")])
    with rs.Project(tmp_path / "B.ragastudio") as other:
        other.author = "B"
        other.set_pieces("scale", [rs.Piece(0, 5, "one"), rs.Piece(5, 8, "two")])
    ours.merge(other.path)
    assert [piece.span for piece in ours.pieces("scale")] == [(0, 4), (4, 8)]
    ours.choose_version([each for each in ours.differences() if each.span == (0, 5)], "B")
    assert [piece.span for piece in ours.pieces("scale")] == [(0, 5), (5, 8)]


def test_an_older_project_merges_untouched_and_a_bad_one_is_named(ours, tmp_path, cli):
    for sample in (Path(__file__).parents[1] / "project" / "samples").glob("*.ragastudio"):
        copy = Path(shutil.copy(sample, tmp_path))
        ours.merge(copy, author="C")
        assert copy.read_bytes() == sample.read_bytes() and not ours.merge(copy, author="C").changed
    assert "C" in ours.annotators()
    (tmp_path / "bad.ragastudio").write_text("not a database " * 20)
    for name in ("bad.ragastudio", "absent.ragastudio", "A.ragastudio"):
        result = cli("merge", ours.path, tmp_path / name)
        assert result.status == 2 and str(tmp_path / name) in result.err


def test_elan_carries_each_author_and_its_file_merges_once(ours, tmp_path, cli):
    rs.write_marks(tmp_path / "theirs.csv", THEIRS)
    assert "not doubled: 1" in cli("import", ours.path, tmp_path / "theirs.csv", "--author", 'B "<&').out
    assert ours.export_marks("scale", tmp_path / "both.eaf") == []
    assert set(map(repr, (replace(m, id=None) for m in ours.marks("scale")))) == set(
        map(repr, rs.read_marks(tmp_path / "both.eaf"))
    )
    assert ours.import_marks("scale", tmp_path / "both.eaf") == []
    assert "75% of 8" in cli("agreement", ours.path).out
    assert "3 differences" in cli("agreement", ours.path, "--choose", "A", "--only", 2).out
    assert "fall" not in dict(labels(ours))
    assert cli("agreement", ours.path, "A", "nobody").status == 2


def random_marks(random):
    edges_s = np.cumsum(random.uniform(0.5, 3, 60)).reshape(-1, 2)
    return [M(*span, str(random.integers(4))) for span in edges_s]


def test_unrelated_annotators_agree_as_chance_would_and_a_careful_pair_does_better():
    random = np.random.default_rng(1)
    trials = [measure_agreement([(random_marks(random), random_marks(random))]) for _ in range(12)]
    for name in ("stretches", "edges"):
        shares = [getattr(trial, name) for trial in trials]
        assert abs(np.mean([share.kappa for share in shares])) < 0.1 and sum(s.chance.beaten for s in shares) <= 2
    marks = random_marks(random)
    shuffled = [replace(mark, label=marks[at].label) for mark, at in zip(marks, random.permutation(30), strict=True)]
    assert not measure_agreement([(marks, shuffled)]).labels.chance.beaten
    close = measure_agreement([(marks, [replace(mark, end_s=mark.end_s + 0.15) for mark in marks])])
    assert (close.labels.kappa, close.edges.value) == (1, 0.5) and all(share.chance.beaten for _, share in close.rows())


STRETCHES = st.lists(st.builds(lambda at, long: M(at, at + long), st.integers(0, 20), st.integers(1, 6)), max_size=8)


@given(STRETCHES, STRETCHES)
def test_each_mark_pairs_once_and_no_pair_is_overlooked(first, second):
    pairs = dict(pair_marks(first, second))
    assert len(set(pairs.values())) == len(pairs)
    for one, other in np.ndindex(len(first), len(second)):
        if first[one].span.overlap(second[other].span) > 0.5:
            assert one in pairs or other in pairs.values()
        else:
            assert pairs.get(one) != other


def test_the_table_and_exports_count_beats_by_the_pieces_tala(ours, tmp_path, cli):
    ours.set_tonic("scale", 140)
    ours.set_tala("scale", "Adi")
    ours.set_pieces("scale", [rs.Piece(0, 4, "one", raga="Bhupali"), rs.Piece(4, 8, "two", raga="Mohanam", tala="2+4")])
    ours.add_marks("scale", [M(time_s, time_s, tier="sama") for time_s in (0, 2, 4, 6, 8)])
    rows = ours.mark_table(tier="phrases")
    assert [(row["piece"], row["beat"]) for row in rows] == [("1. one", 1), ("1. one", 7), ("1. one", 5), ("2. two", 4)]
    assert (rows[0]["sargam"], rows[3]["raga"], rows[3]["author"]) == ("S", "Mohanam", "A")
    ours.export_marks("scale", tmp_path / "out.csv")
    assert [m.extra["beat"] for m in rs.read_marks(tmp_path / "out.csv") if m.label == "ours"] == ["4.00"]
    assert cli("marks", ours.path, "--where", "raga=mohanam", "--search", "OURS", "-o", tmp_path / "t.csv").status == 0
    assert [mark.label for mark in rs.read_marks(tmp_path / "t.csv")] == ["ours"]
    assert (
        cli("marks", ours.path, "-o", tmp_path / "scale.csv").status
        == cli("marks", ours.path, "--where", "x=y").status
        == 2
    )


def test_a_corrected_collection_reports_each_conflict_and_is_taken_when_asked(tmp_path, cli):
    def add(row, *flags):
        (tmp_path / "all.csv").write_text(f"file,tonic_hz,raga,artist\nscale.csv,{row}\n", encoding="utf-8")
        result = cli("add", tmp_path / "all.csv", "--project", tmp_path / "p.ragastudio", *flags)
        with Store(tmp_path / "p.ragastudio") as project:
            [now] = project.recordings()
        return result.err.count("the project has"), now.tonic_hz, now.raga, now.artist

    write_scale(tmp_path / "scale.csv")
    assert add("140,Mohanam,X") == add("140,mōhanam,") == (0, 140, "Mohanam", "X")
    assert add("150,Hindolam,Y") == (3, 140, "Mohanam", "X")
    assert add("150,Hindolam,Y", "--update") == (3, 150, "Hindolam", "Y")
    assert add("150,Hindolam,Y")[0] == 0


def test_a_collections_corrected_marks_replace_their_earlier_versions(tmp_path):
    with make(tmp_path, "A", [M(1, 2, "mine")]) as project:
        source = Source(tmp_path / "scale.csv", mark_paths=(tmp_path / "marks.csv",))
        rs.write_marks(tmp_path / "marks.csv", [M(1, 2, "wrong"), M(3, 4, "right")])
        project.add_recordings(source)
        rs.write_marks(tmp_path / "marks.csv", [M(1, 2.1, "mended"), M(3, 4, "right")])
        with pytest.warns(UserWarning, match="1 changed or new mark"):
            project.add_recordings(source)
        project.add_recordings(source, update=True)
        assert labels(project) == [("mine", "A"), ("mended", ""), ("right", "")]


def test_choosing_a_version_changes_no_figure_of_agreement(tmp_path):
    make(tmp_path, "B", [M(at, at + 0.8, label) for at, label in enumerate("xyxxzyzy")]).close()
    with make(tmp_path, "A", [M(at, at + 0.8, label) for at, label in enumerate("yyzxxyzx")]) as project:
        project.merge(tmp_path / "B.ragastudio")
        before = project.agreement("A", "B")
        project.choose_version(project.differences()[:1], "B")
        assert project.agreement("A", "B") == before


def test_the_list_of_differences_says_whose_each_edge_is(ours, tmp_path, cli):
    ours.merge(tmp_path / "B.ragastudio")
    listing = cli("agreement", ours.path).out
    assert all(f"{edge} by {name}" in listing for edge in ("start", "end") for name in "AB")
