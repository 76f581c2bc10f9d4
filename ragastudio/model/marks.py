"""Marks: stretches or points of a recording. They may overlap and nest."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError
from ragastudio.model.tiers import PHRASE_TIER, TierKind, usual_kind
from ragastudio.shown import Shown

COMMENT, AUTHOR, ORNAMENT = "comment", "author", "ornament"
AUTOMATIC_NAME = "automatic name"  # The sargam that a new mark was labelled with, for want of a name.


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
class Mark(Shown):
    """`label` is the phrase that this is an instance of, and `text` what was sung. A point has no duration.

    An exact edge was placed by a person and is never refined. `extra` holds further named values, such as a svara's
    ornament, a comment, its author or an imported file's other columns. `id` is set on the marks of a project, and
    `tier_kind` where the tier is not of the kind that its name suggests.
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
    tier_kind: TierKind | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_choices(self, status=Status)
        if self.tier_kind is not None:
            check_choices(self, tier_kind=TierKind)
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

    @property
    def kind(self) -> TierKind:
        return self.tier_kind or usual_kind(self.tier)

    @property
    def comment(self) -> str:
        return self.extra.get(COMMENT, "")

    @property
    def author(self) -> str:
        return self.extra.get(AUTHOR, "")

    @property
    def named(self) -> bool:
        """False while its label is blank, or only the sargam that the machine wrote."""
        return self.label not in ("", self.extra.get(AUTOMATIC_NAME))

    def with_extra(self, name: str, value: str) -> "Mark":
        """A blank value takes that name out."""
        others = {key: text for key, text in self.extra.items() if key != name}
        return replace(self, extra={**self.extra, name: value} if value else others)


def phrase_marks(marks: Sequence[Mark], tier: str | None = None) -> list[Mark]:
    """The marks of one tier; with none named, every stretch on a tier of phrases."""
    if tier is None:
        return [mark for mark in marks if mark.kind is TierKind.PHRASES and mark.duration_s]
    if tier not in (tiers := dict.fromkeys(mark.tier for mark in marks)):
        raise RagaStudioError(f"There is no tier called “{tier}”. The tiers are: {', '.join(tiers) or 'none'}.")
    return [mark for mark in marks if mark.tier == tier]


def named_phrases(marks: Iterable[Mark]) -> list[Mark]:
    """The marks that a person made or accepted, of the phrases that a person named."""
    confirmed = [mark for mark in phrase_marks(list(marks)) if mark.confirmed]
    names = {mark.label for mark in confirmed if mark.named}
    return [mark for mark in confirmed if mark.label in names]
