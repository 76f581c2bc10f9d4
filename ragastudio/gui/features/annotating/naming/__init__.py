"""Naming marks after the phrasebook, by whichever method the user prefers."""

from ragastudio.gui.features.annotating.naming.namer import Namer
from ragastudio.gui.features.annotating.naming.states import StatePath
from ragastudio.gui.studio import Studio

ORDER = 31


def install(studio: Studio) -> Namer:
    return Namer(studio, StatePath(studio))
