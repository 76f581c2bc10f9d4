"""Repeats from pitch: align the melody with itself, cut it where its repeats agree, and group the pieces."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from ragastudio.discovery.cutting import cut_phrases, overlaps, with_new
from ragastudio.discovery.echoes import LEAST_COVER, Echoes, find_echoes
from ragastudio.discovery.groups import LOOSENESS_RANGE, SAME_PLACE, USUAL_LOOSENESS, Discovery, Link, connected
from ragastudio.discovery.luck import lucky_phrases
from ragastudio.discovery.outline import Outline, outline_of
from ragastudio.discovery.settings import PitchRepeatSettings
from ragastudio.model import Melody
from ragastudio.progress import Progress, part, tracked

VERSION = 3
_WHOLE_COVER = 0.9
_CERTAIN_CENTS = 48.0
_CLASH = 0.1
_MOST_CONTEXT_CENTS = 25.0
_CONTEXT_STEPS = 60
_OTHER_CONTEXT_CENTS = 140.0
_UNLINKED_CENTS = 135.0
_NEVER_CENTS = 1e6


def repeats_in_pitch(melody: Melody, settings: PitchRepeatSettings, progress: Progress) -> Discovery:
    outline = outline_of(melody, part(progress, 0, 0.1))
    echoes = find_echoes(outline, settings.double_speed, part(progress, 0.1, 0.75))
    return phrases_from_echoes(outline, Echoes(echoes), settings, part(progress, 0.75, 1)) if echoes else Discovery()


def phrases_from_echoes(
    outline: Outline, echoes: Echoes, settings: PitchRepeatSettings, progress: Progress
) -> Discovery:
    """Its `made_by` has only the phrase length that was used."""
    phrases, phrase_s = cut_phrases(outline, echoes, settings, part(progress, 0, 0.3))
    phrases = _with_missed_repeats(phrases, outline, echoes, part(progress, 0.3, 0.5))
    if len(phrases) < 2:
        return Discovery()
    distances, nearest = _distances(phrases, echoes, part(progress, 0.5, 0.7))
    spans, links = tuple(outline.span(*phrase) for phrase in phrases), _links(distances, nearest, settings)
    groups = connected(spans, (link for link in links if link.distance <= USUAL_LOOSENESS))
    best_first = [sorted(group, key=nearest.__getitem__) for group in groups]
    lucky = lucky_phrases(outline, echoes, phrases, best_first, part(progress, 0.7, 1))
    return Discovery(spans, tuple(links), {"usual_phrase_s": phrase_s}, frozenset(lucky))


def _repeats_of(start: int, stop: int, echoes: Echoes, least_cover: float) -> tuple[np.ndarray, np.ndarray]:
    """Where the echoes lead from a phrase, and how far each of those places is from it in cents.

    Half of a distance is that of the phrases with their surroundings. A variation (sangati) may be far from the plain
    phrase, but it is sung in the same place in the line. New surroundings can add only so much to a close repeat.
    """
    which, alone = echoes.repeating(start, stop, least_cover=least_cover)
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
        if len(close):
            missed = overlaps(found, *close.T).max(axis=1) <= SAME_PLACE
            found = with_new(found, close[missed], outline, SAME_PLACE)
    return found


def _distances(phrases: np.ndarray, echoes: Echoes, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Cents between all pairs, in scipy's condensed order, and from each phrase to its nearest."""
    count, by_start = len(phrases), np.argsort(phrases[:, 0], kind="stable")
    distances, nearest = np.full(count * (count - 1) // 2, _UNLINKED_CENTS), np.full(count, _UNLINKED_CENTS)

    def places(index: int, others: np.ndarray) -> np.ndarray:
        low, high = np.minimum(index, others), np.maximum(index, others)
        return count * low - low * (low + 1) // 2 + high - low - 1

    for index, (start, stop) in enumerate(tracked(phrases, progress)):
        landings, cents = _repeats_of(start, stop, echoes, LEAST_COVER)
        clashing = overlaps(phrases, start, stop)[0] > _CLASH
        others, lands = _landed_on(phrases, by_start[~clashing[by_start]], landings)
        others, cents = others[lands], cents[lands]
        np.minimum.at(distances, places(index, others), cents)
        np.minimum.at(nearest, others, cents)
        nearest[index] = cents.min(initial=nearest[index])
        clashing[index] = False
        distances[places(index, np.flatnonzero(clashing))] = _NEVER_CENTS
    return distances, nearest


def _landed_on(phrases: np.ndarray, by_start: np.ndarray, landings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each landing, which of the phrases `by_start` overlaps it most, and whether the two are at one place."""
    if not len(by_start):
        return np.zeros(len(landings), np.int64), np.zeros(len(landings), bool)
    starts, stops = landings[:, :1], landings[:, 1:]
    # Only a phrase that starts within half a landing's length of it can be at its place.
    first, last = np.searchsorted(phrases[by_start, 0], [starts - (stops - starts) / 2, (starts + stops) / 2])
    near = by_start[np.minimum(first + np.arange((last - first).max(initial=1)), len(by_start) - 1)]
    near_starts, near_stops = phrases[near, 0], phrases[near, 1]
    shared = np.minimum(near_stops, stops) - np.maximum(near_starts, starts)
    shared = shared / np.maximum(near_stops - near_starts, stops - starts)
    return near[np.arange(len(near)), shared.argmax(axis=1)], shared.max(axis=1) > SAME_PLACE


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
