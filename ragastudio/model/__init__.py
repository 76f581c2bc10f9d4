"""Plain, immutable values. Times are seconds, unvoiced pitch is NaN, and 0 cents is middle Sa."""

from ragastudio.model.contour import HOP_S, OCTAVE_CENTS, Contour, Melody, frame_at
from ragastudio.model.marks import (
    NOT_PHRASE_TIERS,
    PHRASE_TIER,
    SAMA_TIER,
    SECTION_TIER,
    SVARA_TIER,
    Mark,
    Span,
    Status,
)
from ragastudio.model.performance import Performance
from ragastudio.model.source import Source

__all__ = [
    "HOP_S",
    "NOT_PHRASE_TIERS",
    "OCTAVE_CENTS",
    "PHRASE_TIER",
    "SAMA_TIER",
    "SECTION_TIER",
    "SVARA_TIER",
    "Contour",
    "Mark",
    "Melody",
    "Performance",
    "Source",
    "Span",
    "Status",
    "frame_at",
]
