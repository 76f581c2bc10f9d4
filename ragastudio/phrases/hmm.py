"""A left-to-right hidden Markov model of one phrase (Rao et al. 2014, section 5.2), fitted and decoded by hmmlearn."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from hmmlearn.hmm import GMMHMM

from ragastudio.contour.frames import bridged, runs, singable, smoothed
from ragastudio.model import HOP_S
from ragastudio.phrases.example import Example
from ragastudio.phrases.settings import HmmSettings
from ragastudio.phrases.track import MIXED, OCTAVE_CENTS

SAMPLES = 96
MOST_STATES = 24
TURN_CENTS = 50.0
ROUNDS = 4
# The least spread of an octave's first Gaussian, and of its others. Without them one flat example gives zero variance.
NARROW_CENTS, WIDE_CENTS = 40.0, 120.0
LEAST_WEIGHT, LEAST_FRAMES = 0.1, 3
SLOPE_CAP_CENTS = 100.0
MIDDLE_OF_VOICE_CENTS = 700.0
# The spread of the logarithm of a state's duration, and how much a state's duration counts against a sample's pitch.
DURATION_SPREAD, DURATION_WEIGHT = 0.7, 1.0


class StateVisit(NamedTuple):
    """One state's stretch of a Viterbi path, in seconds from the start of the phrase."""

    start_s: float
    end_s: float
    cents: float


class _LeftToRight(GMMHMM):
    """Starts from the parameters it is given, ends in its last state, and keeps every estimate usable."""

    means_: np.ndarray
    covars_: np.ndarray
    weights_: np.ndarray
    transmat_: np.ndarray
    # For plain cents: how far each Gaussian lies above the first. Pitch classes need no octaves.
    octaves: np.ndarray | None = None

    def _init(self, samples: np.ndarray, lengths: Sequence[int] | None = None) -> None:
        self._check_and_set_n_features(samples)
        self._init_covar_priors()
        self._fix_priors_shape()

    def _compute_log_likelihood(self, samples: np.ndarray) -> np.ndarray:
        squares = ((samples[:, None, None] - self.means_) ** 2 / self.covars_).sum(axis=-1)
        scale = np.log(self.weights_) - np.log(2 * np.pi * self.covars_).sum(axis=-1) / 2
        densities = np.logaddexp.reduce(scale - squares / 2, axis=-1)
        densities[-1, :-1] = -np.inf
        return densities

    def _do_mstep(self, statistics: dict) -> None:
        means, variances = self.means_.copy(), self.covars_.copy()
        with np.errstate(divide="ignore", invalid="ignore"):
            super()._do_mstep(statistics)
        unused = (statistics["post_mix_sum"] < 1e-3)[..., None]
        if self.octaves is None:
            weights = np.maximum(np.nan_to_num(self.weights_), LEAST_WEIGHT)
            self.weights_ = weights / weights.sum(axis=1, keepdims=True)
        else:
            # An octave that no example sang is a copy of the one most sung, and none is held against a phrase.
            most = np.arange(self.n_components), statistics["post_mix_sum"].argmax(axis=1)
            means = (self.means_ - self.octaves)[most][:, None] + self.octaves
            variances, unused = self.covars_[most][:, None], (statistics["post_mix_sum"] < LEAST_FRAMES)[..., None]
            self.weights_ = np.full_like(self.weights_, 1 / self.n_mix)
        self.means_ = np.where(unused, means, self.means_)
        floors = _least_variances(self.n_mix, self.octaves is not None)
        self.covars_ = np.maximum(np.where(unused, variances, self.covars_), floors)
        self.transmat_ = _transitions(np.clip(np.diag(self.transmat_), 0.3, 0.99))


class PhraseHmm:
    def __init__(self, examples: Sequence[Example], settings: HmmSettings) -> None:
        self.settings = settings
        states = settings.states or min(MOST_STATES, round(float(np.median([_events(one) for one in examples]))))
        sequences = [_lengthened(_observe(example, settings.shape)[1], states) for example in examples]
        self.model = _flat_start(sequences, states, settings)
        for _ in range(ROUNDS):
            # One round a call: flooring may lower the likelihood, which hmmlearn would log as a fault.
            self.model.monitor_._reset()
            self.model.fit(np.concatenate(sequences), [len(sequence) for sequence in sequences])
        self.log_shares = np.mean([self._log_shares(self.model.predict(sequence)) for sequence in sequences], axis=0)

    def distances(self, examples: Sequence[Example]) -> np.ndarray:
        """The likelihood a sample, as the spread in cents of a Gaussian that would fit as badly."""
        return np.array([self._distance(_observe(example, self.settings.shape)[1]) for example in examples])

    def path(self, example: Example) -> list[StateVisit]:
        """The Viterbi path, with each state at the mean pitch that was sung in it."""
        frames, samples = _observe(example, self.settings.shape)
        frames = _lengthened(frames, self.model.n_components) - len(example.before)
        states = self.model.predict(_lengthened(samples, self.model.n_components))
        edges = np.r_[frames[np.flatnonzero(np.diff(states, prepend=-1))], frames[-1] + 1]
        cents = bridged(singable(example.cents))
        return [
            StateVisit(start * HOP_S, stop * HOP_S, float(cents[start:stop].mean()))
            for start, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
            if stop > start
        ]

    def _distance(self, samples: np.ndarray) -> float:
        samples = _lengthened(samples, self.model.n_components)
        log_likelihood, states = self.model.decode(samples)
        surprise = -log_likelihood / len(samples)
        if self.model.octaves is not None:
            surprise -= np.log(len(np.unique(self.model.octaves)))  # the same for every phrase, and no misfit
        if self.settings.durations:
            misfit = (self._log_shares(states) - self.log_shares) / DURATION_SPREAD
            surprise += DURATION_WEIGHT * np.mean(misfit**2) / 2
        return float(np.exp(min(surprise / samples.shape[1], 20)) / np.sqrt(2 * np.pi))

    def _log_shares(self, states: np.ndarray) -> np.ndarray:
        return np.log(np.bincount(states, minlength=self.model.n_components) / len(states) + 0.01)


def _flat_start(sequences: list[np.ndarray], states: int, settings: HmmSettings) -> _LeftToRight:
    """Each state begins with an equal share of every example."""
    mixtures, octaves = settings.mixtures, None
    if not settings.shape and mixtures > 1:
        sequences, other_cents = _in_one_octave(sequences)
        octaves = (np.arange(mixtures) % 2 * other_cents)[:, None]
    shares = [np.concatenate(own) for own in zip(*(np.array_split(one, states) for one in sequences), strict=True)]
    model = _LeftToRight(states, mixtures, covariance_type="diag", n_iter=1, init_params="", params="tmcw")
    model.startprob_ = np.eye(states)[0]
    model.transmat_ = _transitions(np.full(states, 0.8))
    model.weights_ = np.full((states, mixtures), 1 / mixtures)
    quantiles = np.append(0.5, (np.arange(mixtures - 1) + 0.5) / max(mixtures - 1, 1))
    model.means_ = np.array([np.quantile(share, quantiles, axis=0) for share in shares])
    floors = _least_variances(mixtures, octaves is not None)
    model.covars_ = np.array([share.var(axis=0) for share in shares])[:, None] + floors
    if octaves is not None:
        model.octaves, model.means_ = octaves, model.means_[:, np.arange(mixtures) // 2] + octaves
    return model


def _in_one_octave(sequences: list[np.ndarray]) -> tuple[list[np.ndarray], float]:
    """The examples moved to the octave that most are in, and the cents from there to their other octave."""
    levels = np.array([one.mean() for one in sequences])
    usual = np.sort(levels)[len(levels) // 2]
    steps = np.rint((levels - usual) / OCTAVE_CENTS)
    upward = np.sum(steps > 0) > np.sum(steps < 0) if steps.any() else usual < MIDDLE_OF_VOICE_CENTS
    moved = [one - OCTAVE_CENTS * step for one, step in zip(sequences, steps, strict=True)]
    return moved, OCTAVE_CENTS if upward else -OCTAVE_CENTS


def _transitions(staying: np.ndarray) -> np.ndarray:
    matrix = np.diag(staying) + np.diag(1 - staying[:-1], 1)
    matrix[-1, -1] = 1
    return matrix


def _least_variances(mixtures: int, two_octaves: bool) -> np.ndarray:
    return np.where(np.arange(mixtures) < 1 + two_octaves, NARROW_CENTS, WIDE_CENTS)[:, None] ** 2


def _lengthened(values: np.ndarray, states: int) -> np.ndarray:
    """With no skips, a path needs at least a sample a state."""
    return np.repeat(values, -(-states // len(values)), axis=0)


@lru_cache(maxsize=1024)
def _observe(example: Example, shape: bool) -> tuple[np.ndarray, np.ndarray]:
    """The frames of the example's track that are observed, and a row of values for each."""
    track, (start, stop) = example.track, example.sung_frames
    if not shape:
        return np.arange(start, stop), smoothed(bridged(track.cents[start:stop]), 3)[:, None]
    clock = track.clock(MIXED)
    frames = track.frames_at(MIXED, np.linspace(clock[start], clock[stop], SAMPLES, endpoint=False))
    # On a circle an octave round, octaves coincide and small steps keep their size in cents.
    radius, pitch = OCTAVE_CENTS / (2 * np.pi), track.pitch[frames]
    slope = np.clip(np.gradient(pitch), -SLOPE_CAP_CENTS, SLOPE_CAP_CENTS)
    return frames, np.column_stack([radius * np.cos(pitch / radius), radius * np.sin(pitch / radius), slope])


def _events(example: Example) -> int:
    """About the number of svaras touched: the turning points of the pitch, and the glides between them."""
    steps = np.diff(example.track.pitch[_observe(example, True)[0]])
    travel = np.r_[0, np.cumsum(steps)]
    moves = (np.abs(travel[stops] - travel[starts]) for starts, stops in map(runs, (steps > 0, steps < 0)))
    return 2 * sum(int((move > TURN_CENTS).sum()) for move in moves) + 1
