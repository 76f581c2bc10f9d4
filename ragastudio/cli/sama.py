"""The options that add each mark's place in the tala's cycle."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ragastudio.errors import RagaStudioError

if TYPE_CHECKING:
    from ragastudio.theory.tala import Tala

SamaOption = Annotated[
    Path | None, typer.Option("--sama", metavar="FILE", help="Times of sama. Adds each mark's place in the cycle.")
]
TalaOption = Annotated[
    str | None, typer.Option("--tala", metavar="NAME", help="A tala, or its beats as 3+2+2. Adds each mark's beat.")
]


def read_sama(sama: Path | None, tala: str | None) -> "tuple[list[float], Tala | None]":
    from ragastudio.formats import read_marks
    from ragastudio.melody.cycles import sama_in_file
    from ragastudio.theory.tala import find_tala

    if sama is None:
        if tala is not None:
            raise RagaStudioError("--tala needs --sama, the file that says when each cycle starts.")
        return [], None
    return sama_in_file(read_marks(sama), str(sama)), None if tala is None else find_tala(tala)
