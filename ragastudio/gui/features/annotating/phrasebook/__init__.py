"""The phrasebook: every phrase that has been named in the project, with its shape, count and variants."""

from ragastudio.gui.features.annotating.phrasebook.panel import PhrasebookPanel
from ragastudio.gui.studio import Studio

ORDER = 32


def install(studio: Studio) -> PhrasebookPanel:
    panel = PhrasebookPanel(studio)
    studio.window.add_left_panel("Phrasebook", panel)
    return panel
