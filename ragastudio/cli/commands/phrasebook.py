from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    project: Annotated[Path, typer.Argument(metavar="PROJECT", help="A project. With --add, it is made if need be.")],
    share: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as one file, with its clips.")] = None,
    add: Annotated[Path | None, typer.Option(metavar="FILE", help="Add a shared phrasebook to it.")] = None,
    phrase: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Share only this phrase. Repeatable.")
    ] = None,
    examples: Annotated[int, typer.Option(min=1, help="The most examples of each phrase to share.")] = 10,
    output: options.OutputOption = None,
) -> None:
    """List a project's phrasebook, share it, or add a shared one."""
    from ragastudio.cli import console
    from ragastudio.project.store import Store
    from ragastudio.work import sharing

    console.protect_inputs(output, project, add, share)
    console.protect_inputs(share, project, add)
    with Store(project, create=add is not None and not project.exists()) as opened:
        if add is not None:
            with console.progress_bar(f"Opening {add.name}") as progress:
                sharing.add_clips(opened, sharing.unpack_phrasebook(opened, add, progress=progress))
        if share is not None:
            with console.progress_bar(f"Writing {share.name}") as progress:
                losses = sharing.share_phrasebook(
                    opened, share, labels=phrase, most_examples=examples, progress=progress
                )
            console.remark(*losses)
        if share is None or output is not None:
            console.show_table(("phrase", "examples"), sorted(opened.phrase_counts().items()), output)
