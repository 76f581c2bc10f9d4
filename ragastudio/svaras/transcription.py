"""The melody written as the svaras of its raga. `docs/methods/svaras.md` says how."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ragastudio.contour.frames import blurred, bridged, runs, singable
from ragastudio.contour.held import held_frames
from ragastudio.model import HOP_S, SVARA_TIER, Mark, Melody, Status, frame_at
from ragastudio.progress import Progress, silent
from ragastudio.svaras.forms import Forms, forms_of
from ragastudio.svaras.ornaments import is_andolan, is_kampita, slides
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script, Tradition

VERSION = 3
HELD, ORNAMENT = "held", "ornament"  # Keys of a svara mark's `extra`.

_STRIDE = 2
_DROPOUT_FRAMES, _BREATH_FRAMES, _LONGEST_BREATH_FRAMES = 3, 30, 6000
_SHORTEST_FRAMES = 5
_MOVING_CENTS_A_FRAME = 8.0
_CHANGE_AT_A_BREAK = 0.4  # A break in the voice is a likely place for a new svara, so changing there costs less.
_LEAD_IN_FRAMES, _PASSING_FRAMES, _MOST_GIVEN_UP = 12, 28, 0.4
_LEAD_IN_BREAK_FRAMES = 8
_NYAS_FRAMES, _OSCILLATING_NYAS_FRAMES = 50, 120
_JARU_FRAMES, _MEEND_FRAMES, _SLIDE_END_CENTS = 20, 35, 70.0


@dataclass
class _Svara:
    start: int
    stop: int
    semitone: int
    oscillates: bool = False


def transcribe(melody: Melody, *, script: Script = Script.LATIN, progress: Progress = silent) -> list[Mark]:
    """A proposed mark on the svara tier for each svara sung, named as the raga names it.

    `extra["held"]` is `yes` for a svara that is rested on. `extra["ornament"]` is `kampita` or `andolan` for an
    oscillation, and `jaru` or `meend` for a svara reached by a slide, as the raga's tradition has it.
    """
    svaras = _svaras(melody.cents, melody.raga, progress)
    hindustani = melody.raga.tradition is Tradition.HINDUSTANI
    slid_into = _slid_into(melody.cents, svaras, _MEEND_FRAMES if hindustani else _JARU_FRAMES)
    marks = []
    for index, svara in enumerate(svaras):
        cents = melody.cents[svara.start : svara.stop]
        if svara.oscillates and is_kampita(cents):
            ornament, held = "kampita", len(cents) >= _OSCILLATING_NYAS_FRAMES
        elif hindustani and svara.semitone % 12 not in (0, 7) and is_andolan(cents):
            ornament, held = "andolan", len(cents) >= _OSCILLATING_NYAS_FRAMES
        else:
            ornament = ("meend" if hindustani else "jaru") if index in slid_into else ""
            held = _rests(cents, svara.semitone)
        marks.append(
            Mark(
                round(svara.start * HOP_S, 2),
                round(svara.stop * HOP_S, 2),
                melody.raga.svara_name(svara.semitone, script),
                tier=SVARA_TIER,
                status=Status.PROPOSED,
                extra={HELD: "yes" if held else "no"} | ({ORNAMENT: ornament} if ornament else {}),
            )
        )
        if index % 100 == 0:
            progress(0.8 + 0.2 * index / len(svaras))
    progress(1.0)
    return marks


def sargam_of(melody: Melody, start_s: float, end_s: float, script: Script = Script.LATIN) -> str:
    """The svaras of one stretch, with spaces between them. It is empty for a silence."""
    svaras = _svaras(melody.cents[frame_at(start_s) : frame_at(end_s)], melody.raga, silent)
    return " ".join(melody.raga.svara_name(svara.semitone, script) for svara in svaras)


def _svaras(cents: np.ndarray, raga: Raga, progress: Progress) -> list[_Svara]:
    cents = singable(cents)
    forms, svaras = forms_of(raga), []
    for first, last in zip(*runs(~np.isnan(bridged(cents, _BREATH_FRAMES))), strict=True):
        breath: list[_Svara] = []
        for start in range(first, last, _LONGEST_BREATH_FRAMES):
            for svara in _decode(cents[start : min(last, start + _LONGEST_BREATH_FRAMES)], start, forms):
                if breath and breath[-1].semitone == svara.semitone:
                    breath[-1].stop = svara.stop
                else:
                    breath.append(svara)
            progress(0.8 * start / len(cents))
        breath = [svara for svara in breath if svara.stop - svara.start >= _SHORTEST_FRAMES]
        svaras += _with_approaches(breath, forms) if raga.tradition is Tradition.CARNATIC else breath
    return svaras


def _decode(cents: np.ndarray, first: int, forms: Forms) -> list[_Svara]:
    """The likeliest sequence of svaras in one breath."""
    voiced = ~np.isnan(bridged(cents, _DROPOUT_FRAMES))
    frames = _STRIDE * np.flatnonzero(voiced[::_STRIDE])
    if len(frames) < 2:
        return []
    filled = bridged(cents)
    motion = np.tanh(blurred(np.abs(np.gradient(blurred(filled, 1.5))) * voiced, 2) / _MOVING_CENTS_A_FRAME)
    outside = np.maximum(filled.min() - 100 * forms.semitones, 100 * forms.semitones - filled.max()).clip(min=0)
    chosen = np.flatnonzero(outside <= outside.min() + 250)
    breaks = np.diff(frames, prepend=frames[0]) > _STRIDE
    costs = forms.costs(chosen, filled[frames], motion[frames])
    path = chosen[_cheapest_path(costs, forms.changes[np.ix_(chosen, chosen)], breaks)]
    semitones = forms.semitones[path]
    bounds = [0, *(np.flatnonzero(np.diff(semitones)) + 1).tolist(), len(path)]
    return [
        _Svara(
            int(first + frames[a]),
            int(first + min(frames[b - 1] + _STRIDE, len(cents))),
            int(semitones[a]),
            bool(forms.oscillates[path[a:b]].mean() > 0.3),
        )
        for a, b in pairwise(bounds)
    ]


def _cheapest_path(costs: np.ndarray, changes: np.ndarray, breaks: np.ndarray) -> np.ndarray:
    """Viterbi's algorithm. It needs no compiling, so a mark's sargam is ready at once."""
    into, into_at_break = changes.T.copy(), _CHANGE_AT_A_BREAK * changes.T
    totals = costs.copy()
    for frame in range(1, len(costs)):
        totals[frame] += ((into_at_break if breaks[frame] else into) + totals[frame - 1]).min(axis=1)
    path = [int(totals[-1].argmin())]
    for frame in range(len(costs) - 1, 0, -1):
        path.append(int(((into_at_break if breaks[frame] else into)[path[-1]] + totals[frame - 1]).argmin()))
    return np.array(path[::-1])


def _with_approaches(breath: list[_Svara], forms: Forms) -> list[_Svara]:
    """A Carnatic svara often starts from the pitch of the one before, and a passing one may never reach its own."""
    svaras = breath[:1]
    for before, svara in pairwise(breath):
        spare = int(_MOST_GIVEN_UP * (before.stop - before.start))
        passed = forms.passed.get((before.semitone, svara.semitone))
        if passed is not None and spare + svara.start - before.stop >= _SHORTEST_FRAMES:
            before.stop -= min(_PASSING_FRAMES, spare)
            svaras.append(_Svara(before.stop, svara.start, passed))
        elif svara.semitone % 12 not in (0, 7) and svara.start - before.stop <= _LEAD_IN_BREAK_FRAMES:
            before.stop -= min(_LEAD_IN_FRAMES * (2 if svara.oscillates else 1), spare)
            svara.start = before.stop
        svaras.append(svara)
    return svaras


def _slid_into(cents: np.ndarray, svaras: list[_Svara], shortest_frames: int) -> set[int]:
    """The indices of the svaras on which a slide from an earlier svara lands."""
    starts, landed = [svara.start for svara in svaras], set()
    for first, last in slides(cents, shortest_frames):
        # A Carnatic svara's lead-in may take in the whole slide.
        index = bisect_right(starts, last) - 1
        from_earlier = index > 0 and last < svaras[index].stop and first < svaras[index - 1].stop + _PASSING_FRAMES
        if from_earlier and abs(cents[last] - 100 * svaras[index].semitone) < _SLIDE_END_CENTS:
            landed.add(index)
    return landed


def _rests(cents: np.ndarray, semitone: int) -> bool:
    if len(cents) < _NYAS_FRAMES:
        return False
    return any(abs(level - 100 * semitone) < 75 for _, _, level in held_frames(cents, _NYAS_FRAMES, 45.0))
