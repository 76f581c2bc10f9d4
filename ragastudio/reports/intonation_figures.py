"""Figures of one recording's or one group's intonation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.evaluation.basis import basis_of
from ragastudio.intonation.describe import Intonation
from ragastudio.intonation.experiment import BASELINE, Experiment
from ragastudio.intonation.histogram import Histogram, HistogramSettings, pitch_histogram
from ragastudio.model import HOP_S, Performance
from ragastudio.model.performance import raga_labels
from ragastudio.ragas.leaning import Leaning
from ragastudio.reports.figure import GREY, add_caption, colour, new_plots, svara_axis
from ragastudio.theory.svara import Script
from ragastudio.wording import clock, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_VECTOR_FRAMES = 6000  # a longer contour is drawn as an image, or its SVG would take megabytes
_MOST_RAGAS_NAMED = 3
BRIEF_S = 5
TIME_SHARE, HELD_SHARE = "Share of sung time (%)", "Share of held time (%)"


def sung_range(cents: np.ndarray) -> tuple[float, float]:
    """The pitches to show: all but stray frames, with a margin."""
    sung = cents[np.isfinite(cents)]
    low, high = np.percentile(sung, (0.5, 99.5)) if len(sung) else (0, 1200)
    return float(low) - 110, float(high) + 110


def draw_histogram(axes: Axes, histogram: Histogram, **style: object) -> None:
    half = (histogram.cents[1] - histogram.cents[0]) / 2
    axes.stairs(100 * histogram.shares, np.r_[histogram.cents - half, histogram.cents[-1] + half], **style)  # type: ignore[arg-type]


def histogram_figure(intonation: Intonation, script: Script = Script.LATIN) -> Figure:
    figure, [axes] = new_plots(7, 3)
    draw_histogram(axes, intonation.histogram, fill=True, color=colour(0))
    every = np.concatenate([sung_cents(performance) for performance in intonation.performances])
    low, high = (-50, 1150) if intonation.settings.folded else sung_range(every)
    svara_axis(axes, intonation.raga, low, high, along="x", script=script)
    axes.set_ylabel(HELD_SHARE if intonation.settings.held else TIME_SHARE)
    add_caption(figure, _measured_on(intonation), f"Bins of {intonation.settings.bin_cents:g} cents.")
    return figure


def _measured_on(intonation: Intonation) -> str:
    performances = intonation.performances
    ragas = list(dict.fromkeys(filter(None, raga_labels(performances))))
    what = listed(ragas) if len(ragas) <= _MOST_RAGAS_NAMED else f"{len(ragas)} ragas"
    where = (len(performances) == 1 and performances[0].name) or basis_of(performances)
    return (
        f"{what}{', pooled' * (len(ragas) > 1)}{'. ' * bool(ragas)}From {clock(intonation.sung_s, 0)} of singing, "
        f"in {where}.{' Only held svaras are counted.' * intonation.settings.held}"
    )


def contour_figure(performance: Performance, settings: HistogramSettings, script: Script = Script.LATIN) -> Figure:
    """The contour, with its histogram beside it on the same svara axis."""
    figure, [contour, beside] = new_plots(7, 4.2, 1, 2, width_ratios=(4, 1))
    cents = sung_cents(performance)
    sung = np.flatnonzero(np.isfinite(cents))
    draw_contour(contour, performance, np.arange(sung[0], sung[-1] + 1), script)
    contour.set_xlabel("Time (s)")
    histogram = pitch_histogram(cents, settings=HistogramSettings(settings.bin_cents, False, settings.held))
    draw_histogram(beside, histogram, fill=True, color=colour(0), orientation="horizontal")
    svara_axis(beside, performance.melody.raga, *sung_range(cents), script=script)
    beside.tick_params(labelleft=False, left=False)
    beside.set_xlabel("Share (%)")
    where = f", in {performance.name}" * bool(performance.name)
    add_caption(figure, f"From {clock(sung_s(performance), 0)} of singing{where}.")
    return figure


def approach_figure(intonation: Intonation, script: Script = Script.LATIN) -> Figure:
    """How far each svara lies from equal temperament, coming up to it and coming down."""
    figure, [axes] = new_plots(7, 3.4)
    semitones, any_brief = intonation.semitones, False
    sides = (("Rising", intonation.rising, "^", -0.13), ("Falling", intonation.falling, "v", 0.13))
    for index, (label, shapes, marker, shift) in enumerate(sides):
        found = [(place, shapes[semitone]) for place, semitone in enumerate(semitones) if semitone in shapes]
        places = [place + shift for place, _ in found]
        means = [shape.mean_cents - 100 * shape.semitone for _, shape in found]
        spreads = [shape.variance**0.5 for _, shape in found]
        axes.errorbar(places, means, spreads, fmt=marker, color=colour(index), label=label, linewidth=1)
        for place, mean, (_, shape) in zip(places, means, found, strict=True):
            if shape.duration_s < BRIEF_S:
                axes.plot(place, mean, marker, color=colour(index), markerfacecolor="white", zorder=3)
                any_brief = True
    axes.axhline(0, color=GREY, linewidth=0.7, zorder=0)
    axes.set_xticks(range(len(semitones)), [intonation.raga.svara_name(semitone, script) for semitone in semitones])
    axes.set_ylabel("Cents from equal temperament")
    brief = f"A hollow mark rests on under {BRIEF_S} s." * any_brief
    add_caption(figure, _measured_on(intonation), "Mean and standard deviation of the pitch; nothing is tested.", brief)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def experiment_figure(experiment: Experiment) -> Figure:
    figure, [axes] = new_plots(7, 3.4)
    for index, (method, scores) in enumerate(experiment.f_measures.items()):
        places = np.arange(len(scores)) + 0.36 * (index - 0.5)
        means, spreads = ([measure(trials) for trials in scores.values()] for measure in (np.mean, np.std))
        axes.bar(places, means, 0.34, yerr=spreads, color=colour(index), label=method.capitalize(), ecolor=GREY)
        levels = [chance.level for chance in experiment.chances[method].values()]
        axes.hlines(levels, places - 0.17, places + 0.17, "black", label="Shuffled ragas" if index else "")
        axes.set_xticks(range(len(scores)), ["\n".join(name.rsplit(" ", 1)) for name in scores])
    axes.set(ylabel="F-measure", ylim=(0, 1.05))
    ragas, basis = len(experiment.recordings), basis_of(experiment.performances)
    leaked = "The test recordings' ragas were known, which flatters every figure." * (not experiment.settings.strict)
    add_caption(
        figure,
        "Mean and standard deviation over the trials.",
        f"From {basis}, in {ragas} ragas.",
        best_f_measure(experiment),
        leaked,
    )
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return figure


def best_f_measure(experiment: Experiment) -> str:
    scores = experiment.f_measures
    way, best = max(
        ((way, name) for way, own in scores.items() for name in own if name != BASELINE),
        key=lambda pair: np.mean(scores[pair[0]][pair[1]]),
    )
    return (
        f"The best F-measure is {np.mean(scores[way][best]):.2f} ({best}, by {way}); "
        f"{experiment.chances[way][best].in_words()}."
    )


def leaning_figure(leaning: Leaning, script: Script = Script.LATIN, basis: str = "") -> Figure:
    figure, [contour, axes] = new_plots(7, 4.8, 2, 1, sharex=True, height_ratios=(2, 1))
    draw_contour(contour, leaning.performance, np.arange(len(leaning.curve)), script)
    step = max(1, len(leaning.curve) // 2000)
    times_s, curve = np.arange(0, len(leaning.curve), step) * HOP_S, leaning.curve[::step]
    axes.fill_between(times_s, np.maximum(curve, 0), color=colour(1), linewidth=0, label=f"Toward {leaning.allied}")
    axes.fill_between(times_s, np.minimum(curve, 0), color=colour(0), linewidth=0, label=f"Toward {leaning.own}")
    axes.axhline(leaning.settings.threshold, color=GREY, linewidth=0.7, linestyle="--")
    for lean in leaning.leans:
        contour.axvspan(*lean.span, color=colour(1), alpha=0.2, linewidth=0)
    axes.set(xlabel="Time (s)", ylabel="Lean")
    add_caption(figure, "A stretch that stays above the dashed line leans.", basis)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def draw_contour(axes: Axes, performance: Performance, frames: np.ndarray, script: Script) -> None:
    long = len(frames) > MOST_VECTOR_FRAMES
    times_s, cents = frames * HOP_S, sung_cents(performance)[frames]
    if long:  # lines between so many points would fill the plot, and hide where the voice dwells
        opacity = float(np.clip(25_000 / len(frames), 0.06, 0.7))
        axes.plot(times_s, cents, ".", markersize=1.5, markeredgewidth=0, alpha=opacity, rasterized=True)
    else:
        axes.plot(times_s, cents, linewidth=0.9)
    svara_axis(axes, performance.melody.raga, *sung_range(cents), script=script)
    axes.margins(x=0)
