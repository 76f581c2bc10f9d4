"""Generated sound that is never the melody: drones, drums and applause."""

import numpy as np
from gestures import CONTROL_HZ, STEPS, log_uniform, smooth, wander
from performers import PER_STEP, SAMPLES, TOP_HZ, band_noise, partials, resonances, unit
from scipy.signal import fftconvolve

from ragastudio.melody.pitch.spectra import RATE_HZ

_MOST_PARTIALS = 72
_TIME_S = np.arange(STEPS) / CONTROL_HZ
_STROKE_S = np.arange(RATE_HZ) / RATE_HZ


def _string(rng, hz, spectrum, plucks_s):
    """The finger stops a string before plucking it. The bridge then feeds a bright band, which sweeps downward."""
    last = np.searchsorted(plucks_s, _TIME_S, "right") - 1
    age_s = (_TIME_S - plucks_s[last]).astype(np.float32)[:, None]
    free = plucks_s[last + 1] - _TIME_S > log_uniform(rng, 0.05, 1.2)
    strength = 10 ** (rng.normal(0, 1.5, len(plucks_s)) / 20)[last]
    level = smooth(np.where(free, strength, log_uniform(rng, 0.01, 0.5)), rng.uniform(0.004, 0.02))
    partial_hz = (hz * np.arange(1, len(spectrum) + 1)).astype(np.float32)
    band_hz = rng.uniform(1500, 4500) / (1 + rng.uniform(0.1, 1.2) * age_s)
    bloom = 1 - np.exp(-age_s / log_uniform(rng, 0.05, 0.8))
    jawari = 1 + rng.uniform(0, 5) * bloom * np.exp(-((np.log(partial_hz / band_hz) / rng.uniform(0.15, 0.5)) ** 2))
    decay = age_s / log_uniform(rng, 1.5, 12) * (1 + partial_hz / log_uniform(rng, 800, 8000))
    swells = np.sin(age_s * rng.uniform(0.5, 5, len(spectrum)) + rng.uniform(0, 2 * np.pi, len(spectrum)))
    amplitudes = spectrum * jawari * np.exp(rng.uniform(0.1, 0.7) * swells - decay) * level[:, None]
    cents = rng.uniform(0, 8) * np.exp(-age_s[:, 0] / 0.7) + rng.uniform(0, 1) * wander(rng, 0.2)
    samples = partials(rng, hz * 2 ** (cents / 1200), amplitudes)
    click = log_uniform(rng, 0.02, 0.6) * np.exp(-age_s[:, 0] / 0.015) * samples.std()
    return samples + click.repeat(PER_STEP) * band_noise(rng, 60, 2500)


def drone(rng, tonic_hz):
    """A tanpura, of wood or electronic, whose strings are seldom equally loud; or a shruti box's steady reeds."""
    sa_hz = tonic_hz * rng.choice([1, 1, 2] if tonic_hz < 160 else [1, 1, 1, 0.5])
    ratios = [rng.choice([3 / 4, 3 / 4, 3 / 4, 2 / 3, 15 / 16]), *[15 / 16] * (rng.random() < 0.12), 1, 1, 1 / 2]
    is_box, spread_db = rng.random() < 0.12, rng.uniform(1, 6)
    gains_db = rng.normal(0, 2 if is_box else spread_db, len(ratios))
    gains_db[-1] += rng.uniform(0, 12) * (rng.random() < 0.35 and not is_box)
    gaps = np.tile([rng.uniform(1, 2), *[1] * (len(ratios) - 2), rng.uniform(1, 3)], 12)
    gaps *= rng.uniform(2.5, 7) / gaps[: len(ratios)].sum() * rng.normal(1, 0.06, len(gaps))
    plucks_s = np.cumsum(gaps) - gaps[: 2 * len(ratios)].sum() - rng.uniform(0, 4)
    tilt, weak_hz, dull_hz = rng.uniform(0, 1.3), log_uniform(rng, 40, 600), log_uniform(rng, 600, 6000)
    samples = np.zeros(SAMPLES)
    for string, (ratio, gain_db) in enumerate(zip(ratios, gains_db, strict=True)):
        hz = sa_hz * ratio * 2 ** (rng.normal(0, 2) / 1200)
        numbers = np.arange(1, min(_MOST_PARTIALS, int(TOP_HZ / hz)) + 1)
        body = 1 / (1 + (weak_hz / (hz * numbers)) ** 2) / (1 + (hz * numbers / dull_hz) ** 2)
        spectrum = unit(body * numbers**-tilt * np.exp(rng.normal(0, rng.uniform(0.3, 0.9), len(numbers))))
        if is_box:
            sound = partials(rng, np.full(STEPS, hz), np.tile(spectrum, (STEPS, 1)))
        else:
            sound = _string(rng, hz, spectrum, plucks_s[string :: len(ratios)])
        samples += 10 ** (gain_db / 20) * sound
    return samples


def _slap(rng):
    noise = band_noise(rng, log_uniform(rng, 100, 900), rng.uniform(1500, 5500), RATE_HZ)
    return noise * np.exp(-_STROKE_S / log_uniform(rng, 0.005, 0.04)) * log_uniform(rng, 0.1, 1)


def _bass_stroke(rng):
    """The head falls in pitch as it slackens, or is pressed upward by the wrist."""
    hz = rng.uniform(55, 130) * (1 + rng.uniform(-0.35, 0.6) * np.exp(-_STROKE_S / rng.uniform(0.03, 0.3)))
    phase = 2 * np.pi * np.cumsum(hz) / RATE_HZ
    ring = np.sin(phase) + sum(rng.uniform(0, 0.6 / n) * np.sin(rng.normal(n, 0.12) * phase) for n in (2, 3))
    return _slap(rng) + 2 * ring * np.exp(-_STROKE_S / log_uniform(rng, 0.05, 0.5))


def _treble_stroke(rng, tuning_hz):
    """An open stroke rings on nearly harmonic modes, and a closed one hardly at all."""
    stroke, rings = _slap(rng), rng.random() < 0.62
    modes_hz = tuning_hz * np.array([rng.uniform(1, 1.12), *range(2, 9)]) if rings else log_uniform(rng, 150, 2000, 5)
    decay_s = log_uniform(rng, 0.06, 0.7) if rings else log_uniform(rng, 0.015, 0.08)
    for number, mode_hz in enumerate(modes_hz * rng.normal(1, 0.004, len(modes_hz))):
        ring = np.sin(2 * np.pi * mode_hz * _STROKE_S) * np.exp(-_STROKE_S / (decay_s * rng.uniform(0.5, 1.2)))
        stroke += log_uniform(rng, 0.05, 1) * (1 if number < 5 else 0.25) * ring
    return stroke * np.minimum(1, 5 * (1 - _STROKE_S))


def drums(rng, tonic_hz):
    """Mridangam, ghatam or tabla. A stroke may stop what its head was ringing with."""
    tuning_hz = tonic_hz * rng.choice([1, 2] if tonic_hz < 180 else [1, 1, 1, 2])
    strokes = [_bass_stroke(rng) for _ in range(2)] + [_treble_stroke(rng, tuning_hz) for _ in range(4)]
    heads, stopping = np.zeros((2, SAMPLES + RATE_HZ)), rng.random()
    for start in np.arange(0, SAMPLES, RATE_HZ * log_uniform(rng, 0.07, 0.5)).astype(int):
        for stroke in rng.choice(len(strokes), rng.choice(3, p=[0.25, 0.6, 0.15]), replace=False):
            head = heads[int(stroke > 1), start : start + RATE_HZ]
            head *= 0.2 if rng.random() < stopping else 1
            head += log_uniform(rng, 0.2, 1) * strokes[stroke]
    return heads.sum(axis=0)[:SAMPLES]


def applause(rng):
    """A few kinds of hands, each with its own hollow ring. They clap at random, or fall into step."""
    samples, rate_hz = np.zeros(SAMPLES), log_uniform(rng, 2, 60)
    beat = 1 + rng.random() * np.sin(2 * np.pi * rng.uniform(2, 5) * np.arange(SAMPLES) / RATE_HZ)
    for _ in range(4):
        count = RATE_HZ // 10
        colour = resonances(rng, np.fft.rfftfreq(count, 1 / RATE_HZ) + 16, 6, 4)
        noise = np.fft.irfft(np.fft.rfft(band_noise(rng, log_uniform(rng, 150, 1200), 3000, count)) * colour)
        claps = (rng.random(SAMPLES) < beat**2 * rate_hz / RATE_HZ) * rng.lognormal(0, 0.6, SAMPLES)
        samples += fftconvolve(claps, noise * np.exp(-_STROKE_S[:count] / log_uniform(rng, 0.003, 0.02)))[:SAMPLES]
    return samples
