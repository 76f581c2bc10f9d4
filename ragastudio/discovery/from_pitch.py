"""Repeats from pitch: align the melody with itself, cut it where its repeats agree, and group the pieces."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from ragastudio.discovery.cutting import cut_phrases, overlaps, with_new
from ragastudio.discovery.echoes import Echoes, find_echoes
from ragastudio.discovery.groups import LOOSENESS_RANGE, SAME_PLACE, Link
from ragastudio.discovery.outline import Outline, outline_of
from ragastudio.discovery.settings import PitchRepeatSettings
from ragastudio.model import Melody, Span
from ragastudio.progress import Progress, part, tracked

VERSION = 2
_LEAST_COVER = 0.75
_WHOLE_COVER = 0.9
_CERTAIN_CENTS = 48.0
_CLASH = 0.1
_MOST_CONTEXT_CENTS = 25.0
_CONTEXT_STEPS = 60
_UNMATCHED_CENTS = 160.0
_OTHER_CONTEXT_CENTS = 140.0
_UNLINKED_CENTS = 135.0
_NEVER_CENTS = 1e6


def repeats_in_pitch(
    melody: Melody, settings: PitchRepeatSettings, progress: Progress
) -> tuple[list[Span], list[Link]]:
    outline = outline_of(melody, part(progress, 0, 0.1))
    echoes = find_echoes(outline, settings.double_speed, part(progress, 0.1, 0.8))
    return phrases_from_echoes(outline, Echoes(echoes), settings, part(progress, 0.8, 1)) if echoes else ([], [])


def phrases_from_echoes(
    outline: Outline, echoes: Echoes, settings: PitchRepeatSettings, progress: Progress
) -> tuple[list[Span], list[Link]]:
    phrases = cut_phrases(outline, echoes, settings, part(progress, 0, 0.4))
    phrases = _with_missed_repeats(phrases, outline, echoes, part(progress, 0.4, 0.7))
    if len(phrases) < 2:
        return [], []
    distances, nearest = _distances(phrases, echoes, part(progress, 0.7, 1))
    return [outline.span(*phrase) for phrase in phrases], _links(distances, nearest, settings)


def _repeats_of(start: int, stop: int, echoes: Echoes, least_cover: float) -> tuple[np.ndarray, np.ndarray]:
    """Where the echoes lead from a phrase, and how far each of those places is from it in cents.

    Half of a distance is that of the phrases with their surroundings. A variation (sangati) may be far from the plain
    phrase, but it is sung in the same place in the line. New surroundings can add only so much to a close repeat.
    """
    covered = np.minimum(echoes.stops, stop) - np.maximum(echoes.starts, start)
    which = np.flatnonzero(covered >= least_cover * (stop - start))
    alone = echoes.mean_cost(which, start, stop, _UNMATCHED_CENTS)
    in_context = echoes.mean_cost(which, start - _CONTEXT_STEPS, stop + _CONTEXT_STEPS, _OTHER_CONTEXT_CENTS)
    return np.column_stack([echoes.target(which, start), echoes.target(which, stop - 1) + 1]), np.minimum(
        (alone + in_context) / 2, alone + _MOST_CONTEXT_CENTS
    )


def _with_missed_repeats(phrases: np.ndarray, outline: Outline, echoes: Echoes, progress: Progress) -> np.ndarray:
    """Adds each very close repeat of a phrase that lies across the cuts of its own surroundings."""
    found = phrases
    for start, stop in tracked(phrases, progress):
        landings, cents = _repeats_of(start, stop, echoes, _WHOLE_COVER)
        close = landings[cents < _CERTAIN_CENTS].clip(0, len(outline))
        missed = overlaps(found, *close.T).max(axis=1) <= SAME_PLACE
        found = with_new(found, close[missed], outline, SAME_PLACE)
    return found


def _distances(phrases: np.ndarray, echoes: Echoes, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Cents between all pairs, in scipy's condensed order, and from each phrase to its nearest."""
    count = len(phrases)
    distances, nearest = np.full(count * (count - 1) // 2, _UNLINKED_CENTS), np.full(count, _UNLINKED_CENTS)

    def places(index: int, others: np.ndarray) -> np.ndarray:
        low, high = np.minimum(index, others), np.maximum(index, others)
        return count * low - low * (low + 1) // 2 + high - low - 1

    for index, (start, stop) in enumerate(tracked(phrases, progress)):
        landings, cents = _repeats_of(start, stop, echoes, _LEAST_COVER)
        clashing = overlaps(phrases, start, stop)[0] > _CLASH
        shared = overlaps(phrases, *landings.T) * ~clashing
        lands = shared.max(axis=1) > SAME_PLACE
        others, cents = shared.argmax(axis=1)[lands], cents[lands]
        np.minimum.at(distances, places(index, others), cents)
        np.minimum.at(nearest, others, cents)
        nearest[index] = cents.min(initial=nearest[index])
        clashing[index] = False
        distances[places(index, np.flatnonzero(clashing))] = _NEVER_CENTS
    return distances, nearest


def _links(distances: np.ndarray, nearest: np.ndarray, settings: PitchRepeatSettings) -> list[Link]:
    """Average linkage. Each merge is a link between the best-matched member of either side."""
    best_members, links = list(range(len(nearest))), []
    for left, right, cents, _ in linkage(distances, "average"):
        better, worse = sorted((best_members[int(left)], best_members[int(right)]), key=nearest.__getitem__)
        best_members.append(better)
        apart = cents / settings.group_cents
        # Beyond the usual looseness, groups merge at half the pace, so that there come to be more rather than fewer.
        distance = max(apart, 2 * apart - 1, nearest[worse] / settings.partner_cents)
        if distance <= LOOSENESS_RANGE[1]:
            links.append(Link(better, worse, round(float(distance), 3)))
    return links
