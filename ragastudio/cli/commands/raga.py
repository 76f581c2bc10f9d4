from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script


def command(
    subject: options.SubjectArgument,
    library: Annotated[
        Path | None, typer.Option(metavar="KNOWN", help="A collection with ragas. Without it, the catalogue suggests.")
    ] = None,
    other_artists: Annotated[bool, typer.Option("--other-artists", help="Use no recording by its artist.")] = False,
    other_compositions: Annotated[
        bool, typer.Option("--other-compositions", help="Use no recording of its composition.")
    ] = False,
    allied: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show where it leans from its own raga toward this one.")
    ] = None,
    raga: options.RagaOption = None,
    tonic: options.TonicOption = None,
    tradition: options.TraditionOption = None,
    marks: options.MarksOption = None,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
    script: options.ScriptOption = Script.LATIN,
) -> None:
    """Name the raga of each recording, with runners-up and evidence; or show where one leans toward an allied raga."""
    from ragastudio.cli import console, reporting
    from ragastudio.errors import RagaStudioError
    from ragastudio.model.marks import named_phrases
    from ragastudio.model.performance import of_raga
    from ragastudio.ragas.leaning import find_leaning
    from ragastudio.ragas.library import LeaveOut, blind_spots, build_library, name_raga
    from ragastudio.reports.raga_report import leaning_report, naming_report, suggestion_report
    from ragastudio.work.raga_naming import suggestions_for

    if library is None and (allied or other_artists or other_compositions):
        raise RagaStudioError("Give --library: a collection of recordings whose ragas are known.")
    sources = [source for source in reporting.read_sources([library], output) if source.raga] if library else []
    # A library may hold a raga that the catalogue lacks, so with --allied the name is only looked up there.
    named = None if allied else raga
    loaded = reporting.read_recordings(subject, output, tonic=tonic, raga=named, tradition=tradition, marks=marks)
    performances = loaded.performances
    if library is None:
        suggested = [
            one if isinstance(one, str) else (one, suggestions_for(one, tradition, sa_given=tonic is not None))
            for one in loaded.in_order()
        ]
        reporting.show_report(
            suggestion_report(suggested, script), loaded, output, export, shown=1 + (len(suggested) == 1)
        )
        return
    if not sources:
        raise RagaStudioError(f"{library}: none of its recordings has a raga.")

    known = reporting.read_performances(sources).performances
    with console.progress_bar("Comparing with the library") as progress:
        if allied:
            performance = performances[0]
            if len(performances) > 1 or not (raga or performance.raga_label):
                raise RagaStudioError("--allied is for one recording, whose own raga is given with --raga.")
            own, phrases = of_raga(known, raga or performance.raga_label), named_phrases(performance.marks)
            performance = replace(performance, melody=replace(performance.melody, raga=own[0].melody.raga))
            leaning = find_leaning(performance, own, of_raga(known, allied), marks=phrases, progress=progress)
            report = leaning_report(leaning, script)
        else:
            built = build_library(known, progress=progress)
            leave_out = [LeaveOut.ARTIST] * other_artists + [LeaveOut.COMPOSITION] * other_compositions
            report = naming_report(
                [
                    one if isinstance(one, str) else name_raga(one, built, leave_out=leave_out)
                    for one in loaded.in_order()
                ],
                blind_spots([*performances, *built.performances], leave_out),
            )
    reporting.show_report(report, loaded, output, export)
