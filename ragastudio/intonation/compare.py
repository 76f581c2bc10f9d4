"""Comparing ragas, artists or performances by their histograms (Ganguli and Rao 2017)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ragastudio.choices import check_choices
from ragastudio.contour.sung import check_sung, sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import raga_confounds, work_numbers
from ragastudio.evaluation.chance import Chance, chance_of, chances_of, numbered, shuffled
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram, svara_histogram
from ragastudio.intonation.information import clusterings, purities
from ragastudio.intonation.peaks import sung_sa_cents
from ragastudio.model import Performance
from ragastudio.model.performance import check_performances, raga_labels
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.shown import Shown
from ragastudio.theory.names import name_sound
from ragastudio.wording import listed

SWEPT_BINS_CENTS = (1, 5, 12.5, 20, 25, 30, 40, 50, 100)
FEWEST_IN_GROUP = 3
_SHUFFLES = 499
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
class Separation(Shown):
    """How well the groups part when each concert is cut into `parts`, and all of them or only the first are used.

    `purity` and `clusters` are None where clustering can show nothing, and `rocs` is empty without both kinds of pair.
    `chances` has what shuffled groups give for `"purity"` and for each distance's area. A p allows for all those
    figures, and for those of the other histogram.
    """

    counted: Counted
    parts: int
    first_only: bool
    purity: float | None
    clusters: np.ndarray | None
    rocs: Mapping[Distance, Roc]
    chances: Mapping[str, Chance] = field(default_factory=dict)


class HeldMore(NamedTuple):
    """The svara that one of two groups holds most beyond the other. `chance` is None if each is one recording."""

    group: str
    semitone: int
    share: float
    other_share: float
    chance: Chance | None


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    """Performances are sorted by group, and every sequence and matrix follows their order."""

    settings: CompareSettings
    performances: tuple[Performance, ...]
    groups: tuple[str, ...]
    histograms: Mapping[Counted, Sequence[Histogram]]
    distances: Mapping[tuple[Counted, Distance], np.ndarray]
    separations: tuple[Separation, ...]
    purity_by_bin: Mapping[float, float]
    warnings: tuple[str, ...]
    chance_by_bin: Mapping[float, Chance]
    held_more: tuple[HeldMore, ...]

    def average(self, counted: Counted, group: str) -> Histogram:
        members = [one for one, own in zip(self.histograms[counted], self.groups, strict=True) if own == group]
        return Histogram(members[0].cents, np.mean([one.shares for one in members], axis=0))


def compare_performances(
    performances: Sequence[Performance], *, settings: CompareSettings = CompareSettings(), progress: Progress = silent
) -> Comparison:
    check_performances(performances)
    if len(performances) < 2:
        raise RagaStudioError("A comparison needs two or more recordings.")
    for performance in tracked(performances, part(progress, 0, 0.2)):
        check_sung(performance)
    pairs = sorted(zip(group_labels(performances, settings.group_by), performances, strict=True), key=lambda p: p[0])
    groups, ordered = [group for group, _ in pairs], [performance for _, performance in pairs]

    contours = [sung_cents(one) - (sung_sa_cents(sung_cents(one)) if settings.from_sung_sa else 0) for one in ordered]
    # The recordings of a composition are alike whatever their raga, so they are shuffled as one.
    labellings = _labellings(numbered(groups), work_numbers(ordered))
    whole, separations = {}, []
    for parts, step in in_turn(range(1, settings.most_parts + 1), part(progress, 0.2, 0.9)):
        histograms: dict[Counted, list[Histogram]] = {counted: [] for counted in Counted}
        for cents in tracked(contours, step):
            for piece in _pieces(cents, parts):
                histograms[Counted.PITCH].append(pitch_histogram(piece, settings=HistogramSettings(settings.bin_cents)))
                histograms[Counted.SVARAS].append(svara_histogram(piece))
        if parts == 1:
            whole = histograms
        shares = {counted: _shares(histograms[counted]) for counted in Counted}
        separations += _separations(shares, labellings, parts, first_only=False)
        if parts > 1:
            separations += _separations(shares, labellings, parts, first_only=True)

    by_bin = {}
    for bin_cents in tracked(SWEPT_BINS_CENTS if _can_cluster(groups) else (), part(progress, 0.9, 1)):
        swept = [pitch_histogram(cents, settings=HistogramSettings(bin_cents)) for cents in contours]
        by_bin[float(bin_cents)] = purities(clusterings(_shares(swept), len(set(groups))), labellings)
    swept_purities = np.array(list(by_bin.values())).T
    chances = chances_of(swept_purities[0], swept_purities[1:]) if by_bin else []
    distances = {
        (counted, distance): histogram_distances(_shares(whole[counted]), distance)
        for counted in Counted
        for distance in Distance
    }
    confounds = raga_confounds(ordered, groups) if settings.group_by is GroupBy.RAGA else []
    return Comparison(
        settings,
        tuple(ordered),
        tuple(groups),
        whole,
        distances,
        tuple(separations),
        {width: float(found[0]) for width, found in by_bin.items()},
        (*_warnings(groups, settings.group_by), *confounds),
        dict(zip(by_bin, chances, strict=True)),
        _held_more(_shares(whole[Counted.SVARAS]), groups, labellings),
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


def _can_cluster(labels: Sequence[object]) -> bool:
    return 1 < len(set(labels)) < len(labels)


def _labellings(labels: np.ndarray, together: np.ndarray | None = None) -> np.ndarray:
    """The true labels, and under them a row for each shuffle."""
    return np.vstack([labels, shuffled(labels, _SHUFFLES, together=together)])


def _held_more(shares: np.ndarray, groups: Sequence[str], labellings: np.ndarray) -> tuple[HeldMore, ...]:
    if len(names := list(dict.fromkeys(groups))) != 2:
        return ()
    means = [(labellings == side) @ shares / (labellings == side).sum(axis=1, keepdims=True) for side in (0, 1)]
    by_chance, found = np.abs(means[0] - means[1])[1:].max(axis=1), []
    for name, (own, other) in zip(names, (means, means[::-1]), strict=True):
        semitone = int((own[0] - other[0]).argmax())
        more, less = float(own[0, semitone]), float(other[0, semitone])
        found.append(
            HeldMore(name, semitone, more, less, chance_of(more - less, by_chance) if len(groups) > 2 else None)
        )
    return tuple(found)


def _separations(
    shares: Mapping[Counted, np.ndarray], labellings: np.ndarray, parts: int, *, first_only: bool
) -> list[Separation]:
    """One for each kind of histogram. `shares` has a row for each part, and `labellings` a column for each concert."""
    each = 1 if first_only else parts
    empty = [Separation(counted, parts, first_only, None, None, {}) for counted in shares]
    if not _can_cluster(np.repeat(labellings[0], each).tolist()):
        return empty
    if not _can_cluster(labellings[0].tolist()):
        # Each group is one concert, so its parts are what there is to shuffle.
        labellings, each = _labellings(np.repeat(labellings[0], each)), 1
    found = [_separate(rows[:: parts if first_only else 1], labellings, each) for rows in shares.values()]
    figures = np.hstack([own for _, _, own in found])
    chances = iter(chances_of(figures[0], figures[1:]))
    return [
        replace(
            blank,
            purity=float(own[0, 0]),
            clusters=clusters,
            rocs=rocs,
            chances={name: next(chances) for name in ("purity", *Distance)},
        )
        for blank, (clusters, rocs, own) in zip(empty, found, strict=True)
    ]


def _separate(
    shares: np.ndarray, labellings: np.ndarray, each: int
) -> tuple[np.ndarray, dict[Distance, Roc], np.ndarray]:
    """Clusters, curves, and for each labelling the purity and each distance's area. A label covers `each` rows."""
    from scipy.stats import rankdata
    from sklearn.metrics import auc, roc_curve

    runs = clusterings(shares, labellings.max() + 1)
    # Two parts of one concert are alike for reasons other than the raga or artist, and are no pair.
    one, other = np.triu_indices(labellings.shape[1], 1)
    rocs, rank_sums = {}, []
    for distance in Distance:
        blocks = histogram_distances(shares, distance).reshape(labellings.shape[1], each, -1, each)
        closeness = -blocks[one, :, other, :].reshape(len(one), -1)
        same = np.repeat(labellings[0, one] == labellings[0, other], each**2)
        false_alarms, hits, _ = roc_curve(same, closeness.ravel())
        rocs[distance] = Roc(false_alarms, hits, float(auc(false_alarms, hits)))
        rank_sums.append(rankdata(closeness).reshape(closeness.shape).sum(axis=1))
    ranks, areas = np.array(rank_sums).T, []
    for labels in labellings:
        own = ranks[labels[one] == labels[other]]
        alike, unlike = len(own) * each**2, (len(ranks) - len(own)) * each**2
        areas.append((own.sum(axis=0) - alike * (alike + 1) / 2) / (alike * unlike))
    return runs[0], rocs, np.column_stack([purities(runs, np.repeat(labellings, each, axis=1)), areas])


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
        return (f"Fewer than {FEWEST_IN_GROUP} recordings of {listed(small)}: too few to speak for the {group_by}.",)
    return ()
