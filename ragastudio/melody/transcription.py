"""The melody written as the svaras of its raga."""

from itertools import pairwise

import numpy as np

from ragastudio.melody.frames import bridged, smoothed
from ragastudio.model import HOP_S, SVARA_TIER, Mark, Melody, Status, frame_at
from ragastudio.progress import Progress, silent
from ragastudio.theory.svara import Script

VERSION = 1


def transcribe(melody: Melody, *, script: Script = Script.LATIN, progress: Progress = silent) -> list[Mark]:
    """A proposed mark on the svara tier for each svara sung."""
    marks = [
        Mark(
            start * HOP_S,
            stop * HOP_S,
            melody.raga.svara_name(semitone, script),
            tier=SVARA_TIER,
            status=Status.PROPOSED,
            extra={"held": "yes" if stop - start > 50 else "no"},
        )
        for start, stop, semitone in _notes(melody.cents, melody)
    ]
    progress(1.0)
    return marks


def sargam_of(melody: Melody, start_s: float, end_s: float, script: Script = Script.LATIN) -> str:
    """The svaras of one stretch, with spaces between them."""
    notes = _notes(melody.cents[frame_at(start_s) : frame_at(end_s)], melody)
    return " ".join(melody.raga.svara_name(semitone, script) for _, _, semitone in notes)


def _notes(cents: np.ndarray, melody: Melody) -> list[tuple[int, int, int]]:
    smooth = smoothed(bridged(cents, 5), 11)
    grid = np.array([12 * octave + at for octave in range(-3, 4) for at in melody.raga.semitones])
    nearest = np.where(np.isnan(smooth), -99, grid[np.searchsorted(50 * (grid[1:] + grid[:-1]), smooth)])
    bounds = np.flatnonzero(np.diff(nearest, prepend=-99, append=-99)).tolist()
    return [(a, b, int(nearest[a])) for a, b in pairwise(bounds) if nearest[a] > -99 and b - a > 7]
