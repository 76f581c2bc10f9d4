from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.reading_options import with_reading

if TYPE_CHECKING:
    from ragastudio.formats import Reading


@with_reading
def command(
    recording: options.StoredArgument,
    files: Annotated[list[Path], typer.Argument(metavar="IN...", help="Marks; or with --content, pitch or a tonic.")],
    only_inside: Annotated[
        bool, typer.Option("--only-inside", help="Leave out marks that lie outside the recording, and go on.")
    ] = False,
    author: Annotated[str, typer.Option(metavar="NAME", help="Whose marks they are, whatever the files say.")] = "",
    reading: "Reading | None" = None,
) -> None:
    """Add the marks in files to a project's recording: all of them or none, less those that it already has."""
    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats import Reading
    from ragastudio.project.backups import back_up
    from ragastudio.work.exchange import OutsideError, import_files
    from ragastudio.work.loading import opened

    with opened(recording) as (project, stored), console.progress_bar("Importing") as progress:
        try:
            done = import_files(
                project, stored, files, reading or Reading(), only_inside=only_inside, author=author, progress=progress
            )
        except OutsideError as error:
            raise RagaStudioError(f"{error} If not, add --only-inside.") if error.inside else error from None
        back_up(project.path)
    console.remark(*done.notes)
    print(done.summary)
