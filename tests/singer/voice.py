"""The tests' singer: notes become cents, cents a melody, and a melody a file."""

import csv

import numpy as np
from scipy.ndimage import uniform_filter1d

from ragastudio.formats import write_marks, write_pitch
from ragastudio.model import HOP_S, Contour, Melody, Performance, Span, frame_at
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Tradition

TONIC_HZ = 150.0


def carnatic(name):
    return find_ragas(name, Tradition.CARNATIC)[0]


def hindustani(name):
    return find_ragas(name, Tradition.HINDUSTANI)[0]


def rest(duration_s):
    return None, duration_s


def steady(semitone, duration_s):
    return 100.0 * semitone, duration_s


def glide(first, last, duration_s):
    return np.linspace(100.0 * first, 100.0 * last, frame_at(duration_s)), duration_s


def swing(lower, upper, duration_s, period_s=0.33):
    """An oscillation between two semitones, which starts on the lower."""
    phase = 2 * np.pi * np.arange(frame_at(duration_s)) / frame_at(period_s)
    return 100.0 * (lower + (upper - lower) * (1 - np.cos(phase)) / 2), duration_s


def line(notes, *, glide_s=0.04, wobble_cents=5.0, seed=0):
    """The cents of notes, each (cents, seconds). The cents are a number, a curve, or None for a rest.

    Neighbours are joined by a straight glide, which takes half its time from each.
    """
    steps = np.concatenate([np.full(frame_at(s), np.nan if cents is None else cents, float) for cents, s in notes])
    voiced, width = ~np.isnan(steps), frame_at(glide_s) + 1
    total, count = (uniform_filter1d(each, width, mode="constant") for each in (np.nan_to_num(steps), voiced * 1.0))
    cents = np.divide(total, count, out=steps, where=voiced)
    return cents + np.random.default_rng(seed).normal(0, wobble_cents, len(cents))


def melody_of(cents, tonic_hz=TONIC_HZ, *, raga=None, name="", **details):
    contour = Contour(tonic_hz * 2 ** (np.asarray(cents) / 1200))
    return Melody(contour, tonic_hz, raga or all_svaras(), name, **details)


def sing(*notes, raga=None, **manner):
    return melody_of(line(notes, **manner), raga=raga, name="generated")


def performance(cents, name="generated", scale=None, **labels):
    return Performance(melody_of(cents, raga=scale, name=name), **labels)


def perform(parts, pause_s=0.6, **details):
    """A melody of these stretches of cents with a pause around each, and the span of each."""
    pause = np.full(frame_at(pause_s), np.nan)
    pieces, spans = [pause], []
    for cents in parts:
        start = sum(map(len, pieces))
        spans.append(Span(round(start * HOP_S, 2), round((start + len(cents)) * HOP_S, 2)))
        pieces += [cents, pause]
    return melody_of(np.concatenate(pieces), **details), spans


def write_pitch_file(path, melody):
    write_pitch(path, melody.contour)
    return path


def written_out(folder, name, melody, marks):
    """The paths of a pitch file and a marks file."""
    write_marks(folder / f"{name}-marks.csv", marks)
    return write_pitch_file(folder / f"{name}.csv", melody), folder / f"{name}-marks.csv"


def write_collection(folder, performances, name="collection.csv", *, labelled=True):
    rows = [("file", "tonic_hz", "raga", "artist")]
    for one in performances:
        path = write_pitch_file(folder / f"{one.name}.csv", one.melody)
        rows.append((path.name, one.melody.tonic_hz, one.raga if labelled else "", one.artist))
    with (folder / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return folder / name
