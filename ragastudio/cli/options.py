"""Arguments that several commands take, spelt once. Nothing heavy is imported here, so `--help` stays quick."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from ragastudio.theory.svara import Script, Tradition

RecordingArgument = Annotated[
    Path,
    typer.Argument(metavar="REC", help="Audio, a pitch file or PROJECT#NAME. Add #3 for its third piece."),
]
StoredArgument = Annotated[
    Path, typer.Argument(metavar="PROJECT#NAME", help="A project's recording. With only one, #NAME may be left out.")
]
ProjectArgument = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file.")]
UpdateOption = Annotated[
    bool, typer.Option("--update", help="Where the project says otherwise, take the new values. Else they are listed.")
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
FormatOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="Where the suffix is not enough: textgrid-short, elan-tab, sv-csv, saraga-phrases…"
    ),
]
SubjectArgument = Annotated[
    Path,
    typer.Argument(
        metavar="REC|COLLECTION", help="Audio, a pitch file, PROJECT#NAME; or a project, a folder or a CSV of many."
    ),
]
ResultOption = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help=".csv, .tsv or .xlsx: the main table. .png, .svg or .pdf: the main figure. .html: all."
    ),
]
ExportOption = Annotated[
    Path | None, typer.Option("--export", metavar="FOLDER", help="Write every table as CSV, and every figure.")
]
MarksOption = Annotated[Path | None, typer.Option("--marks", help="The recording's phrases and sections.")]
ScriptOption = Annotated[Script, typer.Option(case_sensitive=False, help="The letters of svaras in figures.")]
BinOption = Annotated[float, typer.Option("--bin", metavar="CENTS", help="The width of a histogram's bins.")]
SamaOption = Annotated[
    Path | None, typer.Option("--sama", metavar="FILE", help="Times of sama. Adds each mark's place in the cycle.")
]
TalaOption = Annotated[
    str | None, typer.Option("--tala", metavar="NAME", help="A tala, or its beats as 3+2+2. Adds each mark's beat.")
]
TierOption = Annotated[
    str | None, typer.Option("--tier", metavar="NAME", help="Use only this tier of the marks. Else every phrase tier.")
]
MarkedArgument = Annotated[
    Path, typer.Argument(metavar="SOURCE", help="A collection whose recordings have marks, or one REC with --marks.")
]
Command = Callable[..., None]


def any_given(context: typer.Context, names: Iterable[str]) -> bool:
    return any(getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE" for name in names)


def shared_options(name: str, build: Callable[..., object]) -> Callable[[Command], Command]:
    """Shows the options of `build` in place of a command's parameter `name`, and hands it their result.

    If none of them is given, the command keeps its own default.
    """
    shared = inspect.signature(build).parameters

    def decorate(command: Command) -> Command:
        context = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=typer.Context)
        own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != name]

        @functools.wraps(command)
        def wrapper(context: typer.Context, **values: Any) -> None:
            chosen = {option: values.pop(option) for option in shared}
            if any_given(context, shared):
                values[name] = build(**chosen)
            command(**values)

        parameters = [context, *own, *shared.values()]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate
