"""Weighs every place that an edge could go: by its own cues, by repeats of its phrase, and by the mark next to it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred, bridged
from ragastudio.contour.quick_warping import onward_costs
from ragastudio.melody.edge_cues import Cue, end_to_end, inward_frames, score_cues, score_syllables
from ragastudio.model import HOP_S, OCTAVE_CENTS, Mark, Melody, frame_at
from ragastudio.progress import Progress

STRIDE = 2  # Places are weighed at every other frame.
STEP_S = STRIDE * HOP_S
_CUE_MARGIN_FRAMES = 150
_SETTLED_S = 0.05  # How well an edge is known once it is no longer rough.
_BATCH_EDGES = 48  # Weighed together: enough to be quick, and few enough to report progress.

_MOST_REPEATS = 10
_SHAPE_STEPS, _SHAPE_DECAY = 100, 0.985  # The first two seconds of a phrase are compared, its opening most.
_GAP_CENTS, _WARP_CENTS = 120.0, 120.0
_ALIGNMENT_CENTS = 7.0  # A pairing that is this much worse than the best is a third as likely.
_UNLIKE_CENTS, _MOST_TRUST = 90.0, 0.85

_LENGTH_SPREAD_S, _LENGTH_TRUST, _LENGTH_RANGE_S = 0.12, 0.6, 1.2

_ABUTTING_ODDS, _OVERLAP_ODDS, _ABUTTING_GAP_S, _ABUTTING_SPREAD_S = 8.0, 0.1, 0.04, 0.06


class RoughEdge(NamedTuple):
    """`rough_s` is the time given, less any reaction time; `named` is the label's svara on this side."""

    mark: Mark
    is_end: bool
    rough_s: float
    given_s: float
    movable: bool
    named: tuple[int, ...]


class Beliefs:
    """Tables with a row for each edge, each start followed by its end, and a column for each of `offsets_s`.

    Those run inward from the rough place. `surroundings` is the sum of the melody's cues at the same steps, and as
    far again as `_CUE_MARGIN_FRAMES` on each side.
    """

    def __init__(self, melody: Melody, edges: Sequence[RoughEdge], reach_s: float) -> None:
        self.melody, self.edges, self.reach_s = melody, edges, reach_s
        self.is_end, self.movable = np.array([(edge.is_end, edge.movable) for edge in edges], bool).reshape(-1, 2).T
        self.rough_s = np.array([edge.rough_s for edge in edges])
        self.durations_s = np.array([edge.mark.duration_s for edge in edges])
        steps = round(reach_s / STEP_S)
        self.offsets_s = np.arange(-steps, steps + 1) * STEP_S
        self.times_s = self.rough_s[:, None] + np.where(self.is_end, -1, 1)[:, None] * self.offsets_s
        # Nearly level, falling away in the last fifth of the reach.
        shares = np.abs(self.offsets_s) / reach_s
        self.roughness = np.exp(-((shares / 0.85) ** 12) - 0.2 * shares**2)
        # An edge never passes the mark's middle.
        rough = self.roughness * (self.offsets_s <= 0.45 * self.durations_s[:, None])
        self.prior = np.where(self.movable[:, None], rough, np.exp(-0.5 * (self.offsets_s / _SETTLED_S) ** 2))
        self.habit, self.slowness = np.ones_like(self.prior), np.zeros(len(edges))
        self.scores: dict[Cue, np.ndarray] = defaultdict(lambda: np.zeros_like(self.prior))
        self.surroundings = np.zeros((len(edges), len(self.offsets_s) + 2 * _CUE_MARGIN_FRAMES // STRIDE))

    def listen(self, audio: Audio | None, progress: Progress) -> None:
        for rows in batches(np.flatnonzero(self.movable), progress):
            cents = self._frames(rows, _CUE_MARGIN_FRAMES, _CUE_MARGIN_FRAMES)
            scores, self.slowness[rows] = score_cues(cents, self.is_end[rows], [self.edges[row].named for row in rows])
            for cue, score in scores.items():
                self.scores[cue][rows] = score[:, _CUE_MARGIN_FRAMES:-_CUE_MARGIN_FRAMES:STRIDE]
            self.surroundings[rows] = sum(score[:, ::STRIDE] for score in scores.values())
            for row in rows:
                # An edge is never kept waiting for the decoder.
                if audio is not None and audio.decoded_s >= min(self.times_s[row].max() + STEP_S, audio.duration_s):
                    self.scores[Cue.SYLLABLE][row] = score_syllables(audio, self.times_s[row])

    def evidence(self, without: Cue | None = None) -> np.ndarray:
        return sum((score for cue, score in self.scores.items() if cue is not without), np.zeros_like(self.prior))

    def chances(self, without: Cue | None = None) -> np.ndarray:
        total = self.evidence(without)
        weights = self.prior * self.habit * np.exp(total - total.max(axis=1, keepdims=True))
        return weights / weights.sum(axis=1, keepdims=True)

    def shapes(self, rows: np.ndarray) -> np.ndarray:
        """The melody from each edge's outermost place to well inside its mark."""
        cents = self._frames(rows, 0, STRIDE * _SHAPE_STEPS)
        return bridged(end_to_end(cents), 10).reshape(len(rows), -1)[:, : cents.shape[1] : STRIDE].astype(np.float32)

    def _frames(self, rows: np.ndarray, outside: int, inside: int) -> np.ndarray:
        reach, at = STRIDE * (len(self.offsets_s) // 2), [frame_at(time_s) for time_s in self.rough_s[rows].tolist()]
        return inward_frames(self.melody.cents, np.array(at), self.is_end[rows], reach + outside, reach + inside)


def batches(rows: np.ndarray, progress: Progress) -> Iterator[np.ndarray]:
    for first in range(0, len(rows), _BATCH_EDGES):
        progress(first / len(rows))
        yield rows[first : first + _BATCH_EDGES]


def propagate(beliefs: Beliefs, informing: np.ndarray, progress: Progress) -> None:
    """Adds to each movable edge what the `informing` ones say of it, by belief propagation."""
    pairs, repeats = _neighbours(beliefs, informing), _repeats(beliefs, informing)
    _hear_neighbours(beliefs, pairs)
    chances = blurred(beliefs.chances(without=Cue.REPEATS), 2)
    for rows in batches(np.array(list(repeats)), progress):
        _hear_repeats(beliefs, rows, [repeats[row] for row in rows], chances)
    _hear_neighbours(beliefs, pairs)
    _hear_lengths(beliefs, repeats)


def _repeats(beliefs: Beliefs, informing: np.ndarray) -> dict[int, list[int]]:
    """For each movable edge that has any, the same edge of the marks of its label that are most alike in length."""
    alike, repeats = defaultdict(list), {}
    for row, edge in enumerate(beliefs.edges):
        if label := edge.mark.label.strip():
            alike[label, edge.is_end].append(row)
    for group in map(np.array, alike.values()):
        others = group[informing[group]]
        durations_s = beliefs.durations_s[others]
        for row in group[beliefs.movable[group]].tolist():
            nearest = np.abs(durations_s - beliefs.durations_s[row]).argsort(kind="stable")[: _MOST_REPEATS + 1]
            if own := [other for other in others[nearest].tolist() if other != row]:
                repeats[row] = own
    return repeats


def _neighbours(beliefs: Beliefs, informing: np.ndarray) -> list[tuple[int, int]]:
    """Each movable edge, with each on its tier that it could meet: an end with a start, or a start with an end."""
    ends, starts = np.flatnonzero(beliefs.is_end), np.flatnonzero(~beliefs.is_end)
    starts = starts[beliefs.rough_s[starts].argsort(kind="stable")]
    near_s = beliefs.rough_s[ends] + 2 * beliefs.reach_s * np.array([[-1], [1]])
    firsts, lasts = beliefs.rough_s[starts].searchsorted(near_s).tolist()
    return [
        (listener, other)
        for end, first, last in zip(ends.tolist(), firsts, lasts, strict=True)
        for start in starts[first:last].tolist()
        for listener, other in ((end, start), (start, end))
        if beliefs.movable[listener]
        and informing[other]
        and _follows(beliefs.edges[start].mark, beliefs.edges[end].mark)
    ]


def _follows(later: Mark, earlier: Mark) -> bool:
    """False for marks that nest, or that mostly overlap."""
    middle_s = (earlier.start_s + earlier.end_s) / 2
    return later.tier == earlier.tier and later.start_s > middle_s and later.start_s + later.end_s > 2 * earlier.end_s


def _hear_neighbours(beliefs: Beliefs, pairs: list[tuple[int, int]]) -> None:
    """Marks that nearly meet seldom overlap, and often share their edge."""
    if not pairs:
        return
    chances, heard = beliefs.chances(without=Cue.NEIGHBOUR), np.zeros_like(beliefs.prior)
    for listener, other in pairs:
        gaps_s = (beliefs.times_s[other] - beliefs.times_s[listener, :, None]) * (1 if beliefs.is_end[listener] else -1)
        abutting = np.exp(-0.5 * ((gaps_s - _ABUTTING_GAP_S) / _ABUTTING_SPREAD_S) ** 2)
        heard[listener] += np.log(
            (np.where(gaps_s >= 0, 1.0, _OVERLAP_ODDS) + _ABUTTING_ODDS * abutting) @ chances[other]
        )
    beliefs.scores[Cue.NEIGHBOUR] = heard


def _hear_repeats(beliefs: Beliefs, rows: np.ndarray, repeats: list[list[int]], chances: np.ndarray) -> None:
    """Each repeat's belief is carried over to the same point of the gesture, and trusted as far as the two agree."""
    counts, others = np.array([len(own) for own in repeats]), np.concatenate(repeats)
    listeners, firsts = rows.repeat(counts), counts.cumsum() - counts
    shaped, places = np.unique([listeners, others], return_inverse=True)
    ours, theirs = beliefs.shapes(shaped)[places.reshape(2, -1)]
    theirs += _octave_shifts(ours, theirs)
    costs = onward_costs(ours, theirs, len(beliefs.offsets_s), _GAP_CENTS, _WARP_CENTS, _SHAPE_DECAY, _UNLIKE_CENTS)
    least = costs.min(axis=2)
    pairing = np.exp((least[:, :, None] - costs) / _ALIGNMENT_CENTS)
    carried = np.einsum("kab,kb->ka", pairing, chances[others].astype(np.float32)) / np.einsum("kab->ka", pairing)
    carried = carried * beliefs.prior[listeners].sum(axis=1, keepdims=True)
    trust = _MOST_TRUST / (1 + np.exp((np.median(least, axis=1, keepdims=True) - _UNLIKE_CENTS) / 15))
    scores = np.add.reduceat(np.log(1 - trust + trust * carried), firsts)
    # One musician's errors are not independent, so many repeats count for less than their number.
    scores /= np.maximum(np.add.reduceat(trust, firsts), 1) ** 0.25
    # Slow phrases say less of each other: a held svara has no landmarks, and no fixed length.
    beliefs.scores[Cue.REPEATS][rows] = 1.5 * (1 - beliefs.slowness[rows, None]) * scores


def _hear_lengths(beliefs: Beliefs, repeats: dict[int, list[int]]) -> None:
    """A phrase sung to the beat lasts about as long each time, so a clear edge tells of the mark's other one."""
    if not repeats:
        return
    chances = beliefs.chances(without=Cue.LENGTH)
    # For each mark, the lengths that it may have, longest first, and how much likelier than chance each is.
    lengths = np.array([np.convolve(start, end) for start, end in zip(chances[::2], chances[1::2], strict=True)])
    odds = blurred(lengths, _LENGTH_SPREAD_S / STEP_S) * _LENGTH_RANGE_S / STEP_S
    longest_s = np.abs(beliefs.rough_s[1::2] - beliefs.rough_s[::2]) - 2 * beliefs.offsets_s[0]
    less_s = STEP_S * np.arange(odds.shape[1]) - longest_s[:, None]
    for row, others in repeats.items():
        theirs = np.array([np.interp(less_s[row // 2], less_s[other // 2], odds[other // 2], 0, 0) for other in others])
        score = np.log(1 - _LENGTH_TRUST + _LENGTH_TRUST * theirs).sum(axis=0)
        weights = np.exp((1 - beliefs.slowness[row]) / len(others) ** 0.7 * score)
        beliefs.scores[Cue.LENGTH][row] = np.log(np.correlate(weights, chances[row ^ 1], "valid"))


def _octave_shifts(references: np.ndarray, others: np.ndarray) -> np.ndarray:
    """As `frames.octave_shift`, for each row."""
    sung = ~np.isnan([references, others])
    means = np.where(sung, [references, others], 0).sum(axis=2) / np.maximum(sung.sum(axis=2), 1)
    return OCTAVE_CENTS * np.round((means[0] - means[1]) / OCTAVE_CENTS)[:, None]
