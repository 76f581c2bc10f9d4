from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings, EventKind


def command(
    recording: options.RecordingArgument,
    marks: Annotated[Path, typer.Option("--marks", metavar="FILE", help="The rough marks, in any annotation format.")],
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    tier: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Refine this tier only. May be repeated.")
    ] = None,
    method: Annotated[
        EdgeMethod, typer.Option(case_sensitive=False, help="rao is the svara onsets and offsets of Rao et al. 2014.")
    ] = EdgeMethod.AUTO,
    reach: Annotated[float, typer.Option(metavar="S", help="How far an edge may move.")] = EdgeSettings.reach_s,
    reaction: Annotated[float, typer.Option(metavar="S", help="How late the marks are: 0.2 if made by ear.")] = 0.0,
    leave_out_nyas: Annotated[
        bool, typer.Option("--leave-out-nyas", help="End each mark where its final held svara begins.")
    ] = False,
    start_event: Annotated[EventKind | None, typer.Option(help="With rao, the kind of event to start at.")] = None,
    end_event: Annotated[EventKind | None, typer.Option(help="With rao, the kind of event to end at.")] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Add each rough edge, and why it moved.")] = False,
    sama: options.SamaOption = None,
    tala: options.TalaOption = None,
    output: options.OutputOption = None,
) -> None:
    """Move the rough edges of marks to where a musician would put them. The marks keep their order."""
    from dataclasses import replace

    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats import read_marks
    from ragastudio.melody.cycles import place_in_cycle
    from ragastudio.melody.edges import IN_SILENCE, refine_marks
    from ragastudio.progress import part
    from ragastudio.work.loading import load_audio

    console.protect_inputs(output, recording, marks, sama, holding="marks")
    settings = EdgeSettings(method, reach, reaction, leave_out_nyas, start_event, end_event)
    sama_s, chosen_tala = console.read_sama(sama, tala)
    every = read_marks(marks)
    tiers = dict.fromkeys(mark.tier for mark in every)
    if missing := [name for name in tier or () if name not in tiers]:
        raise RagaStudioError(f"{marks}: there is no tier {missing[0]!r}, only {', '.join(map(repr, tiers))}.")
    chosen = [index for index, mark in enumerate(every) if not tier or mark.tier in tier]
    melody = console.read_melody(recording, tonic, raga, tradition)
    try:
        audio = load_audio(recording)
    except RagaStudioError:
        audio = None  # A project keeps the pitch of a recording whose file has moved, and that is enough.
    with console.progress_bar("Settling edges") as progress:
        if audio is not None:
            audio.decode_all(part(progress, 0, 0.5))
        rough = [every[index] for index in chosen]
        refinements = refine_marks(melody, rough, settings=settings, audio=audio, progress=part(progress, 0.5, 1))
    for index, refinement in zip(chosen, refinements, strict=True):
        extra = dict(refinement.mark.extra)
        for side, edge in (("start", refinement.start), ("end", refinement.end)) if explain else ():
            extra |= {f"rough_{side}": f"{edge.rough_s:.3f}", f"why_{side}": edge.reason}
        every[index] = replace(refinement.mark, extra=extra)
    if silent := sum(IN_SILENCE in (refinement.start.reason, refinement.end.reason) for refinement in refinements):
        console.remark(f"{marks}: {silent} of the marks lay in silence, and stayed where they were.")
    console.show_marks(place_in_cycle(every, sama_s, chosen_tala), output, recording)
