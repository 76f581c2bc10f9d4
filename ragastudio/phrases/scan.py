"""The quick first pass of a search: every place in a recording where an example might be sung again."""

import numba
import numpy as np

from ragastudio.contour.quick_warping import NEVER, SILENCE, subsequence_costs
from ragastudio.phrases.example import Example
from ragastudio.phrases.likeness import ORNAMENTED_ABOVE
from ragastudio.phrases.track import EVENTS, MIXED, Pace, Series, Track

STEP_FRAMES = 2.5
# Each pass is a clock, and the steps at which the example and the recording are sampled on it. The unequal steps
# find the phrase at double and half speed; the last clock finds it with its svaras held for any time.
PASSES = (
    (MIXED, STEP_FRAMES, STEP_FRAMES),
    (MIXED, 2 * STEP_FRAMES, STEP_FRAMES),
    (MIXED, STEP_FRAMES, 2 * STEP_FRAMES),
    (EVENTS, STEP_FRAMES, STEP_FRAMES),
)
# Sargam gives no tempo, so its passes are also made slower and faster.
WRITTEN_TEMPOS = (0.45, 1.0, 2.2)
CAP_CENTS = 400.0
SILENCE_WEIGHT = 0.4
# What a match pays, in cents a sample, for running on where the example pauses.
MISSING_PAUSE_CENTS = 15.0
# A match also stands with its edges at breaths that lie within this share of its length.
BREATH_REACH = 0.4
# Small enough for the kernel's rows to stay in the processor's cache.
BLOCK_SAMPLES = 8192
LEAST_FRAMES = 10


def candidates(track: Track, example: Example, count: int) -> np.ndarray:
    """Rows of first frame and frame after the last: about `count` from each pass. They may overlap."""
    found = []
    for tempo in WRITTEN_TEMPOS if example.written else (1.0,):
        passes = [_scan(track.series(pace, step), example, pace, tempo * own, count) for pace, own, step in PASSES]
        found += passes
        if example.features.moving_share[0] < ORNAMENTED_ABOVE:
            found.append(_at_breaths(track, np.concatenate([passes[0], passes[-1]])))
    spans = _trimmed(track, np.concatenate(found))
    spans = spans[spans[:, 1] - spans[:, 0] >= LEAST_FRAMES]
    voiced = track.totals[0, spans[:, 1]] - track.totals[0, spans[:, 0]]
    return np.unique(spans[voiced >= LEAST_FRAMES], axis=0)


def _scan(series: Series, example: Example, pace: Pace, step_frames: float, count: int) -> np.ndarray:
    own, (start, stop) = example.track, example.sung_frames
    first, last = own.clock(pace)[[start, stop]]
    pitch, slope = own.sample(
        own.frames_at(pace, np.linspace(first, last, max(3, round((last - first) / step_frames)), endpoint=False))
    )
    weights = np.where(pitch == SILENCE, SILENCE_WEIGHT, 1.0)
    query = np.array([pitch, slope, weights / weights.sum()], np.float32)
    entry, leaving = (
        MISSING_PAUSE_CENTS * np.maximum(own.near_pause[edge] - series.pause, 0) for edge in (start, stop - 1)
    )
    costs, starts = _in_blocks(query, series, entry)
    padded = np.r_[np.inf, costs + leaving, np.inf]
    ends = np.flatnonzero((padded[1:-1] <= padded[:-2]) & (padded[1:-1] < padded[2:]) & (costs < NEVER / 2))
    firsts, stops = series.frames[starts[ends]], series.frames[ends] + 1
    kept = apart(firsts, stops, np.argsort(padded[ends + 1]), count, 0.5)
    return np.column_stack([firsts[kept], stops[kept]])


def _in_blocks(query: np.ndarray, series: Series, entry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each block begins a longest match early, so the result is that of one pass over the whole."""
    costs, starts = np.empty(len(entry), np.float32), np.empty(len(entry), np.int64)
    for first in range(0, len(entry), BLOCK_SAMPLES):
        block = slice(max(0, first - 2 * query.shape[1]), min(len(entry), first + BLOCK_SAMPLES))
        work = np.full((8, block.stop - block.start + 2), NEVER, np.float32)
        own_costs, own_starts = subsequence_costs(
            query, series.pitch[block], series.slope[block], entry[block], np.float32(CAP_CENTS), work
        )
        costs[first : block.stop] = own_costs[first - block.start :]
        starts[first : block.stop] = own_starts[first - block.start :] + block.start
    return costs, starts


def _trimmed(track: Track, spans: np.ndarray) -> np.ndarray:
    """Without the silence at their ends, as examples are."""
    starts, stops = spans.T.copy()
    silent = track.silent[starts]
    starts[silent] = track.gap_stops[np.searchsorted(track.gap_stops, starts[silent], side="right")]
    silent = track.silent[stops - 1]
    stops[silent] = track.gap_starts[np.searchsorted(track.gap_starts, stops[silent]) - 1]
    return np.column_stack([starts, stops])


def _at_breaths(track: Track, spans: np.ndarray) -> np.ndarray:
    """A slow phrase's last svara is held until the breath ends, however long the example held it."""
    clock = track.clock(EVENTS)
    reach = BREATH_REACH * (clock[spans[:, 1]] - clock[spans[:, 0]])

    def snapped(edges: np.ndarray, breaths: np.ndarray) -> np.ndarray:
        times = clock[breaths]
        closest = breaths[np.searchsorted((times[1:] + times[:-1]) / 2, clock[edges])]
        return np.where(np.abs(clock[closest] - clock[edges]) < reach, closest, edges)

    starts, stops = (snapped(edges, breaths) for edges, breaths in zip(spans.T, track.breaths, strict=True))
    return np.concatenate([np.column_stack([starts, stops]), np.column_stack([spans[:, 0], stops])])


@numba.njit(nogil=True, cache=True)
def apart(starts: np.ndarray, stops: np.ndarray, order: np.ndarray, most: int, shared: float) -> np.ndarray:
    """Up to `most` stretches, taken in `order`, of which no two share more than `shared` of the shorter."""
    kept, count = np.empty(most, np.int64), 0
    for index in order:
        if count == most:
            break
        for other in kept[:count]:
            shorter = min(stops[index] - starts[index], stops[other] - starts[other])
            if min(stops[index], stops[other]) - max(starts[index], starts[other]) > shared * shorter:
                break
        else:
            kept[count] = index
            count += 1
    return kept[:count]
