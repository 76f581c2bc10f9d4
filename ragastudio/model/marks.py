"""Marks: stretches or points of a recording. They may overlap and nest."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError

PHRASE_TIER, SVARA_TIER, SAMA_TIER, SECTION_TIER = "phrases", "svaras", "sama", "sections"
# Marks on any other tier are phrases. The further spellings are those of imported files.
NOT_PHRASE_TIERS = (SVARA_TIER, SAMA_TIER, SECTION_TIER, "svara", "swara", "swaras", "section")


class Span(NamedTuple):
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def overlap(self, other: "Span") -> float:
        """The time that the two share, as a part of the longer one."""
        shared_s = min(self.end_s, other.end_s) - max(self.start_s, other.start_s)
        return shared_s / max(self.duration_s, other.duration_s) if shared_s > 0 else 0.0


class Status(StrEnum):
    """Whose mark it is. The machine only ever makes or replaces PROPOSED ones."""

    MANUAL = "manual"
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Mark:
    """`label` is the phrase that this is an instance of, and `text` what was sung. A point has no duration.

    An exact edge was placed by a person and is never refined. `extra` holds further named values, such as a svara's
    ornament or an imported file's other columns. `id` is set on the marks of a project.
    """

    start_s: float
    end_s: float
    label: str = ""
    _: KW_ONLY
    tier: str = PHRASE_TIER
    text: str = ""
    status: Status = Status.MANUAL
    start_exact: bool = False
    end_exact: bool = False
    confidence: float | None = None
    distance: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    id: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_choices(self, status=Status)
        if not (math.isfinite(self.start_s) and math.isfinite(self.end_s) and self.start_s <= self.end_s):
            raise RagaStudioError(f"A mark cannot start at {self.start_s:g} s and end at {self.end_s:g} s.")

    @property
    def span(self) -> Span:
        return Span(self.start_s, self.end_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def confirmed(self) -> bool:
        """True if a person made or accepted it."""
        return self.status in (Status.MANUAL, Status.ACCEPTED)


def phrase_marks(marks: Sequence[Mark], tier: str | None = None) -> list[Mark]:
    """The marks of one tier; with none named, every stretch that is not a svara or a section."""
    if tier is None:
        return [mark for mark in marks if mark.tier not in NOT_PHRASE_TIERS and mark.duration_s]
    if tier not in (tiers := dict.fromkeys(mark.tier for mark in marks)):
        raise RagaStudioError(f"There is no tier called “{tier}”. The tiers are: {', '.join(tiers) or 'none'}.")
    return [mark for mark in marks if mark.tier == tier]


def named_phrases(marks: Iterable[Mark]) -> list[Mark]:
    """The named phrases that a person made or accepted."""
    return [mark for mark in phrase_marks(list(marks)) if mark.label and mark.confirmed]
