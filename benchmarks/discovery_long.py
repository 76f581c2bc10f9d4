"""Discovery on long, slow and improvised singing. Run `python -m benchmarks.discovery_long [CHECK...]`.

Each figure stands beside that of a plain search: phrases of 3.2 s, and no test against chance.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np

from benchmarks.discovery_data import (
    LABELLED,
    MATCHING_OVERLAP,
    agreement,
    at_pace,
    catalogue,
    collection,
    f_scores,
    melody_of,
    repeated,
    run_checks,
    sancaras,
    spliced,
)
from ragastudio.discovery.discover import discover
from ragastudio.discovery.echoes import Echoes, find_echoes
from ragastudio.discovery.from_pitch import phrases_from_echoes
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.outline import outline_of
from ragastudio.discovery.settings import USUAL_PHRASE_S, PitchRepeatSettings
from ragastudio.formats import read_marks
from ragastudio.model import Contour, Melody, frame_at
from ragastudio.progress import silent
from tests.singer.scenes import aimless

SLOWER, FASTER, LONG_S = 1.35, 0.75, 1500


def both_ways(melody):
    outline = outline_of(melody)
    echoes = Echoes(find_echoes(outline, False, silent))
    plain, default = (
        phrases_from_echoes(outline, echoes, PitchRepeatSettings(s), silent) for s in (USUAL_PHRASE_S, None)
    )
    return {"plain": replace(plain, lucky=frozenset()).groups(), "default": default.groups()}


def named(groups, truth, least_share):
    """How many different labelled phrases the groups stand for, each with two members or more."""
    labels = set()
    for group in groups:
        hits = ({mark.label for mark in truth if mark.span.overlap(span) >= MATCHING_OVERLAP} for span in group.members)
        most = Counter(label for own in hits for label in sorted(own)).most_common(1)
        labels |= {label for label, count in most if count >= max(2, least_share * len(group.members))}
    return len(labels)


def show_means(scores):
    for title, rows in scores.items():
        print(*title, f"({len(rows)})", np.nanmean(rows, axis=0).round(3), flush=True)


def paces(data):
    """The labelled pieces as sung, faster, slower, and slower with spliced singing to make 25 minutes."""
    scores, filler = defaultdict(list), spliced(melody_of(data, "kamakshi"))
    for name in LABELLED:
        melody, truth = melody_of(data, name), sancaras(data, name)
        slow, slow_truth = at_pace(melody, truth, SLOWER)
        hz = np.append(slow.contour.hz, filler.contour.hz * slow.tonic_hz / filler.tonic_hz)[: frame_at(LONG_S)]
        cases = {
            "as sung": (melody, truth),
            "faster": at_pace(melody, truth, FASTER),
            "slower": (slow, slow_truth),
            "long": (Melody(Contour(hz), slow.tonic_hz), slow_truth),
        }
        for case, (sung, marks) in cases.items():
            for way, groups in both_ways(sung).items():
                lengths_s = [np.median([one.duration_s for one in each]) for each in (marks, _members(groups))]
                scores[case, way].append([*f_scores(groups, marks), named(groups[:10], marks, 0.5), *lengths_s])
    print("F1, pair F1, named among the first ten, median length of the labels and of the phrases found")
    show_means(scores)


def saraga(data):
    """Saraga's labels are not exhaustive, so the phrases' precision says nothing and is left out."""
    scores = defaultdict(list)
    for name, row in catalogue(data).items():
        path = data / "recordings" / name / "phrases.txt"
        if path.exists() and name not in LABELLED:
            truth = repeated([replace(mark, label=mark.label.strip()) for mark in read_marks(path)])
            for way, groups in both_ways(melody_of(data, name)).items() if len(truth) >= 8 else ():
                counts = named(groups[:10], truth, 0), named(groups, truth, 0), len(groups)
                scores[row["tradition"], way].append([*agreement(groups, truth)[1:], *counts])
    print("recall, pair precision, pair recall, named among the first ten, named among all, groups")
    show_means(scores)


def no_repeats(data):
    """Groups in music that has no phrase to repeat."""
    names = ("kamakshi", "janani", "yaman_kalyan_dadarkar", "malkauns_deshpande")
    generated = aimless(LONG_S, seed=1), aimless(720, seed=2)
    for melody in (*(spliced(melody_of(data, name), seed=1) for name in names), *generated):
        counts = {way: len(groups) for way, groups in both_ways(melody).items()}
        print(melody.name or "generated", f"{melody.duration_s / 60:.0f} min", counts, flush=True)


def varnams(data):
    """Of the pairs in a group that both lie in notated lines, the share whose svaras mostly agree."""
    scores = defaultdict(list)
    for melody, folder in collection(data, "varnams"):
        svaras = read_marks(folder / "svaras.txt")
        for way, groups in both_ways(melody).items():
            agreeing = [_same_svaras(own, svaras) for own in (groups[:10], groups)]
            scores[(way,)].append([*(np.mean(own) if own else np.nan for own in agreeing), sum(agreeing[1])])
    print("in the first ten groups, in all, and the number of pairs that agree")
    show_means(scores)


def cycles(data):
    """A composition's line returns at its own place in the tala, and a likeness by chance falls anywhere."""
    scores = defaultdict(list)
    for melody, folder in collection(data, "pieces"):
        if not (folder / "beats.txt").exists():
            continue
        times_s, beats = np.loadtxt(folder / "beats.txt", delimiter=",").T
        found, samas_s = discover(melody), times_s[beats == 1]
        listed = found.groups()
        lucky = Discovery(found.phrases, tuple(link for link in found.links if link.first in found.lucky)).groups()
        for title, groups in (("first ten", listed[:10]), ("the rest", listed[10:]), ("left out", lucky)):
            for group in groups:
                starts_s = [start_s for start_s, _ in group.members if samas_s[0] <= start_s <= samas_s[-1]]
                places = np.interp(starts_s, samas_s, np.arange(len(samas_s)))
                if len(places) > 1:
                    scores[(title,)].append(np.mean([(a - b + 0.05) % 1 < 0.1 for a, b in combinations(places, 2)]))
    print("share of a group's pairs that start within a twentieth of a cycle of one place; chance gives 0.1")
    show_means(scores)


def _members(groups):
    return [member for group in groups for member in group.members]


def _same_svaras(groups, svaras):
    def spelled(span):
        inside = [svara for svara in svaras if span.start_s <= sum(svara.span) / 2 < span.end_s]
        whole = sum(svara.duration_s for svara in inside) > 0.8 * span.duration_s
        return "".join(svara.label.strip()[:1] for svara in inside) if whole else ""

    pairs = (pair for group in groups for pair in combinations(filter(None, map(spelled, group.members)), 2))
    return [SequenceMatcher(None, *pair).ratio() >= 0.75 for pair in pairs]


CHECKS = {check.__name__: check for check in (paces, saraga, no_repeats, varnams, cycles)}

if __name__ == "__main__":
    run_checks(__doc__, CHECKS)
