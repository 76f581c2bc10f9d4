"""Options that the commands on intonation share. Nothing heavy is imported here."""

from pathlib import Path
from typing import Annotated

import typer

from ragastudio.theory.svara import Script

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
