"""What the catalogue says of a raga, as arrays: the part that each svara plays, and the steps and turns allowed."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise

import numpy as np

from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam, scale_semitones

SKIP_WEIGHT = 0.3
ROLES = 14 + 12  # those of `_roles`, and one for each position
_UNSHAKEN = (0, 7)


@dataclass(frozen=True, eq=False)
class Grammar:
    """`roles` has a row for each semitone. `steps` (rising, from, to) and `triples` of svaras are unit vectors."""

    roles: np.ndarray
    steps: np.ndarray
    triples: np.ndarray


@lru_cache(maxsize=1024)
def grammar_of(raga: Raga) -> Grammar:
    ascent, descent = scale_lines(raga)
    phrases = [[svara.semitone for svara in parse_sargam(phrase, raga)] for phrase in raga.phrases]
    lines = [[semitone for semitone, _ in groupby(line)] for line in (ascent, descent, *phrases)]
    steps, triples = np.zeros((2, 12, 12)), np.zeros((12, 12, 12))
    for line in lines[:2]:
        for start, end in zip(line, line[2:], strict=False):
            steps[int(end > start), start % 12, end % 12] = SKIP_WEIGHT * (start != end)
    for line in lines[:2]:
        for start, end in pairwise(line):
            steps[int(end > start), start % 12, end % 12] = 1
    for line in lines:
        for first, second, third in zip(line, line[1:], line[2:], strict=False):
            triples[first % 12, second % 12, third % 12] = 1
    steps, triples = (table.ravel() / max(float(np.linalg.norm(table)), 1.0) for table in (steps, triples))
    return Grammar(_roles(raga, ascent, descent, phrases), steps, triples)


def scale_lines(raga: Raga) -> tuple[list[int], list[int]]:
    """Its ascent and descent in semitones; or its svaras in order, where those are not known."""
    ascent, descent = (scale_semitones(line, raga.tradition) for line in (raga.ascent, raga.descent))
    return (ascent, descent) if ascent and descent else ([*raga.semitones, 12], [12, *reversed(raga.semitones)])


def _roles(raga: Raga, ascent: list[int], descent: list[int], phrases: list[list[int]]) -> np.ndarray:
    """How a svara is sung depends on its neighbours more than on its name, so most roles hold at any position."""
    rising, falling = ({semitone % 12 for semitone in line} for line in (ascent, descent))
    scale = rising | falling | {0}
    uses = np.bincount([at % 12 for line in (*phrases, ascent[:-1], descent[:-1], [0]) for at in line], minlength=12)
    endings = np.bincount([phrase[-1] % 12 for phrase in phrases], minlength=12) / max(len(phrases), 1)
    roles = np.zeros((12, ROLES))
    for at, name in zip(raga.semitones, raga.svaras, strict=True):
        if at not in scale:
            roles[at, 0] = 1
            continue
        below, above = (next(gap for gap in range(1, 13) if (at + way * gap) % 12 in scale) for way in (-1, 1))
        free = at not in _UNSHAKEN
        roles[at, 1:14] = [
            1,
            at not in rising,
            at not in falling,
            below == 1,
            below >= 3,
            above == 1,
            above >= 3,
            free and (at - below) % 12 in _UNSHAKEN,
            free and (at + above) % 12 in _UNSHAKEN,
            free * (uses[at] / uses.sum() * len(scale) - 1),
            free * endings[at],
            (len(scale) - 7) / 2,
            (name == raga.vadi) + (name == raga.samvadi) / 2,
        ]
        roles[at, 14 + at] = 1
    return roles
