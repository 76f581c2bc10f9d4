"""How each svara of an attempt differs from the model's, and what speaks for the difference being a fault."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, bridged
from ragastudio.contour.overlay import timing_of
from ragastudio.model import HOP_S, Mark, Melody, frame_at
from ragastudio.teaching.phrase import ModelPhrase

IN_TUNE_CENTS = 25
# An alignment that bends freely explains a svara that is missing by the wiggles of its neighbours.
_STIFF_BEND_CENTS = 150.0
_STEADY_CENTS_A_FRAME, _RESTING = 4, 0.6
_NEAR_FRAMES, _LEAST_REST_FRAMES = 5, 6
_SIDE_FRAMES, _LEAST_SIDE_FRAMES = 50, 15
_SILENT_SHARE, _SURELY_SUNG_FRAMES = 0.1, 20


class SvaraDifference(NamedTuple):
    svara: Mark
    cents: float  # Above the model.
    scatter_cents: float  # Of the difference about `cents`: small if the two have one shape.
    leeway_cents: float  # How far the model itself is from a semitone, if the student lies on that side.
    astray_s: float  # How long the student rests where the model does not, nor on a semitone that it passes.
    silent: bool
    sung_s: float
    due_s: float
    shift_s: float  # How much later what follows comes, beside what went before, on the model's clock.


class Differences(NamedTuple):
    svaras: list[SvaraDifference]
    slowness: float
    octaves: int


def differences(model: ModelPhrase, attempt: Melody) -> Differences:
    """Pitch counts most where both voices rest or turn, since glides differ from singer to singer."""
    ours = model.cents
    edges = {svara: [min(frame_at(time_s), len(ours)) for time_s in svara.span] for svara in model.svaras}
    edges = {svara: pair for svara, pair in edges.items() if np.isfinite(ours[slice(*pair)]).any()}
    frames, octaves = timing_of(ours, attempt.cents)
    if not edges:
        return Differences([], 1.0, octaves)
    theirs = attempt.cents - 1200 * octaves
    met = ((frames[:-1] + frames[1:]) / 2).astype(int).clip(0, len(theirs) - 1)
    apart, our_rest, their_rest = theirs[met] - ours, _steadiness(ours), _steadiness(theirs)
    both = np.flatnonzero(np.isfinite(apart))
    stiff = timing_of(ours, attempt.cents, bend_cents=_STIFF_BEND_CENTS).frames
    slowness = _slowness(stiff, np.array(list(edges.values())))
    weights = our_rest * their_rest[met] * np.clip(np.diff(frames) / slowness, 0.01, 1)
    lags_s = (stiff[:-1] / slowness - np.arange(len(ours))) * HOP_S
    svaras = []
    for svara, (first, stop) in edges.items():
        inside, voiced = both[(first <= both) & (both < stop)], np.isfinite(ours[first:stop]).sum()
        near, sung = (
            slice(max(0, first - _NEAR_FRAMES), stop + _NEAR_FRAMES),
            slice(round(frames[first]), round(frames[stop])),
        )
        sung_s, due_s = float(frames[stop] - frames[first]) * HOP_S, (stop - first) * HOP_S * slowness
        before, after = both[both < first][-_SIDE_FRAMES:], both[both >= stop][:_SIDE_FRAMES]
        if min(len(before), len(after)) >= _LEAST_SIDE_FRAMES:
            shift_s = float(np.median(lags_s[after]) - np.median(lags_s[before]))
        else:  # An outer svara has nothing beyond it to bear its length out.
            shift_s = (sung_s - due_s) / slowness / 2
        svaras.append(
            SvaraDifference(
                svara,
                *_pitch(apart[inside], ours[inside], weights[inside]),
                _astray_s(ours[near], our_rest[near], theirs[sung][their_rest[sung] > _RESTING]) / slowness,
                bool(voiced >= _SURELY_SUNG_FRAMES and len(inside) < _SILENT_SHARE * voiced),
                sung_s,
                due_s,
                shift_s,
            )
        )
    return Differences(svaras, slowness, octaves)


def _slowness(frames: np.ndarray, edges: np.ndarray) -> float:
    lengths = edges[:, 1] - edges[:, 0]
    return max(0.01, _weighted_median(np.diff(frames[edges])[:, 0] / lengths, lengths))


def _steadiness(cents: np.ndarray) -> np.ndarray:
    return np.isfinite(cents) / (1 + (blurred(bridged(cents), 2, order=1) / _STEADY_CENTS_A_FRAME) ** 2)


def _pitch(apart: np.ndarray, model_cents: np.ndarray, weights: np.ndarray) -> tuple[float, float, float]:
    """The difference, its scatter and its leeway."""
    if not len(apart):
        return 0.0, np.inf, 0.0
    cents, level = (_weighted_median(values, weights) for values in (apart, model_cents))
    scatter = float(np.median(np.abs(apart - cents))) if len(apart) >= 2 * _LEAST_REST_FRAMES else np.inf
    return cents, scatter, max(0.0, (round(level, -2) - level) * float(np.sign(cents)))


def _astray_s(model_cents: np.ndarray, steadiness: np.ndarray, rests_cents: np.ndarray) -> float:
    lowest, highest = np.rint(np.nanquantile(model_cents, (0.03, 0.97)) / 100) * 100
    on_semitone = np.abs(rests_cents - rests_cents.round(-2).clip(lowest, highest)) <= IN_TUNE_CENTS
    ours = np.sort(model_cents[steadiness > _RESTING])
    shared = np.searchsorted(ours, rests_cents + IN_TUNE_CENTS) - np.searchsorted(ours, rests_cents - IN_TUNE_CENTS)
    return float((~on_semitone & (shared < _LEAST_REST_FRAMES)).sum() * HOP_S)


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(totals, totals[-1] / 2)])
