"""What each use of the model is judged by. A `Heard` recording has been through a network that left its raga out."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from fitting.measures import EDGE_TOLERANCE_S, average_precision
from fitting.recordings import repeated
from fitting.svaras.data import as_phrase, runs_of_svaras
from fitting.svaras.schedule import wanted_letters
from ragastudio.model import HOP_S, Span, frame_at
from ragastudio.phrases.spelt import separate_hits
from ragastudio.svaras.alignment import best_line
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.network import STEP_S
from ragastudio.svaras.scale import letter_at
from ragastudio.svaras.spelling import sung_svaras
from ragastudio.svaras.spotting import Spotter
from ragastudio.theory.sargam import parse_sargam
from ragastudio.theory.svara import LETTERS

LINE_SVARAS, SHORTEST_LINE, QUERY_SVARAS, QUERIES, HITS, LEAST_REPEATS = 32, 4, 6, 12, 40, 3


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


def hit_lists(heard, balance):
    """For each query: its hits' losses, whether each is right, and how many there are to find."""
    spotter, (places, judged) = Spotter(balanced(heard.whole, balance)), heard.queries
    for text, spans in places.items():
        positions = [svara.semitone % 12 for svara in parse_sargam(text.replace(" ", "a ") + "a", heard.raga)]
        frames, losses = separate_hits(spotter.spot(positions, HITS), HITS)
        missing, rows = list(spans), []
        for (start_s, end_s), loss in zip((frames * HOP_S).tolist(), losses, strict=True):
            if (np.minimum(judged[:, 1], end_s) - np.maximum(judged[:, 0], start_s)).max() > 0.8 * (end_s - start_s):
                found = next((span for span in missing if span.overlap(Span(start_s, end_s)) >= 0.5), None)
                missing = [span for span in missing if span is not found]
                rows.append((loss, found is not None))
        yield *np.array(rows).reshape(-1, 2).T, len(spans)


def searching(heard, balance):
    return np.mean([average_precision(right, wanted) for _, right, wanted in hit_lists(heard, balance)])
