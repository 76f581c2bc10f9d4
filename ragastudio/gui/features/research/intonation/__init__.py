"""The Intonation panel, and the histogram beside the contour."""

from ragastudio.gui.features.research.intonation.panel import IntonationPanel

ORDER = 45


install = IntonationPanel
