"""Plain, immutable values. Times are seconds, unvoiced pitch is NaN, and 0 cents is middle Sa."""

from ragastudio.model.contour import HOP_S, OCTAVE_CENTS, Contour, Melody, Part, frame_at
from ragastudio.model.marks import Mark, Span, Status
from ragastudio.model.performance import Performance
from ragastudio.model.pieces import Piece, pieces_in
from ragastudio.model.source import Source
from ragastudio.model.tiers import PHRASE_TIER, PIECE_TIER, SAMA_TIER, SECTION_TIER, SVARA_TIER, TierKind

__all__ = [
    "HOP_S",
    "OCTAVE_CENTS",
    "PHRASE_TIER",
    "PIECE_TIER",
    "SAMA_TIER",
    "SECTION_TIER",
    "SVARA_TIER",
    "Contour",
    "Mark",
    "Melody",
    "Part",
    "Performance",
    "Piece",
    "Source",
    "Span",
    "Status",
    "TierKind",
    "frame_at",
    "pieces_in",
]
