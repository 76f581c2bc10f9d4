"""File > Import and Export, and annotation files that are dropped on the window."""

from ragastudio.gui.features.files.exchange.exporting import Exporter
from ragastudio.gui.features.files.exchange.importing import Importer
from ragastudio.gui.studio import Studio, WindowFeature

ORDER = 10


class Exchange(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.importer, self.exporter = Importer(studio), Exporter(studio)


install = Exchange
