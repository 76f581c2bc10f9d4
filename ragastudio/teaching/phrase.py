"""One sung phrase, cut out of its recording to be shown, compared or imitated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import SVARA_TIER, Mark, Melody, Span
from ragastudio.shown import Shown
from ragastudio.svaras.transcription import transcribe
from ragastudio.theory.svara import Script

LONGEST_PHRASE_S = 120.0


@dataclass(frozen=True, eq=False)
class ModelPhrase(Shown):
    """`melody` and `svaras` count time from the phrase's start. `span` is its place in the recording."""

    melody: Melody
    svaras: tuple[Mark, ...]
    span: Span

    @property
    def cents(self) -> np.ndarray:
        return self.melody.cents


def model_phrase(
    melody: Melody, span: Span, *, marks: Sequence[Mark] = (), script: Script = Script.LATIN
) -> ModelPhrase:
    """Its svaras are those of `marks` that a person confirmed, if they cover most of it; else they are transcribed."""
    melody.check_inside(*span)
    if span.duration_s > LONGEST_PHRASE_S:
        raise RagaStudioError(
            f"A phrase to teach can last {LONGEST_PHRASE_S:g} s, and this lasts {span.duration_s:.0f} s."
        )
    span = Span(max(0.0, span.start_s), min(melody.duration_s, span.end_s))
    cut = replace(melody.at(*span), contour=melody.contour.cut(*span))
    if not np.isfinite(cut.cents).any():
        raise RagaStudioError(f"Nothing is sung at {span.start_s:.2f}–{span.end_s:.2f} s of {melody.name or 'it'}.")
    svaras = [
        replace(mark, start_s=max(0.0, mark.start_s - span.start_s), end_s=min(mark.end_s, span.end_s) - span.start_s)
        for mark in sorted(marks, key=lambda mark: mark.start_s)
        if mark.tier == SVARA_TIER and mark.confirmed and span.start_s < sum(mark.span) / 2 < span.end_s
    ]
    if sum(mark.duration_s for mark in svaras) < span.duration_s / 2:
        svaras = transcribe(cut, script=script)
    return ModelPhrase(cut, tuple(svaras), span)
