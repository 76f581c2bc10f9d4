"""Turns typed sargam into examples to search with."""

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.melody.frames import smoothed
from ragastudio.model import frame_at
from ragastudio.phrases.example import LONGEST_S, SHORTEST_S, Example
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam

# Sargam gives no tempo, so it is drawn at a quick, a medium and a slow one.
BEATS_S = (0.2, 0.45, 1.0)
GLIDE_BEATS = 0.4


def examples_from_sargam(text: str, raga: Raga, label: str = "") -> list[Example]:
    """The svaras as level steps joined by glides. Raises `SargamError`, which points at the letter at fault."""
    svaras = parse_sargam(text, raga)
    beats = sum(svara.beats for svara in svaras)
    if beats * BEATS_S[0] > LONGEST_S:
        raise RagaStudioError("The sargam is too long to search for. Write one phrase of it.")
    examples = []
    for beat_s in (beat_s for beat_s in BEATS_S if SHORTEST_S <= beats * beat_s <= LONGEST_S):
        steps = np.repeat(
            [100.0 * svara.semitone for svara in svaras], [frame_at(svara.beats * beat_s) for svara in svaras]
        )
        cents = smoothed(steps, frame_at(GLIDE_BEATS * beat_s) | 1).astype(np.float32)
        examples.append(Example(label or text.strip(), cents, written=True))
    return examples
