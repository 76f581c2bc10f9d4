"""The Intonation panel, and the histogram beside the contour."""

from ragastudio.gui.features.research.intonation.panel import IntonationPanel
from ragastudio.gui.studio import Studio

ORDER = 45


def install(studio: Studio) -> IntonationPanel:
    panel = IntonationPanel(studio)
    studio.window.add_right_panel("Intonation", panel)
    studio.timeline.add_beside(panel.beside)
    studio.actions.add(
        "intonation", "&Intonation", lambda: studio.window.show_panel(panel), menu="Analyse", group=10, keys="I"
    )
    return panel
