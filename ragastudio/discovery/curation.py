"""A person's changes to the groups of one recording. They are kept apart from the search, so none is ever lost."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import count
from typing import Any

import numpy as np

from ragastudio.discovery.groups import MotifGroup
from ragastudio.errors import RagaStudioError
from ragastudio.model import Span

# Nested phrases of one search overlap by no more than this, so editing one leaves the other in view.
_SAME_PHRASE = 0.8


@dataclass(frozen=True)
class Curation:
    """The groups that were edited, and the phrases that were removed. Each change returns a new value."""

    groups: tuple[MotifGroup, ...] = ()
    removed: tuple[Span, ...] = ()

    def over(self, proposed: Sequence[MotifGroup]) -> list[MotifGroup]:
        """The edited groups, then the proposed ones without any phrase that a person has already dealt with."""
        starts_s, ends_s = np.reshape([*self.removed, *_members(self.groups)], (-1, 2)).T

        def is_new(span: Span) -> bool:
            shared_s = np.minimum(ends_s, span.end_s) - np.maximum(starts_s, span.start_s)
            return not (shared_s > _SAME_PHRASE * np.maximum(ends_s - starts_s, span.duration_s)).any()

        shown, taken = list(self.groups), {group.name for group in self.groups}
        spare_names = _free_names("Motif", taken | {group.name for group in proposed})
        for group in proposed:
            members = tuple(filter(is_new, group.members)) if len(starts_s) else group.members
            if len(members) > 1:
                name = next(spare_names) if group.name in taken else group.name
                shown.append(replace(group, name=name, members=members))
        return shown

    def renamed(self, group: MotifGroup, name: str) -> "Curation":
        if name != group.name and any(other.name == name for other in self.groups):
            raise RagaStudioError(f"There is already a motif called “{name}”. Merge the two, or choose another name.")
        return self._replacing([group], [replace(group, name=name)])

    def merged(self, groups: Sequence[MotifGroup]) -> "Curation":
        """Under the name of the first that was edited, or else of the first."""
        named = next((group for group in groups if group.edited), groups[0])
        return self._replacing(groups, [replace(named, members=tuple(sorted(set(_members(groups)))))])

    def split(self, group: MotifGroup, leaving: Collection[Span]) -> "Curation":
        """Some of a group's members become a group of their own."""
        staying = tuple(member for member in group.members if member not in leaving)
        if not staying or len(staying) == len(group.members):
            raise RagaStudioError("To split a motif, choose some of its occurrences, but not all.")
        name = next(_free_names(f"{group.name} ·", {other.name for other in self.groups}, first=2))
        parts = [replace(group, members=staying), replace(group, name=name, members=tuple(sorted(leaving)))]
        return self._replacing([group], parts)

    def without(self, group: MotifGroup, members: Collection[Span]) -> "Curation":
        """Removing every member removes the group."""
        staying = tuple(member for member in group.members if member not in members)
        changed = self._replacing([group], [replace(group, members=staying)] if staying else [])
        return replace(changed, removed=(*self.removed, *members))

    def to_json(self) -> dict[str, Any]:
        stored = [field.name for field in fields(MotifGroup) if field.name != "melody"]
        groups = [{name: getattr(group, name) for name in stored} for group in self.groups]
        return {"groups": groups, "removed": self.removed}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Curation":
        groups = (MotifGroup(**group | {"members": _spans(group["members"])}) for group in stored["groups"])
        return cls(tuple(groups), _spans(stored["removed"]))

    def _replacing(self, old: Sequence[MotifGroup], new: Sequence[MotifGroup]) -> "Curation":
        kept = (group for group in self.groups if group not in old)
        return replace(self, groups=(*kept, *(replace(group, edited=True) for group in new)))


def _members(groups: Iterable[MotifGroup]) -> list[Span]:
    return [member for group in groups for member in group.members]


def _spans(pairs: Iterable[Sequence[float]]) -> tuple[Span, ...]:
    return tuple(Span(*pair) for pair in pairs)


def _free_names(stem: str, taken: Collection[str], first: int = 1) -> Iterator[str]:
    return (name for number in count(first) if (name := f"{stem} {number}") not in taken)
