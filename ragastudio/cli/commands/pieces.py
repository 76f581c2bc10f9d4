from ragastudio.cli import options


def command(
    recording: options.RecordingArgument,
    tonic: options.TonicOption = None,
    tradition: options.TraditionOption = None,
    output: options.OutputOption = None,
) -> None:
    """Find the pieces of a concert, each with its Sa and likely ragas."""
    from ragastudio.cli import console
    from ragastudio.concert.pieces import find_pieces
    from ragastudio.errors import RagaStudioError
    from ragastudio.progress import part
    from ragastudio.theory.shruti import parse_tonic
    from ragastudio.work.loading import as_source, load_audio, load_contour

    console.protect_inputs(output, recording, holding="marks")
    tonic_hz = None if tonic is None else parse_tonic(tonic)
    source = as_source(recording)
    with console.progress_bar(f"Listening to {recording.name}") as progress:
        contour, audio = load_contour(source, progress=part(progress, 0, 0.8)), load_audio(source)
        try:
            pieces = find_pieces(
                contour,
                audio,
                tradition=tradition or source.tradition,
                tonic_hz=tonic_hz,
                progress=part(progress, 0.8, 1),
            )
        except RagaStudioError as error:
            raise RagaStudioError(f"{recording}: {error}") from error
    console.show_marks([piece.mark() for piece in pieces], output)
