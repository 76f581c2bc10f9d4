"""What commands read and show. Results go to standard output; progress and remarks go to standard error."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Source
from ragastudio.progress import Progress, silent
from ragastudio.theory.svara import Tradition


def remark(text: str) -> None:
    print(text, file=sys.stderr)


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


def protect_inputs(output: Path | None, *inputs: Path | None) -> None:
    """Called before the work starts, so that a result never replaces a file that it was made from."""
    from ragastudio.work.loading import split_reference

    if output is None or not output.exists():
        return
    for path in (split_reference(path)[0] for path in inputs if path is not None):
        if path.exists() and output.samefile(path):
            raise RagaStudioError(f"{output}: this is one of the inputs. Choose another name for the output.")


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], output: Path | None) -> None:
    if output is not None:
        from ragastudio.formats import write_table

        write_table(output, header, rows)
        return
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def show_marks(marks: Sequence[Mark], output: Path | None) -> None:
    from ragastudio.formats import marks_table, write_marks

    if output is None:
        show_table(*marks_table(marks), None)
        return
    for loss in write_marks(output, marks):
        remark(f"{output}: {loss}")


def _cell(value: object) -> str:
    text = "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
    # Control characters in a label would move the cursor or break the row.
    return "".join(repr(letter)[1:-1] if letter < " " or "\x7f" <= letter <= "\x9f" else letter for letter in text)
