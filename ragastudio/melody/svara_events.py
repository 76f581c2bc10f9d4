"""Onsets and offsets of svaras by hysteresis, after Rao et al. 2014."""

from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import runs, smoothed
from ragastudio.melody.edge_settings import EventKind
from ragastudio.model import HOP_S, Melody, frame_at

ENTER_CENTS, LEAVE_CENTS = 20.0, 50.0


class SvaraEvent(NamedTuple):
    time_s: float
    semitone: int
    kind: EventKind


def svara_events(melody: Melody, start_s: float, end_s: float) -> list[SvaraEvent]:
    """A svara begins on coming within 20 cents, and ends on going beyond 50 or on falling silent. In time order."""
    first = frame_at(start_s)
    cents = smoothed(melody.between(start_s, end_s).astype(np.float64), 3)
    voiced = cents[~np.isnan(cents)]
    events = []
    for semitone in np.unique(np.rint(voiced / 100)).astype(int).tolist():
        if semitone % 12 not in melody.raga_at(start_s, end_s).semitones:
            continue
        away = cents - 100 * semitone
        for start, stop in zip(*runs(np.abs(away) <= LEAVE_CENTS), strict=True):
            if not len(near := np.flatnonzero(np.abs(away[start:stop]) <= ENTER_CENTS)):
                continue
            # A visit that the stretch cuts short has no event on that side.
            if start > 0 or first == 0:
                kind = EventKind.FROM_ABOVE if _side(away, start, start - 1) > 0 else EventKind.FROM_BELOW
                events.append(SvaraEvent(float(first + start + near[0]) * HOP_S, semitone, kind))
            if stop < len(cents) or first + stop == len(melody.cents):
                kind = EventKind.LEAVING_UP if _side(away, stop - 1, stop) > 0 else EventKind.LEAVING_DOWN
                events.append(SvaraEvent(float(first + stop) * HOP_S, semitone, kind))
    return sorted(events)


def _side(away: np.ndarray, inside: int, outside: int) -> float:
    """Above or below the svara, by the frame beyond the visit; beside a silence, by the last frame within it."""
    return float(away[outside if 0 <= outside < len(away) and not np.isnan(away[outside]) else inside])
