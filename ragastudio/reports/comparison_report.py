"""Comparisons of histograms, and of two sets of phrases, as reports."""

from functools import partial
from itertools import combinations

import numpy as np

from ragastudio.contour.sung import HOW_SUNG_IS_CHOSEN, sung_s
from ragastudio.evaluation.basis import basis_of
from ragastudio.evaluation.chance import rounded_p
from ragastudio.intonation.compare import Comparison, Counted, Distance, GroupBy, group_labels
from ragastudio.intonation.contrast import Contrast
from ragastudio.intonation.describe import common_raga, svara_positions
from ragastudio.intonation.events import Event
from ragastudio.model import Span
from ragastudio.reports import comparison_figures as figures
from ragastudio.reports.document import GANGULI, Plot, Report, Sound, Table, settings_of
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Script
from ragastudio.wording import clock

LEAST_SAID_SHARE = 0.05
EVENT_HEADER = ("event", "duration_s", "cents", "slope_cents_per_s")


def comparison_report(comparison: Comparison, script: Script = Script.LATIN) -> Report:
    groups = list(dict.fromkeys(comparison.groups))
    names = group_labels(comparison.performances, GroupBy.RECORDING)
    distance = comparison.settings.distance
    matrix = comparison.distances[Counted.PITCH, distance].round(4).tolist()
    parts: list[Table | Plot] = [
        Plot(
            "Histograms",
            partial(figures.overlay_figure, comparison, Counted.PITCH, script),
            "All sung pitch, in one octave.",
        ),
        Plot("Held svaras", partial(figures.overlay_figure, comparison, Counted.SVARAS, script)),
        Plot("Distance matrix", partial(figures.matrix_figure, comparison)),
        _pair_table(comparison, names),
        Table(
            "Distance matrix values", ("recording", *names), [[a, *row] for a, row in zip(names, matrix, strict=True)]
        ),
        _recording_table(comparison, names),
    ]
    if any(separation.rocs for separation in comparison.separations):
        parts += [
            Plot(
                "ROC", partial(figures.roc_figure, comparison), "Telling from their distance that two are of a group."
            ),
            Plot("Parts of concerts", partial(figures.parts_figure, comparison)),
            _separation_table(comparison),
        ]
    if comparison.purity_by_bin:
        purities = [
            (width, round(purity, 2), *comparison.chance_by_bin[width].rounded())
            for width, purity in comparison.purity_by_bin.items()
        ]
        parts.append(Table("Purity by bin width", ("bin_cents", "purity", "shuffled", "p"), purities))
    title = " and ".join(groups) if len(groups) == 2 else f"{len(names)} recordings, by {comparison.settings.group_by}"
    settings = settings_of(comparison.settings, (performance.melody for performance in comparison.performances))
    return Report(
        f"Comparison of {title}",
        parts,
        _findings(comparison, groups),
        comparison.warnings,
        settings | {"sung stretches": HOW_SUNG_IS_CHOSEN},
        [GANGULI],
    )


def _findings(comparison: Comparison, groups: list[str]) -> list[str]:
    findings, distance = [], comparison.settings.distance
    raga = common_raga(comparison.performances)
    held = [one for one in comparison.held_more if one.share - one.other_share >= LEAST_SAID_SHARE]
    for group, semitone, more, less, chance in held:
        said = f"{group} holds {raga.svara_name(semitone)} more: {more:.0%} of held time, against {less:.0%}"
        if chance is None:
            findings.append(f"{said}. That describes these two recordings only.")
        elif chance.beaten:
            findings.append(f"{said}. For the widest gap, {chance.in_words('.0%')}.")
    if held and not findings:
        findings.append("Neither group holds a svara more than shuffled labels would have it.")
    for separation in comparison.separations:
        if separation.parts == 1 and separation.rocs:
            findings += [
                f"By {separation.counted}, the recordings cluster with purity {separation.purity:.2f}; "
                f"{separation.chances['purity'].in_words()}.",
                f"By {separation.counted}, the area under ROC is {separation.rocs[distance].area:.2f} for the "
                f"{distance} distance; {separation.chances[distance].in_words()}.",
            ]
    lone = sum(comparison.groups.count(group) == 1 for group in groups)
    basis = f"This rests on {basis_of(comparison.performances)}, in {len(groups)} group{'s' * (len(groups) > 1)}"
    return [*findings, f"{basis}{f', of which {lone} had one recording' if lone else ''}."]


def _pair_table(comparison: Comparison, names: list[str]) -> Table:
    rows = [
        [names[a], names[b], str(counted), *(round(float(comparison.distances[counted, d][a, b]), 4) for d in Distance)]
        for a, b in combinations(range(len(names)), 2)
        for counted in Counted
    ]
    return Table("Distances", ("first", "second", "histogram", *map(str, Distance)), rows)


def _recording_table(comparison: Comparison, names: list[str]) -> Table:
    raga = common_raga(comparison.performances)
    clusters = comparison.separations[0].clusters
    rows = []
    for index, performance in enumerate(comparison.performances):
        positions = svara_positions(performance)
        cluster = None if clusters is None else int(clusters[index]) + 1
        peaks = [positions.get(semitone) for semitone in raga.semitones]
        rows.append([names[index], comparison.groups[index], cluster, round(sung_s(performance), 1), *peaks])
    note = "Under each svara is its peak, in cents above the Sa that was given."
    return Table("Recordings", ("recording", "group", "cluster", "sung_s", *raga.svaras), rows, note)


def _separation_table(comparison: Comparison) -> Table:
    rows = [
        [
            str(one.counted),
            one.parts,
            "first" if one.first_only else "all",
            round(one.purity, 2),
            *one.chances["purity"].rounded(),
            *(cell for key, roc in one.rocs.items() for cell in (round(roc.area, 2), *one.chances[key].rounded())),
        ]
        for one in comparison.separations
        if one.purity is not None
    ]
    areas = (name for distance in Distance for name in (f"auc_{distance}", f"shuffled_{distance}", f"p_{distance}"))
    note = (
        "Each concert is cut into parts with the same sung time. Shuffled is what shuffled groups give. "
        "A p allows for the ten figures of its parts."
    )
    return Table("Purity and ROC", ("histogram", "parts", "used", "purity", "shuffled", "p", *areas), rows, note)


def contrast_report(contrast: Contrast, script: Script = Script.LATIN) -> Report:
    first, second = (each.name for each in contrast.sets)
    sargam = " ".join(contrast.raga.svara_name(semitone) for semitone in contrast.svaras)
    marked = [
        (each.name, [Sound(performance.melody, span) for performance, spans in each.phrases for span in spans])
        for each in contrast.sets
    ]
    parts: list[Table | Plot] = []
    findings = [contrast.finding] if contrast.finding else []
    if contrast.features:
        rows = [
            [
                feature.name,
                figures.UNITS[feature.measure],
                *(round(float(np.median(values)), 3) for values in feature.values),
                round(feature.gain_bits, 3),
                rounded_p(feature.chance),
                rounded_p(feature.chance_by_phrase),
            ]
            for feature in contrast.features
        ]
        note = (
            "Medians, ranked by information gain. Intonation is cents from the equal-tempered svara. p allows for the "
            "number of features and for how recordings differ; p_by_phrase speaks of these recordings only."
        )
        parts += [
            Plot("Features", partial(figures.box_figure, contrast), "The best first."),
            Table("Ranked features", ("feature", "unit", first, second, "gain_bits", "p", "p_by_phrase"), rows, note),
        ]
    if contrast.purity and contrast.purity_chance:
        raw, normalised = contrast.purity
        best = " and ".join(feature.name for feature in contrast.features[:2])
        raw_chance, normalised_chance = (chance.in_words() for chance in contrast.purity_chance)
        findings.append(
            f"Clustered on {best}, purity is {raw:.2f}; {raw_chance}. "
            f"With durations normalised it is {normalised:.2f}; {normalised_chance}."
        )
        parts.append(Plot("Clusters", partial(figures.cluster_figure, contrast)))
    findings.append(figures.sets_rest_on(contrast))
    parts += [Plot("The phrases", partial(figures.phrases_figure, marked, script)), _event_table(contrast)]
    melodies = dict.fromkeys(sound.melody for _, sounds in marked for sound in sounds)
    settings = settings_of(contrast.settings, melodies) | {"svaras": sargam}
    return Report(f"{sargam} in {first} and in {second}", parts, findings, contrast.warnings, settings, [GANGULI])


def _event_table(contrast: Contrast) -> Table:
    rows: list[list[object]] = []
    sounds: list[Sound | None] = []
    for each, found in zip(contrast.sets, contrast.phrases, strict=True):
        for performance, events in found:
            whole = Span(events[0].span.start_s, events[-1].span.end_s)
            sounds += [Sound(performance.melody, whole)] * len(events)
            where = [each.name, performance.name, clock(whole.start_s)]
            rows += [[*where, *event_cells(event, contrast.raga)] for event in events]
    return Table("Events", ("set", "recording", "phrase_at", *EVENT_HEADER), rows, sounds=sounds)


def event_cells(event: Event, raga: Raga) -> list[object]:
    """In the order of `EVENT_HEADER`."""
    cents = round(event.cents, 1) if np.isfinite(event.cents) else None
    return [event.name(raga), round(event.span.duration_s, 2), cents, round(event.slope_cents_per_s, 1)]
