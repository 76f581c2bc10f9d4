from pathlib import Path
from typing import Annotated, Literal

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script


def command(
    context: typer.Context,
    subject: options.SubjectArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="PAGE.html", help="The web page.")] = None,
    phrasebook: Annotated[bool, typer.Option("--phrasebook", help="Report on the named phrases.")] = False,
    by: Annotated[Literal["raga", "artist", "recording"], typer.Option(help="A comparison's groups.")] = "raga",
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    marks: options.MarksOption = None,
    export: options.ExportOption = None,
    script: options.ScriptOption = Script.LATIN,
) -> None:
    """Write one self-contained web page on a recording, on a phrasebook, or comparing a collection's recordings."""
    from ragastudio.cli import console, reporting
    from ragastudio.errors import RagaStudioError
    from ragastudio.intonation.compare import CompareSettings, GroupBy, compare_performances
    from ragastudio.reports.comparison_report import comparison_report
    from ragastudio.reports.recording_report import one_recording_report, phrasebook_report

    if output is None and export is None:
        raise RagaStudioError("Say where the report goes: -o report.html, or --export FOLDER.")
    if output is not None and output.suffix.lower() not in reporting.PAGE_SUFFIXES:
        raise RagaStudioError(f"{output}: a report's name must end in .html.")
    loaded = reporting.read_recordings(subject, output, tonic=tonic, raga=raga, tradition=tradition, marks=marks)
    every = loaded.performances
    with console.progress_bar("Analysing") as progress:
        if phrasebook:
            report = phrasebook_report(every, title=f"Phrasebook of {subject.stem}", script=script, progress=progress)
        elif len(every) == 1 or (loaded.is_one_concert and not options.any_given(context, ["by"])):
            report = one_recording_report(every, script=script, progress=progress)
        else:
            settings = CompareSettings(GroupBy(by))
            report = comparison_report(compare_performances(every, settings=settings, progress=progress), script)
    reporting.show_report(report, loaded, output, export)
