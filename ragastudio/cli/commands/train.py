"""`ragastudio train`: writes a model file from named marks."""

from pathlib import Path
from typing import Annotated

import typer

from ragastudio.cli import options
from ragastudio.cli.naming_options import read_marked, with_settings
from ragastudio.phrases.settings import ClassifySettings


@with_settings
def command(
    source: options.MarkedArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model file to write, such as phrases.json.")],
    marks: options.MarksOption = None,
    tier: options.TierOption = None,
    tonic: options.TonicOption = None,
    raga: options.RagaOption = None,
    tradition: options.TraditionOption = None,
    settings: ClassifySettings = ClassifySettings(),
) -> None:
    """Learn phrases from named marks, and write a model file that serves any singer at any Sa."""
    from ragastudio.cli import console
    from ragastudio.phrases.classify import train
    from ragastudio.phrases.model_file import save_model

    loaded = read_marked(source, marks, tier, tonic, raga, tradition, output)
    marked = [(one.melody, one.marks) for one in loaded.performances]
    classifier = train(marked, settings=settings, remark=console.remark)
    save_model(classifier, output)
    console.tell(f"{output}: {len(classifier.labels)} phrases, from {len(classifier.examples)} marks.")
