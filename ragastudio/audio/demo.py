"""A generated concert in Mohanam, with its truth: a voice with gamakas and syllables, over a tanpura and a drum."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ragastudio.audio.clips import write_clip
from ragastudio.audio.decode import Audio
from ragastudio.audio.hum import VOWELS_HZ, sing
from ragastudio.audio.tanpura import Tanpura
from ragastudio.model import HOP_S, SVARA_TIER, Contour, Mark, Span
from ragastudio.theory.svara import Tradition

FILE_NAME = "Generated concert in Mohanam.flac"
RATE_HZ = 22_050
TONIC_HZ = 146.83
_BEAT_S = 0.3
_SVARAS = {"p": -5, "d": -3, "S": 0, "R": 2, "G": 4, "P": 7, "D": 9, "Ṡ": 12, "Ṙ": 14, "Ġ": 16}
_NAMES = {0: "S", 2: "R2", 4: "G3", 7: "P", 9: "D2"}
# Small letters are the lower octave. Each comma is a further beat, and ~ swings toward the svara above.
_PHRASES = {
    "Rising": "G, P D~, Ṡ D Ṡ,,",
    "Falling": "Ṡ, D P G~, R S,,",
    "Turning": "G R G P~, G R~, G,",
    "Low": "S, d p d~, S R S,",
}
_ORDER = (
    "S,,,, R, G,,", "Rising", "Falling", "P,, R,, P S,,", "Turning", "Rising", "Ġ,, Ṙ Ġ Ṡ Ṙ,,", "Falling", "Low",
    "Turning", "D,,, G D,, Ṙ,", "Rising", "Low", "R,,, p, R, d,", "Falling", "Turning", "Low", "Rising",
    "P,,, Ṡ, P, S,,,,,",
)  # fmt: skip


@dataclass(frozen=True)
class DemoConcert:
    """`marks` are the occurrences of the repeated phrases, and `svaras` every svara, as they were generated."""

    path: Path
    tonic_hz: float
    raga: str
    tradition: Tradition
    marks: tuple[Mark, ...]
    svaras: tuple[Mark, ...]
    contour: Contour


def write_demo(folder: Path | str, *, seed: int = 0) -> DemoConcert:
    """The same seed gives the same file, so a project that holds it goes on recognising it."""
    samples, contour, marks, svaras = _perform(seed)
    path = Path(folder) / FILE_NAME
    path.parent.mkdir(parents=True, exist_ok=True)
    write_clip(path, Audio.from_samples(samples, RATE_HZ), Span(0, contour.duration_s))
    return DemoConcert(path, TONIC_HZ, "Mohanam", Tradition.CARNATIC, marks, svaras, contour)


def demo_pitch() -> tuple[Contour, tuple[Mark, ...]]:
    """Its true pitch and its phrases, without the work of making its sound."""
    _, contour, marks, _ = _compose(np.random.default_rng(0))
    return contour, marks


def _compose(random: np.random.Generator) -> tuple[np.ndarray, Contour, tuple[Mark, ...], tuple[Mark, ...]]:
    parts, marks, svaras = [_rest(1.5)], [], []
    for item in _ORDER:
        start = sum(map(len, parts))
        line, notes = _line(_PHRASES.get(item, item), random)
        if item in _PHRASES:
            marks.append(Mark(round(start * HOP_S, 2), round((start + len(line)) * HOP_S, 2), item))
        for semitone, first, stop in notes:
            span = round((start + first) * HOP_S, 2), round((start + stop) * HOP_S, 2)
            svaras.append(Mark(*span, _NAMES[semitone % 12], tier=SVARA_TIER))
        parts += [line, _rest(random.uniform(0.35, 0.8))]
    frames = np.concatenate([*parts, _rest(1.0)])
    return frames, Contour(TONIC_HZ * 2 ** (frames[:, 0] / 1200)), tuple(marks), tuple(svaras)


@lru_cache(maxsize=1)
def _perform(seed: int) -> tuple[np.ndarray, Contour, tuple[Mark, ...], tuple[Mark, ...]]:
    frames, contour, marks, svaras = _compose(random := np.random.default_rng(seed))
    samples = sing(contour, RATE_HZ, loudness=frames[:, 1], formants_hz=frames[:, 2:])
    samples += Tanpura(TONIC_HZ, volume=0.3).samples(len(samples), RATE_HZ) + _drum(len(samples), random)
    samples[-RATE_HZ:] *= np.linspace(1, 0, RATE_HZ)
    return samples, contour, marks, svaras


def _rest(duration_s: float) -> np.ndarray:
    return np.tile([np.nan, 0, *VOWELS_HZ[0]], (round(duration_s / HOP_S), 1))


def _line(sargam: str, random: np.random.Generator) -> tuple[np.ndarray, list[tuple[int, int, int]]]:
    """One breath: a row of cents, loudness and formants for each frame, and each svara's semitone and frames."""
    words = np.random.default_rng(list(sargam.encode()))  # A phrase keeps its syllables whenever it comes.
    beat_s = _BEAT_S * random.uniform(0.88, 1.12)
    rows, notes, first = [], [], 0
    for word in sargam.split():
        semitone = _SVARAS[word[0]]
        count = round((1 + word.count(",")) * beat_s * random.uniform(0.9, 1.1) / HOP_S)
        note = np.tile([100.0 * semitone + random.normal(0, 5), 1, *words.choice(VOWELS_HZ[:-1])], (count, 1))
        if "~" in word:
            above = min(other for other in _SVARAS.values() if other > semitone)
            depth_cents = 100 * (above - semitone) * random.uniform(0.65, 0.85)
            note[:, 0] += depth_cents * np.sin(np.linspace(0, 3 * np.pi, count)) ** 2
        if first == 0 or words.random() < 0.5:
            note[:5, 1:] = [0.35, *VOWELS_HZ[-1]]
        rows.append(note)
        notes.append((semitone, first, first + count))
        first += count
    line = np.stack([_smooth(column, 11) for column in np.concatenate(rows).T], axis=1)
    line[:, 0] += _smooth(random.normal(0, 14, first), 25)
    line[:, 1] *= random.uniform(0.8, 1) * np.minimum(1, np.arange(first, 0, -1) / 12 + 0.3)
    return line, notes


def _smooth(values: np.ndarray, frames: int) -> np.ndarray:
    window = np.hanning(frames + 2)[1:-1]
    return np.convolve(np.pad(values, frames // 2, "edge"), window / window.sum(), "valid")


def _drum(count: int, random: np.random.Generator) -> np.ndarray:
    """A ringing stroke tuned to Sa, a bass stroke and a dry one, on a cycle of eight."""
    times_s = np.arange(round(0.35 * RATE_HZ)) / RATE_HZ
    slap = random.normal(0, 1, len(times_s)) * np.exp(-times_s / 0.008)
    ring = sum(np.sin(2 * np.pi * TONIC_HZ * number * times_s) / number for number in (1, 2, 3, 4))
    ringing = 0.05 * ring * np.exp(-times_s / 0.06) + 0.02 * slap
    bass = 0.1 * np.sin(2 * np.pi * (62 * times_s - 0.6 * np.exp(-times_s / 0.03))) * np.exp(-times_s / 0.07)
    strokes = (bass + ringing, 0.03 * slap, ringing, 0.03 * slap, bass, ringing, 0.04 * slap, ringing)
    sound = np.zeros(count, np.float32)
    for beat, start in enumerate(range(5 * RATE_HZ, count - 4 * RATE_HZ, round(_BEAT_S * RATE_HZ))):
        sound[start : start + len(times_s)] += strokes[beat % 8] * random.uniform(0.6, 1)
    return sound
