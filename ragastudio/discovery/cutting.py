"""Cuts a melody into phrases. The repeats of a passage share their evidence, so a breath in one cuts them all."""

import numba
import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ragastudio.contour.frames import blurred
from ragastudio.contour.quick_warping import MATCH_CENTS
from ragastudio.discovery.echoes import Echoes
from ragastudio.discovery.outline import STEP_S, Outline
from ragastudio.discovery.phrase_length import usual_phrase_s
from ragastudio.discovery.settings import PitchRepeatSettings
from ragastudio.progress import Progress, part

# What a silence of at least so many seconds adds to the evidence for a cut; a shorter one adds its share.
_GAP_WEIGHTS = ((0.1, 2.0), (0.4, 2.5))
_HOLD_WEIGHT = 0.5
_VALLEY_WEIGHT = 1.5
_VALLEY_CENTS = 600.0
_ECHO_END_WEIGHT = 1.5
_ECHO_START_WEIGHT = 0.5
_FULL_ECHO_GAIN_CENTS = 8000.0
_TRUST_REACH_STEPS = 40
_FULL_TRUST_CENTS = 50.0
_BLUR_STEPS = 2.5
_BLOCK_ECHOES = 2000

_SHORTEST_STEPS = 16
_LONGEST_STEPS = 340
_LINE_PHRASES = 1.7
_CUT_PRICE = 1.0
_WORST_PRIOR = -12.0
_REST_S = 1.5
_REST_WEIGHT = 30.0
_BREATH_S = 0.45
_STUB_STEPS = 18
_ROUNDS = 3
_SAME_PHRASE = 0.8
_WHOLE_REPEAT_CENTS = 55.0
_FAIR_REPEAT_CENTS = 70.0


def cut_phrases(
    outline: Outline, echoes: Echoes, settings: PitchRepeatSettings, progress: Progress
) -> tuple[np.ndarray, float]:
    """A row of first step and stop for each phrase, and the usual length in seconds that the cuts kept to.

    The phrases are whole breaths, short phrases, lines, and whole repeats.
    """
    shared = _sharing(echoes, len(outline) + 1, part(progress, 0, 0.2))
    own = _melodic_evidence(outline) + _echo_evidence(echoes, len(outline) + 1)
    evidence = shared @ (shared @ own)
    phrase_s = settings.phrase_s or usual_phrase_s(evidence, echoes)
    rests = _pauses(outline, _REST_S)
    breaths = np.unique([0, *_pauses(outline, _BREATH_S), len(outline)])
    found = with_new(np.empty((0, 2), np.int64), np.column_stack([breaths[:-1], breaths[1:]]), outline)
    for level, weight in enumerate((1, 2)):
        progress(0.2 + 0.2 * level)
        usual_steps = phrase_s * _LINE_PHRASES**level / STEP_S
        lengths = np.maximum(np.arange(_LONGEST_STEPS + 1), 1)
        prior = np.maximum(
            -weight * (_CUT_PRICE + settings.firmness * np.log(lengths / usual_steps) ** 2), _WORST_PRIOR
        )
        prior[:_SHORTEST_STEPS] = _WORST_PRIOR
        cuts = _agreed_cuts(evidence, shared, rests, prior, settings.agreement)
        found = with_new(found, np.column_stack([cuts[:-1], cuts[1:]]), outline)
    whole = _whole_repeats(echoes, part(progress, 0.6, 1))
    return with_new(found, whole[np.equal(*np.searchsorted(rests, whole + np.array([5, -5])).T)], outline), phrase_s


def overlaps(spans: np.ndarray, start: np.ndarray | float, stop: np.ndarray | float) -> np.ndarray:
    """What each of `spans` (columns) shares with each stretch (rows), as a part of the longer of the two."""
    starts, stops = np.atleast_1d(start)[:, None], np.atleast_1d(stop)[:, None]
    shared = np.minimum(spans[:, 1], stops) - np.maximum(spans[:, 0], starts)
    return shared / np.maximum(spans[:, 1] - spans[:, 0], stops - starts)


def with_new(found: np.ndarray, more: np.ndarray, outline: Outline, same: float = _SAME_PHRASE) -> np.ndarray:
    """`found`, and those of `more` that could be phrases and overlap none before them by more than `same`."""
    breaths = _pauses(outline, _BREATH_S) if len(more) else more
    for start, stop in more:
        # A moment of the next or last phrase, beyond a breath, is no part of this one.
        start = breaths[(breaths > start) & (breaths < min(stop, start + _STUB_STEPS))].max(initial=start)
        stop = breaths[(breaths < stop) & (breaths > max(start, stop - _STUB_STEPS))].min(initial=stop)
        start, stop = outline.sung(start, stop)
        fits = _SHORTEST_STEPS <= stop - start <= _LONGEST_STEPS
        if fits and overlaps(found, start, stop).max(initial=0) <= same and outline.is_melodic(start, stop):
            found = np.vstack([found, (start, stop)])
    return found


def _whole_repeats(echoes: Echoes, progress: Progress) -> np.ndarray:
    """The passages that come again closely and are no part of a longer repeat."""
    costs = echoes.mean_cost(np.arange(len(echoes.starts)), echoes.starts, echoes.stops, 0.0)
    spans = np.column_stack([echoes.starts, echoes.stops])
    fair = np.asfortranarray(np.unique(spans[costs < _FAIR_REPEAT_CENTS], axis=0))
    lengths, reach = fair[:, 1] - fair[:, 0], np.maximum.accumulate(fair[:, 1])
    whole = []
    for start, stop in np.unique(spans[costs < _WHOLE_REPEAT_CENTS], axis=0):
        progress(start / fair[-1, 1])
        near = slice(reach.searchsorted(start), fair[:, 0].searchsorted(stop))
        holding = np.minimum(fair[near, 1], stop) - np.maximum(fair[near, 0], start) > (stop - start) / 2
        if not (holding & (lengths[near] > 1.5 * (stop - start))).any():
            whole.append((start, stop))
    return np.array(whole, np.int64).reshape(-1, 2)


def _pauses(outline: Outline, shortest_s: float) -> np.ndarray:
    """The middle step of each silence of `shortest_s` or more."""
    gaps_s = outline.gaps_s[np.diff(outline.gaps_s)[:, 0] >= shortest_s]
    return outline.steps_at(gaps_s).sum(axis=1) // 2


def _melodic_evidence(outline: Outline) -> np.ndarray:
    peaks = np.zeros(len(outline) + 1)
    gaps_s = np.diff(outline.gaps_s)[:, 0]
    weights = sum(weight * np.minimum(gaps_s / full_s, 1) for full_s, weight in _GAP_WEIGHTS)
    # Breaths differ in length, but the voice comes back at the same point of the phrase.
    resuming_s = np.maximum(outline.gaps_s[:, 1] - 0.1, outline.gaps_s.mean(axis=1))
    np.maximum.at(peaks, outline.steps_at(resuming_s), weights)
    holds_s = np.diff(outline.holds_s)[:, 0]
    np.add.at(peaks, outline.steps_at(outline.holds_s[:, 1]), _HOLD_WEIGHT * np.minimum(holds_s, 1))
    # Phrases are arches: they meet where the melody lies below its surroundings.
    cents = np.append(outline.cents, outline.cents[-1])
    valley = np.clip((uniform_filter1d(cents, 60) - uniform_filter1d(cents, 5)) / _VALLEY_CENTS, -1, 1)
    return _spread(peaks) + _VALLEY_WEIGHT * valley


def _echo_evidence(echoes: Echoes, size: int) -> np.ndarray:
    """The share of the echoes near each step that begin or end there."""
    every = np.arange(len(echoes.starts))
    gains = (MATCH_CENTS - echoes.mean_cost(every, echoes.starts, echoes.stops, 0.0)) * (echoes.stops - echoes.starts)
    weights = np.clip(gains / _FULL_ECHO_GAIN_CENTS, 0, 1) ** 2
    starting, stopping = np.bincount(echoes.starts, weights, size), np.bincount(echoes.stops, weights, size)
    passing = 1 + maximum_filter1d(np.cumsum(starting - stopping), 15)
    return 2 * _spread(_ECHO_START_WEIGHT * starting + _ECHO_END_WEIGHT * stopping, 4) / passing


def _sharing(echoes: Echoes, size: int, progress: Progress) -> sparse.csr_array:
    """The matrix that averages a value of each step with those of the steps where it is sung again."""
    entries = []
    for first in range(0, len(echoes.starts), _BLOCK_ECHOES):
        progress(first / len(echoes.starts))
        block = np.arange(first, min(first + _BLOCK_ECHOES, len(echoes.starts)))
        which = np.repeat(block, echoes.stops[block] - echoes.starts[block])
        steps = echoes.offsets[first] + np.arange(len(which)) - echoes.offsets[which] + echoes.starts[which]
        cents = echoes.mean_cost(which, steps - _TRUST_REACH_STEPS, steps + _TRUST_REACH_STEPS, MATCH_CENTS)
        trust = np.clip((MATCH_CENTS - cents) / _FULL_TRUST_CENTS, 0, 1).astype(np.float32) ** 2
        entries.append((trust, steps.astype(np.int32), echoes.target(which, steps).astype(np.int32)))
    trust, steps, targets = map(np.concatenate, zip(*entries, strict=True))
    progress(1)
    matrix = sparse.csr_array((trust, (steps, targets)), (size, size)) + sparse.eye_array(size, dtype=np.float32)
    return sparse.diags_array(1 / matrix.sum(axis=1)) @ matrix


def _agreed_cuts(
    evidence: np.ndarray, shared: sparse.csr_array, rests: np.ndarray, prior: np.ndarray, agreement: float
) -> np.ndarray:
    """Cuts again and again, each time drawn towards where the repeats were cut the time before."""
    forced = _REST_WEIGHT * np.bincount(rests, minlength=len(evidence))
    chosen = np.zeros(len(evidence))
    for _ in range(_ROUNDS):
        chosen = _best_cuts(evidence + forced + agreement * (shared @ _spread(chosen)), prior)
    return np.flatnonzero(chosen)


def _spread(peaks: np.ndarray, width_steps: float = _BLUR_STEPS) -> np.ndarray:
    """Each peak spread over its neighbours, at its own height."""
    return blurred(np.pad(peaks, 1), width_steps)[1:-1] * width_steps * np.sqrt(2 * np.pi)


@numba.njit(nogil=True, cache=True)
def _best_cuts(evidence: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """1 at the cuts that give the greatest sum of their evidence and of `prior[length]` for the pieces between."""
    totals, previous = np.zeros(len(evidence)), np.zeros(len(evidence), np.int64)
    for stop in range(1, len(evidence)):
        best = -np.inf
        for length in range(1, min(len(prior) - 1, stop) + 1):
            if totals[stop - length] + prior[length] > best:
                best, previous[stop] = totals[stop - length] + prior[length], stop - length
        totals[stop] = best + evidence[stop]
    chosen, cut = np.zeros(len(evidence)), len(evidence) - 1
    chosen[0] = 1
    while cut > 0:
        chosen[cut], cut = 1, previous[cut]
    return chosen
