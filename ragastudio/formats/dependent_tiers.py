"""What goes with a mark's label, as tiers that depend on its own; and the names that say so in a TextGrid."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ragastudio.formats.writing import AS_SUNG, KINDS, home_tier
from ragastudio.model import Mark, TierKind
from ragastudio.model.marks import COMMENT, ORNAMENT
from ragastudio.model.tiers import usual_kind

_SYLLABLE = "syllable"
ROLES = (AS_SUNG, _SYLLABLE, ORNAMENT, COMMENT)
CARRIED = {"tiers", KINDS, AS_SUNG, ORNAMENT, COMMENT}
_DEPENDENT = re.compile(rf"(.*): ({'|'.join(ROLES)})", re.DOTALL)
_WITH_KIND = re.compile(rf"(.+) \[({'|'.join(TierKind)})\]", re.DOTALL)
_SAME_MARK = 0.5


def details_of(mark: Mark) -> dict[str, str]:
    """By role. A svara's text is its syllable."""
    text_role = _SYLLABLE if mark.kind is TierKind.SVARAS else AS_SUNG
    details = {text_role: mark.text, ORNAMENT: mark.extra.get(ORNAMENT, ""), COMMENT: mark.comment}
    return {role: value for role, value in details.items() if value.strip()}


def dependents_of(marks: Iterable[Mark]) -> dict[str, list[tuple[int, str]]]:
    """For each role that is used, its values, each after the place of its mark."""
    found = defaultdict(list)
    for place, mark in enumerate(marks):
        for role, value in details_of(mark).items():
            found[role].append((place, value))
    return {role: found[role] for role in ROLES if role in found}


def with_detail(mark: Mark, role: str, value: str) -> Mark:
    return replace(mark, text=value) if role in (AS_SUNG, _SYLLABLE) else mark.with_extra(role, value)


def dependent_name(tier: str, role: str) -> str:
    return f"{tier}: {role}"


def name_with_kind(mark: Mark) -> str:
    """Its tier's name, with the kind added only if the name alone would be misread."""
    misread = mark.kind is not usual_kind(mark.tier) or _DEPENDENT.fullmatch(mark.tier)
    return f"{mark.tier} [{mark.kind}]" if misread or _WITH_KIND.fullmatch(mark.tier) else mark.tier


def joined_by_name(marks: Sequence[Mark], tiers: Iterable[str]) -> tuple[list[Mark], int]:
    """Undoes these names, and further tiers. Also counts the details that lie on no mark, and so stay marks."""
    joined, names, strays, taken = list(marks), set(tiers), 0, set()
    places = defaultdict(list)
    for place in sorted(range(len(marks)), key=lambda place: marks[place].span):
        places[marks[place].tier].append(place)
    for tier, own in places.items():
        dependent = _DEPENDENT.fullmatch(tier)
        if not dependent or dependent[1] not in places or _DEPENDENT.fullmatch(dependent[1]):
            continue
        parents, filled = places[dependent[1]], set()
        starts_s = [marks[parent].start_s for parent in parents]
        for place in own:
            # By overlap, since an edge may have been moved on one of the two tiers alone.
            span = marks[place].span
            parent = parents[max(0, bisect_right(starts_s, sum(span) / 2) - 1)]
            if parent not in filled and (marks[parent].span == span or marks[parent].span.overlap(span) > _SAME_MARK):
                joined[parent] = with_detail(joined[parent], dependent[2], marks[place].label)
                filled.add(parent)
                taken.add(place)
            else:
                strays += 1
    homes = {tier: _home(tier, names) for tier in places}
    return [_moved(mark, *homes[mark.tier]) for place, mark in enumerate(joined) if place not in taken], strays


def _home(tier: str, names: set[str]) -> tuple[str, TierKind | None]:
    home = home_tier(tier, names)
    if stated := _WITH_KIND.fullmatch(home):
        return stated[1], TierKind(stated[2])
    return home, TierKind.NOTES if (dependent := _DEPENDENT.fullmatch(home)) and dependent[1] in names else None


def _moved(mark: Mark, tier: str, kind: TierKind | None) -> Mark:
    return mark if tier == mark.tier and kind is None else replace(mark, tier=tier, tier_kind=kind)
