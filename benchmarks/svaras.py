"""How long writing the svaras takes, and how near phrases' sargam comes to what musicians wrote for them."""

import csv
from collections import defaultdict
from itertools import groupby

import numpy as np

from benchmarks.harness import Row, best_time_s
from ragastudio.contour.frames import bridged, smoothed
from ragastudio.formats import read_marks, read_pitch
from ragastudio.model import Contour, Melody, frame_at
from ragastudio.svaras.transcription import sargam_of, transcribe
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.notation import read_notation
from ragastudio.theory.svara import Tradition


def nearest_svaras(melody, start_s, end_s):
    """The peer: the raga's nearest svara to the smoothed pitch, wherever that lasts 80 ms."""
    cents = smoothed(bridged(melody.between(start_s, end_s), 5), 11)
    grid = np.array([12 * octave + at for octave in range(-3, 4) for at in melody.raga.semitones])
    nearest = grid[np.searchsorted(50 * (grid[1:] + grid[:-1]), cents[~np.isnan(cents)])].tolist()
    return " ".join(melody.raga.svara_name(semitone) for semitone, run in groupby(nearest) if len(list(run)) >= 8)


def likeness(first, second):
    """One less the edit distance between two sargams' letters, as a share of the longer. Repeats count once."""
    first, second = ([key for key, _ in groupby(one.letter for one in read_notation(text))] for text in (first, second))
    row = list(range(len(second) + 1))
    for count, letter in enumerate(first, 1):
        above, row = row, [count]
        for at, other in enumerate(second):
            row.append(min(above[at] + (letter != other), above[at + 1] + 1, row[-1] + 1))
    return 1 - row[-1] / max(len(first), len(second))


def labelled_phrases(data):
    with (data / "recordings.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        folder = data / "recordings" / row["id"]
        if (folder / "sancaras.txt").exists():
            marks = [mark for mark in read_marks(folder / "sancaras.txt") if mark.tier == "sancara"]
        else:
            marks = read_marks(folder / "phrases.txt") if (folder / "phrases.txt").exists() else []
        if marks and (folder / "pitch.txt").exists() and not (folder / "svaras.txt").exists():
            [raga] = find_ragas(row["raga"], Tradition(row["tradition"]))
            melody = Melody(read_pitch(folder / "pitch.txt"), float(row["tonic_hz"]), raga)
            yield from (
                (melody, mark) for mark in marks if mark.label.strip() and set(mark.label.lower()) <= set("srgmpdn ")
            )


def measure(data):
    piece = read_pitch(data / "recordings" / "kamakshi" / "pitch.txt")
    hour = Melody(Contour(np.resize(piece.hz, frame_at(3600))), 146.83, find_ragas("Bhairavi", Tradition.CARNATIC)[0])
    peer_s = best_time_s(lambda: nearest_svaras(hour, 0, 3600))
    yield Row(
        "Write the svaras of an hour",
        f"{best_time_s(lambda: transcribe(hour), 2):.1f} s",
        f"{peer_s:.2f} s (nearest svara)",
    )
    yield Row("Sargam of a 5 s phrase", f"{best_time_s(lambda: sargam_of(hour, 290, 295)) * 1000:.0f} ms")
    scores = defaultdict(lambda: defaultdict(list))
    for melody, mark in labelled_phrases(data):
        pair = [likeness(write(melody, *mark.span), mark.label) for write in (sargam_of, nearest_svaras)]
        scores[melody.raga.tradition][melody.raga.name].append(pair)
    for tradition, ragas in scores.items():
        ours, peer = np.mean([np.mean(pairs, axis=0) for pairs in ragas.values()], axis=0)
        count = sum(map(len, ragas.values()))
        work = f"Likeness of sargam to {count} phrase labels in {len(ragas)} {tradition.title()} ragas"
        yield Row(work, f"{ours:.2f}", f"{peer:.2f} (nearest svara)")
