"""Links the groups of different recordings, to tell who else sings a phrase, and in which ragas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import resampled
from ragastudio.contour.quick_warping import best_matches, match_costs
from ragastudio.discovery.cutting import overlaps
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.neighbours import StretchTrees
from ragastudio.discovery.outline import outline_of
from ragastudio.discovery.settings import FULL_SCAN_HOURS, LINK_CENTS
from ragastudio.discovery.shapes import typical_member
from ragastudio.evaluation.chance import false_shares
from ragastudio.model import Melody, Span
from ragastudio.progress import Progress, in_turn, on_every_core, part, silent, tracked

VERSION = 2
_STRETCHES = (0.7, 1.0, 1.4)
_LEAST_STEPS = 40
_LEAST_LENGTH = 0.8
_SAME_PLACE = 0.5
# A plain shape is found everywhere, so a link must also be much closer than a flat line would be.
_SHARE_OF_SPREAD = 0.45
# Aligning grows with the square of a motif's length, so a long one gets fewer places. It has fewer rivals too.
_ALIGNED_CELLS, _LEAST_PLACES = 800_000, 40


class FamilyMember(NamedTuple):
    """Where a recording has a phrase, how many cents away, and its group there. One sung only once has no group.

    `by_chance` is the part of the links as close as this that chance would give.
    """

    melody: Melody
    span: Span
    cents: float
    group: MotifGroup | None
    by_chance: float | None = None


class Sought(NamedTuple):
    """A motif's family, and the cents of the matches that it has when played backwards.

    Backwards it has the same svaras and speeds but is no phrase, so what it matches is chance.
    """

    family: list[FamilyMember]
    false_cents: np.ndarray


class MotifIndex:
    """Recordings with their groups, ready to be searched. No two singers cut a phrase alike, so all is searched.

    Without a `full_scan`, a motif is aligned only with its nearest neighbours.
    """

    def __init__(
        self, groups: Mapping[Melody, Sequence[MotifGroup]], progress: Progress = silent, *, full_scan: bool = True
    ) -> None:
        self._melodies = list(groups)
        self._numbers = {melody: number for number, melody in enumerate(groups)}
        self._outlines = [outline_of(melody, step) for melody, step in in_turn(groups, progress)]
        self._edges = np.cumsum([0, *map(len, self._outlines)])
        self._cents = np.concatenate([np.empty(0, np.float32), *(outline.cents for outline in self._outlines)])
        self._neighbours = None if full_scan else StretchTrees(self._cents)
        self._owners = [[group for group in own for _ in group.members] for own in groups.values()]
        self._members = [_rows([span for group in own for span in group.members]) for own in groups.values()]

    def seek(self, melody: Melody, group: MotifGroup, link_cents: float = LINK_CENTS) -> Sought:
        """The family is the group's typical member, then its best match in each other recording, closest first."""
        typical, own = typical_member(melody, group.members), self._numbers[melody]
        phrase = self._outlines[own].cents[slice(*self._outlines[own].steps_at(np.array(typical)))]
        family = [FamilyMember(melody, typical, 0.0, group)]
        if len(phrase) < _LEAST_STEPS:
            return Sought(family, np.empty(0))
        limit = min(link_cents, _SHARE_OF_SPREAD * float(np.abs(phrase - np.median(phrase)).mean()))
        queries = [resampled(phrase, round(stretch * len(phrase))).astype(np.float32) for stretch in _STRETCHES]
        for number, start, stop, cents in self._matches(queries, own, limit):
            span = self._outlines[number].span(start, stop)
            family.append(FamilyMember(self._melodies[number], span, cents, self._group_at(number, span)))
        backwards = [query[::-1].copy() for query in queries]
        false_cents = np.array([cents for *_, cents in self._matches(backwards, own, limit)])
        return Sought(sorted(family, key=lambda member: member.cents), false_cents)

    def _matches(self, queries: list[np.ndarray], own: int, limit: float) -> Iterator[tuple[int, int, int, float]]:
        """The recording, first step, stop and cents of each other recording's best match, if within `limit` cents."""
        close: list[tuple[float, int, int, np.ndarray]] = []
        for query in queries:
            numbers, stretches = self._places_for(query, own)
            costs, stops = best_matches(query, self._cents, stretches)
            if len(near := (costs <= limit).nonzero()[0]):
                found = (each[near].tolist() for each in (costs, numbers, stops - self._edges[numbers]))
                close += [(cents, number, stop, query) for cents, number, stop in zip(*found, strict=True)]
        best = {match[1]: match for match in sorted(close, key=lambda match: -match[0])}
        for cents, number, stop, query in map(best.__getitem__, sorted(best)):
            outline = self._outlines[number]
            backwards = outline.cents[max(0, stop - 2 * len(query)) : stop][::-1].copy()
            start = stop - 1 - int(match_costs(query[::-1].copy(), backwards).argmin())
            if stop - start >= _LEAST_LENGTH * len(query) and outline.is_melodic(start, stop):
                yield number, start, stop, cents

    def _places_for(self, query: np.ndarray, own: int) -> tuple[np.ndarray, np.ndarray]:
        """Other recordings than `own`, and a stretch of each as a row of first step and stop in the joined outlines."""
        if self._neighbours is None:
            numbers = np.delete(np.arange(len(self._outlines)), own)
            return numbers, self._edges[numbers[:, None] + (0, 1)]
        stretches = self._neighbours.stretches_like(query)
        numbers = self._edges[1:-1].searchsorted((stretches[:, 0] + stretches[:, 1]) // 2, "right")
        kept = (numbers != own).nonzero()[0][: max(_LEAST_PLACES, _ALIGNED_CELLS // len(query) ** 2)]
        numbers = numbers[kept, None]
        return numbers[:, 0], stretches[kept].clip(self._edges[numbers], self._edges[numbers + 1])

    def _group_at(self, number: int, span: Span) -> MotifGroup | None:
        shared = overlaps(self._members[number], *span)[0]
        return self._owners[number][shared.argmax()] if shared.max(initial=0) > _SAME_PLACE else None


def link_groups(
    groups: Mapping[Melody, Sequence[MotifGroup]],
    *,
    link_cents: float = LINK_CENTS,
    full_scan: bool | None = None,
    progress: Progress = silent,
) -> list[list[FamilyMember]]:
    """Families that span two or more recordings, the most widely sung first.

    Every member is close to its family's first, so that no chain of small differences joins unlike phrases.
    A `full_scan` misses no link, but its time grows with the square of the collection, so it is the default only
    for a small one.
    """
    full_scan = is_small(groups) if full_scan is None else full_scan
    index = MotifIndex(groups, part(progress, 0, 0.15), full_scan=full_scan)
    every = [(melody, group) for melody, own in groups.items() for group in own]
    sought = on_every_core(lambda pair: index.seek(*pair, link_cents), every, part(progress, 0.15, 0.95))
    taken = {melody: _Taken() for melody in groups}
    families = []
    for candidate in tracked(sorted(with_chances(sought), key=_widest_first), part(progress, 0.95, 1)):
        if not taken[candidate[0].melody].has(candidate[0]):
            family = [member for member in candidate if not taken[member.melody].has(member)]
            if len(family) > 1:
                families.append(family)
                for member in family:
                    taken[member.melody].add(member)
    return sorted(families, key=_widest_first)


def is_small(melodies: Iterable[Melody]) -> bool:
    return sum(melody.duration_s for melody in melodies) <= 3600 * FULL_SCAN_HOURS


def with_chances(sought: Sequence[Sought]) -> list[list[FamilyMember]]:
    """The families, with each link's `by_chance`."""
    cents = np.array([link.cents for family, _ in sought for link in family[1:]])
    shares = iter(false_shares(cents, np.concatenate([[], *(false for _, false in sought)])).tolist())
    return [[first, *(link._replace(by_chance=next(shares)) for link in links)] for (first, *links), _ in sought]


class _Taken:
    """The places and groups of one recording that are in a family already."""

    def __init__(self) -> None:
        self._spans, self._group_ids = _rows([]), set[int]()

    def add(self, member: FamilyMember) -> None:
        self._spans = np.vstack([self._spans, member.span])
        if member.group:
            self._group_ids.add(id(member.group))

    def has(self, member: FamilyMember) -> bool:
        return id(member.group) in self._group_ids or bool((overlaps(self._spans, *member.span) > _SAME_PLACE).any())


def _rows(spans: Sequence[Span]) -> np.ndarray:
    return np.array(spans, float).reshape(-1, 2)


def _widest_first(family: list[FamilyMember]) -> tuple[int, float]:
    return -len(family), sum(member.cents for member in family)
