"""Comparing recordings and phrases, and the experiment on telling ragas apart."""

from functools import partial

from ragastudio.gui.features.research.compare.phrases import ask_phrases
from ragastudio.gui.features.research.compare.recordings import ask_comparison, ask_experiment
from ragastudio.gui.studio import Studio


def install(studio: Studio) -> None:
    for name, title, ask in (
        ("compare-recordings", "&Compare ragas, artists or performances…", ask_comparison),
        ("compare-phrases", "Compare two sets of &phrases…", ask_phrases),
        ("intonation-experiment", "&Tell ragas apart by intonation…", ask_experiment),
    ):
        studio.actions.add(name, title, partial(ask, studio), menu="Analyse", group=20)
