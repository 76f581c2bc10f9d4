"""Collections: a table that lists recordings, or a folder of them, such as Saraga's."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ragastudio.errors import RagaStudioError
from ragastudio.formats import saraga
from ragastudio.formats.cells import to_number, unguard_formula
from ragastudio.formats.detect import kinds_in, log_notes, naming, read_bytes, read_file, table_grid
from ragastudio.formats.grid import Grid, Row
from ragastudio.formats.limits import MAX_RECORDINGS, Unreadable, check_count, quoted
from ragastudio.formats.reading import Intake, Kind, Reading, clean_text
from ragastudio.formats.tables import is_table, table_kinds
from ragastudio.formats.text import decode
from ragastudio.model import Source
from ragastudio.model.contour import check_tonic
from ragastudio.progress import Progress, silent
from ragastudio.provenance import is_record
from ragastudio.theory.svara import Tradition

_PLAIN_COLUMNS = {"file": 0, "tonic": 1, "raga": 2, "artist": 3, "tradition": 4, "composition": 5}
_NOT_A_NAME = re.compile(r"(\.(mp3|pitch|pitch-vocal|f0))+$", re.IGNORECASE)
_ONE_MICROPHONE = re.compile(r"(.*)\.multitrack-[\w-]+|stem-[\w-]+")
_FOLDER_OWN = ("audio", "pitch")
_MAX_FILES = 10 * MAX_RECORDINGS


def read_collection(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> list[Source]:
    """The recordings of a table, in its order, or of a folder and those inside it, in order of name."""
    path = Path(path)
    intake = Intake(path, reading or Reading(), progress)
    with naming(path):
        sources = (
            _read_folders(path, progress)
            if path.is_dir()
            else _read_listing(table_grid(read_bytes(path), intake), path)
        )
        if not sources:
            raise Unreadable("there are no recordings in it.")
    log_notes(path, intake.notes)
    return sources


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


@dataclass
class _Files:
    """The files of one folder that belong to one recording."""

    audio: Path | None = None
    pitch: list[Path] = field(default_factory=list)
    marks: list[Path] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


def _read_folders(top: Path, progress: Progress) -> list[Source]:
    folders, count = [], 0
    for folder, inner, names in os.walk(top):
        inner[:] = sorted(name for name in inner if not name.startswith((".", "__MACOSX")))
        shown = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        folders.append([path for path in shown if not is_record(path)])
        check_count(count := count + len(names) + 1, _MAX_FILES, "files")
        progress(0)
    sources: list[Source] = []
    for place, paths in enumerate(folders):
        kinds = {}
        for path in paths:
            progress(place / len(folders))
            kinds[path] = _kinds(path)
        sources += _gather(kinds)
    return sources


def _kinds(path: Path) -> tuple[Kind, ...]:
    """Folders hold pictures and notes too, which are passed over."""
    from ragastudio.audio.decode import is_audio

    try:
        kinds = () if path.name.casefold().endswith(saraga.TEMPO_SUFFIXES) else kinds_in(path)
        return () if Kind.AUDIO in kinds and not is_audio(path) else kinds
    except RagaStudioError:
        return ()


def _own_key(path: Path) -> str:
    return "" if path.stem.casefold() in _FOLDER_OWN else _NOT_A_NAME.sub("", path.stem)


def _owner(path: Path, recordings: dict[str, _Files]) -> _Files | None:
    """`Todi.sama-manual.txt` belongs to `Todi`. A folder's `audio` or `pitch` takes whatever is nobody else's."""
    name = path.name
    while name:
        name = name.rpartition(".")[0]
        if name in recordings:
            return recordings[name]
    return None


def _gather(kinds: dict[Path, tuple[Kind, ...]]) -> list[Source]:
    recordings: dict[str, _Files] = {}
    sounds = [path for path in kinds if Kind.AUDIO in kinds[path]]
    for path in sorted(sounds, key=lambda path: bool(_ONE_MICROPHONE.fullmatch(path.stem))):
        microphone = _ONE_MICROPHONE.fullmatch(path.stem)
        if not (microphone and (microphone[1] or "") in recordings):
            key = _own_key(path)
            recordings[path.name if key in recordings else key] = _Files(path)
    for path in kinds:
        if Kind.PITCH in kinds[path]:
            owner = _owner(path, recordings)
            if owner is None or owner.audio is None:
                owner = recordings.setdefault(_own_key(path), _Files())
            owner.pitch.append(path)
    for path in kinds:
        if files := _owner(path, recordings):
            _attach(path, kinds[path], files)
    return [_source(key, files) for key, files in sorted(recordings.items())]


def _attach(path: Path, kinds: tuple[Kind, ...], files: _Files) -> None:
    try:
        if re.search(r"(^|\.)c?tonic(fine)?(\.txt)?$", path.name, re.IGNORECASE):
            files.details["tonic_hz"] = read_file(path, Reading(content="tonic")).tonic_hz
        elif Kind.MARKS in kinds:
            files.marks.append(path)
        elif path.suffix.casefold() == ".json":
            with naming(path):
                files.details |= saraga.describe(decode(read_bytes(path), Intake(path)))
    except RagaStudioError as error:
        # One bad file of details should not close a whole collection.
        log_notes(path.parent, [f"Passed over {error}"])


def _source(key: str, files: _Files) -> Source:
    # Saraga's annotations were made on the mix, so its pitch comes before the vocal microphone's.
    pitch = min(files.pitch, key=lambda path: "vocal" in path.name.removeprefix(key), default=None)
    path = files.audio or pitch
    assert path is not None, "a recording is made from audio or from pitch"
    details: dict[str, Any] = files.details | {
        "tradition": files.details.get("tradition") or saraga.tradition_of(path.parent)
    }
    return Source(
        path,
        name=clean_text(key or path.absolute().parent.name),
        pitch_path=pitch if files.audio else None,
        mark_paths=tuple(files.marks),
        **details,
    )
