"""Every analysis on shuffled labels and on unrelated recordings: `python -m benchmarks.chance [TRIAL...]`.

A sound test gives a finding in about one such trial in twenty.
"""

import csv
from dataclasses import replace
from functools import cache

import numpy as np

import ragastudio as rs
from benchmarks.discovery_data import parser_for
from benchmarks.intonation_accuracy import read_recordings
from ragastudio.contour.sung import sung_cents
from ragastudio.discovery.one_liners import one_liners
from ragastudio.discovery.settings import TypicalSettings
from ragastudio.evaluation.chance import SIGNIFICANCE, shuffled
from ragastudio.intonation.contrast import ContrastSettings
from ragastudio.intonation.experiment import BASELINE
from ragastudio.model.marks import phrase_marks
from ragastudio.progress import unheard
from ragastudio.reports.comparison_report import comparison_report
from ragastudio.reports.intonation_report import experiment_report
from ragastudio.reports.motif_report import linking_report
from ragastudio.reports.raga_report import naming_report
from ragastudio.reports.typical_report import typical_report


@cache
def pieces(data):
    with (data / "pieces.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    found = []
    for row in rows:
        path, known = data / "pieces" / row["id"] / "pitch.txt", {"raga": row["raga"], "tradition": row["tradition"]}
        melody = replace(rs.load_melody(path, tonic_hz=float(row["tonic_hz"]), **known), name=row["id"])
        found.append(rs.Performance(melody, artist=row["artist"], **known))
    return found


@cache
def four_ragas(data):
    every = read_recordings(data).values()
    wanted = ("Khamas", "Ritigaula", "Saurashtram", "Todi")
    return [one for one in every if one.raga in wanted and one.tradition == rs.Tradition.CARNATIC]


def relabelled(performances, count):
    for ragas in shuffled([one.raga for one in performances], count).tolist():
        yield [replace(one, raga=raga, composition="") for one, raga in zip(performances, ragas, strict=True)]


def unrelated(performances, ragas, each, seed):
    """Recordings that are all of different ragas, under invented names."""
    every = np.random.default_rng(seed).permutation(np.array(performances, object))
    chosen = list({one.raga: one for one in every}.values())[: ragas * each]
    return [replace(one, raga=f"Invented {'ABCDEF'[index % ragas]}") for index, one in enumerate(chosen)]


def say(title, report):
    print(title, *report.findings, sep="\n  ")


def experiment(data):
    for strict in (True, False):
        settings = rs.ExperimentSettings(strict=strict)
        report = experiment_report(rs.run_experiment(four_ragas(data), settings=settings, remark=unheard))
        say(f"Experiment, strict {strict}", report)
        print(*report.tables[0].rows, sep="\n")
    settings, found = rs.ExperimentSettings(subsamples=4, shuffles=2, label_shuffles=19), []
    for false in relabelled(four_ragas(data), 10):
        result = rs.run_experiment(false, settings=settings)
        chances = [chance for own in result.chances.values() for name, chance in own.items() if name != BASELINE]
        features = [feature.p <= SIGNIFICANCE for own in result.features.values() for feature in own]
        found.append((any(chance.beaten for chance in chances), any(features)))
    print("Of 10 shuffles, with an F-measure and with a feature beyond chance:", np.sum(found, axis=0))


def typical(data):
    tier = TypicalSettings.one_liner_tier
    lined = [
        replace(one, marks=[rs.Mark(*line, tier=tier) for line in one_liners(one.melody, (), tier)])
        for one in pieces(data)
    ]
    report = typical_report(rs.typical_motifs(lined), lined, TypicalSettings())
    say("Typical motifs", report)
    print(*report.tables[0].rows, sep="\n")
    for title, collections in (
        ("Shuffled ragas", relabelled(lined, 3)),
        ("Eight unrelated", (unrelated(lined, 4, 2, seed) for seed in range(10))),
    ):
        found = [rs.typical_motifs(collection) for collection in collections]
        print(f"{title}: typical", [sum(motif.typical for motif in motifs) for motifs in found], end=", ")
        print("past the paper's filter", [sum(motif.margin > 0 for motif in motifs) for motifs in found])


def comparison(data):
    settings = rs.CompareSettings(most_parts=1)
    for title, true in (("Four ragas", four_ragas(data)), ("Pieces", pieces(data))):
        say(title, comparison_report(rs.compare_performances(true, settings=settings)))
    found = []
    for seed in range(60):
        result = rs.compare_performances(unrelated(pieces(data), 2, 5, seed), settings=settings)
        beaten = any(chance.beaten for one in result.separations for chance in one.chances.values())
        found.append((beaten, any(one.chance.beaten for one in result.held_more)))
    print("Of 60 unrelated pairs of five, with a purity or area, and with a svara held more:", np.sum(found, axis=0))


def contrast(data):
    """The phrase is every stretch of 4 s that goes from Pa to Sa, which no raga makes its own."""
    settings, spans = ContrastSettings((7, 0)), {}
    for one in pieces(data):
        every = [rs.Span(start_s, start_s + 4) for start_s in np.arange(0, one.melody.duration_s - 4, 4).tolist()]
        spans[one.melody] = [
            span for span, events in zip(every, rs.phrase_events(one, every, (7, 0)), strict=True) if events
        ]
    able, found = [one for one in pieces(data) if len(spans[one.melody]) >= 10], []
    for seed in range(30):
        drawn = unrelated(able, 2, 3, seed)
        sets = (rs.PhraseSet(str(side), [(one, spans[one.melody]) for one in drawn[side::2]]) for side in (0, 1))
        result = rs.contrast_phrases(*sets, settings=settings)
        by_phrase = any(feature.chance_by_phrase <= SIGNIFICANCE for feature in result.features)
        found.append((result.finding.startswith("In "), by_phrase, any(one.beaten for one in result.purity_chance)))
    print("Of 30 unrelated pairs of three, with a finding, one by phrases alone, and a purity:", np.sum(found, axis=0))


def leaning(data):
    found = []
    for seed in range(40):
        tested, *rest = unrelated(pieces(data), 1, 7, seed)
        result = rs.find_leaning(tested, rest[:3], rest[3:])
        sung = np.isfinite(sung_cents(tested)).sum()
        leaning_frames = sum(np.isfinite(tested.melody.between(*lean.span)).sum() for lean in result.leans)
        found.append((bool(result.leans), bool(result.leans or result.ordinary), leaning_frames / sung))
    print("Of 40 unrelated: share with a lean, with one before the check; time:", np.mean(found, axis=0).round(2))


def linking(data):
    true = [one for one in four_ragas(data) if one.raga != "Saurashtram"]
    groups = {one.melody: rs.discover(one.melody).groups() for one in true}
    families = rs.link_groups(groups)
    say("Links", linking_report(families, true))
    findings = [linking_report(families, false).findings[-1] for false in relabelled(true, 40)]
    print("Of 40 shuffles, with links that keep to ragas:", sum("may be chance" not in each for each in findings))
    strangers = unrelated(pieces(data), 4, 2, 0)
    families = rs.link_groups({one.melody: rs.discover(one.melody).groups() for one in strangers})
    say("Links of eight unrelated", linking_report(families, strangers))


def naming(data):
    for title, performances in (("True", pieces(data)), *(("Shuffled", one) for one in relabelled(pieces(data), 2))):
        library = rs.build_library(performances)
        say(f"Naming ragas: {title}", naming_report([rs.name_raga(one, library) for one in performances]))


def evaluation(data):
    one = read_recordings(data)["koti_janmani"]
    every = phrase_marks(rs.read_marks(data / "recordings" / "koti_janmani" / "sancaras.txt"))
    marks = [mark for mark in every if mark.tier == "underlying_sancara"]
    again = [replace(mark, start_s=mark.start_s + 0.03, tier="second") for mark in marks]
    for title, own in (("One tier", marks), ("Marked twice", marks + again), ("Every tier", every)):
        result = rs.evaluate([replace(one, marks=own)])
        print(f"{title}: {result.accuracy:.2f}, {result.chance.in_words()}")
    results = [
        rs.evaluate([replace(one, marks=[replace(mark, label=name) for mark, name in zip(marks, names, strict=True)])])
        for names in shuffled([mark.label for mark in marks], 20).tolist()
    ]
    accuracy, beaten = np.mean([each.accuracy for each in results]), sum(each.chance.beaten for each in results)
    print(f"Learnt anew from 20 shuffles: {accuracy:.2f}, and {beaten} beyond chance")


if __name__ == "__main__":
    trials = {
        trial.__name__: trial
        for trial in (experiment, typical, comparison, contrast, leaning, linking, naming, evaluation)
    }
    parser = parser_for(__doc__)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join(trials))
    arguments = parser.parse_args()
    for name in arguments.trials or trials:
        trials[name](arguments.data)
