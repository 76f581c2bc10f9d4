"""A generated tanpura: four strings plucked in turn, each with the falling band of buzz that its bridge gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ragastudio.audio.synthesis import oscillate, wavetables
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import JUST_RATIOS

CYCLE_S = 5.0
_PLUCKS_S = (0.0, 1.4, 2.25, 3.1)
_ROWS, _HARMONICS = 200, 48
# Short at first, to start soon; then long, since each numpy call may have to wait for the GIL.
_FIRST_BLOCK_S, _BLOCK_S = 0.25, 2.0


@dataclass(frozen=True)
class Tanpura:
    """`first_string` is the semitone of the svara below Sa that it is tuned to: 7 for Pa, 5 for Ma, 11 for Ni."""

    tonic_hz: float
    first_string: int = 7
    volume: float = 0.5

    @property
    def strings_hz(self) -> tuple[float, ...]:
        """The two middle strings beat once in a round, so that every round sounds alike to a microphone."""
        sa_hz = self.tonic_hz
        return sa_hz * JUST_RATIOS[self.first_string % 12] / 2, sa_hz, sa_hz + 1 / CYCLE_S, sa_hz / 2

    def blocks(self, rate_hz: int) -> Iterator[np.ndarray]:
        """Its sound, without end."""
        tables = [wavetables(_string_spectra(hz, rate_hz)) for hz in self.strings_hz]
        start, count = 0, round(_FIRST_BLOCK_S * rate_hz)
        while True:
            times_s = np.arange(start, start + count) / rate_hz
            block = np.zeros(count, np.float32)
            for table, hz, pluck_s in zip(tables, self.strings_hz, _PLUCKS_S, strict=True):
                turns = (times_s - pluck_s) / CYCLE_S
                block += oscillate(table, (turns - np.floor(turns)) * _ROWS, times_s * hz)
            if start == 0:
                block *= np.minimum(1, times_s / 0.03)
            yield block * np.float32(self.volume)
            start, count = start + count, min(2 * count, round(_BLOCK_S * rate_hz))

    def samples(self, count: int, rate_hz: int) -> np.ndarray:
        blocks, parts = self.blocks(rate_hz), [np.zeros(0, np.float32)]
        while sum(map(len, parts)) < count:
            parts.append(next(blocks))
        return np.concatenate(parts)[:count]


def first_string_for(raga: Raga) -> int:
    """Pa; or in a raga without it Ma, or failing that Ni."""
    return next((semitone for semitone in (7, 5, 11) if semitone in raga.semitones), 7)


def _string_spectra(hz: float, rate_hz: int) -> np.ndarray:
    """Harmonic amplitudes from one pluck to the next. The pluck rises out of what is still ringing."""
    age_s = np.linspace(0, CYCLE_S, _ROWS + 1)[:, None]
    numbers = np.arange(1, _HARMONICS + 1)
    partials_hz = numbers * hz
    body = np.exp(-age_s * (0.22 + partials_hz / 5000)) / numbers**0.9
    buzz_hz = 700 + 2300 * np.exp(-age_s / 1.5)
    bloom = (1 - np.exp(-age_s / 0.35)) * np.exp(-age_s / 2.5)
    buzz = 0.3 * bloom * np.exp(-0.5 * (np.log2(partials_hz / buzz_hz) / 0.3) ** 2)
    shimmer = 1 + 0.3 * np.sin(2.4 * numbers + age_s * (0.8 + numbers % 5 * 0.45))
    spectra = 0.06 * (body + buzz) * shimmer * (partials_hz < 0.45 * rate_hz)
    return spectra[-1] + (spectra - spectra[-1]) * np.minimum(1, age_s / 0.05)
