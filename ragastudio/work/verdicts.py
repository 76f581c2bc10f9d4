"""A verdict is a mark in the project, so that it is saved, undone and learnt from like any other."""

from collections.abc import Iterable
from dataclasses import replace

from ragastudio.model import Mark, Span, Status
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import SAME_OCCURRENCE
from ragastudio.project.edit import Edit
from ragastudio.project.journal import Change
from ragastudio.project.records import row_to_mark
from ragastudio.project.store import Store
from ragastudio.work.phrasebook import Placed, marks_named

# On a person's mark for which the machine proposes a name: the name to go back to.
EARLIER_NAME = "earlier name"


class Verdicts:
    """The project's marks of some phrases, kept up to date from each change without reading the file again."""

    def __init__(self, project: Store, labels: Iterable[str]) -> None:
        self._labels = set(labels)
        self._marks = {each.mark.id: each for label in self._labels for each in marks_named(project, label)}
        self._index()

    def absorb(self, change: Change) -> None:
        for row in (row for row in change.rows or () if row.table == "marks"):
            self._marks.pop(row.row["id"], None)
            if row.after and row.after["label"] in self._labels and phrase_marks([mark := row_to_mark(row.after)]):
                self._marks[mark.id] = Placed(row.after["recording_id"], mark)
        self._index()

    def mark_at(self, recording_id: int, label: str, span: Span) -> Mark | None:
        """The mark that stands for this occurrence: a confirmed one before a rejected one before a proposal."""
        near = self._by_place.get((recording_id, label), ())
        same = [
            mark for own, mark in near if own[1] > span[0] < span[1] > own[0] and own.overlap(span) > SAME_OCCURRENCE
        ]
        return max(same, key=lambda mark: (mark.confirmed, mark.status is Status.REJECTED), default=None)

    def _index(self) -> None:
        self._by_place: dict[tuple[int, str], list[tuple[Span, Mark]]] = {}
        for recording_id, mark in self._marks.values():
            self._by_place.setdefault((recording_id, mark.label), []).append((mark.span, mark))


def write_verdict(edit: Edit, recording_id: int, mark: Mark, status: Status) -> None:
    """Rejecting a name that was proposed for a person's mark gives the mark back as it was."""
    extra = {key: value for key, value in mark.extra.items() if key != EARLIER_NAME}
    judged = replace(mark, status=status, extra=extra)
    if mark.id is None:
        edit.add_marks(recording_id, [judged])
    elif status is Status.REJECTED and EARLIER_NAME in mark.extra:
        own = replace(judged, label=mark.extra[EARLIER_NAME], status=Status.MANUAL, confidence=None, distance=None)
        edit.update_marks([own])
        edit.add_marks(recording_id, [judged])
    else:
        edit.update_marks([judged])


def renamings(change: Change) -> dict[str, str]:
    rows = [(row.before, row.after) for row in change.rows or () if row.table == "marks"]
    return {
        before["label"]: after["label"]
        for before, after in rows
        if before and after and after["label"] not in ("", before["label"]) and before["status"] == after["status"]
    }
