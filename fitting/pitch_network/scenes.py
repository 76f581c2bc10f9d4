"""Mixes generated performers into eight seconds of a concert whose lead melody is known."""

from dataclasses import replace

import backing
import numpy as np
import performers
from gestures import CONTROL_HZ, STEPS, compose, delayed, held_note, log_uniform, wander
from performers import SAMPLES, band_noise, resonances
from scipy import fft

from ragastudio.melody.pitch.spectra import RATE_HZ
from ragastudio.model import HOP_S

_PADDED = SAMPLES + RATE_HZ
_LEADLESS_SHARE = 0.18


def _at_level(samples, decibels):
    """Levels are of the louder part, so that pauses do not count."""
    power = np.sort((samples.reshape(-1, RATE_HZ // 10) ** 2).mean(axis=1))
    return samples * 10 ** (decibels / 20) / np.sqrt(power[len(power) // 2 :].mean() + 1e-9)


def _following(rng, tune, lag_s):
    """The tune as an accompanist plays it: late, and often on through the singer's pauses."""
    lag = round(lag_s * CONTROL_HZ)
    notes = delayed(tune.notes, lag * (1 + 0.3 * wander(rng, 0.4)))
    gate = delayed(tune.gate, lag) if rng.random() < 0.35 else np.maximum(compose(rng).gate, delayed(tune.gate, lag))
    if rng.random() < 0.4:
        notes = np.where(wander(rng, 0.5) > 0.3, rng.choice([0, 700, 1200, notes[0]]), notes)
    return replace(tune, notes=notes, onsets=np.unique(np.minimum(tune.onsets + lag, STEPS - 1)), gate=gate)


def _hall_tail(rng):
    time_s = np.arange(RATE_HZ) / RATE_HZ
    tail = band_noise(rng, 100, 3000, RATE_HZ) * 10 ** (-3 * time_s / rng.uniform(0.2, 1.4))
    tail[: rng.integers(40, 300)] = 0
    return tail / np.linalg.norm(tail)


def _from_afar(rng, samples):
    """As another player's microphone hears it: dull, and mostly by way of the walls."""
    dullness = 1 + (fft.rfftfreq(_PADDED, 1 / RATE_HZ) / log_uniform(rng, 500, 2000)) ** 2
    path = rng.uniform(0.3, 1.2) + fft.rfft(_hall_tail(rng), _PADDED)
    return fft.irfft(fft.rfft(samples, _PADDED) * path / dullness)[:SAMPLES]


def _in_hall(rng, near, far, dryness_db):
    """`far` is heard with more of the hall than `near`."""
    tail = _hall_tail(rng) * 10 ** (-dryness_db / 20)
    hz = np.maximum(fft.rfftfreq(_PADDED, 1 / RATE_HZ), 1)
    wet = fft.rfft(near + rng.uniform(1, 2) * far, _PADDED) * fft.rfft(tail, _PADDED)
    colour = resonances(rng, hz, 3, 1.5) / (1 + (log_uniform(rng, 25, 220) / hz) ** 2)
    colour /= 1 + (hz / log_uniform(rng, 3000, 20000)) ** 4
    return fft.irfft((fft.rfft(near + far, _PADDED) + wet) * colour)[:SAMPLES]


def _without_lead(rng, tonic_hz):
    """Near and far sound, while the drone plays alone, or the drummer does, or the hall applauds."""
    kind, drone, nothing = rng.random(), _at_level(backing.drone(rng, tonic_hz), 0), np.zeros(SAMPLES)
    if kind < 0.35:
        return drone * log_uniform(rng, 0.5, 10), nothing
    far = drone * log_uniform(rng, 0.02, 0.7) * (rng.random() < 0.7)
    if kind < 0.5:
        return _at_level(backing.applause(rng), rng.uniform(0, 12)), far
    if rng.random() < 0.55:  # an instrument keeps the cycle for the drummer, from well behind
        player = rng.choice([performers.plucked, performers.plucked, performers.harmonium, performers.violin])
        samples = player(rng, compose(rng), tonic_hz * rng.choice([1, 2] if tonic_hz < 180 else [1]))[0]
        far = 0.3 * far + _at_level(_from_afar(rng, samples), rng.uniform(-18, -6))
    return _at_level(backing.drums(rng, tonic_hz), 0), far


def _with_lead(rng, tonic_hz, alone):
    """Near and far sound, the lead's Hz, and where it sounds."""
    tune, sung = held_note(rng) if rng.random() < 0.16 else compose(rng), rng.random() < 0.74
    if sung:
        samples, hz, sounding = performers.voice(rng, tune, tonic_hz)
    else:
        octaves = {"violin": [1, 2], "flute": [2], "plucked": [1, 1, 2], "harmonium": [1, 2]}
        name = rng.choice(list(octaves), p=[0.17, 0.17, 0.58, 0.08])
        samples, hz, sounding = getattr(performers, name)(rng, tune, tonic_hz * rng.choice(octaves[name]))
    far = np.zeros(SAMPLES)
    if sung and not alone:
        if rng.random() < (0.88 if len(tune.onsets) > 1 else 0.4):
            player = performers.violin if rng.random() < 0.72 else performers.harmonium
            octave = 2 if rng.random() < (0.7 if tonic_hz < 170 else 0.3) else 1
            follower = _following(rng, tune, log_uniform(rng, 0.04, 0.5))
            far += _at_level(player(rng, follower, tonic_hz * octave)[0], rng.uniform(-15, 1))
        if rng.random() < 0.12:
            partner = replace(tune, notes=delayed(tune.notes, 5 * wander(rng, 0.3)))
            gate = sounding.repeat(performers.PER_STEP)
            far += _at_level(performers.voice(rng, partner, tonic_hz)[0], rng.uniform(-12, -3)) * gate
    if not alone:
        far += _at_level(backing.drone(rng, tonic_hz), rng.uniform(-30, -3))
        if rng.random() < (0.75 if len(tune.onsets) > 1 else 0.3):
            far += _at_level(backing.drums(rng, tonic_hz), rng.uniform(-12, 6 if sung else 3))
    return _at_level(samples, 0), far, hz, sounding


def scene(seed):
    """Samples, and the lead's Hz every 10 ms with NaN where it is silent."""
    rng = np.random.default_rng(seed)
    tonic_hz = log_uniform(rng, *[(95, 170), (120, 160), (170, 240), (170, 310)][rng.integers(4)])
    alone = rng.random() < 0.13
    if rng.random() < _LEADLESS_SHARE:
        (near, far), hz, sounding = _without_lead(rng, tonic_hz), np.nan, np.zeros(STEPS, bool)
    else:
        near, far, hz, sounding = _with_lead(rng, tonic_hz, alone)
    noise = band_noise(rng, 20, log_uniform(rng, 150, 5000)) * 10 ** (rng.triangular(-60, -22, -13) / 20)
    mix = _in_hall(rng, near, far, rng.uniform(5, 40) if alone else rng.uniform(-1, 22)) + noise * (0.3 if alone else 1)
    if rng.random() < 0.1:  # an edit to digital silence, at either end
        cut = rng.integers(STEPS // 2)
        kept = (np.arange(STEPS) >= cut)[:: rng.choice([-1, 1])]
        mix, sounding = mix * kept.repeat(performers.PER_STEP), sounding & kept
    every = round(HOP_S * CONTROL_HZ)
    return (0.05 * mix).astype(np.float32), np.where(sounding, hz, np.nan)[::every]
