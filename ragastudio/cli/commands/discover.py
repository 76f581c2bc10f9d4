"""`ragastudio discover`."""

from ragastudio.cli.options import OutputOption, RagaOption, RecordingArgument, TonicOption, TraditionOption


def command(
    recording: RecordingArgument,
    tonic: TonicOption = None,
    raga: RagaOption = None,
    tradition: TraditionOption = None,
    output: OutputOption = None,
) -> None:
    """Find the phrases that a performance repeats. Each occurrence is a mark, labelled with its group."""
    from ragastudio.cli import console
    from ragastudio.discovery.discover import discover

    console.protect_inputs(output, recording)
    melody = console.read_melody(recording, tonic, raga, tradition)
    with console.progress_bar("Finding repeats") as progress:
        marks = discover(melody, progress=progress).marks()
    if not marks:
        console.remark(f"{recording}: no phrase is repeated.")
    console.show_marks(marks, output)
