"""Intonation, and Koduri et al.'s experiment, as reports."""

from functools import partial

import numpy as np

from ragastudio.contour.sung import HOW_SUNG_IS_CHOSEN
from ragastudio.evaluation.basis import basis_of
from ragastudio.evaluation.chance import SIGNIFICANCE, rounded_p
from ragastudio.intonation.describe import Intonation, common_raga
from ragastudio.intonation.experiment import BASELINE, Experiment, ShapeMethod
from ragastudio.intonation.shapes import SvaraShape
from ragastudio.reports import intonation_figures as figures
from ragastudio.reports.document import GANGULI, KODURI, Plot, Report, Sound, Table, settings_of
from ragastudio.theory.svara import Script
from ragastudio.wording import clock

SHAPE_HEADER = ("position", "height", "mean", "variance", "skew", "kurtosis", "seconds")
SHAPE_NOTE = (
    "Position and mean are cents above Sa. Height is the percentage of sung time in one cent at the peak. "
    "Rising and falling are the context distribution where the voice came from below and from above."
)
FEATURE_NOTE = "Ranked on all the recordings. p is the share of shuffles in which any feature gains as much."


def intonation_report(intonation: Intonation, script: Script = Script.LATIN) -> Report:
    performances, histogram = intonation.performances, intonation.histogram
    first = performances[0]
    single = len(performances) == 1
    parts: list[Table | Plot] = [Plot("Pitch histogram", partial(figures.histogram_figure, intonation, script))]
    if single:
        parts.append(Plot("Contour and histogram", partial(figures.contour_figure, first, intonation.settings, script)))
    bins = [
        (round(float(at), 2), round(float(share), 6))
        for at, share in zip(histogram.cents, histogram.shares, strict=True)
    ]
    parts += [
        Plot("Rising and falling", partial(figures.approach_figure, intonation, script)),
        _svara_table(intonation),
        Table("Histogram values", ("cents", "share"), bins),
    ]
    where = "".join(f", {clock(span.start_s)} to {clock(span.end_s)}" for span in first.within[:3])
    basis = "" if single else f", in {basis_of(performances)}"
    nothing_held = ["No svara is held here, so there is nothing to count."] if not histogram.shares.any() else []
    return Report(
        f"Intonation of {first.name}{where}" if single else f"Intonation of {len(performances)} recordings",
        parts,
        [f"Measured on {clock(intonation.sung_s)} of singing{basis}. {HOW_SUNG_IS_CHOSEN}"],
        [*intonation.warnings, *nothing_held],
        settings_of(intonation.settings, (performance.melody for performance in performances)),
        [KODURI, GANGULI],
    )


def _shape_cells(shape: SvaraShape) -> list[float]:
    """In the order of `SHAPE_HEADER`."""
    return [
        shape.position_cents,
        round(100 * shape.height, 3),
        round(shape.mean_cents, 1),
        round(shape.variance, 1),
        round(shape.skew, 2),
        round(shape.kurtosis, 2),
        round(shape.duration_s, 2),
    ]


def _svara_table(intonation: Intonation) -> Table:
    ways = {
        "peak": intonation.peaks,
        "context": intonation.context,
        "rising": intonation.rising,
        "falling": intonation.falling,
    }
    rows: list[list[object]] = []
    sounds: list[Sound | None] = []
    for semitone in intonation.semitones:
        instances = [
            Sound(performance.melody, instance.span)
            for index, performance in enumerate(intonation.performances)
            for instance in intonation.instances_of(semitone, index)
        ]
        longest = max(instances, key=lambda sound: sound.span.duration_s, default=None)
        for way, shapes in ways.items():
            if semitone in shapes:
                rows.append([intonation.raga.svara_name(semitone), way, *_shape_cells(shapes[semitone])])
                sounds.append(longest)
    return Table("Svaras", ("svara", "method", *SHAPE_HEADER), rows, SHAPE_NOTE, sounds)


def experiment_report(experiment: Experiment) -> Report:
    scores, settings = experiment.f_measures, experiment.settings
    classifiers = list(scores[ShapeMethod.PEAKS])
    means = [
        [
            name,
            *(round(float(np.mean(scores[way][name])), 2) for way in ShapeMethod),
            *(cell for way in ShapeMethod for cell in experiment.chances[way][name].rounded()),
        ]
        for name in classifiers
    ]
    header = ("classifier", *map(str, ShapeMethod), "peaks_shuffled", "peaks_p", "context_shuffled", "context_p")
    note = f"Each p is from {settings.label_shuffles} shuffles of the ragas, and allows for all the figures here."
    raga = common_raga(experiment.performances)
    features = [
        (
            str(method),
            rank,
            raga.svara_name(feature.semitone),
            feature.parameter,
            round(feature.gain_bits, 2),
            rounded_p(feature.p),
        )
        for method, ranked in experiment.features.items()
        for rank, feature in enumerate(ranked, 1)
    ]
    ragas = ", ".join(f"{name} ({count})" for name, count in experiment.recordings.items())
    trials = f"{settings.subsamples * settings.shuffles} trials, each on {experiment.recordings_per_raga} of each raga"
    telling = sum(feature.p <= SIGNIFICANCE for ranked in experiment.features.values() for feature in ranked)
    beaten = [chance.beaten for own in experiment.chances.values() for name, chance in own.items() if name != BASELINE]
    findings = [
        figures.best_f_measure(experiment),
        f"F-measures that beat chance: {sum(beaten)} of {len(beaten)}. "
        f"Features that gain more than the best one does with shuffled ragas: {telling or 'none'}.",
        f"This rests on {basis_of(experiment.performances)}. {ragas}: {trials}, two thirds to train and one to test.",
        HOW_SUNG_IS_CHOSEN,
    ]
    return Report(
        "Telling ragas apart by intonation",
        [
            Plot("The two methods", partial(figures.experiment_figure, experiment)),
            Table("F-measures", header, means, note),
            Table("Best features", ("method", "rank", "svara", "parameter", "gain_bits", "p"), features, FEATURE_NOTE),
        ],
        findings,
        experiment.warnings,
        settings_of(settings, (performance.melody for performance in experiment.performances)),
        [KODURI],
    )
