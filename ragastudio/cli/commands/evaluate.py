"""`ragastudio evaluate`: measures naming on marks that it did not learn from."""

from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.naming_options import read_marked, with_settings
from ragastudio.errors import RagaStudioError
from ragastudio.phrases.settings import ClassifySettings, Folds


@with_settings
def command(
    source: options.MarkedArgument,
    marks: options.MarksOption = None,
    folds: Annotated[Folds, typer.Option(case_sensitive=False, help="What is left out together.")] = Folds.MARK,
    fold_count: Annotated[int, typer.Option(help="The number of folds by mark.")] = 2,
    false_alarms: Annotated[float, typer.Option(metavar="RATE", help="Hits are given at this rate, 0 to 1.")] = 0.1,
    same_ending: Annotated[
        bool, typer.Option("--same-ending/--all-negatives", help="Negatives end on the phrase's own last svara.")
    ] = True,
    reject: Annotated[bool, typer.Option(help="Allow the answer 'none of these'.")] = False,
    tier: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Use this tier; may be repeated. Else every phrase tier.")
    ] = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    output: options.ResultOption = None,
    export: options.ExportOption = None,
    settings: ClassifySettings = ClassifySettings(),
) -> None:
    """Measure how well marks are named: confusions, ROC curves and distance distributions."""
    from ragastudio.cli import console, reporting
    from ragastudio.evaluation.naming import EvaluationSettings, evaluate
    from ragastudio.reports.evaluation_report import evaluation_report

    chosen = EvaluationSettings(settings, folds, fold_count, false_alarms, same_ending, reject, tuple(tier or ()))
    if output is not None and output.suffix.lower() not in reporting.RESULT_SUFFIXES:
        raise RagaStudioError(f"{output}: the name must end in one of {', '.join(reporting.RESULT_SUFFIXES)}.")
    loaded = read_marked(source, marks, tier[0] if tier and len(tier) == 1 else None, tonic, raga, tradition, output)
    with console.progress_bar("Evaluating") as progress:
        evaluation = evaluate(loaded.performances, settings=chosen, progress=progress)
    reporting.show_report(evaluation_report(evaluation), loaded, output, export, shown=2)
