"""Matches: finding a phrase's other occurrences, and hearing and judging them from the keyboard."""

from ragastudio.gui.features.annotating.matches.finder import Finder
from ragastudio.gui.features.annotating.matches.panel import MatchesPanel
from ragastudio.gui.features.annotating.matches.review import Review
from ragastudio.gui.studio import Studio

ORDER = 30


def install(studio: Studio) -> Finder:
    review = Review(studio)
    panel = MatchesPanel(studio, review)
    studio.window.add_right_panel("Matches", panel)
    return Finder(studio, review, panel)
