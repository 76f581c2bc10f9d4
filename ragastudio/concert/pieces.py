"""Proposes the pieces of a concert, each with its Sa and likely ragas."""

from dataclasses import dataclass, replace

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.choices import choice
from ragastudio.concert.joins import find_joins
from ragastudio.concert.passages import without_speech
from ragastudio.concert.sruti import Sruti, decide_srutis, gather_evidence
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Contour, Mark, Melody, Piece, Span, Status, frame_at
from ragastudio.model.contour import check_tonic
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.ragas.naming import suggest_ragas
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

VERSION = 2
_RAGAS = 5
_LEAST_SUNG_S = 0.5


@dataclass(frozen=True)
class FoundPiece(Shown):
    """`ragas` has the likeliest first. `confidence` is that of the join before it, so the first piece has none.

    `tonic_hz` is the melody's Sa. `drone_hz` is the drone's, a fourth lower, and is set only in madhyama sruti.
    """

    start_s: float
    end_s: float
    tonic_hz: float
    tonic_sure: bool
    ragas: tuple[Raga, ...]
    drone_hz: float | None = None
    confidence: float | None = None

    @property
    def note(self) -> str:
        """What a person should be told of its Sa, if anything."""
        notes = [f"Madhyama sruti: Sa is the Ma of a drone on {self.drone_hz:.1f} Hz."] if self.drone_hz else []
        return " ".join(notes if self.tonic_sure else [*notes, "Sa is unsure: check it by ear."])

    @property
    def piece(self) -> Piece:
        return Piece.from_mark(self.mark())

    def mark(self) -> Mark:
        raga, tradition = (self.ragas[0].name, self.ragas[0].tradition) if self.ragas else ("", None)
        mark = Piece(
            self.start_s, self.end_s, raga=raga, tradition=tradition, tonic_hz=round(self.tonic_hz, 2)
        ).to_mark()
        mark = replace(mark, status=Status.PROPOSED, confidence=self.confidence)
        runners_up = "; ".join(raga.name for raga in self.ragas[1:])
        return mark.with_extra("runners_up", runners_up).with_extra("note", self.note)


def find_pieces(
    contour: Contour,
    audio: Audio | None = None,
    *,
    tradition: Tradition | str | None = None,
    tonic_hz: float | None = None,
    progress: Progress = silent,
) -> list[FoundPiece]:
    """A concert's pieces in order, without the pauses between them.

    With `audio`, the drone helps to find Sa and announcements are left out.
    A `tonic_hz` is taken as the Sa of every piece.
    """
    chosen = choice(Tradition, tradition) if tradition else None
    if audio is not None:
        contour = without_speech(contour, audio, part(progress, 0, 0.1))
    sung = np.flatnonzero(np.isfinite(contour.hz))
    if len(sung) * HOP_S < _LEAST_SUNG_S:
        raise RagaStudioError("No melody was heard, so no pieces can be found.")
    joins = find_joins(contour, progress=part(progress, 0.1, 0.3))
    starts_s = [round(int(sung[0]) * HOP_S, 2), *(join.end_s for join in joins)]
    ends_s = [*(join.start_s for join in joins), round(int(sung[-1] + 1) * HOP_S, 2)]
    spans = list(map(Span, starts_s, ends_s))
    if tonic_hz is None:
        srutis = decide_srutis(
            [gather_evidence(contour, audio, span, chosen) for span in tracked(spans, part(progress, 0.3, 0.6))]
        )
    else:
        srutis = [Sruti(check_tonic(tonic_hz), sure=True)] * len(spans)
    confidences = [None, *(round(join.confidence, 3) for join in joins)]
    pieces = []
    for span, sruti, confidence in zip(tracked(spans, part(progress, 0.6, 1)), srutis, confidences, strict=True):
        melody = Melody(Contour(contour.hz[frame_at(span.start_s) : frame_at(span.end_s)]), sruti.tonic_hz)
        ragas = tuple(found.raga for found in suggest_ragas(melody, tradition=chosen, top=_RAGAS))
        pieces.append(FoundPiece(*span, sruti.tonic_hz, sruti.sure, ragas, sruti.drone_hz, confidence))
    return pieces
