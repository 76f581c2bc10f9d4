"""The small network that says, every 30 ms, how much the melody sounds like one svara.

It is run once for each svara, on the pitch as measured from that svara and its neighbours. The same numbers serve every
svara of every raga, which is why it can read a raga that it was not fitted to.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import bridged, moving_sum, singable, within_octave, without_octave_slips
from ragastudio.model import HOP_S
from ragastudio.svaras.scale import MOVES, Place

STEP_FRAMES = 3
STEP_S = STEP_FRAMES * HOP_S
DILATIONS = (1, 2, 5, 12)
REACH_STEPS = sum(DILATIONS)
# The outputs: whether the svara is being sung, whether it starts here, the move that led to it, and the move from it.
SUNG, ONSET, CAME, GOES = 0, 1, slice(2, 2 + len(MOVES)), slice(2 + len(MOVES), 2 + 2 * len(MOVES))
OUTPUTS = GOES.stop

Weights = Mapping[str, np.ndarray]

_BIN_CENTS, _SILENT_BIN = 10, 120
_DROPOUT_FRAMES = 3
_KNOTS_CENTS = (-600, -450, -300, -200, -100, -50, 0, 50, 100, 200, 300, 450)
_AT_CENTS = 45.0


class Steps(NamedTuple):
    """A melody as the network takes it: each step's pitch class as a bin, and a row of how the pitch is moving."""

    bins: np.ndarray
    motion: np.ndarray

    def part(self, steps: slice | np.ndarray) -> "Steps":
        return Steps(self.bins[steps], self.motion[steps])

    def telling(self) -> np.ndarray:
        """False deep in a silence, where the network says what it said at the step before."""
        near = moving_sum(self.bins != _SILENT_BIN, REACH_STEPS + 1) > 0
        near[: REACH_STEPS + 1] = near[-REACH_STEPS - 1 :] = True
        return near


def steps_of(cents: np.ndarray) -> Steps:
    cents = without_octave_slips(singable(np.pad(cents, (0, -len(cents) % STEP_FRAMES), constant_values=np.nan)))
    voiced = np.isfinite(bridged(cents, _DROPOUT_FRAMES))[1::STEP_FRAMES]
    pitch = np.nan_to_num(bridged(cents)).reshape(-1, STEP_FRAMES).mean(axis=1)
    rises = np.diff(pitch, prepend=pitch[:1], append=pitch[-1:])
    rises[1:-1] *= voiced[1:] & voiced[:-1]
    slope, bend = rises[1:] + rises[:-1], np.diff(rises)
    motion = np.tanh([slope / 150, np.abs(slope) / 300, np.abs(slope) / 40, bend / 80, np.abs(bend) / 80])
    bins = np.where(voiced, np.round(pitch / _BIN_CENTS).astype(np.int64) % _SILENT_BIN, _SILENT_BIN)
    return Steps(bins, np.ascontiguousarray(motion.T, np.float32))


@lru_cache(maxsize=2048)
def pitch_inputs(place: Place) -> np.ndarray:
    """A row of inputs for each bin of pitch, and a last one for silence."""
    cents = np.arange(_SILENT_BIN) * float(_BIN_CENTS)
    away = within_octave(cents - 100 * place.position)

    def at(semitone: int) -> np.ndarray:
        return np.exp(-0.5 * (within_octave(cents - 100 * semitone) / _AT_CENTS) ** 2)

    below, above = place.below[0], place.above[0]
    sounding = [
        *(np.interp(away, _KNOTS_CENTS, knot, period=1200) for knot in np.eye(len(_KNOTS_CENTS))),
        *(at(place.position - distance) for distance in place.below),
        *(at(place.position + distance) for distance in place.above),
        np.interp(away, (0, 50 * above, 100 * above), (0, 1, 0)),
        np.interp(-away, (0, 50 * below, 100 * below), (0, 1, 0)),
        np.exp(-np.abs(away) / 150),
        np.sin(away * np.pi / 600),
        at(0) + at(7),
    ]
    fixed = [(place.position + distance) % 12 in (0, 7) for distance in (0, -below, above)]
    kind = [*fixed, below == 1, above == 1, below > 2, above > 2, place.hindustani, True]
    table = np.zeros((_SILENT_BIN + 1, len(sounding) + 1 + len(kind)), np.float32)
    table[:-1, : len(sounding)] = np.transpose(sounding)
    table[-1, len(sounding)] = 1
    table[:, -len(kind) :] = kind
    return table


def hidden_units(weights: Weights, steps: Steps, places: Sequence[Place]) -> np.ndarray:
    """The last hidden layer, by step, svara and unit. Each unit's values lie together, which NumPy is quickest with."""
    tables = np.stack([pitch_inputs(place) @ weights["pitch"] for place in places], axis=1)
    inputs = tables[steps.bins]
    inputs += (steps.motion @ weights["motion"])[:, None]
    units = _rectified(inputs.reshape(-1, inputs.shape[-1]).T.copy()).T.reshape(inputs.shape)
    for layer in range(len(DILATIONS)):
        units += widened(weights, layer, units)
    return units


def widened(weights: Weights, layer: int, units: np.ndarray) -> np.ndarray:
    """What one layer adds, from each step and the steps some way before and after it."""
    flat, shift = units.reshape(-1, units.shape[-1]).T, DILATIONS[layer] * units.shape[1]
    inputs = np.empty((3 * len(flat) + 1, flat.shape[1]), flat.dtype)
    before, now, after = inputs[:-1].reshape(3, *flat.shape)
    before[:, shift:], now[:], after[:, :-shift] = flat[:, :-shift], flat, flat[:, shift:]
    before[:, :shift], after[:, -shift:], inputs[-1] = 0, 0, 1
    added = np.vstack([*weights[f"layer{layer}"], weights[f"bias{layer}"]]).T @ inputs
    return _rectified(added).T.reshape(units.shape)


def outputs(weights: Weights, units: np.ndarray) -> np.ndarray:
    flat = weights["output"].T @ units.reshape(-1, units.shape[-1]).T + weights["output_bias"][:, None]
    return flat.T.reshape(*units.shape[:-1], OUTPUTS)


def log_shares(scores: np.ndarray) -> np.ndarray:
    """The logarithm of the softmax along the last axis."""
    # NumPy reduces a short last axis slowly, so it is put first.
    turned = scores.transpose(-1, *range(scores.ndim - 1)).copy()
    turned -= turned.max(axis=0)
    turned -= np.log(np.exp(turned).sum(axis=0))
    return turned.transpose(*range(1, scores.ndim), 0)


def _rectified(rows: np.ndarray) -> np.ndarray:
    """In place. NumPy compares with a row of zeros faster than with one."""
    return np.maximum(rows, np.zeros(rows.shape[1], rows.dtype), out=rows)
