import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from ragastudio.errors import RagaStudioError
from ragastudio.model import SVARA_TIER, Mark, Status
from ragastudio.project.journal import ConflictError
from ragastudio.project.store import Store
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.melodies import recording_melody
from tests.project.helpers import add, work_in, write_scale

AWKWARD = ["<b>", "=1+1", "../x", "'; DROP TABLE marks; --", 'a "b"\nc', "ஸரிகம", "nul\0inside", "007"]


def add_marks(project, recording_id, *marks):
    with project.edit("Mark") as edit:
        return edit.add_marks(recording_id, marks)


def test_every_field_and_awkward_label_comes_back_after_reopening(project, recording_id):
    marks = [
        Mark(
            index + 0.1, index + 2 / 3, text, tier=text, text=text, status=Status.PROPOSED, end_exact=True,
            confidence=np.float32(0.5), distance=12.5, extra={text: text},
        )
        for index, text in enumerate(AWKWARD)
    ]  # fmt: skip
    add_marks(project, recording_id, *marks)
    with Store(project.path) as again:
        assert again.marks(recording_id) == marks


def random_edit(edit, project, rng):
    recording_id = rng.choice(project.recordings()).id
    some = [mark for mark in project.marks(recording_id) if rng.random() < 0.4]
    text, tier = rng.choice(AWKWARD), rng.choice(["phrases", "other"])
    rng.choice(
        [
            lambda: edit.add_marks(recording_id, [Mark(at := rng.random() * 8, at + 1, text, tier=tier)] * 2),
            lambda: edit.add_marks(recording_id, [Mark(1, 1, text)]),
            lambda: edit.update_marks(replace(mark, label=text, tier=tier, end_s=mark.end_s + 1) for mark in some),
            lambda: edit.remove_marks(some),
            lambda: edit.rename_phrase(text, rng.choice(AWKWARD)),
            lambda: edit.rename_tier(recording_id, tier, f"tier {rng.random()}"),
            lambda: edit.hide_tier(recording_id, tier, rng.random() < 0.5),
            lambda: edit.remove_tier(recording_id, tier),
            lambda: edit.set_tonic(recording_id, rng.uniform(100, 300)),
            lambda: edit.patch_pitch(recording_id, rng.randrange(900), np.array([200, np.nan])),
            lambda: edit.clear_pitch_patches(recording_id),
            lambda: edit.put_document("note", tier, {"text": text}, recording_id=recording_id, blob=text.encode()),
            lambda: edit.remove_document("note", tier, recording_id=recording_id),
            lambda: len(project.recordings()) > 1 and edit.remove_recording(recording_id),
        ]
    )()


@pytest.mark.parametrize("seed", range(4))
def test_undo_and_redo_pass_through_every_state(project, tmp_path, seed):
    add(project, *(write_scale(tmp_path / f"{hz}.csv", hz) for hz in (130, 140, 150)))
    rng, states = random.Random(seed), [work_in(project.path)]
    project.on_change = lambda change: states.append(work_in(project.path))
    for _ in range(50):
        with project.edit("Step") as edit:
            for _ in range(rng.randint(1, 3)):
                random_edit(edit, project, rng)
    project.on_change = lambda change: None
    assert len(states) > 25
    for state in states[-2::-1]:
        project.undo()
        assert work_in(project.path) == state
        labels = [mark.label for each in project.recordings() for mark in project.marks(each.id)]
        assert project.phrase_counts() == Counter(labels)
    for state in states[1:]:
        project.redo()
        assert work_in(project.path) == state


def test_an_edit_that_fails_part_way_leaves_nothing(project, recording_id):
    before = work_in(project.path)
    with pytest.raises(RagaStudioError, match="Sa cannot be"), project.edit("Import") as edit:
        edit.add_marks(recording_id, [Mark(1, 2, "a")])
        edit.set_tonic(recording_id, 0)
    assert work_in(project.path) == before
    assert project.undo_title == "Add recording"


def test_a_joining_edit_is_undone_with_the_step_before(project, recording_id):
    [mark] = add_marks(project, recording_id, Mark(1, 2))
    with project.edit("Name", joining="Mark") as edit:
        edit.update_marks([replace(mark, label="a")])
    project.undo()
    assert project.marks(recording_id) == []


def test_the_phrasebook_counts_only_what_a_person_confirmed(project, recording_id):
    marks = [Mark(index, index + 1, "P", status=status) for index, status in enumerate(Status)]
    add_marks(project, recording_id, *marks, Mark(0, 1, "P", tier=SVARA_TIER), Mark(0, 1))
    assert project.phrase_counts() == {"P": 2}
    with project.edit("Rename") as edit:
        edit.rename_phrase("P", "pancama")
    assert [mark.tier for mark in project.marks(recording_id) if mark.label == "P"] == [SVARA_TIER]


def test_corrections_lie_over_the_contour_and_stop_at_its_end(project, recording_id):
    with project.edit("Correct") as edit:
        edit.set_tonic(recording_id, 140)
        edit.patch_pitch(recording_id, 0, np.array([280, np.nan]))
        edit.patch_pitch(recording_id, 838, np.full(50, 70.0))
    cents = recording_melody(project, recording_id).cents
    np.testing.assert_allclose(cents[[0, 1, 2, 839]], [1200, np.nan, 0, -1200], atol=1)
    assert len(cents) == 840


def test_a_raga_that_the_catalogue_lacks_keeps_its_svaras(project, recording_id):
    with project.edit("Raga") as edit:
        edit.set_raga(recording_id, Raga("Xyzzyq of my own", Tradition.CARNATIC, ("S", "G3", "P")))
    assert recording_melody(project, recording_id).raga.svaras == ("S", "G3", "P")


def test_two_windows_keep_each_others_edits_through_undo(project, recording_id):
    changes = []
    project.on_change = changes.append
    [mine] = add_marks(project, recording_id, Mark(1, 2, "mine"))
    with project.edit("Move") as edit:
        edit.update_marks([replace(mine, end_s=3)])
    with Store(project.path) as other:
        with other.edit("Rename") as edit:
            edit.rename_phrase("mine", "renamed")
        add_marks(other, recording_id, Mark(4, 5, "theirs"))
    project.notice_outside_changes()
    assert changes[-1].rows is None
    project.undo()
    expected = [Mark(1, 2, "renamed"), Mark(4, 5, "theirs")]
    assert project.marks(recording_id) == expected
    for _ in ("the mark, which they renamed", "the recording, which they marked"):
        with pytest.raises(ConflictError):
            project.undo()
    assert project.marks(recording_id) == expected
