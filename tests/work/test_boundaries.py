from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ragastudio as rs
from ragastudio.model import Mark
from ragastudio.work.boundaries import SHORTEST_S, with_edge_at
from tests.singer.voice import sing, steady, write_pitch_file

ROW = [Mark(start_s, end_s, tier="svaras", id=start_s) for start_s, end_s in pairwise((1, 2, 3, 5))]


@pytest.fixture
def project(tmp_path):
    with rs.Project(tmp_path / "p.ragastudio", create=True) as project:
        project.add_recordings(write_pitch_file(tmp_path / "song.txt", sing(steady(0, 12))))
        yield project


@given(st.sampled_from(ROW), st.sampled_from(["start", "end"]), st.floats(0, 9), st.booleans())
def test_a_boundary_never_overlaps_or_swallows_and_parts_only_when_asked(mark, side, time_s, alone):
    moved = {each.id: each for each in with_edge_at(ROW, mark, side, time_s, alone=alone)}
    row = [moved.get(each.id, each) for each in ROW]
    assert all(each.duration_s >= SHORTEST_S - 1e-9 for each in row)
    assert all(a.end_s <= b.start_s if alone else a.end_s == b.start_s for a, b in pairwise(row))


@pytest.mark.parametrize(("kind", "second_s"), [("sections", 4.5), ("phrases", 4)])
def test_the_tiers_kind_says_whether_a_boundary_is_shared(project, kind, second_s):
    project.set_tier("song", "form", kind)
    first, _ = project.add_marks("song", [Mark(1, 4, tier="form"), Mark(4, 8, tier="form")])
    project.move_edge("song", first, "end", 4.5)
    assert [mark.span for mark in project.marks("song")] == [(1, 4.5), (second_s, 8)]
    assert project.tiers("song") == {"phrases": "phrases", "form": kind}


def test_splitting_and_merging_keep_what_a_mark_carries_and_are_one_step_each(project):
    extra = {"raga": "Todi", "comment": "slow"}
    [whole] = project.add_marks("song", [Mark(1, 9, "varnam", tier="pieces", text="era", extra=extra)])
    first, rest = project.split_mark("song", whole, 3)
    _, third = project.split_mark("song", rest, 6)
    assert [(mark.span, mark.text, mark.extra) for mark in project.marks("song")] == [
        ((1, 3), "era", extra), ((3, 6), "", extra), ((6, 9), "", extra),
    ]  # fmt: skip
    project.change_marks("song", [third.with_extra("comment", "fast").with_extra("tala", "Adi")])
    merged = project.merge_marks("song", [third, first])
    assert project.marks("song") == [merged] and (merged.span, merged.label) == ((1, 9), "varnam")
    assert merged.extra == {"raga": "Todi", "tala": "Adi", "comment": "slow; fast"}
    project.undo()
    assert len(project.marks("song")) == 3


def test_what_cannot_be_done_is_refused_and_changes_nothing(project):
    marks = project.add_marks("song", [Mark(1, 2), Mark(3, 4, tier="lyrics")])
    for attempt in (
        lambda: project.split_mark("song", marks[0], 2),
        lambda: project.merge_marks("song", marks),
        lambda: project.merge_marks("song", []),
        lambda: project.move_edge("song", marks[0], "middle", 1.5),
        lambda: project.move_edge("song", marks[0], "end", 99),
        lambda: project.move_edge("song", marks[0], "end", float("nan")),
        lambda: project.set_tier("song", "x", "verses"),
        lambda: project.set_tier("song", " ", "notes"),
    ):
        with pytest.raises(rs.RagaStudioError):
            attempt()
    assert project.marks("song") == marks
