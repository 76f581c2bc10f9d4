"""How alike two sung stretches are, by several cues at once. Search, feedback and `auto` naming all rest on it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import NamedTuple

import numpy as np

from ragastudio.contour.quick_warping import batch_costs
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import EVEN, EVENTS, MIXED, OCTAVE_CENTS, Pace, Track
from ragastudio.theory.svara import Tradition

SAMPLES = 96
BLUR_SAMPLES = 9
CONTEXT_SAMPLES = 48
SOFTNESS = 6
# Added to each cost, since differences below it are tracking noise.
FLOOR_CENTS = 10.0
# Between these shares of moving pitch, a phrase counts as partly held and partly ornamented.
HELD_BELOW, ORNAMENTED_ABOVE = 0.5, 0.7
# A repeat keeps the tempo, or doubles or halves it. This many doublings away from all three is another tempo.
OTHER_TEMPO = 0.3
# Held svaras match by chance in a stretch that is shorter than this.
TELLING_FRAMES = 300


class Weights(NamedTuple):
    """What a cue counts for in a phrase of held svaras, and in an ornamented one."""

    held: float
    ornamented: float


# The distance is a weighted geometric mean of these alignment costs. The other cues multiply it.
ALIGNMENTS = ("even", "mixed", "events", "slope", "before", "after", "level", "blurred")
SUNG_WEIGHTS = {
    "even": Weights(4, 2.5),
    "mixed": Weights(4, 5),
    "events": Weights(2, 2.5),
    "slope": Weights(0.5, 4),
    "before": Weights(1.5, 3.5),
    "after": Weights(1.5, 4.5),
    "context_mismatch": Weights(0.5, 1),
    "ending": Weights(3, 2.5),
    "octave": Weights(1.5, 1.5),
    "travel": Weights(1, 2.5),
    "tempo": Weights(0.5, 1),
    "brevity": Weights(3.5, 1),
    "too_short": Weights(1.5, 0),
    "broken": Weights(2, 0.5),
    "runs_in": Weights(1, 0.5),
    "runs_on": Weights(1, 0.5),
}
# Sargam has no gamakas and no surroundings. Hindustani sargam counts as held, and Carnatic as ornamented.
WRITTEN_WEIGHTS = {
    "level": Weights(3, 1),
    "blurred": Weights(1, 4),
    "ending": Weights(3, 1),
    "brevity": Weights(2.5, 2),
    "plain": Weights(0, 2.5),
    "broken": Weights(1, 0.5),
    "runs_in": Weights(0.5, 0.5),
    "runs_on": Weights(0.5, 0.5),
}
# They tell a hit from a chance or badly cut match, and so do not help to name a stretch that a person chose.
CUT_CUES = ("context_mismatch", "tempo", "brevity", "too_short", "broken", "runs_in", "runs_on")


@dataclass(frozen=True, eq=False)
class Features:
    """Stretches in the forms that are compared. The last axis of every array runs over the stretches."""

    even: np.ndarray
    blurred: np.ndarray
    mixed: np.ndarray
    events: np.ndarray
    before: np.ndarray
    after: np.ndarray
    ending: np.ndarray
    frames: np.ndarray
    mean_cents: np.ndarray
    travel_cents: np.ndarray
    moving_share: np.ndarray
    broken: np.ndarray
    runs_in: np.ndarray
    runs_on: np.ndarray

    def take(self, indices: Sequence[int] | np.ndarray) -> "Features":
        return Features(*(np.take(getattr(self, field.name), indices, axis=-1) for field in fields(self)))


def together(parts: Sequence[Features]) -> Features:
    names = [field.name for field in fields(Features)]
    return Features(*(np.concatenate([getattr(one, name) for one in parts], axis=-1) for name in names))


def features_of(track: Track, starts: np.ndarray, stops: np.ndarray) -> Features:
    frames, last = stops - starts, len(track) - 1

    def steps(count: int) -> np.ndarray:
        return (np.arange(count)[:, None] + 0.5) / count

    def paced(pace: Pace, count: int, blur: int = 1) -> np.ndarray:
        clock = track.clock(pace)
        times = clock[starts] + steps(count) * (clock[stops] - clock[starts])
        return np.array(track.sample(track.frames_at(pace, times), blur))

    def context(edges: np.ndarray, direction: int) -> np.ndarray:
        reach = direction * CONTEXT_LENGTHS * frames * steps(CONTEXT_SAMPLES)
        return np.array(track.sample(np.clip(edges + reach.astype(int), 0, last)))

    even = paced(EVEN, SAMPLES)
    voiced, cents, travel = track.totals[:, stops] - track.totals[:, starts]
    return Features(
        even=even,
        blurred=paced(EVEN, SAMPLES, BLUR_SAMPLES),
        mixed=paced(MIXED, SAMPLES),
        events=paced(EVENTS, SAMPLES * 2 // 3),
        before=context(starts, -1),
        after=context(stops, 1),
        ending=_pitch_profile(even[0, -SAMPLES // 4 :]),
        frames=frames,
        mean_cents=cents / np.maximum(voiced, 1),
        travel_cents=travel,
        moving_share=(track.clock(EVENTS)[stops] - track.clock(EVENTS)[starts]) / frames,
        broken=np.log(np.maximum(_longest_inner_gap(track, starts, stops) / 30, 1)),
        runs_in=1 - track.near_pause[starts],
        runs_on=1 - track.near_pause[np.minimum(stops, last)],
    )


def cues(query: Features, others: Features, names: Sequence[str]) -> dict[str, np.ndarray]:
    """The named cues between one stretch and many, each smaller for a closer likeness."""

    @cache
    def aligned(form: str, slope: float, cap: float, penalty: float, band: float, open_from: float = 1) -> np.ndarray:
        own = getattr(query, form)
        length = own.shape[1]
        limits = round(band * length), round(open_from * (length - 1))
        costs = batch_costs(own, getattr(others, form), *np.array([slope, cap, penalty], np.float32), *limits)
        return np.log(costs + FLOOR_CENTS)

    def side(form: str) -> np.ndarray:
        return aligned(form, slope=0.3, cap=300, penalty=10, band=0.3, open_from=0.7)

    doublings = np.log2(others.frames / query.frames)
    makers = {
        "even": lambda: aligned("even", slope=0, cap=300, penalty=10, band=0.6),
        "mixed": lambda: aligned("mixed", slope=1, cap=400, penalty=60, band=0.4),
        "events": lambda: aligned("events", slope=0.7, cap=300, penalty=10, band=0.6),
        "slope": lambda: aligned("mixed", slope=1, cap=0, penalty=10, band=0.3),
        "before": lambda: side("before"),
        "after": lambda: side("after"),
        # Different lines often share a lead-in or a sequel, so the side that disagrees counts for more.
        "context_mismatch": lambda: np.abs(side("before") - side("after")),
        "level": lambda: aligned("even", slope=0, cap=400, penalty=60, band=0.4),
        "blurred": lambda: aligned("blurred", slope=0, cap=400, penalty=30, band=0.4),
        "plain": lambda: -np.log(others.moving_share),
        "ending": lambda: np.sqrt(np.maximum(1 - (query.ending * others.ending).sum(axis=0), 0)),
        "octave": lambda: 1.0 * (np.abs(others.mean_cents - query.mean_cents) > OCTAVE_CENTS / 2),
        "travel": lambda: np.abs(np.log((others.travel_cents + 100) / (query.travel_cents + 100))),
        "brevity": lambda: np.maximum(np.log(query.frames / others.frames), -1),
        "tempo": lambda: np.minimum(np.abs(doublings - doublings.round().clip(-1, 1)) / OTHER_TEMPO, 1),
        "too_short": lambda: np.maximum(np.log(TELLING_FRAMES / others.frames), 0),
        "broken": lambda: others.broken,
        "runs_in": lambda: others.runs_in,
        "runs_on": lambda: others.runs_on,
    }
    return {name: makers[name]() for name in names}


def distances(query: Features, others: Features, *, written: Tradition | None = None, cut: bool = False) -> np.ndarray:
    """From one stretch to many, in about cents: near 40 for a close repeat, and over 100 for another phrase.

    `written` is the tradition of a query that was drawn from sargam. `cut` says that a person chose the others' edges.
    """
    if written:
        table, ornamented = WRITTEN_WEIGHTS, float(written is Tradition.CARNATIC)
    else:
        table, ornamented = SUNG_WEIGHTS, np.interp(query.moving_share[0], [HELD_BELOW, ORNAMENTED_ABOVE], [0, 1])
    weights = {name: (1 - ornamented) * weight.held + ornamented * weight.ornamented for name, weight in table.items()}
    values = cues(query, others, [name for name in weights if weights[name] and not (cut and name in CUT_CUES)])
    total = sum(weights[name] * cue for name, cue in values.items())
    return np.exp(total / sum(weights.get(name, 0) for name in ALIGNMENTS))


def nearest(table: np.ndarray) -> np.ndarray:
    """One distance for each column from a row for each example: the least, softened so that agreement counts."""
    return np.mean(table.astype(np.float64) ** -SOFTNESS, axis=0) ** (-1 / SOFTNESS)


def _pitch_profile(pitch: np.ndarray) -> np.ndarray:
    """The square root of each stretch's smoothed pitch-class histogram, so that a dot product compares two."""
    apart = np.abs(pitch - np.arange(0, OCTAVE_CENTS, 50, dtype=np.float32)[:, None, None])
    counts = np.maximum(1 - np.minimum(apart, np.abs(OCTAVE_CENTS - apart)) / 75, 0).sum(axis=1) + 1e-6
    return np.sqrt(counts / counts.sum(axis=0))


def _longest_inner_gap(track: Track, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    margins = np.minimum(20, (stops - starts - 1) // 2)
    inner = zip((starts + margins).tolist(), (stops - margins).tolist(), strict=True)
    return np.array([track.gap_frames[start:stop].max() for start, stop in inner], dtype=float)
