"""Several people's versions of a recording's marks: taking them in without doubling, and keeping those not in use.

A version that agrees with the one in use, or was not chosen, is *aside*: on no tier, but counted in agreement.
One that is *waiting* has yet to be judged, and its tier has no room for two, as among pieces or samas.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ragastudio.evaluation.agreement import POINT_REACH_S, edges_agree, labels_agree, pair_marks
from ragastudio.formats.writing import by_tier
from ragastudio.model import Mark, Status, TierKind
from ragastudio.model.marks import AUTHOR
from ragastudio.project.edit import Edit
from ragastudio.project.records import mark_to_row, row_to_mark
from ragastudio.project.store import Store

VERSIONS, UNSIGNED = "versions", "unsigned"
COPY = "version in"  # On a second version by the same author: the file that it came from.
_BRUSH_S = 0.02
Identity = tuple[str, str, float, float]


def identity(mark: Mark) -> Identity:
    return mark.tier, mark.label, round(mark.start_s, 3), round(mark.end_s, 3)


def annotator_of(mark: Mark) -> str:
    name = mark.author or UNSIGNED
    return f"{name} in {mark.extra[COPY]}" if COPY in mark.extra else name


def signed(marks: Iterable[Mark], author: str) -> list[Mark]:
    """The machine's proposals are nobody's."""
    return [
        mark.with_extra(AUTHOR, author) if author and mark.status is not Status.PROPOSED else mark for mark in marks
    ]


@dataclass
class Versions:
    """`kept` has the id of each mark that was chosen over no mark, with who had none. `merged` lists what came in."""

    aside: list[Mark] = field(default_factory=list)
    waiting: list[Mark] = field(default_factory=list)
    kept: list[list] = field(default_factory=list)
    merged: list[list] = field(default_factory=list)

    @staticmethod
    def read(project: Store, recording_id: int) -> "Versions":
        if (stored := project.document(VERSIONS, "", recording_id=recording_id)) is None:
            return Versions()
        aside, waiting = ([row_to_mark(row | {"id": None}) for row in stored.body[key]] for key in ("aside", "waiting"))
        return Versions(aside, waiting, stored.body["kept"], stored.body["merged"])

    def write(self, edit: Edit, recording_id: int) -> None:
        aside, waiting = ([*map(mark_to_row, marks)] for marks in (self.aside, self.waiting))
        body = {"aside": aside, "waiting": waiting, "kept": self.kept, "merged": self.merged}
        if any(body.values()):
            edit.put_document(VERSIONS, "", body, recording_id=recording_id)
        else:
            edit.remove_document(VERSIONS, "", recording_id=recording_id)


@dataclass
class Arrival:
    """What becomes of incoming marks. `differing` counts those of `added` and `waiting` that rival one in use."""

    added: list[Mark] = field(default_factory=list)
    agreeing: list[Mark] = field(default_factory=list)
    waiting: list[Mark] = field(default_factory=list)
    differing: int = 0

    @property
    def marks(self) -> list[Mark]:
        return [*self.added, *self.agreeing, *self.waiting]

    def store(self, edit: Edit, recording_id: int, versions: Versions) -> list[Mark]:
        versions.aside += self.agreeing
        versions.waiting += self.waiting
        versions.write(edit, recording_id)
        return edit.add_marks(recording_id, self.added, as_given=True)


def unknown(incoming: Iterable[Mark], known: Iterable[Mark]) -> list[Mark]:
    """Less those that are there by the same author. An unsigned mark is known whoever has it."""
    authors: dict[tuple[Identity, bool], set[str]] = defaultdict(set)
    for mark in known:
        authors[identity(mark), mark.status is Status.REJECTED] |= {mark.author, ""}
    return [
        mark
        for mark in incoming
        if mark.author not in authors.get((identity(mark), mark.status is Status.REJECTED), ())
    ]


def sort_incoming(present: Sequence[Mark], versions: Versions, incoming: Sequence[Mark], origin: str) -> Arrival:
    """`origin` is the name of their file."""
    arrival, new = Arrival(), unknown(incoming, [*present, *versions.aside, *versions.waiting])
    arrival.added += [mark for mark in new if not mark.confirmed]
    # A mark that the author has on both sides is no earlier version of a new one.
    shared = {(identity(mark), mark.author) for mark in incoming}
    in_use = by_tier(mark for mark in present if mark.confirmed)
    for tier, marks in by_tier(mark for mark in new if mark.confirmed).items():
        ours = [mark for mark in in_use.get(tier, []) if (identity(mark), mark.author) not in shared]
        for author in dict.fromkeys(mark.author for mark in marks):
            others = [mark for mark in in_use.get(tier, []) if mark.author != author]
            _sort_tier(arrival, ours, others, [mark for mark in marks if mark.author == author], origin)
    return arrival


def _sort_tier(
    arrival: Arrival, ours: Sequence[Mark], others: Sequence[Mark], theirs: Sequence[Mark], origin: str
) -> None:
    own = [mark for mark in ours if mark.author == theirs[0].author]
    revised = {place for place, _ in pair_marks(theirs, own)}
    rivals = {place: others[other] for place, other in pair_marks(theirs, others)}
    spans_s = np.array([mark.span for mark in ours]).reshape(-1, 2)
    for place, mark in enumerate(theirs):
        rival = rivals.get(place)
        crowded = has_one_row(mark.kind) and _crowds(mark, spans_s)
        if place in revised or (crowded and len(own) == len(ours)):
            mark = mark.with_extra(COPY, origin)
        elif rival and edges_agree(mark, rival) and labels_agree(mark, rival):
            arrival.agreeing.append(replace(mark, id=None))
            continue
        arrival.differing += bool(rival or crowded or place in revised)
        (arrival.waiting if crowded else arrival.added).append(replace(mark, id=None))


def has_one_row(kind: TierKind) -> bool:
    return kind.touching or kind is TierKind.BEATS


def _crowds(mark: Mark, spans_s: np.ndarray) -> bool:
    reach_s = -_BRUSH_S if mark.duration_s else POINT_REACH_S
    return bool(np.any((spans_s[:, 0] < mark.end_s + reach_s) & (spans_s[:, 1] > mark.start_s - reach_s)))


def sign_marks(project: Store) -> int:
    """Puts the user's name on every mark that a person made or accepted and nobody has signed. Gives their number."""
    every = (mark for recording in project.recordings() for mark in project.marks(recording.id))
    marks = [mark for mark in every if mark.confirmed and not mark.author and project.author]
    with project.edit("Sign the marks") as edit:
        edit.update_marks(signed(marks, project.author))
    return len(marks)
