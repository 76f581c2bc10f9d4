"""An evaluation of naming as tables and figures."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ragastudio.evaluation.basis import recording_numbers
from ragastudio.evaluation.chance import hits_by_chance
from ragastudio.evaluation.naming import Evaluation
from ragastudio.phrases.settings import Folds
from ragastudio.reports.document import Plot, Report, Sound, Table, tonics_of
from ragastudio.reports.figure import GREY, LIGHT_GREY, add_caption, colour, new_plots, only_some
from ragastudio.wording import clock, counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RAO = "Rao, P. et al. (2014). Classification of melodic motifs in raga music with time-series matching."
CONFUSION, NONE = "Confusions", "none"
MOST_CURVES, MOST_PANELS, MOST_DRAWN_ROWS, LONGEST_NAME = 7, 9, 30, 24


def evaluation_report(evaluation: Evaluation) -> Report:
    ending = " that ends on the same svara" if evaluation.settings.same_ending else ""
    note = f"A false alarm is a mark of another phrase{ending}, taken for this one."
    parts: list[Table | Plot] = [
        _confusion_table(evaluation),
        Plot("Confusion matrix", partial(confusion_figure, evaluation)),
        _phrase_table(evaluation, note),
        _mistake_table(evaluation),
    ]
    if evaluation.detections:
        parts += [
            Plot("ROC curves", partial(roc_figure, evaluation), note),
            Plot("Distance distributions", partial(distance_figure, evaluation), note),
            _roc_table(evaluation),
        ]
    parts.append(_mark_table(evaluation))
    warnings = [*evaluation.warnings]
    if not evaluation.detections:
        warnings.append("No two phrases end on the same svara, so there are no look-alikes to count false alarms on.")
    return Report("How well phrases are named", parts, _findings(evaluation), warnings, _settings(evaluation), [RAO])


def tested_rows(evaluation: Evaluation) -> list[int]:
    """The phrases that the confusion table has a row for."""
    return np.flatnonzero(evaluation.confusion.any(axis=1)).tolist()


def answer_columns(evaluation: Evaluation) -> list[int]:
    """Those phrases, then any other answer that was given."""
    tested = tested_rows(evaluation)
    return tested + [at for at in np.flatnonzero(evaluation.confusion.any(axis=0)).tolist() if at not in tested]


def confusion_figure(evaluation: Evaluation) -> Figure:
    rows, names = tested_rows(evaluation)[:MOST_DRAWN_ROWS], [*map(_short, evaluation.phrases), NONE]
    columns = [at for at in answer_columns(evaluation) if at in rows or evaluation.confusion[rows, at].any()]
    counts = evaluation.confusion[np.ix_(rows, columns)]
    shares = counts / counts.sum(axis=1, keepdims=True)
    figure, [axes] = new_plots(7, max(4, 2.3 + 0.2 * len(rows)))
    figure.colorbar(axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto"), label="Share of its marks")
    for row, column in np.argwhere(counts):
        ink = "white" if shares[row, column] > 0.55 else "black"
        axes.text(column, row, str(counts[row, column]), ha="center", va="center", color=ink, fontsize=8)
    axes.set_xticks(range(len(columns)), [names[at] for at in columns], rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(rows)), [names[at] for at in rows])
    axes.set(xlabel="Named as", ylabel="Marked as")
    left_out = only_some(len(rows), len(tested_rows(evaluation)), "phrases")
    add_caption(figure, _accuracy(evaluation), _rests_on(evaluation), left_out)
    return figure


def roc_figure(evaluation: Evaluation) -> Figure:
    figure, [axes] = new_plots(7, 4.4)
    rate = evaluation.settings.false_alarm_rate
    for index, detection in enumerate(evaluation.detections):
        false_alarms, hits, _ = detection.curve()
        if index < MOST_CURVES:
            label = f"{_short(detection.phrase)}: {detection.at(rate)[0]:.0%}"
            axes.plot(100 * false_alarms, 100 * hits, color=colour(index), label=label)
        else:
            axes.plot(100 * false_alarms, 100 * hits, color=LIGHT_GREY, zorder=1)
    axes.plot((0, 100), (0, 100), color=GREY, linewidth=0.6, label="Guessing")
    axes.axvline(100 * rate, color=GREY, linestyle=":")
    axes.set(xlabel="False alarms (%)", ylabel="Hits (%)", xlim=(-2, 100), ylim=(0, 102))
    title = f"Hits at {100 * rate:g}%\nfalse alarms"
    axes.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    unnamed = only_some(MOST_CURVES, len(evaluation.detections), "phrases", "named")
    add_caption(figure, _found(evaluation), _rests_on(evaluation), _without_rivals(evaluation), unnamed)
    return figure


def distance_figure(evaluation: Evaluation) -> Figure:
    detections = evaluation.detections[:MOST_PANELS]
    columns = min(3, len(detections))
    rows = -(-len(detections) // columns)
    figure, grid = new_plots(7, 1.8 + 1.3 * rows, rows, columns)
    for axes, detection in zip(grid, detections, strict=False):
        bins = np.linspace(0, max(detection.positives.max(), detection.negatives.max(), 1), 21).tolist()
        axes.hist(detection.negatives, bins, color=colour(1), alpha=0.65, label="Other phrases")
        axes.hist(detection.positives, bins, color=colour(0), alpha=0.75, label="Its own marks")
        axes.axvline(
            detection.at(evaluation.settings.false_alarm_rate)[2], color=GREY, linestyle=":", label="Threshold"
        )
        axes.set_title(_short(detection.phrase), fontsize=9)
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    for axes in grid[len(detections) :]:
        axes.set_visible(False)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    figure.supxlabel("Distance from the phrase", fontsize=10)
    figure.supylabel("Marks", fontsize=10)
    left_out = only_some(len(detections), len(evaluation.detections), "phrases")
    add_caption(figure, _found(evaluation), _rests_on(evaluation), _without_rivals(evaluation), left_out)
    return figure


def _findings(evaluation: Evaluation) -> list[str]:
    commonest = evaluation.confusion.sum(axis=1).max() / evaluation.scored.sum()
    findings = [_accuracy(evaluation), *([_found(evaluation)] if evaluation.detections else [])]
    findings.append(f"{_rests_on(evaluation)} Always giving the commonest name would score {commonest:.0%}.")
    if evaluation.settings.folds is Folds.MARK:
        findings.append("Marks were named from others of the same recordings, so expect less of a new singer.")
    return findings


def _accuracy(evaluation: Evaluation) -> str:
    settings, scored = evaluation.settings, int(evaluation.scored.sum())
    return (
        f"{round(evaluation.accuracy * scored)} of {scored} marks were named rightly ({evaluation.accuracy:.0%}), "
        f"with the method “{settings.naming.method}” and folds by {settings.folds}; "
        f"{evaluation.chance.in_words('.0%')}."
    )


def _found(evaluation: Evaluation) -> str:
    detections, allowed = evaluation.detections, evaluation.settings.false_alarm_rate
    rates = [detection.at(allowed)[0] for detection in detections]
    levels = [hits_by_chance(len(detection.negatives), allowed) for detection in detections]
    found, level = np.average([rates, levels], axis=1, weights=[len(each.positives) for each in detections])
    return f"Allowing {100 * allowed:g}% false alarms, {found:.0%} of marks are found; chance would find {level:.0%}."


def _rests_on(evaluation: Evaluation) -> str:
    trials = [trial for trial, tested in zip(evaluation.trials, evaluation.scored, strict=True) if tested]
    recordings = counted(int(recording_numbers([trial.melody for trial in trials]).max()) + 1, "recording")
    tiers = list(dict.fromkeys(f"“{trial.mark.tier}”" for trial in trials))
    return (
        f"This rests on {counted(len(tested_rows(evaluation)), 'phrase')} in {recordings}, "
        f"on the tier{'s' * (len(tiers) > 1)} {listed(tiers)}."
    )


def _without_rivals(evaluation: Evaluation) -> str:
    drawn = {detection.phrase for detection in evaluation.detections}
    names = [_short(name) for row in tested_rows(evaluation) if (name := evaluation.phrases[row]) not in drawn]
    return f"Left out, with no other mark that ends on the same svara: {listed(names)}." if names else ""


def _settings(evaluation: Evaluation) -> dict[str, object]:
    own = asdict(evaluation.settings)
    own["tiers"] = ", ".join(evaluation.settings.tiers) or "all"
    naming = own.pop("naming")
    methods = {method: naming.pop(method) for method in ("template", "hmm")}
    chosen = naming | methods.get(naming["method"], {}) | own
    melodies = dict.fromkeys(trial.melody for trial in evaluation.trials)
    return {name.replace("_", " "): value for name, value in chosen.items()} | tonics_of(melodies)


def _confusion_table(evaluation: Evaluation) -> Table:
    names, columns = [*evaluation.phrases, NONE], answer_columns(evaluation)
    rows = [[names[row], *evaluation.confusion[row, columns].tolist()] for row in tested_rows(evaluation)]
    note = "A row is a phrase as it was marked, and a column the name that it was given."
    return Table(CONFUSION, ["marked as", *(names[column] for column in columns)], rows, note)


def _phrase_table(evaluation: Evaluation, note: str) -> Table:
    detections, rows = {detection.phrase: detection for detection in evaluation.detections}, []
    ragas = {trial.example.label: trial.raga for trial in evaluation.trials}
    for row in tested_rows(evaluation):
        phrase, marks = evaluation.phrases[row], int(evaluation.confusion[row].sum())
        found: list[object] = [None] * 7
        if detection := detections.get(phrase):
            rate = evaluation.settings.false_alarm_rate
            figures = (*detection.at(rate), detection.area, hits_by_chance(len(detection.negatives), rate))
            found = [
                ragas[phrase].svara_name(detection.ending),
                len(detection.negatives),
                *(round(x, 3) for x in figures),
            ]
        rows.append([phrase, marks, round(float(evaluation.confusion[row, row] / marks), 3), *found])
    header = [
        "phrase",
        "marks",
        "named rightly",
        "ends on",
        "negatives",
        "hits",
        "false alarms",
        "threshold",
        "ROC area",
        "hits by chance",
    ]
    return Table("Each phrase", header, rows, note)


def _roc_table(evaluation: Evaluation) -> Table:
    rows = [
        [detection.phrase, round(threshold, 3), round(false_alarms, 4), round(hits, 4)]
        for detection in evaluation.detections
        for false_alarms, hits, threshold in np.transpose(detection.curve())[1:].tolist()
    ]
    return Table("ROC points", ["phrase", "threshold", "false alarms", "hits"], rows)


def _mistake_table(evaluation: Evaluation) -> Table:
    wrong = np.flatnonzero(evaluation.scored & (evaluation.answers != evaluation.truths))
    trials, names = [evaluation.trials[at] for at in wrong], [*evaluation.phrases, NONE]
    rows = [
        [trial.melody.name, clock(trial.mark.start_s), trial.example.label, names[answer], round(confidence, 2)]
        for trial, answer, confidence in zip(
            trials, evaluation.answers[wrong], evaluation.confidences[wrong].tolist(), strict=True
        )
    ]
    sounds = [Sound(trial.melody, trial.mark.span) for trial in trials]
    return Table("Mistakes", ["recording", "time", "marked as", "named as", "confidence"], rows, sounds=sounds)


def _mark_table(evaluation: Evaluation) -> Table:
    names, columns = [*evaluation.phrases, NONE], tested_rows(evaluation)
    rows = [
        [trial.melody.name, *trial.mark.span, trial.example.label, names[answer]]
        + [None if np.isnan(distance) else round(distance, 1) for distance in distances]
        for trial, answer, distances in zip(
            evaluation.trials, evaluation.answers, evaluation.distances[:, columns].tolist(), strict=True
        )
    ]
    header = ["recording", "start", "end", "marked as", "named as", *(f"to {names[column]}" for column in columns)]
    return Table("Distances", header, rows, "Each mark's distance to each phrase, learnt without that mark's fold.")


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
