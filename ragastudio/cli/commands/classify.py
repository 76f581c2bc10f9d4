"""`ragastudio classify`: names marks after labelled examples."""

from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.naming_options import read_phrase_marks, with_settings
from ragastudio.errors import RagaStudioError
from ragastudio.phrases.settings import ClassifySettings


@with_settings
def command(
    recording: options.RecordingArgument,
    marks: Annotated[Path, typer.Option("--marks", metavar="MARKS", help="The marks in REC to name.")],
    train: Annotated[Path | None, typer.Option(metavar="MARKS", help="Named marks in REC to learn from.")] = None,
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="From `ragastudio train`. Its settings hold unless you give others."),
    ] = None,
    reject: Annotated[bool, typer.Option(help="Leave a mark unnamed if it is none of the phrases.")] = True,
    tier: options.TierOption = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    output: options.OutputOption = None,
    settings: ClassifySettings | None = None,
) -> None:
    """Name marks after labelled examples, each with a confidence."""
    if train is None and model is None:
        raise RagaStudioError("Say what to learn from, with --train MARKS or --model FILE.")
    from ragastudio.cli import console
    from ragastudio.formats import read_marks
    from ragastudio.phrases.classify import classify, fit
    from ragastudio.phrases.example import examples_of
    from ragastudio.phrases.model_file import read_model
    from ragastudio.progress import part

    console.protect_inputs(output, recording, marks, train, model)
    unnamed = read_phrase_marks(marks, tier) if tier else read_marks(marks)
    named = [mark for mark in read_phrase_marks(train, tier) if mark.label.strip()] if train else []
    if train and not named:
        raise RagaStudioError(f"{train}: none of its marks has a name, so there is nothing to learn from.")
    stored, examples = read_model(model) if model else (ClassifySettings(), [])
    melody = console.read_melody(recording, tonic, raga, tradition)
    examples += examples_of([(melody, named)], console.remark)
    with console.progress_bar("Naming") as progress:
        classifier = fit(examples, settings=settings or stored, progress=part(progress, 0, 0.4))
        result = classify(classifier, melody, unnamed, reject=reject, progress=part(progress, 0.4, 1))
    console.show_marks(result, output, recording)
