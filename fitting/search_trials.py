"""Searches of the labelled recordings, stopped before the ranking, so that any weights can be tried on them."""

from typing import NamedTuple

import numpy as np

from fitting.recordings import repeated
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S
from ragastudio.phrases import likeness
from ragastudio.phrases.example import SAME_OCCURRENCE, example_at, fault_of
from ragastudio.phrases.scan import apart, candidates
from ragastudio.phrases.search import MOST_SHARED
from ragastudio.phrases.track import Track
from ragastudio.phrases.written import example_from_sargam

HITS = 60
NO_MARK = -1


class Trial(NamedTuple):
    """One query's candidates. Each has a row of `spans`, in frames, and of `cues`, and lies on one of the `wanted`
    other marks of the phrase, whose index is in `marks`, or on `NO_MARK`. Those beyond the labels are not `judged`."""

    ornamentation: float
    spans: np.ndarray
    cues: np.ndarray
    marks: np.ndarray
    judged: np.ndarray
    wanted: int

    def hits(self, distances):
        """The candidates that a search gives, closest first."""
        return apart(*self.spans.T.copy(), np.argsort(distances, kind="stable"), HITS, MOST_SHARED)

    def right(self, hits):
        """Of two hits on one mark, only the first is right."""
        first = np.zeros(len(hits), bool)
        first[np.unique(self.marks[hits], return_index=True)[1]] = True
        return first & (self.marks[hits] != NO_MARK)


def trials_of(recording, kind, cue_names):
    """`sung`: each repeated mark is a query. `written`: each label in sargam that comes three times is one."""
    melody = recording.melody()
    track = Track(melody.cents)
    if kind == "sung":
        queries = [
            (example_at(melody, mark), mark) for mark in repeated(recording.marks, 2) if not fault_of(melody, mark)
        ]
    else:
        queries = [(example, None) for example in _written_examples(recording)]
    return [_trial(track, example, own, recording.marks, cue_names) for example, own in queries]


def _written_examples(recording):
    raga = recording.raga
    for label in sorted({mark.label for mark in repeated(recording.marks, 3)}):
        try:
            yield example_from_sargam(label, raga)
        except RagaStudioError:  # The label is a name, or has a svara that the raga lacks.
            continue


def _trial(track, example, own, marks, cue_names):
    found = candidates(track, example, HITS)
    spans = np.column_stack([found[:, 0], track.held_until(found[:, 1])]) if example.ends_held else found
    if own:
        shared, lengths = _shared(spans, [own])
        free = (shared <= MOST_SHARED * np.minimum(*lengths))[:, 0]
        found, spans = found[free], spans[free]
    cues = likeness.cues(example.features, likeness.features_of(track, *found.T.copy()), cue_names)
    wanted = [mark for mark in marks if mark.label == example.label and mark is not own]
    shared, lengths = _shared(spans, wanted)
    overlaps = shared / np.maximum(*lengths)
    starts_s, ends_s = spans.T * HOP_S
    return Trial(
        likeness.ornamentation(example.features, example.written),
        spans,
        np.column_stack(list(cues.values())).astype(np.float64),
        np.where(overlaps.max(axis=1) >= SAME_OCCURRENCE, overlaps.argmax(axis=1), NO_MARK),
        (ends_s > marks[0].start_s) & (starts_s < max(mark.end_s for mark in marks)),
        len(wanted),
    )


def _shared(spans, marks):
    """The frames that each span (rows) shares with each mark, and the lengths of both."""
    others = np.array([mark.span for mark in marks]) / HOP_S
    shared = np.minimum(spans[:, 1:], others[:, 1]) - np.maximum(spans[:, :1], others[:, 0])
    return shared, (np.diff(spans), np.diff(others).T)
