"""Links the groups of different recordings, to tell who else sings a phrase, and in which ragas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ragastudio.discovery.groups import MotifGroup
from ragastudio.discovery.outline import singable
from ragastudio.discovery.settings import LINK_CENTS
from ragastudio.discovery.shapes import shape_distances, shape_of, typical_member
from ragastudio.melody.frames import bridged
from ragastudio.model import Melody, Span
from ragastudio.phrases.alignment import dtw_distance
from ragastudio.progress import Progress, part, silent

VERSION = 1
_POINTS = 64
_SHORTLIST = 30
_MOST_LENGTH_RATIO = 2.2
# A plain shape is near to many others, so a link must also be much closer than a flat line would be.
_SHARE_OF_SPREAD = 0.35


@dataclass(frozen=True, eq=False)
class SungMotif:
    """A group, with the melody that it is of and its typical member."""

    melody: Melody
    group: MotifGroup
    typical: Span


class Kin(NamedTuple):
    motif: SungMotif
    cents: float


class MotifIndex:
    """The groups of many recordings, ready to be compared."""

    def __init__(self, groups: Mapping[Melody, Sequence[MotifGroup]], progress: Progress = silent) -> None:
        self.motifs: list[SungMotif] = []
        for done, (melody, own) in enumerate(groups.items()):
            progress(done / len(groups))
            self.motifs += [SungMotif(melody, group, typical_member(melody, group.members)) for group in own]
        self._shapes = np.array([shape_of(motif.melody, motif.typical) for motif in self.motifs])
        self._lengths_s = np.array([motif.typical.duration_s for motif in self.motifs])
        self._owners = np.array([id(motif.melody) for motif in self.motifs])

    def kin_of(self, melody: Melody, span: Span, *, link_cents: float = LINK_CENTS) -> list[Kin]:
        """The groups of other recordings that are like a phrase, at any tempo down to half, closest first."""
        if not self.motifs:
            return []
        ratios = self._lengths_s / span.duration_s
        able = np.flatnonzero((self._owners != id(melody)) & (np.maximum(ratios, 1 / ratios) < _MOST_LENGTH_RATIO))
        rough = shape_distances(shape_of(melody, span)[None], self._shapes[able])[0]
        curve, found = _curve(melody, span), []
        limit = min(link_cents, _SHARE_OF_SPREAD * float(np.abs(curve - np.median(curve)).mean()))
        for motif in (self.motifs[index] for index in able[rough.argsort()[:_SHORTLIST]]):
            if (cents := dtw_distance(curve, _curve(motif.melody, motif.typical))) <= limit:
                found.append(Kin(motif, cents))
        return sorted(found, key=lambda kin: kin.cents)


def link_groups(
    groups: Mapping[Melody, Sequence[MotifGroup]], *, link_cents: float = LINK_CENTS, progress: Progress = silent
) -> list[list[Kin]]:
    """Families of groups from two or more recordings, the most widely sung first.

    Every member is close to its family's first, so that no chain of small differences joins unlike phrases.
    """
    index = MotifIndex(groups, part(progress, 0, 0.2))
    stars = []
    for done, motif in enumerate(index.motifs):
        progress(0.2 + 0.8 * done / len(index.motifs))
        stars.append([Kin(motif, 0.0), *index.kin_of(motif.melody, motif.typical, link_cents=link_cents)])
    placed: set[SungMotif] = set()
    families = []
    for star in sorted(stars, key=_widest_first):
        family = [kin for kin in star if kin.motif not in placed]
        if len(family) > 1 and star[0].motif not in placed:
            families.append(family)
            placed.update(kin.motif for kin in family)
    return sorted(families, key=_widest_first)


def _widest_first(family: list[Kin]) -> tuple[int, float]:
    return -len({kin.motif.melody for kin in family}), sum(kin.cents for kin in family) / len(family)


def _curve(melody: Melody, span: Span) -> np.ndarray:
    cents = np.nan_to_num(bridged(singable(melody.between(*span))))
    return cents[np.linspace(0, len(cents) - 1, _POINTS).astype(int)] if len(cents) else np.zeros(_POINTS)
