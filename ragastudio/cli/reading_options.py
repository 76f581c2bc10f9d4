"""The options that settle how a file of marks or pitch is read."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.cli.options import shared_options

if TYPE_CHECKING:
    from ragastudio.formats import Reading

Content = StrEnum("Content", ["marks", "pitch", "tonic"])
Separator = StrEnum("Separator", ["tab", "comma", "semicolon", "spaces"])
SecondColumn = StrEnum("SecondColumn", ["end", "duration", "value"])
TimeUnit = StrEnum("TimeUnit", ["s", "ms", "min", "min.sec", "m:ss", "h:mm"])
PitchUnit = StrEnum("PitchUnit", ["hz", "cents", "midi", "semitones"])


def _reading(
    content: Annotated[Content | None, typer.Option(case_sensitive=False, help="What to take from IN.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="IN's code page, such as cp1252.")] = None,
    separator: Annotated[Separator | None, typer.Option(case_sensitive=False, help="What parts IN's columns.")] = None,
    second_column: Annotated[
        SecondColumn | None, typer.Option(case_sensitive=False, help="What the number after each start is.")
    ] = None,
    time_unit: Annotated[TimeUnit | None, typer.Option(case_sensitive=False, help="Of a table's times.")] = None,
    pitch_unit: Annotated[PitchUnit | None, typer.Option(case_sensitive=False, help="Of a table's pitch.")] = None,
    tonic: Annotated[str | None, typer.Option(metavar="HZ", help="The pitch that IN's cents are counted from.")] = None,
    layer: Annotated[str | None, typer.Option(metavar="NAME", help="The pitch layer or the sheet to read.")] = None,
    tier: Annotated[str | None, typer.Option(metavar="NAME", help="The tier for marks that name none.")] = None,
) -> "Reading":
    from ragastudio.formats import Reading
    from ragastudio.theory.shruti import parse_tonic

    return Reading(
        content=content,
        encoding=encoding,
        separator=separator,
        second_column=second_column,
        time_unit=time_unit,
        pitch_unit=pitch_unit,
        tonic_hz=None if tonic is None else parse_tonic(tonic),
        layer=layer,
        tier=tier,
    )


with_reading = shared_options("reading", _reading)
