"""Finds phrases in an uncut recording: a quick scan for candidates, then a closer look at each."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.melody.edges import refine_each
from ragastudio.model import HOP_S, Mark, Melody, Status, frame_at
from ragastudio.phrases import likeness
from ragastudio.phrases.confidence import BACKGROUND_RANK, chances
from ragastudio.phrases.example import SAME_OCCURRENCE, Example, are_spelt, by_label, fault_of, wanted_and_unwanted
from ragastudio.phrases.feedback import Ranking
from ragastudio.phrases.scan import apart, candidates
from ragastudio.phrases.spelt import spelt_hits
from ragastudio.phrases.track import Track
from ragastudio.progress import Progress, part, silent

VERSION = 7
LEAST_CANDIDATES = 50
# Two hits of one phrase share at most this part of the shorter.
MOST_SHARED = 0.3
# Candidates that share this part of the shorter are readings of one occurrence.
SAME_READING = 0.7
MOST_EDGE_GUIDES = 3
MOST_PROPOSALS = 100


def search(
    melody: Melody,
    queries: Sequence[Mark],
    *,
    top: int = 20,
    progress: Progress = silent,
    remark: Callable[[str], None] = warnings.warn,
) -> list[Mark]:
    """For each label among `queries`, its `top` closest other occurrences in the same recording, closest first.

    Hits are PROPOSED marks with a distance and a confidence. REJECTED queries are examples of what is not wanted.
    """
    wanted, unwanted = wanted_and_unwanted(melody, queries, remark)
    return find(melody, wanted, unwanted=unwanted, known=queries, top=top, progress=progress)


def find(
    melody: Melody,
    examples: Iterable[Example],
    *,
    unwanted: Iterable[Example] = (),
    known: Sequence[Mark] = (),
    top: int = 20,
    keep: Callable[[Mark], bool] = lambda hit: True,
    progress: Progress = silent,
) -> list[Mark]:
    """As `search`, with examples from any recording or from sargam.

    No hit lies on a `known` mark of its own label. Only the hits that pass `keep` are refined and given.
    """
    phrases, refused = by_label(examples), by_label(unwanted)
    if not phrases:
        raise RagaStudioError("There is nothing to search for: give at least one mark or some sargam.")
    if np.isnan(melody.cents).all():
        return []
    track, hits = cache(lambda: Track(melody.cents)), []
    for done, (label, own) in enumerate(phrases.items()):
        step = part(progress, done / len(phrases), (done + 1) / len(phrases))
        taken = [mark for mark in known if mark.label == label]
        if are_spelt(own):
            spotted = spelt_hits(melody, own, taken, top, step)
            hits += [hit for hit in spotted if keep(hit) and not fault_of(melody, hit)]
            continue
        rough = _closest(track(), melody.source, own, refused.get(label, []), taken, top, part(step, 0, 0.6))
        close = [hit for hit in rough if keep(hit) and not fault_of(melody, hit)]
        hits += settled(melody, close, taken, part(step, 0.6, 1))
    return hits


def label_recording(
    melody: Melody,
    examples: Iterable[Example],
    *,
    unwanted: Iterable[Example] = (),
    known: Sequence[Mark] = (),
    least_chance: float = 0.5,
    progress: Progress = silent,
) -> list[Mark]:
    """Proposes every likely occurrence of every phrase, in order of time.

    Where phrases compete for a stretch the likeliest wins, and a stretch that a person has named is left alone.
    """
    hits = find(
        melody, examples, unwanted=unwanted, known=known, top=MOST_PROPOSALS,
        keep=lambda hit: (hit.confidence or 0) >= least_chance, progress=progress,
    )  # fmt: skip
    taken, proposals = [mark.span for mark in known if mark.confirmed and mark.label], []
    for hit in sorted(hits, key=lambda hit: -(hit.confidence or 0)):
        if all(hit.span.overlap(span) < SAME_OCCURRENCE for span in taken):
            taken.append(hit.span)
            proposals.append(hit)
    return sorted(proposals, key=lambda hit: hit.span)


def _closest(
    track: Track,
    source: int,
    examples: list[Example],
    unwanted: list[Example],
    known: list[Mark],
    top: int,
    progress: Progress,
) -> list[Mark]:
    found = []
    for done, example in enumerate(examples):
        progress(done / len(examples))
        found.append(candidates(track, example, max(top + len(known), LEAST_CANDIDATES)))
    return ranked(track, np.concatenate(found), lambda _: source, examples, unwanted, known, top, lambda _: progress(1))


def ranked(
    track: Track,
    spans: np.ndarray,
    source_at: Callable[[np.ndarray], np.ndarray | int],
    examples: Sequence[Example],
    unwanted: Sequence[Example],
    known: Sequence[Mark],
    top: int,
    progress: Progress = silent,
) -> list[Mark]:
    """The best of the candidates, with rough edges. `source_at` tells which recording each frame is from."""
    spans = np.unique(spans, axis=0)
    taken = np.array([[frame_at(mark.start_s), frame_at(mark.end_s)] for mark in known]).reshape(-1, 2)
    ends = track.held_until(spans[:, 1]) if any(example.ends_held for example in examples) else spans[:, 1]
    free = ~_crowding(np.column_stack([spans[:, 0], ends]), taken).any(axis=1)
    starts, stops = spans[free].T.copy()
    if not len(starts):
        return []
    features = likeness.features_of(track, starts, stops, source_at(starts))
    distances = Ranking(features).distances(examples, unwanted, progress)
    stops = ends[free]
    kept = apart(starts, stops, np.argsort(distances, kind="stable"), max(top, BACKGROUND_RANK), MOST_SHARED)
    agreed = _agreed(np.column_stack([starts, stops]), distances, kept, taken)
    rows = np.column_stack([agreed * HOP_S, distances[kept], chances(distances[kept], examples)])
    return [
        Mark(start_s, end_s, examples[0].label, status=Status.PROPOSED, distance=distance, confidence=chance)
        for start_s, end_s, distance, chance in rows[:top].tolist()
    ]


def _agreed(spans: np.ndarray, distances: np.ndarray, kept: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """The `kept` spans, each at the mean of its readings, closer ones counting more, unless it would crowd another."""
    hits = spans[kept]
    closeness = np.minimum(distances[kept, None] / distances, 1) ** likeness.SOFTNESS
    weights = _crowding(hits, spans, SAME_READING) * closeness
    means = np.round(weights @ spans / weights.sum(axis=1, keepdims=True))
    clashes = _crowding(means, hits) | _crowding(means, means)
    np.fill_diagonal(clashes, False)
    stays = clashes.any(axis=1) | _crowding(means, taken).any(axis=1)
    return np.where(stays[:, None], hits, means)


def settled(melody: Melody, hits: list[Mark], known: list[Mark], progress: Progress) -> list[Mark]:
    """Each hit is refined alone, guided by a person's marks, since the other hits may be wrong."""
    guides = [mark for mark in known if mark.confirmed][:MOST_EDGE_GUIDES]
    spans = np.array([mark.span for mark in (*hits, *known)])
    for index, (hit, refined) in enumerate(zip(hits, refine_each(melody, hits, guides, progress), strict=True)):
        crowds = _crowding(np.array([refined.span]), spans)[0]
        crowds[index] = False
        if not crowds.any() and refined.span.overlap(hit.span) > SAME_OCCURRENCE and not fault_of(melody, refined):
            spans[index] = refined.span
    return [
        replace(hit, start_s=round(start_s, 3), end_s=round(end_s, 3))
        for hit, (start_s, end_s) in zip(hits, spans.tolist(), strict=False)
    ]


def clear_of(hits: Sequence[Mark], marks: Sequence[Mark]) -> list[Mark]:
    """The hits that lie on none of the marks."""
    spans, others = (np.array([mark.span for mark in each]).reshape(-1, 2) for each in (hits, marks))
    return [hit for hit, crowded in zip(hits, _crowding(spans, others), strict=True) if not crowded.any()]


def _crowding(spans: np.ndarray, others: np.ndarray, most_shared: float = MOST_SHARED) -> np.ndarray:
    """For each of `spans` (rows) and `others`, whether the two share too much to be separate hits."""
    shared = np.minimum(spans[:, 1:], others[:, 1]) - np.maximum(spans[:, :1], others[:, 0])
    return shared > most_shared * np.minimum(spans[:, 1:] - spans[:, :1], others[:, 1] - others[:, 0])
