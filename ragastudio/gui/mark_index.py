"""The open recording's marks, arranged as the views ask for them. It knows no Qt, so a job may arrange a great many."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from ragastudio.model import Mark, Piece, Span, Status, TierKind, pieces_in
from ragastudio.project.journal import Change
from ragastudio.project.records import Tier, row_to_mark
from ragastudio.project.store import Store

MOST_ROWS = 3
_TOUCHING_S = 0.15
_MOST_PLACED_SINGLY = 200


@dataclass(frozen=True)
class Lane:
    """A tier's marks in order of time, each given a row so that overlapping ones do not hide each other."""

    name: str
    marks: list[Mark]
    spans_s: np.ndarray
    rows: np.ndarray
    has_words: bool
    groups: list[tuple[int, bool, np.ndarray]]  # Each row's spans: first the machine's, then the confirmed.

    @staticmethod
    def of(name: str, marks: list[Mark]) -> "Lane":
        free_at, rows = [-np.inf] * MOST_ROWS, []
        for mark in marks:
            row = 0
            while row < MOST_ROWS - 1 and free_at[row] > mark.start_s + _TOUCHING_S:
                row += 1
            free_at[row] = max(free_at[row], mark.end_s)
            rows.append(row)
        spans_s = np.array([[mark.start_s for mark in marks], [mark.end_s for mark in marks]], float).T
        confirmed = np.array([mark.confirmed for mark in marks], bool)
        placed = np.array(rows, int)
        groups = [
            (row, own, spans_s.T.compress(chosen, axis=1).T)
            for own, row in product((False, True), range(MOST_ROWS))
            if (chosen := (placed == row) & (confirmed == own)).any()
        ]
        return Lane(name, marks, spans_s, placed, any(mark.text for mark in marks), groups)

    @cached_property
    def row_count(self) -> int:
        return int(self.rows.max(initial=0)) + 1

    def within(self, span: Span) -> np.ndarray:
        return np.flatnonzero((self.spans_s[:, 1] >= span.start_s) & (self.spans_s[:, 0] <= span.end_s))


@dataclass(frozen=True, eq=False)
class MarkIndex:
    """Every list is in order of time. None is ever changed, so a job may keep one."""

    tiers: list[Tier] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    by_id: Mapping[int | None, Mark] = field(default_factory=dict)
    by_tier: Mapping[str, list[Mark]] = field(default_factory=dict)
    _lanes: dict[str, Lane] = field(default_factory=dict)

    @staticmethod
    def read(project: Store, recording_id: int) -> "MarkIndex":
        marks = project.marks(recording_id)
        return MarkIndex(project.tiers(recording_id), marks, {mark.id: mark for mark in marks}, _by_tier(marks))

    def after(self, change: Change, project: Store, recording_id: int) -> "MarkIndex":
        """Only the tiers that it touched are arranged again."""
        if change.rows is None:
            return MarkIndex.read(project, recording_id)
        rows = {
            row.row["id"]: row.after for row in change.rows if row.table == "marks" and row.recording_id == recording_id
        }
        by_id = dict(self.by_id)
        gone = [by_id.pop(mark_id) for mark_id in rows if mark_id in by_id]
        come = [row_to_mark(row) for row in rows.values() if row]
        by_id.update((mark.id, mark) for mark in come)
        gone_from, come_to = _by_tier(gone), _by_tier(come)
        touched = {
            tier: _exchanged(self.on(tier), gone_from.get(tier, []), come_to.get(tier, []))
            for tier in {*gone_from, *come_to}
        }
        lanes = {tier: lane for tier, lane in self._lanes.copy().items() if tier not in touched}
        marks = _exchanged(self.marks, gone, come)
        return MarkIndex(project.tiers(recording_id), marks, by_id, {**self.by_tier, **touched}, lanes)

    def on(self, tier: str) -> list[Mark]:
        return self.by_tier.get(tier, [])

    def of_kind(self, kind: TierKind) -> list[Mark]:
        """Tier by tier."""
        return [mark for tier in self.tiers if tier.kind is kind for mark in self.on(tier.name)]

    @cached_property
    def pieces(self) -> list[Piece]:
        return pieces_in(self.of_kind(TierKind.PIECES))

    def lanes(self) -> list[Lane]:
        """Of the tiers that are shown, less rejected marks."""
        shown = [tier.name for tier in self.tiers if not tier.hidden]
        for name in shown:
            if name not in self._lanes:
                self._lanes[name] = Lane.of(
                    name, [each for each in self.on(name) if each.status is not Status.REJECTED]
                )
        return [self._lanes[name] for name in shown]


def _by_tier(marks: Iterable[Mark]) -> dict[str, list[Mark]]:
    tiers = defaultdict(list)
    for mark in marks:
        tiers[mark.tier].append(mark)
    return dict(tiers)


def _place(mark: Mark) -> tuple[float, float, int]:
    return mark.start_s, mark.end_s, mark.id or 0


def _exchanged(marks: Sequence[Mark], gone: Sequence[Mark], come: Sequence[Mark]) -> list[Mark]:
    if len(gone) + len(come) <= _MOST_PLACED_SINGLY:
        marks = list(marks)
        for mark in gone:
            del marks[bisect_left(marks, _place(mark), key=_place)]
        for mark in come:
            insort(marks, mark, key=_place)
        return marks
    ids = {mark.id for mark in gone}
    marks = [*(mark for mark in marks if mark.id not in ids), *come]
    # Python's own sort would keep the interpreter from the window until it was done.
    keys = [[mark.id for mark in marks], [mark.end_s for mark in marks], [mark.start_s for mark in marks]]
    return [marks[place] for place in np.lexsort([np.array(key, float) for key in keys]).tolist()]
