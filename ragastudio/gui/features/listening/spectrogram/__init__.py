"""The spectrogram behind the contour, on the same svara axis."""

from ragastudio.gui.features.listening.spectrogram.backdrop import Backdrop

install = Backdrop
