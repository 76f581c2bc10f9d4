"""A phrase as events: its held svaras and the glides between them (Ganguli and Rao 2017)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragastudio.contour.sung import sung_cents
from ragastudio.intonation.peaks import Stay, folded_peaks, ganguli_rao_stays
from ragastudio.model import HOP_S, Performance, Span, frame_at
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga

SLOPE_ENDS = 0.2
BRIEFEST_STAY_S = 0.03


@dataclass(frozen=True)
class Event(Shown):
    """A held svara has one semitone and a glide two. `cents` is the median pitch: NaN in a glide that is silent."""

    semitones: tuple[int, ...]
    span: Span
    cents: float
    slope_cents_per_s: float

    @property
    def held(self) -> bool:
        return len(self.semitones) == 1

    def name(self, raga: Raga) -> str:
        return "–".join(raga.svara_name(semitone) for semitone in self.semitones)


def phrase_events(
    performance: Performance, spans: Sequence[Span], svaras: Sequence[int] | None = None
) -> list[list[Event]]:
    """The events of each stretch.

    Given `svaras`, as semitones in any octave, it looks for just those, in order, however briefly they are touched.
    A stretch that lacks one of them then has no events.
    """
    peaks = folded_peaks(sung_cents(performance))
    positions = {semitone % 12: peaks.get(semitone % 12, semitone % 12 * 100) for semitone in svaras or peaks}
    phrases = []
    for span in spans:
        performance.melody.check_inside(*span)
        first = frame_at(span.start_s)
        cents = sung_cents(performance)[first : frame_at(span.end_s)]
        if svaras:
            held = _in_order(ganguli_rao_stays(cents, positions, least_s=BRIEFEST_STAY_S), svaras)
        else:
            held = ganguli_rao_stays(cents, peaks)
        events = []
        for index, stay in enumerate(held):
            if index:
                before = held[index - 1]
                events.append(_event(cents, first, before.stop, stay.start, (before.semitone, stay.semitone)))
            events.append(_event(cents, first, stay.start, stay.stop, (stay.semitone,)))
        phrases.append(events)
    return phrases


def _in_order(found: Sequence[Stay], svaras: Sequence[int]) -> list[Stay]:
    """One stay for each svara, in order, chosen for the greatest total length."""
    chains: list[tuple[int, list[Stay]] | None] = [(0, []), *([None] * len(svaras))]
    for stay in found:
        for index in reversed(range(len(svaras))):
            shorter, longer = chains[index], chains[index + 1]
            if shorter is not None and (stay.semitone - svaras[index]) % 12 == 0:
                frames = shorter[0] + stay.stop - stay.start
                if longer is None or frames > longer[0]:
                    chains[index + 1] = frames, [*shorter[1], stay]
    return chains[-1][1] if chains[-1] else []


def _event(cents: np.ndarray, first: int, start: int, stop: int, semitones: tuple[int, ...]) -> Event:
    span = Span((first + start) * HOP_S, (first + stop) * HOP_S)
    frames = start + np.flatnonzero(np.isfinite(cents[start:stop]))
    if len(frames) < 2:
        return Event(semitones, span, float(cents[frames[0]]) if len(frames) else np.nan, 0.0)
    end = max(1, round(SLOPE_ENDS * len(frames)))
    rise_cents = cents[frames[-end:]].mean() - cents[frames[:end]].mean()
    apart_s = (frames[-end:].mean() - frames[:end].mean()) * HOP_S
    return Event(semitones, span, float(np.median(cents[frames])), float(rise_cents / apart_s))
