"""The pulse of the singing, from how regularly its svaras seem to start. It needs no tala."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import moving_sum
from ragastudio.svaras.lengths import FREE, PULSES_S
from ragastudio.svaras.network import ONSET, STEP_S, SUNG

REACH_STEPS = 260
_TREND_STEPS = 8
_ECHOES = ((1, 0.3), (2, 0.3), (3, 0.15), (4, 0.25))  # So many pulses later, and how much that counts.
_LEAST_STRENGTH, _FULL_STRENGTH = 0.07, 0.15
_BEATS_AROUND = 6


class Pulse(NamedTuple):
    """For each step, its pace, and how far the onsets of the pulses around it say that one falls here."""

    paces: np.ndarray
    beats: np.ndarray


def pulse_of(cues: np.ndarray, sounding: np.ndarray) -> Pulse:
    if sounding.sum() < REACH_STEPS / 2:
        return Pulse(np.full(len(cues), FREE, np.int64), np.zeros(len(cues)))
    onsets = np.einsum("tk,tk->t", np.exp(cues[..., SUNG]), cues[..., ONSET]) * sounding
    onsets = (onsets - moving_sum(onsets, _TREND_STEPS) / moving_sum(sounding + 1e-6, _TREND_STEPS)) * sounding
    periods, steps = PULSES_S / STEP_S, np.arange(len(onsets))
    paces, best = np.zeros(len(onsets), np.int64), np.full(len(onsets), -np.inf)
    padded = np.pad(onsets, (0, int(_ECHOES[-1][0] * periods[-1]) + 1)).astype(np.float32)
    for pace, period in enumerate(periods.tolist()):
        echoes = np.zeros(len(onsets), np.float32)
        for pulses, weight in _ECHOES:
            whole, rest = divmod(pulses * period, 1)
            for later, share in ((int(whole), 1 - rest), (int(whole) + 1, rest)):
                echoes += weight * share * padded[later : later + len(onsets)]
        echoed = moving_sum(onsets * echoes, REACH_STEPS)
        paces[echoed > best] = pace
        np.maximum(echoed, best, out=best)
    energy = moving_sum(onsets**2, REACH_STEPS) + 1
    # A few seconds of anything look regular.
    enough = np.minimum(moving_sum(sounding, REACH_STEPS) / REACH_STEPS, 1)
    trust = np.interp(enough * best / energy, (_LEAST_STRENGTH, _FULL_STRENGTH), (0, 1))
    beats = np.zeros(len(onsets))
    for pulses in range(1, _BEATS_AROUND + 1):
        weight = (1 - pulses / (_BEATS_AROUND + 1)) / _BEATS_AROUND
        for way in (-pulses, pulses):
            beats += weight * np.interp(steps + way * periods[paces], steps, onsets, 0, 0)
    return Pulse(np.where(trust > 0.3, paces + 1, FREE), trust * beats / np.sqrt(energy / (2 * REACH_STEPS)))
