"""Searches of the labelled recordings, stopped before the ranking, so that any weights can be tried on them."""

from typing import NamedTuple
from zlib import crc32

import numpy as np

from fitting.recordings import repeated
from fitting.search_singers import VARNAM, kind_of, pairs_of, phrases_of, raga_of
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S
from ragastudio.phrases import likeness
from ragastudio.phrases.confidence import Traits, traits_of
from ragastudio.phrases.example import SAME_OCCURRENCE, example_at, fault_of
from ragastudio.phrases.scan import apart, candidates
from ragastudio.phrases.search import MOST_SHARED
from ragastudio.phrases.track import Track
from ragastudio.phrases.written import example_from_sargam

HITS = 60
NO_MARK = -1
PRESENT_QUERIES, ABSENT_QUERIES = 15, 5


class Trial(NamedTuple):
    """One query's candidates. Each has a row of `spans`, in frames, and of `cues`, and lies on one of the `wanted`
    other marks of the phrase, whose index is in `marks`, or on `NO_MARK`. Those beyond the labels are not `judged`."""

    ornamentation: float
    spans: np.ndarray
    cues: np.ndarray
    marks: np.ndarray
    judged: np.ndarray
    wanted: int
    traits: Traits | None = None

    @property
    def shares(self):
        """Of the weights for held and for ornamented phrases."""
        return np.array([1 - self.ornamentation, self.ornamentation])

    def hits(self, distances):
        """The candidates that a search gives, closest first."""
        return apart(*self.spans.T.copy(), np.argsort(distances, kind="stable"), HITS, MOST_SHARED)

    def right(self, hits):
        """Of two hits on one mark, only the first is right."""
        first = np.zeros(len(hits), bool)
        first[np.unique(self.marks[hits], return_index=True)[1]] = True
        return first & (self.marks[hits] != NO_MARK)


class Part(NamedTuple):
    """The trials in one recording with queries from one. `kind` names its figure, and `raga` is left out as one."""

    kind: str
    raga: tuple
    trials: list[Trial]


def parts_of(recordings, kind, cue_names, cached):
    """`sung` and `written` queries come from the recording itself, and those from `elsewhere` from each other one."""
    pairs = pairs_of(recordings) if kind == "elsewhere" else [(one, one) for one in recordings if one.kind != VARNAM]
    every = [Part(kind_of(*pair), raga_of(pair[1]), cached(trials_of)(*pair, kind, cue_names)) for pair in pairs]
    return [part for part in every if part.trials]


def trials_of(shown, recording, kind, cue_names):
    """`sung`: each repeated mark is a query. `written`: each label in sargam that comes three times is one."""
    melody, track = shown.melody(), Track(recording.melody().cents)
    if kind == "written":
        queries = [(example, None) for example in _written_examples(recording)]
    else:
        marks = repeated(recording.marks, 2) if kind == "sung" else _shown_marks(shown, recording)
        queries = [(example_at(melody, m), m if kind == "sung" else None) for m in marks if not fault_of(melody, m)]
    return [_trial(track, example, own, recording, cue_names, kind == "elsewhere") for example, own in queries]


def _shown_marks(shown, recording):
    """Those of the phrases that both have. Of a varnam, a sample, with some that the other's labelled part lacks."""
    own, theirs = phrases_of(shown), phrases_of(recording)
    if not recording.labelled:
        return [mark for name, marks in own.items() if name in theirs for mark in marks]
    names = np.random.default_rng(crc32((shown.folder.name + recording.folder.name).encode())).permutation(list(own))
    present, absent = ([name for name in names if (name in theirs) == has] for has in (True, False))
    return [own[name][0] for name in present[:PRESENT_QUERIES] + absent[:ABSENT_QUERIES]]


def _written_examples(recording):
    raga = recording.raga
    for label in sorted({mark.label for mark in repeated(recording.marks, 3)}):
        try:
            yield example_from_sargam(label, raga)
        except RagaStudioError:  # The label is a name, or has a svara that the raga lacks.
            continue


def _trial(track, example, own, recording, cue_names, elsewhere):
    found = candidates(track, example, HITS)
    spans = np.column_stack([found[:, 0], track.held_until(found[:, 1])]) if example.ends_held else found
    if own:
        shared, lengths = _shared(spans, [own.span])
        free = (shared <= MOST_SHARED * np.minimum(*lengths))[:, 0]
        found, spans = found[free], spans[free]
    cues = likeness.cues(example.features, likeness.features_of(track, *found.T.copy()), cue_names)
    wanted = [mark.span for mark in phrases_of(recording).get("".join(example.label.split()), []) if mark is not own]
    shared, lengths = _shared(spans, wanted or [(0, 0)])
    overlaps = shared / np.maximum(*lengths)
    return Trial(
        likeness.ornamentation(example.features, example.written, elsewhere),
        spans,
        np.column_stack(list(cues.values())).astype(np.float64),
        np.where(overlaps.max(axis=1) >= SAME_OCCURRENCE, overlaps.argmax(axis=1), NO_MARK),
        _judged(spans, recording),
        len(wanted),
        traits_of([example]),
    )


def _judged(spans, recording):
    if recording.labelled:
        shared, (lengths, _) = _shared(spans, recording.labelled)
        return (shared > 0.8 * lengths).any(axis=1)
    return _shared(spans, [(recording.marks[0].start_s, max(mark.end_s for mark in recording.marks))])[0][:, 0] > 0


def _shared(spans, spans_s):
    """The frames that each span (rows) shares with each of the others, and the lengths of both."""
    others = np.array(spans_s) / HOP_S
    shared = np.minimum(spans[:, 1:], others[:, 1]) - np.maximum(spans[:, :1], others[:, 0])
    return shared, (np.diff(spans), np.diff(others).T)
