"""How long the model of svaras takes to write, align and search. Its accuracy is measured by `fitting.svaras`."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from benchmarks.harness import Row, best_time_s
from fitting.svaras.data import as_phrase, read_labelled, runs_of_svaras
from fitting.svaras.figures import likeness
from ragastudio.contour.frames import bridged, smoothed
from ragastudio.model import Contour, frame_at
from ragastudio.phrases.search import find
from ragastudio.phrases.written import example_from_sargam
from ragastudio.svaras.alignment import align
from ragastudio.svaras.scale import letter_at
from ragastudio.svaras.transcription import sargam_of, transcribe
from ragastudio.theory.notation import read_notation
from ragastudio.theory.svara import Tradition


def nearest_svaras(melody, start_s, end_s):
    """The peer: the raga's nearest svara to the smoothed pitch, wherever that lasts 80 ms."""
    cents = smoothed(bridged(melody.between(start_s, end_s), 5), 11)
    grid = np.array([12 * octave + at for octave in range(-3, 4) for at in melody.raga.semitones])
    nearest = grid[np.searchsorted(50 * (grid[1:] + grid[:-1]), cents[~np.isnan(cents)])].tolist()
    return [letter_at(melody.raga, semitone) for semitone, run in groupby(nearest) if len(list(run)) >= 8]


def our_svaras(melody, start_s, end_s):
    return [svara.letter for svara in read_notation(sargam_of(melody, start_s, end_s))]


def timed(work, job, budget_s, peer=""):
    took_s = best_time_s(job, 2)
    return Row(work, f"{took_s:.2f} s", peer, f"{budget_s:g} s", took_s <= budget_s)


def measure(data):
    recordings = read_labelled(data)
    kriti = next(one for one in recordings if one.kind == "kriti")
    hour = replace(kriti.melody, contour=Contour(np.resize(kriti.melody.contour.hz, frame_at(3600))))
    line = as_phrase(max(runs_of_svaras(kriti.svaras), key=len)[:32])
    query = [example_from_sargam("G M P D N S", hour.raga)]
    peer = f"{best_time_s(lambda: nearest_svaras(hour, 0, 3600)):.2f} s (nearest svara)"
    yield timed("Write the svaras of an hour", lambda: transcribe(hour), 10, peer)
    yield Row("Sargam of a 5 s phrase", f"{best_time_s(lambda: sargam_of(hour, 290, 295)) * 1000:.0f} ms")
    yield timed("Lay a line of 32 svaras", lambda: align(hour, [line]), 0.2)
    yield timed("The first typed query in an hour", lambda: find(replace(hour), query), 0.5)
    yield timed("Each further one", lambda: find(hour, query), 0.5)
    for tradition in Tradition:
        ragas = {}
        for _, melody, _, phrases in (one for one in recordings if one.kind == tradition):
            for mark in phrases:
                written = (write(melody, *mark.span) for write in (our_svaras, nearest_svaras))
                pair = [likeness(letters, mark.label.split()) for letters in written]
                ragas.setdefault(melody.raga, []).append(pair)
        ours, peer = np.mean([np.mean(pairs, axis=0) for pairs in ragas.values()], axis=0)
        count = sum(map(len, ragas.values()))
        work = f"Likeness of sargam to {count} phrase labels in {len(ragas)} {tradition.title()} ragas, not left out"
        yield Row(work, f"{ours:.2f}", f"{peer:.2f} (nearest svara)")
