"""`ragastudio convert`: marks or pitch from any format to any other."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.reading_options import with_reading

if TYPE_CHECKING:
    from ragastudio.formats import Contents, Reading

_PROJECT = "Project"


@with_reading
def command(
    file: Annotated[
        Path, typer.Argument(metavar="IN", help="Marks, pitch or a tonic; PROJECT#NAME; or a collection, to list it.")
    ],
    output: options.OutputOption = None,
    format: options.FormatOption = None,
    recording: Annotated[
        Path | None,
        typer.Option(metavar="AUDIO", help="The marks' audio: ELAN links to it, Sonic Visualiser needs its rate."),
    ] = None,
    sama: options.SamaOption = None,
    tala: options.TalaOption = None,
    reading: "Reading | None" = None,
) -> None:
    """Convert marks or pitch between CSV, Excel, Praat, ELAN, Sonic Visualiser, Audacity, JAMS and Saraga."""
    from ragastudio.cli.console import protect_inputs, read_sama, remark_on
    from ragastudio.formats import Reading

    protect_inputs(output, file, recording, sama)
    reading = replace(reading or Reading(), recording=recording)
    sama_s, cycle = read_sama(sama, tala)
    if (contents := _read(file, reading, output, format)) is None:
        _list_collection(file, reading, output)
        return
    if sama_s:
        from ragastudio.melody.cycles import place_in_cycle

        contents = replace(contents, marks=place_in_cycle(contents.marks, sama_s, cycle))
    if output is None:
        _show(contents)
    else:
        if recording is None and contents.format == _PROJECT:
            from ragastudio.work.loading import sound_file

            recording = sound_file(file)
        remark_on(output, _write(contents, output, format, recording))


def _read(file: Path, reading: "Reading", output: Path | None, format: str | None) -> "Contents | None":
    """None for a collection."""
    from ragastudio.cli.console import progress_bar, remark, remark_on
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats import Kind, read_file
    from ragastudio.formats.detect import kinds_in
    from ragastudio.formats.export import only_content

    kinds = kinds_in(file) if file.exists() or "#" not in str(file) else (Kind.PROJECT,)
    if Kind.AUDIO in kinds:
        raise RagaStudioError(
            f"{file}: this is not marks or pitch. If it is audio, `ragastudio pitch` finds its pitch."
        )
    if Kind.COLLECTION in kinds:
        return None
    if reading.content is None and (len(kinds) > 1 or Kind.PROJECT in kinds):
        reading = replace(reading, content=(output and only_content(output, format)) or "marks")
        if len(kinds) > 1 and reading.content == "marks":
            remark(f"{file}: It holds pitch as well as these marks. Take that with --content pitch.")
    with progress_bar(f"Reading {file.name}") as progress:
        if Kind.PROJECT in kinds:
            contents = _from_project(file, reading)
        else:
            contents = read_file(file, reading, progress=progress)
    remark_on(file, contents.notes)
    return contents


def _from_project(file: Path, reading: "Reading") -> "Contents":
    from ragastudio.formats import Contents
    from ragastudio.work.loading import load_contour, load_marks, load_melody

    marks = load_marks(file) if reading.content == "marks" else []
    contour = load_contour(file) if reading.content == "pitch" else None
    tonic_hz = load_melody(file).tonic_hz if reading.content == "tonic" else None
    return Contents(_PROJECT, marks, contour, tonic_hz, [])


def _list_collection(file: Path, reading: "Reading", output: Path | None) -> None:
    from ragastudio.cli.console import protect_inputs, remark, show_table
    from ragastudio.formats import survey_collection
    from ragastudio.formats.collection import collection_table
    from ragastudio.formats.side_files import account_lines

    survey = survey_collection(file, reading)
    sources = survey.recordings
    remark(*account_lines(survey.files))
    protect_inputs(output, *(path for s in sources for path in (s.path, s.pitch_path, *s.mark_paths)))
    show_table(*collection_table(sources, output.parent if output else file if file.is_dir() else file.parent), output)


def _show(contents: "Contents") -> None:
    from ragastudio.cli.console import show_marks, show_table
    from ragastudio.formats.writing import pitch_rows

    if contents.tonic_hz is not None:
        show_table(["tonic_hz"], [[contents.tonic_hz]], None)
    elif contents.contour is not None:
        show_table(["time", "hz"], pitch_rows(contents.contour, voiced_only=False), None)
    else:
        show_marks(contents.marks, None)


def _write(contents: "Contents", output: Path, format: str | None, recording: Path | None) -> list[str]:
    from ragastudio.formats import write_marks, write_pitch, write_tonic

    if contents.tonic_hz is not None:
        write_tonic(output, contents.tonic_hz)
        return []
    if contents.contour is not None:
        return write_pitch(output, contents.contour, format=format, recording=recording)
    return write_marks(output, contents.marks, format=format, recording=recording)
