"""The part of a performance that is singing: what intonation and raga naming measure."""

import re
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from ragastudio.contour.frames import bridged, moving_sum, runs_of, singable, windows
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Mark, Performance, Span, Status, TierKind, frame_at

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

_remembered: WeakKeyDictionary[Performance, np.ndarray] = WeakKeyDictionary()


def sung_cents(performance: Performance) -> np.ndarray:
    """Cents above Sa on the recording's own time axis, NaN wherever nothing that counts is sung."""
    if (cents := _remembered.get(performance)) is None:
        cents = _sung(performance.melody.cents)
        if performance.within:
            cents[~_covered(performance.within, len(cents))] = np.nan
        if not performance.every_section:
            cents[_covered(_unsung_sections(performance.marks), len(cents))] = np.nan
        cents.flags.writeable = False
        _remembered[performance] = cents
    return cents


def sung_s(performance: Performance) -> float:
    return np.count_nonzero(np.isfinite(sung_cents(performance))) * HOP_S


def check_sung(performance: Performance) -> None:
    if not sung_s(performance):
        where = "the chosen part of " if performance.within else ""
        raise RagaStudioError(f"Nothing is sung in {where}{performance.name}.")


def _unsung_sections(marks: Iterable[Mark]) -> tuple[Span, ...]:
    """The sections whose names say that the singer rests."""
    sections = (mark for mark in marks if mark.kind is TierKind.SECTIONS and mark.status is not Status.REJECTED)
    return tuple(section.span for section in sections if _UNSUNG.search(section.label))


def _covered(spans: Iterable[Span], frames: int) -> np.ndarray:
    covered = np.zeros(frames, dtype=bool)
    for span in spans:
        covered[frame_at(span.start_s) : frame_at(span.end_s)] = True
    return covered


def _sung(raw: np.ndarray) -> np.ndarray:
    # A wide leap is left open, as a line across it would invent svaras.
    cents = bridged(singable(raw), frame_at(BRIDGED_GAP_S) - 1, BRIDGED_LEAP_CENTS).astype(np.float32)
    if np.isnan(cents).all():
        return cents
    ordered = np.sort(windows(cents, MEDIAN_FRAMES))  # NaN sorts last
    np.copyto(cents, ordered[:, MEDIAN_FRAMES // 2], where=np.isfinite(ordered[:, -1]))
    starts, stops = runs_of(np.isfinite(cents))
    cents[np.repeat(stops - starts < frame_at(SHORTEST_STRETCH_S), stops - starts)] = np.nan
    window = min(frame_at(NEIGHBOURHOOD_S), len(cents))
    cents[moving_sum(np.isfinite(cents), window // 2) < LEAST_VOICED_SHARE * window] = np.nan
    return cents
