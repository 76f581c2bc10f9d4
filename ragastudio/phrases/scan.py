"""The quick first pass of a search: every place in a recording where an example might be sung again."""

import numba
import numpy as np

from ragastudio.contour.frames import nearest_among
from ragastudio.contour.quick_warping import SILENCE, subsequence_costs
from ragastudio.phrases.example import Example
from ragastudio.phrases.likeness import ORNAMENTED_ABOVE
from ragastudio.phrases.track import EVENTS, MIXED, STEP_FRAMES, Pace, Series, Track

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
LEAST_FRAMES = 10
# A long recording is first skimmed at twice the steps, for this many times as many places as are wanted.
SKIMMED_PLACES = 3
# Those are then scanned, with this share of their length on each side.
SKIMMED_MARGIN = 0.2
# An example that has fewer samples than this does not show in a skim.
LEAST_SKIMMED_SAMPLES = 24
# That margin round places that are given, and the part of the longer that a match at one shares with it.
AT_A_PLACE, AT_A_HELD_PLACE = (SKIMMED_MARGIN, 0.6), (0.5, 0.4)


def candidates(track: Track, example: Example, count: int, places: np.ndarray | None = None) -> np.ndarray:
    """Rows of first frame and frame after the last: about `count` from each pass. They may overlap.

    If `places` are given, as such rows, only matches at those are looked for.
    """
    found = []
    for tempo in WRITTEN_TEMPOS if example.written else (1.0,):
        passes = [_pass(track, example, pace, tempo * own, step, count, places) for pace, own, step in PASSES]
        found += passes
        if _holds_svaras(example):
            found.append(_at_breaths(track, np.concatenate([passes[0], passes[-1]])))
    spans = _trimmed(track, np.concatenate(found))
    spans = spans[spans[:, 1] - spans[:, 0] >= LEAST_FRAMES]
    return np.unique(spans[track.sums(*spans.T)[0] >= LEAST_FRAMES], axis=0)


def _holds_svaras(example: Example) -> bool:
    return bool(example.features.moving_share[0] < ORNAMENTED_ABOVE)


def _pass(
    track: Track, example: Example, pace: Pace, own_step: float, step: float, count: int, places: np.ndarray | None
) -> np.ndarray:
    query = _query(example, pace, own_step)
    if places is not None:
        margin, least = AT_A_HELD_PLACE if _holds_svaras(example) else AT_A_PLACE
        spans = _matches_near(track, example, query, pace, step, count, places, margin)
        shared = np.minimum(spans[:, 1:], places[:, 1]) - np.maximum(spans[:, :1], places[:, 0])
        return spans[(shared > least * np.maximum(np.diff(spans), np.diff(places).T)).any(axis=1)]
    samples, wanted = query.shape[1], SKIMMED_PLACES * count
    if samples < 2 * LEAST_SKIMMED_SAMPLES or track.clock(pace)[-1] / step < 2 * wanted * samples:
        return _matches(track.series(pace, step), query, example, count)
    skimmed = _matches(track.series(pace, 2 * step), _query(example, pace, 2 * own_step), example, wanted)
    return _matches_near(track, example, query, pace, step, count, skimmed, SKIMMED_MARGIN)


def _matches_near(
    track: Track, example: Example, query: np.ndarray, pace: Pace, step: float, count: int, places: np.ndarray,
    margin: float,
) -> np.ndarray:  # fmt: skip
    clock = track.clock(pace)
    firsts, stops = clock[places.T] / step
    margins, near = margin * (stops - firsts), np.zeros(int(clock[-1] / step), bool)
    for first, stop in np.array([firsts - margins, stops + margins]).T.clip(0).astype(int).tolist():
        near[first:stop] = True
    ticks = np.flatnonzero(near)
    return _matches(track.series_at(track.ticks(pace, step)[ticks]), query, example, count, ticks)


def _query(example: Example, pace: Pace, step_frames: float) -> np.ndarray:
    own = example.track
    first, last = own.clock(pace)[list(example.sung_frames)]
    samples = max(3, round((last - first) / step_frames))
    pitch, slope = own.sample(own.frames_at(pace, first + np.arange(samples) * ((last - first) / samples)))
    weights = np.where(pitch == SILENCE, SILENCE_WEIGHT, 1.0)
    return np.array([pitch, slope, weights / weights.sum()], np.float32)


def _matches(
    series: Series, query: np.ndarray, example: Example, count: int, ticks: np.ndarray | None = None
) -> np.ndarray:
    """`ticks` are the samples' numbers on their clock, if some are left out. No match runs across such a cut."""
    start, stop = example.sung_frames
    entry, leaving = (
        MISSING_PAUSE_CENTS * (pause - series.pause).clip(0, 1) for pause in example.track.near_pause[[start, stop - 1]]
    )
    costs, starts = subsequence_costs(query, series.pitch, series.slope, entry, CAP_CENTS)
    padded = np.concatenate([[np.inf], costs + leaving, [np.inf]], dtype=np.float32)
    ends = np.flatnonzero((padded[1:-1] <= padded[:-2]) & (padded[1:-1] < padded[2:]))
    if ticks is not None:
        ends = ends[ticks[ends] - ticks[starts[ends]] == ends - starts[ends]]
    firsts, stops = series.frames[starts[ends]], series.frames[ends] + 1
    kept = apart(firsts, stops, np.argsort(padded[ends + 1]), count, 0.5)
    return np.column_stack([firsts[kept], stops[kept]])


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
        closest = breaths[nearest_among(clock[breaths], clock[edges])]
        return np.where(np.abs(clock[closest] - clock[edges]) < reach, closest, edges)

    starts, stops = (snapped(edges, breaths) for edges, breaths in zip(spans.T, track.breaths, strict=True))
    return np.concatenate([np.column_stack([starts, stops]), np.column_stack([spans[:, 0], stops])])


def apart(starts: np.ndarray, stops: np.ndarray, order: np.ndarray, most: int, shared: float) -> np.ndarray:
    """Up to `most` stretches, taken in `order`, of which no two share more than `shared` of the shorter."""
    kept = np.empty(min(most, len(order)), np.int64)
    return kept[: _keep_apart(starts, stops, order, shared, kept)]


@numba.njit(nogil=True, cache=True)
def _keep_apart(starts: np.ndarray, stops: np.ndarray, order: np.ndarray, shared: float, kept: np.ndarray) -> int:
    count = 0
    for at in range(len(order)):
        if count == len(kept):
            break
        start, stop, free = starts[order[at]], stops[order[at]], True
        for earlier in range(count):
            first, last = starts[kept[earlier]], stops[kept[earlier]]
            if min(stop, last) - max(start, first) > shared * min(stop - start, last - first):
                free = False
                break
        if free:
            kept[count] = order[at]
            count += 1
    return count
