"""A result set out for people. The command line prints it, the window shows it, and `page` makes it a web page."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.formats.cells import measured
from ragastudio.formats.table_writing import SUFFIX_SEPARATORS, table_lines
from ragastudio.model import Melody, Span
from ragastudio.provenance import Provenance
from ragastudio.shown import Shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from ragastudio.audio.decode import Audio

KODURI = "Koduri et al., on describing intonation by context-based svara distributions."
GANGULI = (
    "Ganguli, K. K. and Rao, P. (2017). Towards computational modeling of the ungrammatical in a raga performance. "
    "18th International Society for Music Information Retrieval Conference, Suzhou."
)
GULATI = "Gulati et al., for the idea of the time-delayed melody surface."
_MOST_PLACES, _ROWS_SAMPLED = 4, 200


class Sound(NamedTuple):
    melody: Melody
    span: Span


@dataclass(frozen=True)
class Table(Shown):
    """`sounds`, if any, has something to hear, or None, for each row. A page embeds `most_clips` different ones.

    The window shows the columns named in `shown_first` at the left, where they need no scrolling to.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    sounds: Sequence[Sound | None] = ()
    most_clips: int = 40
    shown_first: Sequence[str] = ()

    def __post_init__(self) -> None:
        rows = [_measured_cells(row) for row in self.rows]
        object.__setattr__(self, "rows", rows)

    @cached_property
    def decimals(self) -> list[int | None]:
        """For each column, the places that its numbers are shown to, so that they line up. None for text."""
        columns = ([row[column] for row in self.rows[:_ROWS_SAMPLED]] for column in range(len(self.header)))
        numbers = ([value for value in column if isinstance(value, int | float)] for column in columns)
        return [max(map(_places, column), default=None) for column in numbers]

    def text(self, row: int, column: int) -> str:
        value, places = self.rows[row][column], self.decimals[column]
        if isinstance(value, float) and places is not None:
            return f"{value:.1e}" if 0 < abs(value) < 10**-_MOST_PLACES / 2 else f"{value:z.{places}f}"
        return "" if value is None else str(value)

    def texts(self) -> list[list[str]]:
        return [[self.text(row, column) for column in range(len(self.header))] for row in range(len(self.rows))]

    def to_frame(self) -> DataFrame:
        return import_pandas().DataFrame(list(self.rows), columns=list(self.header))

    def encoded(self, suffix: str) -> bytes:
        """As the content of a `.csv` or `.tsv` file, safe to open in a spreadsheet."""
        return "".join(table_lines(self.header, self.rows, SUFFIX_SEPARATORS[suffix])).encode(errors="replace")


@dataclass(frozen=True)
class Plot(Shown):
    """It is drawn only when it is looked at."""

    title: str
    draw: Callable[[], Figure]
    note: str = ""


@dataclass(frozen=True)
class Report(Shown):
    """The first table and the first plot are the main ones. A report on one recording may bring its `audio`."""

    title: str
    parts: Sequence[Table | Plot]
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    citations: Sequence[str] = ()
    audio: Audio | None = field(default=None, repr=False)

    @property
    def provenance(self) -> Provenance:
        notes = {part.title: part.note for part in self.parts if part.note}
        return Provenance(self.title, self.settings, warnings=self.warnings, findings=self.findings, notes=notes)

    @property
    def tables(self) -> list[Table]:
        return [part for part in self.parts if isinstance(part, Table)]

    @property
    def plots(self) -> list[Plot]:
        return [part for part in self.parts if isinstance(part, Plot)]


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise RagaStudioError("A DataFrame needs pandas. Install it with: pip install pandas") from error
    return pandas


def joined(title: str, reports: Sequence[Report]) -> Report:
    return Report(
        title,
        [part for report in reports for part in report.parts],
        [finding for report in reports for finding in report.findings],
        [warning for report in reports for warning in report.warnings],
        {name: value for report in reports for name, value in report.settings.items()},
        list(dict.fromkeys(citation for report in reports for citation in report.citations)),
    )


def settings_of(settings: Any, melodies: Iterable[Melody] = ()) -> dict[str, object]:
    """The fields of a settings dataclass, and each recording's Sa."""
    return {name.replace("_", " "): value for name, value in asdict(settings).items()} | tonics_of(melodies)


def tonics_of(melodies: Iterable[Melody]) -> dict[str, object]:
    return {f"Sa of {melody.name or 'the recording'}": f"{melody.tonic_hz:.2f} Hz" for melody in melodies}


def _places(number: float) -> int:
    return len(f"{number:.{_MOST_PLACES}f}".partition(".")[2].rstrip("0"))


def _measured_cells(row: Sequence[object]) -> Sequence[object]:
    cells = [measured(float(cell)) if isinstance(cell, float | np.floating) else cell for cell in row]
    return tuple(cells) if isinstance(row, tuple) else cells
