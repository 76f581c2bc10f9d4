"""The spectrogram behind the contour, on the same svara axis."""

from ragastudio.gui.features.listening.spectrogram.backdrop import Backdrop
from ragastudio.gui.studio import Studio


def install(studio: Studio) -> Backdrop:
    return Backdrop(studio)
