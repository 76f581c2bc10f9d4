from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    project: options.ProjectArgument,
    other: Annotated[Path, typer.Argument(help="Another person's project, or a conflicted copy. It is only read.")],
    author: Annotated[str, typer.Option(metavar="NAME", help="Whose its unsigned marks are.")] = "",
    update: options.UpdateOption = False,
) -> None:
    """Merge another project into this one, without doubling. Merging it again changes nothing."""
    from ragastudio.cli import console
    from ragastudio.project.backups import back_up
    from ragastudio.project.store import Store
    from ragastudio.work.merging import merge_project, read_other

    with Store(project) as opened:
        with console.progress_bar("Reading") as progress:
            theirs = read_other(opened, other, progress)
        back_up(opened.path)
        merged = merge_project(opened, theirs, author)
        console.remark(*merged.notes)
        console.settle_conflicts(opened, merged.conflicts, update)
    print(merged)
