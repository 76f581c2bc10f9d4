"""Chooses one line through each frame's likeliest pitches."""

from typing import NamedTuple

import numpy as np

from ragastudio.melody.pitch.spectra import BINS_PER_OCTAVE

_PEAK_REACH = np.arange(-2, 3)
_CENTS_PER_BIN = 1200 / BINS_PER_OCTAVE
# Costs are in nats, as the network's log probabilities are.
_FREE_STEP_CENTS, _CENTS_PER_NAT, _LEAP_COST = 40, 40, 20
_VOICING_COST = 6
_SPIKE_FRAMES, _SPIKE_CENTS = 6, 350
# A gap in a phrase does more harm than a note that rings on a little.
_SOUNDING_BIAS = 1


class Peaks(NamedTuple):
    """For each frame, a few pitches in fractional bins, and the log probability that the lead is on each."""

    bins: np.ndarray
    scores: np.ndarray


def find_peaks(logits: np.ndarray, count: int = 4) -> Peaks:
    """The tallest peaks of frames × bins."""
    weights = np.zeros((len(logits), logits.shape[1] + 4), logits.dtype)
    inner, frames = weights[:, 2:-2], np.arange(len(logits))
    np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -40), out=inner)
    heights, whole = inner * ((inner > weights[:, 1:-3]) & (inner >= weights[:, 3:-1])), inner.sum(axis=1)
    bins, scores = np.empty((2, len(logits), count), np.float32)
    for rank in range(count):
        tallest = heights.argmax(axis=1)
        around = weights[frames[:, None], tallest[:, None] + 2 + _PEAK_REACH]
        mass = around.sum(axis=1)
        bins[:, rank], scores[:, rank] = tallest + around @ _PEAK_REACH / mass, np.log(mass / whole)
        heights[frames, tallest] = 0
    return Peaks(bins, scores)


def best_path(peaks: Peaks, sounding: np.ndarray) -> np.ndarray:
    """The bin of each frame by Viterbi, NaN in pauses. `sounding` is the log odds that the lead is heard."""
    costs, bins = np.vstack([-peaks.scores.T, sounding + _SOUNDING_BIAS]), np.ascontiguousarray(peaks.bins.T)
    steps_cents = _CENTS_PER_BIN * np.abs(bins[:, None, 1:] - bins[None, :, :-1])
    moves = np.full((len(costs), len(costs), len(sounding) - 1), _VOICING_COST, float)
    moves[:-1, :-1] = np.clip((steps_cents - _FREE_STEP_CENTS) / _CENTS_PER_NAT, 0, _LEAP_COST)
    moves[-1, -1] = 0
    moves += costs[:, None, 1:]
    totals = _least_totals(costs[:, 0], moves)
    states = [int(totals[:, -1].argmin())]
    for came_from in (moves + totals[:, :-1]).argmin(axis=1).T[::-1].tolist():
        states.append(came_from[states[-1]])
    choices = np.column_stack([peaks.bins, np.full(len(sounding), np.nan)])
    return _without_spikes(choices[np.arange(len(sounding)), states[::-1]])


def _least_totals(first: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The least cost of reaching each state × frame, by `moves` that are to × from × steps.

    Steps are joined in pairs, again and again. A loop over the frames would keep other blocks from the interpreter.
    """
    if not moves.shape[2]:
        return first[:, None]
    earlier, later = np.ascontiguousarray(moves[..., ::2]), np.ascontiguousarray(moves[..., 1::2])
    totals = np.empty((len(first), moves.shape[2] + 1))
    totals[:, ::2] = even = _least_totals(first, (later[:, :, None] + earlier[..., : later.shape[2]]).min(axis=1))
    totals[:, 1::2] = (earlier + even[:, : earlier.shape[2]]).min(axis=1)
    return totals


def _without_spikes(bins: np.ndarray) -> np.ndarray:
    """Drops the scraps that are cut off from the line on both sides, by a leap or a pause."""
    joined = _CENTS_PER_BIN * np.abs(np.diff(bins, prepend=np.nan)) < _SPIKE_CENTS
    piece = np.cumsum(~joined)
    return np.where(np.bincount(piece)[piece] < _SPIKE_FRAMES, np.nan, bins)
