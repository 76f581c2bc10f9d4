from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings, folders or collections.")],
    project: Annotated[
        Path | None, typer.Option(help="Made if it does not exist. Else the project that the window starts with.")
    ] = None,
    update: options.UpdateOption = False,
) -> None:
    """Add recordings to a project, and find their pitch and Sa on every core.

    A bad file is reported and the rest go on. After an interruption, the same command does only what is left.
    """
    from ragastudio.cli.console import progress_bar, remark, settle_conflicts
    from ragastudio.errors import RagaStudioError
    from ragastudio.formats.side_files import SideFile, account_lines
    from ragastudio.project.backups import back_up
    from ragastudio.project.index_file import UnusableIndexError
    from ragastudio.project.store import Store, default_project_path
    from ragastudio.work.adding import add_incoming, analyse_recordings, find_conflicts, read_incoming
    from ragastudio.work.indexing import LEAST_RECORDINGS, project_members, update_index

    account: list[SideFile] = []
    with Store(project or default_project_path(), create=True) as opened:
        with progress_bar("Reading") as progress:
            incoming, unread = read_incoming(opened, files, progress, account)
        remark(*account_lines(account))
        ids = add_incoming(opened, incoming)
        settle_conflicts(opened, find_conflicts(opened, incoming, ids), update)
        ids = list(dict.fromkeys(ids))
        with progress_bar("Analysing") as progress:
            failed = analyse_recordings(opened, ids, progress)
        back_up(opened.path)
        if len(members := list(project_members(opened).values())) >= LEAST_RECORDINGS:
            try:
                with progress_bar("Indexing") as progress:
                    update_index(opened.path, members, analyse=False, progress=progress)
            except UnusableIndexError as error:
                remark(error)
    if not ids and len(unread) == 1:
        raise unread[0]
    remark(*unread, *failed)
    if not ids:
        raise RagaStudioError("None of these files could be added.")
    typer.echo(f"{opened.path}: {len(ids) - len(failed)} of {len(ids) + len(unread)} recordings are ready.")
