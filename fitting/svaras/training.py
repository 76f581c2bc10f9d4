"""Fits the network by gradient descent, on short excerpts that are sung faster or slower and a little out of tune."""

import numpy as np

from ragastudio.contour.frames import without_octave_slips
from ragastudio.svaras import network
from ragastudio.svaras.network import CAME, DILATIONS, GOES, ONSET, OUTPUTS, STEP_FRAMES, SUNG, log_shares
from ragastudio.svaras.scale import MOVES, moves_of, place_of
from ragastudio.theory.raga import all_svaras

UNITS = 24
# Each excerpt is heard as so many svaras: the raga's own, and foreign ones to make up the number.
ROWS, EXCERPT_STEPS = 8, 112
SPEEDS, DETUNING_CENTS, DROPOUT_SHARE = (0.8, 1.7), 12.0, 0.3
EDGE_STEPS, ONSET_SPREAD_STEPS, TOUCHING_FRAMES = 5, 1.3, 10
RATE, DECAY, ONSET_WEIGHT, MOVE_WEIGHT = 0.008, 0.08, 2.0, 0.4


def first_weights(rng):
    def drawn(*shape, scale):
        return rng.normal(0, scale, shape).astype(np.float32)

    inputs = network.pitch_inputs(place_of(all_svaras(), 0)).shape[1]
    motions = network.steps_of(np.zeros(STEP_FRAMES)).motion.shape[1]
    weights = {"pitch": drawn(inputs, UNITS, scale=0.35), "motion": drawn(motions, UNITS, scale=0.35)}
    for layer in range(len(DILATIONS)):
        weights |= {f"layer{layer}": drawn(3, UNITS, UNITS, scale=0.07), f"bias{layer}": drawn(UNITS, scale=0)}
    return weights | {"output": drawn(UNITS, OUTPUTS, scale=0.05), "output_bias": drawn(OUTPUTS, scale=0)}


class Source:
    """Draws excerpts from some takes. A raga with much singing is drawn more often, but only by the square root."""

    def __init__(self, takes):
        self._takes = takes
        counts = np.array([len(take.frames) for take in takes])
        totals = np.array([counts[[other.raga is take.raga for other in takes]].sum() for take in takes])
        self._shares = np.cumsum(counts / np.sqrt(totals))

    def excerpt(self, rng):
        return excerpt(self._takes[np.searchsorted(self._shares, rng.uniform(0, self._shares[-1]))], rng)


def excerpt(take, rng):
    """The inputs by step and row, and for each step the rows that are right, the onset, and the moves (-1: unknown)."""
    speed = np.exp(rng.uniform(*np.log(SPEEDS))) if take.timed and rng.random() < 0.6 else rng.uniform(0.9, 1.1)
    count = EXCERPT_STEPS * STEP_FRAMES
    frames = rng.uniform(*take.frames[rng.integers(len(take.frames))]) + speed * (np.arange(count) - count / 2)
    first, last = max(0, int(frames[0])), min(len(take.cents), int(frames[-1]) + 2)
    own = without_octave_slips(take.cents[first:last])
    cents = np.interp(frames, np.arange(first, last), own, np.nan, np.nan) + rng.normal(0, DETUNING_CENTS)
    if rng.random() < DROPOUT_SHARE:
        cents[(start := rng.integers(count)) : start + rng.integers(4, 20)] = np.nan
    steps, frames = network.steps_of(cents), frames[1::STEP_FRAMES]

    starts, stops = take.frames.T
    svara = np.maximum(np.searchsorted(starts, frames, side="right") - 1, 0)
    inside = (frames >= starts[svara]) & (frames < stops[svara])
    wanted = take.positions[svara] & inside[:, None]
    rows = np.argsort(rng.random(12) - np.isin(range(12), take.raga.semitones) - wanted.any(axis=0))[:ROWS]
    inputs = np.stack([network.pitch_inputs(place_of(take.raga, at))[steps.bins] for at in rows.tolist()], axis=1)

    since, until = ((frames - starts[svara]), (stops[svara] - frames)) / np.float64(STEP_FRAMES * speed)
    positions = take.positions.argmax(axis=1)
    made = moves_of(take.raga)[positions[:-1], positions[1:]]
    made = np.r_[-1, np.where(starts[1:] - stops[:-1] <= TOUCHING_FRAMES, made, -1), -1]
    to_next = np.where(made[svara + 1] >= 0, until, np.inf)
    onset = np.exp(-0.5 * (np.minimum(since, to_next) / ONSET_SPREAD_STEPS) ** 2)
    came = np.where(inside & (since < EDGE_STEPS), made[svara], -1)
    goes = np.where(inside & (until < EDGE_STEPS), made[svara + 1], -1)
    return inputs, steps.motion, wanted[:, rows], np.where(inside & take.timed, onset, -1), came, goes


def gradients(weights, excerpts):
    """The loss of naming the svara, and the gradients of the whole loss."""
    inputs, motion, wanted, onset, came, goes = (np.stack(part, axis=1) for part in zip(*excerpts, strict=True))
    length = len(inputs)
    inputs, motion = inputs.reshape(-1, inputs.shape[-1]), motion.reshape(-1, motion.shape[-1])
    units = (inputs @ weights["pitch"]).reshape(-1, ROWS, UNITS) + (motion @ weights["motion"])[:, None]
    layers, added = [np.maximum(units, 0).reshape(length, -1, UNITS)], []
    for layer in range(len(DILATIONS)):
        added.append(network.widened(weights, layer, layers[-1]))
        layers.append(layers[-1] + added[-1])
    given = network.outputs(weights, layers[-1]).reshape(-1, ROWS, OUTPUTS)
    loss, errors = _errors(given, wanted.reshape(-1, ROWS), onset.ravel(), came.ravel(), goes.ravel())

    errors, ones = errors.reshape(-1, OUTPUTS), np.ones(len(inputs), np.float32)
    found = {"output": layers[-1].reshape(-1, UNITS).T @ errors, "output_bias": ones @ errors}
    back = errors @ weights["output"].T
    for layer in reversed(range(len(DILATIONS))):
        flat, shift = layers[layer].reshape(-1, UNITS), DILATIONS[layer] * layers[layer].shape[1]
        own, (before, now, after) = back * (added[layer].reshape(-1, UNITS) > 0), weights[f"layer{layer}"]
        found[f"layer{layer}"] = np.stack([flat[:-shift].T @ own[shift:], flat.T @ own, flat[shift:].T @ own[:-shift]])
        found[f"bias{layer}"] = ones @ own
        back += own @ now.T
        back[:-shift] += own[shift:] @ before.T
        back[shift:] += own[:-shift] @ after.T
    back *= layers[0].reshape(-1, UNITS) > 0
    return loss, found | {"pitch": inputs.T @ back, "motion": np.repeat(motion, ROWS, axis=0).T @ back}


def _errors(given, wanted, onset, came, goes):
    """Where a letter has two varieties, either is right. The other outputs are judged on the right svara's row."""
    errors, known = np.zeros_like(given), np.flatnonzero(wanted.any(axis=1))
    shares = np.exp(log_shares(given[known, :, SUNG]))
    right = (shares + 1e-12) * wanted[known]
    errors[known, :, SUNG] = shares - right / right.sum(axis=1, keepdims=True)
    rows, onset = right.argmax(axis=1), onset[known]
    own = given[known, rows]
    errors[known, rows, ONSET] = ONSET_WEIGHT * (onset >= 0) * ((1 + np.tanh(own[:, ONSET] / 2)) / 2 - onset)
    for part, moves in ((CAME, came[known, None]), (GOES, goes[known, None])):
        errors[known, rows, part] = MOVE_WEIGHT * (moves >= 0) * (np.exp(log_shares(own[:, part])) - (moves == MOVES))
    return float(-np.log(right.sum(axis=1)).sum() / len(given)), errors / len(given)


class Descent:
    """Adam with weight decay, at a rate that falls to nothing over `total` updates."""

    def __init__(self, total, rng):
        self.weights, self._total, self._done, self._rng = first_weights(rng), total, 0, rng
        self._means, self._squares = ({name: 0 * one for name, one in self.weights.items()} for _ in range(2))

    def run(self, sources, updates):
        """Each update takes one excerpt from each of `sources`."""
        for _ in range(updates):
            self._done += 1
            rate = RATE * min(self._done / 50, 1, 1.6 * (1 - self._done / self._total))
            _, found = gradients(self.weights, [source.excerpt(self._rng) for source in sources])
            for name, gradient in found.items():
                self._means[name] += 0.1 * (gradient - self._means[name])
                self._squares[name] += 0.01 * (gradient**2 - self._squares[name])
                spread = np.sqrt(self._squares[name] / (1 - 0.99**self._done)) + 1e-8
                self.weights[name] -= rate * (self._means[name] / spread + DECAY * self.weights[name])
