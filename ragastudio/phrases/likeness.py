"""How alike two sung stretches are, by several cues at once. Search, feedback and `auto` naming all rest on it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from ragastudio.contour.quick_warping import batch_costs
from ragastudio.contour.warping import GAP_CENTS
from ragastudio.phrases.outline import FLOOR_CENTS, Outlines, outline_cues, outline_of
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import BREATH_FRAMES, EVEN, EVENTS, MIXED, OCTAVE_CENTS, Pace, Track
from ragastudio.resources import fitted
from ragastudio.shown import Shown
from ragastudio.theory.svara import Tradition

SAMPLES = 96
BLUR_SAMPLES = 9
CONTEXT_SAMPLES = 48
SOFTNESS = 6
# Between these shares of moving pitch, a phrase counts as partly held and partly ornamented.
HELD_BELOW, ORNAMENTED_ABOVE = 0.5, 0.7
# The same for the singing around it, which is its style: a quick run in a khayal is still among held svaras.
HELD_STYLE_BELOW, ORNAMENTED_STYLE_ABOVE = 0.55, 0.65
STYLE_SAMPLES = 160
# A repeat keeps the tempo, or doubles or halves it. This many doublings away from all three is another tempo.
OTHER_TEMPO = 0.3
# Held svaras match by chance in a stretch that is shorter than the first. Beyond the second, length adds nothing.
TELLING_FRAMES, LONG_FRAMES = 300, 800
# The distance is a weighted geometric mean of these alignment costs. The other cues multiply it.
ALIGNMENTS = (
    "pitch", "pitch_and_slope", "glides", "slope", "before", "after", "strict_pitch", "blurred_pitch",
    "steady_pitch", "close_pitch", "surroundings", "nearer_side",
)  # fmt: skip
# They tell a hit from a chance or badly cut match, and so do not help to name a stretch that a person chose.
CUT_CUES = (
    "one_side_differs", "tempo", "briefer", "too_short", "inner_pause", "no_pause_before", "no_pause_after",
    "other_length", "in_step", "short", "into_breath",
)  # fmt: skip
_SHAPES = "pitch", "pitch_and_slope", "glides", "slope", "strict_pitch", "blurred_pitch"
_PLAIN_CUES = "ending", "briefer", "too_short", "inner_pause", "no_pause_before", "no_pause_after"


@dataclass(frozen=True, eq=False)
class Features(Shown):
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
    inner_pause: np.ndarray
    no_pause_before: np.ndarray
    no_pause_after: np.ndarray
    into_breath: np.ndarray
    style: np.ndarray
    source: np.ndarray
    outline: Outlines


def together(parts: Sequence[Features]) -> Features:
    names = [field.name for field in fields(Features) if field.name != "outline"]
    outline = Outlines(*(np.concatenate(each, axis=-1) for each in zip(*(one.outline for one in parts), strict=True)))
    arrays = {name: np.concatenate([getattr(one, name) for one in parts], axis=-1) for name in names}
    return Features(**arrays, outline=outline)


def features_of(track: Track, starts: np.ndarray, stops: np.ndarray, source: np.ndarray | int = 0) -> Features:
    frames, last = stops - starts, len(track) - 1

    def steps(count: int) -> np.ndarray:
        return (np.arange(count)[:, None] + 0.5) / count

    @cache
    def paced_frames(pace: Pace, count: int) -> np.ndarray:
        clock = track.clock(pace)
        return track.frames_at(pace, clock[starts] + steps(count) * (clock[stops] - clock[starts]))

    def paced(pace: Pace, count: int, blur: int = 1) -> np.ndarray:
        return track.sample(paced_frames(pace, count), blur)

    def context(edges: np.ndarray, direction: int) -> np.ndarray:
        reach = direction * CONTEXT_LENGTHS * frames * steps(CONTEXT_SAMPLES)
        return track.sample(np.clip(edges + reach.astype(int), 0, last))

    even, breaths = paced(EVEN, SAMPLES), track.breaths[0]
    sung_before = starts - breaths[np.searchsorted(breaths, starts + BREATH_FRAMES, side="right") - 1]
    voiced, cents, travel = track.sums(starts, stops)
    return Features(
        even=even,
        blurred=paced(EVEN, SAMPLES, BLUR_SAMPLES),
        mixed=paced(MIXED, SAMPLES),
        events=paced(EVENTS, SAMPLES * 2 // 3),
        before=context(starts, -1),
        after=context(stops, 1),
        ending=ending_of(even[0]),
        frames=frames,
        mean_cents=cents / np.maximum(voiced, 1),
        travel_cents=travel,
        moving_share=(track.clock(EVENTS)[stops] - track.clock(EVENTS)[starts]) / frames,
        inner_pause=inner_pause_of(_longest_inner_gap(track, starts, stops)),
        no_pause_before=1 - track.near_pause[starts],
        no_pause_after=1 - track.near_pause[np.minimum(stops, last)],
        into_breath=np.minimum(np.log1p(np.maximum(sung_before, 0) / 30), 3),
        style=_style(track, starts, stops),
        source=np.full(len(starts), source),
        outline=outline_of(track.trusted_pitch, starts, stops),
    )


def cues(query: Features, others: Features, names: Sequence[str]) -> dict[str, np.ndarray]:
    """The named cues between one stretch and many, each smaller for a closer likeness."""

    @cache
    def aligned(form: str, slope: float, cap: float, penalty: float, band: float, open_from: float = 1) -> np.ndarray:
        own = getattr(query, form)
        length = own.shape[1]
        limits = round(band * length), round(open_from * (length - 1))
        weights = np.float32(slope), np.float32(cap), np.float32(penalty), np.float32(GAP_CENTS)
        costs = batch_costs(own, getattr(others, form), *weights, *limits)
        return np.log(costs + FLOOR_CENTS)

    def side(form: str) -> np.ndarray:
        return aligned(form, slope=0.3, cap=300, penalty=10, band=0.3, open_from=0.7)

    doublings = np.log2(others.frames / query.frames)
    makers = {
        "pitch": lambda: aligned("even", slope=0, cap=300, penalty=10, band=0.6),
        "pitch_and_slope": lambda: aligned("mixed", slope=1, cap=400, penalty=60, band=0.4),
        "glides": lambda: aligned("events", slope=0.7, cap=300, penalty=10, band=0.6),
        "slope": lambda: aligned("mixed", slope=1, cap=0, penalty=10, band=0.3),
        "before": lambda: side("before"),
        "after": lambda: side("after"),
        # Different lines often share a lead-in or a sequel, so the side that disagrees counts for more.
        "one_side_differs": lambda: np.abs(side("before") - side("after")),
        "strict_pitch": lambda: aligned("even", slope=0, cap=400, penalty=60, band=0.4),
        "blurred_pitch": lambda: aligned("blurred", slope=0, cap=400, penalty=30, band=0.4),
        "few_gamakas": lambda: -np.log(others.moving_share),
        "ending": lambda: np.sqrt(np.maximum(1 - (query.ending * others.ending).sum(axis=0), 0)),
        "octave": lambda: 1.0 * (np.abs(others.mean_cents - query.mean_cents) > OCTAVE_CENTS / 2),
        "travel": lambda: np.abs(np.log((others.travel_cents + 100) / (query.travel_cents + 100))),
        "briefer": lambda: np.maximum(np.log(query.frames / others.frames), -1),
        "tempo": lambda: np.minimum(np.abs(doublings - doublings.round().clip(-1, 1)) / OTHER_TEMPO, 1),
        "too_short": lambda: np.maximum(np.log(TELLING_FRAMES / others.frames), 0),
        "inner_pause": lambda: others.inner_pause,
        "no_pause_before": lambda: others.no_pause_before,
        "no_pause_after": lambda: others.no_pause_after,
        "into_breath": lambda: others.into_breath,
        "short": lambda: np.maximum(np.log(LONG_FRAMES / others.frames), 0),
        "other_length": lambda: np.minimum(np.abs(doublings), 1),
        "level": lambda: np.ones(len(doublings)),
        **outline_cues(query.outline, others.outline, doublings),
    }
    return {name: makers[name]() for name in names}


def ornamentation(query: Features, written: Tradition | None, elsewhere: bool = False) -> float:
    """From 0 for a phrase of held svaras to 1 for an ornamented one. Sargam has no gamakas, so its tradition tells.

    `elsewhere`, another singer may ornament what this one holds, so only the style counts.
    """
    if written:
        return float(written is Tradition.CARNATIC)
    own = np.interp(query.moving_share[0], [HELD_BELOW, ORNAMENTED_ABOVE], [0, 1])
    return float(query.style[0] if elsewhere else min(own, query.style[0]))


def distances(query: Features, others: Features, *, written: Tradition | None = None, cut: bool = False) -> np.ndarray:
    """From one stretch to many, in about cents: near 40 for a close repeat, and over 100 for another phrase.

    `written` is the tradition of a query that was drawn from sargam. `cut` says that a person chose the others' edges.
    A stretch from another recording than the query's has weights of its own.
    """
    elsewhere = others.source != query.source
    kinds = np.full(len(elsewhere), "written") if written else np.where(elsewhere, "elsewhere", "sung")
    shares = {kind: ornamentation(query, written, kind == "elsewhere") for kind in np.unique(kinds).tolist()}
    tables = {kind: _weights(kind, share, cut) for kind, share in shares.items()}
    values = cues(query, others, list({name: None for weights in tables.values() for name in weights}))
    logs = np.empty(len(kinds))
    for kind, weights in tables.items():
        logs[kinds == kind] = np.sum([weight * values[name] for name, weight in weights.items()], axis=0)[kinds == kind]
    return np.exp(logs)


def outline_share(query: Features, others: Outlines, frames: np.ndarray) -> np.ndarray:
    """What their outlines add to the logarithms of `distances`, for stretches of other recordings."""
    weights = _weights("elsewhere", ornamentation(query, None, elsewhere=True), cut=False)
    makers = outline_cues(query.outline, others, np.log2(frames / query.frames))
    return sum((weights[name] * make() for name, make in makers.items() if name in weights), np.zeros(len(frames)))


def plain_share(query: Features, others: Features, written: Tradition | None) -> np.ndarray:
    """The same for the cues that need only `even`, `ending`, `frames` and the pauses. One shape stands for all."""
    weights = _weights("written" if written else "elsewhere", ornamentation(query, written, elsewhere=True), cut=False)
    plain = {name: weights[name] for name in _PLAIN_CUES if name in weights}
    plain["strict_pitch" if written else "pitch"] = sum(weights.get(name, 0) for name in _SHAPES)
    return np.sum([plain[name] * cue for name, cue in cues(query, others, list(plain)).items()], axis=0)


def _weights(kind: str, share: float, cut: bool) -> dict[str, float]:
    """Those of the alignments add up to 1."""
    table = fitted("search")[kind]
    weights = {name: (1 - share) * weight["held"] + share * weight["ornamented"] for name, weight in table.items()}
    total = sum(weights.get(name, 0) for name in ALIGNMENTS)
    return {name: weight / total for name, weight in weights.items() if weight and not (cut and name in CUT_CUES)}


def nearest(table: np.ndarray) -> np.ndarray:
    """One distance for each column from a row for each example: the least, softened so that agreement counts."""
    return np.mean(table.astype(np.float64) ** -SOFTNESS, axis=0) ** (-1 / SOFTNESS)


def _style(track: Track, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """From 0 for held svaras to 1 for gamakas, by how much the pitch moves in each stretch and around it."""
    steps = np.linspace(-CONTEXT_LENGTHS, 1 + CONTEXT_LENGTHS, STYLE_SAMPLES)[:, None]
    frames = (starts + steps * (stops - starts)).astype(int)
    inside = np.clip(frames, 0, len(track) - 1)
    sung = (inside == frames) & ~track.silent[inside]
    moving = (track.movement[inside] * sung).sum(axis=0) / np.maximum(sung.sum(axis=0), 1)
    return np.interp(moving, [HELD_STYLE_BELOW, ORNAMENTED_STYLE_ABOVE], [0, 1])


def inner_pause_of(longest_gap_frames: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(longest_gap_frames / 30, 1))


def ending_of(pitch: np.ndarray) -> np.ndarray:
    """The square root of each last quarter's smoothed pitch-class histogram, so that a dot product compares two."""
    last = pitch[-len(pitch) // 4 :]
    apart = np.abs(last - np.arange(0, OCTAVE_CENTS, 50, dtype=np.float32)[:, None, None])
    counts = np.maximum(1 - np.minimum(apart, np.abs(OCTAVE_CENTS - apart)) / 75, 0).sum(axis=1) + 1e-6
    return np.sqrt(counts / counts.sum(axis=0))


def _longest_inner_gap(track: Track, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    margins = np.minimum(20, (stops - starts - 1) // 2)
    firsts = track.gap_stops.searchsorted(starts + margins, side="right")
    lasts = track.gap_starts.searchsorted(stops - margins)
    lengths = np.append(track.gap_stops - track.gap_starts, 0)
    return np.maximum.reduceat(lengths, np.column_stack([firsts, lasts]).ravel())[::2] * (firsts < lasts)
