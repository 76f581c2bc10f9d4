from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.model import TierKind


def command(
    project: options.ProjectArgument,
    first: Annotated[str | None, typer.Argument(help="An annotator. With only two, both may be left out.")] = None,
    second: Annotated[str | None, typer.Argument(help="The other.")] = None,
    kind: Annotated[TierKind, typer.Option(case_sensitive=False, help="The marks to measure.")] = TierKind.PHRASES,
    tolerance: Annotated[float, typer.Option(metavar="SECONDS", help="Edges this near agree.")] = 0.1,
    choose: Annotated[str | None, typer.Option(metavar="NAME", help="Keep this annotator's version.")] = None,
    only: Annotated[
        list[int] | None, typer.Option(metavar="NUMBER", help="Choose only for this difference. May be repeated.")
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """Measure how far two annotators agree, beside chance; list where they differ; and choose a version."""
    from ragastudio.cli import console
    from ragastudio.errors import RagaStudioError
    from ragastudio.project.backups import back_up
    from ragastudio.project.locating import check_not_needed
    from ragastudio.project.store import Store
    from ragastudio.provenance import Provenance, note
    from ragastudio.wording import counted
    from ragastudio.work import annotators

    if only and choose is None:
        raise RagaStudioError("--only needs --choose, the annotator whose version to keep.")
    with Store(project) as opened:
        if output is not None:
            check_not_needed(opened, output)
        names = annotators.two_annotators(opened, first, second)
        differences = annotators.find_differences(opened, *names, tolerance)
        if choose is not None:
            if strange := [number for number in only or () if not 1 <= number <= len(differences)]:
                raise RagaStudioError(f"There is no difference {strange[0]}: there are {len(differences)}.")
            chosen = [each for number, each in enumerate(differences, 1) if not only or number in only]
            back_up(opened.path)
            annotators.choose_version(opened, chosen, choose)
            print(f"Kept the version of {choose} in {counted(len(chosen), 'place')}.")
            differences = annotators.find_differences(opened, *names, tolerance)
        try:
            with console.progress_bar("Measuring") as progress:
                measured = annotators.project_agreement(opened, *names, kind, tolerance, progress)
            print(f"{names[0]} and {names[1]}, on {kind}\n{measured}")
            note(Provenance(settings={"annotators": names}, findings=str(measured).splitlines()))
        except RagaStudioError as error:
            console.remark(error)
    print(f"{counted(len(differences), 'difference')} to settle.")
    if differences or output:
        console.show_table(*annotators.difference_table(differences, *names), output)
