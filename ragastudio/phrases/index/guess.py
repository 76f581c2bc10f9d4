"""Guesses from a sketch how search would rank a place, at a fiftieth of the cost of ranking it."""

import numpy as np

from ragastudio.caching import cached_property
from ragastudio.contour.coarse_warping import CENTS_A_LEVEL, LEVELS, SILENT
from ragastudio.contour.frames import blurred, within_octave
from ragastudio.contour.quick_warping import SILENCE
from ragastudio.phrases import likeness, outline
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places, Sketch
from ragastudio.phrases.outline import FLOOR_CENTS, IN_STEP_DOUBLINGS
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import FULL_PAUSE_FRAMES
from ragastudio.resources import fitted

SAMPLES, SIDE_SAMPLES, ENDING_SAMPLES = 24, 32, 6
_BATCH = 2048
# Coarse curves differ more than fine ones do, so these lie above the outline's.
_OTHER_LINE_CENTS, _OTHER_SIDE_CENTS = 115.0, 95.0
_NEAR_CENTS, _NEAR_SAMPLES, _BINS = 45.0, 2.0, 16
_CLASSES = np.where(np.arange(LEVELS) == SILENT, SILENCE, np.arange(LEVELS) * CENTS_A_LEVEL).astype(np.float32)


def kind_of(example: Example) -> dict[str, float]:
    """How far each set of weights holds for it."""
    share = likeness.ornamentation(example.features, None, elsewhere=True)
    return {"held": 1 - share, "ornamented": share}


class Guesser:
    def __init__(self, example: Example) -> None:
        self._kinds = kind_of(example)
        own, [first] = Sketch.joined([Sketch.of(example.track).planes], 1)
        self._own = _Stretches(own, *(first + np.array(example.sung_frames)[:, None] / STEP_FRAMES))
        self._near_before, self._near_after = _nearness(self._own.before), _nearness(self._own.after)
        self._near_ending = _nearness(self._own.levels[-ENDING_SAMPLES:])

    def guesses(self, sketch: Sketch, places: Places) -> np.ndarray:
        """The logarithm of each place's distance, but for a constant."""
        cues, weights = self.cues(sketch, places), fitted("index")
        return np.sum(
            [share * weights[kind][name] * cues[name] for kind, share in self._kinds.items() for name in cues], axis=0
        )

    def cues(self, sketch: Sketch, places: Places) -> dict[str, np.ndarray]:
        batches = [
            self._compared(_Stretches(sketch, places.starts[at : at + _BATCH], places.stops[at : at + _BATCH]))
            for at in range(0, max(len(places.starts), 1), _BATCH)
        ]
        return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]} | {
            "match": np.log(places.costs + FLOOR_CENTS),
            "pause_before": sketch.near_pause.take(places.starts, mode="clip") / FULL_PAUSE_FRAMES,
            "pause_after": sketch.near_pause.take(places.stops, mode="clip") / FULL_PAUSE_FRAMES,
        }

    def _compared(self, others: "_Stretches") -> dict[str, np.ndarray]:
        own = self._own

        def aligned(name: str, **settings: float) -> np.ndarray:
            return outline.aligned(_CLASSES.take(getattr(own, name)), _CLASSES.take(getattr(others, name)), **settings)

        sides = np.array(
            [aligned(name, cap=300, gap=90, penalty=30, band=0.12, open_from=0.88) for name in ("before", "after")]
        )
        doublings, nearer = np.log2(others.lengths / own.lengths), sides.min(axis=0)
        sung_around = sum((side != SILENT).mean(axis=0) for side in (others.before, others.after))
        around = _looked_up(self._near_before, others.before) + _looked_up(self._near_after, others.after)
        return {
            "shape": np.log(aligned("levels", cap=300, gap=70, penalty=20, band=0.15)),
            "before": np.log(sides[0]),
            "after": np.log(sides[1]),
            "surroundings": np.log(np.minimum(sides.mean(axis=0), _OTHER_LINE_CENTS)),
            "nearer_side": np.log(np.minimum(nearer, _OTHER_SIDE_CENTS)),
            "in_step": np.maximum(1 - np.abs(doublings) / IN_STEP_DOUBLINGS, 0)
            * np.minimum(np.log(nearer / _OTHER_LINE_CENTS), 0),
            "pitches_around": around / (sung_around + 0.2),
            "sung_around": sung_around,
            "ending": _looked_up(self._near_ending, others.levels[-ENDING_SAMPLES:]),
            "lacking": (own.pitches * (others.pitches == 0)).sum(axis=0),
            "octave": 1.0 * (np.abs(others.height - own.height) > LEVELS / 2),
            "travel": np.abs(np.log(others.travel / own.travel)),
            "moving": np.log(others.travel),
            "briefer": np.maximum(-doublings, -1.5),
            "other_length": np.minimum(np.abs(doublings), 1),
            "unsung": (others.levels == SILENT).mean(axis=0),
            "inner_pause": others.inner_pause,
        }


class _Stretches:
    """Stretches of a sketch at even steps, with what is sung before and after. The last axis runs over them."""

    def __init__(self, sketch: Sketch, starts: np.ndarray, stops: np.ndarray) -> None:
        self._sketch, self.lengths = sketch, (stops - starts).astype(np.float32)
        self._at = self._steps(starts, 1, SAMPLES)
        self.levels = sketch.trusted.take(self._at, mode="clip")
        self.before = sketch.trusted.take(self._steps(starts, -CONTEXT_LENGTHS, SIDE_SAMPLES), mode="clip")
        self.after = sketch.trusted.take(self._steps(stops, CONTEXT_LENGTHS, SIDE_SAMPLES), mode="clip")

    def _steps(self, edges: np.ndarray, reach: int, count: int) -> np.ndarray:
        shares = (np.arange(count, dtype=np.float32)[:, None] + 0.5) * (reach / count)
        return (edges.astype(np.float32) + shares * self.lengths).astype(np.intp)

    @cached_property
    def pitches(self) -> np.ndarray:
        """`[bin, stretch]`: the share of the samples that lie at each pitch."""
        count = len(self.lengths)
        bins = (self.levels + np.uint8(LEVELS // _BINS // 2)) // np.uint8(LEVELS // _BINS)
        cells = bins.astype(np.intp) * count + np.arange(count)
        return np.bincount(cells[self.levels != SILENT], minlength=_BINS * count).reshape(_BINS, count) / SAMPLES

    @cached_property
    def height(self) -> np.ndarray:
        sung = self.levels != SILENT
        heights = self._sketch.octaves.take(self._at, mode="clip") * np.int16(LEVELS) + self.levels
        return (heights * sung).sum(axis=0) / np.maximum(sung.sum(axis=0), 1)

    @cached_property
    def travel(self) -> np.ndarray:
        sung = self.levels != SILENT
        moves = np.minimum(self.levels[1:] - self.levels[:-1], self.levels[:-1] - self.levels[1:])
        return (moves * (sung[1:] & sung[:-1])).sum(axis=0) * CENTS_A_LEVEL + 100

    @cached_property
    def inner_pause(self) -> np.ndarray:
        return self._sketch.gap_frames.take(self._at[2:-2], mode="clip").max(axis=0) / FULL_PAUSE_FRAMES


def _nearness(levels: np.ndarray) -> np.ndarray:
    """`[sample, level]`: how much a stretch sings that pitch at about that time. Where it is silent, middling."""
    sung = levels != SILENT
    apart = within_octave((np.arange(LEVELS) - levels.astype(float)) * CENTS_A_LEVEL)
    near = np.exp(-0.5 * (apart / _NEAR_CENTS) ** 2) * sung
    around = np.array([blurred(row, _NEAR_SAMPLES) for row in np.eye(len(levels))]).T
    near, heard = around @ near, around @ sung
    table = np.sqrt((near + 0.03) / (heard + 0.2)).astype(np.float32)
    table[:, SILENT] = 0
    return table


def _looked_up(table: np.ndarray, levels: np.ndarray) -> np.ndarray:
    return table.take(levels + LEVELS * np.arange(len(levels))[:, None]).mean(axis=0)
