"""Ranks places in many recordings just as a search of each would, from only the pitch around them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ragastudio.model import HOP_S
from ragastudio.phrases import search
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.shelf import Lead, Shelf
from ragastudio.phrases.scan import PASSES, candidates
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import Track

_STORED, _UNVOICED, _STEPS_A_CENT = np.dtype("<i2"), -(2**15), 8
# A distance moves by a few percent with where the scan's samples fall, so an excerpt's fall as its recording's do.
_PACES, _PERIOD = sorted({pace for pace, _, _ in PASSES}), max(step for _, _, step in PASSES)
_BLOCK_FRAMES, _STEPS_A_FRAME = 50, 4096
# A place's edges may move by this share of its length, and its surroundings grow with it.
_PLAY = 0.15
_REACH = CONTEXT_LENGTHS * (1 + _PLAY) + _PLAY


def stored_pitch(track: Track) -> bytes:
    """Blocks of pitch, each with where the scan's clocks stand at its start."""
    cents = np.pad(track.cents, (0, -len(track) % _BLOCK_FRAMES), constant_values=np.nan).reshape(-1, _BLOCK_FRAMES)
    phases = [track.clock(pace)[:-1:_BLOCK_FRAMES] % _PERIOD * _STEPS_A_FRAME for pace in _PACES]
    blocks = np.column_stack([np.nan_to_num(cents * _STEPS_A_CENT, nan=_UNVOICED), *phases])
    return blocks.round().astype(_STORED).tobytes()


def ranked_places(
    shelf: Shelf, places: np.ndarray, examples: Sequence[Example], unwanted: Sequence[Example], top: int
) -> list[Lead]:
    """`places` are rows of recording, first frame and frame after the last, in order. The closest come first."""
    track, shifts, owners, firsts = _joined(shelf, places)
    spans = places[:, 1:] + shifts[:, None]
    found = np.concatenate([candidates(track, example, 4 * len(places), spans) for example in examples])
    sources = np.array([shelf.source(owner) for owner in places[owners, 0].tolist()])

    def excerpt_at(frames: np.ndarray) -> np.ndarray:
        return np.searchsorted(firsts, frames, side="right") - 1

    leads = []
    for hit in search.ranked(track, found, lambda starts: sources[excerpt_at(starts)], examples, unwanted, [], top):
        place = owners[excerpt_at(np.array(sum(hit.span) / 2 / HOP_S))]
        start_s, end_s = (max(0.0, time_s - shifts[place] * HOP_S) for time_s in hit.span)
        leads.append(Lead(int(places[place, 0]), replace(hit, start_s=float(start_s), end_s=float(end_s))))
    return leads


def _joined(shelf: Shelf, places: np.ndarray) -> tuple[Track, np.ndarray, np.ndarray, np.ndarray]:
    """The excerpts as one track; what it adds to each place's frames; and each excerpt's first place and frame."""
    excerpts: list[list[int]] = []
    numbers = []
    for number, (recording, start, stop) in enumerate(places.tolist()):
        reach = round(_REACH * (stop - start)) + _BLOCK_FRAMES // 2
        # A block more before it, for a pause in which the clocks are set.
        first, last = (start - reach) // _BLOCK_FRAMES - 1, (stop + reach) // _BLOCK_FRAMES + 1
        if excerpts and excerpts[-1][1] == recording and first <= excerpts[-1][3]:
            excerpts[-1][2:] = min(excerpts[-1][2], first), max(excerpts[-1][3], last)
        else:
            excerpts.append([number, recording, first, last])
        numbers.append(len(excerpts) - 1)
    owners, _, starts, stops = np.array(excerpts).T
    firsts = np.cumsum(stops - starts) - (stops - starts)
    blocks = np.full(((stops - starts).sum(), _BLOCK_FRAMES + len(_PACES)), _UNVOICED, _STORED)
    for (_, recording, start, stop), first in zip(excerpts, firsts.tolist(), strict=True):
        detail = shelf.detail(recording, blocks[0].nbytes * max(start + 1, 0), blocks[0].nbytes * stop)
        own, at = np.frombuffer(detail, _STORED).reshape(-1, blocks.shape[1]), first + max(-start, 1)
        blocks[at : at + len(own)] = own
    cents = blocks[:, :_BLOCK_FRAMES] * np.float32(1 / _STEPS_A_CENT)
    cents[blocks[:, :_BLOCK_FRAMES] == _UNVOICED] = np.nan
    track, anchors = Track(cents.ravel()), firsts - starts + places[owners, 1] // _BLOCK_FRAMES
    for pace, phases in zip(_PACES, blocks[anchors, _BLOCK_FRAMES:].T / _STEPS_A_FRAME, strict=True):
        track.set_clock(pace, firsts * _BLOCK_FRAMES, anchors * _BLOCK_FRAMES, phases, _PERIOD)
    return track, (firsts - starts)[numbers] * _BLOCK_FRAMES, owners, firsts * _BLOCK_FRAMES
