"""A verdict is a mark in the project, so that it is saved, undone and learnt from like any other."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ragastudio.model import Mark, Span, Status
from ragastudio.model.marks import phrase_marks
from ragastudio.phrases.example import SAME_OCCURRENCE
from ragastudio.project.edit import Edit
from ragastudio.project.journal import Change
from ragastudio.project.records import row_to_mark
from ragastudio.project.store import Store
from ragastudio.svaras.keys import DEPARTS
from ragastudio.wording import counted
from ragastudio.work.phrasebook import Placed, marks_named

# On a person's mark for which the machine proposes a name: the name to go back to.
EARLIER_NAME = "earlier name"
_VERBS = {Status.ACCEPTED: "Accept", Status.REJECTED: "Reject"}


class Verdicts:
    """The project's marks of some phrases, kept up to date from each change without reading the file again."""

    def __init__(self, project: Store, labels: Iterable[str]) -> None:
        self._labels = set(labels)
        self._marks = {each.mark.id: each for label in self._labels for each in marks_named(project, label)}
        self._index()

    def absorb(self, change: Change) -> None:
        for row in change.of_marks_named(self._labels):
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


def judge_marks(project: Store, recording_id: int, marks: Sequence[Mark], status: Status) -> None:
    with project.edit(f"{_VERBS[status]} {counted(len(marks), 'mark')}") as edit:
        for mark in marks:
            write_verdict(edit, recording_id, mark, status)


def judge_match(project: Store, match: Placed, status: Status, unmarked_query: Placed | None = None) -> None:
    """Accepting a match of a bare selection makes a phrase of it, so the selection is marked too."""
    with project.edit(f"{_VERBS[status]} a match") as edit:
        write_verdict(edit, *match, status)
        if status is Status.ACCEPTED and unmarked_query:
            edit.add_marks(unmarked_query.recording_id, [unmarked_query.mark])


def write_verdict(edit: Edit, recording_id: int, mark: Mark, status: Status) -> None:
    """Rejecting a name that was proposed for a person's mark gives the mark back as it was."""
    extra = {key: value for key, value in mark.extra.items() if key not in (EARLIER_NAME, DEPARTS)}
    judged = replace(mark, status=status, extra=extra)
    if mark.id is None:
        edit.add_marks(recording_id, [judged])
    elif status is Status.REJECTED and EARLIER_NAME in mark.extra:
        own = replace(judged, label=mark.extra[EARLIER_NAME], status=Status.MANUAL, confidence=None, distance=None)
        edit.update_marks([own])
        edit.add_marks(recording_id, [judged])
    else:
        edit.update_marks([judged])


def withdraws_verdict(change: Change) -> bool:
    """Whether an accepted or rejected mark went, or became a proposal again."""
    return any(
        table == "marks" and before and before["status"] in _VERBS and (not after or after["status"] == Status.PROPOSED)
        for table, before, after in change.rows or ()
    )


def renamings(change: Change) -> dict[str, str]:
    """Each name that the change took from a mark, with the one that it gave."""
    rows = [(row.before, row.after) for row in change.summary.updated if row.table == "marks"]
    return {
        before["label"]: after["label"]
        for before, after in rows
        if before and after and after["label"] not in ("", before["label"]) and before["status"] == after["status"]
    }
