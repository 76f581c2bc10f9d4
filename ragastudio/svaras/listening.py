"""Hears a whole piece, which tells more than its moments do: how its svaras are shared out, and what is sung twice."""

from dataclasses import replace

import numpy as np

from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import ONSET, STEP_S, SUNG, log_shares
from ragastudio.svaras.repeats import pooled
from ragastudio.svaras.scale import letter_at
from ragastudio.theory.svara import Tradition

_MOST_BIAS, _ROUNDS, _MOST_STEPS = 1.0, 8, 5000
_LONG_ENOUGH_S = (30.0, 120.0)
_RULED_OUT = -12.0


def as_a_whole(hearing: SvaraHearing, known: np.ndarray | None = None) -> SvaraHearing:
    """`known` holds for each step the position that a person says is sung, or -1. Their word reaches its repeats."""
    cues = hearing.cues.copy()
    if hearing.raga.tradition is Tradition.CARNATIC and hearing.raga.name:
        cues[..., SUNG] = log_shares(cues[..., SUNG] + _evening_out(hearing))
    if known is not None:
        steps = np.flatnonzero(np.isin(known, hearing.positions))
        cues[steps, :, SUNG] = _RULED_OUT * (known[steps, None] != hearing.positions)
        cues[1 + np.flatnonzero(np.diff(known)), :, ONSET] = -_RULED_OUT
    return pooled(replace(hearing, cues=cues))


def _evening_out(hearing: SvaraHearing) -> np.ndarray:
    """A Carnatic svara that is seldom heard in a long piece is probably being sung at its neighbour's pitch."""
    logs = hearing.cues[hearing.sounding_steps, :, SUNG]
    bias = np.zeros(len(hearing.positions), np.float32)
    if most := float(np.interp(len(logs) * STEP_S, _LONG_ENOUGH_S, (0, _MOST_BIAS))):
        letters = np.array([letter_at(hearing.raga, position) for position in hearing.positions])
        logs = logs[:: -(-len(logs) // _MOST_STEPS)]
        for _ in range(_ROUNDS):
            shares = (letters[:, None] == letters) @ np.exp(log_shares(logs + bias)).mean(axis=0)
            bias = np.clip(bias - 0.7 * (np.log(shares * len(set(letters)) + 1e-9) + 0.1 * bias), -most, most)
    return bias
