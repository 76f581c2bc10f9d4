"""Generated singing, for what the labelled recordings lack: every scale, plain singing as a beginner's, and taans.

Its gamakas follow rules of thumb that name no raga. They were written with the labelled recordings in view.
"""

import numpy as np

from fitting.svaras.data import Take
from ragastudio.contour.frames import blurred
from ragastudio.model import HOP_S, frame_at
from ragastudio.svaras.scale import place_of
from ragastudio.theory.catalogue import shipped_ragas
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Tradition

SVARAS, WITH_NO_RAGA = 24, 0.1
STEPS, STEP_SHARES = (-3, -2, -1, 0, 1, 2, 3), (0.04, 0.1, 0.35, 0.02, 0.35, 0.1, 0.04)


def generated_takes(count, rng, *, gamakas):
    ragas = {each: [raga for raga in shipped_ragas() if raga.tradition is each] for each in Tradition}
    traditions = [Tradition.CARNATIC if gamakas or index % 5 < 2 else Tradition.HINDUSTANI for index in range(count)]
    return [_take(ragas[each][rng.integers(len(ragas[each]))], gamakas, rng) for each in traditions]


def _take(raga, gamakas, rng):
    hindustani, ornate = raga.tradition is Tradition.HINDUSTANI, rng.random() < 0.6
    pace_s = np.exp(rng.uniform(*np.log((0.26, 0.55) if gamakas else (0.11 if hindustani else 0.16, 0.9))))
    degrees = rng.integers(12) + np.cumsum(rng.choice(STEPS, SVARAS, p=STEP_SHARES))
    octaves, degrees = np.divmod(degrees, len(raga.semitones))
    semitones = np.array(raga.semitones)[degrees] + 12 * octaves
    semitones -= 12 * round((semitones.mean() - 8) / 12)
    parts, frames, before = [], [], None
    for semitone in semitones.tolist():
        length = frame_at(pace_s * rng.choice((1, 2, 4), p=(0.75, 0.18, 0.07)) * rng.uniform(0.85, 1.15))
        if before is not None and ((before == semitone and not gamakas) or rng.random() < 0.1):
            parts.append(np.full(frame_at(rng.uniform(0.06, 0.7)), np.nan))
            before = None
        place, came = place_of(raga, semitone % 12), None if before is None else 100 * (before - semitone)
        cents = _gamaka(place, length, came, rng) if gamakas else _gesture(place, length, ornate, rng)
        cents += 100 * semitone + rng.normal(0, 8)
        if before is not None and length > 40 and not gamakas and rng.random() < 0.2:
            slide = int(length * rng.uniform(0.2, 0.55))
            cents[:slide] = np.linspace(100 * before, cents[slide], slide)
        start = sum(map(len, parts))
        parts.append(cents)
        frames.append((start, start + length))
        before = semitone
    cents = np.concatenate(parts)
    voiced, glide = np.isfinite(cents), rng.uniform(1.5 if gamakas else 0.7, min(3.0, 20 * pace_s))
    cents[voiced] = blurred(np.nan_to_num(cents), glide)[voiced] / blurred(voiced * 1.0, glide)[voiced]
    cents += blurred(rng.normal(0, rng.uniform(30, 80) if gamakas else rng.uniform(0, 40), len(cents)), 3)
    cents += rng.normal(0, rng.uniform(0, 6), len(cents))
    told = all_svaras(raga.tradition) if rng.random() < WITH_NO_RAGA and not gamakas else raga
    return Take(cents, told, np.array(frames), np.eye(12, dtype=bool)[semitones % 12])


def _gesture(place, length, ornate, rng):
    """Cents from the svara's own pitch."""
    times_s, cents = np.arange(length) * HOP_S, np.zeros(length)
    below, above, moves = -100 * place.below[0], 100 * place.above[0], ornate and place.position not in (0, 7)
    if moves and not place.hindustani and length > 35 and rng.random() < 0.5:
        low, high = below * rng.uniform(0.6, 1), above * rng.uniform(0.4, 1.1)
        return low + (high - low) * (1 - np.cos(2 * np.pi * times_s / rng.uniform(0.25, 0.5))) / 2
    if moves and place.hindustani and length > 90 and rng.random() < 0.4:
        return rng.uniform(25, 70) * np.sin(2 * np.pi * times_s / rng.uniform(0.5, 1.2)) - rng.uniform(0, 25)
    if length > 40 and rng.random() < 0.25:
        cents += rng.uniform(10, 50) * np.sin(2 * np.pi * times_s * rng.uniform(4.5, 7))
    if ornate and length > 30 and rng.random() < 0.3:
        cents[: rng.integers(3, 8)] = rng.choice((below, above))
    return cents


def _gamaka(place, length, came, rng):
    """Cents from the svara's own pitch. `came` is the svara before, if there was no break."""
    below, above, fixed = -100 * place.below[0], 100 * place.above[0], place.position in (0, 7)
    leans_up = above == 100 and ((place.position + 1) % 12 in (0, 7) or rng.random() < 0.5)
    leans_down = below == -100 and ((place.position - 1) % 12 in (0, 7) or place.position in (3, 10))
    falls, chance = came is not None and came > 0, rng.random()
    if fixed or chance < 0.1:
        cycle = [came if came and rng.random() < 0.25 else 0, 0, 0, 0, 0, 0]
    elif leans_up:  # It rests on the svara above, and is shown by a dip.
        dip, top = rng.uniform(min(below, -100), 20), above - rng.uniform(0, 30)
        cycle = [dip, top, top, top, top, dip if rng.random() < 0.5 else top]
        if falls and rng.random() < 0.5:
            cycle = [top, top + rng.choice((0, 0, 200)), top, top, top, rng.uniform(0, top)]
    elif leans_down:  # It rests on the svara below, and is shown by a push.
        push, foot = rng.uniform(-20, min(above, 250)), below + rng.uniform(0, 40)
        cycle = [push, push, foot, foot, foot, foot] if falls else [foot, foot, foot, push, push, foot]
    elif chance < 0.4:
        cycle = [above, above, above, 0, 0, 0] if falls else [below, 0, above, above, 0, 0]
    elif chance < 0.6:
        cycle = [0, above, 0, 0, 0, 0] if falls else [below, below, 0, 0, 0, 0]
    elif chance < 0.8 and place.position in (3, 5, 10):
        cycle = [above, above, below, below, 0, below] if falls else [below, below, below, above, above, below]
    else:
        cycle = [0] * 6
    points = np.array(cycle * (1 if fixed else max(1, round(length / 45))), float)
    if came == 0:
        points[0] = below
    ends = np.cumsum(rng.uniform(0.6, 1.4, len(points)))
    return points[np.searchsorted(ends, np.linspace(0, ends[-1], length, endpoint=False))]
