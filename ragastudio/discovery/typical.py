"""The motifs typical of a raga, after Dutta and Murthy (2014): common to its compositions, and rarer in others'."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import bridged, runs, singable
from ragastudio.discovery.one_liners import one_liners
from ragastudio.discovery.outline import FRAMES_PER_STEP, STEP_S
from ragastudio.discovery.rlcs import RoughMatch, rough_match, stationary_points, through_stationary_points, trend_table
from ragastudio.discovery.settings import TypicalSettings
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Melody, Performance, Span, frame_at
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, part, silent

VERSION = 1
_BRIDGED_FRAMES = frame_at(0.25)
_WINDOW_STEPS = round(3.5 / STEP_S)
_HOP_STEPS = round(0.5 / STEP_S)
_LEAST_RANGE_CENTS = 300.0
_SAME_PLACE = 0.3


class Window(NamedTuple):
    """A few seconds of unbroken singing, smoothed through its stationary points."""

    start_s: float
    cents: np.ndarray
    trends: np.ndarray

    def cut(self, start: int, stop: int) -> "Window":
        return Window(self.start_s + start * STEP_S, self.cents[start:stop], self.trends[start:stop])

    @property
    def span(self) -> Span:
        return Span(round(self.start_s, 2), round(self.start_s + len(self.cents) * STEP_S, 2))


class MotifInstance(NamedTuple):
    rendition: Performance
    window: Window
    score: float


@dataclass(frozen=True, eq=False)
class RagaMotif:
    """The first instance stands for the motif. The rest are its matches in other compositions, best first."""

    raga: str
    instances: Sequence[MotifInstance]
    presence: Mapping[str, float] = field(default_factory=dict)

    @property
    def margin(self) -> float:
        """How much more present it is in its own raga than in any other."""
        others = [score for raga, score in self.presence.items() if raga != self.raga]
        return self.presence[self.raga] - max(others, default=0.0)

    @property
    def typical(self) -> bool:
        return self.margin > 0


def typical_motifs(
    renditions: Sequence[Performance], *, settings: TypicalSettings = TypicalSettings(), progress: Progress = silent
) -> list[RagaMotif]:
    """Every motif common to a raga's one-liners, by raga and then by margin. `typical` says which pass the filter."""
    by_raga: dict[str, list[Performance]] = {}
    raga_of = dict(zip(renditions, raga_labels(renditions), strict=True))
    for rendition, raga in raga_of.items():
        by_raga.setdefault(raga, []).append(rendition)
    able = [one for one in renditions if len({other.work for other in by_raga[raga_of[one]]}) > 1]
    if len(by_raga) < 2 or not able:
        raise RagaStudioError("Typical motifs need two or more compositions of one raga, and a recording of another.")
    lines = {
        one: one_liners(one.melody, one.marks, settings.one_liner_tier, step)
        for one, step in in_turn(able, part(progress, 0, 0.15))
    }
    common = [
        motif
        for raga, step in in_turn(list(dict.fromkeys(raga_of[one] for one in able)), part(progress, 0.15, 0.3))
        for motif in common_motifs({one: lines[one] for one in by_raga[raga]}, settings, step)
    ]
    windows = cache(lambda one: windows_of(one.melody, Span(0, one.melody.duration_s)))
    motifs = []
    for motif, step in in_turn(common, part(progress, 0.3, 1)):
        own = motif.instances[0]
        scores: dict[str, list[float]] = {raga: [] for raga in by_raga}
        # Its own composition would match it perfectly, and say nothing of the raga.
        for one, looking in in_turn([one for one in renditions if one.work != own.rendition.work], step):
            scores[raga_of[one]] += best_scores(own.window, windows(one), settings, looking)
        presences = {raga: presence(found, settings) for raga, found in scores.items()}
        motifs.append(RagaMotif(raga_of[own.rendition], motif.instances, presences))
    return sorted(motifs, key=lambda motif: (motif.raga, -motif.margin))


def common_motifs(
    lines: Mapping[Performance, Sequence[Span]], settings: TypicalSettings, progress: Progress = silent
) -> list[RagaMotif]:
    """The passages of one raga's one-liners that other compositions' one-liners share, the most widely shared first."""
    windows = [(one, window) for one in lines for line in lines[one] for window in windows_of(one.melody, line)]
    windows = [(one, window) for one, window in windows if np.ptp(window.cents) >= _LEAST_RANGE_CENTS]
    works = [one.work for one, _ in windows]
    matches: list[dict[object, tuple[MotifInstance, MotifInstance]]] = [{} for _ in windows]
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

    motifs: list[RagaMotif] = []
    for found in sorted(filter(None, matches), key=lambda found: -sum(own.score for own, _ in found.values())):
        pairs = sorted(found.values(), key=lambda pair: -pair[0].score)
        own = pairs[0][0]
        known = (instance for motif in motifs for instance in motif.instances if instance.rendition is own.rendition)
        if all(instance.window.span.overlap(own.window.span) < _SAME_PLACE for instance in known):
            motifs.append(RagaMotif(own.rendition.raga_label, [own, *(other for _, other in pairs)]))
        if len(motifs) == settings.most_motifs:
            break
    return motifs


def best_scores(
    query: Window, windows: Sequence[Window], settings: TypicalSettings, progress: Progress = silent
) -> list[float]:
    """The scores of a motif's best few matches among a recording's windows, no two at one place."""
    scores = np.zeros(len(windows))
    for index, window in enumerate(windows):
        if index % 500 == 0:
            progress(index / len(windows))
        # A short window would be matched whole by a part of the motif.
        if len(window.cents) >= len(query.cents):
            scores[index] = _match(query, window, settings).score
    starts_s, best = np.array([window.start_s for window in windows]), []
    for _ in range(settings.best_matches if windows else 0):
        best.append(float(scores.max()))
        scores[np.abs(starts_s - starts_s[scores.argmax()]) < query.span.duration_s] = 0
    return best


def presence(scores: Iterable[float], settings: TypicalSettings) -> float:
    return sum(sorted(scores)[-settings.best_matches :]) / settings.best_matches


def windows_of(melody: Melody, span: Span) -> list[Window]:
    """Overlapping windows on each voiced part of a stretch. A part shorter than a window is one window."""
    cents = bridged(singable(melody.between(*span)), _BRIDGED_FRAMES)
    windows = []
    for start, stop in zip(*runs(np.isfinite(cents)), strict=True):
        if stop - start >= frame_at(1.0):
            sung = cents[start:stop]
            points = stationary_points(sung)
            smooth = through_stationary_points(sung, points)[::FRAMES_PER_STEP].copy()
            trends = trend_table(sung[points], points / FRAMES_PER_STEP, len(smooth))
            whole = Window(float(frame_at(span.start_s) + start) * HOP_S, smooth, trends)
            last = max(0, len(smooth) - _WINDOW_STEPS)
            windows += [whole.cut(first, first + _WINDOW_STEPS) for first in (*range(0, last, _HOP_STEPS), last)]
    return windows


def _match(x: Window, y: Window, settings: TypicalSettings) -> RoughMatch:
    least_steps = round(settings.shortest_s / STEP_S)
    weights = float(settings.least_similarity), float(settings.density_weight)
    return RoughMatch(*rough_match(x.cents, x.trends, y.cents, y.trends, *weights, least_steps))
