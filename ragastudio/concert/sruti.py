"""The Sa of each piece of a concert. A singer mostly keeps one drone, so the pieces lend each other evidence.

The drone's Sa is a hidden chain from piece to piece. A piece's own Sa is the drone's, or in madhyama sruti its Ma.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import blurred, within_octave
from ragastudio.melody.tonic import CANDIDATES_HZ, STEP_CENTS, best_tonic, drone_scores, melody_scores
from ragastudio.model import Contour, Span, frame_at
from ragastudio.model.contour import TONIC_RANGE_HZ
from ragastudio.ragas.joint import weigh_tonics
from ragastudio.theory.svara import Tradition

_MA_STEPS, _OCTAVE_STEPS = 498 // STEP_CENTS, 1200 // STEP_CENTS
_MOST_PEAKS, _PEAK_CENTS = 8, 50
_MOST_RAGA_DOUBT = 5.0  # The piece may be in a raga that the catalogue lacks.
_MADHYAMA_ODDS = 0.2
_DRIFT_CENTS = 20
# How often the drone changes between pieces, and how likely that is: one singer, a few, or a compilation.
_CHANGE_RATES = {0.01: 0.7, 0.3: 0.2, 0.95: 0.1}
_TUNING_STEPS = 30 // STEP_CENTS


class Evidence(NamedTuple):
    """Scores for each of `CANDIDATES_HZ`: as a resting place, as the melody's Sa, and as the drone's.

    The range of the voice goes with the drone's Sa, even in madhyama sruti.
    """

    contour: Contour
    resting: np.ndarray
    as_sa: np.ndarray
    as_drone: np.ndarray


class Sruti(NamedTuple):
    """`drone_hz` is set only in madhyama sruti."""

    tonic_hz: float
    sure: bool
    drone_hz: float | None = None


def gather_evidence(contour: Contour, audio: Audio | None, span: Span, tradition: Tradition | None) -> Evidence:
    first, stop = map(frame_at, span)
    piece = Contour(contour.hz[first:stop])
    resting, as_drone = melody_scores(piece)
    if audio is not None:
        as_drone = as_drone + drone_scores(Contour(np.r_[np.zeros(first, np.float32), piece.hz]), audio)
    return Evidence(piece, resting, resting + _raga_scores(piece, resting, tradition), as_drone)


def _raga_scores(piece: Contour, resting: np.ndarray, tradition: Tradition | None) -> np.ndarray:
    """How well any raga explains the piece from each Sa. Only the svaras on which it rests are tried."""
    octave = resting[:_OCTAVE_STEPS]
    peaks = np.flatnonzero((octave >= np.roll(octave, 1)) & (octave >= np.roll(octave, -1)))
    peaks = peaks[np.argsort(-octave[peaks])[:_MOST_PEAKS]]
    # The ragas ignore the octave, but singing far from the Sa that they are given is dropped as noise.
    under_middle = np.floor(np.log2(np.nanmedian(piece.hz) / CANDIDATES_HZ[peaks]))
    tonics_hz = np.clip(CANDIDATES_HZ[peaks] * 2**under_middle, *TONIC_RANGE_HZ)
    scores = np.maximum(weigh_tonics(piece, tonics_hz, tradition), -_MOST_RAGA_DOUBT)
    apart = np.abs(within_octave((np.arange(len(resting))[:, None] - peaks) * float(STEP_CENTS)))
    return np.where(apart.min(axis=1) <= _PEAK_CENTS, scores[apart.argmin(axis=1)], -_MOST_RAGA_DOUBT)


def decide_srutis(pieces: Sequence[Evidence]) -> list[Sruti]:
    ways = np.array([_two_ways(piece) for piece in pieces])
    lent = _lent(ways.sum(axis=1))
    return [_decided(piece, own * others) for piece, own, others in zip(pieces, ways, lent, strict=True)]


def _two_ways(piece: Evidence) -> np.ndarray:
    """For each Sa of the drone, the likelihood of the piece as usual and in madhyama sruti."""
    on_ma = np.r_[piece.as_sa[_MA_STEPS:], np.full(_MA_STEPS, -np.inf)]
    scores = piece.as_drone + np.array([piece.as_sa, on_ma + np.log(_MADHYAMA_ODDS)])
    return np.exp(scores - scores.max())


def _lent(likelihoods: np.ndarray) -> np.ndarray:
    """For each piece, what all the others say of its drone."""
    lent, evidence = [], []
    for rate, chance in _CHANGE_RATES.items():
        before, after = _carried(likelihoods, rate), _carried(likelihoods[::-1], rate)[::-1]
        lent.append(before * after / np.sum(before * after * likelihoods, axis=1, keepdims=True))
        evidence.append(np.log(chance) + np.log(np.sum(before * likelihoods, axis=1)).sum())
    return np.tensordot(np.exp(np.array(evidence) - max(evidence)), lent, 1)


def _carried(likelihoods: np.ndarray, change_rate: float) -> np.ndarray:
    """The chance of each drone at each piece, given the pieces before it."""
    chances = np.full(likelihoods.shape, 1 / likelihoods.shape[1])
    for at in range(1, len(likelihoods)):
        kept = blurred(chances[at - 1] * likelihoods[at - 1], _DRIFT_CENTS / STEP_CENTS)
        chances[at] = change_rate * chances[at] + (1 - change_rate) * kept / kept.sum()
    return chances


def _decided(piece: Evidence, chances: np.ndarray) -> Sruti:
    usual, madhyama = chances[0], np.roll(chances[1], _MA_STEPS)
    estimate = best_tonic(np.log(usual + madhyama + 1e-300), piece.contour)
    # The others choose among a piece's own peaks, but do not retune it.
    best = int(np.searchsorted(CANDIDATES_HZ, estimate.tonic_hz))
    low = max(0, best - _TUNING_STEPS)
    tonic_hz = float(CANDIDATES_HZ[low + piece.resting[low : best + _TUNING_STEPS + 1].argmax()])
    return Sruti(tonic_hz, estimate.sure, tonic_hz * 3 / 4 if madhyama[best] > usual[best] else None)
