"""Places where a phrase could start or end."""

from typing import NamedTuple

import numpy as np

from ragastudio.melody.frames import bridged, runs
from ragastudio.melody.held import held_frames
from ragastudio.model import HOP_S, Melody, frame_at


class Cuts(NamedTuple):
    """Times in order, each with a strength from 0 to 1."""

    times_s: np.ndarray
    strengths: np.ndarray


def cut_points(melody: Melody, start_s: float = 0.0, end_s: float | None = None) -> tuple[Cuts, Cuts]:
    """Where phrases could start, and where they could end, in a stretch or in the whole recording."""
    first = frame_at(start_s)
    cents = melody.cents[first : None if end_s is None else frame_at(end_s)]
    starts, stops = runs(~np.isnan(bridged(cents, 8)))
    held = np.array([svara[:2] for svara in held_frames(cents, 20, 35.0)], dtype=np.int64).reshape(-1, 2)

    def cuts(pauses: np.ndarray) -> Cuts:
        frames = np.concatenate([pauses, held[:, 1], held[:, 0]])
        strengths = np.repeat([1.0, 0.5, 0.2], [len(pauses), len(held), len(held)])
        order = np.argsort(frames)
        return Cuts((first + frames[order]) * HOP_S, strengths[order])

    return cuts(starts), cuts(stops)
