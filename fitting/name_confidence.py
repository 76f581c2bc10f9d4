"""For each method of naming, the distance that stands for none of these and the sharpness of the softmax, fitted by
maximum likelihood with no penalty. Within a recording, every other instance of a phrase that is marked four times
trains and the rest are named, then the reverse. Each mark is also named with its own phrase removed, and those cases
count for a quarter. Recordings count equally. In the figures each recording is left out of this fit, but not of the
fit of the search weights, which auto uses."""

from collections import Counter

import numpy as np
from scipy.optimize import minimize

from fitting.measures import calibration_error, left_out, log_loss
from fitting.recordings import LEAST_REPEATS, repeated
from fitting.script import run
from ragastudio.phrases import classify
from ragastudio.phrases.example import example_at, fault_of
from ragastudio.phrases.settings import ClassifySettings, NamingMethod

UNKNOWN_SHARE = 0.25
SURE = 0.9


def distances_of(recording, method):
    """A row of distances to the phrases for each mark, and the column of its own phrase."""
    melody, seen, halves = recording.melody(), Counter(), ([], [])
    usable = [mark for mark in recording.marks if not fault_of(melody, mark)]
    for mark in repeated(usable, LEAST_REPEATS):
        halves[seen[mark.label] % 2].append(example_at(melody, mark))
        seen[mark.label] += 1
    tables, columns = [], []
    for known, asked in (halves, halves[::-1]):
        classifier = classify.fit(known, settings=ClassifySettings(method))
        tables.append(classifier.distances(asked))
        columns += [classifier.labels.index(example.label) for example in asked]
    return np.concatenate(tables), np.array(columns)


def cases(table, columns):
    """Each mark as it is and with its phrase removed: distances, right answers, and what each case counts for."""
    removed = np.where(np.arange(table.shape[1]) == columns[:, None], np.inf, table)
    answers = np.r_[columns, np.full(len(table), table.shape[1])]
    return np.r_[table, removed], answers, np.repeat([1 - UNKNOWN_SHARE, UNKNOWN_SHARE], len(table)) / len(table)


def fit(parts):
    """`parts` holds each recording's `cases`."""

    def loss(logs):
        return sum(
            log_loss(classify.name_chances(table, *np.exp(logs))[np.arange(len(table)), answers], counts)
            for table, answers, counts in parts
        )

    best = minimize(loss, np.log([100, 3]), bounds=np.log([(1, 10_000), (0.01, 50)])).x
    return dict(zip(("reject_above", "sharpness"), np.exp(best).tolist(), strict=True))


def judge(parts, numbers):
    """The figures when each recording is named with its own entry of `numbers`."""
    rows = []
    for (table, answers, counts), own in zip(parts, numbers, strict=True):
        chances = classify.name_chances(table, **own)
        rows.append((chances.max(axis=1), chances.argmax(axis=1) == answers, answers < table.shape[1], counts))
    confidence, right, known, counts = map(np.concatenate, zip(*rows, strict=True))

    def share_right(chosen):
        return np.average(right[chosen], weights=counts[chosen]) if chosen.any() else None

    return {
        "known_named": share_right(known),
        "unknown_refused": share_right(~known),
        "right_when_sure": share_right(confidence > SURE),
        "calibration_error": calibration_error(confidence, right, counts),
    }


def fit_all(recordings, cached):
    numbers, figures = {}, {}
    for method in NamingMethod:
        # The distances of auto change with the search weights, and are quick.
        measure = distances_of if method is NamingMethod.AUTO else cached(distances_of)
        parts = [cases(*measure(recording, method)) for recording in recordings]
        numbers[method], figures[method] = fit(parts), {"left_out": judge(parts, left_out(parts, fit))}
    return numbers, figures


if __name__ == "__main__":
    run("name_confidence", __doc__, fit_all)
