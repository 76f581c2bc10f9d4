"""A project's named phrases as examples, gathered from whichever recordings they were marked in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody
from ragastudio.phrases.example import Example, fault_of, lifted, phrase_marks
from ragastudio.progress import Progress, part, silent
from ragastudio.project.melodies import recording_melody
from ragastudio.project.records import row_to_mark
from ragastudio.project.store import Project

T = TypeVar("T")


class Placed(NamedTuple):
    recording_id: int
    mark: Mark


class Instance(NamedTuple):
    recording_id: int
    mark: Mark
    example: Example


def marks_named(project: Project, label: str) -> list[Placed]:
    """Every mark of a phrase, oldest first, the proposed and the rejected included."""
    rows = project.query("SELECT * FROM marks WHERE label = ? ORDER BY id", label)
    return [Placed(row["recording_id"], mark) for row in rows for mark in phrase_marks([row_to_mark(row)])]


def chosen_marks(project: Project, most: int, without: Iterable[Mark] = ()) -> list[Placed]:
    """Up to `most` confirmed marks of each phrase."""
    left_out, chosen = {mark.id for mark in without}, []
    for label in project.phrase_counts():
        own = [Placed(*each) for each in project.instances(label) if each[1].id not in left_out]
        chosen += spread(own, most)
    return chosen


def spread(items: Sequence[T], most: int) -> list[T]:
    """The first, and others at even steps, so that a few cover a phrase's variety."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def instances_at(
    project: Project, placed: Sequence[Placed], ready: Mapping[int, Melody], progress: Progress = silent
) -> list[Instance]:
    """In the same order, less the marks that cannot be compared or whose recording cannot be read."""
    found = {}
    for recording_id, melody in melodies_of(project, [each.recording_id for each in placed], ready, progress):
        for index, (owner, mark) in enumerate(placed):
            if owner == recording_id and not fault_of(melody, mark):
                found[index] = Instance(owner, mark, lifted(melody, mark))
    return [found[index] for index in sorted(found)]


def melodies_of(
    project: Project, recording_ids: Iterable[int], ready: Mapping[int, Melody], progress: Progress
) -> Iterator[tuple[int, Melody]]:
    """One at a time, each once. Those in `ready` are not loaded again, and those that cannot be are passed over."""
    ids = list(dict.fromkeys(recording_ids))
    for done, recording_id in enumerate(ids):
        step = part(progress, done / len(ids), (done + 1) / len(ids))
        step(0)
        try:
            melody = ready.get(recording_id) or recording_melody(project, recording_id, step)
        except RagaStudioError:
            continue
        yield recording_id, melody
