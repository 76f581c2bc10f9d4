"""The phrasebook: every phrase that has been named in the project, with its shape, count and variants."""

from ragastudio.gui.features.annotating.phrasebook.panel import PhrasebookPanel

ORDER = 32


install = PhrasebookPanel
