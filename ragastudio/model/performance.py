"""A recording with what is known of it: the one type that analyses of several recordings take."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model.contour import Melody
from ragastudio.model.marks import Mark, Span
from ragastudio.model.source import Source
from ragastudio.shown import Shown
from ragastudio.theory.names import name_sound, plain_name
from ragastudio.theory.svara import Tradition


@dataclass(frozen=True, eq=False)
class Performance(Shown):
    """`raga` is a label, spelt as the user likes. `source` is the way back to its file and its sound.

    `within` keeps only some stretches. Sections where the singer rests are left out, unless `every_section`.
    """

    melody: Melody
    _: KW_ONLY
    raga: str = ""
    tradition: Tradition | None = None
    artist: str = ""
    composition: str = ""
    marks: Sequence[Mark] = ()
    source: Source | None = None
    within: tuple[Span, ...] = ()
    every_section: bool = False

    @staticmethod
    def from_source(source: Source, melody: Melody, marks: Sequence[Mark] = ()) -> "Performance":
        return Performance(
            melody,
            raga=source.raga.strip(),
            tradition=source.tradition,
            artist=source.artist.strip(),
            composition=source.composition.strip(),
            marks=marks,
            source=source,
        )

    @property
    def name(self) -> str:
        return self.melody.name or "the recording"

    @property
    def raga_label(self) -> str:
        return self.raga or self.melody.raga.name

    @property
    def known_tradition(self) -> Tradition | None:
        """None if nobody has said it, and the raga's name does not."""
        raga = self.melody.raga
        stated = raga.name and len(raga.semitones) < 12 and not self.melody.tradition_guessed
        return Tradition(self.tradition) if self.tradition else raga.tradition if stated else None

    @property
    def work(self) -> object:
        """Equal for performances of one composition. With none named, it counts as a composition of its own."""
        return plain_name(self.composition) or self

    def between(self, start_s: float | None, end_s: float | None) -> "Performance":
        """The part of it in one stretch, which may be open at either end."""
        start_s, end_s = start_s or 0.0, self.melody.duration_s if end_s is None else end_s
        if start_s > self.melody.duration_s:
            raise RagaStudioError(f"{start_s:g} s is outside {self.name}, which lasts {self.melody.duration_s:.2f} s.")
        if not -np.inf < start_s < end_s < np.inf:
            raise RagaStudioError(f"A stretch cannot start at {start_s:g} s and end at {end_s:g} s.")
        spans = self.within or [Span(start_s, end_s)]
        return replace(self, within=tuple(Span(max(one.start_s, start_s), min(one.end_s, end_s)) for one in spans))

    def by_piece(self) -> list["Performance"]:
        """A performance for each piece of a concert, with its own marks. Any other recording is one."""
        pieces = []
        for part in self.melody.parts:
            assert part.piece is not None
            in_own_raga = part.piece.raga or part.piece.tradition
            pieces.append(
                Performance(
                    self.melody.only(part),
                    raga=part.piece.raga if in_own_raga else self.raga,
                    tradition=part.piece.tradition if in_own_raga else self.tradition,
                    artist=self.artist,
                    composition=part.piece.title,
                    marks=part.piece.own_marks(self.marks),
                    source=self.source and self.source.of_piece(part.piece, part.number),
                    within=self.within,
                    every_section=self.every_section,
                )
            )
        return pieces or [self]

    def same_as(self, other: "Performance") -> bool:
        """True for the same part of the same contour, whatever it is called."""
        same_part = self.within == other.within
        return same_part and np.array_equal(self.melody.contour.hz, other.melody.contour.hz, equal_nan=True)


class Rendition(Performance):
    """A way to make a performance of a composition."""

    def __init__(
        self, melody: Melody, raga: str, composition: str = "", marks: Sequence[Mark] = (), **rest: Any
    ) -> None:
        super().__init__(melody, raga=raga, composition=composition, marks=marks, **rest)


class Marked(NamedTuple):
    """A way to make a performance with marks."""

    melody: Melody
    marks: Sequence[Mark]
    artist: str = ""

    def __repr__(self) -> str:
        return f"Marked({self.melody!r}, <{len(self.marks)} marks>, artist={self.artist!r})"


def as_performance(given: Performance | Marked) -> Performance:
    if isinstance(given, Performance):
        return given
    melody, marks, artist = Marked(*given)
    return Performance(melody, marks=marks, artist=artist)


def check_performances(given: Sequence[object]) -> None:
    """Refuses what is easily given in their place: melodies, references, or one performance for a list."""
    if isinstance(given, Performance):
        raise RagaStudioError("This needs a list of performances, not one.")
    for one in [given] if isinstance(given, Melody | Source | str) else given:
        if not isinstance(one, Performance):
            way = "Performance(melody)" if isinstance(one, Melody) else "load_performance(reference)"
            raise RagaStudioError(f"This needs performances, not a {type(one).__name__}. Make each with {way}.")


def raga_labels(performances: Sequence[Performance]) -> list[str]:
    """One label for each raga, however it is spelt. A name that is used for two traditions gives two labels."""
    check_performances(performances)
    spellings: dict[str, str] = {}
    traditions: dict[str, set[Tradition]] = {}
    sounds = [name_sound(performance.raga_label) for performance in performances]
    for sound, performance in zip(sounds, performances, strict=True):
        spellings.setdefault(sound, performance.raga_label)
        traditions.setdefault(sound, set()).update(filter(None, [performance.known_tradition]))
    return [
        f"{spellings[sound]} ({performance.known_tradition.title()})"
        if sound and performance.known_tradition and len(traditions[sound]) > 1
        else spellings[sound]
        for sound, performance in zip(sounds, performances, strict=True)
    ]


def of_raga(performances: Sequence[Performance], name: str) -> list[Performance]:
    """Those that are labelled with this raga, in any usual spelling."""
    labels = raga_labels(performances)
    found = [one for one, label in zip(performances, labels, strict=True) if name_sound(label) == name_sound(name)]
    if not found:
        known = ", ".join(sorted(filter(None, set(labels)))[:20]) or "none"
        raise RagaStudioError(f"No recording is labelled {name!r}. The ragas that there are: {known}.")
    return found


def of_artist(performances: Sequence[Performance], name: str) -> list[Performance]:
    found = [one for one in performances if plain_name(one.artist) == plain_name(name)]
    if not found:
        known = ", ".join(sorted({one.artist for one in performances if one.artist})[:20]) or "none"
        raise RagaStudioError(f"No recording is by {name!r}. The artists that there are: {known}.")
    return found
