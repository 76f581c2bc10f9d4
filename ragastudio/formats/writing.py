"""What the writers share: the list of what a format could not carry, and tiers in which nothing overlaps."""

import heapq
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ragastudio.files import replacing
from ragastudio.model import HOP_S, Contour, Mark, Status
from ragastudio.model.marks import AUTOMATIC_NAME

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FURTHER_TIER = re.compile(r"(.*) #(\d+)", re.DOTALL)
_BLOCK_FRAMES = 20_000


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
            "text as sung": any(mark.text for mark in marks),
            "status (proposed, accepted or rejected)": any(mark.status != Status.MANUAL for mark in marks),
            "exact edges": any(mark.start_exact or mark.end_exact for mark in marks),
            "confidence": any(mark.confidence is not None for mark in marks),
            "distance": any(mark.distance is not None for mark in marks),
        }
        extras = dict.fromkeys(key for mark in marks for key in mark.extra if key != AUTOMATIC_NAME)
        names = [name for name in [*filter(has.get, has), *extras] if name not in keeps]
        if names:
            listed = ", ".join(" ".join(printable(name, self).split()) for name in names[:12])
            self.lose(f"This format has no place for: {listed}. CSV keeps them.")


def write_text(path: Path, parts: Iterable[str]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(parts)


def printable(text: str, export: Export) -> str:
    text, count = _UNPRINTABLE.subn("\ufffd", text)
    if count:
        export.lose("Control characters in labels were replaced.")
    return text


def one_line(text: str, export: Export) -> str:
    text, count = re.subn(r"[\t\r\n]+", " ", printable(text, export))
    if count:
        export.lose("Tabs and line breaks in labels became spaces.")
    return text


def by_tier(marks: Iterable[Mark]) -> dict[str, list[Mark]]:
    """Each tier's marks in order of time, the longer first, so that a nested mark follows the one around it."""
    tiers: dict[str, list[Mark]] = {}
    for mark in marks:
        tiers.setdefault(mark.tier, []).append(mark)
    return {tier: sorted(members, key=lambda mark: (mark.start_s, -mark.end_s)) for tier, members in tiers.items()}


def from_zero(marks: Sequence[Mark], export: Export) -> Sequence[Mark]:
    if all(mark.start_s >= 0 for mark in marks):
        return marks
    export.lose("Times before 0 were moved to 0.")
    return [replace(mark, start_s=max(mark.start_s, 0), end_s=max(mark.end_s, 0)) for mark in marks]


def separate_tiers(marks: Iterable[Mark], export: Export) -> dict[str, list[Mark]]:
    """Tiers of stretches that do not overlap, or of points at different times. The second is `name #2`."""
    tiers, separated = by_tier(marks), {}
    for tier, members in tiers.items():
        lanes = _lanes([m for m in members if m.duration_s]) + _lanes([m for m in members if not m.duration_s])
        separated[tier], number = lanes[0], 1
        for lane in lanes[1:]:
            number += 1
            while f"{tier} #{number}" in tiers:
                number += 1
            separated[f"{tier} #{number}"] = lane
    if further := len(separated) - len(tiers):
        export.lose(
            f"Marks that cannot share a tier went to {further} further tier{'s' * (further > 1)}, named with #."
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
