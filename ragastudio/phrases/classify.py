"""Names marks after the labelled examples that they resemble."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Status
from ragastudio.phrases.alignment import dtw_distance
from ragastudio.phrases.example import Example, example_of
from ragastudio.progress import Progress, silent

VERSION = 1


@dataclass(frozen=True)
class Classifier:
    examples: tuple[Example, ...]


def train(labelled: Sequence[tuple[Melody, Sequence[Mark]]], *, progress: Progress = silent) -> Classifier:
    """Learns the phrases that the marks name, from any number of recordings."""
    examples = tuple(example_of(melody, mark) for melody, marks in labelled for mark in marks if mark.label)
    if not examples:
        raise RagaStudioError("There are no named marks to learn from.")
    return Classifier(examples)


def classify(
    classifier: Classifier, melody: Melody, marks: Sequence[Mark], *, progress: Progress = silent
) -> list[Mark]:
    """The marks in the same order, each proposed as its closest phrase."""
    named = []
    for done, mark in enumerate(marks):
        progress(done / len(marks))
        cents = melody.between(mark.start_s, mark.end_s)[::3]
        distance, label = min((dtw_distance(cents, known.cents[::3]), known.label) for known in classifier.examples)
        named.append(replace(mark, label=label, status=Status.PROPOSED, distance=distance))
    return named
