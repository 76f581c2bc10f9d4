"""A concert as a row of pieces: dividing it, moving among its pieces, and describing each."""

from ragastudio.gui.features.annotating.pieces.concert import Concert

ORDER = 27

install = Concert
