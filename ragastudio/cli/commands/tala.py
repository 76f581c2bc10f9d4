from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    recording: options.RecordingArgument,
    at: Annotated[
        list[float] | None, typer.Option(min=0, metavar="SECONDS", help="A sama. Give two or three in a row, then any.")
    ] = None,
    sama: Annotated[Path | None, typer.Option(metavar="FILE", help="Times of sama, in any annotation format.")] = None,
    until: Annotated[float | None, typer.Option(min=0, metavar="SECONDS", help="Where the tala ends.")] = None,
    output: options.OutputOption = None,
) -> None:
    """Propose the samas between and after those given. A project's recording keeps them, beside its own."""
    from ragastudio.cli import console
    from ragastudio.melody.cycles import sama_times
    from ragastudio.model import SAMA_TIER, Status
    from ragastudio.wording import counted
    from ragastudio.work import loading, tala

    console.protect_inputs(output, recording, sama, holding="marks")
    given_s = [*(at or ()), *console.read_sama(sama, None)[0]]
    with console.progress_bar("Following the tala") as progress:
        if loading.as_source(recording).recording_id is not None:
            with loading.opened(recording) as (project, stored):
                tala.continue_tala(project, stored, given_s, until, progress)
                marks = loading.unrejected(project.marks(stored.id, SAMA_TIER))
        else:
            heard = loading.load_audio(recording) or loading.load_contour(recording)
            given_s = given_s or sama_times(loading.load_marks(recording))
            marks = tala.all_samas(heard, str(recording), given_s, until, progress)
    proposed = sum(mark.status is Status.PROPOSED for mark in marks)
    console.show_marks(marks, output)
    console.remark(f"Proposed {counted(proposed, 'sama')} from the {len(marks) - proposed} given.")
