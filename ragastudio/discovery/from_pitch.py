"""Repeats from pitch: align the melody with itself, cut it where its repeats agree, and link the pieces."""

import numpy as np

from ragastudio.discovery.echoes import MATCH_CENTS, Echo, find_echoes
from ragastudio.discovery.groups import SAME_PLACE, Link
from ragastudio.discovery.outline import STEP_S, Outline, outline_of, runs, singable
from ragastudio.model import HOP_S, Melody, Span
from ragastudio.progress import Progress, part

VERSION = 1


def repeats_in_pitch(melody: Melody, progress: Progress) -> tuple[list[Span], list[Link]]:
    outline = outline_of(melody)
    echoes = find_echoes(outline, part(progress, 0, 0.9))
    if not echoes:
        return [], []
    own = np.zeros(len(outline) + 1)
    for start, stop in runs(np.isnan(singable(melody))):
        step = np.searchsorted(outline.times_s[:-1], stop * HOP_S)
        own += min(1.0, (stop - start) * HOP_S / 0.4) * np.maximum(0, 1 - np.abs(np.arange(len(own)) - step) / 4)
    total, weight = own.copy(), np.ones(len(own))
    for echo in echoes:
        trust = np.maximum(MATCH_CENTS - echo.costs.mean(), 0) * len(echo.costs) / 5000
        total[echo.start : echo.stop] += min(trust, 1) * own[echo.targets]
        weight[echo.start : echo.stop] += min(trust, 1)
    strength = total / weight
    best, back = np.zeros(len(own)), np.zeros(len(own), int)
    lengths = np.arange(20, 161)
    prior = -0.2 - 1.5 * np.log(lengths * STEP_S / 3.2) ** 2
    for stop in range(20, len(own)):
        scores = best[stop - lengths[: stop - 19]] + prior[: stop - 19]
        back[stop] = stop - lengths[scores.argmax()]
        best[stop] = scores.max() + strength[stop]
    cuts = [len(own) - 1]
    while cuts[-1] > 0:
        cuts.append(back[cuts[-1]])
    pieces = np.array([cuts[:0:-1], cuts[-2::-1]]).T
    pieces = pieces[[outline.voiced[a:b].mean() > 0.6 and np.ptp(outline.cents[a:b]) > 150 for a, b in pieces]]
    return [_sung(outline, *piece) for piece in pieces], _links(pieces, echoes)


def _sung(outline: Outline, start: int, stop: int) -> Span:
    sung = start + np.flatnonzero(outline.voiced[start:stop])
    return Span(round(float(outline.times_s[sung[0]]), 2), round(float(outline.times_s[sung[-1] + 1]), 2))


def _links(pieces: np.ndarray, echoes: list[Echo]) -> list[Link]:
    links = []
    for echo in echoes:
        for index in np.flatnonzero((pieces[:, 0] > echo.start - 10) & (pieces[:, 1] < echo.stop + 10)):
            inside = slice(max(0, pieces[index, 0] - echo.start), pieces[index, 1] - echo.start)
            start, stop = echo.targets[inside][[0, -1]]
            shared = np.minimum(pieces[:, 1], stop) - np.maximum(pieces[:, 0], start)
            overlap = shared / np.maximum(pieces[:, 1] - pieces[:, 0], stop - start)
            if overlap.max() > SAME_PLACE:
                links.append(Link(int(index), int(overlap.argmax()), float(echo.costs[inside].mean() / 70)))
    return links
