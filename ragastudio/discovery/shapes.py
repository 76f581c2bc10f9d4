"""The members of a group as curves of one length, to tell quickly which is typical and which belong together."""

from collections.abc import Sequence

import numpy as np

from ragastudio.melody.frames import bridged
from ragastudio.model import Melody, Span

_POINTS = 32
_CAP_CENTS = 400.0
_MOST_COMPARED = 60


def shape_of(melody: Melody, span: Span) -> np.ndarray:
    """The mean cents in each of 32 equal parts, with gaps bridged. Silence comes out as Sa."""
    cents = np.nan_to_num(bridged(melody.between(*span)))
    if not len(cents):
        return np.zeros(_POINTS)
    edges = np.linspace(0, len(cents), _POINTS + 1)
    return np.diff(np.interp(edges, np.arange(len(cents) + 1), np.append(0, cents.cumsum()))) / edges[1]


def shape_distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Mean cents between each row of `first` and each of `second`."""
    return np.minimum(np.abs(first[:, None] - second), _CAP_CENTS).mean(axis=2)


def typical_member(melody: Melody, members: Sequence[Span]) -> Span:
    """The one that is nearest to the others."""
    sample = members[:: 1 + len(members) // _MOST_COMPARED]
    shapes = np.array([shape_of(melody, member) for member in sample])
    return sample[int(shape_distances(shapes, shapes).sum(axis=1).argmin())]


def odd_ones(melody: Melody, members: Sequence[Span]) -> list[Span]:
    """The smaller side when two or more members are parted where they differ most."""
    from scipy.cluster.hierarchy import cut_tree, linkage

    shapes = np.array([shape_of(melody, member) for member in members])
    tree = linkage(shape_distances(shapes, shapes)[np.triu_indices(len(members), 1)], "ward")
    sides = cut_tree(tree, 2)[:, 0]
    smaller = int(sides.sum() <= len(sides) / 2)
    return [member for member, side in zip(members, sides, strict=True) if side == smaller]
