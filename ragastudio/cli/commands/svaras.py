from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script


def command(
    recording: options.RecordingArgument,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    sama: options.SamaOption = None,
    tala: options.TalaOption = None,
    script: Annotated[Script, typer.Option(case_sensitive=False, help="The letters to write in.")] = Script.LATIN,
    sargam: Annotated[bool, typer.Option("--sargam", help="Write lines of sargam text instead of marks.")] = False,
    learn_from: Annotated[
        list[Path] | None,
        typer.Option(metavar="COLLECTION", help="Learn from the svaras marked in these recordings. May be repeated."),
    ] = None,
    audio: Annotated[
        Path | None,
        typer.Option("--recording", metavar="AUDIO", help="The audio of a pitch file, for -o to count and link to."),
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """Write the melody as svaras: a mark for each, saying whether it is held."""
    from ragastudio.cli import console, reporting
    from ragastudio.files import write_file
    from ragastudio.melody.cycles import place_in_cycle
    from ragastudio.svaras.learning import teaches
    from ragastudio.svaras.tier import sargam_by_piece
    from ragastudio.svaras.transcription import transcribe
    from ragastudio.work.loading import load_marks

    console.protect_inputs(output, recording, audio, sama, holding=None if sargam else "marks")
    sama_s, chosen_tala = console.read_sama(sama, tala)
    melody = console.read_melody(recording, tonic, raga, tradition)
    ragas = {piece.raga for piece in melody.throughout}
    if not all(part.raga.name for part in melody.parts or melody.throughout):
        console.remark("With no --raga, all twelve positions are used and oscillations are not recognised.")
    taught = [(melody, load_marks(recording))]
    for source in reporting.read_sources(learn_from, output) if learn_from else ():
        if known := list(filter(teaches, load_marks(source))):
            taught.append((console.read_melody(source, None, None, None), known))
    if learn_from and not any(other.raga_at(*mark.span) in ragas for other, known in taught[1:] for mark in known):
        console.remark("--learn-from has no svaras that a person marked in this raga, so nothing is learnt.")
    with console.progress_bar("Writing the svaras") as progress:
        marks = transcribe(melody, script=script, taught=taught, progress=progress)
    if not marks:
        console.remark(f"{recording}: nothing is sung.")
    if not sargam:
        console.show_marks(place_in_cycle(marks, sama_s, chosen_tala), output, audio or recording)
    elif output is None:
        print(sargam_by_piece(marks, melody.throughout, sama_s=sama_s), end="")
    else:
        write_file(output, sargam_by_piece(marks, melody.throughout, sama_s=sama_s))
