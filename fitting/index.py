"""The weights with which the search index first guesses a place's distance from a sketch. Repeated marks are queries,
and their places are taken in the other recordings. The weights are a ridge regression of the logarithm of each place's
true distance, among the places that the first guess puts near the top. The figure is the share of each query's 10
closest places that the guess puts in its first 100, with the query's raga left out.
"""

from typing import NamedTuple

import numpy as np
from sklearn.linear_model import Ridge

from fitting import script
from fitting.concerts import CREDIT, read_items
from fitting.recordings import read_recordings, repeated
from ragastudio.model import Contour, Melody, frame_at
from ragastudio.phrases.example import example_at, fault_of
from ragastudio.phrases.index import shapes
from ragastudio.phrases.index.excerpts import ranked_places
from ragastudio.phrases.index.guess import Guesser, kind_of
from ragastudio.phrases.index.shelf import HeldShelf
from ragastudio.phrases.index.sketch import STEP_FRAMES, Places

KINDS = ("held", "ornamented")
QUERIES_A_RECORDING = 6
PLACES, RANKED, NEAR_THE_TOP, CLOSEST, KEPT = 4000, 800, 300, 10, 100
# What picks the places to be ranked, before anything is fitted.
FIRST_GUESS = {"match": 2, "shape": 1, "before": 0.7, "after": 0.7, "other_length": 0.3, "ending": -0.5, "unsung": 1}


class Trial(NamedTuple):
    raga: str
    kinds: dict[str, float]
    cues: dict[str, np.ndarray]
    logs: np.ndarray


def read(data):
    return read_recordings(data) + read_items(data)


def queries(recording):
    melody = recording.melody()
    marks = {mark.label: mark for mark in repeated(recording.marks, 2) if not fault_of(melody, mark)}
    # The benchmark takes other instances: the last of each label, where these are the first.
    firsts = [next(mark for mark in recording.marks if mark.label == label) for label in marks]
    chosen = np.random.default_rng(0).permutation(len(firsts))
    yield from (
        example_at(melody, firsts[at]) for at in chosen[:QUERIES_A_RECORDING] if not fault_of(melody, firsts[at])
    )


def trials(sources):
    items = [each for each in sources if hasattr(each, "hz")]
    shelf = HeldShelf(dict(enumerate(Melody(Contour(item.hz), item.tonic_hz) for item in items)), shapes.entry_of)
    found = []
    for recording in (each for each in sources if hasattr(each, "marks")):
        others = [place for place, item in enumerate(items) if item.folder != recording.folder]
        sketch, firsts = shapes.sketches_of(shelf, others)
        for example in queries(recording):
            places, guesser = sketch.places(example, PLACES), Guesser(example)
            cues = guesser.cues(sketch, places)
            guesses = sum(weight * cues[name] for name, weight in FIRST_GUESS.items())
            places = Places(*(each[np.sort(np.argsort(guesses)[:RANKED])] for each in places))
            logs = _true_logs(shelf, example, shapes.in_recordings(places.starts, places.stops, others, firsts))
            cues, known = guesser.cues(sketch, places), np.isfinite(logs)
            found.append(
                Trial(
                    recording.raga_name, kind_of(example), {name: cue[known] for name, cue in cues.items()}, logs[known]
                )
            )
    return found


def _true_logs(shelf, example, places):
    logs = np.full(len(places), np.nan)
    for batch in np.array_split(np.unique(places, axis=0), 4):
        for recording, hit in ranked_places(shelf, batch, [example], [], len(batch)):
            start, stop = map(frame_at, hit.span)
            shared = np.minimum(places[:, 2], stop) - np.maximum(places[:, 1], start)
            there = (places[:, 0] == recording) & (
                shared > 0.7 * np.minimum(np.diff(places[:, 1:])[:, 0], stop - start) - STEP_FRAMES
            )
            logs[there] = np.fmin(logs[there], np.log(hit.distance))
    return logs


def guessed(trial, weights):
    return sum(
        share * weights[kind][name] * cue for kind, share in trial.kinds.items() for name, cue in trial.cues.items()
    )


def fit(trials):
    names, weights = list(trials[0].cues), None
    for _ in range(3):
        rows, answers = [], []
        for trial in trials:
            near = np.argsort(guessed(trial, weights))[:NEAR_THE_TOP] if weights else slice(None)
            cues = np.column_stack([trial.kinds.get(kind, 0) * trial.cues[name] for kind in KINDS for name in names])[
                near
            ]
            rows.append(cues - cues.mean(axis=0))
            answers.append(trial.logs[near] - trial.logs[near].mean())
        table = (
            Ridge(3, fit_intercept=False)
            .fit(np.concatenate(rows), np.concatenate(answers))
            .coef_.reshape(len(KINDS), -1)
        )
        weights = {kind: dict(zip(names, row, strict=True)) for kind, row in zip(KINDS, table, strict=True)}
    return weights


def kept_share(trial, guesses):
    _, once = np.unique(trial.logs, return_index=True)
    return np.isin(trial.logs[once[:CLOSEST]], trial.logs[np.argsort(guesses)[:KEPT]]).mean()


def fit_all(sources, cached):
    every = cached(trials)(sources)
    without = {raga: fit([each for each in every if each.raga != raga]) for raga in {each.raga for each in every}}
    figures = {}
    for kind in KINDS:
        own = [each for each in every if each.kinds.get(kind, 0) >= 0.5]
        figures[kind] = {
            "queries": len(own),
            "by_the_match_alone": np.mean([kept_share(each, each.cues["match"]) for each in own]),
            "left_out": np.mean([kept_share(each, guessed(each, without[each.raga])) for each in own]),
        }
    return fit(every), figures


if __name__ == "__main__":
    script.run("index", __doc__, fit_all, read=read, credit=CREDIT)
