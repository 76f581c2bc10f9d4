"""What the commands on intonation share: reading one recording or many, and putting out a report."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ragastudio import formats
from ragastudio.cli import console
from ragastudio.errors import RagaStudioError
from ragastudio.model import Performance, Source
from ragastudio.progress import Progress, silent
from ragastudio.provenance import note
from ragastudio.reports.document import Report
from ragastudio.reports.figure import FIGURE_SUFFIXES, save_figure
from ragastudio.theory.shruti import parse_tonic
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import (
    as_source,
    is_collection,
    load_collection,
    load_marks,
    load_performance,
)
from ragastudio.work.performances import Loaded, load_each

PAGE_SUFFIXES = (".html", ".htm")
RESULT_SUFFIXES = (".csv", ".tsv", ".xlsx", *FIGURE_SUFFIXES, *PAGE_SUFFIXES)


def read_sources(paths: Sequence[Path], output: Path | None, *, is_report: bool = True) -> list[Source]:
    """Each path is a recording or a collection. The output may not be one of their files."""
    if is_report and output is not None and output.suffix.lower() not in RESULT_SUFFIXES:
        raise RagaStudioError(f"{output}: the name must end in one of {', '.join(RESULT_SUFFIXES)}.")
    sources = [
        source for path in paths for source in (load_collection(path) if is_collection(path) else [as_source(path)])
    ]
    if not sources:
        raise RagaStudioError(f"{paths[0]}: there is no recording in it.")
    files = [file for source in sources for file in (source.path, source.pitch_path, *source.mark_paths)]
    console.protect_inputs(output, *paths, *files)
    return sources


def described(
    sources: Sequence[Source], tonics: Sequence[str] | None, ragas: Sequence[str] | None, marks: Sequence[Path] | None
) -> list[Source]:
    """The sources with what repeated options say of each in turn. One tonic or raga stands for all."""
    tonics, ragas = ([*values] * len(sources) if values and len(values) == 1 else values for values in (tonics, ragas))
    for option, values in (("--tonic", tonics), ("--raga", ragas), ("--marks", marks)):
        if values and len(values) != len(sources):
            raise RagaStudioError(f"Give {option} once for each of the {len(sources)} recordings, in their order.")
    return [
        replace(
            source,
            tonic_hz=parse_tonic(tonics[index]) if tonics else source.tonic_hz,
            raga=ragas[index] if ragas else source.raga,
            mark_paths=(marks[index],) if marks else source.mark_paths,
        )
        for index, source in enumerate(sources)
    ]


def read_performances(sources: Sequence[Source]) -> Loaded:
    def read(source: Source, step: Progress) -> Performance:
        return load_performance(source, progress=step, remark=console.remark)

    with console.progress_bar("Reading recordings") as progress:
        loaded = load_each(sources, read, progress)
    console.remark(*loaded.problems)
    return loaded


def read_recordings(
    path: Path,
    output: Path | None,
    *,
    tonic: str | None,
    raga: str | None,
    tradition: Tradition | None,
    marks: Path | None = None,
) -> Loaded:
    """A collection, or one recording with what the options say of it."""
    console.protect_inputs(output, marks)
    sources = read_sources([path], output)
    if is_collection(path) and len(sources) > 1:
        if tonic is not None or marks is not None:
            raise RagaStudioError(f"{path}: --tonic and --marks are for one recording, and this is a collection.")
        return read_performances([replace(source, tradition=source.tradition or tradition) for source in sources])
    source = sources[0]
    melody = console.read_melody(source, tonic, raga, tradition)
    labelled = replace(source, raga=melody.raga.name) if raga else source
    own = formats.read_marks(marks) if marks else load_marks(source)
    whole = Performance.from_source(labelled, melody, source.piece.own_marks(own) if source.piece else own)
    return _sung_pieces(whole) if melody.parts else Loaded([whole])


def _sung_pieces(concert: Performance) -> Loaded:
    pieces = {one.source: one for one in concert.by_piece() if one.source}
    loaded = load_each(list(pieces), lambda source, _: pieces[source], silent)
    console.remark(*loaded.problems)
    return loaded


def show_report(report: Report, loaded: Loaded, output: Path | None, export: Path | None, *, shown: int = 1) -> None:
    """`output` gets the main table, the main plot or the whole page. With neither, `shown` tables are printed."""
    suffix = output.suffix.lower() if output else ""
    note(report.provenance)
    console.remark(*report.warnings)
    for finding in report.findings:
        (console.tell if output or export else print)(finding)
    if output and suffix in PAGE_SUFFIXES:
        from ragastudio.reports.page import write_page

        with console.progress_bar("Writing the page") as progress:
            write_page(report, output, audio_of=loaded.audio_of, progress=progress)
    elif output and suffix in FIGURE_SUFFIXES:
        if not report.plots:
            raise RagaStudioError(f"{output}: this result has no figure. Write it as .csv or .html.")
        save_figure(report.plots[0].draw(), output)
    elif output:
        console.show_table(report.tables[0].header, report.tables[0].rows, output)
    elif not export:
        for table in [table for table in report.tables[:shown] if table.rows]:
            print(f"\n{table.title}")
            console.show_table(table.header, table.texts(), None)
    if export:
        from ragastudio.reports.page import write_folder

        with console.progress_bar("Writing tables and figures") as progress:
            write_folder(report, export, progress=progress)
