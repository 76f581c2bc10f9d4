"""Ornaments that the contour alone shows, found among its strokes. `python -m fitting.ornaments` sets their limits."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ragastudio.contour.frames import runs, within_octave
from ragastudio.contour.held import held_frames
from ragastudio.contour.strokes import Stroke, strokes_of
from ragastudio.resources import fitted
from ragastudio.svaras.keys import HELD, ORNAMENT
from ragastudio.theory.svara import Tradition

Frames = tuple[int, int]
Svara = tuple[int, int, int]  # Its first frame, the frame after its last, and its semitone.

_NYAS_FRAMES, _OSCILLATING_NYAS_FRAMES = 50, 120
_KAMPITA_CENTS, _KAMPITA_STROKES = 80.0, 3
_JARU = {"least_cents": 160.0, "least_frames": 14.0, "least_even": 0.3}
_MOST_ABRUPT = 0.7
_TURN_FRAMES = 12  # A longer wait between two strokes is a rest, not a turn.
_FIXED_CENTS, _VIBRATO_FRAMES, _LANDING_FRAMES = 50.0, 12, 5


def slides(strokes: Sequence[Stroke], least_cents: float, least_frames: float, least_even: float) -> Iterator[Frames]:
    """One wide, slow and even stroke."""
    for one in strokes:
        smooth = one.even >= least_even and one.abrupt <= _MOST_ABRUPT
        if smooth and abs(one.rise_cents) >= least_cents and one.frames >= least_frames:
            yield one.start, one.stop


def shakes(strokes: Sequence[Stroke], least_cents: float, most_frames: float, least_strokes: float) -> Iterator[Frames]:
    """Wide, quick strokes, each turning into the next."""
    fits = [abs(one.rise_cents) >= least_cents and one.frames <= most_frames for one in strokes]
    turns = [fits[at] and fits[at + 1] and _turns(strokes[at], strokes[at + 1]) for at in range(len(strokes) - 1)]
    for first, last in zip(*runs(np.array(turns, bool)), strict=True):
        if last - first + 1 >= least_strokes:
            yield strokes[first].start, strokes[last].stop


def touches(strokes: Sequence[Stroke], least_cents: float, most_frames: float, rest_frames: float) -> Iterator[Frames]:
    """A higher pitch is touched and left at once, for a svara that is then kept."""
    for at, fall in enumerate(strokes):
        before, after = strokes[at - 1] if at else None, strokes[at + 1] if at + 1 < len(strokes) else None
        rise = before if before and _turns(before, fall) else None
        if not (rise or fall.start - fall.breath <= _TURN_FRAMES):
            continue
        kept = after is None or after.start - fall.stop >= rest_frames
        if kept and -fall.rise_cents >= least_cents and fall.frames <= most_frames:
            yield (rise or fall).start, fall.stop


def sways(strokes: Sequence[Stroke], least_cents: float, most_cents: float, most_drift: float) -> Iterator[Frames]:
    """A gentle rise from a svara other than Sa or Pa, and the fall back to it. Vibrato turns too quickly."""
    for at, (rise, fall) in enumerate(pairwise(strokes)):
        gentle = least_cents <= rise.rise_cents <= most_cents and abs(fall.last_cents - rise.first_cents) <= most_drift
        fixed = min(abs(within_octave(rise.first_cents - cents)) for cents in (0, 700)) < _FIXED_CENTS
        quick = [b.start - a.start <= _VIBRATO_FRAMES for a, b in pairwise(strokes[max(0, at - 1) : at + 3])]
        if gentle and not fixed and sum(quick) < 2 and _turns(rise, fall, 2 * _TURN_FRAMES):
            yield rise.start, fall.stop


# Where two claim one svara, the earlier in this table has it.
HINDUSTANI: dict[str, Callable[..., Iterator[Frames]]] = {
    "gamak": shakes, "meend": slides, "kan": touches, "andolan": sways,
}  # fmt: skip


def described(
    cents: np.ndarray,
    svaras: Sequence[Svara],
    tradition: Tradition,
    limits: Mapping[str, Mapping[str, float]] | None = None,
) -> list[dict[str, str]]:
    """The `extra` of each svara: whether it is held, and its ornament if it has one."""
    strokes = strokes_of(cents) if svaras else []
    if tradition is Tradition.HINDUSTANI:
        limits = limits or fitted("ornaments")
        found = {name: list(find(strokes, **limits[name])) for name, find in HINDUSTANI.items()}
    else:
        found = {"kampita": list(_oscillating(strokes, svaras)), "jaru": list(slides(strokes, **_JARU))}
    names = on_svaras(found, svaras)
    extras = []
    for index, (start, stop, semitone) in enumerate(svaras):
        swings = names.get(index) in ("kampita", "andolan") and stop - start >= _OSCILLATING_NYAS_FRAMES
        held = swings or _rests(cents[start:stop], semitone)
        extras.append({HELD: "yes" if held else "no"} | ({ORNAMENT: names[index]} if index in names else {}))
    return extras


def on_svaras(found: Mapping[str, Sequence[Frames]], svaras: Sequence[Svara]) -> dict[int, str]:
    """The ornament of each svara, by its index. A slide or a touch is on the svara where it lands."""
    starts, names = [start for start, *_ in svaras], dict[int, str]()
    for name, spans in found.items():
        for start, stop in spans:
            frame = stop + _LANDING_FRAMES if name in ("jaru", "meend", "kan") else (start + stop) // 2
            index = bisect_right(starts, frame) - 1
            if index >= 0 and svaras[index][1] > start:
                names.setdefault(index, name)
    return names


def _oscillating(strokes: Sequence[Stroke], svaras: Sequence[Svara]) -> Iterator[Frames]:
    middles = [(one.start + one.stop) / 2 for one in strokes if abs(one.rise_cents) >= _KAMPITA_CENTS]
    for start, stop, semitone in svaras:
        if (
            semitone % 12 not in (0, 7)
            and bisect_right(middles, stop) - bisect_right(middles, start) > _KAMPITA_STROKES
        ):
            yield start, stop


def _turns(first: Stroke, second: Stroke, most_frames: int = _TURN_FRAMES) -> bool:
    unbroken = first.breath == second.breath and second.start - first.stop <= most_frames
    return unbroken and first.rise_cents * second.rise_cents < 0


def _rests(cents: np.ndarray, semitone: int) -> bool:
    if len(cents) < _NYAS_FRAMES:
        return False
    return any(abs(level - 100 * semitone) < 75 for _, _, level in held_frames(cents, _NYAS_FRAMES, 45.0))
