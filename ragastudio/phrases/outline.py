"""The broad course of a stretch and its surroundings, which lasts when another singer's gamakas differ.

Time is the clock's, since a composition keeps its rhythm. A frame without pitch says nothing for or against a match:
singers breathe in different places, and trackers lose a soft voice.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
from scipy.ndimage import uniform_filter1d

from ragastudio.contour.quick_warping import SILENCE, batch_costs
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import OCTAVE_CENTS

SAMPLES, BLUR_SAMPLES = 48, 5
SIDE_SAMPLES, SIDE_SLOTS = 64, 8
BINS = 24
# Added to each cost, since differences below it are tracking noise.
FLOOR_CENTS = 10.0
# Surroundings that differ by this much are another line, and it does not matter how much more they differ.
OTHER_LINE_CENTS, OTHER_SIDE_CENTS, OTHER_PITCHES = 110.0, 90.0, 0.65
IN_STEP_DOUBLINGS = 0.36
# A pitch that takes less than about this share of a stretch is not in it.
ABSENT_SHARE = 0.01


class Outlines(NamedTuple):
    """Pitch classes with `SILENCE` for none, the `swing` about the mean in cents, and pitch-class histograms.

    The last axis of every array runs over the stretches.
    """

    plain: np.ndarray
    smooth: np.ndarray
    before: np.ndarray
    after: np.ndarray
    swing: np.ndarray
    pitches: np.ndarray
    pitches_before: np.ndarray
    pitches_after: np.ndarray


def outline_of(
    pitch_at: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], starts: np.ndarray, stops: np.ndarray
) -> Outlines:
    """`pitch_at` gives the pitch at frames that run along the first axis, and whether it is sung."""

    def sampled(edges: np.ndarray, lengths: int, count: int) -> tuple[np.ndarray, np.ndarray]:
        return pitch_at((edges + lengths * (stops - starts) * (np.arange(count)[:, None] + 0.5) / count).astype(int))

    pitch, sung = sampled(starts, 1, SAMPLES)
    blurred = uniform_filter1d(pitch, BLUR_SAMPLES, axis=0)
    plain = classes_of(pitch, sung)
    before = classes_of(*sampled(starts, -CONTEXT_LENGTHS, SIDE_SAMPLES))
    after = classes_of(*sampled(stops, CONTEXT_LENGTHS, SIDE_SAMPLES))
    return Outlines(
        plain, classes_of(blurred, sung), before, after, blurred - blurred.mean(axis=0),
        _histograms(plain, 1)[0], _histograms(before, SIDE_SLOTS), _histograms(after, SIDE_SLOTS),
    )  # fmt: skip


def outline_cues(query: Outlines, others: Outlines, doublings: np.ndarray) -> dict[str, Callable[[], np.ndarray]]:
    """What makes each cue between one stretch and many, which are `doublings` longer than it."""

    @cache
    def sides() -> np.ndarray:
        pairs = (query.before, others.before), (query.after, others.after)
        return np.array([aligned(*pair, cap=300, gap=90, penalty=30, band=0.12, open_from=0.88) for pair in pairs])

    def in_step() -> np.ndarray:
        """A reward for keeping the tempo where a side matches, as the same line of a composition does."""
        kept = np.maximum(1 - np.abs(doublings) / IN_STEP_DOUBLINGS, 0)
        return kept * np.minimum(np.log(sides().min(axis=0) / OTHER_LINE_CENTS), 0)

    def pitches_around() -> np.ndarray:
        before = _unlikeness(query.pitches_before, others.pitches_before)
        return np.minimum((before + _unlikeness(query.pitches_after, others.pitches_after)) / 2, OTHER_PITCHES)

    def spread(outline: Outlines) -> np.ndarray:
        return outline.swing.std(axis=0) + 2 * FLOOR_CENTS

    return {
        "steady_pitch": lambda: np.log(aligned(query.smooth, others.smooth, cap=300, gap=70, penalty=20, band=0.12)),
        "close_pitch": lambda: np.log(aligned(query.plain, others.plain, cap=120, gap=50, penalty=10, band=0.2)),
        "surroundings": lambda: np.log(np.minimum(sides().mean(axis=0), OTHER_LINE_CENTS)),
        "nearer_side": lambda: np.log(np.minimum(sides().min(axis=0), OTHER_SIDE_CENTS)),
        "pitches_around": pitches_around,
        "in_step": in_step,
        "lacking": lambda: (query.pitches * np.exp(-others.pitches / ABSENT_SHARE)).sum(axis=0),
        "swing": lambda: 1 - (query.swing * others.swing).mean(axis=0) / (spread(query) * spread(others)),
        "range": lambda: np.abs(np.log(spread(others) / spread(query))),
    }


def classes_of(pitch: np.ndarray, sung: np.ndarray) -> np.ndarray:
    return np.where(sung, pitch - OCTAVE_CENTS * np.floor(pitch / OCTAVE_CENTS), SILENCE).astype(np.float32)


def aligned(
    query: np.ndarray, others: np.ndarray, cap: float, gap: float, penalty: float, band: float, open_from: float = 1
) -> np.ndarray:
    # The query's silence is given the other sign, so that it does not match the others'.
    own, length = np.where(query == SILENCE, -query, query), len(query)
    curves = (np.array([pitch, np.zeros_like(pitch)]) for pitch in (own, others))
    limits = round(band * length), round(open_from * (length - 1))
    own, theirs = curves
    weights = np.float32(0), np.float32(cap), np.float32(penalty), np.float32(gap)
    return batch_costs(own, theirs, *weights, *limits) + FLOOR_CENTS


def _histograms(classes: np.ndarray, slots: int) -> np.ndarray:
    """`[slot, bin, stretch]`: the share of each equal slot of time that is sung near each pitch."""
    counts = np.zeros((slots, BINS, classes.shape[1]), np.float32)
    _count(classes, counts)
    return counts


@numba.njit(nogil=True, cache=True)
def _count(classes: np.ndarray, counts: np.ndarray) -> None:
    """Each sample is shared between the two nearest bins, and each of those gives half to its neighbours."""
    slots, length = len(counts), len(classes)
    for row in range(length):
        own, weight = counts[row * slots // length], slots / length / 4
        for stretch in range(classes.shape[1]):
            if classes[row, stretch] != SILENCE:
                place = max(classes[row, stretch] * (BINS / OCTAVE_CENTS), 0.0)
                lower = min(int(place), BINS - 1)
                upper = min(place - lower, 1.0)
                own[lower - 1, stretch] += weight * (1 - upper)
                own[lower, stretch] += weight * (2 - upper)
                own[lower + 1 - BINS, stretch] += weight * (1 + upper)
                own[lower + 2 - BINS, stretch] += weight * upper


def _unlikeness(query: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Hellinger's distance between histograms, slot by slot, over what both sing. With little sung it is middling."""
    both = np.sqrt(query.sum(axis=1) * others.sum(axis=1)).mean(axis=0)
    shared = np.sqrt(query * others).sum(axis=1).mean(axis=0)
    return np.sqrt((both - shared + 0.04) / (both + 0.1))
