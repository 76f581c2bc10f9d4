"""A concert is a row of pieces. Each is kept as a mark on a tier of pieces; a ragamalika has one for each raga."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError
from ragastudio.model.contour import check_tonic
from ragastudio.model.marks import Mark, Span, Status
from ragastudio.model.tiers import PIECE_TIER, TierKind
from ragastudio.theory.shruti import parse_tonic
from ragastudio.theory.svara import Tradition

TONIC_HZ, RAGA, TRADITION, TALA, COMPOSER = "tonic_hz", "raga", "tradition", "tala", "composer"
NOTE, RUNNERS_UP = "note", "runners_up"


@dataclass(frozen=True)
class Piece:
    """With no `tonic_hz` it has the recording's Sa, and with neither `raga` nor `tradition` the recording's raga.

    `mark` is the mark that it was read from, whose id, tier and other values `to_mark` keeps.
    """

    start_s: float
    end_s: float
    title: str = ""
    _: KW_ONLY
    raga: str = ""
    tradition: Tradition | None = None
    tala: str = ""
    composer: str = ""
    tonic_hz: float | None = None
    mark: Mark | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.tradition is not None:
            check_choices(self, tradition=Tradition)
        if self.tonic_hz is not None:
            check_tonic(self.tonic_hz)
        if not float("-inf") < self.start_s < self.end_s < float("inf"):
            raise RagaStudioError(f"A piece cannot start at {self.start_s:g} s and end at {self.end_s:g} s.")

    @property
    def span(self) -> Span:
        return Span(self.start_s, self.end_s)

    def numbered(self, number: int) -> str:
        """What it is called in lists and messages."""
        return f"{number}. {self.title or self.raga}" if self.title or self.raga else f"Piece {number}"

    def holds(self, span: Span) -> bool:
        """A stretch belongs to the piece that has its middle."""
        return self.start_s <= (span.start_s + span.end_s) / 2 < self.end_s

    def own_marks(self, marks: Iterable[Mark]) -> list[Mark]:
        """A section that runs on into the next piece belongs to both."""
        sections = TierKind.SECTIONS
        return [one for one in marks if self.holds(one.span) or (one.kind is sections and one.span.overlap(self.span))]

    @property
    def proposed(self) -> bool:
        return self.mark is not None and self.mark.status is Status.PROPOSED

    @property
    def note(self) -> str:
        """What the machine said of its Sa."""
        return self.mark.extra.get(NOTE, "") if self.mark else ""

    @property
    def runners_up(self) -> str:
        """The other ragas that the machine thought likely."""
        return self.mark.extra.get(RUNNERS_UP, "") if self.mark else ""

    @staticmethod
    def from_mark(mark: Mark) -> "Piece":
        """A Sa or a tradition that cannot be read counts as not given."""
        raga, tradition, tala, composer = (mark.extra.get(key, "").strip() for key in (RAGA, TRADITION, TALA, COMPOSER))
        tonic_hz = None
        with suppress(RagaStudioError):
            tonic_hz = check_tonic(parse_tonic(mark.extra[TONIC_HZ])) if mark.extra.get(TONIC_HZ) else None
        return Piece(
            *mark.span,
            mark.label,
            raga=raga,
            tradition=next((each for each in Tradition if each == tradition.lower()), None),
            tala=tala,
            composer=composer,
            tonic_hz=tonic_hz,
            mark=mark,
        )

    def to_mark(self) -> Mark:
        mark = self.mark or Mark(*self.span, tier=PIECE_TIER)
        details = {
            TONIC_HZ: f"{self.tonic_hz:.3f}".rstrip("0").rstrip(".") if self.tonic_hz else "",
            RAGA: self.raga,
            TRADITION: str(self.tradition or ""),
            TALA: self.tala,
            COMPOSER: self.composer,
        }
        extra = {name: value for name, value in {**mark.extra, **details}.items() if value}
        return replace(mark, start_s=self.start_s, end_s=self.end_s, label=self.title, extra=extra)


def is_piece(mark: Mark) -> bool:
    return mark.kind is TierKind.PIECES and mark.duration_s > 0 and mark.status is not Status.REJECTED


def pieces_in(marks: Iterable[Mark]) -> list[Piece]:
    """In order of time."""
    return [Piece.from_mark(mark) for mark in sorted(filter(is_piece, marks), key=lambda mark: mark.span)]
