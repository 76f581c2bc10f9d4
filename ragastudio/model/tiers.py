"""A tier's kind says what its marks are. Until a person chooses one, it follows from the tier's name."""

from enum import StrEnum

PHRASE_TIER, SVARA_TIER, SAMA_TIER, SECTION_TIER, PIECE_TIER = "phrases", "svaras", "sama", "sections", "pieces"
BOOKMARK_TIER = "bookmarks"


class TierKind(StrEnum):
    """Only phrases are named by the machine, searched for, and kept in the phrasebook."""

    PHRASES = "phrases"
    SVARAS = "svaras"
    PIECES = "pieces"
    SECTIONS = "sections"
    LYRICS = "lyrics"
    NOTES = "notes"
    BEATS = "beats"

    @property
    def touching(self) -> bool:
        """True if a boundary belongs to the marks on both sides of it."""
        return self in (TierKind.SVARAS, TierKind.SECTIONS, TierKind.PIECES)


_USUAL_NAMES = {
    TierKind.SVARAS: "svaras svara swaras swara",
    TierKind.PIECES: "pieces",
    TierKind.SECTIONS: "sections section",
    TierKind.LYRICS: "lyrics lyric sahitya sahityam syllables",
    TierKind.NOTES: "notes comments bookmarks",
    TierKind.BEATS: "sama beats",
}
_KINDS = {name: kind for kind, names in _USUAL_NAMES.items() for name in names.split()}


def usual_kind(tier: str) -> TierKind:
    return _KINDS.get(tier.lower(), TierKind.PHRASES)
