"""Joins whole pieces into concerts whose answers are known."""

import csv
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats import read_pitch
from ragastudio.model import HOP_S, Contour, Span, frame_at

CREDIT = (
    "Pitch of CompMusic's Carnatic Music Rhythm set (Srinivasamurthy and Serra); of the Saraga collections (Music "
    "Technology Group, UPF), by way of Nuttall, Plaja-Roglans, Pearson and Serra 2022; and of Musical Bridges (Rafael "
    "Caro Repetto)."
)
SHORTEST_S, PAUSES_S, WITHIN_S = 120, (0.5, 8), 15
COMMON_SA_HZ = 150.0


class Item(NamedTuple):
    """`hz` runs from the first sung frame to the last."""

    folder: Path
    tradition: str
    raga: str
    artist: str
    tonic_hz: float
    hz: np.ndarray


class Concert(NamedTuple):
    kind: str
    items: list[Item]
    spans: list[Span]
    contour: Contour

    @property
    def joins_s(self):
        return np.array([(one.end_s + other.start_s) / 2 for one, other in pairwise(self.spans)])


def read_items(data):
    items = []
    for name in ("pieces", "recordings"):
        if not (listing := data / f"{name}.csv").is_file():
            raise RagaStudioError(f"{listing} does not exist. fitting/README.md says what the folder must hold.")
        with listing.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["pitch_source"] == "automatic"]
        for row in rows:
            hz = read_pitch((folder := data / name / row["id"]) / "pitch.txt").hz
            first, last = np.flatnonzero(np.isfinite(hz))[[0, -1]]
            if (last - first) * HOP_S >= SHORTEST_S:
                labels = row["tradition"], row["raga"], row["artist"], float(row["tonic_hz"])
                items.append(Item(folder, *labels, hz[first : last + 1]))
    return items


def joined(kind, items, random, *, one_sa=False):
    """With `one_sa` every piece is transposed to the same Sa, so that a change of Sa cannot give a join away."""
    if one_sa:
        items = [item._replace(hz=item.hz * (COMMON_SA_HZ / item.tonic_hz), tonic_hz=COMMON_SA_HZ) for item in items]
    parts, spans = [], []
    for item in items:
        start_s = sum(map(len, parts)) * HOP_S
        spans.append(Span(start_s, start_s + len(item.hz) * HOP_S))
        parts += [item.hz, np.zeros(frame_at(random.uniform(*PAUSES_S)))]
    return Concert(kind, items, spans, Contour(np.concatenate(parts)))


def programme(items, count, random):
    """Up to `count` of the items, in different ragas and a random order."""
    return list({items[at].raga: items[at] for at in random.permutation(len(items))}.values())[:count]


def matched(found_s, true_s):
    """How many true joins have one found near them."""
    return sum(bool(np.any(np.abs(np.asarray(found_s) - time_s) <= WITHIN_S)) for time_s in true_s)
