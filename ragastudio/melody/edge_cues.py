"""What the melody around one rough edge says about where that edge belongs.

Arrays have a row for each edge. Everything here runs inward: the phrase lies to the right, so the frames round an end
are reversed. A cue's score for a frame is the logarithm of how much likelier it makes an edge there.
"""

from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache, reduce

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import LOWEST_CENTS, blurred, runs
from ragastudio.contour.held import held_frames
from ragastudio.errors import RagaStudioError
from ragastudio.model import OCTAVE_CENTS
from ragastudio.resources import fitted
from ragastudio.theory.notation import read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import HINDUSTANI_SEMITONES

_FULL_PAUSE_FRAMES, _FULL_VOICE_FRAMES = 60, 30
_SHORTEST_HELD_FRAMES, _FULL_HELD_FRAMES = 20, 80
_HELD_RIM_FRAMES = 12
_SVARA_FRAMES, _SLOW_SVARA_FRAMES, _SVARA_CENTS = 30, 80, 50.0
# Rows are laid end to end with this much silence between them, beyond which no cue is felt.
_PARTING_FRAMES, _BELL_FRAMES = 45, 40
_SYLLABLE_WINDOW_S, _VOWEL_BAND_HZ = 0.025, (700, 3500)

Named = Sequence[tuple[int, ...]]


class Cue(Enum):
    PAUSE = auto()
    SILENCE = auto()
    HELD = auto()
    NAMED_SVARA = auto()
    DIP = auto()
    SYLLABLE = auto()
    REPEATS = auto()
    LENGTH = auto()
    NEIGHBOUR = auto()


def inward_frames(cents: np.ndarray, at: np.ndarray, is_end: np.ndarray, outside: int, inside: int) -> np.ndarray:
    """The cents round each frame, which lands in column `outside`. Beyond the recording is silence."""
    frames = at[:, None] + np.where(is_end, -1, 1)[:, None] * np.arange(-outside, inside + 1)
    rows = cents.take(frames, mode="clip").astype(np.float64)
    rows[(frames < 0) | (frames >= len(cents)) | (rows < LOWEST_CENTS)] = np.nan
    return rows


def end_to_end(rows: np.ndarray) -> np.ndarray:
    """One curve, with silence after each row, so that one call serves them all."""
    return np.concatenate([rows, np.full((len(rows), _PARTING_FRAMES), np.nan)], axis=1).ravel()


def pause_strength(pause_frames: np.ndarray, voice_frames: np.ndarray) -> np.ndarray:
    """From 0 to 1: a long pause parts phrases more surely than a consonant does, and a blip is no phrase."""
    pause = np.log1p(np.minimum(pause_frames, _FULL_PAUSE_FRAMES) / 5) / np.log1p(_FULL_PAUSE_FRAMES / 5)
    return pause * np.minimum(voice_frames / _FULL_VOICE_FRAMES, 1)


def score_cues(cents: np.ndarray, is_end: np.ndarray, named: Named) -> tuple[dict[Cue, np.ndarray], np.ndarray]:
    """Each cue's weighted sum of `measure_cues`, and how slow the singing is."""
    (cues, slowness), weights = measure_cues(cents, is_end, named), fitted("edges")
    scores = {cue: reduce(np.add, (weights[name] * own[name] for name in own)) for cue, own in cues.items()}
    return scores, slowness


def measure_cues(
    cents: np.ndarray, is_end: np.ndarray, named: Named
) -> tuple[dict[Cue, dict[str, np.ndarray]], np.ndarray]:
    """Each cue's curves under the names of their weights, and how slow the singing is, from 0 to 1.

    `named` are the positions that each label's first (or last) svara could have.
    """
    voiced, joined, ending = ~np.isnan(cents), end_to_end(cents), is_end[:, None]
    period, sung = len(joined) // len(cents), voiced.any(axis=1, keepdims=True)
    frames = np.arange(cents.shape[1])
    filled = np.array(
        [
            np.interp(frames, frames[own], row[own]) if own.any() else 0.0 * own
            for row, own in zip(cents, voiced, strict=True)
        ]
    )
    starts, stops = runs(~np.isnan(joined))
    pauses = np.minimum(starts - np.append(0, stops[:-1]), starts % period)
    pause = _peaks(cents.shape, starts, pause_strength(pauses, stops - starts), 9)
    silence = blurred(~voiced & sung, 3)

    held = np.array([svara[:2] for svara in held_frames(joined, _SHORTEST_HELD_FRAMES, 35.0)], int).reshape(-1, 2)
    lengths = held[:, 1] - held[:, 0]
    nyas = np.minimum((lengths - _SHORTEST_HELD_FRAMES) / (_FULL_HELD_FRAMES - _SHORTEST_HELD_FRAMES), 1)
    # Amid gamakas a break in the pitch is often a syllable's start; in slow singing only the voice's edge tells.
    resting = np.bincount(held[:, 0] // period, lengths * (lengths >= 2 * _SHORTEST_HELD_FRAMES), len(cents))
    slowness = np.minimum(2 * resting / np.maximum(voiced.sum(axis=1), 1), 1)[:, None]

    alap = np.maximum(2 * slowness - 1, 0)
    # In an alap a held svara is seldom cut short, and a phrase ends as it does.
    amid = np.zeros(len(joined))
    for start, stop in held.tolist():
        amid[start + _HELD_RIM_FRAMES : stop - _HELD_RIM_FRAMES] = 1
    onsets, fullness = _peaks(cents.shape, held[:, 0] - 3, nyas, 7), np.minimum(lengths / _FULL_HELD_FRAMES, 1)
    cues = {
        Cue.PAUSE: {"pause": pause, "pause_when_slow": slowness * pause},
        Cue.SILENCE: {"silence": silence, "silence_when_slow": slowness * silence},
        Cue.HELD: {
            "held_start": onsets * ~ending,
            "held_end": onsets * ending,
            "amid_held_in_alap": alap * blurred(amid.reshape(-1, period)[:, frames], 3),
            "held_end_in_alap": alap * ending * _peaks(cents.shape, held[:, 0] + 4, fullness, 6),
        },
        Cue.DIP: {"dip": np.tanh((blurred(filled, 18) - blurred(filled, 3)) / 150)},
    }
    if any(named):
        inside, outside, long = _on_named_svaras(cents, named)
        cues[Cue.NAMED_SVARA] = {
            "svara_inside_start": inside * ~ending,
            "svara_inside_end": inside * ending,
            "svara_outside": outside,
            "long_first_svara_in_alap": alap * ~ending * long,
        }
    return cues, slowness[:, 0]


def _on_named_svaras(cents: np.ndarray, named: Named) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The share on a named svara: of the moment after each frame, of that before it, and of a longer one after."""
    off_cents = np.full(cents.shape, np.inf)
    for position in set().union(*named):
        rows = np.array([position in own for own in named])
        apart = cents[rows] - 100 * position
        off_cents[rows] = np.fmin(off_cents[rows], np.abs(apart - OCTAVE_CENTS * np.rint(apart / OCTAVE_CENTS)))
    totals = np.zeros((len(cents), cents.shape[1] + 1))
    np.exp(-0.5 * (off_cents / _SVARA_CENTS) ** 2).cumsum(axis=1, out=totals[:, 1:])

    def share(first: int, length: int) -> np.ndarray:
        firsts = first + np.arange(cents.shape[1])
        return (totals.take(firsts + length, 1, mode="clip") - totals.take(firsts, 1, mode="clip")) / length

    return share(0, _SVARA_FRAMES), share(1 - _SVARA_FRAMES, _SVARA_FRAMES), share(0, _SLOW_SVARA_FRAMES)


def score_syllables(audio: Audio, times_s: np.ndarray) -> np.ndarray:
    """A consonant shows as a dip in the vowels' band. `times_s` are evenly spaced."""
    size = round(_SYLLABLE_WINDOW_S * audio.rate_hz)
    firsts = np.rint(times_s * audio.rate_hz).astype(np.int64) - size // 2
    samples = audio.read_padded(int(firsts.min()), int(firsts.max()) + size)
    power = np.abs(np.fft.rfft(samples[(firsts - firsts.min())[:, None] + np.arange(size)] * np.hanning(size))) ** 2
    hz = np.fft.rfftfreq(size, 1 / audio.rate_hz)
    level_db = 10 * np.log10(power[:, (hz > _VOWEL_BAND_HZ[0]) & (hz < _VOWEL_BAND_HZ[1])].sum(axis=1) + 1e-4)
    return np.tanh((blurred(level_db, 10) - blurred(level_db, 1.5)) / 5)


@lru_cache(maxsize=1024)
def named_svaras(label: str, raga: Raga) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The positions that a label in sargam begins and ends on. Any other label names none."""
    try:
        written = read_notation(label)
        # A lone letter, or one with a number, is more likely a tag such as `m3` than a phrase.
        if len(written) < 2:
            return (), ()
        if raga.name:
            svaras = parse_sargam(label, raga)
            return (svaras[0].semitone % 12,), (svaras[-1].semitone % 12,)
    except RagaStudioError:
        return (), ()
    first, last = (
        tuple(at for name, at in HINDUSTANI_SEMITONES.items() if name.upper() == svara.letter)
        for svara in (written[0], written[-1])
    )
    return first, last


def _peaks(shape: tuple[int, ...], frames: np.ndarray, heights: np.ndarray, width_frames: float) -> np.ndarray:
    """Rows with a bell at each of `frames`, which count along the rows laid `end_to_end`."""
    curves, offsets = np.zeros((shape[0], shape[1] + _PARTING_FRAMES)), np.arange(-_BELL_FRAMES, _BELL_FRAMES + 1)
    bells = heights[:, None] * np.exp(-0.5 * (offsets / width_frames) ** 2)
    np.maximum.at(curves.ravel(), (frames[:, None] + offsets).ravel(), bells.ravel())
    return curves[:, : shape[1]]
