"""A project's named phrases as examples, gathered from whichever recordings they were marked in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Span
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import Example, example_at, fault_of
from ragastudio.progress import Progress, part, silent
from ragastudio.project.records import Recording, row_to_mark
from ragastudio.project.store import Store
from ragastudio.work.melodies import raga_choices, ragas_named, recording_melody, stored_contour

T = TypeVar("T")


class Placed(NamedTuple):
    recording_id: int
    mark: Mark


class Instance(NamedTuple):
    recording_id: int
    mark: Mark
    example: Example


def ragas_at(project: Store, recording: Recording, spans: Sequence[Span]) -> list[str]:
    """The raga in which each stretch is sung, as the catalogue spells it; blank where none is known."""
    own = raga_choices(recording)[0].name
    pieces = [
        (piece, ragas_named(piece.raga, piece.tradition)[0].name)
        for piece in reversed(project.pieces(recording.id))
        if piece.raga or piece.tradition
    ]
    middles_s = (sum(span) / 2 for span in spans)
    return [next((raga for piece, raga in pieces if piece.start_s <= at_s < piece.end_s), own) for at_s in middles_s]


def marks_named(project: Store, label: str) -> list[Placed]:
    """Every mark of a phrase, its model first and then the oldest, the proposed and the rejected included."""
    rows = project.query("SELECT * FROM marks WHERE label = ? ORDER BY id IS NOT ?, id", label, project.model_id(label))
    return [Placed(row["recording_id"], mark) for row in rows for mark in phrase_marks([row_to_mark(row)])]


def chosen_marks(
    project: Store, most: int, without: Iterable[Mark] = (), among: Mapping[int, Sequence[Mark]] | None = None
) -> list[Placed]:
    """Up to `most` marks of each phrase, its model first, from the whole project or from `among` these."""
    left_out, phrases, known = {mark.id for mark in without}, defaultdict(list), project.phrase_counts()
    for owner in [recording.id for recording in project.recordings()] if among is None else among:
        for mark in phrase_marks(project.marks(owner)) if among is None else among[owner]:
            if mark.confirmed and mark.label in known and mark.id not in left_out:
                phrases[mark.label].append(Placed(owner, mark))
    for label, own in phrases.items():
        model_id = project.model_id(label)
        own.sort(key=lambda each: each.mark.id != model_id)
    return [each for own in phrases.values() for each in evenly_chosen(own, most)]


def phrases_in_same_raga(project: Store, recording_id: int, span: Span, most: int) -> dict[int, list[Mark]]:
    """The marks sung in the raga of this stretch: in its recording, and in the latest others whose pitch is found."""
    own = project.recording(recording_id)
    [raga] = ragas_at(project, own, [span])

    def in_raga(recording: Recording) -> list[Mark]:
        return _marks_in(project, recording, {raga})

    others = (
        (other.id, marks)
        for other in reversed(project.recordings())
        if other.id != own.id and (marks := in_raga(other)) and stored_contour(project, other)
    )
    return dict([(recording_id, in_raga(own)), *islice(others, most - 1)])


def ragas_to_keep_to(project: Store, recording_id: int, melody: Melody, spans: Sequence[Span]) -> list[str]:
    """For each stretch of a concert, the raga whose phrases may name it. Blank, where any phrase may."""
    return ragas_at(project, project.recording(recording_id), spans) if melody.parts else [""] * len(spans)


def phrases_of_raga(project: Store, raga: str) -> dict[int, list[Mark]] | None:
    """An `among` for `chosen_marks`: those sung in this raga, or where none is known. With no raga, they all are."""
    return {one.id: _marks_in(project, one, {raga, ""}) for one in project.recordings()} if raga else None


def _marks_in(project: Store, recording: Recording, ragas: set[str]) -> list[Mark]:
    if not project.pieces(recording.id) and raga_choices(recording)[0].name not in ragas:
        return []
    marks = [mark for mark in phrase_marks(project.marks(recording.id)) if mark.confirmed]
    names = ragas_at(project, recording, [mark.span for mark in marks])
    return [mark for mark, name in zip(marks, names, strict=True) if name in ragas]


def evenly_chosen(items: Sequence[T], most: int) -> list[T]:
    """The first, and others at even steps, so that a few cover a phrase's variety."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def instances_at(
    project: Store, placed: Sequence[Placed], ready: Mapping[int, Melody], progress: Progress = silent
) -> list[Instance]:
    """In the same order, less the marks that cannot be compared or whose recording cannot be read."""
    found = {}
    for recording_id, melody in melodies_of(project, [each.recording_id for each in placed], ready, progress):
        for index, (owner, mark) in enumerate(placed):
            if owner == recording_id and not fault_of(melody, mark):
                found[index] = Instance(owner, mark, example_at(melody, mark))
    return [found[index] for index in sorted(found)]


def melodies_of(
    project: Store, recording_ids: Iterable[int], ready: Mapping[int, Melody], progress: Progress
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
