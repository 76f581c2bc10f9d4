"""What the melody around one rough edge says about where that edge belongs.

Everything here runs inward: the phrase lies to the right, so the frames round an end are reversed.
A cue's score for a frame is the logarithm of how much likelier it makes an edge there.
"""

from enum import Enum, auto
from functools import lru_cache

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.frames import LOWEST_CENTS, blurred, bridged, runs, within_octave
from ragastudio.contour.held import held_frames
from ragastudio.errors import RagaStudioError
from ragastudio.resources import fitted
from ragastudio.theory.notation import read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import HINDUSTANI_SEMITONES

_FULL_PAUSE_FRAMES, _FULL_VOICE_FRAMES = 60, 30
_SHORTEST_HELD_FRAMES, _FULL_HELD_FRAMES = 20, 80
_HELD_RIM_FRAMES = 12
_SVARA_FRAMES, _SLOW_SVARA_FRAMES, _SVARA_CENTS = 30, 80, 50.0
_SYLLABLE_WINDOW_S, _VOWEL_BAND_HZ = 0.025, (700, 3500)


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


def inward_frames(cents: np.ndarray, frame: int, is_end: bool, outside: int, inside: int) -> np.ndarray:
    """The cents round a frame, which lands at index `outside`. Beyond the recording is silence."""
    frames = frame + (-1 if is_end else 1) * np.arange(-outside, inside + 1)
    within = (frames >= 0) & (frames < len(cents))
    window = np.full(len(frames), np.nan)
    window[within] = cents[frames[within]]
    window[window < LOWEST_CENTS] = np.nan
    return window


def pause_strength(pause_frames: np.ndarray, voice_frames: np.ndarray) -> np.ndarray:
    """From 0 to 1: a long pause parts phrases more surely than a consonant does, and a blip is no phrase."""
    pause = np.log1p(np.minimum(pause_frames, _FULL_PAUSE_FRAMES) / 5) / np.log1p(_FULL_PAUSE_FRAMES / 5)
    return pause * np.minimum(voice_frames / _FULL_VOICE_FRAMES, 1)


def score_cues(cents: np.ndarray, is_end: bool, named: tuple[int, ...]) -> tuple[dict[Cue, np.ndarray], float]:
    """Each cue's weighted sum of `measure_cues`, and how slow the singing is."""
    (cues, slowness), weights = measure_cues(cents, is_end, named), fitted("edges")
    return {cue: np.dot([weights[name] for name in own], list(own.values())) for cue, own in cues.items()}, slowness


def measure_cues(
    cents: np.ndarray, is_end: bool, named: tuple[int, ...]
) -> tuple[dict[Cue, dict[str, np.ndarray]], float]:
    """Each cue's curves under the names of their weights, and how slow the singing is, from 0 to 1.

    `named` are the positions that the label's first (or last) svara could have.
    """
    voiced, side = ~np.isnan(cents), "end" if is_end else "start"
    if not voiced.any():
        return {Cue.PAUSE: {"pause": np.zeros(len(cents))}}, 0.0
    filled = bridged(cents)
    starts, stops = runs(voiced)
    pause = _peaks(len(cents), starts, pause_strength(starts - np.append(0, stops[:-1]), stops - starts), 9)
    silence = blurred(~voiced * 1.0, 3)

    held = np.array([svara[:2] for svara in held_frames(cents, _SHORTEST_HELD_FRAMES, 35.0)]).reshape(-1, 2)
    lengths = held[:, 1] - held[:, 0]
    nyas = np.minimum((lengths - _SHORTEST_HELD_FRAMES) / (_FULL_HELD_FRAMES - _SHORTEST_HELD_FRAMES), 1)
    # Amid gamakas a break in the pitch is often a syllable's start; in slow singing only the voice's edge tells.
    slowness = min(1.0, 2 * lengths[lengths >= 2 * _SHORTEST_HELD_FRAMES].sum() / voiced.sum())

    alap = max(0.0, 2 * slowness - 1)
    # In an alap a held svara is seldom cut short, and a phrase ends as it does.
    amid = np.zeros(len(cents))
    for start, stop in held:
        amid[start + _HELD_RIM_FRAMES : stop - _HELD_RIM_FRAMES] = 1
    held_cue = {
        f"held_{side}": _peaks(len(cents), held[:, 0] - 3, nyas, 7),
        "amid_held_in_alap": alap * blurred(amid, 3),
    }
    if is_end:
        fullness = np.minimum(lengths / _FULL_HELD_FRAMES, 1)
        held_cue["held_end_in_alap"] = alap * _peaks(len(cents), held[:, 0] + 4, fullness, 6)

    cues = {
        Cue.PAUSE: {"pause": pause, "pause_when_slow": slowness * pause},
        Cue.SILENCE: {"silence": silence, "silence_when_slow": slowness * silence},
        Cue.HELD: held_cue,
        Cue.DIP: {"dip": np.tanh((blurred(filled, 18) - blurred(filled, 3)) / 150)},
    }
    if named:
        off_cents = np.abs(within_octave(filled[:, None] - 100 * np.array(named))).min(axis=1)
        on_svara = np.exp(-0.5 * (off_cents / _SVARA_CENTS) ** 2) * voiced
        shares = np.convolve(on_svara, np.ones(_SVARA_FRAMES) / _SVARA_FRAMES)
        inside, outside = shares[_SVARA_FRAMES - 1 :], shares[: len(cents)]
        cues[Cue.NAMED_SVARA] = {f"svara_inside_{side}": inside, "svara_outside": outside}
        if not is_end:
            slow_shares = np.convolve(on_svara, np.ones(_SLOW_SVARA_FRAMES) / _SLOW_SVARA_FRAMES)
            cues[Cue.NAMED_SVARA]["long_first_svara_in_alap"] = alap * slow_shares[_SLOW_SVARA_FRAMES - 1 :]
    return cues, float(slowness)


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


def _peaks(length: int, frames: np.ndarray, heights: np.ndarray, width_frames: float) -> np.ndarray:
    bells = np.exp(-0.5 * ((np.arange(length) - frames[:, None]) / width_frames) ** 2)
    return (heights[:, None] * bells).max(axis=0, initial=0.0)
