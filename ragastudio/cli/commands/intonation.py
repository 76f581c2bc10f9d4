from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script


def command(
    subject: options.SubjectArgument,
    tonic: options.TonicOption = None,
    raga: Annotated[str | None, typer.Option(metavar="NAME", help="Its raga; in a collection, only this raga.")] = None,
    tradition: options.TraditionOption = None,
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="In a collection, only this artist.")] = None,
    start: Annotated[float | None, typer.Option("--from", metavar="S", help="Only from this second.")] = None,
    end: Annotated[float | None, typer.Option("--to", metavar="S", help="Only up to this second.")] = None,
    section: Annotated[str | None, typer.Option(metavar="LABEL", help="Only the marks with this label.")] = None,
    marks: options.MarksOption = None,
    bin_cents: options.BinOption = 10,
    folded: Annotated[bool, typer.Option("--folded/--unfolded", help="Fold all octaves into one.")] = True,
    held: Annotated[bool, typer.Option("--held", help="Count held svaras only.")] = False,
    guide: Annotated[
        Path | None, typer.Option(metavar="COLLECTION", help="Its recordings of this raga say where to look for peaks.")
    ] = None,
    experiment: Annotated[
        bool, typer.Option("--experiment", help="Rank features and classify a collection's ragas, as Koduri et al. do.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="The experiment with the test recordings' ragas unseen, as by default.")
    ] = False,
    leaky: Annotated[
        bool, typer.Option("--leaky", help="The experiment with the test recordings' ragas known. It flatters.")
    ] = False,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
    script: options.ScriptOption = Script.LATIN,
) -> None:
    """Measure where each svara is sung, and how it is spread: in a recording, a part of one, or a collection."""
    from ragastudio.cli import console, reporting
    from ragastudio.errors import RagaStudioError
    from ragastudio.intonation.describe import describe_intonation
    from ragastudio.intonation.experiment import ExperimentSettings, run_experiment
    from ragastudio.intonation.histogram import HistogramSettings
    from ragastudio.model.performance import of_artist, of_raga, raga_labels
    from ragastudio.progress import unheard
    from ragastudio.provenance import note_only
    from ragastudio.reports.intonation_report import experiment_report, intonation_report
    from ragastudio.work.performances import within_marks
    from ragastudio.work.provenance import of_performances

    if strict and leaky:
        raise RagaStudioError("Give --strict or --leaky, not both.")
    settings = HistogramSettings(bin_cents, folded, held)
    loaded = reporting.read_recordings(subject, output, tonic=tonic, raga=raga, tradition=tradition, marks=marks)
    performances = loaded.performances
    if raga and len(performances) > 1:
        performances = of_raga(performances, raga)
    if artist:
        performances = of_artist(performances, artist)
    if section is not None:
        performances = within_marks(performances, section)
    if start is not None or end is not None:
        performances = [performance.between(start, end) for performance in performances]
    others = []
    if guide:
        known = reporting.read_performances(reporting.read_sources([guide], output)).performances
        others = of_raga(known, performances[0].raga_label)
    note_only(of_performances([*performances, *others]))
    with console.progress_bar("Measuring intonation") as progress:
        if experiment or strict or leaky:
            result = run_experiment(
                performances, settings=ExperimentSettings(strict=not leaky), progress=progress, remark=unheard
            )
            report, shown = experiment_report(result), 2
        else:
            intonation = describe_intonation(
                performances, settings=settings, guide=others, progress=progress, remark=unheard
            )
            report, shown = intonation_report(intonation, script), 1
            if len(set(raga_labels(performances))) > 1:
                report = replace(report, warnings=[*report.warnings, "Choose one raga with --raga NAME."])
    reporting.show_report(report, loaded, output, export, shown=shown)
