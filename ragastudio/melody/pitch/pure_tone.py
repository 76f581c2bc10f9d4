"""A tuner's or a tuning fork's tone. With no harmonics it is like no singer, and the network does not hear it."""

import numpy as np

from ragastudio.melody.pitch.spectra import LONG_WINDOW, RATE_HZ

_PURE_SHARE, _PURE_FRAMES = 0.99, 0.8
# Mains hum is pure too, but lower or fainter than this.
_LOWEST_HZ, _FAINTEST = 125, 0.005


def pure_tone(spectrum: np.ndarray) -> np.ndarray | None:
    """The Hz of each frame of `Spectra.long`, if nearly all that is loud in it is a single partial."""
    power, tallest = np.square(spectrum), spectrum.argmax(axis=1)
    around = np.take_along_axis(power, (tallest[:, None] + np.arange(-2, 3)).clip(0, power.shape[1] - 1), axis=1)
    loud, own = around[:, 2] > _FAINTEST**2, around.sum(axis=1) + 1e-20
    hz = (tallest + around @ np.arange(-2, 3) / own) * RATE_HZ / LONG_WINDOW
    pure = loud & (own > _PURE_SHARE * power.sum(axis=1)) & (hz > _LOWEST_HZ)
    return np.where(pure, hz, np.nan) if pure.sum() > _PURE_FRAMES * loud.sum() else None
