"""Links the groups of different recordings, to tell who else sings a phrase, and in which ragas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import resampled
from ragastudio.contour.quick_warping import match_costs
from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.outline import Outline, outline_of
from ragastudio.discovery.settings import LINK_CENTS
from ragastudio.discovery.shapes import typical_member
from ragastudio.evaluation.chance import false_shares
from ragastudio.model import Melody, Span
from ragastudio.progress import Progress, in_turn, part, silent, tracked

VERSION = 2
_STRETCHES = (0.7, 1.0, 1.4)
_LEAST_STEPS = 40
_LEAST_LENGTH = 0.8
_SAME_PLACE = 0.5
# A plain shape is found everywhere, so a link must also be much closer than a flat line would be.
_SHARE_OF_SPREAD = 0.45


class FamilyMember(NamedTuple):
    """Where a recording has a phrase, how many cents away, and its group there. One sung only once has no group.

    `by_chance` is the part of the links as close as this that chance would give.
    """

    melody: Melody
    span: Span
    cents: float
    group: MotifGroup | None
    by_chance: float | None = None


class MotifIndex:
    """Recordings with their groups, ready to be searched. No two singers cut a phrase alike, so all is searched."""

    def __init__(self, groups: Mapping[Melody, Sequence[MotifGroup]], progress: Progress = silent) -> None:
        self._groups = groups
        self._outlines = {melody: outline_of(melody, step) for melody, step in in_turn(groups, progress)}

    def family_of(
        self, melody: Melody, group: MotifGroup, *, link_cents: float = LINK_CENTS, backwards: bool = False
    ) -> list[FamilyMember]:
        """The group's typical member, then its best match in each other recording that has one, closest first.

        Played `backwards`, it has the same svaras and speeds but is no phrase, so what it matches is chance.
        """
        typical, outline = typical_member(melody, group.members), self._outlines[melody]
        phrase = outline.cents[slice(*outline.steps_at(np.array(typical)))][:: -1 if backwards else 1]
        family = [FamilyMember(melody, typical, 0.0, group)]
        if len(phrase) < _LEAST_STEPS:
            return family
        limit = min(link_cents, _SHARE_OF_SPREAD * float(np.abs(phrase - np.median(phrase)).mean()))
        queries = [resampled(phrase, round(stretch * len(phrase))).astype(np.float32) for stretch in _STRETCHES]
        for other, theirs in self._outlines.items():
            if other is not melody and (match := _best_match(queries, theirs, limit)):
                family.append(FamilyMember(other, *match, self._group_at(other, match[0])))
        return sorted(family, key=lambda member: member.cents)

    def _group_at(self, melody: Melody, span: Span) -> MotifGroup | None:
        shared = [max(map(span.overlap, group.members)) for group in self._groups[melody]]
        return self._groups[melody][int(np.argmax(shared))] if max(shared, default=0) > _SAME_PLACE else None


def link_groups(
    groups: Mapping[Melody, Sequence[MotifGroup]], *, link_cents: float = LINK_CENTS, progress: Progress = silent
) -> list[list[FamilyMember]]:
    """Families that span two or more recordings, the most widely sung first.

    Every member is close to its family's first, so that no chain of small differences joins unlike phrases.
    """
    index = MotifIndex(groups, part(progress, 0, 0.2))
    every = [(melody, group) for melody, own in groups.items() for group in own]
    found, decoys = (
        [index.family_of(*pair, link_cents=link_cents, backwards=backwards) for pair in tracked(every, step)]
        for backwards, step in in_turn((False, True), part(progress, 0.2, 1))
    )
    candidates = with_chances(found, decoys)
    placed: dict[Melody, list[FamilyMember]] = {melody: [] for melody in groups}

    def is_placed(member: FamilyMember) -> bool:
        return any(
            (member.group and member.group is other.group) or member.span.overlap(other.span) > _SAME_PLACE
            for other in placed[member.melody]
        )

    families = []
    for candidate in sorted(candidates, key=_widest_first):
        family = [member for member in candidate if not is_placed(member)]
        if len(family) > 1 and family[0] is candidate[0]:
            families.append(family)
            for member in family:
                placed[member.melody].append(member)
    return sorted(families, key=_widest_first)


def with_chances(
    families: Sequence[Sequence[FamilyMember]], decoys: Sequence[Sequence[FamilyMember]]
) -> list[list[FamilyMember]]:
    """The families with each link's `by_chance`. `decoys` are those of the same motifs, played backwards."""
    cents, false = (np.array([link.cents for own in every for link in own[1:]]) for every in (families, decoys))
    shares = iter(false_shares(cents, false).tolist())
    return [[first, *(link._replace(by_chance=next(shares)) for link in links)] for first, *links in families]


def _best_match(queries: Sequence[np.ndarray], outline: Outline, limit_cents: float) -> tuple[Span, float] | None:
    query, costs = min(
        ((query, match_costs(query, outline.cents)) for query in queries), key=lambda pair: pair[1].min(initial=np.inf)
    )
    if costs.min(initial=np.inf) > limit_cents:
        return None
    stop = int(costs.argmin()) + 1
    backwards = outline.cents[max(0, stop - 2 * len(query)) : stop][::-1].copy()
    start = stop - 1 - int(match_costs(query[::-1].copy(), backwards).argmin())
    whole = stop - start >= _LEAST_LENGTH * len(query) and outline.is_melodic(start, stop)
    return (outline.span(start, stop), float(costs.min())) if whole else None


def _widest_first(family: list[FamilyMember]) -> tuple[int, float]:
    return -len(family), sum(member.cents for member in family)
