from pathlib import Path
from typing import Annotated, Literal

import typer

from ragastudio.cli import options


def command(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="Audio or video, or a recording as PROJECT#NAME.")],
    output: options.OutputOption = None,
    method: Annotated[
        Literal["concert", "swiftf0", "pyin"], typer.Option(help="swiftf0 and pyin (slow) suit clean solo recordings.")
    ] = "concert",
    lowest: Annotated[float | None, typer.Option(metavar="HZ", help="No pitch is reported below this.")] = None,
    highest: Annotated[float | None, typer.Option(metavar="HZ", help="No pitch is reported above this.")] = None,
) -> None:
    """Extract the lead melody: time and Hz every 10 ms, 0 where nobody sings."""
    import numpy as np

    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats import write_pitch
    from ragastudio.melody.pitch import PitchMethod, PitchSettings, extract_pitch
    from ragastudio.work.loading import load_audio, sound_file

    console.protect_inputs(output, audio, holding="pitch")
    settings = PitchSettings(
        PitchMethod(method),
        PitchSettings.lowest_hz if lowest is None else lowest,
        PitchSettings.highest_hz if highest is None else highest,
    )
    sound = load_audio(audio)
    if sound is None:
        raise RagaStudioError(f"{audio}: this has no audio to take the pitch from.")
    with console.progress_bar(f"Listening to {audio.name}") as progress:
        contour = extract_pitch(sound, settings=settings, progress=progress)
    if np.isnan(contour.hz).all():
        console.remark(f"{audio}: no melody was heard.")
    if output is None:
        rows = zip(contour.times_s.tolist(), np.nan_to_num(contour.hz).tolist(), strict=True)
        console.show_table(("time", "hz"), rows, None)
    else:
        console.remark_on(output, write_pitch(output, contour, recording=sound_file(audio)))
