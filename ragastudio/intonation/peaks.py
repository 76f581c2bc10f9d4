"""Pitch counted cent by cent, its peaks, and the svaras held at them (Ganguli and Rao 2017).

Counts start half a semitone under a Sa. Folded counts cover one octave and others four, and both
are treated as circles.
"""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred, runs_of, within_octave
from ragastudio.model import frame_at

AXIS_CENTS = (-1250, 3550)  # four octaves, from the lower Sa
SMOOTHING_CENTS = 10  # several trackers round pitch to 10 or 20 cents, which would give a peak at each step
LEAST_PROMINENCE = 0.01  # as a share of the tallest peak
MOST_SA_ERROR_CENTS, PA_CENTS = 40, 702
HELD_WITHIN_CENTS, HELD_FOR_S, HELD_GAP_S = 35, 0.25, 0.1


class Stay(NamedTuple):
    """Frames `start` to `stop` lie at one svara."""

    start: int
    stop: int
    semitone: int


def cent_axis(folded: bool) -> np.ndarray:
    return np.arange(-50, 1150) if folded else np.arange(*AXIS_CENTS)


def count_cents(cents: np.ndarray, folded: bool) -> np.ndarray:
    """The number of frames at each value of `cent_axis`."""
    axis = cent_axis(folded)
    bins = (np.rint(cents[np.isfinite(cents) if folded else cents >= axis[0]]).astype(np.int64) - axis[0]) % len(axis)
    return np.bincount(bins, minlength=len(axis)).astype(np.float64)


def smoothed_counts(counts: np.ndarray) -> np.ndarray:
    return blurred(counts, SMOOTHING_CENTS, circular=True)


def summits(curve: np.ndarray) -> np.ndarray:
    """The indices of all local maxima."""
    return np.flatnonzero((curve > np.roll(curve, 1)) & (curve >= np.roll(curve, -1)))


def svara_peaks(counts: np.ndarray, folded: bool) -> dict[int, int]:
    """For each semitone that has one, the position in cents of its tallest prominent peak."""
    curve, axis = smoothed_counts(counts), cent_axis(folded)
    tops = summits(curve)
    tops = tops[prominences(curve, tops) >= LEAST_PROMINENCE * curve.max()]
    tallest_last = axis[tops[np.argsort(-curve[tops], kind="stable")[::-1]]].tolist()
    return dict(sorted({(cents + 50) // 100: cents for cents in tallest_last}.items()))


def prominences(curve: np.ndarray, tops: np.ndarray) -> np.ndarray:
    """As `scipy.signal.peak_prominences` within a semitone, whose import would double the time of a command."""
    flanks = curve.take(tops[:, None, None] + np.outer([-1, 1], np.arange(101)), mode="wrap")
    beyond_a_taller = np.maximum.accumulate(flanks > flanks[..., :1], axis=2)
    return curve[tops] - np.where(beyond_a_taller, np.inf, flanks).min(axis=2).max(axis=1)


def folded_peaks(cents: np.ndarray) -> dict[int, int]:
    return svara_peaks(count_cents(cents, folded=True), folded=True)


def sung_sa_cents(cents: np.ndarray) -> int:
    """Where Sa was in fact sung, judged by Sa and Pa together. A stated tonic is often 10 or 20 cents off."""
    sa_cents = folded_peaks(np.r_[cents, cents - PA_CENTS]).get(0, 0)
    return sa_cents if abs(sa_cents) <= MOST_SA_ERROR_CENTS else 0


def ganguli_rao_stays(cents: np.ndarray, peaks: dict[int, int], *, least_s: float = HELD_FOR_S) -> list[Stay]:
    """Ganguli and Rao's held svaras: `least_s` or longer near one of the folded `peaks`, in any octave."""
    if not peaks:
        return []
    axis, nowhere = cent_axis(folded=False), np.iinfo(np.int64).min
    semitones, positions = np.array(list(peaks)), np.array(list(peaks.values()))
    off = within_octave(axis[:, None] - positions)
    nearest = np.abs(off).argmin(axis=1)
    semitone_at = semitones[nearest] + 12 * np.rint((axis - positions[nearest]) / 1200).astype(np.int64)
    semitone_at[np.abs(off).min(axis=1) > HELD_WITHIN_CENTS] = nowhere

    sung = np.isfinite(cents)
    labels = np.full(len(cents), nowhere)
    labels[sung] = semitone_at.take(np.rint(cents[sung]).astype(np.int64) - axis[0], mode="clip")
    starts, stops = runs_of(labels)
    kept = (labels[starts] != nowhere) & (stops - starts >= frame_at(least_s))
    found: list[Stay] = []
    for stay in map(Stay, starts[kept].tolist(), stops[kept].tolist(), labels[starts[kept]].tolist()):
        if found and found[-1].semitone == stay.semitone and stay.start - found[-1].stop < frame_at(HELD_GAP_S):
            found[-1] = found[-1]._replace(stop=stay.stop)
        else:
            found.append(stay)
    return found


def held_only(cents: np.ndarray) -> np.ndarray:
    """The same frames, with NaN outside held svaras."""
    held = np.full_like(cents, np.nan)
    for start, stop, _ in ganguli_rao_stays(cents, folded_peaks(cents)):
        held[start:stop] = cents[start:stop]
    return held
