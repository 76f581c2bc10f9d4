"""What the writers share: the list of what a format could not carry, and tiers in which nothing overlaps."""

import heapq
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ragastudio.files import replacing
from ragastudio.model import HOP_S, Contour, Mark, Status
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.model.tiers import usual_kind
from ragastudio.wording import counted

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FURTHER_TIER = re.compile(r"(.*) #(\d+)", re.DOTALL)
_BLOCK_FRAMES, _MOST_NESTED = 20_000, 8
AS_SUNG, KINDS = "as sung", "kinds of tier"
# An overlap is slight if it is no longer than this, nor than this share of the shorter mark.
SLIGHT_S, SLIGHT_SHARE = 0.3, 0.2


@dataclass
class Export:
    """One file being written. `recording`, its `rate_hz` and its `duration_s` are given where they are known."""

    path: Path
    recording: Path | None = None
    rate_hz: int | None = None
    duration_s: float = 0.0
    losses: list[str] = field(default_factory=list)

    def lose(self, what: str) -> None:
        if what not in self.losses:
            self.losses.append(what)

    def leaves_out(self, marks: Sequence[Mark], *, keeps: Collection[str]) -> None:
        """Names what these marks have, beyond times and a label, that the format has no place for."""
        has = {
            "tiers": len({mark.tier for mark in marks}) > 1,
            KINDS: any(mark.kind is not usual_kind(mark.tier) for mark in marks),
            AS_SUNG: any(mark.text for mark in marks),
            "status (proposed, accepted or rejected)": any(mark.status != Status.MANUAL for mark in marks),
            "which edges were placed by hand": any(mark.start_exact or mark.end_exact for mark in marks),
            "confidence": any(mark.confidence is not None for mark in marks),
            "distance": any(mark.distance is not None for mark in marks),
        }
        extras = dict.fromkeys(key for mark in marks for key in mark.extra if key != AUTOMATIC_NAME)
        names = [name for name in [*filter(has.get, has), *extras] if name not in keeps]
        if names:
            names = ["text as sung" if name == AS_SUNG else name for name in names]
            listed = ", ".join(" ".join(printable(name, self).split()) for name in names[:12])
            self.lose(f"This format has no place for: {listed}. CSV keeps them.")


def write_text(path: Path, parts: Iterable[str]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(parts)


def printable(text: str, export: Export) -> str:
    text, count = _UNPRINTABLE.subn("\ufffd", text)
    if count:
        export.lose("Control characters in labels are replaced.")
    return text


def one_line(text: str, export: Export) -> str:
    text, count = re.subn(r"[\t\r\n]+", " ", printable(text, export))
    if count:
        export.lose("Tabs and line breaks in labels become spaces.")
    return text


def by_tier(marks: Iterable[Mark]) -> dict[str, list[Mark]]:
    """Each tier's marks in order of time, the longer first, so that a nested mark follows the one around it."""
    tiers: dict[str, list[Mark]] = {}
    for mark in marks:
        tiers.setdefault(mark.tier, []).append(mark)
    return {tier: sorted(members, key=lambda mark: (mark.start_s, -mark.end_s)) for tier, members in tiers.items()}


def by_authors(marks: Iterable[Mark]) -> list[list[Mark]]:
    authors: dict[str, list[Mark]] = {}
    for mark in marks:
        authors.setdefault(mark.author, []).append(mark)
    return list(authors.values())


def from_zero(marks: Sequence[Mark], export: Export) -> Sequence[Mark]:
    if all(mark.start_s >= 0 for mark in marks):
        return marks
    export.lose("Times before 0 are moved to 0.")
    return [replace(mark, start_s=max(mark.start_s, 0), end_s=max(mark.end_s, 0)) for mark in marks]


def without_slight_overlaps(marks: Iterable[Mark], export: Export) -> list[Mark]:
    """Neighbours that overlap slightly meet halfway, or at the edge of the two that a person had more hand in.

    Only a project's marks and the machine's are moved: converting another program's file changes none of its times.
    """
    parted, moves_s = [], []
    for given in by_tier(marks).values():
        members = list(given)
        # Those still sounding, so that a mark nested in a longer one finds its own neighbour.
        sounding: list[int] = []
        for place in range(len(members)):
            sounding = [each for each in sounding[-_MOST_NESTED:] if members[each].end_s > members[place].start_s]
            for earlier in sounding:
                first, second = members[earlier], members[place]
                overlap_s = round(first.end_s - second.start_s, 9)
                whole_s = round(given[earlier].end_s - given[place].start_s, 9)
                slight_s = min(SLIGHT_S, SLIGHT_SHARE * min(first.duration_s, second.duration_s))
                ours = any(mark.id is not None or mark.status is not Status.MANUAL for mark in (first, second))
                if ours and overlap_s > 0 and whole_s <= slight_s:
                    at_s = _meeting_s(first, second)
                    moves_s.append(max(given[earlier].end_s - at_s, at_s - given[place].start_s))
                    members[earlier], members[place] = replace(first, end_s=at_s), replace(second, start_s=at_s)
            sounding.append(place)
        parted += members
    if moves_s:
        export.lose(
            f"Neighbours that overlap slightly are made to meet, in {counted(len(moves_s), 'place')}. "
            f"No edge moves by more than {math.ceil(round(1000 * max(moves_s), 3))} ms."
        )
    return parted


def _meeting_s(first: Mark, second: Mark) -> float:
    end, start = (first.end_exact, first.status is Status.MANUAL), (second.start_exact, second.status is Status.MANUAL)
    if end == start:
        return round((first.end_s + second.start_s) / 2, 9)
    return first.end_s if end > start else second.start_s


def separate_tiers(marks: Iterable[Mark], export: Export, *, by_author: bool = False) -> dict[str, list[Mark]]:
    """Tiers of stretches that do not overlap, or of points at different times. The second is `name #2`."""
    tiers, separated = by_tier(marks), {}
    crowded: list[list[Mark]] = []
    for tier, members in tiers.items():
        lanes = []
        for own in by_authors(members) if by_author else [members]:
            more = _lanes([m for m in own if m.duration_s]) + _lanes([m for m in own if not m.duration_s])
            lanes += more
            crowded += more[1:]
        separated[tier], number = lanes[0], 1
        for lane in lanes[1:]:
            number += 1
            while f"{tier} #{number}" in tiers:
                number += 1
            separated[f"{tier} #{number}"] = lane
    if further := len(crowded):
        moved = counted(sum(map(len, crowded)), "mark")
        export.lose(
            f"Marks that nest or still overlap cannot share a tier, so {counted(further, 'further tier')}, "
            f"named with #, will hold {moved}."
        )
    return separated


def home_tier(name: str, earlier: Collection[str]) -> str:
    """Undoes `separate_tiers` on reading."""
    further = _FURTHER_TIER.fullmatch(name)
    return further[1] if further and further[1] in earlier else name


def _lanes(marks: list[Mark]) -> list[list[Mark]]:
    lanes: list[list[Mark]] = []
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    for mark in marks:
        while busy and (busy[0][0] < mark.start_s or busy[0][0] == mark.start_s < mark.end_s):
            heapq.heappush(free, heapq.heappop(busy)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lane = heapq.heappop(free)
        lanes[lane].append(mark)
        heapq.heappush(busy, (mark.end_s, lane))
    return lanes


def pitch_rows(contour: Contour, *, voiced_only: bool) -> Iterator[tuple[float, float]]:
    """Time and Hz for each frame, with 0 for unvoiced."""
    for start in range(0, len(contour.hz), _BLOCK_FRAMES):
        hz = np.nan_to_num(contour.hz[start : start + _BLOCK_FRAMES]).astype(float).round(3)
        frames = np.flatnonzero(hz) if voiced_only else np.arange(len(hz))
        yield from zip(((start + frames) * HOP_S).round(2).tolist(), hz[frames].tolist(), strict=True)
