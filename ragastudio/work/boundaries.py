"""Moving edges, and splitting and merging marks. In a tier whose marks touch, a boundary belongs to both sides."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Span, Status, TierKind
from ragastudio.model.marks import COMMENT
from ragastudio.project.edit import Edit

Side = Literal["start", "end"]
SHORTEST_S = 0.02
_SHARED_WITHIN_S = 0.011  # One frame, since files round their times.
_WORDS = (TierKind.LYRICS, TierKind.NOTES)


def on_tier(marks: Iterable[Mark], tier: str) -> list[Mark]:
    """Those that are shown, in order of time."""
    shown = (mark for mark in marks if mark.tier == tier and mark.status is not Status.REJECTED)
    return sorted(shown, key=lambda mark: mark.span)


def made_own(mark: Mark) -> Mark:
    """A mark that a person has changed is theirs, and the machine never replaces it."""
    return mark if mark.confirmed else replace(mark, status=Status.ACCEPTED)


def neighbour(marks: Iterable[Mark], mark: Mark, side: Side) -> Mark | None:
    """The nearest stretch of its tier on that side."""
    others = [other for other in on_tier(marks, mark.tier) if other.duration_s]
    if side == "start":
        return next(
            (each for each in reversed(others) if each.start_s < mark.start_s and each.end_s < mark.end_s), None
        )
    return next((each for each in others if each.start_s > mark.start_s and each.end_s > mark.end_s), None)


def with_edge_at(marks: Iterable[Mark], mark: Mark, side: Side, time_s: float, *, alone: bool = False) -> list[Mark]:
    """The mark with its edge placed exactly, then the neighbour if that moves too. Neither is ever swallowed.

    With `alone` the edge may draw back from its neighbour, and leave a gap.
    """
    if mark.duration_s == 0:
        return [made_own(replace(mark, start_s=time_s, end_s=time_s))]
    other = neighbour(marks, mark, side) if mark.kind.touching else None
    if side == "start":
        earliest_s = min(other.start_s + SHORTEST_S, mark.start_s) if other else time_s
        time_s = min(max(time_s, earliest_s), max(mark.end_s - SHORTEST_S, mark.start_s))
        moved = [_starting(mark, time_s)]
        if other and (time_s < other.end_s or (not alone and mark.start_s - other.end_s <= _SHARED_WITHIN_S)):
            moved.append(_ending(other, time_s))
    else:
        latest_s = max(other.end_s - SHORTEST_S, mark.end_s) if other else time_s
        time_s = max(min(time_s, latest_s), min(mark.start_s + SHORTEST_S, mark.end_s))
        moved = [_ending(mark, time_s)]
        if other and (time_s > other.start_s or (not alone and other.start_s - mark.end_s <= _SHARED_WITHIN_S)):
            moved.append(_starting(other, time_s))
    return [made_own(each) for each in moved]


def shifted(mark: Mark, by_s: float, length_s: float) -> Mark:
    """Moved whole, but not out of a recording of `length_s`."""
    by_s = max(min(by_s, length_s - mark.end_s), -mark.start_s)
    return made_own(replace(mark, start_s=mark.start_s + by_s, end_s=mark.end_s + by_s))


def split_mark(edit: Edit, recording_id: int, mark: Mark, time_s: float) -> list[Mark]:
    """Gives both parts. Each keeps the name and `extra`; words stay with the first."""
    if not mark.start_s + SHORTEST_S <= time_s <= mark.end_s - SHORTEST_S:
        raise RagaStudioError(
            f"A mark from {mark.start_s:.2f} to {mark.end_s:.2f} s cannot be split at {time_s:.2f} s: "
            "choose a time well inside it."
        )
    first, second = made_own(_ending(mark, time_s)), made_own(_rest(mark, time_s))
    edit.update_marks([first])
    return [first, *edit.add_marks(recording_id, [second])]


def merge_marks(edit: Edit, marks: Iterable[Mark], chosen: Sequence[Mark]) -> Mark:
    """One mark over them all, with the first name, all their words and comments, and each `extra` as it first stands.

    In a tier whose marks touch, it takes in those of the recording's `marks` that lie between them.
    """
    if len({mark.id for mark in chosen}) < 2 or len({mark.tier for mark in chosen}) > 1:
        raise RagaStudioError("To merge marks, choose two or more on one tier.")
    last, start_s = max(chosen, key=lambda mark: mark.end_s), min(mark.start_s for mark in chosen)
    between = [each for each in on_tier(marks, last.tier) if start_s <= each.start_s and each.end_s <= last.end_s]
    by_id = {mark.id: mark for mark in (*(between if last.kind.touching else ()), *chosen)}
    parts = sorted(by_id.values(), key=lambda mark: mark.span)
    labels = [mark.label for mark in parts if mark.named] or [parts[0].label]
    merged = replace(
        parts[0],
        end_s=last.end_s,
        end_exact=last.end_exact,
        label=" ".join(labels if last.kind in _WORDS else labels[:1]),
        text=" ".join(mark.text for mark in parts if mark.text),
        confidence=None,
        distance=None,
        extra={name: value for mark in reversed(parts) for name, value in mark.extra.items() if value},
    ).with_extra(COMMENT, "; ".join(dict.fromkeys(mark.comment for mark in parts if mark.comment)))
    edit.remove_marks(parts[1:])
    edit.update_marks([made_own(merged)])
    return made_own(merged)


def make_room(edit: Edit, recording_id: int, marks: Iterable[Mark], tier: str, span: Span, reach_s: float = 0) -> Span:
    """Cuts a tier's marks back from a new one, and gives its span: an edge within `reach_s` of theirs joins it."""
    stretches = [mark for mark in on_tier(marks, tier) if mark.duration_s]
    reach_s = max(min(reach_s, span.duration_s / 3), min(SHORTEST_S, span.duration_s / 3))

    def joined(time_s: float) -> float:
        near_s = [edge_s for mark in stretches for edge_s in mark.span if abs(edge_s - time_s) <= reach_s]
        return min(near_s, key=lambda edge_s: abs(edge_s - time_s), default=time_s)

    start_s, end_s = map(joined, span)
    for mark in (mark for mark in stretches if mark.start_s < end_s and mark.end_s > start_s):
        if mark.start_s < start_s:
            edit.update_marks([replace(mark, end_s=start_s)])
            if mark.end_s > end_s:
                edit.add_marks(recording_id, [replace(_rest(mark, end_s), start_exact=False)])
        elif mark.end_s > end_s:
            edit.update_marks([replace(mark, start_s=end_s)])
        elif mark.confirmed:
            raise RagaStudioError(f"That would cover a mark of yours on “{tier}”. Delete or merge that one first.")
        else:
            edit.remove_marks([mark])
    return Span(start_s, end_s)


def _starting(mark: Mark, time_s: float) -> Mark:
    return replace(mark, start_s=time_s, start_exact=True)


def _ending(mark: Mark, time_s: float) -> Mark:
    return replace(mark, end_s=time_s, end_exact=True)


def _rest(mark: Mark, from_s: float) -> Mark:
    return replace(_starting(mark, from_s), label="" if mark.kind in _WORDS else mark.label, text="", id=None)
