"""Arguments that several commands take, spelt once. Nothing heavy is imported here, so `--help` stays quick."""

from pathlib import Path
from typing import Annotated

import typer

from ragastudio.theory.svara import Tradition

RecordingArgument = Annotated[
    Path, typer.Argument(metavar="REC", help="Audio, a pitch file, or a project's recording as PROJECT#NAME.")
]
CollectionArgument = Annotated[
    Path, typer.Argument(metavar="COLLECTION", help="A project, a folder, or a CSV of file,tonic_hz,raga,artist.")
]
TonicOption = Annotated[
    str | None, typer.Option("--tonic", metavar="HZ", help="Sa, as 138.6, C#3 or '1.5 kattai'. Estimated if left out.")
]
RagaOption = Annotated[str | None, typer.Option("--raga", metavar="NAME", help="A raga of the catalogue.")]
TraditionOption = Annotated[
    Tradition | None, typer.Option("--tradition", case_sensitive=False, help="Settles names that both traditions use.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", help="The file to write; its suffix picks the format. Else it prints.")
]
