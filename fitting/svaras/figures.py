"""What each use of the model is judged by. A `Heard` recording has been through a network that left its raga out."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fitting.measures import EDGE_TOLERANCE_S, average_precision
from fitting.recordings import repeated
from fitting.svaras.data import as_phrase, runs_of_svaras
from fitting.svaras.schedule import wanted_letters
from ragastudio.model import HOP_S, frame_at
from ragastudio.phrases.spelt import separate_hits
from ragastudio.svaras.alignment import best_line
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.network import STEP_S
from ragastudio.svaras.scale import letter_at
from ragastudio.svaras.spelling import sung_svaras
from ragastudio.svaras.spotting import CUES, Spotter
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import LETTERS

LINE_SVARAS, SHORTEST_LINE, QUERY_SVARAS, QUERIES, HITS, LEAST_REPEATS = 32, 4, 6, 12, 40, 3
BY_LOSS = -1.0 * (np.array(CUES) == "loss")


class Heard:
    def __init__(self, recording, model):
        self.recording, self.model, self.raga, self.kind = recording, model, recording.melody.raga, recording.kind

    def between(self, mark):
        return hear(self.recording.melody.cents, self.raga, *map(frame_at, mark.span), model=self.model)

    @cached_property
    def whole(self):
        return as_a_whole(hear(self.recording.melody.cents, self.raga, model=self.model))

    @cached_property
    def phrases(self):
        return [(self.between(mark), mark.label.split()) for mark in self.recording.phrases]

    @cached_property
    def lines(self):
        runs = runs_of_svaras(self.recording.svaras)
        lines = [run[first : first + LINE_SVARAS] for run in runs for first in range(0, len(run), LINE_SVARAS)]
        return [(self.between(as_phrase(line)), line) for line in lines if len(line) >= SHORTEST_LINE]

    @cached_property
    def queries(self):
        """Each sargam with the spans where it is sung, and the stretches in which hits can be judged."""
        places, runs = defaultdict(list), runs_of_svaras(self.recording.svaras) if self.recording.svaras else []
        marks = [as_phrase(run[at : at + QUERY_SVARAS]) for run in runs for at in range(len(run) - QUERY_SVARAS + 1)]
        for mark in marks or repeated(self.recording.phrases, LEAST_REPEATS):
            places[mark.label].append(mark.span)
        texts = list(places)[:: max(1, len(places) // QUERIES)][:QUERIES]
        judged = [as_phrase(run).span for run in runs or [self.recording.phrases]]
        return {text: places[text] for text in texts}, np.array(judged)


def balanced(hearing, balance):
    """With this balance for every use, but those that the model already has."""
    balances = dict.fromkeys(("carnatic", "hindustani", "aligning", "searching"), balance) | hearing.model.balances
    return replace(hearing, model=replace(hearing.model, balances=balances))


def likeness(first, second):
    """One less the edit distance between two rows of letters, as a share of the longer. Repeats count once."""
    first, second = ([letter for letter, _ in groupby(letters)] for letters in (first, second))
    row = list(range(len(second) + 1))
    for count, letter in enumerate(first, 1):
        above, row = row, [count]
        for at, other in enumerate(second):
            row.append(min(above[at] + (letter != other), above[at + 1] + 1, row[-1] + 1))
    return 1 - row[-1] / max(len(first), len(second))


def letters_of(hearing):
    return [letter_at(hearing.raga, svara.semitone) for svara in sung_svaras(hearing)]


def letter_frames(spans, letters, frames):
    """Running counts of the frames that each letter has."""
    flags = np.zeros((frames + 1, len(LETTERS)))
    for (start, stop), letter in zip(spans, letters, strict=True):
        flags[start + 1 : stop + 1, LETTERS.index(letter)] = 1
    return flags.cumsum(axis=0)


def covering(spans, counts):
    """For each span, the letter that has most of it, or a blank."""
    own = np.diff(counts[np.minimum(spans, len(counts) - 1)], axis=1)[:, 0]
    return np.where(own.any(axis=1), np.array(list(LETTERS))[own.argmax(axis=1)], "")


def frames_and_letters(marks):
    return np.array([[frame_at(time_s) for time_s in mark.span] for mark in marks]), [mark.label for mark in marks]


def letters_right(hearing, marks):
    """The share of a musician's svaras that are covered mostly by the right letter."""
    svaras, (spans, letters) = sung_svaras(hearing), frames_and_letters(marks)
    written = [letter_at(hearing.raga, svara.semitone) for svara in svaras]
    return np.mean(covering(spans, letter_frames([one[:2] for one in svaras], written, len(hearing.cents))) == letters)


def writing(heard, balance):
    if heard.recording.svaras:
        return letters_right(balanced(heard.whole, balance), heard.recording.svaras)
    return np.mean([likeness(letters_of(balanced(hearing, balance)), letters) for hearing, letters in heard.phrases])


def aligning(heard, balance):
    """The share of svaras, after a line's first, whose start is found."""
    errors_s = []
    for hearing, line in heard.lines:
        path = best_line(balanced(hearing, balance), wanted_letters(heard.raga, [mark.label for mark in line]))
        errors_s += list(hearing.first * HOP_S + path[1:, 1] * STEP_S - [mark.start_s for mark in line[1:]])
    return np.mean(np.abs(errors_s) <= EDGE_TOLERANCE_S)


class Query(NamedTuple):
    """The places found for one sargam. Each lies on one of the `wanted` marks, by its index, or on none: -1."""

    frames: np.ndarray
    cues: np.ndarray
    marks: np.ndarray
    judged: np.ndarray
    wanted: int

    def hits(self, weights):
        """The scores of the judged hits, best first, and whether each is right. Of two on a mark, only the first is."""
        scores = self.cues @ weights
        kept = separate_hits(self.frames, scores, HITS)
        kept = kept[self.judged[kept]]
        first = np.isin(range(len(kept)), np.unique(self.marks[kept], return_index=True)[1])
        return scores[kept], first & (self.marks[kept] >= 0)


def queries_of(heard, balance):
    spotter, (places, judged) = Spotter(balanced(heard.whole, balance)), heard.queries
    for text, spans in places.items():
        positions = [svara.semitone % 12 for svara in parse_sargam(text, heard.raga)]
        frames, cues = spotter.spot(positions, HITS)
        hits_s, spans_s = frames * HOP_S, np.array(spans)
        overlaps = _shared(hits_s, spans_s) / np.maximum(np.diff(hits_s), np.diff(spans_s).T)
        marks = np.where(overlaps.max(axis=1) >= 0.5, overlaps.argmax(axis=1), -1)
        yield Query(frames, cues, marks, (_shared(hits_s, judged) > 0.8 * np.diff(hits_s)).any(axis=1), len(spans))


def precision(queries, weights):
    return np.mean([average_precision(query.hits(weights)[1], query.wanted) for query in queries])


def searching(heard, balance):
    """Mean average precision by the paths alone, before the hits are ranked again."""
    return precision(queries_of(heard, balance), BY_LOSS)


def _shared(spans, others):
    return np.minimum(spans[:, 1:], others[:, 1]) - np.maximum(spans[:, :1], others[:, 0])
