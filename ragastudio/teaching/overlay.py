"""Renderings of a phrase laid over a model, each measured from its own Sa."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import octave_shift
from ragastudio.contour.overlay import timing_of
from ragastudio.model import HOP_S, Melody
from ragastudio.teaching.phrase import ModelPhrase


class Curve(NamedTuple):
    """Frame `i` of the rendering is drawn at `times_s[i]` on the model's clock, and at `cents[i]`.

    One that is bent in time has its real time in `as_sung`.
    """

    name: str
    times_s: np.ndarray
    cents: np.ndarray
    as_sung: "Curve | None" = None


def own_curve(name: str, model: ModelPhrase) -> Curve:
    return Curve(name, model.melody.contour.times_s, model.cents)


def lay_over(name: str, model: ModelPhrase, other: Melody, *, aligned: bool, speed: float = 1.0) -> Curve:
    """Aligned, it is bent in time to meet the model, and what lies beyond the phrase is left out.

    Otherwise the two start together, and a rendering that imitates the model played at `speed` keeps pace with it.
    Either way, one that is an octave off is drawn in the model's octave.
    """
    frames, sung = np.arange(len(other.cents)), np.flatnonzero(np.isfinite(other.cents))
    if not len(sung):
        return Curve(name, frames * 0.0, other.cents)
    if aligned:
        matched = timing_of(model.cents, other.cents, bounded=True)
        moves = np.flatnonzero(np.diff(matched.frames) > 0)
        moves = np.append(moves, moves[-1] + 1)
        inside = (matched.frames[0] <= frames) & (frames < matched.frames[-1])
        times_s = np.interp(frames, matched.frames[moves], moves) * HOP_S
        cents = np.where(inside, other.cents - 1200 * matched.octaves, np.nan)
        return Curve(name, times_s, cents, lay_over(name, model, other, aligned=False))
    theirs = np.flatnonzero(np.isfinite(model.cents))
    times_s = ((frames - sung[0]) * speed + theirs[0]) * HOP_S
    so_far = model.cents[theirs[: max(1, round(len(sung) * speed))]]
    return Curve(name, times_s, other.cents + octave_shift(so_far, other.cents))


def shift_to(tonic_hz: float, melody: Melody) -> float:
    """The cents that move a recording to this Sa, or to its octave if that would be more than an octave away."""
    return float(np.fmod(1200 * np.log2(tonic_hz / melody.tonic_hz), 1200))
