"""The limits of the rules for Hindustani ornaments: for each, the combination with the best F1 against the ornaments
marked in one khayal. A found ornament is right if it overlaps a marked one of its kind, and each marked one counts
once. For the figures, each half of the recording is judged with the limits chosen on the other. The rules' forms were
written with the first half in view. The written_ figures count only those that end up on a svara."""

import csv
from itertools import pairwise, product

import numpy as np

from fitting.script import run
from fitting.svaras.data import read_labelled
from ragastudio.contour.frames import singable
from ragastudio.contour.strokes import strokes_of
from ragastudio.errors import RagaStudioError
from ragastudio.model import frame_at
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.ornaments import HINDUSTANI, on_svaras
from ragastudio.svaras.spelling import sung_svaras

CREDIT = "Ornaments: Dhruv Pargai, for the Ornamentation in Hindustani Vocals set. Pitch: Rafael Caro Repetto."
CODES = {"gamak": "g", "meend": "me", "kan": "k", "andolan": "a"}
CHOICES = {
    "gamak": {"least_cents": (80, 120, 160, 220), "most_frames": (10, 14, 20), "least_strokes": (4, 5, 6)},
    "meend": {"least_cents": (160, 220, 280), "least_frames": (20, 25, 30, 35), "least_even": (0.15, 0.3, 0.45)},
    "kan": {"least_cents": (90, 140, 190), "most_frames": (20, 30, 45), "rest_frames": (8, 16, 28)},
    "andolan": {"least_cents": (40, 60, 90), "most_cents": (140, 200, 260), "most_drift": (25, 45)},
}


def read_ornamented(data):
    if not (found := [one for one in read_labelled(data) if (one.folder / "ornaments.csv").is_file()]):
        raise RagaStudioError(f"{data}: no recording has an ornaments.csv.")
    return found[:1]


def marked(path, code):
    """Starts and ends that have no partner are left out."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        edges = [(frame_at(float(time)), label) for time, label in csv.reader(file) if label[:-2] == code]
    return [(start, stop) for (start, first), (stop, last) in pairwise(edges) if (first[-1], last[-1]) == ("s", "e")]


def counts(found, true, half):
    """How many are right, found and marked, of those that start in this range of frames."""
    found, true = ([span for span in spans if span[0] in half] for spans in (found, true))
    missing = list(true)
    for start, stop in found:
        if match := next((span for span in missing if span[0] < stop and start < span[1]), None):
            missing.remove(match)
    return np.array([len(true) - len(missing), len(found), len(true)])


def best_limits(name, strokes, true, half):
    def f1(limits):
        right, found, wanted = counts(list(HINDUSTANI[name](strokes, **limits)), true, half)
        return 2 * right / max(1, found + wanted)

    return max((dict(zip(CHOICES[name], values, strict=True)) for values in product(*CHOICES[name].values())), key=f1)


def fit_all(recordings, cached):
    [(folder, melody, *_)] = recordings
    strokes, whole = strokes_of(singable(melody.cents)), range(len(melody.cents))
    svaras = [svara[:3] for svara in sung_svaras(as_a_whole(hear(melody.cents, melody.raga)))]
    true = {name: marked(folder / "ornaments.csv", code) for name, code in CODES.items()}
    halves, totals = (whole[: len(whole) // 2], whole[len(whole) // 2 :]), dict.fromkeys(CODES, 0)
    for chosen_on, judged_on in (halves, halves[::-1]):
        limits = {name: best_limits(name, strokes, true[name], chosen_on) for name in CODES}
        found = {name: list(find(strokes, **limits[name])) for name, find in HINDUSTANI.items()}
        names = on_svaras(found, svaras)
        for name, spans in found.items():
            written = [span for span in spans if any(names[at] == name for at in on_svaras({name: [span]}, svaras))]
            totals[name] += np.r_[counts(spans, true[name], judged_on), counts(written, true[name], judged_on)]
    figures = {
        name: {
            "marked": wanted,
            "precision": right / max(1, found),
            "recall": right / wanted,
            "written_precision": written_right / max(1, written),
            "written_recall": written_right / wanted,
        }
        for name, (right, found, wanted, written_right, written, _) in totals.items()
    }
    return {name: best_limits(name, strokes, true[name], whole) for name in CODES}, {"left_out": figures}


if __name__ == "__main__":
    run("ornaments", __doc__, fit_all, read=read_ornamented, credit=CREDIT)
