"""Comparing ragas, artists or performances by their histograms (Ganguli and Rao 2017)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ragastudio.choices import check_choices
from ragastudio.contour.sung import check_sung, sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram, svara_histogram
from ragastudio.intonation.information import cluster
from ragastudio.intonation.peaks import sung_sa_cents
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.theory.names import name_sound

SWEPT_BINS_CENTS = (1, 5, 12.5, 20, 25, 30, 40, 50, 100)
FEWEST_IN_GROUP = 3
_UNSEEN_SHARE = 1e-3  # spread over the bins, so that an empty one does not make the divergence infinite


class Distance(StrEnum):
    CORRELATION = "correlation"
    EUCLIDEAN = "euclidean"
    CITYBLOCK = "cityblock"
    KL = "kl"


class Counted(StrEnum):
    """The paper's pitch salience and svara salience histograms."""

    PITCH = "all pitch"
    SVARAS = "held svaras"


class GroupBy(StrEnum):
    RAGA = "raga"
    ARTIST = "artist"
    RECORDING = "recording"


@dataclass(frozen=True)
class CompareSettings:
    """`distance` is the one that the matrix is shown in. Each concert is cut into 1 to `most_parts` parts.

    `from_sung_sa` keeps a small error in a stated tonic from passing for a difference between performances.
    """

    group_by: GroupBy = GroupBy.RAGA
    bin_cents: float = 12.5
    distance: Distance = Distance.CORRELATION
    most_parts: int = 5
    from_sung_sa: bool = True

    def __post_init__(self) -> None:
        check_choices(self, group_by=GroupBy, distance=Distance)
        HistogramSettings(self.bin_cents)
        if self.most_parts < 1:
            raise RagaStudioError("A concert cannot be cut into fewer than one part.")


class Roc(NamedTuple):
    """For telling, from their distance, that two histograms are of one group."""

    false_alarms: np.ndarray
    hits: np.ndarray
    area: float


@dataclass(frozen=True, eq=False)
class Separation:
    """How well the groups part when each concert is cut into `parts`, and all of them or only the first are used.

    `purity` and `clusters` are None where clustering can show nothing, and `rocs` is empty without both kinds of pair.
    """

    counted: Counted
    parts: int
    first_only: bool
    purity: float | None
    clusters: np.ndarray | None
    rocs: Mapping[Distance, Roc]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Performances are sorted by group, and every sequence and matrix follows their order."""

    settings: CompareSettings
    performances: tuple[Performance, ...]
    groups: tuple[str, ...]
    histograms: Mapping[Counted, Sequence[Histogram]]
    distances: Mapping[tuple[Counted, Distance], np.ndarray]
    separations: tuple[Separation, ...]
    purity_by_bin: Mapping[float, float]
    warnings: tuple[str, ...]

    def average(self, counted: Counted, group: str) -> Histogram:
        members = [one for one, own in zip(self.histograms[counted], self.groups, strict=True) if own == group]
        return Histogram(members[0].cents, np.mean([one.shares for one in members], axis=0))


def compare_performances(
    performances: Sequence[Performance], *, settings: CompareSettings = CompareSettings(), progress: Progress = silent
) -> Comparison:
    if len(performances) < 2:
        raise RagaStudioError("A comparison needs two or more recordings.")
    for performance in tracked(performances, part(progress, 0, 0.2)):
        check_sung(performance)
    pairs = sorted(zip(group_labels(performances, settings.group_by), performances, strict=True), key=lambda p: p[0])
    groups, ordered = [group for group, _ in pairs], [performance for _, performance in pairs]

    contours = [sung_cents(one) - (sung_sa_cents(sung_cents(one)) if settings.from_sung_sa else 0) for one in ordered]
    whole, separations = {}, []
    for parts, step in in_turn(range(1, settings.most_parts + 1), part(progress, 0.2, 0.9)):
        histograms: dict[Counted, list[Histogram]] = {counted: [] for counted in Counted}
        for cents in tracked(contours, step):
            for piece in _pieces(cents, parts):
                histograms[Counted.PITCH].append(pitch_histogram(piece, settings=HistogramSettings(settings.bin_cents)))
                histograms[Counted.SVARAS].append(svara_histogram(piece))
        if parts == 1:
            whole = histograms
        for counted in Counted:
            shares = _shares(histograms[counted])
            separations.append(Separation(counted, parts, False, *_separate(shares, groups, parts)))
            if parts > 1:
                separations.append(Separation(counted, parts, True, *_separate(shares[::parts], groups, 1)))

    purity_by_bin = {}
    for bin_cents in tracked(SWEPT_BINS_CENTS if _can_cluster(groups) else (), part(progress, 0.9, 1)):
        swept = [pitch_histogram(cents, settings=HistogramSettings(bin_cents)) for cents in contours]
        purity_by_bin[float(bin_cents)] = cluster(_shares(swept), groups)[1]
    distances = {
        (counted, distance): histogram_distances(_shares(whole[counted]), distance)
        for counted in Counted
        for distance in Distance
    }
    warnings = _warnings(groups, settings.group_by)
    return Comparison(
        settings, tuple(ordered), tuple(groups), whole, distances, tuple(separations), purity_by_bin, warnings
    )


def group_labels(performances: Sequence[Performance], group_by: GroupBy) -> list[str]:
    """A performance with no such label is a group of its own, under its name."""
    seen: Counter[str] = Counter()
    names = []
    for performance in performances:
        seen[performance.name] += 1
        names.append(performance.name + (f" ({seen[performance.name]})" if seen[performance.name] > 1 else ""))
    if group_by is GroupBy.RECORDING:
        return names
    labels = raga_labels(performances) if group_by is GroupBy.RAGA else [one.artist for one in performances]
    return [label or name for label, name in zip(labels, names, strict=True)]


def of_groups(performances: Sequence[Performance], group_by: GroupBy, wanted: Sequence[str]) -> list[Performance]:
    """Those in the groups named, group by group."""
    labels, found = group_labels(performances, group_by), []
    for name in dict.fromkeys(wanted):
        members = [one for one, own in zip(performances, labels, strict=True) if name_sound(own) == name_sound(name)]
        if not members:
            raise RagaStudioError(f"There is no group {name!r}. The groups: {', '.join(sorted(set(labels))[:20])}.")
        found += members
    return found


def histogram_distances(shares: np.ndarray, distance: Distance) -> np.ndarray:
    """Between every two rows. The divergence is the symmetric one, in bits."""
    from scipy.spatial.distance import pdist, squareform

    if distance is not Distance.KL:
        return squareform(np.nan_to_num(pdist(shares, distance.value), nan=1.0))  # a flat row correlates with nothing
    filled = shares + _UNSEEN_SHARE / shares.shape[1]
    filled /= filled.sum(axis=1, keepdims=True)
    cross = filled @ np.log2(filled).T
    one_way = np.diag(cross)[:, None] - cross
    return np.maximum(one_way + one_way.T, 0)


def _shares(histograms: Sequence[Histogram]) -> np.ndarray:
    return np.array([histogram.shares for histogram in histograms])


def _pieces(cents: np.ndarray, parts: int) -> list[np.ndarray]:
    """Consecutive parts with the same sung time in each."""
    sung = np.flatnonzero(np.isfinite(cents))
    return np.split(cents, sung[len(sung) * np.arange(1, parts) // parts])


def _can_cluster(labels: Sequence[str]) -> bool:
    return 1 < len(set(labels)) < len(labels)


def _separate(
    shares: np.ndarray, groups: Sequence[str], parts: int
) -> tuple[float | None, np.ndarray | None, dict[Distance, Roc]]:
    labels = np.repeat(groups, parts)
    if not _can_cluster(labels.tolist()):
        return None, None, {}
    from sklearn.metrics import auc, roc_curve

    clusters, purity = cluster(shares, labels.tolist())
    first, second = np.triu_indices(len(labels), 1)
    if _can_cluster(groups):
        # Two parts of one concert are alike for reasons other than the raga or artist.
        apart = first // parts != second // parts
        first, second = first[apart], second[apart]
    rocs = {}
    for distance in Distance:
        closeness = -histogram_distances(shares, distance)[first, second]
        false_alarms, hits, _ = roc_curve(labels[first] == labels[second], closeness)
        rocs[distance] = Roc(false_alarms, hits, float(auc(false_alarms, hits)))
    return purity, clusters, rocs


def _warnings(groups: Sequence[str], group_by: GroupBy) -> tuple[str, ...]:
    sizes = Counter(groups)
    if len(sizes) == 1:
        return (f"All the recordings have one {group_by}, so there are no groups to tell apart. Group by recording.",)
    if not _can_cluster(groups):
        return (
            "Each group is one recording. Purity and ROC show only whether parts of a recording resemble each other, "
            "and a difference may belong to the singer or the day.",
        )
    if small := [group for group, size in sizes.items() if size < FEWEST_IN_GROUP]:
        named = ", ".join(small[:6]) + (f" and {len(small) - 6} more" if len(small) > 6 else "")
        return (f"Fewer than {FEWEST_IN_GROUP} recordings of {named}: too few to speak for the {group_by}.",)
    return ()
