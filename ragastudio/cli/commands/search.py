from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli.options import OutputOption, RagaOption, RecordingArgument, TonicOption, TraditionOption


def command(
    recording: RecordingArgument,
    queries: Annotated[Path, typer.Option(metavar="MARKS", help="Marks in REC. One label is one phrase.")],
    top: Annotated[int, typer.Option(min=1, help="The most hits to give for each phrase.")] = 20,
    tonic: TonicOption = None,
    raga: RagaOption = None,
    tradition: TraditionOption = None,
    output: OutputOption = None,
) -> None:
    """Find phrases in a recording."""
    from ragastudio.cli import console
    from ragastudio.formats import read_marks
    from ragastudio.phrases.search import search

    console.protect_inputs(output, recording, queries)
    melody = console.read_melody(recording, tonic, raga, tradition)
    console.show_marks(search(melody, read_marks(queries), top=top), output)
