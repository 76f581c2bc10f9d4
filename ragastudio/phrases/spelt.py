"""Searches for typed Carnatic sargam with the model of how a raga's svaras are sung."""

from collections.abc import Sequence
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from ragastudio.model import HOP_S, Mark, Melody, Status, frame_at
from ragastudio.model.contour import Part
from ragastudio.phrases.confidence import written_distances
from ragastudio.phrases.example import Example
from ragastudio.phrases.scan import apart
from ragastudio.progress import Progress, part
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.model import shipped_model
from ragastudio.svaras.spotting import Spotter, hit_scores
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Tradition

MOST_SHARED = 0.3
_LEAST_HITS = 40

# Listening takes several times as long as a query, so each part of a melody is heard once. The lock makes a
# query wait for the listening that is under way.
_spotters: WeakKeyDictionary[Melody, tuple[Lock, dict[Part, Spotter]]] = WeakKeyDictionary()


def listen_ahead(melody: Melody, progress: Progress) -> None:
    """Does the slow part of a first query, in each Carnatic piece."""
    for piece in melody.throughout:
        if piece.raga.name and piece.raga.tradition is Tradition.CARNATIC:
            _spotter(melody, piece, (), part(progress, *(at_s / melody.duration_s for at_s in piece.span)))


def spelt_hits(
    melody: Melody, examples: Sequence[Example], known: Sequence[Mark], top: int, progress: Progress
) -> list[Mark]:
    """The best places for one phrase, written in one or more ways, that do not lie on a `known` mark."""
    found = []
    for piece in melody.throughout:
        step = part(progress, *(time_s / melody.duration_s for time_s in piece.span))
        for example in examples:
            positions = [semitone % 12 for semitone in example.semitones]
            spotter = _spotter(melody, piece, positions, step)
            found.append(spotter.spot(positions, max(top, _LEAST_HITS) + len(known)))
    frames, cues = map(np.concatenate, zip(*found, strict=True))
    return ranked_marks(frames, hit_scores(cues), examples[0].label, known, top)


def ranked_marks(frames: np.ndarray, scores: np.ndarray, label: str, known: Sequence[Mark], top: int) -> list[Mark]:
    """The best of the places that were spotted in one recording."""
    kept = separate_hits(frames, scores, top, known)
    frames, chances = frames[kept], shipped_model().chance("hit", scores[kept])
    rows = np.column_stack([(frames * HOP_S).round(2), written_distances(chances), chances])
    return [
        Mark(start_s, end_s, label, status=Status.PROPOSED, distance=distance, confidence=chance)
        for start_s, end_s, distance, chance in rows.tolist()
    ]


def separate_hits(frames: np.ndarray, scores: np.ndarray, top: int, known: Sequence[Mark] = ()) -> np.ndarray:
    """The indices of the best places that crowd neither each other nor a known mark."""
    starts, stops = frames.T.copy()
    free = np.ones(len(starts), bool)
    for mark in known:
        first, last = map(frame_at, mark.span)
        shared = np.minimum(stops, last) - np.maximum(starts, first)
        free &= shared <= MOST_SHARED * np.minimum(stops - starts, last - first)
    order = np.argsort(-scores, kind="stable")
    return apart(starts, stops, order[free[order]], top, MOST_SHARED)


def spotter_of(melody: Melody, piece: Part, positions: Sequence[int], progress: Progress) -> Spotter:
    """Listens for the svaras of the piece's raga, or for all twelve if it has none, and for these `positions`."""
    raga = piece.raga if piece.raga.name else all_svaras(Tradition.CARNATIC)
    hearing = hear(melody.cents, raga, *map(frame_at, piece.span), foreign=positions, progress=progress)
    return Spotter(as_a_whole(hearing))


def _spotter(melody: Melody, piece: Part, positions: Sequence[int], progress: Progress) -> Spotter:
    lock, own = _spotters.setdefault(melody, (Lock(), {}))
    with lock:
        spotter = own.get(piece)
        if spotter is None or set(spotter.hearing.positions) != {*spotter.hearing.raga.semitones, *positions}:
            spotter = own[piece] = spotter_of(melody, piece, positions, progress)
    return spotter
