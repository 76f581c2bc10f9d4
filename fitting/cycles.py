"""How far the accents are trusted against a steady tempo in going on with a tala. Three samas of a piece are given,
at three places, and the next eight are sought in its pitch."""

import csv
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fitting import script
from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_pitch
from ragastudio.melody.accents import melody_accents
from ragastudio.melody.cycle_tracking import Following, follow_cycles
from ragastudio.model import frame_at

CREDIT = "Pitch and beats: CompMusic's Carnatic Music Rhythm set (Srinivasamurthy and Serra)."
CHOICES = [Following(*pair) for pair in product((0.02, 0.05, 0.1), (0.005, 0.01))]
NEAR_S, GIVEN, SOUGHT = 0.15, 3, 8


class BeatenPiece(NamedTuple):
    folder: Path
    artist: str
    sama_s: np.ndarray


def read_pieces(data):
    if not (data / "pieces.csv").is_file():
        raise RagaStudioError(f"{data}: there is no pieces.csv in it.")
    with (data / "pieces.csv").open(encoding="utf-8") as file:
        artists = {data / "pieces" / row["id"] / "beats.txt": row["artist"] for row in csv.DictReader(file)}
    beats = {path: np.loadtxt(path, delimiter=",") for path in artists if path.is_file()}
    return [BeatenPiece(path.parent, artists[path], rows[rows[:, 1] == 1, 0]) for path, rows in beats.items()]


def found(true_s, proposed_s):
    """For each true sama, whether one was proposed near it."""
    return np.abs(true_s[:, None] - np.array([np.inf, *proposed_s])).min(axis=1) <= NEAR_S


def at_constant_tempo(given_s, count):
    return given_s[-1] + np.diff(given_s).mean() * np.arange(1, count + 1)


def shares(piece):
    """The share found by each choice, and last by a constant tempo."""
    contour, rows = read_pitch(piece.folder / "pitch.txt"), []
    for at in (len(piece.sama_s) * quarter // 4 for quarter in range(3)):
        given_s, sought_s = np.split(piece.sama_s[at : at + GIVEN + SOUGHT], [GIVEN])
        first = frame_at(given_s[0])
        accents, origin_s = melody_accents(contour, first, frame_at(sought_s[-1] + 1)), first / frame_at(1)
        proposals = [origin_s + np.array(follow_cycles(given_s - origin_s, accents, each)) for each in CHOICES]
        rows.append([found(sought_s, each).mean() for each in (*proposals, at_constant_tempo(given_s, SOUGHT))])
    return np.mean(rows, axis=0)


def fit_all(pieces, cached):
    table, artists = np.array([cached(shares)(piece) for piece in pieces]), np.array([piece.artist for piece in pieces])
    left_out = [
        row[table[artists != artist, :-1].mean(axis=0).argmax()] for row, artist in zip(table, artists, strict=True)
    ]
    figures = {"left_out": np.mean(left_out), "constant_tempo": table[:, -1].mean()}
    return vars(CHOICES[table[:, :-1].mean(axis=0).argmax()]), figures


if __name__ == "__main__":
    script.run("cycles", __doc__, fit_all, read=read_pieces, credit=CREDIT)
