from dataclasses import replace
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.discovery.settings import TypicalSettings


def command(
    collection: options.CollectionArgument,
    tier: Annotated[
        str,
        typer.Option(metavar="NAME", help="The tier that holds one-liners. Where there is none, they are proposed."),
    ] = TypicalSettings.one_liner_tier,
    score: Annotated[float, typer.Option(help="The least score of a match.")] = TypicalSettings.least_score,
    most: Annotated[int, typer.Option(help="The most motifs to list for each raga.")] = TypicalSettings.most_motifs,
    longest: Annotated[float, typer.Option(metavar="S", help="The longest motif.")] = TypicalSettings.longest_s,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
) -> None:
    """Find the motifs that a raga's compositions share, and that other ragas lack, beyond what chance gives."""
    from ragastudio.cli import console, reporting
    from ragastudio.work.motif_collection import report_typical

    settings = TypicalSettings(least_score=score, most_motifs=most, one_liner_tier=tier, longest_s=longest)
    loaded = reporting.read_performances(reporting.read_sources([collection], output))
    with console.progress_bar("Finding typical motifs") as progress:
        report = report_typical(loaded, progress, settings)
    reporting.show_report(
        replace(report, warnings=[*loaded.problems, *report.warnings]), loaded, output, export, shown=2
    )
