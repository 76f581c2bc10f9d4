"""Where a project's recordings are on disk. A file is known by its content, so it is found again after a move."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Literal

from ragastudio.audio.decode import content_hash
from ragastudio.errors import RagaStudioError
from ragastudio.project.database import StorageError
from ragastudio.project.records import IMPORTED_FILE, Recording
from ragastudio.project.store import Store

_MOST_FILES_SEARCHED = 20_000
_UNTOLD = "untold-change"


class MissingFileError(RagaStudioError):
    """A recording's file is neither where it was nor nearby."""


@dataclass(frozen=True)
class Location:
    """`changed` is true the first time that the file is found with other content than before."""

    path: Path
    changed: bool = False


def register_file(project: Store, path: Path) -> int:
    """The id of a file: that of the same content, else of the same place, else a new one."""
    path = path.resolve()
    digest = content_hash(path)
    for (file_id,) in project.query("SELECT id FROM files WHERE content_hash = ?", digest):
        _move(project, file_id, path)
        return int(file_id)
    for (file_id,) in project.query("SELECT id FROM files WHERE absolute_path = ?", _text(str(path))):
        return int(file_id)
    return register_known_file(project, path, path.stat().st_size, digest)


def register_known_file(project: Store, path: Path, size: int, digest: str) -> int:
    """For a file that another project describes, and which need not be on this computer."""
    for (file_id,) in project.query("SELECT id FROM files WHERE content_hash = ?", digest):
        return int(file_id)
    values = (*_paths(project, path), size, digest)
    return int(project.query("INSERT INTO files VALUES (NULL, ?, ?, ?, ?) RETURNING id", *values)[0][0])


def stored_hash(project: Store, recording: Recording) -> str:
    return str(project.query("SELECT content_hash FROM files WHERE id = ?", recording.file_id)[0][0])


def last_seen_in(project: Store, recording: Recording) -> Path:
    """The folder of its file, which is not looked for."""
    [(path,)] = project.query("SELECT absolute_path FROM files WHERE id = ?", recording.file_id)
    return Path(os.fsdecode(path)).parent


def known_paths(project: Store) -> set[Path]:
    """The project's own file and those that it was made from, which an export must never replace."""
    recordings = (Path(os.fsdecode(path)) for (path,) in project.query("SELECT absolute_path FROM files"))
    return {project.path, *recordings, *(Path(document.body) for document in project.documents(IMPORTED_FILE))}


def check_not_needed(project: Store, output: Path) -> None:
    if output.resolve() in known_paths(project):
        raise RagaStudioError(f"{output}: the project needs this file. Choose another name.")


def sound_path(project: Store, recording: Recording) -> Path | None:
    """None if it is only pitch, or its file has gone."""
    with suppress(MissingFileError):
        return locate(project, recording).path if recording.is_audio else None
    return None


def notice_overwriting(project: Store, recording: Recording) -> None:
    """Finds out if other audio has taken the file's place. A file that has gone is not searched for."""
    row = project.query("SELECT * FROM files WHERE id = ?", recording.file_id)[0]
    if recording.is_audio and any(place.is_file() for place in _places(project, row)):
        with suppress(OSError, RagaStudioError):
            locate(project, recording)


def take_news_of_change(project: Store, recording: Recording, reader: Literal["window", "script"]) -> bool:
    """True once for each reader after the audio has changed, whichever of them found it out."""
    stored = project.result(recording.id, _UNTOLD)
    if stored is None or reader not in stored.body:
        return False
    project.store_result(recording.id, _UNTOLD, "", [other for other in stored.body if other != reader])
    return True


def locate(project: Store, recording: Recording) -> Location:
    """Looks beside the project as before, at the old place, then nearby for the same content."""
    row = project.query("SELECT * FROM files WHERE id = ?", recording.file_id)[0]
    digest, places = row["content_hash"], _places(project, row)
    present = [place for place in dict.fromkeys(places) if place.is_file()]
    for candidates in (present, _of_size(row["size"], _likely_folders(project, places))):
        for path in candidates:
            with suppress(OSError, RagaStudioError):
                if _hash_as_of(path, (status := path.stat()).st_size, status.st_ctime_ns, status.st_mtime_ns) == digest:
                    _move(project, recording.file_id, path)
                    return Location(path)
    if present:
        location = point_to(project, recording, present[0])
        project.store_result(recording.id, _UNTOLD, "", ["window", "script"])
        return location
    raise MissingFileError(f"{places[1]}: the file of “{recording.name}” has been moved or deleted.")


def point_to(project: Store, recording: Recording, path: Path) -> Location:
    """Takes this file as the recording's from now on, whatever its content."""
    path = path.resolve()
    digest = content_hash(path)
    changed = digest != stored_hash(project, recording)
    _move(project, recording.file_id, path)
    with suppress(StorageError):
        sql = "UPDATE files SET size = ?, content_hash = ? WHERE id = ?"
        project.query(sql, path.stat().st_size, digest, recording.file_id)
    return Location(path, changed)


@lru_cache(maxsize=4096)
def _hash_as_of(path: Path, *size_and_times: int) -> str:
    """A file is checked each time that its melody is read, and is hashed again only if it was written to."""
    return content_hash(path)


def _places(project: Store, row: sqlite3.Row) -> list[Path]:
    return [(project.path.parent / os.fsdecode(row[key])).resolve() for key in ("relative_path", "absolute_path")]


def _move(project: Store, file_id: int, path: Path) -> None:
    paths = _paths(project, path)
    if tuple(project.query("SELECT relative_path, absolute_path FROM files WHERE id = ?", file_id)[0]) != paths:
        # A read-only project still opens; the file is then looked for again next time.
        with suppress(StorageError):
            project.query("UPDATE files SET relative_path = ?, absolute_path = ? WHERE id = ?", *paths, file_id)


def _paths(project: Store, path: Path) -> tuple[str | bytes, str | bytes]:
    try:
        relative = Path(os.path.relpath(path, project.path.parent)).as_posix()
    except ValueError:  # Another drive, on Windows.
        relative = str(path)
    return _text(relative), _text(str(path))


def _text(path: str) -> str | bytes:
    """A name in a legacy encoding is no valid text, so it is kept as its bytes."""
    try:
        path.encode()
    except UnicodeEncodeError:
        return os.fsencode(path)
    return path


def _likely_folders(project: Store, places: list[Path]) -> Iterator[Path]:
    yield project.path.parent
    for place in places:
        yield from (place.parent, place.parent.parent)
    yield from sorted({path.parent for path in known_paths(project)})


def _of_size(size: int, folders: Iterator[Path]) -> Iterator[Path]:
    for path in islice(_files_under(folders), _MOST_FILES_SEARCHED):
        with suppress(OSError):
            if path.stat().st_size == size and path.is_file():
                yield path


def _files_under(folders: Iterator[Path]) -> Iterator[Path]:
    seen = set()
    for top in folders:
        for folder, subfolders, names in os.walk(top):
            too_deep = len(Path(folder).parts) - len(top.parts) >= 2 or top == top.parent
            subfolders[:] = [] if too_deep else [name for name in subfolders if not name.startswith(".")]
            if folder not in seen:
                seen.add(folder)
                yield from (Path(folder, name) for name in names)
