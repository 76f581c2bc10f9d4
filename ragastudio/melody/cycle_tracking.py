"""The samas between and after those that a person gave.

The cycles that are known give a pattern: the accents of one cycle, on average. The others are laid end to end so that
they match it and the tempo changes little, by Viterbi over each step's start and length. Nothing depends on the tala.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.contour.frames import blurred, moving_sum
from ragastudio.model import HOP_S
from ragastudio.progress import Progress, silent

_CYCLE_RANGE_S = (0.5, 120.0)
_LONGEST_STEP_FRAMES = 320  # A longer cycle goes in several steps, so that the tempo can bend within it.
_REACH_FRAMES, _LENGTH_REACH = 45, 0.06
_QUICKEST_PULSE_FRAMES = 8
_LEVEL_FRAMES = 150
_DOUBTFUL_CYCLES, _COUNTABLE_CYCLES = 4, 10
_DOUBTFUL_SHARE, _MUCH_CLEARER = 0.2, 1.5
_OTHER_TEMPO = 0.15
_HORIZONS = (4, 16, 64)


@dataclass(frozen=True)
class Following:
    """`trust` weighs a frame's accent against `bend`, the usual change of tempo from one step to the next."""

    trust: float
    bend: float


def follow_cycles(
    given_s: Sequence[float], accents: np.ndarray, following: Following, progress: Progress = silent
) -> list[float]:
    """The other samas, from the first that is given to the end of `accents`, whose frame 0 is at 0 s."""
    given = [time_s / HOP_S for time_s in given_s]
    counts = cycle_counts(given_s) if len(given) > 1 else []
    cycles_s = np.diff(given_s) / counts
    if not counts or cycles_s.min() < _CYCLE_RANGE_S[0] or cycles_s.max() > _CYCLE_RANGE_S[1]:
        return []
    tracker = _Tracker(accents, following)
    stretches = _evenly(given, counts)
    # The first taps may be at a tempo that has not settled, and a wrong count would then be repeated in every gap.
    if others := [other for extra in (-1, 1) if (other := cycle_counts(given_s, extra)) != counts]:
        rival = max((_evenly(given, other) for other in others), key=tracker.clarity)
        if tracker.clarity(rival) > _MUCH_CLEARER * tracker.clarity(stretches):
            stretches = rival
    tracker.learn([each for each in stretches if len(each) <= _COUNTABLE_CYCLES + 1] or stretches)
    for index, stretch in enumerate(stretches):
        progress(0.5 * index / len(stretches))
        if len(stretch) > _COUNTABLE_CYCLES + 1:
            stretch = _pulled_to(
                tracker.go_on(stretches[:index] or [stretch[:2]], stretch[0], stretch[-1]), stretch[-1]
            )
        stretches[index] = tracker.between(stretch)
    tracker.learn(stretches)
    stretches = [tracker.between(stretch) for stretch in stretches]
    progress(0.6)
    after = tracker.go_on(stretches, given[-1], max(given[-1], len(accents)))
    found = np.concatenate([*(stretch[1:-1] for stretch in stretches), after[1:][after[1:] < len(accents)]])
    return (found * HOP_S).round(3).tolist()


def cycle_counts(given_s: Sequence[float], extra: int = 0) -> list[int]:
    """How many cycles each gap holds, at the tempo of the gap before it.

    The first long gap gets `extra` more, if it leans that way.
    """
    gaps_s, counts = np.diff(given_s).tolist(), []
    # The first gap is one cycle, unless the next shows that a tap was missed.
    cycle_s = min(gaps_s[:2])
    for gap_s in gaps_s:
        count = max(1, round(gap_s / cycle_s))
        counts.append(count if abs(gap_s / count / cycle_s - 1) < _OTHER_TEMPO else 1)
        if counts[-1] >= _DOUBTFUL_CYCLES:
            in_doubt = extra * (gap_s / cycle_s - count) > _DOUBTFUL_SHARE
            counts[-1], extra = count + extra * in_doubt, 0
        cycle_s = gap_s / counts[-1]
    return counts


def _evenly(given: Sequence[float], counts: Sequence[int]) -> list[np.ndarray]:
    return [np.linspace(*pair, count + 1) for pair, count in zip(pairwise(given), counts, strict=True)]


def _pulled_to(samas: np.ndarray, end: float) -> np.ndarray:
    """Up to the one nearest to `end`, stretched evenly so that it falls there."""
    samas = samas[: max(1, int(np.abs(samas - end).argmin())) + 1]
    return samas + np.linspace(0, end - samas[-1], len(samas))


class _Tracker:
    """Times are in frames. A stretch is an array of successive samas."""

    def __init__(self, accents: np.ndarray, following: Following) -> None:
        sharp = blurred(np.asarray(accents, float), 1.5)
        sharp -= blurred(sharp, 25)
        power = moving_sum(sharp**2, _LEVEL_FRAMES) / (2 * _LEVEL_FRAMES + 1)
        self._accents = np.clip(sharp / np.sqrt(np.maximum(power, 0) + 0.1 * power.mean() + 1e-12), -3, 3)
        self._following = following
        self._pattern = np.zeros(1)

    def learn(self, stretches: Sequence[np.ndarray]) -> None:
        self._pattern = self._pattern_of(stretches)

    def clarity(self, stretches: Sequence[np.ndarray]) -> float:
        """The pattern's power, times the cycles that share it."""
        return float(np.mean(self._pattern_of(stretches) ** 2)) * sum(len(stretch) - 1 for stretch in stretches)

    def _pattern_of(self, stretches: Sequence[np.ndarray]) -> np.ndarray:
        """Keeps each harmonic of the mean cycle as far as the cycles agree on it."""
        spans = np.array([span for stretch in stretches for span in pairwise(stretch)])
        usual = np.median(spans[:, 1] - spans[:, 0])
        places = spans[:, :1] + (spans[:, 1:] - spans[:, :1]) * np.linspace(0, 1, round(usual), endpoint=False)
        harmonics = np.fft.rfft(self._at(places))[:, : int(usual / _QUICKEST_PULSE_FRAMES) + 1]
        mean, noise = harmonics.mean(axis=0), np.mean(np.abs(harmonics) ** 2) / len(spans)
        power = np.abs(mean) ** 2
        return np.fft.irfft(mean * power / (power + 2 * noise + 1e-12), round(usual))

    def between(self, guide: np.ndarray) -> np.ndarray:
        """The guide's samas, each moved a little, but for its two ends."""
        if len(guide) == 2:
            return guide
        parts = self._parts(guide[1] - guide[0])
        steps = np.interp(np.arange((len(guide) - 1) * parts + 1) / parts, np.arange(len(guide)), guide)
        path = self._walk(guide[0], steps[1] - steps[0], len(steps) - 1, parts, steps)[::parts]
        return np.concatenate([guide[:1], path[1:-1], guide[-1:]])

    def go_on(self, known: Sequence[np.ndarray], start: float, end: float) -> np.ndarray:
        """From `start` until `end` is passed. It looks further each time, having learnt from what it found."""
        cycle = float(np.concatenate([np.diff(stretch) for stretch in known])[-4:].mean())
        parts, found = self._parts(cycle), np.array([start])
        most = int((end - start) / cycle * 1.3) + 2
        for count in [*(count for count in _HORIZONS if count < most), most]:
            self.learn([*known, found[found < end]])
            found = self._walk(start, cycle / parts, count * parts, parts, None)[::parts]
        return found

    @staticmethod
    def _parts(cycle: float) -> int:
        return int(np.ceil(cycle / _LONGEST_STEP_FRAMES))

    def _at(self, frames: np.ndarray) -> np.ndarray:
        whole = np.rint(frames).astype(int)
        return self._accents.take(whole, mode="clip") * (whole >= 0) * (whole < len(self._accents))

    def _walk(self, start: float, length: float, count: int, parts: int, guide: np.ndarray | None) -> np.ndarray:
        """The best `count` steps. The states lie about the guide and end with it, or else about the best so far."""
        trust, bend = self._following.trust, self._following.bend
        offsets, reach = np.arange(-_REACH_FRAMES, _REACH_FRAMES + 1), max(3, round(_LENGTH_REACH * length))
        changes = np.arange(-reach, reach + 1)
        # A state is a step's end and its length. A tap is a little off, and so is the tempo that taps give.
        ends, lengths = round(start) + offsets, round(length) + changes
        scores = -0.5 * ((ends[:, None] - start) / 4) ** 2 - 0.5 * ((lengths - length) / (0.01 * length)) ** 2
        trail = []
        for step in range(count):
            if guide is None:
                best_end, best_length = np.unravel_index(scores.argmax(), scores.shape)
                middle = float(np.clip(lengths[best_length], length / 1.3, length * 1.3))
                target = float(ends[best_end]) + middle
            else:
                middle, target = float(guide[step + 1] - guide[step]), float(guide[step + 1])
            new_ends, new_lengths = round(target) + offsets, round(middle) + changes
            bends = (new_lengths[:, None] - lengths) / (bend * middle)
            options = scores[:, None, :] - 2.5 * np.log1p(bends**2 / 4)
            came_from = options.argmax(axis=2)
            totals = options.max(axis=2) + trust * self._matches(ends, new_lengths, step % parts, parts)
            rows, columns = new_ends[:, None] - new_lengths - ends[0], np.arange(len(changes))
            inside = rows.clip(0, len(ends) - 1)
            scores = np.where(rows == inside, totals[inside, columns], -1e9)
            trail.append((inside.astype(np.int8), came_from[inside, columns].astype(np.int8), ends[0]))
            ends, lengths = new_ends, new_lengths
        if guide is not None:
            scores = scores - 0.5 * ((ends[:, None] - guide[-1]) / 4) ** 2
        row, column = map(int, np.unravel_index(scores.argmax(), scores.shape))
        path = [ends[row]]
        for rows, came_from, first_end in reversed(trail):
            row, column = int(rows[row, column]), int(came_from[row, column])
            path.append(first_end + row)
        return np.array(path[::-1], float)

    def _matches(self, starts: np.ndarray, lengths: np.ndarray, part: int, parts: int) -> np.ndarray:
        """The log odds that the accents follow the pattern, for each start and length."""
        shares = np.arange(lengths[-1])[:, None] / lengths
        places = np.rint((part + shares) / parts * len(self._pattern)).astype(int)
        patterns = self._pattern.take(places, mode="wrap") * (shares < 1)
        heard = sliding_window_view(self._at(np.arange(starts[0], starts[-1] + lengths[-1])), int(lengths[-1]))
        return np.ascontiguousarray(heard) @ patterns - 0.5 * (patterns**2).sum(axis=0)
