"""Marking: making marks, settling and moving their edges, and naming them."""

from ragastudio.gui.features.annotating.marking.bar import MarkBar
from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.features.annotating.marking.marker import Marker
from ragastudio.gui.features.annotating.marking.reshaping import Reshaping
from ragastudio.gui.studio import Studio

ORDER = 25


def install(studio: Studio) -> Marker:
    edges = Edges(studio)
    bar = MarkBar(studio, edges)
    studio.window.middle.addWidget(bar)
    Reshaping(studio, bar)
    return Marker(studio, edges, bar)
