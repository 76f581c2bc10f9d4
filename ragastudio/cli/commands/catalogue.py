from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.theory.svara import Script

_HEADER = ("raga", "tradition", "parent", "svaras", "ascent", "descent", "vadi", "samvadi", "phrases")


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A raga. Without it, all are listed.")] = None,
    recording: Annotated[
        Path | None, typer.Option("--in", metavar="REC", help="Find the raga's phrases in this recording.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="With --in, the most hits for each phrase.")] = 5,
    sound: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write its ascent, descent and phrases as a generated hum.")
    ] = None,
    tonic: options.TonicOption = None,
    tradition: options.TraditionOption = None,
    script: Annotated[Script, typer.Option(case_sensitive=False, help="The letters to print in.")] = Script.LATIN,
    output: options.OutputOption = None,
) -> None:
    """Show a raga's svaras, vadi and phrases, hum them, or find its phrases in a recording; or list the ragas."""
    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.ragas.phrases import USUAL_TONIC_HZ, find_raga_phrases, phrase_examples, raga_lines, tune_of
    from ragastudio.reports.raga_facts import in_full, provenance, raga_facts
    from ragastudio.theory.catalogue import all_ragas, find_ragas
    from ragastudio.theory.shruti import parse_tonic

    if name is None and (recording or sound):
        raise RagaStudioError("Give the name of a raga.")
    ragas = find_ragas(name, tradition) if name else [one for one in all_ragas() if tradition in (None, one.tradition)]
    console.protect_inputs(output, recording, holding="marks" if recording else None)
    console.protect_inputs(sound, recording)
    melody = console.read_melody(recording, tonic, name, tradition) if recording else None
    if melody is not None:
        ragas = [melody.raga]
        phrase_examples(melody.raga)
    if sound:
        from ragastudio.audio.clips import write_clip
        from ragastudio.audio.hum import hum_audio
        from ragastudio.model import Span

        if len(ragas) > 1:
            raise RagaStudioError(f"Both traditions have a raga called {ragas[0].name}. Give --tradition.")
        tonic_hz = melody.tonic_hz if melody else parse_tonic(tonic) if tonic else USUAL_TONIC_HZ
        tune = tune_of([line for _, line in raga_lines(ragas[0])], ragas[0], tonic_hz)
        write_clip(sound, hum_audio(tune), Span(0, tune.duration_s))
    if melody is not None:
        with console.progress_bar("Finding the raga's phrases") as progress:
            console.show_marks(find_raga_phrases(melody, top=top, progress=progress), output, recording)
    elif output or not name:
        rows = (
            (one.name, str(one.tradition), one.parent, " ".join(one.svaras), one.ascent, one.descent, one.vadi,
             one.samvadi, "; ".join(one.phrases))
            for one in ragas
        )  # fmt: skip
        shown = len(_HEADER) if output else _HEADER.index("ascent")
        console.show_table(_HEADER[:shown], [row[:shown] for row in rows], output)
    else:
        for raga in ragas:
            lines = [(title, in_full(line, raga, script)) for title, line in raga_lines(raga) if title != "Svaras"]
            console.show_table(("Raga", raga.name), [*raga_facts(raga, script), *lines], None)
            print(provenance(raga), end="\n\n" if raga is not ragas[-1] else "\n")
