"""The svara tier: writing it from the melody or from notation, editing it, and exporting it as sargam."""

from typing import NamedTuple

from ragastudio.gui.features.annotating.svaras.bar import SvaraBar
from ragastudio.gui.features.annotating.svaras.notation import NotationLayer
from ragastudio.gui.features.annotating.svaras.writer import SvaraWriter
from ragastudio.gui.studio import Studio

ORDER = 46


class Svaras(NamedTuple):
    writer: SvaraWriter
    bar: SvaraBar
    notation: NotationLayer


def install(studio: Studio) -> Svaras:
    return Svaras(SvaraWriter(studio), SvaraBar(studio), NotationLayer(studio))
