"""The members of a group side by side: which is typical, and which belong together."""

from collections.abc import Sequence

import numpy as np

from ragastudio.contour.frames import bridged, resampled
from ragastudio.model import Melody, Span

_POINTS = 32
_CAP_CENTS = 400.0
_MOST_COMPARED = 60
_SILENCE_CENTS = 200.0


def typical_member(melody: Melody, members: Sequence[Span]) -> Span:
    """The one that is nearest to the others. Gaps in the pitch count against a member."""
    sample = members[:: 1 + len(members) // _MOST_COMPARED]
    silence = [np.isnan(cents).sum() / max(1, len(cents)) for cents in (melody.between(*span) for span in sample)]
    # Each of two is as near as the other.
    apart = _distances(melody, sample).mean(axis=1) if len(sample) > 2 else 0
    return sample[int((apart + _SILENCE_CENTS * np.array(silence)).argmin())]


def odd_ones(melody: Melody, members: Sequence[Span]) -> list[Span]:
    """The smaller side when two or more members are parted where they differ most."""
    from scipy.cluster.hierarchy import cut_tree, linkage

    sides = cut_tree(linkage(_distances(melody, members)[np.triu_indices(len(members), 1)], "ward"), 2)[:, 0]
    smaller = int(sides.sum() <= len(sides) / 2)
    return [member for member, side in zip(members, sides, strict=True) if side == smaller]


def _distances(melody: Melody, members: Sequence[Span]) -> np.ndarray:
    shapes = np.array([_shape(melody.between(*member)) for member in members])
    return np.minimum(np.abs(shapes[:, None] - shapes), _CAP_CENTS).mean(axis=2)


def _shape(cents: np.ndarray) -> np.ndarray:
    """The mean in each of 32 equal parts, with gaps bridged. Silence comes out as Sa."""
    silent = np.isnan(cents)
    if silent.all():
        return np.zeros(_POINTS)
    return resampled(bridged(cents) if silent.any() else cents.astype(float), _POINTS, averaged=True)
