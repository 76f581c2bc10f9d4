"""The motifs typical of a raga, after Dutta and Murthy (2014): common to its compositions, and rarer in others'."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ragastudio.discovery.one_liners import one_liners
from ragastudio.discovery.outline import STEP_S
from ragastudio.discovery.passages import Singing, Window, breaths_of, windows_of
from ragastudio.discovery.rlcs import RoughMatch, rough_match
from ragastudio.discovery.settings import TypicalSettings
from ragastudio.discovery.strength import Strength, closest_cents, openings_of, strengths_of
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import work_numbers
from ragastudio.evaluation.chance import numbered
from ragastudio.model import Performance
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.shown import Shown

VERSION = 2
# A score is a share of the window, so short motifs need short windows.
_SHORT_WINDOW_S, _HOPS_A_WINDOW = 3.5, 7
_SAME_PLACE = 0.3


class MotifInstance(NamedTuple):
    rendition: Performance
    window: Window
    score: float


@dataclass(frozen=True, eq=False)
class RagaMotif(Shown):
    """The first instance stands for the motif. The rest are its matches in other compositions, best first."""

    raga: str
    instances: Sequence[MotifInstance]
    presence: Mapping[str, float] = field(default_factory=dict)
    tested: Strength = field(default_factory=Strength)

    @property
    def margin(self) -> float:
        """How much more present it is in its own raga than in any other."""
        others = [score for raga, score in self.presence.items() if raga != self.raga]
        return self.presence[self.raga] - max(others, default=0.0)

    @property
    def strength(self) -> float:
        return self.tested.deviations

    @property
    def p(self) -> float:
        return self.tested.p

    @property
    def typical(self) -> bool:
        """It passes the paper's filter, and shuffled ragas seldom give a motif as strong.

        In a collection too small for shuffling to tell, only a near copy will do.
        """
        return self.tested.passed and self.margin > 0


def typical_motifs(
    renditions: Sequence[Performance], *, settings: TypicalSettings = TypicalSettings(), progress: Progress = silent
) -> list[RagaMotif]:
    """The motifs that a raga's compositions share, by raga, with the `typical` ones and the strongest first."""
    raga_of = {one: raga for one, raga in zip(renditions, raga_labels(renditions), strict=True) if raga}
    work_of = dict(zip(raga_of, work_numbers(list(raga_of)).tolist(), strict=True))
    by_raga = {raga: [one for one in raga_of if raga_of[one] == raga] for raga in raga_of.values()}
    able = [raga for raga, own in by_raga.items() if len({work_of[one] for one in own}) > 1]
    if len(by_raga) < 2 or not able:
        raise RagaStudioError("Typical motifs need two or more compositions of one raga, and a recording of another.")
    lines = {
        one: [
            breath
            for line in one_liners(one.melody, one.marks, settings.one_liner_tier, step)
            for breath in breaths_of(one.melody, line)
        ]
        for one, step in in_turn(raga_of, part(progress, 0, 0.4))
    }
    collection = _Collection(raga_of, work_of, {one: Singing(one.melody) for one in raga_of}, settings)
    common = [
        motif
        for raga, step in in_turn(able, part(progress, 0.4, 0.6))
        for motif in common_motifs({one: lines[one] for one in by_raga[raga]}, work_of, settings, step)
    ]
    tried = collection.tested(common, lines, part(progress, 0.6, 0.85))
    # Beside the paper's motifs stands any passage that is stronger than a shuffled raga's best.
    tried = [motif for motif in tried if len(motif.instances) > 1 or motif.tested.promising]
    motifs = []
    for raga, step in in_turn(able, part(progress, 0.85, 1)):
        own = [motif for motif in tried if motif.raga == raga]
        own = [collection.looked_for(motif) if motif.tested.passed else motif for motif in own]
        kept: list[RagaMotif] = []
        for motif in tracked(sorted(own, key=_whole_first), step):
            if len(kept) < settings.most_motifs and _is_new(motif.instances[0], kept):
                found = motif if motif.presence else collection.looked_for(motif)
                if len(found.instances) > 1:
                    kept.append(found)
        motifs += kept
    return sorted(motifs, key=lambda motif: (motif.raga, not motif.typical, -motif.strength))


def _whole_first(motif: RagaMotif) -> tuple[int, float]:
    """Of typical passages at one place, the longest stands for the motif. Of the rest, the strongest does."""
    return -len(motif.instances[0].window.cents) if motif.typical else 0, -motif.strength


@dataclass(frozen=True, eq=False)
class _Collection:
    raga_of: Mapping[Performance, str]
    work_of: Mapping[Performance, int]
    singing: Mapping[Performance, Singing]
    settings: TypicalSettings

    def tested(
        self, common: Sequence[RagaMotif], lines: Mapping[Performance, Sequence[Window]], progress: Progress
    ) -> list[RagaMotif]:
        """The common motifs, and every passage of the one-liners as a motif of one instance, with their strengths."""
        sung = [one for one, singing in self.singing.items() if singing.breaths]
        keys = [(self.raga_of[one], self.work_of[one]) for one in sung]
        unit_of, units = dict(zip(sung, numbered(keys).tolist(), strict=True)), list(dict.fromkeys(keys))
        compositions = [
            np.concatenate([self.singing[one].cents for one in sung if unit_of[one] == unit])
            for unit in range(len(units))
        ]
        motifs = [replace(motif, raga=self.raga_of[motif.instances[0].rendition]) for motif in common]
        openings = [[motif.instances[0].window] for motif in common]
        for one in sung:
            for passages in openings_of(lines[one], self.settings.shortest_s, self.settings.longest_s):
                openings.append(passages)
                motifs += [RagaMotif(self.raga_of[one], [MotifInstance(one, window, 1.0)]) for window in passages]
        owners = np.array([unit_of[motif.instances[0].rendition] for motif in motifs])
        cents = closest_cents(openings, compositions, progress)
        lengths_s = np.array([len(motif.instances[0].window.cents) * STEP_S for motif in motifs])
        strengths = strengths_of(cents, lengths_s, owners, np.array([raga for raga, _ in units]))
        return [replace(motif, tested=strength) for motif, strength in zip(motifs, strengths, strict=True)]

    def looked_for(self, motif: RagaMotif) -> RagaMotif:
        """With its presence in each raga, and its best match in each other composition of its own."""
        own, settings = motif.instances[0], self.settings
        scores: dict[str, list[float]] = {raga: [] for raga in self.raga_of.values()}
        matches = list(motif.instances[1:])
        for one, raga in self.raga_of.items():
            # Its own composition would match it perfectly, and say nothing of the raga.
            if self.work_of[one] != self.work_of[own.rendition]:
                found = list(self._matches(own.window, one))
                scores[raga] += [match.score for match in found]
                matches += [match for match in found if raga == motif.raga and match.score > settings.least_score]
        best = {self.work_of[match.rendition]: match for match in sorted(matches, key=lambda match: match.score)}
        instances = [own, *sorted(best.values(), key=lambda match: -match.score)]
        presences = {raga: presence(found, settings) for raga, found in scores.items()}
        return replace(motif, instances=instances, presence=presences)

    def _matches(self, query: Window, one: Performance) -> Iterator[MotifInstance]:
        for window in self.singing[one].places_like(query, self.settings.best_matches):
            match = _match(query, window, self.settings)
            # A short window would be matched whole by a part of the motif.
            score = match.score * min(1, len(window.cents) / len(query.cents))
            yield MotifInstance(one, window.cut(match.y_start, match.y_stop), score)


def common_motifs(
    lines: Mapping[Performance, Sequence[Window]],
    work_of: Mapping[Performance, int],
    settings: TypicalSettings,
    progress: Progress = silent,
) -> list[RagaMotif]:
    """The passages of one raga's one-liners that other compositions' one-liners share, the most widely shared first."""
    lengths_s = sorted({min(_SHORT_WINDOW_S, settings.longest_s), settings.longest_s})
    shared = [
        pairs
        for length_s, step in in_turn(lengths_s, progress)
        for pairs in _shared(
            [(one, window) for one in lines for window in windows_of(lines[one], length_s, length_s / _HOPS_A_WINDOW)],
            work_of,
            settings,
            step,
        )
    ]
    motifs: list[RagaMotif] = []
    for pairs in sorted(shared, key=lambda pairs: -sum(own.score for own, _ in pairs)):
        own = pairs[0][0]
        if _is_new(own, motifs):
            motifs.append(RagaMotif(own.rendition.raga_label, [own, *(other for _, other in pairs)]))
        if len(motifs) == settings.most_motifs:
            break
    return motifs


def _shared(
    windows: Sequence[tuple[Performance, Window]],
    work_of: Mapping[Performance, int],
    settings: TypicalSettings,
    progress: Progress,
) -> list[list[tuple[MotifInstance, MotifInstance]]]:
    """For each window that has any, its best match with each other composition, best first: its side, and theirs."""
    works = [work_of[one] for one, _ in windows]
    matches: list[dict[int, tuple[MotifInstance, MotifInstance]]] = [{} for _ in windows]
    for first, second in combinations(range(len(windows)), 2):
        if second == first + 1:
            progress(1 - (1 - first / len(windows)) ** 2)
        if works[first] != works[second]:
            (one, x), (other, y) = windows[first], windows[second]
            match = _match(x, y, settings)
            if match.score > settings.least_score:
                here = MotifInstance(one, x.cut(match.x_start, match.x_stop), match.score)
                there = MotifInstance(other, y.cut(match.y_start, match.y_stop), match.score)
                for index, work, pair in ((first, works[second], (here, there)), (second, works[first], (there, here))):
                    if work not in matches[index] or match.score > matches[index][work][0].score:
                        matches[index][work] = pair
    return [sorted(found.values(), key=lambda pair: -pair[0].score) for found in matches if found]


def _is_new(own: MotifInstance, motifs: Sequence[RagaMotif]) -> bool:
    known = (instance for motif in motifs for instance in motif.instances if instance.rendition is own.rendition)
    return all(instance.window.span.overlap(own.window.span) < _SAME_PLACE for instance in known)


def presence(scores: Iterable[float], settings: TypicalSettings) -> float:
    return sum(sorted(scores)[-settings.best_matches :]) / settings.best_matches


def _match(x: Window, y: Window, settings: TypicalSettings) -> RoughMatch:
    least_steps = round(settings.shortest_s / STEP_S)
    weights = float(settings.least_similarity), float(settings.density_weight)
    return RoughMatch(*rough_match(x.cents, x.trends, y.cents, y.trends, *weights, least_steps))
