"""An archive of any size, made from the real pitch.

Copies flatter an index, so the recordings that queries come from are in it once, undisturbed, and are never copied.
The rest is the other recordings, each sung again many times at other tempos and with other detail.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fitting.concerts import read_items
from fitting.recordings import repeated
from fitting.search_singers import read_with_varnams
from ragastudio.contour.frames import bridged, singable, smoothed, without_octave_slips
from ragastudio.model import Contour, Mark, Melody, frame_at
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from ragastudio.work.melodies import ragas_named

RECORDING_S, QUERIES_A_RECORDING = 1800, 2
# Half of the labelled Hindustani recordings are copied instead, or the archive would have almost no khayal.
COPIED = ("bhimpalasi_deshpande", "kalyan_deshpande", "todi_chakrabarty")
TEMPO_DOUBLINGS, RUBATO_DOUBLINGS = 0.4, 0.15
GAMAKA_DOUBLINGS, DRIFT_CENTS = 0.4, 15
DROPOUTS_A_MINUTE = 6


class Archived(NamedTuple):
    """Only an `undisturbed` recording has `marks`, which are a musician's."""

    melody: Melody
    artist: str
    undisturbed: bool
    marks: tuple[Mark, ...] = ()


def archive(data, hours, skipped=0) -> Iterator[Archived]:
    """The undisturbed recordings, then copies of half an hour each. A smaller archive is the start of a larger."""
    yield from undisturbed(data)[skipped:]
    left_s = 3600 * hours - sum(each.melody.duration_s for each in undisturbed(data))
    for number in range(max(0, skipped - len(undisturbed(data))), round(left_s / RECORDING_S)):
        yield copy(data, number)


@cache
def undisturbed(data) -> list[Archived]:
    kept = [each for each in read_with_varnams(data) if each.folder.name not in COPIED]
    return [Archived(replace(each.melody(), raga=each.raga), "", True, each.marks) for each in kept]


def queries(data):
    """A recording's place in the archive and a mark in it: a short and a long phrase, or one for three varnams."""
    varnams = {folder.name for folder in (data / "varnams").iterdir()}
    for place, each in enumerate(undisturbed(data)):
        each_recording = int(place % 3 == 0) if each.melody.name in varnams else QUERIES_A_RECORDING
        marks = sorted({mark.label: mark for mark in repeated(each.marks, 2)}.values(), key=lambda one: one.duration_s)
        for at in sorted({int((step + 0.5) * len(marks) / each_recording) for step in range(each_recording)}):
            yield from [(place, marks[at])] if marks else []


def varnam_queries(data):
    """As `queries`, two from every varnam. Other singers sing the same lines, so most have many true repeats."""
    varnams = {folder.name for folder in (data / "varnams").iterdir()}
    for place, each in enumerate(undisturbed(data)):
        if each.melody.name in varnams:
            marks = sorted(each.marks, key=lambda one: one.span)
            yield from ((place, marks[len(marks) * fifths // 5]) for fifths in (1, 3))


def sargam_queries(data, tradition):
    """A raga and a text: each label that repeats in the Hindustani recordings, or one from each varnam."""
    recordings = undisturbed(data)
    if tradition is Tradition.CARNATIC:
        return [(recordings[place].melody.raga, mark.label) for place, mark in list(varnam_queries(data))[::2]]
    own = [each for each in recordings if each.melody.raga.tradition is tradition]
    return list({(each.melody.raga, mark.label): None for each in own for mark in repeated(each.marks, 2)})


def copy(data, number) -> Archived:
    originals, random = _originals(data), np.random.default_rng(number)
    lengths = np.array([len(cents) for cents, _, _ in originals], float)
    cents, raga, artist = originals[random.choice(len(originals), p=lengths / lengths.sum())]
    renderings = []
    while sum(map(len, renderings)) < frame_at(RECORDING_S):
        renderings.append(_sung_again(np.roll(cents, random.integers(len(cents))), random))
    tonic_hz = float(random.uniform(125, 210))
    hz = tonic_hz * 2 ** (np.concatenate(renderings)[: frame_at(RECORDING_S)] / 1200)
    return Archived(Melody(Contour(hz), tonic_hz, raga, f"copy {number}"), artist, False)


@cache
def _originals(data) -> list[tuple[np.ndarray, Raga, str]]:
    kept = {each.melody.name for each in undisturbed(data)}
    return [
        (
            singable(1200 * np.log2(item.hz / item.tonic_hz)),
            ragas_named(item.raga, Tradition(item.tradition))[0],
            item.artist,
        )
        for item in read_items(data)
        if item.folder.name not in kept
    ]


def _sung_again(cents, random):
    """At another tempo that wanders, with deeper or shallower gamakas, drifting intonation and new dropouts."""

    def wandering(count, every_s, spread):
        knots = random.normal(0, spread, count // frame_at(every_s) + 2)
        return np.interp(np.arange(count) / frame_at(every_s), np.arange(len(knots)), knots)

    pitch = bridged(without_octave_slips(cents))
    gamakas = np.nan_to_num(pitch - smoothed(pitch, 31))
    cents = cents + gamakas * (2 ** wandering(len(cents), 3, GAMAKA_DOUBLINGS) - 1)
    cents += wandering(len(cents), 0.5, DRIFT_CENTS)
    tempo = random.uniform(-TEMPO_DOUBLINGS, TEMPO_DOUBLINGS)
    frames = np.cumsum(2 ** (tempo + wandering(int(len(cents) / 2**tempo), 1, RUBATO_DOUBLINGS)))
    cents = cents[frames[frames < len(cents)].astype(int)]
    for start in random.integers(len(cents), size=DROPOUTS_A_MINUTE * len(cents) // frame_at(60)):
        cents[start : start + random.integers(3, 25)] = np.nan
    return cents
