"""A raga's characteristic phrases in a recording, as matches to judge."""

from collections.abc import Sequence

from ragastudio.model import Mark, Melody, Status
from ragastudio.phrases import search
from ragastudio.phrases.example import example_at
from ragastudio.progress import Progress
from ragastudio.ragas.phrases import find_raga_phrases, phrase_examples
from ragastudio.theory.raga import Raga
from ragastudio.work.finding import card_of
from ragastudio.work.matches import MatchList, SearchedRecording


def raga_phrase_matches(
    recording_id: int, melody: Melody, raga: Raga, marks: Sequence[Mark], progress: Progress
) -> MatchList:
    """A match that has been judged before, among `marks`, is not offered again."""
    place, written = SearchedRecording.of(melody), {example.label: example for example in phrase_examples(raga)}
    judged = [mark for mark in marks if mark.status is not Status.PROPOSED]
    cards = [
        card_of(recording_id, place, hit, example_at(melody, hit), written[hit.label])
        for hit in find_raga_phrases(melody, raga, known=judged, progress=progress)
    ]
    return MatchList(f"Phrases of {raga.name}", cards, {recording_id: place}, version=search.VERSION)
