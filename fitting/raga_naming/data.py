"""Reads the recordings and histograms whose ragas are known. fitting/README.md gives the folder's layout."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.contour.sung import sung_cents
from ragastudio.errors import RagaStudioError
from ragastudio.melody.tonic import TonicEstimate, estimate_tonic
from ragastudio.model import Melody, Performance, frame_at
from ragastudio.ragas.habits import PITCH_BLUR_CENTS, Habits, find_habits, outline
from ragastudio.ragas.library import movement_profile
from ragastudio.ragas.movement import find_movement
from ragastudio.ragas.naming import likely_tradition
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import load_audio, load_contour

SETS = ("pieces", "recordings", "varnams", "clips")
EXCERPT_S, LEAST_ARTISTS = 45, 3
EXCERPTS_AT = {Tradition.CARNATIC: (0.2, 0.6), Tradition.HINDUSTANI: (0.1, 0.3, 0.5, 0.7)}
# The varnams give only first names.
SAME_ARTIST = {"Prasanna": "Prasanna Venkataraman", "Vignesh": "Vignesh Ishwar"}


class Listing(NamedTuple):
    folder: Path
    kind: str
    row: dict


class Sample(NamedTuple):
    """`parts` are the whole and then its excerpts, and `movements` their profiles for a library.

    `tonic` is estimated: from the audio for a clip, whose `tonic_hz` it gives, and otherwise from the pitch.
    """

    name: str
    kind: str
    raga: Raga
    artist: str
    tonic_hz: float
    tonic: TonicEstimate
    seems: Tradition
    parts: list[Habits]
    movements: list[np.ndarray]


class Histogram(NamedTuple):
    raga: Raga
    outline: np.ndarray


def read_listings(data):
    listings = [
        Listing(data / kind / row["id"], kind, row)
        for kind in SETS
        for row in _rows(data / f"{kind}.csv", "id", "tradition", "raga", "artist", "tonic_hz", "pitch_source")
        if row["raga"]
    ]
    for tradition in Tradition:
        artists = {row["artist"] for _, kind, row in listings if row["tradition"] == tradition and kind != "clips"}
        if len(artists) < LEAST_ARTISTS:
            raise RagaStudioError(f"{data} has fewer than {LEAST_ARTISTS} {tradition.title()} artists to leave out.")
    return listings


def read_samples(listings, cached):
    """The raga is looked up anew, since the catalogue may have changed under the cache."""
    return [cached(read_sample)(*one)._replace(raga=_raga(one.row["raga"], one.row["tradition"])) for one in listings]


def read_sample(folder, kind, row):
    audio = next(folder.glob("audio.*"), None)
    contour = load_contour(folder / "pitch.txt" if row["pitch_source"] == "automatic" or not audio else audio)
    tonic = estimate_tonic(contour, load_audio(audio) if kind == "clips" and audio else None)
    tonic_hz = tonic.tonic_hz if kind == "clips" or not row["tonic_hz"] else float(row["tonic_hz"])
    cents, raga = sung_cents(Performance(Melody(contour, tonic_hz))), _raga(row["raga"], row["tradition"])
    sung, size, parts = np.flatnonzero(np.isfinite(cents)), frame_at(EXCERPT_S), [cents]
    if len(sung) > 3 * size:
        firsts = (int(share * (len(sung) - size)) for share in EXCERPTS_AT[raga.tradition])
        parts += [cents[sung[first] : sung[first + size]] for first in firsts]
    habits = [find_habits(part) for part in parts]
    movements = [movement_profile(find_movement(part)).astype(np.float32) for part in parts]
    artist = SAME_ARTIST.get(row["artist"], row["artist"])
    return Sample(folder.name, kind, raga, artist, tonic_hz, tonic, likely_tradition(cents), habits, movements)


def read_histograms(data):
    """Each bin is named by its lower edge."""
    bins = [str(cents) for cents in range(0, 1200, 10)]
    rows = [row for row in _rows(data / "ragas" / "histograms.csv", "raga", "frames", *bins) if row["frames"] == "all"]
    ragas = {name: _raga(name, Tradition.CARNATIC) for name in {row["raga"] for row in rows}}
    return [
        Histogram(ragas[row["raga"]], outline(np.repeat([float(row[each]) for each in bins], 10), PITCH_BLUR_CENTS))
        for row in rows
    ]


def _raga(name, tradition):
    return find_ragas(name, Tradition(tradition))[0]


def _rows(path, *columns):
    if not path.is_file():
        raise RagaStudioError(f"{path} does not exist. fitting/README.md says what the folder must hold.")
    with path.open(encoding="utf-8-sig", newline="") as file:
        table = csv.DictReader(file)
        if missing := set(columns) - set(table.fieldnames or ()):
            raise RagaStudioError(f"{path} has no column {min(missing)}.")
        return list(table)
