"""The reference recordings and the scores that the benchmarks of discovery share."""

import argparse
import csv
from collections import Counter
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from ragastudio.formats import read_marks, read_pitch
from ragastudio.model import Contour, Mark, Melody

LABELLED = ("koti_janmani", "sharanu_janakana", "vanajaksha_ninne_kori")
MATCHING_OVERLAP = 0.66
SPLICE_FRAMES = 50


def parser_for(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    return parser


def run_checks(description, checks):
    parser = parser_for(description)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(checks))
    arguments = parser.parse_args()
    for check in arguments.checks or checks:
        print(f"== {check}")
        checks[check](arguments.data)


@cache
def catalogue(data):
    with (data / "recordings.csv").open(encoding="utf-8", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


@cache
def collection(data, name):
    with (data / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            folder = data / name / row["id"]
            yield Melody(read_pitch(folder / "pitch.txt"), float(row["tonic_hz"])), folder


def melody_of(data, name):
    contour = read_pitch(data / "recordings" / name / "pitch.txt")
    return Melody(contour, float(catalogue(data)[name]["tonic_hz"]), name=name)


def repeated(marks):
    counts = Counter(mark.label for mark in marks)
    return [mark for mark in marks if counts[mark.label] > 1]


def sancaras(data, name):
    """The underlying phrases of 2 s or more that come twice or more. One that is on both tiers counts once."""
    marks = read_marks(data / "recordings" / name / "sancaras.txt")
    marks = [mark for mark in marks if mark.tier.startswith(("underlying", "root")) and mark.duration_s >= 2]
    marks = repeated([Mark(mark.start_s, mark.end_s, mark.label.strip()) for mark in marks])
    return list({(round(mark.start_s, 1), round(mark.end_s, 1)): mark for mark in reversed(marks)}.values())


def agreement(groups, truth):
    """Precision and recall of the phrases, then of the pairs of true phrases that a group puts together."""
    places = [
        [[k for k, true in enumerate(truth) if true.span.overlap(span) >= MATCHING_OVERLAP] for span in group.members]
        for group in groups
    ]
    every = [hits for group in places for hits in group]
    alike = {pair for pair in combinations(range(len(truth)), 2) if truth[pair[0]].label == truth[pair[1]].label}
    pairs = [
        {(min(a, b), max(a, b)) for a in first for b in second} & alike
        for group in places
        for first, second in combinations(filter(None, group), 2)
    ]
    return (
        sum(map(bool, every)) / max(1, len(every)),
        len(set().union(*every)) / len(truth),
        sum(map(bool, pairs)) / max(1, len(pairs)),
        len(set().union(*pairs)) / len(alike),
    )


def f_scores(groups, truth):
    """F1 and pair F1."""
    precisions, recalls = np.reshape(agreement(groups, truth), (2, 2)).T
    return 2 * precisions * recalls / np.maximum(precisions + recalls, 1e-9)


def at_pace(melody, marks, stretch):
    """The same performance and its marks, taking `stretch` times as long."""
    hz = melody.contour.hz[(np.arange(int(len(melody.cents) * stretch)) / stretch).astype(int)]
    moved = [Mark(mark.start_s * stretch, mark.end_s * stretch, mark.label) for mark in marks]
    return Melody(Contour(hz), melody.tonic_hz, name=melody.name), moved


def spliced(melody, seed=0):
    """The singer's own gestures with no phrase left: every half second once, in a random order that joins up."""
    random, count = np.random.default_rng(seed), len(melody.cents) // SPLICE_FRAMES
    scraps = melody.cents[: count * SPLICE_FRAMES].reshape(count, -1)
    firsts, lasts = np.nan_to_num(scraps[:, [0, -1]], nan=1e4).T
    order, used = [0], np.zeros(count)
    for _ in range(count - 1):
        used[order[-1]] = np.inf
        order.append(np.argmin(np.abs(firsts - lasts[order[-1]]) + used + random.uniform(0, 300, count)))
    return Melody(Contour(melody.tonic_hz * 2 ** (scraps[order].ravel() / 1200)), melody.tonic_hz, name=melody.name)
