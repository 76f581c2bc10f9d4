"""The sung part of a recording, with what is known of it: what every analysis of intonation takes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.melody.frames import windows
from ragastudio.model import HOP_S, SECTION_TIER, Mark, Melody, Source, Span, Status, frame_at
from ragastudio.phrases.example import phrase_marks
from ragastudio.theory.names import name_sound, plain_name
from ragastudio.theory.svara import Tradition

LOWEST_CENTS, HIGHEST_CENTS = -1250, 3550  # four octaves, from the lower Sa

BRIDGED_GAP_S, BRIDGED_LEAP_CENTS = 0.25, 300
MEDIAN_FRAMES = 5
SHORTEST_STRETCH_S = 0.3
NEIGHBOURHOOD_S, LEAST_VOICED_SHARE = 10.0, 0.1
_UNSUNG = re.compile(r"\b(violin|harmonium|sarangi|tabla|mridangam|th?ani|instrumental|applause|speech|tuning)\b", re.I)

HOW_SUNG_IS_CHOSEN = (
    f"Only sung stretches count: pitch that lasts {SHORTEST_STRETCH_S:g} s or more once gaps under "
    f"{BRIDGED_GAP_S:g} s are closed, has other pitch near it (a drum solo has not), and lies outside any section "
    "named for an instrument, tani, tuning, speech or applause."
)


@dataclass(frozen=True, eq=False)
class Performance:
    """`within` keeps only some stretches, and `without` drops some. `raga` is a label, spelt as the user likes."""

    melody: Melody
    _: KW_ONLY
    raga: str = ""
    tradition: Tradition | None = None
    artist: str = ""
    composition: str = ""
    within: tuple[Span, ...] = ()
    without: tuple[Span, ...] = ()

    @classmethod
    def from_source(cls, source: Source, melody: Melody, marks: Iterable[Mark] = ()) -> "Performance":
        return cls(
            melody,
            raga=source.raga.strip(),
            tradition=source.tradition,
            artist=source.artist.strip(),
            composition=source.composition.strip(),
            without=unsung_sections(marks),
        )

    @property
    def name(self) -> str:
        return self.melody.name or "the recording"

    @property
    def raga_label(self) -> str:
        return self.raga or self.melody.raga.name

    @cached_property
    def cents(self) -> np.ndarray:
        """Cents above Sa on the recording's own time axis, NaN wherever nothing that counts is sung."""
        cents = _sung(self.melody.cents)
        if self.within:
            cents[~_covered(self.within, len(cents))] = np.nan
        cents[_covered(self.without, len(cents))] = np.nan
        cents.flags.writeable = False
        return cents

    @cached_property
    def sung_s(self) -> float:
        return np.count_nonzero(np.isfinite(self.cents)) * HOP_S

    def between(self, start_s: float | None, end_s: float | None) -> "Performance":
        """The part of it in one stretch, which may be open at either end."""
        start_s, end_s = start_s or 0.0, self.melody.duration_s if end_s is None else end_s
        if start_s > self.melody.duration_s:
            raise RagaStudioError(f"{start_s:g} s is outside {self.name}, which lasts {self.melody.duration_s:.2f} s.")
        if not -np.inf < start_s < end_s < np.inf:
            raise RagaStudioError(f"A stretch cannot start at {start_s:g} s and end at {end_s:g} s.")
        spans = self.within or [Span(start_s, end_s)]
        return replace(self, within=tuple(Span(max(one.start_s, start_s), min(one.end_s, end_s)) for one in spans))

    def same_as(self, other: "Performance") -> bool:
        """True for the same part of the same contour, whatever it is called."""
        same_part = self.within == other.within
        return same_part and np.array_equal(self.melody.contour.hz, other.melody.contour.hz, equal_nan=True)

    def check_sung(self) -> None:
        if not self.sung_s:
            where = "the chosen part of " if self.within else ""
            raise RagaStudioError(f"Nothing is sung in {where}{self.name}.")


def unsung_sections(marks: Iterable[Mark]) -> tuple[Span, ...]:
    """The sections whose names say that the singer rests."""
    sections = (mark for mark in marks if mark.tier == SECTION_TIER and mark.status is not Status.REJECTED)
    return tuple(section.span for section in sections if _UNSUNG.search(section.label))


def named_phrases(marks: Iterable[Mark]) -> list[Mark]:
    """The named phrases that a person made or accepted."""
    return [mark for mark in phrase_marks(list(marks)) if mark.label and mark.confirmed]


def raga_labels(performances: Sequence[Performance]) -> list[str]:
    """One label for each raga, however it is spelt. A name that is used for two traditions gives two labels."""
    spellings: dict[str, str] = {}
    traditions: dict[str, set[Tradition]] = {}
    sounds = [name_sound(performance.raga_label) for performance in performances]
    for sound, performance in zip(sounds, performances, strict=True):
        spellings.setdefault(sound, performance.raga_label)
        traditions.setdefault(sound, set()).update(filter(None, [performance.tradition]))
    return [
        f"{spellings[sound]} ({performance.tradition.title()})"
        if sound and performance.tradition and len(traditions[sound]) > 1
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


def runs_of(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of equal values starts, and where it stops (one past its end)."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return (np.r_[0, changes], np.r_[changes, len(values)]) if len(values) else (changes, changes)


def moving_sum(values: np.ndarray, reach: int) -> np.ndarray:
    """For each frame, the sum of the values within `reach` frames of it."""
    totals, frames = np.r_[0.0, np.cumsum(values, dtype=np.float64)], np.arange(len(values))
    return totals[np.minimum(frames + reach + 1, len(values))] - totals[np.maximum(frames - reach, 0)]


def _covered(spans: Iterable[Span], frames: int) -> np.ndarray:
    covered = np.zeros(frames, dtype=bool)
    for span in spans:
        covered[frame_at(span.start_s) : frame_at(span.end_s)] = True
    return covered


def _sung(raw: np.ndarray) -> np.ndarray:
    cents = np.where((raw >= LOWEST_CENTS) & (raw < HIGHEST_CENTS - 1), raw, np.float32(np.nan))
    if np.isnan(cents).all():
        return cents
    _bridge_gaps(cents)
    ordered = np.sort(windows(cents, MEDIAN_FRAMES))  # NaN sorts last
    np.copyto(cents, ordered[:, MEDIAN_FRAMES // 2], where=np.isfinite(ordered[:, -1]))
    starts, stops = runs_of(np.isfinite(cents))
    cents[np.repeat(stops - starts < frame_at(SHORTEST_STRETCH_S), stops - starts)] = np.nan
    window = min(frame_at(NEIGHBOURHOOD_S), len(cents))
    cents[moving_sum(np.isfinite(cents), window // 2) < LEAST_VOICED_SHARE * window] = np.nan
    return cents


def _bridge_gaps(cents: np.ndarray) -> None:
    """Joins pitch across consonants. A wide leap is left open, as a line across it would invent svaras."""
    voiced = np.flatnonzero(np.isfinite(cents))
    gaps = np.diff(voiced) - 1
    bridged = (gaps < frame_at(BRIDGED_GAP_S)) & (np.abs(np.diff(cents[voiced])) <= BRIDGED_LEAP_CENTS)
    missing = voiced[0] + np.flatnonzero(np.isnan(cents[voiced[0] : voiced[-1]]))
    filled = missing[np.repeat(bridged, gaps)]
    cents[filled] = np.interp(filled, voiced, cents[voiced])
