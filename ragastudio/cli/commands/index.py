from pathlib import Path
from typing import Annotated

import typer

from ragastudio.errors import RagaStudioError


def command(
    collection: Annotated[Path, typer.Argument(metavar="COLLECTION", help="A project, a folder or a CSV.")],
    status: Annotated[bool, typer.Option("--status", help="Only say how much of it is indexed.")] = False,
    delete: Annotated[bool, typer.Option("--delete", help="Delete the index. No work is lost.")] = False,
) -> None:
    """Make or update the index that lets `search --in` answer at once in hundreds of hours.

    After an interruption, the same command does only what is left.
    """
    from ragastudio.cli.console import progress_bar, remark
    from ragastudio.project.index_file import index_path
    from ragastudio.work import archive

    if status and delete:
        raise RagaStudioError("Give either --status or --delete.")
    if delete:
        had_one = index_path(collection).exists()
        archive.delete_index(collection)
        typer.echo(f"{collection}: its index is deleted." if had_one else f"{collection}: it has no index.")
        return
    if status:
        state = archive.state_of_index(collection)
    else:
        with progress_bar("Indexing") as progress:
            state = archive.index_collection(collection, progress=progress, remark=remark)
    remark(*(f"Not indexed: {fault}" for fault in state.faults))
    if state.faults and not state.indexed:
        raise RagaStudioError(f"{collection}: none of its recordings could be indexed.")
    where = f" ({state.size_mb:.1f} MB in {index_path(collection)})" * (state.size_mb > 0)
    typer.echo(f"{collection}: {state.indexed} of {state.recordings} recordings are indexed{where}.")
    if state.head_start:
        typer.echo(state.head_start)
