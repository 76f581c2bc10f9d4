"""Proposes what can be heard in a piece: singing with or without drums, a drum solo, applause or speech."""

from enum import StrEnum

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.concert.sounds import Sounds, listen
from ragastudio.contour.frames import moving_sum, runs, runs_of, smoothed, windows
from ragastudio.contour.held import steady_frames
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, OCTAVE_CENTS, Contour, Mark, Status, frame_at
from ragastudio.model.tiers import SECTION_TIER
from ragastudio.progress import Progress, part, silent, tracked

VERSION = 1
_STEP_FRAMES, _REACH_FRAMES, _DRUM_REACH_FRAMES = 50, 200, 800
_NOTE_FRAMES, _HELD_FRAMES, _HELD_CENTS = 50, 15, 45
_LEAST_MELODY, _APPLAUSE_NOISINESS = 0.25, 0.2
_SPEECH_HELD, _SPEECH_LONG = 0.1, 0.8
_SOLO_STROKES_PER_S, _ACCOMPANYING_STROKES_PER_S = 1.0, 0.2
# A passage must outweigh this many seconds of contrary evidence at each of its ends.
_CHANGE_COST_S = 2.5
_BREATH_WEIGHT = 0.3
_ANNOUNCEMENT_S, _CONTEXT_S = 6, 10


class Heard(StrEnum):
    """An instrument's melody counts as singing, and singing counts as unmetered if no drum is heard."""

    UNMETERED = "unmetered singing"
    WITH_DRUMS = "singing with drums"
    DRUM_SOLO = "drum solo"
    APPLAUSE = "applause"
    SPEECH = "speech"


_KINDS: list[Heard | None] = [None, *Heard]


def find_passages(
    contour: Contour,
    audio: Audio | None,
    *,
    start_s: float = 0.0,
    end_s: float | None = None,
    progress: Progress = silent,
) -> list[Mark]:
    """Proposed marks on the tier of sections, in order. Silence and a drone alone get none.

    A mark's `confidence` is the share of it that sounds like its label.
    """
    if audio is None:
        raise RagaStudioError("Drums, applause and speech can be heard only in audio, and this is only pitch.")
    end_s = contour.duration_s if end_s is None else min(end_s, contour.duration_s)
    if not 0 <= start_s < end_s or frame_at(start_s) == frame_at(end_s):
        raise RagaStudioError(
            f"Nothing lies from {start_s:g} to {end_s:g} s of a recording of {contour.duration_s:g} s."
        )
    first, hz = frame_at(start_s), contour.hz[frame_at(start_s) : frame_at(end_s)]
    audio.decode_all(part(progress, 0, 0.5), until_s=end_s + 1)
    votes = _votes(hz, listen(audio, first, hz, part(progress, 0.5, 1)))
    path = _steadied(votes)
    return [
        Mark(
            round((first + start * _STEP_FRAMES) * HOP_S, 2),
            round((first + min(stop * _STEP_FRAMES, len(hz))) * HOP_S, 2),
            str(kind),
            tier=SECTION_TIER,
            status=Status.PROPOSED,
            confidence=round(float(np.mean(votes[start:stop] == path[start])), 2),
        )
        for start, stop in np.transpose(runs_of(path)).tolist()
        if (kind := _KINDS[path[start]])
    ]


def without_speech(contour: Contour, audio: Audio, progress: Progress = silent) -> Contour:
    """Announcements made silent. The audio is heard only where the pitch looks spoken for long."""
    hz = contour.hz.copy()
    starts_s, ends_s = np.multiply(runs(_spoken(hz)), _STEP_FRAMES * HOP_S)
    long = ends_s - starts_s >= _ANNOUNCEMENT_S
    for start_s, end_s in tracked(list(zip(starts_s[long], ends_s[long], strict=True)), progress):
        for mark in find_passages(contour, audio, start_s=max(0, start_s - _CONTEXT_S), end_s=end_s + _CONTEXT_S):
            if mark.label == Heard.SPEECH:
                hz[frame_at(mark.start_s) : frame_at(mark.end_s)] = np.nan
    return Contour(hz)


def _share(values: np.ndarray, among: np.ndarray | None = None, reach: int = _REACH_FRAMES) -> np.ndarray:
    """At each step, the share of the frames around it that have the value."""
    among = np.ones(len(values), bool) if among is None else among
    return (moving_sum(values & among, reach) / np.maximum(moving_sum(among, reach), _STEP_FRAMES))[::_STEP_FRAMES]


def _in_long_note(hz: np.ndarray) -> np.ndarray:
    starts, stops = runs_of(np.isfinite(hz))
    return np.isfinite(hz) & np.repeat(stops - starts >= _NOTE_FRAMES, stops - starts)


def _spoken(hz: np.ndarray) -> np.ndarray:
    """Speech holds no pitch, and its voicing breaks often."""
    voiced, held = np.isfinite(hz), steady_frames(smoothed(OCTAVE_CENTS * np.log2(hz), 3), _HELD_FRAMES, _HELD_CENTS)
    broken = _share(_in_long_note(hz), voiced) < _SPEECH_LONG
    return (_share(voiced) >= _LEAST_MELODY) & (_share(held, voiced) < _SPEECH_HELD) & broken


def _votes(hz: np.ndarray, sounds: Sounds) -> np.ndarray:
    """For each step, the place in `_KINDS` of what the seconds around it sound like."""
    sung = _share(_in_long_note(hz)) >= _LEAST_MELODY
    strokes_per_s = _share(sounds.strokes, sounds.inside_note, _DRUM_REACH_FRAMES) / HOP_S
    # Listening widely catches a faint drum. It must not make a loud one seem to begin early.
    busiest = windows(strokes_per_s, 4 * _DRUM_REACH_FRAMES // _STEP_FRAMES + 1, 0).max(axis=1)
    drums = strokes_per_s >= np.maximum(_ACCOMPANYING_STROKES_PER_S, busiest / 2 - _ACCOMPANYING_STROKES_PER_S)
    noisy = _share(sounds.noisiness > _APPLAUSE_NOISINESS) > 0.5
    rules = {
        Heard.SPEECH: _spoken(hz) & ~drums,
        Heard.WITH_DRUMS: sung & drums,
        Heard.UNMETERED: sung,
        Heard.APPLAUSE: noisy,
        Heard.DRUM_SOLO: _share(sounds.strokes) / HOP_S >= _SOLO_STROKES_PER_S,
    }
    return np.select(list(rules.values()), [_KINDS.index(kind) for kind in rules])


def _steadied(votes: np.ndarray) -> np.ndarray:
    """The path that agrees with most votes, at a cost for each change. A pause counts little against a passage."""
    kinds = np.arange(len(_KINDS))
    gains = (votes[:, None] == kinds) * np.where(kinds == 0, _BREATH_WEIGHT, 1) * _STEP_FRAMES * HOP_S
    totals, previous = np.zeros(len(kinds)), np.empty(gains.shape, int)
    for step, gain in enumerate(gains):
        changed = totals.max() - _CHANGE_COST_S
        previous[step] = np.where(totals >= changed, kinds, totals.argmax())
        totals = np.maximum(totals, changed) + gain
    path = np.full(len(votes), totals.argmax())
    for step in range(len(votes) - 1, 0, -1):
        path[step - 1] = previous[step, path[step]]
    return path
