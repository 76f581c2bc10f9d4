"""File > Import and Export, and annotation files that are dropped on the window."""

from PySide6.QtCore import QObject

from ragastudio.gui.features.files.exchange.exporting import Exporter
from ragastudio.gui.features.files.exchange.importing import Importer
from ragastudio.gui.studio import Studio

ORDER = 10


class Exchange(QObject):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.importer = Importer(studio, self)
        self.exporter = Exporter(studio, self)


def install(studio: Studio) -> Exchange:
    return Exchange(studio)
