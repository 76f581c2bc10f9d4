from dataclasses import replace
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.discovery.settings import FULL_SCAN_HOURS, LINK_CENTS


def command(
    collection: options.CollectionArgument,
    cents: Annotated[float, typer.Option(min=0, help="How far apart two linked motifs may lie.")] = LINK_CENTS,
    full_scan: Annotated[
        bool, typer.Option("--full-scan", help=f"Miss no link, even in over {FULL_SCAN_HOURS} hours. Far slower.")
    ] = False,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
) -> None:
    """Link the motifs of different recordings: who else sings a phrase, and in which ragas."""
    from ragastudio.cli import console, reporting
    from ragastudio.errors import RagaStudioError
    from ragastudio.work.motif_collection import report_links

    sources = reporting.read_sources([collection], output)
    if len(sources) < 2:
        raise RagaStudioError(f"{collection}: linking needs two or more recordings.")
    loaded = reporting.read_performances(sources)
    with console.progress_bar("Linking motifs") as progress:
        report = report_links(loaded, progress, cents, full_scan)
    reporting.show_report(replace(report, warnings=loaded.problems), loaded, output, export)
