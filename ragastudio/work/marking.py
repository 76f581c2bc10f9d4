"""Marking by hand: making a mark, naming it, and moving and settling its edges."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats.cells import to_number
from ragastudio.model import PHRASE_TIER, Mark, Melody, Span, TierKind
from ragastudio.model.marks import AUTOMATIC_NAME, phrase_marks
from ragastudio.model.tiers import BOOKMARK_TIER, SECTION_TIER
from ragastudio.project.store import Store
from ragastudio.svaras.transcription import sargam_of
from ragastudio.wording import clock
from ragastudio.work.boundaries import SHORTEST_S, Side, made_own, make_room, on_tier, split_mark

if TYPE_CHECKING:
    from ragastudio.melody.edges import Edge, Refinement

Sided = TypeVar("Sided", Mark, "Refinement")
OTHER_SIDE: dict[Side, Side] = {"start": "end", "end": "start"}
_LONGEST_NAMED_S, _MOST_KNOWN = 30, 40
_ROUGHNESS_S = 0.4


def add_rough_mark(
    project: Store,
    recording_id: int,
    span: Span,
    tier: str,
    others: Sequence[Mark],
    melody: Melody | None,
    reach_s: float = 0,
) -> Mark:
    """Only a svara is given a label. A tier of beats holds points, so a stretch goes among the phrases.

    Among marks that touch, the tier's `others` make room for it, and an edge within `reach_s` of theirs joins it.
    """
    with project.edit("Make a mark") as edit:
        if (kind := edit.add_tier(recording_id, tier)) is TierKind.BEATS:
            tier, kind = PHRASE_TIER, edit.add_tier(recording_id, PHRASE_TIER)
        if kind.touching:
            span = make_room(edit, recording_id, others, tier, span, reach_s)
        rough = Mark(*span, _middle_svara(melody, span) if kind is TierKind.SVARAS else "", tier=tier)
        edit.hide_tier(recording_id, tier, False)
        return edit.add_marks(recording_id, [rough])[0]


def begin_section(project: Store, recording_id: int, time_s: float, length_s: float, tier: str = SECTION_TIER) -> Mark:
    """A nameless one, which ends the section that it falls in and lasts until the next. One that begins there stays."""
    sections = [mark for mark in on_tier(project.marks(recording_id, tier), tier) if mark.end_s > time_s + SHORTEST_S]
    with project.edit("Begin a section") as edit:
        edit.add_tier(recording_id, tier, TierKind.SECTIONS)
        edit.hide_tier(recording_id, tier, False)
        if sections and abs(sections[0].start_s - time_s) <= SHORTEST_S:
            return sections[0]
        if sections and sections[0].start_s < time_s:
            begun = replace(split_mark(edit, recording_id, sections[0], time_s)[1], label="", extra={})
            edit.update_marks([begun])
            return begun
        if (end_s := sections[0].start_s if sections else length_s) - time_s < SHORTEST_S:
            raise RagaStudioError("A section cannot begin at the end of the recording.")
        return edit.add_marks(recording_id, [Mark(time_s, end_s, tier=tier)])[0]


def add_bookmark(project: Store, recording_id: int, time_s: float) -> Mark:
    with project.edit("Add a bookmark") as edit:
        edit.hide_tier(recording_id, BOOKMARK_TIER, False)
        return edit.add_marks(recording_id, [Mark(time_s, time_s, tier=BOOKMARK_TIER)])[0]


def typed_time(text: str, length_s: float) -> float:
    if np.isnan(time_s := to_number(text.strip().removesuffix("s").strip())):
        raise RagaStudioError(f"“{text[:40]}” is not a time. Type seconds, or minutes and seconds: 92.5 or 1:32.5.")
    if not 0 <= time_s <= round(length_s, 2):
        raise RagaStudioError(f"{text[:40]} is outside this recording, which lasts {clock(length_s, 2)}.")
    return min(time_s, length_s)


def _middle_svara(melody: Melody | None, span: Span) -> str:
    if melody is None or np.isnan(cents := melody.between(*span)).all():
        return ""
    raga, middle = melody.raga_at(*span), np.nanmedian(cents) / 100
    near = (step for step in range(round(middle) - 6, round(middle) + 7) if step % 12 in raga.semitones)
    return raga.svara_name(min(near, key=lambda step: abs(step - middle)))


def respelt(melody: Melody | None, mark: Mark, others: Iterable[Mark] = ()) -> Mark:
    """A phrase that has only its sargam for a name gets that of what it now covers."""
    return named_by_sargam(melody, mark, others) if mark.kind is TierKind.PHRASES and not mark.named else mark


def named_by_sargam(melody: Melody | None, mark: Mark, others: Iterable[Mark] = ()) -> Mark:
    """A repeat of one of the `others` is spelt as that is."""
    if melody is None or mark.duration_s > _LONGEST_NAMED_S:
        return mark
    labels = Counter(other.label for other in phrase_marks(list(others)) if other.confirmed and other.id != mark.id)
    sargam = sargam_of(melody, *mark.span, known=[label for label, _ in labels.most_common(_MOST_KNOWN)])
    return replace(mark, label=sargam).with_extra(AUTOMATIC_NAME, sargam)


def named_by_hand(mark: Mark, label: str) -> Mark:
    """A name that a person gave has no confidence."""
    return replace(mark, label=label, confidence=None).with_extra(AUTOMATIC_NAME, "")


def change_by_hand(project: Store, title: str, marks: Iterable[Mark]) -> None:
    """Stores changed marks. One that a person has changed is theirs, and the machine never replaces it."""
    with project.edit(title) as edit:
        edit.update_marks(map(made_own, marks))


def clear_of(context: Sequence[Mark], rough: Mark, refinement: "Refinement") -> "Refinement":
    """Settling never takes a mark into a neighbour that it was meant to follow or lead up to."""
    slack_s, start, end = min(_ROUGHNESS_S, rough.duration_s / 3), refinement.start, refinement.end
    for other in (other for other in context if other.tier == rough.tier and other.duration_s):
        if other.start_s < rough.start_s and start.time_s < other.end_s <= rough.start_s + slack_s:
            start = start if rough.start_exact else replace(start, time_s=other.end_s, reason="the last mark ends here")
        if other.end_s > rough.end_s and end.time_s > other.start_s >= rough.end_s - slack_s:
            end = end if rough.end_exact else replace(end, time_s=other.start_s, reason="the next mark starts here")
    if start.time_s >= end.time_s:
        return refinement
    cleared = replace(refinement.mark, start_s=start.time_s, end_s=end.time_s)
    return replace(refinement, mark=cleared, start=start, end=end)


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
