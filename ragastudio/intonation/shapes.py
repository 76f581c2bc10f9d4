"""The shape of each svara's pitch distribution, in the two ways of Koduri et al."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ragastudio.contour.frames import runs_of
from ragastudio.intonation.peaks import cent_axis, count_cents, smoothed_counts, summits, svara_peaks
from ragastudio.model import HOP_S, Span, frame_at
from ragastudio.theory.svara import JUST_RATIOS

PEAK_BOUND_CENTS = 50
SEGMENT_FRAMES, WINDOW_SEGMENTS = 2, 5  # the paper's hop of 20 ms and window of 100 ms
SHORTEST_INSTANCE_S = 0.1
FEWEST_FRAMES = 10

_SEMITONES = np.arange(-12, 36)
_JUST_CENTS = 1200 * (np.log2(JUST_RATIOS)[_SEMITONES % 12] + _SEMITONES // 12)
_SILENT = -99


class Approach(StrEnum):
    RISING = "rising"
    FALLING = "falling"
    AFTER_PAUSE = "after a pause"


@dataclass(frozen=True)
class SvaraShape:
    """`height` is the share of all sung time in one cent at the peak. `kurtosis` is 0 for a normal distribution."""

    semitone: int
    position_cents: float
    height: float
    mean_cents: float
    variance: float
    skew: float
    kurtosis: float
    duration_s: float


@dataclass(frozen=True)
class SvaraInstance:
    semitone: int
    span: Span
    approach: Approach
    cents: float


def peak_shapes(counts: np.ndarray, folded: bool, guide: np.ndarray | None = None) -> list[SvaraShape]:
    """Shapes of the peaks of `count_cents`. A `guide`, the raga's average counts, says where to look for them."""
    curve, axis = smoothed_counts(counts), cent_axis(folded)
    tops = summits(curve)
    shapes = []
    for semitone, expected in svara_peaks(counts if guide is None else guide, folded).items():
        near = tops[np.abs(axis[tops] - expected) < PEAK_BOUND_CENTS]
        if not len(near):
            continue
        top = near[curve[near].argmax()]
        below, above = (curve.take(top + side * np.arange(PEAK_BOUND_CENTS + 1), mode="wrap") for side in (-1, 1))
        steps = np.arange(-_valley(below), _valley(above) + 1)
        inside = counts.take(top + steps, mode="wrap")
        if inside.sum() >= FEWEST_FRAMES:
            shapes.append(_shape(semitone, axis[top], curve[top] / counts.sum(), axis[top] + steps, inside))
    return shapes


def _valley(flank: np.ndarray) -> int:
    """How far from the peak its flank is lowest."""
    return len(flank) - 1 - int(flank[::-1].argmin())


def svara_by_context(cents: np.ndarray) -> np.ndarray:
    """Each frame's semitone: the just interval nearest to the median of the means of the windows that hold it."""
    margin = WINDOW_SEGMENTS - 1
    padding = (margin * SEGMENT_FRAMES, margin * SEGMENT_FRAMES + -len(cents) % SEGMENT_FRAMES)
    segments = np.pad(cents, padding, constant_values=np.nan).reshape(-1, SEGMENT_FRAMES)
    window = np.ones(WINDOW_SEGMENTS)
    totals = np.convolve(np.nansum(segments, axis=1), window, mode="valid")
    sung = np.convolve(np.isfinite(segments).sum(axis=1), window, mode="valid")
    medians = np.sort(sliding_window_view(totals / np.maximum(sung, 1), WINDOW_SEGMENTS))[:, WINDOW_SEGMENTS // 2]
    nearest = _SEMITONES[np.searchsorted((_JUST_CENTS[1:] + _JUST_CENTS[:-1]) / 2, medians)]
    return np.where(np.isfinite(cents), np.repeat(nearest, SEGMENT_FRAMES)[: len(cents)], _SILENT)


def svara_instances(cents: np.ndarray, semitones: np.ndarray) -> list[SvaraInstance]:
    """The longer runs of `svara_by_context`, each with the side from which the voice came to it."""
    starts, stops = runs_of(semitones)
    means = np.add.reduceat(np.nan_to_num(cents).astype(np.float64), starts) / (stops - starts)
    kept = (stops - starts >= frame_at(SHORTEST_INSTANCE_S)) | (semitones[starts] == _SILENT)
    instances, before, approach = [], _SILENT, Approach.AFTER_PAUSE
    for start, stop, semitone, mean in zip(
        *(column[kept].tolist() for column in (starts, stops, semitones[starts], means)), strict=True
    ):
        if before == _SILENT:
            approach = Approach.AFTER_PAUSE
        elif semitone != before:
            approach = Approach.RISING if semitone > before else Approach.FALLING
        if semitone != _SILENT:
            instances.append(SvaraInstance(semitone, Span(start * HOP_S, stop * HOP_S), approach, mean))
        before = semitone
    return instances


def approached(cents: np.ndarray, instances: Sequence[SvaraInstance], approach: Approach) -> np.ndarray:
    """The same frames, with NaN outside the instances that have this approach."""
    kept = np.full_like(cents, np.nan)
    for instance in instances:
        if instance.approach is approach:
            frames = slice(frame_at(instance.span.start_s), frame_at(instance.span.end_s))
            kept[frames] = cents[frames]
    return kept


def context_shapes(cents: np.ndarray, semitones: np.ndarray, folded: bool, sung_frames: int) -> list[SvaraShape]:
    """Shapes of the frames that `svara_by_context` gave to each svara. Heights are shares of `sung_frames`."""
    sung = np.isfinite(cents)
    off, semitones = cents[sung] - 100 * semitones[sung], semitones[sung] % 12 if folded else semitones[sung]
    shapes = []
    for semitone, frames in zip(*np.unique(semitones, return_counts=True), strict=True):
        if frames >= FEWEST_FRAMES:
            # Centred in one octave, so that the far side of a wide gamaka is not wrapped round.
            counts = count_cents(off[semitones == semitone].clip(-600, 599) + 550, folded=True)
            axis, curve = cent_axis(folded=True) - 550 + 100 * semitone, smoothed_counts(counts)
            shapes.append(_shape(int(semitone), axis[curve.argmax()], curve.max() / sung_frames, axis, counts))
    return shapes


def _shape(semitone: int, position_cents: float, height: float, cents: np.ndarray, counts: np.ndarray) -> SvaraShape:
    mean = float(np.average(cents, weights=counts))
    variance, third, fourth = (float(np.average((cents - mean) ** power, weights=counts)) for power in (2, 3, 4))
    skew, kurtosis = (third / variance**1.5, fourth / variance**2 - 3) if variance > 1e-9 else (0.0, 0.0)
    duration_s = float(counts.sum()) * HOP_S
    return SvaraShape(semitone, float(position_cents), float(height), mean, variance, skew, kurtosis, duration_s)
