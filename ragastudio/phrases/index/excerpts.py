"""Ranks places in many recordings just as a search of each would, from only the pitch around them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ragastudio.model import HOP_S
from ragastudio.phrases import search
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.shelf import Lead, Shelf
from ragastudio.phrases.scan import candidates
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.phrases.track import FULL_PAUSE_FRAMES, Track

_STORED, _UNVOICED, _STEPS_A_CENT = np.dtype("<i2"), -(2**15), 4
# A place's edges may move by this share of its length, and its surroundings grow with it.
_PLAY = 0.15
_REACH = CONTEXT_LENGTHS * (1 + _PLAY) + _PLAY


def stored_pitch(track: Track) -> bytes:
    return np.nan_to_num((track.cents * _STEPS_A_CENT).round(), nan=_UNVOICED).astype(_STORED).tobytes()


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
        reach = round(_REACH * (stop - start)) + FULL_PAUSE_FRAMES
        if excerpts and excerpts[-1][1] == recording and start - reach <= excerpts[-1][3]:
            excerpts[-1][2:] = min(excerpts[-1][2], start - reach), max(excerpts[-1][3], stop + reach)
        else:
            excerpts.append([number, recording, start - reach, stop + reach])
        numbers.append(len(excerpts) - 1)
    owners, _, starts, stops = np.array(excerpts).T
    firsts = np.cumsum(stops - starts) - (stops - starts)
    stored = np.full((stops - starts).sum(), _UNVOICED, _STORED)
    for (_, recording, start, stop), first in zip(excerpts, firsts.tolist(), strict=True):
        detail = shelf.detail(recording, _STORED.itemsize * max(start, 0), _STORED.itemsize * stop)
        own, at = np.frombuffer(detail, _STORED), first + max(-start, 0)
        stored[at : at + len(own)] = own
    cents = stored * np.float32(1 / _STEPS_A_CENT)
    cents[stored == _UNVOICED] = np.nan
    return Track(cents), (firsts - starts)[numbers], owners, firsts
