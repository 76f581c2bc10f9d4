from typing import Annotated

import typer

from ragastudio.cli import options


def command(
    project: options.ProjectArgument,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only these rows, as raga=Todi or tier=phrases. May be repeated."),
    ] = None,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Only rows that have each of these words.")] = "",
    output: options.OutputOption = None,
) -> None:
    """List all of a project's marks, with recording, piece, raga, artist, sargam and place in the cycle."""
    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.project.store import Store
    from ragastudio.work.mark_listing import MARK_COLUMNS, export_listing, filter_marks, list_marks

    if strange := [each for each in where or () if "=" not in each]:
        raise RagaStudioError(f"--where takes a column and its value, as raga=Todi, not {strange[0]!r}.")
    equal = dict(each.split("=", 1) for each in where or ())
    filter_marks([], search, equal)
    with Store(project) as opened:
        with console.progress_bar("Listing") as progress:
            rows, problems = list_marks(opened, progress)
        console.remark(*problems)
        rows = filter_marks(rows, search, equal)
        if output is not None:
            export_listing(opened, output, rows)
        else:
            used = [name for name in MARK_COLUMNS if not rows or any(row.cells[name] is not None for row in rows)]
            console.show_table(used, [[row.cells[name] for name in used] for row in rows], None)
