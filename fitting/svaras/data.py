"""The singing that the model is fitted to: recordings with each svara marked, and phrases labelled with sargam."""

import csv
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks, read_pitch
from ragastudio.model import Mark, Melody, frame_at
from ragastudio.svaras.scale import letter_at
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

CREDIT = (
    "Varnams: CompMusic's Carnatic Varnam set (Koduri, Ishwar, Serrà and Serra). Kamakshi: Nuttall, Serra and Pearson "
    "2025. Sancaras: Nuttall, Plaja-Roglans, Pearson and Serra 2022. Other phrases: the Saraga collections (Music "
    "Technology Group, UPF), annotated by Kaustuv Kanti Ganguli and Vignesh Ishwar. Hindustani pitch: Rafael Caro "
    "Repetto, Musical Bridges."
)
TOUCHING_S = 0.1


class Labelled(NamedTuple):
    """Each of the `svaras` is labelled with a capital letter, and each of the `phrases` with several."""

    folder: Path
    melody: Melody
    svaras: tuple[Mark, ...]
    phrases: tuple[Mark, ...]

    @property
    def kind(self):
        """The set whose figures it counts in."""
        if self.svaras:
            return "varnams" if self.folder.parent.name == "varnams" else "kriti"
        return str(self.melody.raga.tradition)


class Take(NamedTuple):
    """Singing with known svaras: a row of `frames` and of `positions` (twelve flags) for each.

    `timed` is false where the svaras were placed by the model itself, which cannot teach it where they start.
    """

    cents: np.ndarray
    raga: Raga
    frames: np.ndarray
    positions: np.ndarray
    timed: bool = True


def take_of(melody, svaras, timed=True):
    raga = melody.raga
    letters = np.array([letter_at(raga, at) if at in raga.semitones else "" for at in range(12)])
    frames = np.array([[frame_at(time_s) for time_s in mark.span] for mark in svaras])
    return Take(melody.cents, raga, frames, np.array([letters == mark.label for mark in svaras]), timed)


def runs_of_svaras(svaras):
    """Stretches in which the svaras follow each other with no gap."""
    gaps = [abs(mark.start_s - before.end_s) > TOUCHING_S for before, mark in pairwise(svaras)]
    numbered = zip(np.cumsum([0, *gaps]), svaras, strict=True)
    return [[mark for _, mark in run] for _, run in groupby(numbered, key=lambda pair: pair[0])]


def as_phrase(svaras):
    return Mark(svaras[0].start_s, svaras[-1].end_s, " ".join(mark.label for mark in svaras))


def read_labelled(data):
    found = []
    for name in ("varnams", "recordings"):
        if not (listing := data / f"{name}.csv").is_file():
            raise RagaStudioError(f"{listing} does not exist. fitting/README.md says what the folder must hold.")
        with listing.open(encoding="utf-8-sig", newline="") as file:
            found += filter(None, (_labelled(data / name / row["id"], row) for row in csv.DictReader(file)))
    return found


def _labelled(folder, row):
    def marks(name):
        return sorted(read_marks(folder / name), key=lambda mark: mark.span) if (folder / name).is_file() else []

    svaras = marks("svaras.txt")
    phrases = [] if svaras else [m for m in marks("sancaras.txt") if m.tier == "sancara"] or marks("phrases.txt")
    if not (folder / "pitch.txt").is_file() or not (svaras or phrases):
        return None
    raga = find_ragas(row["raga"], Tradition(row["tradition"]))[0]
    letters = {name[0].upper() for name in raga.svaras}
    phrases = [replace(mark, label="".join(mark.label.upper().split())) for mark in phrases]
    return Labelled(
        folder,
        Melody(read_pitch(folder / "pitch.txt"), float(row["tonic_hz"]), raga, folder.name),
        tuple(replace(mark, label=mark.label.strip()[0].upper()) for mark in svaras),
        tuple(
            replace(mark, label=" ".join(mark.label)) for mark in phrases if mark.label and set(mark.label) <= letters
        ),
    )
