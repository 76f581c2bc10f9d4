"""Marking by hand: making a mark, naming it, and moving and settling its edges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from ragastudio.model import PHRASE_TIER, SAMA_TIER, Mark, Melody, Span, Status
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.project.store import Store
from ragastudio.svaras.transcription import sargam_of

if TYPE_CHECKING:
    from ragastudio.melody.edges import Edge, Refinement

Side = Literal["start", "end"]
Sided = TypeVar("Sided", Mark, "Refinement")
OTHER_SIDE: dict[Side, Side] = {"start": "end", "end": "start"}
_LONGEST_NAMED_S = 30


def add_rough_mark(project: Store, recording_id: int, span: Span, tier: str, melody: Melody | None) -> Mark:
    """Its tier is shown if it was hidden. The tier of sama holds only points, so a stretch goes among the phrases."""
    rough = named_by_sargam(melody, Mark(*span, tier=PHRASE_TIER if tier == SAMA_TIER else tier))
    with project.edit("Mark a phrase") as edit:
        edit.hide_tier(recording_id, rough.tier, False)
        return edit.add_marks(recording_id, [rough])[0]


def named_by_sargam(melody: Melody | None, mark: Mark) -> Mark:
    if melody is None or mark.duration_s > _LONGEST_NAMED_S:
        return mark
    sargam = sargam_of(melody, mark.start_s, mark.end_s)
    return replace(mark, label=sargam).with_extra(AUTOMATIC_NAME, sargam)


def named_by_hand(mark: Mark, label: str) -> Mark:
    """A name that a person gave has no confidence."""
    return replace(mark, label=label, confidence=None).with_extra(AUTOMATIC_NAME, "")


def change_by_hand(project: Store, title: str, marks: Iterable[Mark]) -> None:
    """Stores changed marks. One that a person has changed is theirs, and the machine never replaces it."""
    with project.edit(title) as edit:
        edit.update_marks(mark if mark.confirmed else replace(mark, status=Status.ACCEPTED) for mark in marks)


def move_edge(project: Store, mark: Mark, span: Span, *, exact: bool) -> Side:
    """`span` runs from the edge that stayed to where the other was dropped. Gives the side that moved."""
    kept_s = mark.start_s if mark.start_s in span else mark.end_s
    side: Side = "end" if span.start_s == kept_s else "start"
    if mark.duration_s == 0:
        span = Span(*[getattr(span, f"{side}_s")] * 2)
    moved = with_field(replace(mark, start_s=span.start_s, end_s=span.end_s), f"{side}_exact", exact)
    change_by_hand(project, "Move an edge", [moved])
    return side


def settling_context(every: Sequence[Mark], marks: Sequence[Mark]) -> list[Mark]:
    """A person's other marks on the same tiers, which show where edges like these belong."""
    ids, tiers = {mark.id for mark in marks}, {mark.tier for mark in marks}
    return [mark for mark in every if mark.tier in tiers and mark.id not in ids and mark.confirmed]


def settled_since(rough: Mark, settled: Mark, now: Mark | None) -> Mark | None:
    """The mark to store. What a person did to it while its edges were being worked out stands."""
    if now is None or now.span != rough.span:
        return None
    label = settled.label if now.label == rough.label else now.label
    if label != now.label:
        now = now.with_extra(AUTOMATIC_NAME, "" if settled.named else label)
    return replace(now, start_s=settled.start_s, end_s=settled.end_s, label=label)


def at_next_place(mark: Mark, side: Side, edge: "Edge") -> "Edge | None":
    """The edge at the next of its likely places, the last being where it was put. None if it has no other."""
    places = dict(zip(edge.candidates_s, edge.reasons, strict=True))
    places.setdefault(edge.rough_s, "where you put it")
    times_s = [at_s for at_s in places if (at_s < mark.end_s if side == "start" else at_s > mark.start_s)]
    if len(times_s) < 2:
        return None
    time_s = times_s[(times_s.index(edge.time_s) + 1) % len(times_s)] if edge.time_s in times_s else times_s[0]
    return replace(edge, time_s=time_s, reason=places[time_s])


def with_field(value: Sided, field: str, content: Any) -> Sided:
    """`replace` for a field that depends on the side."""
    return replace(value, **{field: content})
