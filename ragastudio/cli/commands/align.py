from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.errors import RagaStudioError
from ragastudio.theory.svara import Script


def command(
    recording: options.RecordingArgument,
    marks: Annotated[
        Path | None, typer.Option("--marks", metavar="FILE", help="Marks whose labels are sargam, in any format.")
    ] = None,
    notation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A composition as text, to lay on all of REC or on each mark.")
    ] = None,
    tier: options.TierOption = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    script: Annotated[Script, typer.Option(case_sensitive=False, help="The letters to write in.")] = Script.LATIN,
    output: options.OutputOption = None,
) -> None:
    """Lay notation on the singing: a mark for each written svara, in order, where it is sung."""
    if marks is None and notation is None:
        raise RagaStudioError("Give the notation, as the labels of --marks FILE or as the text of --notation FILE.")
    from dataclasses import replace

    from ragastudio.cli import console
    from ragastudio.cli.naming_options import read_phrase_marks
    from ragastudio.formats.detect import read_text
    from ragastudio.model import Mark
    from ragastudio.svaras.alignment import align

    console.protect_inputs(output, recording, marks, notation, holding="marks")
    lines, text = read_phrase_marks(marks, tier) if marks else [], read_text(notation) if notation else None
    melody = console.read_melody(recording, tonic, raga, tradition)
    if text is not None:
        lines = [replace(mark, label=text, text="") for mark in lines or [Mark(0, melody.duration_s)]]
    try:
        with console.progress_bar("Laying the notation") as progress:
            svaras = align(melody, lines, script=script, progress=progress, remark=console.remark)
    except RagaStudioError as error:
        raise RagaStudioError(f"{notation or marks}: {error}") from error
    console.show_marks(svaras, output, recording)
