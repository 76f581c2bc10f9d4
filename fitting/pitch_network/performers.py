"""Generated voices and melodic instruments. Each gives its samples, its Hz and where it sounds."""

import numba
import numpy as np
from gestures import CONTROL_HZ, SCENE_S, STEPS, delayed, log_uniform, ornamented, smooth, wander
from scipy.signal import lfilter

from ragastudio.melody.pitch.spectra import RATE_HZ

SAMPLES = RATE_HZ * SCENE_S
PER_STEP = RATE_HZ // CONTROL_HZ
TOP_HZ = 5800
VOWEL_FORMANTS_HZ = np.array(
    [[730, 1150, 2500], [680, 1250, 2600], [600, 1200, 2450], [300, 2150, 2850], [450, 1900, 2550], [330, 800, 2350],
     [480, 880, 2500], [520, 1450, 2500]]
)  # fmt: skip


@numba.njit(fastmath=True)
def _add_partials(hz, amplitudes, phases):
    samples, phase = np.zeros((STEPS, PER_STEP)), 0.0
    cosines, sines, part = np.cos(phases), np.sin(phases), np.arange(PER_STEP) / PER_STEP
    turn_x, turn_y, x, y = np.empty(PER_STEP), np.empty(PER_STEP), np.empty(PER_STEP), np.empty(PER_STEP)
    for step in range(STEPS):
        after = min(step + 1, STEPS - 1)
        for i in range(PER_STEP):
            phase = (phase + 2 * np.pi * (hz[step] + part[i] * (hz[after] - hz[step])) / RATE_HZ) % (2 * np.pi)
            turn_x[i], turn_y[i], x[i], y[i] = np.cos(phase), np.sin(phase), 1, 0
        for k in range(min(amplitudes.shape[1], int(TOP_HZ / hz[step]))):
            amplitude, rise = amplitudes[step, k], amplitudes[after, k] - amplitudes[step, k]
            cosine, sine, row = cosines[k], sines[k], samples[step]
            for i in range(PER_STEP):
                x[i], y[i] = x[i] * turn_x[i] - y[i] * turn_y[i], x[i] * turn_y[i] + y[i] * turn_x[i]
                row[i] += (amplitude + part[i] * rise) * (x[i] * cosine + y[i] * sine)
    return samples.ravel()


def partials(rng, hz, amplitudes):
    return _add_partials(hz, np.ascontiguousarray(amplitudes, float), rng.uniform(0, 2 * np.pi, amplitudes.shape[1]))


def _numbers(hz):
    return np.arange(1, min(48, int(TOP_HZ / hz.min())) + 1)


def _per_sample(control):
    return np.interp(np.arange(SAMPLES) / PER_STEP, np.arange(STEPS), control)


def unit(amplitudes):
    return amplitudes / np.sqrt((amplitudes**2).sum(axis=-1, keepdims=True))


def band_noise(rng, low_hz, high_hz, count=SAMPLES):
    poles = np.exp(-2 * np.pi * np.array([low_hz, high_hz]) / RATE_HZ)
    noise = lfilter([1, -1], np.poly(poles), rng.random(count) - 0.5)
    return noise / noise.std()


def resonances(rng, hz, spread_db, per_octave):
    """The gain at `hz` of a body or a microphone with random peaks and dips."""
    knots = np.arange(4, 13, 1 / per_octave)
    return 10 ** (np.interp(np.log2(hz), knots, rng.normal(0, spread_db, len(knots))) / 20)


def _syllables(rng, tune):
    """Formants, loudness, how closed the mouth is, hiss, and the pitch bends that consonants cause."""
    formants = np.tile(VOWEL_FORMANTS_HZ[rng.integers(3)].astype(float), (STEPS, 1))
    loudness, closed, hiss, bend = tune.gate.copy(), np.zeros(STEPS), np.zeros(STEPS), np.zeros(STEPS)
    phrase_starts = np.flatnonzero(np.diff(tune.gate) > 0) + 1
    sung = tune.onsets[rng.random(len(tune.onsets)) < rng.uniform(0.1, 0.9)]
    for start in np.sort(np.concatenate([sung, phrase_starts, rng.integers(STEPS, size=min(5, len(tune.onsets) - 1))])):
        formants[start:] = VOWEL_FORMANTS_HZ[rng.integers(len(VOWEL_FORMANTS_HZ))] * rng.uniform(0.88, 1.12, 3)
        consonant, kind = slice(max(0, start - rng.integers(6, 22)), start), rng.random()
        if kind < 0.18:  # unvoiced: t, k, s
            loudness[consonant] = 0
            hiss[max(0, start - rng.integers(2, 16)) : start] = log_uniform(rng, 0.03, 0.4) * tune.gate[start]
            bend[start : start + 5] = rng.normal(30, 70)
            closed[max(0, consonant.start - rng.integers(2, 12)) : consonant.start + 2] = rng.uniform(0.3, 1)
        elif kind < 0.42:  # voiced stop: d, g, r
            loudness[consonant] *= rng.uniform(0.12, 0.5)
            closed[consonant], bend[consonant] = 1, -rng.uniform(0, 180)
        elif kind < 0.8:  # nasal or liquid, sometimes hummed on
            consonant = slice(max(0, start - int(log_uniform(rng, 10, 70))), start)
            loudness[consonant] *= rng.uniform(0.4, 0.9)
            closed[consonant] = rng.uniform(0.4, 1)
    for start in phrase_starts:
        bend[max(0, start - 5) : start + rng.integers(3, 18)] -= rng.uniform(-30, 250)
    for end in np.flatnonzero(np.diff(tune.gate) < 0):
        fade = loudness[max(0, end - int(log_uniform(rng, 5, 80))) : end + 1]
        fade *= np.geomspace(1, rng.uniform(0.08, 0.6), len(fade))
        bend[max(0, end - 6) : end + 6] += rng.normal(-50, 80)
        closed[max(0, end - rng.integers(4, 40)) : end + 4] = rng.uniform(0, 1)
    return (
        smooth(formants, 0.02),
        smooth(loudness, rng.uniform(0.005, 0.012)),
        smooth(closed, 0.01),
        smooth(hiss, 0.005),
        smooth(bend, 0.012),
    )


def voice(rng, tune, tonic_hz):
    formants, loudness, closed, hiss, bend = _syllables(rng, tune)
    cents = ornamented(rng, tune, 1 if len(tune.onsets) > 2 else rng.uniform(0, 0.8)) + bend
    hz = tonic_hz * 2 ** (cents / 1200)
    numbers = _numbers(hz)
    partial_hz = (hz[:, None] * numbers).astype(np.float32)
    tract = (tonic_hz / 135) ** 0.3 * rng.uniform(0.9, 1.1)
    formants = np.column_stack([formants, np.tile(rng.uniform([3000, 3900], [3600, 4700]), (STEPS, 1))]) * tract
    tilt = rng.uniform(0.4, 1.8) + 0.2 * wander(rng, 0.2)
    amplitudes = (numbers ** -tilt[:, None]).astype(np.float32)
    for centre_hz, width_hz in zip(formants.T, np.array([100, 120, 170, 220, 300]) * rng.uniform(0.7, 2), strict=True):
        ratio = partial_hz / centre_hz[:, None].astype(np.float32)
        amplitudes /= np.sqrt((1 - ratio**2) ** 2 + (ratio * width_hz / centre_hz.mean()) ** 2)
    amplitudes *= 1 + (partial_hz / (rng.uniform(1800, 4000) * tract)) ** 3  # the formants above the fifth
    amplitudes /= 1 + closed[:, None] * (partial_hz / rng.uniform(300, 600)) ** 2.5
    amplitudes *= resonances(rng, partial_hz, 2.5, 4) * np.exp(
        rng.uniform(0.03, 0.25) * wander(rng, 0.01, len(numbers))
    )
    amplitudes[:, 0] *= log_uniform(rng, 0.3, 2)
    swell_db = (
        rng.uniform(1, 4.5) * wander(rng, 0.25)
        + rng.uniform(0.5, 2.5) * wander(rng, 0.04)
        + rng.uniform(0, 9) * (cents - cents.mean()) / 1200
    )
    level = loudness * 10 ** (swell_db / 20)
    samples = partials(rng, hz, unit(amplitudes) * level[:, None])
    if rng.random() < 0.25:  # a rough voice, whose alternate cycles differ
        roughness = np.clip(wander(rng, 0.15) - 0.5, 0, 1) * rng.uniform(0.05, 0.35)
        samples *= 1 + partials(rng, hz / 2, roughness[:, None])
    samples *= 1 + log_uniform(rng, 0.01, 0.15) * band_noise(rng, 20, 600)
    breath = level * log_uniform(rng, 0.003, 0.06) + (1 - smooth(tune.gate, 0.03)) * 0.01 * np.abs(wander(rng, 0.1))
    samples += band_noise(rng, 600, 3000) * _per_sample(breath) + band_noise(rng, 2500, 5800) * _per_sample(hiss)
    return samples, hz, loudness > 0.06


def _instrument(rng, hz, level, spectrum, noise):
    samples = partials(rng, hz, unit(spectrum) * (level * 10 ** (wander(rng, 0.2) / 8))[:, None])
    return samples + noise * band_noise(rng, 500, 4000) * _per_sample(level), hz, level > 0.06


def violin(rng, tune, tonic_hz):
    hz = tonic_hz * 2 ** (ornamented(rng, tune, 0.3) / 1200)
    partial_hz = hz[:, None] * _numbers(hz)
    body = resonances(rng, partial_hz, 5.5, 12) / (1 + (rng.uniform(200, 330) / partial_hz) ** 4)
    level = tune.gate.copy()
    for start in tune.onsets[rng.random(len(tune.onsets)) < 0.4]:
        level[start : start + 6] *= 0.3
    spectrum = body * _numbers(hz) ** -rng.uniform(0.5, 1.4) / (1 + (partial_hz / rng.uniform(2500, 5000)) ** 3)
    return _instrument(rng, hz, smooth(level, 0.015), spectrum, log_uniform(rng, 0.003, 0.04))


def flute(rng, tune, tonic_hz):
    hz = tonic_hz * 2 ** (ornamented(rng, tune, 0.4) / 1200)
    numbers = _numbers(hz)
    spectrum = numbers ** -rng.uniform(1.5, 5) * resonances(rng, hz[:, None] * numbers, 4, 3)
    return _instrument(rng, hz, smooth(tune.gate, 0.012), spectrum, log_uniform(rng, 0.005, 0.1))


def plucked(rng, tune, tonic_hz):
    """Veena, sitar or sarod: each stroke clicks and dies away, the upper partials first."""
    hz = tonic_hz * 2 ** (ornamented(rng, tune, 0.15) / 1200)
    numbers, age_s = _numbers(hz), np.arange(STEPS) / CONTROL_HZ
    for start in np.sort(
        [*tune.onsets[rng.random(len(tune.onsets)) < 0.7], *rng.integers(STEPS, size=rng.integers(4, 30))]
    ):
        age_s[start:] = np.arange(STEPS - start) / CONTROL_HZ
    spectrum = numbers ** -(rng.uniform(0.2, 1.8) + rng.uniform(0, 1) * np.minimum(age_s, 1)[:, None])
    level = smooth(tune.gate, 0.005) * (0.8 * np.exp(-age_s / log_uniform(rng, 0.08, 1.2)) + 0.2 * np.exp(-age_s))
    samples, _, sounding = _instrument(rng, hz, level, spectrum * resonances(rng, hz[:, None] * numbers, 5, 5), 0.005)
    clicks = log_uniform(rng, 0.1, 1.2) * tune.gate * np.exp(-age_s / log_uniform(rng, 0.008, 0.04))
    return samples + band_noise(rng, 150, 2000) * _per_sample(clicks), hz, sounding


def harmonium(rng, tune, tonic_hz):
    """Fixed reeds, often two to a key an octave apart; each note overlaps the next."""
    samples, order = np.zeros(SAMPLES), np.concatenate([[0], np.cumsum(np.diff(tune.notes) != 0)])
    coupler = rng.choice([0.5, 1, 2]), rng.uniform(0, 0.8)
    for hand in (0, 1):
        pressed = order % 2 == hand
        cents = tune.notes[np.maximum.accumulate(np.where(pressed, np.arange(STEPS), 0))]
        level = smooth(np.maximum(pressed, delayed(pressed, 4)) * tune.gate, 0.006)
        for ratio, gain in ((1, 1), coupler):
            hz = tonic_hz * ratio * 2 ** ((cents + rng.normal(0, 4)) / 1200)
            spectrum = _numbers(hz) ** -rng.uniform(0.5, 1.2) * resonances(rng, hz[:, None] * _numbers(hz), 4, 5)
            samples += gain * partials(rng, hz, unit(spectrum) * level[:, None])
    return samples, tonic_hz * 2 ** (tune.notes / 1200), tune.gate > 0
