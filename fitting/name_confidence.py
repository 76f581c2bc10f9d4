"""For each method of naming, the distance that stands for none of these and the sharpness of the softmax, fitted by
maximum likelihood with no penalty. Within a recording, every other instance of a phrase that is marked four times
trains and the rest are named, then the reverse. Elsewhere, one recording's marks name those of another in its raga:
each varnam singer names the next, among twelve phrases. Each mark is also named with its own phrase removed, and those
cases count for a quarter. In the figures each raga is left out of this fit, but not of the fit of the search weights,
which auto uses."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from fitting.measures import calibration_error, log_loss, ragas_left_out, set_shares
from fitting.recordings import LEAST_REPEATS, repeated
from fitting.script import run
from fitting.search_singers import OPTIONS, VARNAM, kind_of, pairs_of, phrases_of, raga_of
from ragastudio.phrases import classify
from ragastudio.phrases.example import example_at, fault_of
from ragastudio.phrases.settings import ClassifySettings, NamingMethod

UNKNOWN_SHARE = 0.25
# The window gives a new mark its name unasked from the lower of these.
APPLIED, SURE = 0.7, 0.9
VARNAM_PHRASES, MOST_EXAMPLES = 12, 3


class Named(NamedTuple):
    """The `cases` of one recording, with examples from one."""

    kind: str
    raga: tuple
    cases: tuple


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


def distances_across(shown, sung, method):
    """As `distances_of`, with the examples from another recording."""
    own, theirs = phrases_of(shown), phrases_of(sung)
    names = _apart(own, theirs) if shown.labelled else [name for name in own if len(own[name]) > 1 or name in theirs]

    def examples(recording, phrases, most):
        melody = recording.melody()
        marks = [replace(mark, label=name) for name in names for mark in phrases.get(name, [])[:most]]
        return [example_at(melody, mark) for mark in marks if not fault_of(melody, mark)]

    classifier = classify.fit(examples(shown, own, MOST_EXAMPLES), settings=ClassifySettings(method))
    asked = examples(sung, theirs, MOST_EXAMPLES if sung.labelled else None)
    asked = [example for example in asked if example.label in classifier.labels]
    return classifier.distances(asked), np.array([classifier.labels.index(example.label) for example in asked])


def _apart(own, theirs):
    """Phrases that both varnams have, spread over the first, and not overlapping where it first sings them."""
    names, free_from_s = [], 0
    for name, (first, *_) in own.items():
        if name in theirs and first.start_s >= free_from_s:
            names, free_from_s = [*names, name], first.end_s
    return names[:: max(1, len(names) // VARNAM_PHRASES)][:VARNAM_PHRASES]


def _naming_pairs(recordings):
    """Every pair of recordings, but for each varnam only the next, and for the last the first."""
    pairs, order = pairs_of(recordings), {one.folder: at for at, one in enumerate(recordings)}
    nexts = {}
    for shown, sung in sorted(pairs, key=lambda pair: (order[pair[1].folder] - order[pair[0].folder]) % len(order)):
        nexts.setdefault(shown.folder, sung)
    return [(shown, sung) for shown, sung in pairs if shown.kind != VARNAM or nexts[shown.folder] is sung]


def cases(table, columns):
    """Each mark as it is and with its phrase removed: distances, right answers, and what each case counts for."""
    removed = np.where(np.arange(table.shape[1]) == columns[:, None], np.inf, table)
    answers = np.r_[columns, np.full(len(table), table.shape[1])]
    return np.r_[table, removed], answers, np.repeat([1 - UNKNOWN_SHARE, UNKNOWN_SHARE], len(table)) / len(table)


def fit(parts):

    def loss(logs):
        return sum(
            share * log_loss(classify.name_chances(table, *np.exp(logs))[np.arange(len(table)), answers], counts)
            for (_, _, (table, answers, counts)), share in zip(parts, set_shares(parts), strict=True)
        )

    best = minimize(loss, np.log([100, 3]), bounds=np.log([(1, 10_000), (0.01, 50)])).x
    return dict(zip(("reject_above", "sharpness"), np.exp(best).tolist(), strict=True))


def judge(parts, numbers):
    """The figures when each recording is named with its own entry of `numbers`."""
    rows = []
    for (_, _, (table, answers, counts)), own in zip(parts, numbers, strict=True):
        chances = classify.name_chances(table, **own)
        chosen, none = chances.argmax(axis=1), table.shape[1]
        nearest = table.argmin(axis=1) == answers
        rows.append((chances.max(axis=1), chosen == answers, nearest, chosen < none, answers < none, counts))
    confidence, right, nearest, named, known, counts = map(np.concatenate, zip(*rows, strict=True))
    applied = named & (confidence >= APPLIED)

    def share_right(chosen):
        return np.average(right[chosen], weights=counts[chosen]) if chosen.any() else None

    return {
        "marks": known.sum(),
        "nearest_right": np.average(nearest[known], weights=counts[known]),
        "known_applied": np.average(applied[known], weights=counts[known]),
        "applied_right": share_right(applied),
        "known_named": share_right(known),
        "unknown_refused": share_right(~known),
        "right_when_sure": share_right(confidence > SURE),
        "calibration_error": calibration_error(confidence, right, counts),
    }


def fit_all(recordings, cached):
    numbers, figures = {}, {}
    for method in NamingMethod:
        # The distances of auto change with the search weights, and are quick.
        own, across = (
            each if method is NamingMethod.AUTO else cached(each) for each in (distances_of, distances_across)
        )
        marked = [one for one in recordings if one.kind != VARNAM]
        within = [Named("within", raga_of(one), cases(*own(one, method))) for one in marked]
        elsewhere = [
            Named(kind_of(*pair), raga_of(pair[1]), cases(*across(*pair, method))) for pair in _naming_pairs(recordings)
        ]
        numbers[method] = {"within": fit(within), "elsewhere": fit(elsewhere)}
        figures[method] = {
            "left_out": _by_kind(within, ragas_left_out(within, fit))
            | _by_kind(elsewhere, ragas_left_out(elsewhere, fit)),
            "as_if_within": _by_kind(elsewhere, ragas_left_out(elsewhere, fit, within)),
        }
    return numbers, figures


def _by_kind(parts, numbers):
    pairs = list(zip(parts, numbers, strict=True))
    return {
        kind: judge(*zip(*(pair for pair in pairs if pair[0].kind == kind), strict=True))
        for kind in dict.fromkeys(part.kind for part in parts)
    }


if __name__ == "__main__":
    run("name_confidence", __doc__, fit_all, **OPTIONS)
