from pathlib import Path
from typing import Annotated

import typer


def command(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Recordings, folders, annotations or a project.")
    ] = None,
) -> None:
    """Open the window. The word `open` may be left out."""
    from ragastudio.errors import RagaStudioError
    from ragastudio.gui.display import check_display

    for path in files or ():
        if not path.exists():
            raise RagaStudioError(f"{path}: there is no such file.")
    check_display()
    from ragastudio.gui.launch import run_window

    raise typer.Exit(run_window(files or ()))
