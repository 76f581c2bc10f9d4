"""Weighs every place that an edge could go: by its own cues, by repeats of its phrase, and by the mark next to it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred, bridged, octave_shift
from ragastudio.contour.quick_warping import onward_costs
from ragastudio.contour.warping import pitch_costs
from ragastudio.melody.edge_cues import Cue, inward_frames, score_cues, score_syllables
from ragastudio.model import HOP_S, Mark, Melody, frame_at
from ragastudio.progress import Progress

STRIDE = 2  # Places are weighed at every other frame.
STEP_S = STRIDE * HOP_S
_CUE_MARGIN_FRAMES = 150
_SETTLED_S = 0.05  # How well an edge is known once it is no longer rough.

_MOST_REPEATS = 10
_SHAPE_STEPS, _SHAPE_DECAY = 100, 0.985  # The first two seconds of a phrase are compared, its opening most.
_GAP_CENTS, _WARP_CENTS = 120.0, 120.0
_ALIGNMENT_CENTS = 7.0  # A pairing that is this much worse than the best is a third as likely.
_UNLIKE_CENTS, _MOST_TRUST = 90.0, 0.85

_LENGTH_SPREAD_S, _LENGTH_TRUST, _LENGTH_RANGE_S = 0.12, 0.6, 1.2

_ABUTTING_ODDS, _OVERLAP_ODDS, _ABUTTING_GAP_S, _ABUTTING_SPREAD_S = 8.0, 0.1, 0.04, 0.06


@dataclass(eq=False)
class Belief:
    """One edge. `rough_s` is the time given, less any reaction time; `named` is the label's svara on this side.

    `offsets_s` run inward from it, and `prior`, `habit` and each of `scores` have a value for each. `surroundings` is
    the sum of the melody's cues at the same steps, and as far again as `_CUE_MARGIN_FRAMES` on each side.
    """

    melody: Melody
    mark: Mark
    is_end: bool
    rough_s: float
    given_s: float
    reach_s: float
    movable: bool
    named: tuple[int, ...]
    scores: dict[Cue, np.ndarray] = field(default_factory=dict)
    surroundings: np.ndarray = field(default_factory=lambda: np.zeros(0))
    slowness: float = 0.0
    habit: np.ndarray | float = 1.0

    @cached_property
    def offsets_s(self) -> np.ndarray:
        steps = round(self.reach_s / STEP_S)
        return np.arange(-steps, steps + 1) * STEP_S

    @cached_property
    def times_s(self) -> np.ndarray:
        return self.rough_s + (-1 if self.is_end else 1) * self.offsets_s

    @cached_property
    def roughness(self) -> np.ndarray:
        """Nearly level, falling away in the last fifth of the reach."""
        shares = np.abs(self.offsets_s) / self.reach_s
        return np.exp(-((shares / 0.85) ** 12) - 0.2 * shares**2)

    @cached_property
    def prior(self) -> np.ndarray:
        """An edge never passes the mark's middle."""
        if not self.movable:
            return np.exp(-0.5 * (self.offsets_s / _SETTLED_S) ** 2)
        return self.roughness * (self.offsets_s <= 0.45 * self.mark.duration_s)

    @cached_property
    def shape(self) -> np.ndarray:
        return bridged(self._frames(0, STRIDE * _SHAPE_STEPS), 10)[::STRIDE].astype(np.float32)

    def listen(self, audio: Audio | None) -> None:
        scores, self.slowness = score_cues(
            self._frames(_CUE_MARGIN_FRAMES, _CUE_MARGIN_FRAMES), self.is_end, self.named
        )
        self.scores |= {cue: score[_CUE_MARGIN_FRAMES:-_CUE_MARGIN_FRAMES:STRIDE] for cue, score in scores.items()}
        self.surroundings = np.sum(list(scores.values()), axis=0)[::STRIDE]
        # An edge is never kept waiting for the decoder.
        if audio is not None and audio.decoded_s >= min(self.times_s.max() + STEP_S, audio.duration_s):
            self.scores[Cue.SYLLABLE] = score_syllables(audio, self.times_s)

    def chances(self, without: Cue | None = None) -> np.ndarray:
        total = sum((score for cue, score in self.scores.items() if cue is not without), np.zeros(len(self.prior)))
        weights = self.prior * self.habit * np.exp(total - total.max())
        return weights / weights.sum()

    def _frames(self, outside: int, inside: int) -> np.ndarray:
        reach = STRIDE * (len(self.offsets_s) // 2)
        return inward_frames(self.melody.cents, frame_at(self.rough_s), self.is_end, reach + outside, reach + inside)


def propagate(beliefs: Sequence[Belief], progress: Progress) -> None:
    """Adds to each movable edge what the others say of it, by belief propagation. Each start is followed by its end."""
    pairs = _neighbours(beliefs)
    _hear_neighbours(pairs)
    alike = defaultdict(list)
    for belief in beliefs:
        alike[belief.mark.label.strip(), belief.is_end].append(belief)
    groups = {key: (group, np.array([one.mark.duration_s for one in group])) for key, group in alike.items()}
    movable = [belief for belief in beliefs if belief.movable and belief.mark.label.strip()]
    repeats_of = {}
    for index, belief in enumerate(movable):
        group, durations_s = groups[belief.mark.label.strip(), belief.is_end]
        nearest = np.argsort(np.abs(durations_s - belief.mark.duration_s), kind="stable")[: _MOST_REPEATS + 1]
        if repeats := [group[at] for at in nearest if group[at] is not belief]:
            _hear_repeats(belief, repeats)
            repeats_of[belief] = repeats
        progress((index + 1) / len(movable))
    _hear_neighbours(pairs)
    _hear_lengths(repeats_of, {belief: beliefs[index ^ 1] for index, belief in enumerate(beliefs)})


def _neighbours(beliefs: Sequence[Belief]) -> list[tuple[Belief, Belief]]:
    """Each end, with each start on its tier that it could meet."""
    ends, starts = ([belief for belief in beliefs if belief.is_end is is_end] for is_end in (True, False))
    starts.sort(key=lambda start: start.rough_s)
    starts_s = np.array([start.rough_s for start in starts])
    rough_s, reach_s = np.array([(end.rough_s, 2 * end.reach_s) for end in ends]).reshape(-1, 2).T
    firsts, lasts = np.searchsorted(starts_s, [rough_s - reach_s, rough_s + reach_s]).tolist()
    return [
        (end, start)
        for end, first, last in zip(ends, firsts, lasts, strict=True)
        for start in starts[first:last]
        if (end.movable or start.movable) and _follows(start.mark, end.mark)
    ]


def _follows(later: Mark, earlier: Mark) -> bool:
    """False for marks that nest, or that mostly overlap."""
    middle_s = (earlier.start_s + earlier.end_s) / 2
    return later.tier == earlier.tier and later.start_s > middle_s and later.start_s + later.end_s > 2 * earlier.end_s


def _hear_neighbours(pairs: list[tuple[Belief, Belief]]) -> None:
    """Marks that nearly meet seldom overlap, and often share their edge."""
    heard: dict[Belief, np.ndarray] = {}
    for end, start in pairs:
        gaps_s = start.times_s - end.times_s[:, None]
        abutting = np.exp(-0.5 * ((gaps_s - _ABUTTING_GAP_S) / _ABUTTING_SPREAD_S) ** 2)
        odds = np.where(gaps_s >= 0, 1.0, _OVERLAP_ODDS) + _ABUTTING_ODDS * abutting
        for listener, other, table in ((end, start, odds), (start, end, odds.T)):
            heard[listener] = heard.get(listener, 0.0) + np.log(table @ other.chances(without=Cue.NEIGHBOUR))
    for listener, score in heard.items():
        if listener.movable:
            listener.scores[Cue.NEIGHBOUR] = score


def _hear_repeats(belief: Belief, repeats: list[Belief]) -> None:
    """Each repeat's belief is carried over to the same point of the gesture, and trusted as far as the two agree."""
    places = len(belief.offsets_s)
    costs = _shape_costs(belief.shape, np.array([repeat.shape for repeat in repeats]))
    costs = onward_costs(costs, _WARP_CENTS, _SHAPE_DECAY, _UNLIKE_CENTS)[:places, :places]
    least = costs.min(axis=1, keepdims=True)
    pairing = np.exp((least - costs) / _ALIGNMENT_CENTS)
    theirs = np.array([blurred(repeat.chances(without=Cue.REPEATS), 2) for repeat in repeats])
    carried = np.einsum("abk,kb->ak", pairing, theirs) / pairing.sum(axis=1) * belief.prior.sum()
    trust = _MOST_TRUST / (1 + np.exp((np.median(least, axis=(0, 1)) - _UNLIKE_CENTS) / 15))
    # One musician's errors are not independent, so many repeats count for less than their number.
    score = np.log(1 - trust + trust * carried).sum(axis=1) / max(1.0, trust.sum()) ** 0.25
    # Slow phrases say less of each other: a held svara has no landmarks, and no fixed length.
    belief.scores[Cue.REPEATS] = 1.5 * (1 - belief.slowness) * score


def _hear_lengths(repeats_of: dict[Belief, list[Belief]], opposite: dict[Belief, Belief]) -> None:
    """A phrase sung to the beat lasts about as long each time, so a clear edge tells of the mark's other one."""

    @cache
    def lengths(belief: Belief) -> tuple[np.ndarray, np.ndarray]:
        """The lengths that a mark may have, longest first, and how much likelier than chance each is."""
        chances = np.convolve(belief.chances(without=Cue.LENGTH), opposite[belief].chances(without=Cue.LENGTH))
        longest_s = abs(belief.rough_s - opposite[belief].rough_s) - 2 * belief.offsets_s[0]
        odds = blurred(chances, _LENGTH_SPREAD_S / STEP_S) * _LENGTH_RANGE_S / STEP_S
        return longest_s - STEP_S * np.arange(len(chances)), odds

    for belief, repeats in repeats_of.items():
        own_s = lengths(belief)[0]
        odds = np.array([np.interp(-own_s, -theirs_s, theirs, 0, 0) for theirs_s, theirs in map(lengths, repeats)])
        score = np.log(1 - _LENGTH_TRUST + _LENGTH_TRUST * odds).sum(axis=0) / len(repeats) ** 0.7
        other = opposite[belief].chances(without=Cue.LENGTH)
        belief.scores[Cue.LENGTH] = np.log(np.correlate(np.exp((1 - belief.slowness) * score), other, "valid"))


def _shape_costs(shape: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`[a, b, k]`: how far `shape[a]` lies from `others[k, b]`, in the octave that suits each."""
    moved = np.array([other + octave_shift(shape, other) for other in others])
    costs = pitch_costs(shape, moved.T.ravel(), gap_cents=_GAP_CENTS).reshape(len(shape), -1, len(others))
    costs[np.isnan(shape)[:, None, None] & np.isnan(moved.T)] = _GAP_CENTS / 2
    return costs
