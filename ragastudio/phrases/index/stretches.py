"""Stretches of six seconds as vectors, in graphs of nearest neighbours.

They find a line of a composition by its broad course, however unlike the singers' gamakas are. A graph holds few
stretches, at the recordings' own tempos; a query asks with many, at every shift and at several tempos.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from usearch.index import BatchMatches, Index

from ragastudio.contour.coarse_warping import CENTS_A_LEVEL, LEVELS, SILENT
from ragastudio.contour.frames import within_octave
from ragastudio.model import OCTAVE_CENTS
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.shelf import StretchGraph
from ragastudio.phrases.index.sketch import STEP_FRAMES, Sketch
from ragastudio.phrases.scan import apart
from ragastudio.phrases.search import SAME_READING
from ragastudio.phrases.settings import CONTEXT_LENGTHS

# Times here are in a sketch's samples.
SLOTS, SLOT_SAMPLES, HOP_SAMPLES = 12, 5, 20
_LENGTH, _LEAST_SUNG = SLOTS * SLOT_SAMPLES, 0.4
_BINS, _BIN_CENTS = 24, 50.0
# For each harmonic of the circle of pitch classes, how many cosines of time are kept.
_COSINES = (7, 6, 4, 4, 3)
_TEMPO_DOUBLINGS = np.arange(-2, 3) / 6
_SHIFT_SAMPLES, _MOST_SHIFT_SAMPLES = 2.5, 60
_LINKS, _LOOKED_AT = 8, 32
_NEIGHBOURS, _LEAST_NEIGHBOURS = 60, 12
_START_BITS = 32


def _basis() -> np.ndarray:
    slots, bins = (np.arange(SLOTS) + 0.5) * np.pi / SLOTS, np.arange(_BINS) * 2 * np.pi / _BINS
    patterns = [
        np.outer(np.cos(cosine * slots), wave(harmonic * bins)).ravel() * (harmonic * (1 + (cosine > 0))) ** 0.4
        for harmonic, cosines in enumerate(_COSINES, 1)
        for cosine in range(cosines)
        for wave in (np.cos, np.sin)
    ]
    return np.column_stack(patterns).astype(np.float32)


_BASIS = _basis()
_NEARNESS = np.exp(
    -0.5
    * (within_octave(np.arange(LEVELS)[:, None] * CENTS_A_LEVEL - np.arange(0, OCTAVE_CENTS, _BIN_CENTS)) / 50) ** 2
) * (np.arange(LEVELS)[:, None] != SILENT)


def vectors_at(sketch: Sketch, starts: np.ndarray, lengths: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Which of these stretches are mostly sung, and their vectors: the pitch classes of each slot, much smoothed."""
    edges = np.round(starts[:, None] + np.outer(lengths, np.arange(SLOTS + 1) / SLOTS)).astype(int)
    inside, counts = edges.clip(0, len(sketch)), np.diff(edges)
    voiced = np.append(0, np.cumsum(sketch.trusted != SILENT))
    sung = voiced[inside[:, -1]] - voiced[inside[:, 0]] > _LEAST_SUNG * counts.sum(axis=1)
    totals = np.zeros((len(sketch) + 1, _BINS))
    np.cumsum(_NEARNESS[sketch.trusted], axis=0, out=totals[1:])
    roots = np.sqrt(np.diff(totals[inside[sung]], axis=1) / counts[sung, :, None]).astype(np.float32)
    # The plain product would wake a pool of threads.
    return sung, np.einsum("ij,jk->ik", roots.reshape(-1, len(_BASIS)), _BASIS)


class GraphMaker:
    """Begins a graph, or goes on with one. Its keys are a member's number and a stretch's start."""

    def __init__(self, graph: StretchGraph | None = None) -> None:
        self.recordings = list(graph.recordings) if graph else []
        self._index = _empty_index()
        if graph:
            self._index.load(graph.content)

    def add(self, recording: int, sketch: Sketch) -> None:
        starts = np.arange(-HOP_SAMPLES, len(sketch) - _LENGTH + 2 * HOP_SAMPLES, HOP_SAMPLES)
        sung, vectors = vectors_at(sketch, starts, _LENGTH)
        if len(vectors):
            self._index.add(len(self.recordings) << _START_BITS | starts[sung] + HOP_SAMPLES, vectors, threads=1)
        self.recordings.append(recording)

    def graph(self) -> StretchGraph:
        return StretchGraph(self.recordings, bytes(cast(bytes, self._index.save())))


class Neighbours(NamedTuple):
    """Tables with a row for each of a query's stretches. A recording is -1 if it has gone from the collection."""

    recordings: np.ndarray
    starts: np.ndarray
    distances: np.ndarray


class Query:
    """The stretches in and around an example. Each of their neighbours votes for where the phrase would then lie."""

    def __init__(self, example: Example) -> None:
        start, stop = np.array(example.sung_frames) / STEP_FRAMES
        self._length, rows = stop - start, []
        for tempo, longer in enumerate(2**_TEMPO_DOUBLINGS):
            reach = (CONTEXT_LENGTHS + 0.5) * self._length * longer - _LENGTH / 2
            reach = np.clip(reach, HOP_SAMPLES / 2, _MOST_SHIFT_SAMPLES)
            for shift in np.arange(-reach, reach, _SHIFT_SAMPLES) - _LENGTH / 2:
                first = (start + stop) / 2 + shift / longer
                rows.append((tempo, first, _LENGTH / longer, (start - first) * longer))
        tempos, firsts, lengths, leads = np.array(rows).T
        sung, self._vectors = vectors_at(Sketch.of(example.track), firsts, lengths)
        self._tempos, self._leads = tempos[sung].astype(int), leads[sung]

    def neighbours_in(self, graph: StretchGraph, graphs: int) -> Neighbours | None:
        """`graphs` is how many there are in all."""
        index = _empty_index()
        index.view(graph.content)
        count = min(max(_NEIGHBOURS // graphs, _LEAST_NEIGHBOURS), len(index))
        if not count or len(self._vectors) < 2:  # One vector alone gets another kind of answer.
            return None
        found = cast(BatchMatches, index.search(self._vectors, count, threads=1))
        filled = np.arange(count) < found.counts[:, None]
        members, starts = np.divmod(np.where(filled, found.keys, 0).astype(np.int64), 1 << _START_BITS)
        recordings = np.where(filled, np.take(graph.recordings, members), -1)
        return Neighbours(recordings, starts - HOP_SAMPLES, np.where(filled, found.distances, 1))

    def places(self, found: Sequence[Neighbours | None], count: int) -> np.ndarray:
        """Rows of recording, first frame and frame after the last, those with the most votes first."""
        if not (tables := [each for each in found if each]):
            return np.empty((0, 3), np.int64)
        # A vote is worth as much as a neighbour is closer than those that only fill a list.
        usual = np.median([each.distances[:, -1] for each in tables], axis=0)
        recordings, starts, distances = (np.hstack(each) for each in zip(*tables, strict=True))
        slots = np.round((starts + self._leads[:, None]) / SLOT_SAMPLES).astype(np.int64)
        rows, columns = np.nonzero((distances < usual[:, None]) & (recordings >= 0) & (slots >= 0))
        tempos = self._tempos[rows]
        votes = (usual[rows] - distances[rows, columns]) * np.exp(-np.abs(_TEMPO_DOUBLINGS[tempos]))
        # The slots on either side get half a vote.
        firsts = (slots[rows, columns] + np.array([[0], [-1], [1]])).clip(0) * (SLOT_SAMPLES * STEP_FRAMES)
        cells = (recordings[rows, columns] << _START_BITS | firsts) * len(_TEMPO_DOUBLINGS) + tempos
        cells, own = np.unique(cells.ravel(), return_inverse=True)
        totals = np.bincount(own, np.outer([1, 0.5, 0.5], votes).ravel())
        firsts, tempos = np.divmod(cells, len(_TEMPO_DOUBLINGS))
        lengths = np.round(self._length * STEP_FRAMES * 2 ** _TEMPO_DOUBLINGS[tempos]).astype(np.int64)
        kept = apart(firsts, firsts + lengths, np.argsort(-totals), count, SAME_READING)
        owners, firsts = np.divmod(firsts[kept], 1 << _START_BITS)
        return np.column_stack([owners, firsts, firsts + lengths[kept]])


def _empty_index() -> Index:
    return Index(
        ndim=_BASIS.shape[1], metric="cos", dtype="i8", connectivity=_LINKS, expansion_add=_LOOKED_AT,
        expansion_search=_LOOKED_AT, enable_key_lookups=False,
    )  # fmt: skip
