"""The index for typed Carnatic sargam. Each piece is listened to once, for the svaras of its raga.

A search passes quickly over the outlines of the pieces that have its svaras, and spots them in the likeliest places.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from struct import Struct
from typing import NamedTuple

import numpy as np

from ragastudio.model import HOP_S, Mark, Melody
from ragastudio.phrases.example import LONGEST_S, SHORTEST_S, Example
from ragastudio.phrases.index.shelf import Entry, Lead, Shelf
from ragastudio.phrases.index.svara_detail import BLOCK_STEPS, packed_blocks, plausible_joins, spotted_in
from ragastudio.phrases.index.svara_outline import CHANCES, likely_places, outline_of
from ragastudio.phrases.spelt import ranked_marks, spotter_of
from ragastudio.progress import Progress, on_every_core, part, silent
from ragastudio.svaras.network import STEP_FRAMES
from ragastudio.svaras.spotting import hit_scores

PLACES = 4000
_PLACES_FOR_A_HIT = 10
_LEAST_IN_A_PIECE = 100
_STEPS_BEFORE, _STEPS_AFTER = 25, 50
# A piece's positions as bits, its first frame, and how many steps, blocks and segments it has.
_HEADER = Struct("<5I")


class _Piece(NamedTuple):
    """`offsets` are those of its blocks in the recording's detail, and of their end."""

    recording: int
    first_frame: int
    steps: int
    offsets: np.ndarray


def entry_of(melody: Melody, progress: Progress = silent) -> Entry:
    summary, detail = bytearray(), bytearray()
    for piece in melody.throughout:
        if np.isnan(melody.between(*piece.span)).all():
            continue
        spotter = spotter_of(melody, piece, (), part(progress, *(time_s / melody.duration_s for time_s in piece.span)))
        hearing, joins = spotter.hearing, plausible_joins(spotter)
        blocks, outline = list(packed_blocks(spotter, joins)), outline_of(spotter, joins)
        positions = sum(1 << position for position in hearing.positions)
        summary += _HEADER.pack(positions, hearing.first, len(hearing), len(blocks), len(outline))
        summary += np.cumsum([len(detail), *map(len, blocks)]).astype("<u4").tobytes() + outline.tobytes()
        detail += b"".join(blocks)
    return Entry(bytes(summary), bytes(detail))


def closest(
    shelf: Shelf,
    examples: Sequence[Example],
    known: Mapping[int, Sequence[Mark]],
    top: int,
    progress: Progress = silent,
    *,
    unwanted: Sequence[Example] = (),
    places: int = PLACES,
) -> list[Lead]:
    """The best hits for one phrase, written in one or more ways, that do not lie on a `known` mark of their recording.

    Pieces whose raga lacks one of its svaras are left out. So many `places` are looked at closely. As in a full
    scan for typed svaras, `unwanted` examples do not count.
    """
    places = max(places, _PLACES_FOR_A_HIT * top) + sum(map(len, known.values()))
    found = []
    for done, example in enumerate(examples):
        step = part(progress, done / len(examples), (done + 1) / len(examples))
        positions = [semitone % 12 for semitone in example.semitones]
        if likeliest := _likeliest(shelf, positions, places, part(step, 0, 0.6)):
            found.append(_spotted(shelf, likeliest, positions, places, part(step, 0.6, 1)))
    if not found:
        return []
    recordings, frames, scores = map(np.concatenate, zip(*found, strict=True))
    leads: list[Lead] = []
    for recording in dict.fromkeys(recordings[np.argsort(-scores, kind="stable")].tolist()):
        own = recordings == recording
        marks = ranked_marks(frames[own], scores[own], examples[0].label, known.get(recording, ()), top)
        leads += [Lead(recording, mark) for mark in marks if SHORTEST_S - HOP_S / 2 < mark.duration_s <= LONGEST_S]
        if len({lead.recording for lead in leads}) >= top + len(known):
            break
    return sorted(leads, key=lambda lead: (lead.mark.distance, lead.recording))[:top]


def _pieces(recording: int, summary: bytes) -> Iterator[tuple[_Piece, list[int], np.ndarray]]:
    """Each with the positions that it was heard for, and its outline."""
    at = 0
    while at < len(summary):
        bits, first_frame, steps, blocks, segments = _HEADER.unpack_from(summary, at)
        positions = [position for position in range(12) if bits >> position & 1]
        offsets = np.frombuffer(summary, "<u4", blocks + 1, at + _HEADER.size).copy()
        at += _HEADER.size + offsets.nbytes
        outline = np.frombuffer(summary, np.uint8, segments * (CHANCES + len(positions)), at).reshape(segments, -1)
        at += outline.nbytes
        yield _Piece(recording, first_frame, steps, offsets), positions, outline


def _likeliest(
    shelf: Shelf, positions: list[int], count: int, progress: Progress
) -> list[tuple[_Piece, list[list[int]]]]:
    """Pieces, with the stretches of steps in each that are worth a closer look: in order, and apart."""
    recordings = shelf.recordings
    most = max(_LEAST_IN_A_PIECE, 10 * count // max(len(recordings), 1))

    def pass_over(recording: int) -> list[tuple[_Piece, np.ndarray, np.ndarray]]:
        return [
            (piece, *likely_places(outline, [heard.index(position) for position in positions], most))
            for piece, heard, outline in _pieces(recording, shelf.summary(recording))
            if set(positions) <= set(heard)
        ]

    found = [each for passed in on_every_core(pass_over, recordings, progress) for each in passed]
    if not found:
        return []
    pieces, spans, scores = zip(*found, strict=True)
    owners = np.repeat(np.arange(len(pieces)), list(map(len, spans)))
    best = np.argsort(-np.concatenate(scores), kind="stable")[:count]
    stretches: dict[int, list[list[int]]] = defaultdict(list)
    for owner, start, stop in sorted(np.column_stack([owners, np.concatenate(spans)])[best].tolist()):
        start, stop = max(0, start - _STEPS_BEFORE), min(pieces[owner].steps, stop + _STEPS_AFTER)
        own = stretches[owner]
        if own and start <= own[-1][1]:
            own[-1][1] = max(own[-1][1], stop)
        else:
            own.append([start, stop])
    return [(pieces[owner], own) for owner, own in stretches.items()]


def _spotted(
    shelf: Shelf, likeliest: list[tuple[_Piece, list[list[int]]]], positions: list[int], count: int, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The recording, the frames and the score of each place."""
    blocks: list[bytes] = []
    rows = []
    for done, (piece, stretches) in enumerate(likeliest):
        progress(done / len(likeliest))
        for start, stop in stretches:
            offsets = piece.offsets[start // BLOCK_STEPS : -(-stop // BLOCK_STEPS) + 1].tolist()
            detail = shelf.detail(piece.recording, offsets[0], offsets[-1])
            at = BLOCK_STEPS * len(blocks) + start % BLOCK_STEPS
            rows.append((at, at + stop - start, piece.recording, piece.first_frame + STEP_FRAMES * (start - at)))
            blocks += [detail[first - offsets[0] : last - offsets[0]] for first, last in pairwise(offsets)]
    table = np.array(rows)
    frames, cues = spotted_in(blocks, table[:, :2], positions, count)
    within = table[np.searchsorted(STEP_FRAMES * table[:, 0], frames[:, 0], side="right") - 1]
    return within[:, 2], frames + within[:, 3:], hit_scores(cues)
