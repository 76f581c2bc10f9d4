"""Turns typed sargam into an example to search with."""

import numpy as np

from ragastudio.contour.frames import singable, smoothed
from ragastudio.errors import RagaStudioError
from ragastudio.model import frame_at
from ragastudio.phrases.example import LONGEST_S, Example
from ragastudio.theory.book_notation import with_lengths_as_dashes
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import Tradition

BEAT_S = {Tradition.CARNATIC: 0.4, Tradition.HINDUSTANI: 0.9}
GLIDE_BEATS = 0.4


def example_from_sargam(text: str, raga: Raga, label: str = "") -> Example:
    """The svaras as level steps joined by glides. Raises `SargamError`, which points at the letter at fault."""
    sargam = with_lengths_as_dashes(text, raga) if raga.tradition is Tradition.CARNATIC else text
    svaras, beat_s = parse_sargam(sargam, raga), BEAT_S[raga.tradition]
    if sum(svara.beats for svara in svaras) * beat_s > LONGEST_S:
        raise RagaStudioError("The sargam is too long to search for. Write one phrase of it.")
    frames = [max(frame_at(svara.beats * beat_s), 1) for svara in svaras]
    steps = np.repeat([100.0 * svara.semitone for svara in svaras], frames)
    if np.isnan(singable(steps)).any():
        raise RagaStudioError("The sargam goes beyond any voice's range. Check its octave marks.")
    cents = smoothed(steps, frame_at(GLIDE_BEATS * beat_s) | 1).astype(np.float32)
    # Hindustani sargam names only the svaras that a phrase dwells on, and the drawing finds those better.
    semitones = tuple(svara.semitone for svara in svaras) if raga.tradition is Tradition.CARNATIC else ()
    return Example(label or text.strip(), cents, written=raga.tradition, semitones=semitones)
