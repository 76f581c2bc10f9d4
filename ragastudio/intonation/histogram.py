"""Pitch histograms."""

from dataclasses import dataclass

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.intonation.peaks import cent_axis, count_cents, folded_peaks, ganguli_rao_stays, held_only
from ragastudio.shown import Shown

TRACKER_STEPS_CENTS = (20, 10)
_LEAST_COMB, _LEAST_LEVELLED_COMB = 0.15, 0.05
_MARGIN_CENTS = 110


@dataclass(frozen=True)
class HistogramSettings:
    """A bin's width is rounded so that a whole number of them fills an octave. `held` counts held svaras only."""

    bin_cents: float = 10.0
    folded: bool = True
    held: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.bin_cents <= 100:
            raise RagaStudioError(f"A bin cannot be {self.bin_cents:g} cents wide: it must be between 1 and 100.")


@dataclass(frozen=True, eq=False)
class Histogram(Shown):
    """`cents` are the bins' centres, one of which is Sa. `shares` sum to 1, or to 0 if nothing was counted."""

    cents: np.ndarray
    shares: np.ndarray


def pitch_histogram(*contours: np.ndarray, settings: HistogramSettings = HistogramSettings()) -> Histogram:
    """The share of time at each pitch, over one or more arrays of `Performance.cents`."""
    axis = cent_axis(settings.folded)
    width = 1200 / round(1200 / settings.bin_cents)
    first, size = int(np.ceil(axis[0] / width)), round(len(axis) / width)
    counts = np.sum([_counts(cents, settings) for cents in contours], axis=0)
    below = np.r_[0, np.cumsum(np.pad(counts, _MARGIN_CENTS, mode="wrap"))]
    edges = (first + np.arange(size + 1) - 0.5) * width
    binned = np.diff(np.interp(edges, axis[0] - _MARGIN_CENTS - 0.5 + np.arange(len(below)), below))
    return Histogram((first + np.arange(size)) * width, binned / max(counts.sum(), 1))


def _counts(cents: np.ndarray, settings: HistogramSettings) -> np.ndarray:
    """Pitch that a tracker rounded to a step is spread back over it, or the histogram would be a comb."""
    counts = count_cents(held_only(cents) if settings.held else cents, settings.folded)
    step = _tracker_step(counts)
    return _spread(counts, step) if step else counts


def _tracker_step(counts: np.ndarray) -> int | None:
    for step in TRACKER_STEPS_CENTS:
        # Very steady svaras make a comb too, but theirs is as strong at 25 cents, which also divides a semitone.
        if _comb(counts, step) > max(_LEAST_COMB * counts.sum(), 2 * _comb(counts, 25)):
            return step
    # Resampling weakens a comb, and tall peaks hide it. It shows once the peaks are levelled.
    level = counts / np.maximum(_spread(counts, max(TRACKER_STEPS_CENTS)), 1)
    least = max(_LEAST_LEVELLED_COMB, 4 / np.sqrt(max(counts.sum(), 1))) * level.sum()
    return next((step for step in TRACKER_STEPS_CENTS if _comb(level, step) > max(least, 3 * _comb(level, 25))), None)


def _spread(counts: np.ndarray, step_cents: int) -> np.ndarray:
    box = np.r_[0.5, np.ones(step_cents - 1), 0.5] / step_cents
    return np.convolve(np.pad(counts, step_cents // 2, mode="wrap"), box, mode="valid")


def _comb(counts: np.ndarray, step_cents: int) -> float:
    return float(abs(counts @ np.exp(2j * np.pi * np.arange(len(counts)) / step_cents)))


def svara_histogram(cents: np.ndarray) -> Histogram:
    """Ganguli and Rao's svara salience: how the time spent on held svaras is shared among the twelve."""
    frames = np.zeros(12)
    for start, stop, semitone in ganguli_rao_stays(cents, folded_peaks(cents)):
        frames[semitone % 12] += stop - start
    return Histogram(100.0 * np.arange(12), frames / max(frames.sum(), 1))
