from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    recording: options.RecordingArgument,
    tonic: Annotated[
        str | None, typer.Option("--tonic", metavar="HZ", help="The Sa of every piece. Else each piece's is found.")
    ] = None,
    tradition: options.TraditionOption = None,
    passages: Annotated[
        bool, typer.Option("--passages", help="Also mark singing, drums, applause and speech. Needs audio.")
    ] = False,
    output: options.OutputOption = None,
) -> None:
    """Find the pieces of a concert, each with its Sa and likely ragas."""
    from ragastudio.cli import console
    from ragastudio.concert.passages import find_passages
    from ragastudio.concert.pieces import find_pieces
    from ragastudio.errors import RagaStudioError
    from ragastudio.progress import part
    from ragastudio.theory.shruti import parse_tonic
    from ragastudio.work.loading import as_source, load_audio, load_contour

    console.protect_inputs(output, recording, holding="marks")
    tonic_hz = None if tonic is None else parse_tonic(tonic)
    source = as_source(recording)
    tradition = tradition or source.tradition
    with console.progress_bar(f"Listening to {recording.name}") as progress:
        contour, audio = load_contour(source, progress=part(progress, 0, 0.8)), load_audio(source)
        try:
            heard = find_passages(contour, audio, progress=part(progress, 0.8, 0.9)) if passages else []
            pieces = find_pieces(
                contour, audio, tradition=tradition, tonic_hz=tonic_hz, progress=part(progress, 0.9, 1)
            )
        except RagaStudioError as error:
            raise RagaStudioError(f"{recording}: {error}") from error
    console.remark_on(recording, (f"piece {at}: {piece.note}" for at, piece in enumerate(pieces, 1) if piece.note))
    console.show_marks([piece.mark() for piece in pieces] + heard, output)
