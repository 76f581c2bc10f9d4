"""Lines of one varnam by two singers, one taken as the teacher and the other as the student."""

import csv
from difflib import SequenceMatcher
from itertools import pairwise, permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import blurred
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks, read_pitch
from ragastudio.model import SVARA_TIER, Contour, Mark, Melody, Span, frame_at
from ragastudio.teaching.phrase import ModelPhrase, model_phrase

CREDIT = "Pitch and svaras: CompMusic's Carnatic Varnam set (Koduri, Ishwar, Serrà and Serra)."
LINE_SVARAS, MOVED_CENTS = 12, 50
_LINES_A_PAIR = 8


class Singing(NamedTuple):
    folder: Path
    raga: str
    melody: Melody
    svaras: list[Mark]


class LinePair(NamedTuple):
    """`moved` and `cut` are the student's line with a fault in the svara numbered `faulty`."""

    raga: str
    model: ModelPhrase
    sung: Melody
    faulty: int
    moved: Melody
    cut: Melody


def read_singings(data):
    if not (data / "varnams.csv").is_file():
        raise RagaStudioError(f"{data}: there is no varnams.csv in it.")
    with (data / "varnams.csv").open(encoding="utf-8") as file:
        return [_read(data / "varnams" / row["id"], row) for row in csv.DictReader(file)]


def line_pairs(singings):
    """For each ordered pair of singers, lines spread over the varnam. The faulty svara is any but the two outer."""
    random = np.random.default_rng(0)
    for (_, raga, teacher, ours), (_, other_raga, student, theirs) in permutations(singings, 2):
        lines = list(_shared_lines(ours, theirs)) if raga == other_raga else []
        for at in sorted(random.permutation(len(lines))[:_LINES_A_PAIR]):
            taught, learnt = lines[at]
            model, line = (
                model_phrase(melody, _span(marks), marks=marks)
                for melody, marks in ((teacher, taught), (student, learnt))
            )
            faulty = int(random.integers(1, LINE_SVARAS - 1))
            frames, hz = slice(*map(frame_at, line.svaras[faulty].span)), line.melody.contour.hz
            shift = np.zeros(len(hz))
            shift[frames] = random.choice([-MOVED_CENTS, MOVED_CENTS])
            faults = hz * 2 ** (blurred(shift, 2) / 1200), np.delete(hz, frames)
            yield LinePair(
                raga, model, line.melody, faulty, *(Melody(Contour(each), student.tonic_hz) for each in faults)
            )


def _read(folder, row):
    marks = [Mark(*mark.span, mark.label.strip("^_ "), tier=SVARA_TIER) for mark in read_marks(folder / "svaras.txt")]
    return Singing(folder, row["raga"], Melody(read_pitch(folder / "pitch.txt"), float(row["tonic_hz"])), marks)


def _span(marks):
    return Span(marks[0].start_s, marks[-1].end_s)


def _shared_lines(ours, theirs):
    """Runs of the same written svaras with the same written lengths, and no break."""
    for first, other, size in SequenceMatcher(None, _written(ours), _written(theirs), False).get_matching_blocks():
        for at in range(0, size - LINE_SVARAS + 1, LINE_SVARAS):
            lines = ours[first + at :][:LINE_SVARAS], theirs[other + at :][:LINE_SVARAS]
            if all(abs(after.start_s - mark.end_s) < 0.05 for line in lines for mark, after in pairwise(line)):
                yield lines


def _written(marks):
    unit_s = np.median([mark.duration_s for mark in marks])
    return [(mark.label, round(mark.duration_s / unit_s)) for mark in marks]
