"""Collections: a table that lists recordings, or a folder of them, such as Saraga's."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats.cells import to_number, unguard_formula
from ragastudio.formats.detect import log_notes, naming, read_bytes, table_grid
from ragastudio.formats.folders import Survey, survey_folder
from ragastudio.formats.grid import Grid, Row
from ragastudio.formats.limits import MAX_RECORDINGS, Unreadable, quoted
from ragastudio.formats.reading import Intake, Kind, Reading, clean_text
from ragastudio.formats.tables import is_table, table_kinds
from ragastudio.model import Source
from ragastudio.model.contour import check_tonic
from ragastudio.progress import Progress, silent
from ragastudio.theory.svara import Tradition

_PLAIN_COLUMNS = {"file": 0, "tonic": 1, "raga": 2, "artist": 3, "tradition": 4, "composition": 5}


def read_collection(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> list[Source]:
    """The recordings of a table, in its order, or of a folder and those inside it, in order of name."""
    survey = survey_collection(path, reading, progress=progress)
    log_notes(path, [str(file) for file in survey.files if not file.attached and not file.routine])
    return survey.recordings


def survey_collection(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> Survey:
    """As `read_collection`, with what became of each other file in a folder: attached, or passed over and why."""
    path = Path(path)
    intake = Intake(path, reading or Reading(), progress)
    with naming(path):
        if path.is_dir():
            survey = survey_folder(path, progress)
        else:
            survey = Survey(_read_listing(table_grid(read_bytes(path), intake), path), [])
        if not survey.recordings:
            raise Unreadable("there are no recordings in it.")
    log_notes(path, intake.notes)
    return survey


def collection_table(sources: Sequence[Source], folder: Path) -> tuple[list[str], list[list[object]]]:
    """The table that reads back as these recordings, when it is kept in `folder`."""

    def route(path: Path) -> str:
        path, top = path.absolute(), folder.absolute()
        return (path.relative_to(top) if path.is_relative_to(top) else path).as_posix()

    header = ["file", "tonic_hz", "raga", "artist", "tradition", "composition", "name", "pitch_file", "marks_file"]
    return header, [
        [
            *(route(source.path), source.tonic_hz, source.raga, source.artist, source.tradition, source.composition),
            *(source.name, source.pitch_path and route(source.pitch_path), "|".join(map(route, source.mark_paths))),
        ]
        for source in sources
    ]


def _read_listing(grid: Grid, path: Path) -> list[Source]:
    if not is_table(grid) or table_kinds(grid) != (Kind.COLLECTION,):
        raise Unreadable("a collection needs a column called file; its header is file,tonic_hz,raga,artist.")
    columns = grid.header.columns if grid.header else _PLAIN_COLUMNS
    width = len(grid.header.names) if grid.header else len(_PLAIN_COLUMNS)
    sources = []
    for row in grid.listed(MAX_RECORDINGS, "recordings"):
        if "".join(row.cells[width:]).strip():
            raise Unreadable(f"it has more cells than the header's {width}. A comma in a cell needs quotes.", row.line)
        sources.append(_listed_source(row, columns, path.parent))
    return sources


def _listed_source(row: Row, columns: dict[str, int], folder: Path) -> Source:
    def cell(role: str) -> str:
        return unguard_formula(row.cell(columns.get(role)).strip())

    tradition = unicodedata.normalize("NFKC", cell("tradition")).casefold().rstrip(".")
    tradition = {"karnatak": "carnatic", "karnatic": "carnatic"}.get(tradition, tradition)
    if tradition and tradition not in list(Tradition):
        raise Unreadable(f"the tradition {quoted(cell('tradition'))} is neither carnatic nor hindustani.", row.line)
    return Source(
        _find(folder, cell("file"), row.line),
        name=clean_text(cell("label")),
        tonic_hz=_tonic_hz(cell("tonic"), row.line),
        raga=clean_text(cell("raga")),
        tradition=Tradition(tradition) if tradition else None,
        artist=clean_text(cell("artist")),
        composition=clean_text(cell("composition")),
        pitch_path=_find(folder, cell("pitch_file"), row.line) if cell("pitch_file") else None,
        mark_paths=tuple(_find(folder, name.strip(), row.line) for name in cell("marks_file").split("|") if name),
    )


def _find(folder: Path, name: str, line: int) -> Path:
    """The table may have been typed on another system, with its slashes and its way of storing accents."""
    if not name:
        raise Unreadable("the file's name is missing.", line)
    for spelling in (name, name.replace("\\", "/").replace("\xa0", " ")):
        for form in (spelling, unicodedata.normalize("NFC", spelling), unicodedata.normalize("NFD", spelling)):
            # os.path answers False, where pathlib raises, for a name that no file could have.
            if "\0" not in form and os.path.isfile(path := folder / os.path.expanduser(form)):  # noqa: PTH111, PTH113
                return path
    raise Unreadable(f"there is no file {name[-200:]!r}.", line)


def _tonic_hz(cell: str, line: int) -> float | None:
    if not cell:
        return None
    from ragastudio.theory.shruti import parse_tonic

    try:
        number = to_number(cell)
        return check_tonic(number) if number >= 10 and ":" not in cell else parse_tonic(cell)
    except RagaStudioError as error:
        raise Unreadable(str(error), line) from error
