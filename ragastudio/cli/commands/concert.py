from pathlib import Path
from typing import Annotated, Literal

import typer

from ragastudio.cli import options


def command(
    recording: options.RecordingArgument,
    track_list: Annotated[
        Path | None,
        typer.Option("--from", metavar="LIST", help="A track list, a cue sheet, marks, or audio with chapters."),
    ] = None,
    suggest: Annotated[bool, typer.Option("--suggest", help="Fill in each Sa and raga that is missing.")] = False,
    export: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each piece here as a sound file of its own.")
    ] = None,
    sound: Annotated[Literal["flac", "wav", "mp3", "ogg"], typer.Option(help="The format of those files.")] = "flac",
    output: options.OutputOption = None,
) -> None:
    """List a concert's pieces, take them from a list, or export them as audio. `pieces` finds them by ear.

    With --from or --suggest, a project's recording keeps the result. For a file, write it to NAME.pieces.csv.
    """
    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats.track_lists import read_pieces
    from ragastudio.progress import part
    from ragastudio.project.backups import back_up
    from ragastudio.work import loading
    from ragastudio.work.piece_proposals import completed
    from ragastudio.work.pieces import check_pieces, export_pieces, faults_of, put_pieces

    console.protect_inputs(output, recording, track_list, holding="marks")
    source = loading.as_source(recording)
    if source.piece and (track_list or suggest):
        raise RagaStudioError(f"{recording}: --from and --suggest are for a whole concert, and this is one piece.")
    audio = loading.load_audio(source) if export or suggest else None
    if export and audio is None:
        raise RagaStudioError(f"{recording}: this is only pitch, so it has no sound to export.")
    duration_s = loading.length_s(source)
    if track_list:
        pieces = check_pieces(read_pieces(track_list, duration_s), duration_s, str(track_list))
    else:
        pieces = [source.piece] if source.piece else loading.load_pieces(source, listed=True)
        console.remark_on(recording, faults_of(pieces, duration_s))
    if not pieces:
        raise RagaStudioError(f"{recording}: it has no pieces. Give --from a track list, or run `ragastudio pieces`.")
    if suggest:
        with console.progress_bar("Finding each Sa and raga") as progress:
            contour = loading.load_contour(source, progress=part(progress, 0, 0.8))
            pieces = completed(pieces, contour, audio, source.tradition, part(progress, 0.8, 1))
    if source.recording_id is not None and (track_list or suggest):
        with loading.opened(source) as (project, stored):
            back_up(project.path)
            with project.edit("Set the pieces") as edit:
                put_pieces(project, edit, stored.id, pieces)
    console.show_marks([piece.to_mark() for piece in pieces], output)
    if export and audio:
        with console.progress_bar("Exporting") as progress:
            first = source.piece_number or 1
            console.tell(*export_pieces(audio, pieces, export, suffix=f".{sound}", first=first, progress=progress))
