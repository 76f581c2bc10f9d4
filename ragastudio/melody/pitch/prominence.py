"""How far a line stands out of the sound. The network judges timbre, and learnt it from generated sound alone."""

import numpy as np

from ragastudio.contour.frames import moving_sum
from ragastudio.melody.pitch.harmonics import shares_of
from ragastudio.melody.pitch.path import Peaks
from ragastudio.melody.pitch.spectra import hz_of

# Nats for all of the sound's power, in choosing among pitches and between singing and a pause.
_PITCH_WEIGHT, _SOUNDING_WEIGHT = 4, 6
_CERTAINTY_WEIGHT = 4
_USUAL_SHARE, _USUAL_SCORE = 0.4, -0.5
# Nats for a lead that is heard in this share of the frames within reach, unless in that share the network is sure.
_BENEFIT, _HEARD_SHARES, _SURE_SHARES = 3, (0.15, 0.4), (0.1, 0.35)
_SURE_ODDS, _REACH_FRAMES = 4, 300
_DOMINANT_SHARES = (0.6, 0.9)


def weighed(peaks: Peaks, sounding: np.ndarray, spectrum: np.ndarray) -> tuple[Peaks, np.ndarray]:
    """Favours the pitch that carries most of the sound, and takes one that is strong and certain for the lead."""
    shares = shares_of(hz_of(peaks.bins), spectrum)
    strength = _SOUNDING_WEIGHT * (shares[:, 0] - _USUAL_SHARE)
    certainty = _CERTAINTY_WEIGHT * (peaks.scores[:, 0] - _USUAL_SCORE)
    scores = peaks.scores + _PITCH_WEIGHT * (shares - shares[:, :1])
    heard = sounding + strength + certainty
    return peaks._replace(scores=scores), heard + _benefit_of_doubt(heard > 0, sounding > _SURE_ODDS, shares[:, 0])


def _benefit_of_doubt(heard: np.ndarray, sure: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """A sarod or a long Sa is heard often but never surely.

    Where a singer is heard surely, a doubt is a pause, unless the pitch carries nearly all of the sound.
    """
    counts = moving_sum(np.ones(len(heard)), _REACH_FRAMES)
    often, surely = (moving_sum(frames, _REACH_FRAMES) / counts for frames in (heard, sure))
    deserved = np.maximum(np.interp(surely, _SURE_SHARES, (1, 0)), np.interp(shares, _DOMINANT_SHARES, (0, 1)))
    return _BENEFIT * np.interp(often, _HEARD_SHARES, (0, 1)) * deserved
