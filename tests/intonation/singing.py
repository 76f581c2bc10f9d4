"""Generated pitch with known answers."""

import csv

import numpy as np

from ragastudio.formats import write_pitch
from ragastudio.model import HOP_S, Contour, Melody, Performance, Span, frame_at
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Tradition

TONIC_HZ = 150.0
PENTATONIC = Raga("Bhupali", Tradition.HINDUSTANI, ("S", "R", "G", "P", "D"))
# Two made-up ragas that spend the same time on the same five svaras, and differ only in their order.
STEPWISE = (0, 200, 400, 700, 900, 700, 400, 200, 0, 900)
LEAPING = (0, 400, 200, 900, 700, 0, 700, 200, 400, 900)


def line(notes, *, glide_s=0.08, wobble_cents=4.0, seed=0):
    """`notes` are (cents, seconds), with None for a pause. Neighbouring notes are joined by a straight glide."""
    pieces, before = [], None
    for cents, duration_s in notes:
        if before is not None and cents is not None:
            pieces.append(np.linspace(before, cents, frame_at(glide_s) + 2)[1:-1])
        pieces.append(np.full(frame_at(duration_s), np.nan if cents is None else cents))
        before = cents
    joined = np.concatenate(pieces)
    return joined + np.random.default_rng(seed).normal(0, wobble_cents, len(joined))


def performance(cents, name="generated", scale=None, **labels):
    melody = Melody(Contour(TONIC_HZ * 2 ** (np.asarray(cents) / 1200)), TONIC_HZ, scale or all_svaras(), name)
    return Performance(melody, **labels)


def wander(cycle, duration_s, seed, shifts=None):
    """Phrases cut from a cycle of svaras at random places and speeds. `shifts` retunes svaras, by their cents."""
    random, notes = np.random.default_rng(seed), []
    while sum(length_s for _, length_s in notes) < duration_s:
        first = random.integers(len(cycle))
        for step in range(first, first + random.integers(6, 12)):
            cents = cycle[step % len(cycle)]
            notes.append((cents + (shifts or {}).get(cents, 0), random.uniform(0.28, 0.6)))
        notes.append((None, 0.7))
    return line(notes, seed=seed)[: frame_at(duration_s)]


def same_scale_library(count=3, duration_s=60):
    return [
        performance(
            wander(cycle, duration_s, 10 * kind + seed), f"{raga}{seed}", PENTATONIC, raga=raga, artist=f"A{seed}"
        )
        for kind, (raga, cycle) in enumerate((("Stepwise", STEPWISE), ("Leaping", LEAPING)))
        for seed in range(count)
    ]


def descents(count, *, r_s, g_cents, seed, octave=0):
    """Phrases G R S of varying tempo, and their spans."""
    random, pieces, spans = np.random.default_rng(seed), [], []
    for index in range(count):
        tempo = random.uniform(0.7, 1.4)
        notes = [(g_cents + random.normal(0, 2), tempo), (200, r_s * random.uniform(0.8, 1.2)), (0, tempo)]
        phrase = line(notes, glide_s=0.15, seed=1000 * seed + index) + 1200 * octave
        start_s = sum(map(len, pieces)) * HOP_S
        spans.append(Span(start_s, start_s + len(phrase) * HOP_S))
        pieces += [phrase, np.full(60, np.nan)]
    return performance(np.concatenate(pieces), f"descents{seed}", PENTATONIC), spans


def write_collection(folder, performances, name="collection.csv", *, labelled=True):
    rows = [("file", "tonic_hz", "raga", "artist")]
    for one in performances:
        write_pitch(folder / f"{one.name}.csv", one.melody.contour)
        rows.append((f"{one.name}.csv", TONIC_HZ, one.raga if labelled else "", one.artist))
    with (folder / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return folder / name
