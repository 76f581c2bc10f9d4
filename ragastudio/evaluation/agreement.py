"""How far two annotators agree on stretches, edges and labels, each beside what chance would give.

Two marks are a pair if they share more than half of the longer one. For stretches and edges, chance is one person's
marks turned round the marked part of each recording by a random time, which keeps their lengths and spacing. For labels
it is the labels shuffled within each recording.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.chance import Chance, chance_of, numbered, shuffled
from ragastudio.model import Mark
from ragastudio.progress import Progress, silent, tracked
from ragastudio.shown import Shown
from ragastudio.wording import counted

TOLERANCE_S = 0.1
POINT_REACH_S = 0.4  # Two points that are nearer than this are a pair.
_TURNS, _DUST_S = 199, 1e-6
Sides = tuple[Sequence[Mark], Sequence[Mark]]


@dataclass(frozen=True)
class Share:
    """`agreed` of `count`, with the `level` and `p` of its `chance`."""

    agreed: int
    count: int
    chance: Chance

    @property
    def value(self) -> float:
        return self.agreed / self.count

    @property
    def kappa(self) -> float | None:
        """0 at chance and 1 at full agreement. None where chance alone would agree on everything."""
        return (self.value - self.chance.level) / (1 - self.chance.level) if self.chance.level < 1 else None


@dataclass(frozen=True)
class Agreement(Shown):
    """`stretches` and `edges` count both people's. `labels` counts the pairs that both named, and is None with none."""

    stretches: Share
    edges: Share
    labels: Share | None
    median_gap_s: float | None
    tolerance_s: float
    recordings: int

    def rows(self) -> list[tuple[str, Share]]:
        titles = ("Marks that both made", f"Edges within {self.tolerance_s:g} s", "Same label")
        shares = (self.stretches, self.edges, self.labels)
        return [(title, share) for title, share in zip(titles, shares, strict=True) if share]

    def __str__(self) -> str:
        lines = []
        for title, share in self.rows():
            kappa = "" if share.kappa is None else f", kappa {share.kappa:z.2f}"
            verdict = "" if share.chance.beaten else ", so this may be chance"
            lines.append(
                f"{title}: {share.value:.0%} of {share.count:,}{kappa}. "
                f"Chance gives {share.chance.level:.0%} (p = {share.chance.rounded()[1]:g}){verdict}."
            )
        gap = "" if self.median_gap_s is None else f" Paired edges are a median of {self.median_gap_s:.2f} s apart."
        return "\n".join([*lines, f"From {counted(self.recordings, 'recording')} that both marked.{gap}"])


def pair_marks(first: Sequence[Mark], second: Sequence[Mark]) -> list[tuple[int, int]]:
    """The places of the marks that stand for one stretch or point. The closest are paired first, and each only once."""
    return _pairs(_spans(first), _spans(second))


def edges_agree(one: Mark, other: Mark, tolerance_s: float = TOLERANCE_S) -> bool:
    return max(abs(one.start_s - other.start_s), abs(one.end_s - other.end_s)) <= tolerance_s + _DUST_S


def labels_agree(one: Mark, other: Mark) -> bool:
    """The machine's sargam is no name. Case counts, as it does in svaras."""
    return one.label == other.label or not (one.named or other.named)


def check_tolerance(tolerance_s: float) -> None:
    if not 0 <= tolerance_s <= 10:
        raise RagaStudioError(f"The tolerance for edges must be from 0 to 10 s, not {tolerance_s:g}.")


def measure_agreement(
    recordings: Sequence[Sides], tolerance_s: float = TOLERANCE_S, progress: Progress = silent
) -> Agreement:
    """Each item is the two people's marks of one recording, and neither has none."""
    check_tolerance(tolerance_s)
    # Which shuffles are drawn must not hang on the marks' order, which choosing a version changes.
    recordings = [(_in_order(first), _in_order(second)) for first, second in recordings]
    spans_s = [(_spans(first), _spans(second)) for first, second in recordings]
    pairs = [
        (index, first[one], second[other])
        for index, (first, second) in enumerate(recordings)
        for one, other in _pairs(*spans_s[index])
    ]
    marks = sum(len(first) + len(second) for first, second in recordings)
    random, turned = np.random.default_rng(0), []
    for _ in tracked(range(_TURNS), progress):
        turns = [(first, _turned(first, second, random.random())) for first, second in spans_s]
        turned.append(_agreeing(turns, tolerance_s))
    stretches, edges = (
        Share(agreed, count, chance_of(agreed / count, by_chance / count))
        for agreed, by_chance, count in zip(
            _agreeing(spans_s, tolerance_s), np.transpose(turned), (marks, 2 * marks), strict=True
        )
    )
    gaps_s = [np.abs(np.subtract(one.span, other.span)) for _, one, other in pairs]
    median_s = float(np.median(gaps_s)) if gaps_s else None
    return Agreement(stretches, edges, _label_share(pairs), median_s, tolerance_s, len(recordings))


def _label_share(pairs: Sequence[tuple[int, Mark, Mark]]) -> Share | None:
    named = [(index, one.label, other.label) for index, one, other in pairs if one.named and other.named]
    if not named:
        return None
    first, second = numbered([label for _, *labels in named for label in labels]).reshape(-1, 2).T
    by_chance = (shuffled(second, within=[index for index, _, _ in named]) == first).mean(axis=1)
    agreed = int(np.sum(first == second))
    return Share(agreed, len(named), chance_of(agreed / len(named), by_chance))


def _in_order(marks: Sequence[Mark]) -> list[Mark]:
    return sorted(marks, key=lambda mark: (mark.span, mark.label))


def _spans(marks: Sequence[Mark]) -> np.ndarray:
    return np.array([mark.span for mark in marks], float).reshape(-1, 2)


def _pairs(first_s: np.ndarray, second_s: np.ndarray) -> list[tuple[int, int]]:
    first_s, second_s = (
        spans_s + (np.diff(spans_s) == 0) * [-POINT_REACH_S, POINT_REACH_S] for spans_s in (first_s, second_s)
    )
    # To share more than half of itself, a mark must have its middle inside the other.
    order = np.argsort(middles_s := second_s.mean(axis=1), kind="stable")
    lows, highs = np.searchsorted(middles_s[order], first_s.T)
    ones = np.repeat(np.arange(len(first_s)), counts := highs - lows)
    others = order[np.arange(len(ones)) + np.repeat(highs - np.cumsum(counts), counts)]
    near_s = np.stack([first_s[ones], second_s[others]])
    overlaps = (near_s[..., 1].min(axis=0) - near_s[..., 0].max(axis=0)) / np.diff(near_s)[..., 0].max(axis=0)
    best = np.argsort(-overlaps, kind="stable")[: np.count_nonzero(overlaps > 0.5)]
    partners: dict[int, int] = {}
    taken = set()
    for one, other in zip(ones[best].tolist(), others[best].tolist(), strict=True):
        if one not in partners and other not in taken:
            partners[one] = other
            taken.add(other)
    return sorted(partners.items())


def _turned(first_s: np.ndarray, second_s: np.ndarray, share: float) -> np.ndarray:
    start_s = min(first_s.min(), second_s.min())
    length_s = max(max(first_s.max(), second_s.max()) - start_s, _DUST_S)
    middles_s = second_s.mean(axis=1, keepdims=True)
    return second_s - middles_s + start_s + (middles_s - start_s + share * length_s) % length_s


def _agreeing(recordings: Sequence[tuple[np.ndarray, np.ndarray]], tolerance_s: float) -> tuple[int, int]:
    """The marks that have a partner; and the starts and ends that have one of the other person's near them."""
    marks = edges = 0
    for first_s, second_s in recordings:
        marks += 2 * len(_pairs(first_s, second_s))
        for own_s, others_s in zip([*first_s.T, *second_s.T], [*np.sort(second_s.T), *np.sort(first_s.T)], strict=True):
            lows, highs = np.searchsorted(others_s, [own_s - tolerance_s - _DUST_S, own_s + tolerance_s + _DUST_S])
            edges += int(np.count_nonzero(highs > lows))
    return marks, edges
