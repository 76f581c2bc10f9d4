from pathlib import Path
from typing import Annotated

import typer


def command(
    name: Annotated[str | None, typer.Argument(help="Your name. An empty one stops the signing.")] = None,
    sign: Annotated[
        Path | None, typer.Option(metavar="PROJECT", help="Also put it on this project's unsigned marks.")
    ] = None,
) -> None:
    """Show or set your name, which goes on the marks that you make or accept."""
    from ragastudio.errors import RagaStudioError
    from ragastudio.project.author import own_name, set_own_name
    from ragastudio.project.backups import back_up
    from ragastudio.project.store import Store
    from ragastudio.wording import counted
    from ragastudio.work.versions import sign_marks

    name = own_name() if name is None else set_own_name(name)
    if sign is not None and not name:
        raise RagaStudioError("Give your name, to sign marks with.")
    print(f"Your marks are signed “{name}”." if name else "Your marks are not signed.")
    if sign is not None:
        with Store(sign) as project:
            back_up(project.path)
            print(f"Signed {counted(sign_marks(project), 'mark')}.")
