"""Several annotators: the user's name, merging another's work, and comparing two people's marks."""

from ragastudio.gui.features.research.annotators.feature import Annotators

__all__ = ["Annotators"]
ORDER = 21  # Before Safekeeping, whose notice offers a merge.
install = Annotators
