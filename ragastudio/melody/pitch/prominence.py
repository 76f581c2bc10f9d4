"""How far a line stands out of the sound. The network judges timbre, and learnt it from generated sound alone."""

import numpy as np

from ragastudio.contour.frames import runs
from ragastudio.melody.pitch.harmonics import harmonic_power
from ragastudio.melody.pitch.path import Peaks
from ragastudio.melody.pitch.spectra import background, hz_of

# A Hann window spreads a partial over its neighbours, so that its own bin holds about this much of its power.
_IN_OWN_BIN = 0.625
# Nats for all of the sound's power, in choosing among pitches and between singing and a pause.
_PITCH_WEIGHT, _SOUNDING_WEIGHT = 4, 6
_CERTAINTY_WEIGHT = 4
_USUAL_SHARE, _USUAL_SCORE = 0.4, -0.5
# The most of the sound that one string carries: after a pluck, and for longer than a pluck lasts.
_STRING_SHARE, _LONG_STRING_SHARE, _PLUCK_FRAMES = 0.75, 0.6, 400
# How far a pluck rises above the background: for a string with half of the sound, and for one with the most.
_PLUCK_RISES_DB = (9, 6)
_SAME_LINE_OCTAVES = 0.25
_TINY = 1e-20


def weighed(peaks: Peaks, sounding: np.ndarray, spectrum: np.ndarray) -> tuple[Peaks, np.ndarray]:
    """Favours the pitch that carries most of the sound, and takes one that is strong and certain for the lead."""
    shares = _shares(hz_of(peaks.bins), spectrum)
    strength = _SOUNDING_WEIGHT * (shares[:, 0] - _USUAL_SHARE)
    certainty = _CERTAINTY_WEIGHT * (peaks.scores[:, 0] - _USUAL_SCORE)
    scores = peaks.scores + _PITCH_WEIGHT * (shares - shares[:, :1])
    return peaks._replace(scores=scores), sounding + strength + certainty


def without_drone(hz: np.ndarray, spectrum: np.ndarray, surroundings: np.ndarray) -> np.ndarray:
    """Drops each unbroken piece of the line that is only a string of the drone.

    A string never rises far above the background at its harmonics, soon gives way to the next, and has the others
    beside it. A singer rises above it, or outlasts a pluck, or has held the note so long as to be the background.
    """
    line = np.nan_to_num(hz)[:, None]
    steady = np.broadcast_to(background(surroundings), spectrum.shape)
    risen_db = 10 * np.log10((harmonic_power(line, spectrum) + _TINY) / (harmonic_power(line, steady) + _TINY))
    shares, steady_shares, kept = _shares(line, spectrum), _shares(line, steady), hz.copy()
    for start, stop in zip(*runs(np.abs(np.diff(np.log2(hz))) < _SAME_LINE_OCTAVES), strict=True):
        piece = slice(start, stop + 1)
        share = np.median(shares[piece])
        rises = np.quantile(risen_db[piece], 0.8) > np.interp(share, (0.5, _STRING_SHARE), _PLUCK_RISES_DB)
        lasts = stop - start > _PLUCK_FRAMES and share > _LONG_STRING_SHARE
        if not (rises or lasts or np.median(steady_shares[piece]) > _STRING_SHARE):
            kept[piece] = np.nan
    return kept


def _shares(hz: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The share of each frame's power that lies on the harmonics of each of its pitches."""
    return harmonic_power(hz, spectrum) / (_IN_OWN_BIN * np.square(spectrum).sum(axis=1, keepdims=True) + _TINY)
