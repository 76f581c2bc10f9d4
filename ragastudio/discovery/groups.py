"""What a search for repeats leaves behind, and the groups that are read from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Span, Status
from ragastudio.shown import Shown

MOTIF_TIER = "motifs"
USUAL_LOOSENESS = 1.0
LOOSENESS_RANGE = (0.5, 1.3)
SAME_PLACE = 2 / 3


class Link(NamedTuple):
    """Two phrases, by their places in a list, that are alike. A distance of 1 is the most that usually counts."""

    first: int
    second: int
    distance: float


@dataclass(frozen=True)
class MotifGroup(Shown):
    """The occurrences of one phrase, in time order. A group that a person `edited` outlasts every new search."""

    name: str
    members: tuple[Span, ...]
    edited: bool = False
    made_by: Mapping[str, Any] = field(default_factory=dict, hash=False)
    melody: Melody | None = field(default=None, compare=False, repr=False, kw_only=True)

    @property
    def length_s(self) -> float:
        return sum(member.duration_s for member in self.members) / len(self.members)

    def marks(self) -> list[Mark]:
        return [Mark(*member, self.name, tier=MOTIF_TIER, status=Status.PROPOSED) for member in self.members]


@dataclass(frozen=True)
class Discovery(Shown):
    """Phrases and the links between them. `made_by` holds the method, its version and its settings.

    `lucky` has the places of the phrases whose repeats chance would explain. `melody` is only for a notebook to draw,
    and is not stored.
    """

    phrases: tuple[Span, ...] = ()
    links: tuple[Link, ...] = ()
    made_by: Mapping[str, Any] = field(default_factory=dict, hash=False)
    lucky: frozenset[int] = frozenset()
    melody: Melody | None = field(default=None, compare=False, repr=False, kw_only=True)

    def groups(self, looseness: float = USUAL_LOOSENESS) -> list[MotifGroup]:
        """The phrases that links of at most `looseness` join, the most sung first. Nothing is aligned again.

        The groups that chance would give are listed only at the greatest looseness, and last.
        """
        proven, lucky = self._joined(looseness)
        members = proven + lucky if looseness == LOOSENESS_RANGE[1] else proven
        made_by = {**self.made_by, "looseness": looseness}
        return [
            MotifGroup(f"Motif {number}", group, made_by=made_by, melody=self.melody)
            for number, group in enumerate(members, 1)
        ]

    def left_out(self, looseness: float = USUAL_LOOSENESS) -> int:
        """How many groups are not listed because chance would give them."""
        return 0 if looseness == LOOSENESS_RANGE[1] else len(self._joined(looseness)[1])

    def _joined(self, looseness: float) -> tuple[list[tuple[Span, ...]], list[tuple[Span, ...]]]:
        check_looseness(looseness)
        proven: list[tuple[Span, ...]] = []
        lucky: list[tuple[Span, ...]] = []
        for group in connected(self.phrases, (link for link in self.links if link.distance <= looseness)):
            (lucky if self.lucky.issuperset(group) else proven).append(tuple(sorted(self.phrases[i] for i in group)))
        return sorted(proven, key=_most_sung_first), sorted(lucky, key=_most_sung_first)

    def marks(self, looseness: float = USUAL_LOOSENESS) -> list[Mark]:
        """A mark for each occurrence, labelled with its group's name."""
        return [mark for group in self.groups(looseness) for mark in group.marks()]

    def within(self, span: Span) -> "Discovery":
        """The phrases whose middles lie in one stretch, with the links among them."""
        kept = [index for index, phrase in enumerate(self.phrases) if span.start_s <= sum(phrase) / 2 < span.end_s]
        place = {index: new for new, index in enumerate(kept)}
        links = (Link(place[one], place[other], far) for one, other, far in self.links if {one, other} <= place.keys())
        lucky = frozenset(place[index] for index in self.lucky & place.keys())
        return Discovery(tuple(self.phrases[index] for index in kept), tuple(links), self.made_by, lucky)

    def followed_by(self, other: "Discovery", shift_s: float = 0.0) -> "Discovery":
        """With the repeats of another stretch, whose times count from `shift_s`."""
        phrases = (Span(round(start_s + shift_s, 6), round(end_s + shift_s, 6)) for start_s, end_s in other.phrases)
        count = len(self.phrases)
        links = (Link(first + count, second + count, distance) for first, second, distance in other.links)
        lucky = self.lucky | {index + count for index in other.lucky}
        return Discovery((*self.phrases, *phrases), (*self.links, *links), self.made_by, lucky)

    def to_json(self) -> dict[str, Any]:
        return {
            "phrases": self.phrases,
            "links": self.links,
            "made_by": dict(self.made_by),
            "lucky": sorted(self.lucky),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Discovery":
        phrases = tuple(Span(*phrase) for phrase in stored["phrases"])
        links = tuple(Link(*link) for link in stored["links"])
        return cls(phrases, links, stored["made_by"], frozenset(stored.get("lucky", ())))


def check_looseness(looseness: float) -> None:
    closest, loosest = LOOSENESS_RANGE
    if not closest <= looseness <= loosest:
        raise RagaStudioError(f"The looseness cannot be {looseness:g}: choose from {closest:g} to {loosest:g}.")


def connected(items: Sequence[object], links: Iterable[Link]) -> list[list[int]]:
    """The sets of two or more items that the links join, directly or through others."""
    group_of = [[index] for index in range(len(items))]
    for first, second, _ in links:
        larger, smaller = sorted((group_of[first], group_of[second]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            for index in smaller:
                group_of[index] = larger
    return [group for index, group in enumerate(group_of) if len(group) > 1 and group[0] == index]


def _most_sung_first(members: tuple[Span, ...]) -> tuple[int, Span]:
    return -len(members), members[0]
