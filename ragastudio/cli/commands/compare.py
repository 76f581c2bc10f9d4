from pathlib import Path
from typing import Annotated, Literal

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script

MOST_PRINTED_RECORDINGS = 4


def command(
    subjects: Annotated[
        list[Path], typer.Argument(metavar="REC|COLLECTION...", help="Two or more recordings, or collections.")
    ],
    by: Annotated[Literal["raga", "artist", "recording"], typer.Option(help="What the groups are.")] = "raga",
    only: Annotated[list[str] | None, typer.Option(metavar="GROUP", help="Keep this group. May be repeated.")] = None,
    tonic: Annotated[list[str] | None, typer.Option(metavar="HZ", help="Sa: once, or once for each.")] = None,
    raga: Annotated[list[str] | None, typer.Option(metavar="NAME", help="The raga: once, or once for each.")] = None,
    marks: Annotated[list[Path] | None, typer.Option(help="A marks file, once for each recording.")] = None,
    bin_cents: options.BinOption = 12.5,
    distance: Annotated[
        Literal["correlation", "euclidean", "cityblock", "kl"], typer.Option(help="For the matrix and the plots.")
    ] = "correlation",
    parts: Annotated[int, typer.Option(min=1, max=20, help="Cut each concert into up to this many parts.")] = 5,
    phrase: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL", help="Compare this phrase between two groups; or give it twice, for two phrases."
        ),
    ] = None,
    svaras: Annotated[str | None, typer.Option(metavar="SARGAM", help="The phrase's svaras, as 'G R S'.")] = None,
    normalised: Annotated[bool, typer.Option("--normalised", help="Cluster on shares of the phrase's length.")] = False,
    sung_sa: Annotated[
        bool, typer.Option("--sung-sa/--given-sa", help="Measure from where Sa was sung, or from the tonic as given.")
    ] = True,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
    script: options.ScriptOption = Script.LATIN,
) -> None:
    """Compare ragas, artists or performances by their histograms, or two sets of phrases by their svaras and glides."""
    from dataclasses import replace

    from ragastudio.cli import console, reporting
    from ragastudio.intonation.compare import CompareSettings, Distance, GroupBy, compare_performances, of_groups
    from ragastudio.intonation.contrast import ContrastSettings, contrast_phrases, phrase_sets, svaras_named
    from ragastudio.provenance import note_only
    from ragastudio.reports.comparison_report import comparison_report, contrast_report
    from ragastudio.work.provenance import of_performances

    settings = CompareSettings(GroupBy(by), bin_cents, Distance(distance), parts, sung_sa)
    console.protect_inputs(output, *marks or ())
    sources = reporting.described(reporting.read_sources(subjects, output), tonic, raga, marks)
    loaded = reporting.read_performances(sources)
    performances = of_groups(loaded.performances, settings.group_by, only) if only else loaded.performances
    note_only(of_performances(performances))
    with console.progress_bar("Comparing") as progress:
        if phrase:
            sets = phrase_sets(performances, phrase, settings.group_by)
            chosen = ContrastSettings(svaras_named(svaras or "", sets), normalised, sung_sa)
            report = contrast_report(contrast_phrases(*sets, settings=chosen, progress=progress), script)
        else:
            report = comparison_report(compare_performances(performances, settings=settings, progress=progress), script)
    if not (phrase or output or export) and len(performances) > MOST_PRINTED_RECORDINGS:
        # The tables of every pair would fill many screens.
        reporting.show_report(replace(report, parts=report.tables[2:]), loaded, None, None, shown=3)
    else:
        reporting.show_report(report, loaded, output, export)
