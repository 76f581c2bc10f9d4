from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.model import Status


def command(
    recording: options.StoredArgument,
    output: options.OutputOption = None,
    format: options.FormatOption = None,
    tier: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this tier. May be repeated.")] = None,
    status: Annotated[
        list[Status] | None,
        typer.Option(case_sensitive=False, help="Only these marks. May be repeated. Else all but the rejected."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what the format could not carry.")] = False,
) -> None:
    """Write the marks of a project's recording. A table gets each mark's place in the tala's cycle."""
    from ragastudio.cli import console
    from ragastudio.work.exchange import choose_marks, export_marks, placed_in_cycle
    from ragastudio.work.loading import as_source, opened

    with opened(source := as_source(recording)) as (project, stored):
        marks = choose_marks(project, stored, tier, status)
        marks = source.piece.own_marks(marks) if source.piece else marks
        if output is None:
            console.show_marks(placed_in_cycle(project, stored.id, marks), None)
        else:
            losses = export_marks(project, stored, output, marks, format, dry_run=dry_run)
            console.remark_on(output, losses or ["This format carries all that these marks have."] * dry_run)
