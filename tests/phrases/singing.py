"""Generated contours with phrases planted at known times."""

import numpy as np

from ragastudio.contour.frames import smoothed
from ragastudio.formats import write_marks, write_pitch
from ragastudio.model import HOP_S, Contour, Mark, Melody
from ragastudio.phrases.example import Example

# "arch" and "dip" both end on Pa, so each is the other's look-alike.
PHRASES = {"rise": (0, 2, 4, 7, 9, 12), "arch": (4, 5, 7, 9, 10, 9, 7), "dip": (7, 4, 2, 0, 4, 7)}


def sung(semitones, beat_s=0.35, rng=None, last_s=None):
    lengths_s = np.full(len(semitones), beat_s) * (rng.uniform(0.85, 1.15, len(semitones)) if rng else 1)
    lengths_s[-1] = last_s or lengths_s[-1]
    cents = smoothed(np.repeat(100.0 * np.array(semitones), np.maximum(lengths_s / HOP_S, 1).astype(int)), 9)
    return cents + (rng.normal(0, 5, len(cents)) if rng else 0)


def example(label, seed=0, **options):
    return Example(label, sung(PHRASES[label], rng=np.random.default_rng(seed), **options).astype(np.float32))


def melody_of(cents, tonic_hz=150.0, **details):
    return Melody(Contour(tonic_hz * 2 ** (np.asarray(cents) / 1200)), tonic_hz, **details)


def perform(planted, seed=0, tonic_hz=150.0, **details):
    """`planted` is (label, cents) in order. Other singing and breaths go between them."""
    rng, pieces, marks = np.random.default_rng(seed), [], []
    for label, cents in planted:
        breath = np.full(50, np.nan)
        pieces += [sung(rng.choice([-5, -4, -1, 1, 3, 6, 8, 11], 8), rng=rng), breath]
        start_s = sum(map(len, pieces)) * HOP_S
        marks.append(Mark(round(start_s, 2), round(start_s + len(cents) * HOP_S, 2), label))
        pieces += [cents, breath]
    return melody_of(np.concatenate(pieces), tonic_hz, **details), marks


def concert(rounds=4, seed=0, tonic_hz=150.0, beat_s=0.35, **details):
    rng = np.random.default_rng(seed + 100)
    planted = [(label, sung(svaras, beat_s, rng)) for _ in range(rounds) for label, svaras in PHRASES.items()]
    return perform(planted, seed, tonic_hz, **details)


def written_out(folder, name, melody, marks):
    """The paths of a pitch file and a marks file."""
    write_pitch(folder / f"{name}.csv", melody.contour)
    write_marks(folder / f"{name}-marks.csv", marks)
    return folder / f"{name}.csv", folder / f"{name}-marks.csv"


def are_at(hits, marks):
    """True if the hits and the marks are the same occurrences, in any order."""
    return len(hits) == len(marks) and all(any(hit.span.overlap(mark.span) > 0.8 for hit in hits) for mark in marks)
