"""Turns a path into sung svaras, and gives the repeats of a phrase one spelling."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ragastudio.contour.frames import runs
from ragastudio.svaras.hearing import SvaraHearing
from ragastudio.svaras.network import STEP_FRAMES, SUNG
from ragastudio.svaras.paths import Wanted, WeighedCues, chain

_SHORTEST_FRAMES, _SHORTEST_REMNANT_FRAMES = 5, 12
_LEAP_CENTS, _LEAP_SIDE_FRAMES = 700.0, 12
_UNBROKEN_FRAMES, _UNBROKEN_CENTS = 9, 50.0
_SLIP_FRAMES, _SLIP_LOG_CHANCE = 10, -1.5  # A svara so brief and so unlikely only eases the path.
_MOST_SPELLINGS = 12
# What a stretch may lose, for each svara, by taking another's spelling in place of its own.
_SAME_PHRASE_LOSS = 0.5


class Sung(NamedTuple):
    """One svara, in frames of its hearing. `log_chance` is the network's mean for it."""

    start: int
    stop: int
    semitone: int
    log_chance: float


def sung_svaras(hearing: SvaraHearing) -> list[Sung]:
    if not hearing.sounding.any():
        return []
    return _along(hearing, _evidence(hearing).free_paths().best())


def spelt_alike(hearings: Sequence[SvaraHearing], known: Sequence[tuple[int, ...]] = ()) -> list[list[int]]:
    """The semitones of each stretch, with as few spellings among them all as the singing allows.

    A `known` spelling, given as positions, is used wherever it fits.
    """
    own = [sung_svaras(hearing) for hearing in hearings]
    spelt = [[svara.semitone for svara in svaras] for svaras in own]
    if len(hearings) < 2 and not known:
        return spelt
    counts = Counter(tuple(semitone % 12 for semitone in semitones) for semitones in spelt if semitones)
    spellings = list(dict.fromkeys([*known, *(spelling for spelling, _ in counts.most_common(_MOST_SPELLINGS))]))
    losses, readings = np.full((len(hearings), len(spellings)), np.inf), {}
    for row, hearing in enumerate(hearings):
        if not own[row]:
            continue
        evidence = _evidence(hearing)
        best = evidence.free_paths().scores[-1]
        for column, spelling in enumerate(spellings):
            if set(spelling) <= set(hearing.positions) and 0.5 <= len(spelling) / len(own[row]) <= 2:
                paths = evidence.paths(chain([Wanted((position,)) for position in spelling]))
                losses[row, column], readings[row, column] = (best - paths.scores[-1]) / len(spelling), paths.best()
    gains = np.where(losses <= _SAME_PHRASE_LOSS, 2 * _SAME_PHRASE_LOSS - losses, 0)
    gains[:, : len(known)] *= len(hearings) + 2
    while gains.any():
        column = int(gains.sum(axis=0).argmax())
        for row in np.flatnonzero(gains[:, column]).tolist():
            steps = readings[row, column][:, 1:]
            spelt[row] = [
                semitone_of(hearings[row], at, *span) for at, span in zip(spellings[column], steps, strict=True)
            ]
            gains[row] = 0
    return spelt


def semitone_of(hearing: SvaraHearing, position: int, start: int, stop: int) -> int:
    """The position in the octave that is sung between these steps, or failing that around them."""
    for cents in (hearing.cents[STEP_FRAMES * start : STEP_FRAMES * stop], hearing.cents):
        if len(voiced := cents[np.isfinite(cents)]):
            return _in_octave(position, voiced)
    return position


def _evidence(hearing: SvaraHearing) -> WeighedCues:
    return WeighedCues(hearing, hearing.model.balances[hearing.raga.tradition])


def _in_octave(position: int, voiced: np.ndarray) -> int:
    middle = np.partition(voiced, len(voiced) // 2)[len(voiced) // 2]
    return position + 12 * round((float(middle) / 100 - position) / 12)


def _along(hearing: SvaraHearing, path: np.ndarray) -> list[Sung]:
    """No svara spans a breath or a leap, and one that goes on unbroken is not written twice."""
    svaras: list[Sung] = []
    for column, first, last in path.tolist():
        pieces = list(_unbroken(hearing, STEP_FRAMES * first, STEP_FRAMES * last))
        for frames in pieces:
            if len(frames) < (_SHORTEST_FRAMES if len(frames) == max(map(len, pieces)) else _SHORTEST_REMNANT_FRAMES):
                continue
            log_chance = float(hearing.cues[frames // STEP_FRAMES, column, SUNG].mean())
            semitone = _in_octave(hearing.positions[column], hearing.cents[frames])
            svara = Sung(int(frames[0]), int(frames[-1]) + 1, semitone, log_chance)
            slip = len(frames) < _SLIP_FRAMES and log_chance < _SLIP_LOG_CHANCE
            same = svaras and svaras[-1].semitone == semitone and _goes_on(hearing.cents, svara.start)
            if same or (svaras and slip and svaras[-1].stop == svara.start):
                svaras[-1] = svaras[-1]._replace(stop=svara.stop)
            else:
                svaras.append(svara)
    return svaras


def _unbroken(hearing: SvaraHearing, start: int, stop: int) -> Iterator[np.ndarray]:
    """The voiced frames between breaths and leaps. A tracker's brief slip of an octave is no leap."""
    for first, last in zip(*runs(hearing.sounding[start:stop]), strict=True):
        frames = start + first + np.flatnonzero(np.isfinite(hearing.cents[start + first : start + last]))
        cents = hearing.cents[frames]
        if len(frames) < 2 * _LEAP_SIDE_FRAMES or np.ptp(cents) < _LEAP_CENTS:
            yield frames
            continue
        middles = np.median(np.lib.stride_tricks.sliding_window_view(cents, _LEAP_SIDE_FRAMES), axis=1)
        jumps = np.abs(middles[_LEAP_SIDE_FRAMES:] - middles[:-_LEAP_SIDE_FRAMES])
        leaps = [_LEAP_SIDE_FRAMES + (a + b) // 2 for a, b in zip(*runs(jumps > _LEAP_CENTS), strict=True)]
        yield from (frames[a:b] for a, b in pairwise([0, *leaps, len(frames)]))


def _goes_on(cents: np.ndarray, frame: int) -> bool:
    return bool(np.ptp(cents[max(0, frame - _UNBROKEN_FRAMES) : frame + _UNBROKEN_FRAMES]) < _UNBROKEN_CENTS)
