"""ELAN's annotation format (.eaf), and writing its tab export. Times in the file are whole milliseconds."""

import mimetypes
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

import numpy as np

from ragastudio.formats.dependent_tiers import CARRIED, ROLES, dependent_name, dependents_of, with_detail
from ragastudio.formats.limits import MAX_MARKS, Unreadable, check_count, quoted
from ragastudio.formats.reading import Intake, clean_text
from ragastudio.formats.writing import (
    Export,
    by_authors,
    from_zero,
    home_tier,
    one_line,
    separate_tiers,
    without_slight_overlaps,
)
from ragastudio.formats.xml_text import Element, elements, escape
from ragastudio.model import Mark, TierKind
from ragastudio.model.marks import AUTHOR

# A tier's linguistic type says its kind, or its role if it depends on another, whatever it is renamed to in ELAN.
_TYPE_PREFIX = "Raga Studio "
_KINDS = {_TYPE_PREFIX + kind: kind for kind in TierKind}
_ROLES = {_TYPE_PREFIX + role: role for role in ROLES}


@dataclass(slots=True)
class _Annotation:
    """It has two time slots, or else it refers to a parent and may follow a sibling."""

    id: str
    tier: str
    label: str
    slots: tuple[str, str] | None
    parent: str
    previous: str
    span_ms: tuple[float, float] | None = None


class _Medium(NamedTuple):
    name: str
    origin_ms: float


def read_eaf(text: str, intake: Intake) -> None:
    intake.format = "ELAN"
    slots: dict[str, float | None] = {}
    parent_tiers: dict[str, str] = {}
    types: dict[str, str] = {}
    authors: dict[str, str] = {}
    annotations, media, label = [], [], ""
    for element in elements(text, intake):
        attributes = element.attributes
        if element.tag == "TIME_SLOT":
            aligned = attributes.get("TIME_VALUE", "-1") not in ("", "-1")
            slots[attributes.get("TIME_SLOT_ID", "")] = element.number("TIME_VALUE") if aligned else None
            check_count(len(slots), 2 * MAX_MARKS, "time slots")
        elif element.tag == "ANNOTATION_VALUE":
            label = element.text
        elif element.tag in ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION"):
            annotations.append(_annotation(element, label))
            check_count(len(annotations), MAX_MARKS, "marks")
            label = ""
        elif element.tag == "TIER":
            parent_tiers[attributes.get("TIER_ID", "")] = attributes.get("PARENT_REF", "")
            types[attributes.get("TIER_ID", "")] = attributes.get("LINGUISTIC_TYPE_REF", "")
            authors[attributes.get("TIER_ID", "")] = clean_text(attributes.get("ANNOTATOR", ""))
        elif element.tag == "MEDIA_DESCRIPTOR":
            name = unquote(attributes.get("MEDIA_URL", "")).replace("\\", "/").rpartition("/")[2]
            media.append(_Medium(name, element.number("TIME_ORIGIN", 0)))
    _place_aligned([annotation for annotation in annotations if annotation.slots], slots, parent_tiers, intake)
    _place_referring(annotations)
    origin_ms = _origin_ms(media, intake)
    places: dict[str, int] = {}
    owners = {annotation.id for annotation in annotations if annotation.slots}
    details = []
    for annotation in annotations:
        if not annotation.slots and annotation.parent in owners and types.get(annotation.tier) in _ROLES:
            details.append(annotation)
            continue
        if annotation.span_ms is None:
            raise Unreadable(f"the annotation {quoted(annotation.id)} refers to one that is missing or has no time.")
        start_s, end_s = ((time_ms + origin_ms) / 1000 for time_ms in annotation.span_ms)
        places[annotation.id], kind = len(intake.marks), _KINDS.get(types.get(annotation.tier, ""))
        extra = {AUTHOR: author} if (author := authors.get(annotation.tier)) else {}
        tier = home_tier(annotation.tier, parent_tiers)
        intake.add(start_s, end_s, annotation.label, tier, tier_kind=kind, extra=extra)
    for detail in details:
        place = places[detail.parent]
        intake.marks[place] = with_detail(intake.marks[place], _ROLES[types[detail.tier]], clean_text(detail.label))


def _annotation(element: Element, label: str) -> _Annotation:
    get = element.attributes.get
    tier = element.parents[1].get("TIER_ID", "") if len(element.parents) > 1 else ""
    slots = (get("TIME_SLOT_REF1", ""), get("TIME_SLOT_REF2", "")) if element.tag == "ALIGNABLE_ANNOTATION" else None
    return _Annotation(
        get("ANNOTATION_ID", ""), tier, label, slots, get("ANNOTATION_REF", ""), get("PREVIOUS_ANNOTATION", "")
    )


def _origin_ms(media: list[_Medium], intake: Intake) -> float:
    """An offset says how far into a medium ELAN's clock starts. The first medium is the master."""
    if not media:
        return 0
    name = intake.reading.recording.name.casefold() if intake.reading.recording else None
    medium = next((medium for medium in media if medium.name.casefold() == name), media[0])
    if any(other.origin_ms for other in media):
        intake.note(
            f"Times are those of {quoted(medium.name)}, whose offset of {medium.origin_ms / 1000:g} s was added."
        )
    return medium.origin_ms


def _parents_first(parents: dict[str, str]) -> list[str]:
    children = defaultdict(list)
    for tier, parent in parents.items():
        children[parent if parent in parents else None].append(tier)
    order = children.pop(None, [])
    for tier in order:
        order.extend(children.pop(tier, []))
    return order


def _place_aligned(
    annotations: list[_Annotation], slots: dict[str, float | None], parent_tiers: dict[str, str], intake: Intake
) -> None:
    """Unaligned slots share out the time between the aligned ones on either side, as ELAN shows them."""
    following: dict[str, dict[str, str]] = defaultdict(dict)
    for annotation in annotations:
        first, second = annotation.slots or ("", "")
        if first not in slots or second not in slots:
            raise Unreadable(f"the annotation {quoted(annotation.id)} refers to a time slot that is missing.")
        if slots[first] is None or slots[second] is None:
            following[annotation.tier][first] = second
    if following:
        intake.note("Annotations with no time of their own were spaced evenly between their neighbours.")
    times_ms = {slot: time_ms for slot, time_ms in slots.items() if time_ms is not None}
    for tier in _parents_first(parent_tiers):
        links = following.get(tier, {})
        for first in [slot for slot in links if slot in times_ms]:
            chain = [first, links.pop(first)]
            while chain[-1] not in times_ms and chain[-1] in links:
                chain.append(links.pop(chain[-1]))
            if chain[-1] in times_ms:
                step_ms = (times_ms[chain[-1]] - times_ms[first]) / (len(chain) - 1)
                times_ms |= {slot: times_ms[first] + place * step_ms for place, slot in enumerate(chain[1:-1], 1)}
    if annotations and len(times_ms) < len(slots):
        if not times_ms:
            raise Unreadable("none of its annotations has a time.")
        # What no chain reached is placed by the order in which the file lists its slots.
        places, known_ms = zip(*((i, times_ms[slot]) for i, slot in enumerate(slots) if slot in times_ms), strict=True)
        times_ms = dict(zip(slots, np.interp(range(len(slots)), places, known_ms).tolist(), strict=True)) | times_ms
    for annotation in annotations:
        first, second = annotation.slots or ("", "")
        annotation.span_ms = times_ms[first], times_ms[second]


def _place_referring(annotations: list[_Annotation]) -> None:
    """Siblings on one tier divide their parent's time equally."""
    families: dict[str, dict[str, list[_Annotation]]] = defaultdict(lambda: defaultdict(list))
    for annotation in annotations:
        if annotation.slots is None:
            families[annotation.parent][annotation.tier].append(annotation)
    placed = [annotation for annotation in annotations if annotation.slots]
    for parent in placed:
        start_ms, end_ms = parent.span_ms or (0, 0)
        for siblings in families.pop(parent.id, {}).values():
            edges_ms = [start_ms + (end_ms - start_ms) * place / len(siblings) for place in range(len(siblings))]
            for sibling, span_ms in zip(_in_order(siblings), pairwise([*edges_ms, end_ms]), strict=True):
                sibling.span_ms = span_ms
            placed.extend(siblings)


def _in_order(siblings: list[_Annotation]) -> list[_Annotation]:
    after = {sibling.previous: sibling for sibling in siblings}
    ordered: list[_Annotation] = []
    while (sibling := after.pop(ordered[-1].id if ordered else "", None)) is not None:
        ordered.append(sibling)
    return ordered if len(ordered) == len(siblings) else siblings


def _in_milliseconds(marks: Sequence[Mark], export: Export, *, by_author: bool = False) -> dict[str, list[Mark]]:
    """Tiers that ELAN accepts, with times counted in milliseconds."""
    whole, marks = [], from_zero(marks, export)
    lots = by_authors(marks) if by_author else [list(marks)]
    for mark in (mark for own in lots for mark in without_slight_overlaps(own, export)):
        start_ms, end_ms = round(mark.start_s * 1000), round(mark.end_s * 1000)
        if end_ms == start_ms:
            export.lose("ELAN has no points, so each lasts 1 ms.")
        whole.append(replace(mark, start_s=start_ms, end_s=max(end_ms, start_ms + 1)))
    return separate_tiers(whole, export, by_author=by_author)


def eaf_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps={*CARRIED, AUTHOR})
    tiers = _in_milliseconds(marks, export, by_author=True)
    dependents = {name: dependents_of(members) for name, members in tiers.items()}
    count = len(marks) + sum(len(values) for roles in dependents.values() for values in roles.values())
    edges_ms = [edge for members in tiers.values() for mark in members for edge in mark.span]
    order = sorted(range(len(edges_ms)), key=edges_ms.__getitem__)
    slot_numbers = iter((np.argsort(order) + 1).tolist())
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<ANNOTATION_DOCUMENT AUTHOR="" DATE="{datetime.now(UTC).isoformat(timespec="seconds")}" FORMAT="2.8" '
        'VERSION="2.8" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv2.8.xsd">\n'
        '<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">\n'
    )
    if export.recording:
        yield _media_descriptor(export.recording.absolute(), export)
    yield f' <PROPERTY NAME="lastUsedAnnotationId">{count}</PROPERTY>\n</HEADER>\n<TIME_ORDER>\n'
    for number, edge in enumerate(order, 1):
        yield f' <TIME_SLOT TIME_SLOT_ID="ts{number}" TIME_VALUE="{edges_ms[edge]}"/>\n'
    yield "</TIME_ORDER>\n"
    number, taken = 0, set(tiers)
    for name, members in tiers.items():
        first, tier_id = number + 1, escape(name, export)
        annotator = f'ANNOTATOR="{escape(members[0].author, export)}" ' if members[0].author else ""
        yield f'<TIER {annotator}LINGUISTIC_TYPE_REF="{_TYPE_PREFIX}{members[0].kind}" TIER_ID="{tier_id}">\n'
        for mark in members:
            number += 1
            yield (
                f' <ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{number}" TIME_SLOT_REF1="ts{next(slot_numbers)}" '
                f'TIME_SLOT_REF2="ts{next(slot_numbers)}"><ANNOTATION_VALUE>{escape(mark.label, export)}'
                "</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>\n"
            )
        yield "</TIER>\n"
        for role, values in dependents[name].items():
            own_name = dependent_name(name, role)
            while own_name in taken:
                own_name += "'"
            taken.add(own_name)
            yield (
                f'<TIER LINGUISTIC_TYPE_REF="{_TYPE_PREFIX}{role}" PARENT_REF="{tier_id}" '
                f'TIER_ID="{escape(own_name, export)}">\n'
            )
            for place, value in values:
                number += 1
                yield (
                    f' <ANNOTATION><REF_ANNOTATION ANNOTATION_ID="a{number}" ANNOTATION_REF="a{first + place}">'
                    f"<ANNOTATION_VALUE>{escape(value, export)}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>\n"
                )
            yield "</TIER>\n"
    yield from _type_lines()
    yield "</ANNOTATION_DOCUMENT>\n"


def _type_lines() -> Iterator[str]:
    """All of them, so that a tier that is added in ELAN can be given any."""
    for name in _KINDS:
        yield f'<LINGUISTIC_TYPE GRAPHIC_REFERENCES="false" LINGUISTIC_TYPE_ID="{name}" TIME_ALIGNABLE="true"/>\n'
    for name in _ROLES:
        yield (
            '<LINGUISTIC_TYPE CONSTRAINTS="Symbolic_Association" GRAPHIC_REFERENCES="false" '
            f'LINGUISTIC_TYPE_ID="{name}" TIME_ALIGNABLE="false"/>\n'
        )
    yield '<CONSTRAINT DESCRIPTION="One value for an annotation of the parent" STEREOTYPE="Symbolic_Association"/>\n'


def _media_descriptor(recording: Path, export: Export) -> str:
    relative = ""
    with suppress(ValueError):  # Windows has no relative path between two drives.
        route = Path(os.path.relpath(recording, export.path.absolute().parent)).as_posix()
        relative = f' RELATIVE_MEDIA_URL="./{quote(os.fsencode(route))}"'
    kind = "audio/x-wav" if recording.suffix.lower() == ".wav" else mimetypes.guess_type(recording)[0] or "audio/*"
    return f' <MEDIA_DESCRIPTOR MEDIA_URL="{recording.as_uri()}" MIME_TYPE="{kind}"{relative}/>\n'


def tab_lines(marks: Sequence[Mark], export: Export) -> Iterator[str]:
    export.leaves_out(marks, keeps={"tiers", "participant"})
    for name, members in _in_milliseconds(marks, export).items():
        for mark in members:
            times = (_clock(int(time_ms)) for time_ms in (mark.start_s, mark.end_s, mark.duration_s))
            cells = (name, mark.extra.get("participant", ""), *times, mark.label)
            yield "\t".join(one_line(cell, export) for cell in cells) + "\n"


def _clock(time_ms: int) -> str:
    return f"{time_ms // 3_600_000:02}:{time_ms // 60_000 % 60:02}:{time_ms // 1000 % 60:02}.{time_ms % 1000:03}"
