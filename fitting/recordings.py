"""Reads the recordings whose phrases musicians have marked. README.md gives the folder's layout."""

import csv
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_marks, read_pitch
from ragastudio.model import Mark, Melody, Span
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.svara import Tradition

CREDIT = (
    "Sancaras and Carnatic pitch: Nuttall, Plaja-Roglans, Pearson and Serra 2022. Other phrases and tonics: the Saraga "
    "collections (Music Technology Group, UPF), annotated by Kaustuv Kanti Ganguli and Vignesh Ishwar. Hindustani "
    "pitch: Rafael Caro Repetto, Musical Bridges."
)
SANCARA_TIERS = ("underlying_sancara", "root_sancara")
# A recording serves if it has two phrases that are each marked this often.
LEAST_REPEATS = 4


class Recording(NamedTuple):
    """`kind` is the set whose figure it counts in: `sancara`, or else its tradition.

    If there are `labelled` stretches, every phrase in them is marked.
    """

    folder: Path
    kind: str
    tradition: Tradition
    raga_name: str
    tonic_hz: float
    marks: tuple[Mark, ...]
    labelled: tuple[Span, ...] = ()

    @property
    def raga(self):
        return find_ragas(self.raga_name, self.tradition)[0]

    def melody(self):
        """Without its raga, as when a user has named none."""
        return Melody(read_pitch(self.folder / "pitch.txt"), self.tonic_hz, name=self.folder.name)


def repeated(marks, times):
    counts = Counter(mark.label for mark in marks)
    return [mark for mark in marks if counts[mark.label] >= times]


def read_recordings(data):
    listing = data / "recordings.csv"
    if not listing.is_file():
        raise RagaStudioError(f"{listing} does not exist. fitting/README.md says what the folder must hold.")
    with listing.open(encoding="utf-8-sig", newline="") as file:
        table = csv.DictReader(file)
        if missing := {"id", "tradition", "raga", "tonic_hz"} - set(table.fieldnames or ()):
            raise RagaStudioError(f"{listing} has no column {min(missing)}.")
        recordings = [one for row in table if (one := _recording(data / "recordings" / row["id"], row))]
    if len(recordings) < 2:
        raise RagaStudioError(
            f"{listing} has fewer than two recordings with repeated phrases, so none can be left out."
        )
    return recordings


def _recording(folder, row):
    if (folder / "sancaras.txt").is_file():
        kind, marks = "sancara", [mark for mark in read_marks(folder / "sancaras.txt") if mark.tier in SANCARA_TIERS]
    else:
        kind, marks = row["tradition"], read_marks(folder / "phrases.txt") if (folder / "phrases.txt").is_file() else []
    marks = sorted((replace(mark, label=mark.label.strip()) for mark in marks), key=lambda mark: mark.span)
    if not (folder / "pitch.txt").is_file() or len({mark.label for mark in repeated(marks, LEAST_REPEATS)}) < 2:
        return None
    try:
        return Recording(folder, kind, Tradition(row["tradition"]), row["raga"], float(row["tonic_hz"]), tuple(marks))
    except ValueError as error:
        raise RagaStudioError(f"recordings.csv: {row['id']} needs a tradition and a tonic in Hz ({error}).") from error
