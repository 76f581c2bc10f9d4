"""What commands read and show. Results go to standard output; progress and remarks go to standard error."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Source
from ragastudio.progress import Progress, silent
from ragastudio.provenance import note_warnings
from ragastudio.theory.svara import Tradition

if TYPE_CHECKING:
    from ragastudio.project.store import Store
    from ragastudio.theory.tala import Tala
    from ragastudio.work.corrections import Conflict


def remark(*lines: object) -> None:
    """A warning, which also goes into the record of what the command writes."""
    note_warnings(*lines)
    tell(*lines)


def tell(*lines: object) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def remark_on(path: Path, notes: Iterable[str]) -> None:
    remark(*(f"{path}: {note}" for note in notes))


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(title), total=1)
        yield lambda share: bar.update(task, completed=share)


def read_melody(recording: Path | Source, tonic: str | None, raga: str | None, tradition: Tradition | None) -> Melody:
    """The melody that REC, --tonic, --raga and --tradition name."""
    from ragastudio.theory.shruti import parse_tonic
    from ragastudio.work.loading import load_melody

    tonic_hz = parse_tonic(tonic) if tonic is not None else None
    with progress_bar(f"Reading {recording.title if isinstance(recording, Source) else recording.name}") as progress:
        return load_melody(
            recording, tonic_hz=tonic_hz, raga=raga, tradition=tradition, progress=progress, remark=remark
        )


def read_sama(sama: Path | None, tala: str | None) -> tuple[list[float], "Tala | None"]:
    from ragastudio.formats import read_marks
    from ragastudio.melody.cycles import sama_in_file
    from ragastudio.theory.tala import find_tala

    if sama is None:
        if tala is not None:
            raise RagaStudioError("--tala needs --sama, the file that says when each cycle starts.")
        return [], None
    return sama_in_file(read_marks(sama), str(sama)), None if tala is None else find_tala(tala)


def protect_inputs(output: Path | None, *inputs: Path | None, holding: str | None = None) -> None:
    """Before the work starts, refuses an output that is an input, or is no format for `holding` marks or pitch."""
    from ragastudio.formats.export import choose_format
    from ragastudio.work.loading import split_reference

    if output is None:
        return
    for path in (split_reference(path)[0] for path in inputs if path is not None):
        if output.exists() and path.exists() and output.samefile(path):
            raise RagaStudioError(f"{output}: this is one of the inputs. Choose another name for the output.")
    if holding:
        choose_format(output, holding)


def settle_conflicts(project: "Store", conflicts: Sequence["Conflict"], update: bool) -> None:
    from ragastudio.project.backups import back_up
    from ragastudio.wording import counted
    from ragastudio.work.corrections import take_new_values

    if not conflicts:
        return
    remark(*conflicts)
    if update:
        back_up(project.path)
        take_new_values(project, conflicts)
    outcome = "the new values were taken" if update else "the project's values stay. Add --update to take the new ones"
    print(f"{counted(len(conflicts), 'conflict')}: {outcome}.")


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], output: Path | None) -> None:
    if output is not None:
        from ragastudio.formats import write_table

        write_table(output, header, rows)
        return
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def show_marks(marks: Sequence[Mark], output: Path | None, recording: Path | None = None) -> None:
    """`recording` is what the marks are of, so that a file can count its samples and link to it."""
    from ragastudio.formats import marks_table, write_marks
    from ragastudio.work.loading import sound_file

    if output is None:
        show_table(*marks_table(marks), None)
    else:
        remark_on(output, write_marks(output, marks, recording=recording and sound_file(recording)))


def _cell(value: object) -> str:
    text = "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
    # Control characters in a label would move the cursor or break the row.
    return "".join(repr(letter)[1:-1] if letter < " " or "\x7f" <= letter <= "\x9f" else letter for letter in text)
