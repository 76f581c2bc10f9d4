"""The tiers of a table that names none."""

import re
from dataclasses import replace

import numpy as np

from ragastudio.formats.headers import has_role
from ragastudio.formats.reading import Intake
from ragastudio.model import PHRASE_TIER, SAMA_TIER, SECTION_TIER, Mark, TierKind
from ragastudio.theory.beats import first_beats

POINT_TIER, BEAT_TIER = "points", "beats"
_SEGMENT_KINDS = {"nyas": TierKind.NOTES, "tani": TierKind.SECTIONS}
_SEGMENT_NAME = re.compile(r"(?:flatseg|(?<![a-z]))(nyas|tani)(?:a|s|segknn)?(?![a-z])")
_SHORTEST_SECTION_S = 20
_ROUNDING_S = 0.0025


def choose_tiers(intake: Intake, *, has_header: bool) -> None:
    marks, name = intake.marks, intake.path.name.casefold()
    if intake.reading.tier or not marks:
        return
    if not any(mark.duration_s for mark in marks):
        intake.marks = _points(marks, name, intake)
    elif (segments := _SEGMENT_NAME.findall(name)) and all(mark.label in ("", segments[-1]) for mark in marks):
        tier = segments[-1]
        intake.marks = [replace(mark, label=tier, tier=tier, tier_kind=_SEGMENT_KINDS[tier]) for mark in marks]
    elif not has_header and ("section" in name or (_are_long_and_abut(marks) and "phrase" not in name)):
        intake.marks = _on(SECTION_TIER, marks)


def _on(tier: str, marks: list[Mark]) -> list[Mark]:
    return [replace(mark, tier=tier) if mark.tier == PHRASE_TIER else mark for mark in marks]


def _points(marks: list[Mark], name: str, intake: Intake) -> list[Mark]:
    columns = [key for key in marks[0].extra if not has_role(key, ("cycle", "counter", "pitch"))]
    for numbers in ([mark.label for mark in marks], *([mark.extra.get(key, "") for mark in marks] for key in columns)):
        if firsts := first_beats(numbers):
            intake.note(f"Its numbers count beats: each cycle's first went to {SAMA_TIER}, the others to {BEAT_TIER}.")
            return [
                replace(mark, label=mark.label or number, tier=SAMA_TIER if first else BEAT_TIER)
                for mark, number, first in zip(marks, numbers, firsts, strict=True)
            ]
    if re.search(r"(?<![a-z])sama?(?![a-z])", name):
        return _on(SAMA_TIER, marks)
    for key in (key for key in marks[0].extra if has_role(key, ("cycle",))):
        if len({mark.extra.get(key) for mark in marks}) == len(marks):
            intake.note(f"It has one time for each cycle, so they went to {SAMA_TIER}.")
            return _on(SAMA_TIER, marks)
    return _on(POINT_TIER, marks)


def _are_long_and_abut(marks: list[Mark]) -> bool:
    starts_s, ends_s = np.array([mark.span for mark in marks]).T
    abut = len(marks) > 1 and (abs(ends_s[:-1] - starts_s[1:]) < _ROUNDING_S).all()
    return bool(abut and np.median(ends_s - starts_s) > _SHORTEST_SECTION_S)
