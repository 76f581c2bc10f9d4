"""The weights of the melody's cues for an edge. Each marked edge is looked for within reach of rough places up to
0.4 s from it. The loss is the negative logarithm of the share of a softmax over the cues that lies within 0.1 s of the
edge. Recordings count equally. A ridge penalty pulls the weights toward starting values, which were set by hand with
the same recordings in view, as were the cues and the penalty, so the left-out figure is not blind. As a check,
left_out_without_start pulls weakly toward zero instead. Figures are the share of edges that refining brings back within
0.1 s, with repeats and neighbours, over two random draws."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize

from fitting.measures import EDGE_TOLERANCE_S, edges_regained, left_out, mean_by_kind
from fitting.script import run
from ragastudio.melody import edge_cues
from ragastudio.melody.edge_settings import EdgeSettings
from ragastudio.melody.edges import refine_marks
from ragastudio.model import frame_at

START = {
    "pause": 2,
    "pause_when_slow": 1,
    "silence": 1.5,
    "silence_when_slow": -1,
    "held_start": 0.5,
    "held_end": 1,
    "held_end_in_alap": 1,
    "amid_held_in_alap": -1,
    "dip": 0.3,
    "svara_inside_start": 1,
    "svara_inside_end": 2,
    "svara_outside": -0.7,
    "long_first_svara_in_alap": 1,
}
RIDGE, WEAK_RIDGE = 0.1, 0.001
ERROR_S, SHORTEST_MARK_S, SEEDS = 0.4, 1.2, (1, 2)
# The cues see as much melody as they do when a mark is refined.
HEARD_FRAMES = 200
_REACH, _ERROR = frame_at(EdgeSettings().reach_s), frame_at(ERROR_S)
# Frames inward from the marked edge, and for each rough place the ones within its reach.
OFFSETS = np.arange(-_REACH - _ERROR, _REACH + _ERROR + 1)
_IN_REACH = 1.0 * (np.abs(OFFSETS - np.arange(-_ERROR, _ERROR + 1, 10)[:, None]) <= _REACH)
_RIGHT = np.abs(OFFSETS) <= frame_at(EDGE_TOLERANCE_S)


def cues_of(recording, names):
    """`[edge, offset, cue]` round both edges of each mark."""
    melody, marks = recording.melody(), _marks(recording)
    frames = np.array([frame_at(time_s) for mark in marks for time_s in mark.span])
    named = [svaras for mark in marks for svaras in edge_cues.named_svaras(mark.label, melody.raga)]
    is_end = np.arange(len(frames)) % 2 == 1
    cents = edge_cues.inward_frames(melody.cents, frames, is_end, HEARD_FRAMES, HEARD_FRAMES)
    curves = dict.fromkeys(names, np.zeros(cents.shape))
    for own in edge_cues.measure_cues(cents, is_end, named)[0].values():
        curves |= own
    return np.stack(list(curves.values()), axis=2)[:, HEARD_FRAMES + OFFSETS]


def fit(parts, start, ridge):
    """`parts` holds each recording's `cues_of`."""
    first, cues = np.array(list(start.values()), float), np.concatenate(parts)
    counts = np.concatenate([np.full(len(part), 1 / len(part) / len(parts)) for part in parts])

    def loss(weights):
        scores = cues @ weights
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        wanted, every = odds @ _RIGHT, odds @ _IN_REACH.T
        by_score = odds * ((1 / every) @ _IN_REACH / len(_IN_REACH) - _RIGHT / wanted[:, None])
        total = counts @ (np.log(every).mean(axis=1) - np.log(wanted)) + ridge * ((weights - first) ** 2).sum()
        return total, np.tensordot(counts[:, None] * by_score, cues) + 2 * ridge * (weights - first)

    return dict(zip(start, minimize(loss, first, jac=True).x.tolist(), strict=True))


def regained(recording, weights):
    """The share of edges that come back when all the recording's marks are moved, then refined with these weights."""
    melody, marks, shares = recording.melody(), _marks(recording), []
    true_s = np.array([mark.span for mark in marks])
    for seed in SEEDS:
        rough_s = true_s + np.random.default_rng(seed).uniform(-ERROR_S, ERROR_S, true_s.shape)
        rough = [replace(mark, start_s=start, end_s=end) for mark, (start, end) in zip(marks, rough_s, strict=True)]
        with patch.object(edge_cues, "fitted", lambda _: weights):
            shares.append(edges_regained([one.mark.span for one in refine_marks(melody, rough)], true_s))
    return np.mean(shares)


def _marks(recording):
    """Those that no error can turn inside out or push off the recording's start."""
    return [mark for mark in recording.marks if mark.duration_s > SHORTEST_MARK_S and mark.start_s > ERROR_S]


def fit_all(recordings, cached):
    parts = [cached(cues_of)(recording, tuple(START)) for recording in recordings]
    fit_to = partial(fit, start=START, ridge=RIDGE)
    weights = fit_to(parts)
    tried = {
        "start": [START] * len(parts),
        "left_out": left_out(parts, fit_to),
        "left_out_without_start": left_out(parts, partial(fit, start=dict.fromkeys(START, 0), ridge=WEAK_RIDGE)),
    }
    return weights, {name: mean_by_kind(recordings, map(regained, recordings, each)) for name, each in tried.items()}


if __name__ == "__main__":
    run("edges", __doc__, fit_all)
