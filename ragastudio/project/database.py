"""Opens a project's SQLite file: its schema, its format version, and what can go wrong with it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ragastudio.errors import RagaStudioError

SUFFIX = ".ragastudio"
APPLICATION_ID = int.from_bytes(b"RAGA")
_BUSY_TIMEOUT_S = 15
QUICKLY_CHECKED_BYTES = 20_000_000

# Step n takes a file from format version n to n + 1. A released step never changes.
# Ids are AUTOINCREMENT so that a deleted row's id is still free when the deletion is undone.
# Foreign keys do not cascade, so undoing in one window cannot take another window's rows with it.
MIGRATIONS = (
    """
    CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        relative_path TEXT NOT NULL, absolute_path TEXT NOT NULL, size INTEGER NOT NULL, content_hash TEXT NOT NULL
    );
    CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        file_id INTEGER NOT NULL REFERENCES files, is_audio INTEGER NOT NULL, name TEXT NOT NULL,
        tonic_hz REAL, raga TEXT NOT NULL, tradition TEXT, raga_svaras TEXT NOT NULL,
        artist TEXT NOT NULL, composition TEXT NOT NULL, pitch_settings TEXT NOT NULL
    );
    CREATE TABLE tiers (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
        name TEXT NOT NULL, hidden INTEGER NOT NULL, UNIQUE (recording_id, name)
    );
    CREATE TABLE marks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
        tier TEXT NOT NULL, start_s REAL NOT NULL, end_s REAL NOT NULL, label TEXT NOT NULL, text TEXT NOT NULL,
        status TEXT NOT NULL, start_exact INTEGER NOT NULL, end_exact INTEGER NOT NULL,
        confidence REAL, distance REAL, extra TEXT NOT NULL
    );
    CREATE INDEX marks_by_recording ON marks (recording_id, start_s);
    CREATE INDEX marks_by_label ON marks (label, tier, status);
    CREATE TABLE pitch_patches (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
        first_frame INTEGER NOT NULL, hz BLOB NOT NULL
    );
    CREATE INDEX pitch_patches_by_recording ON pitch_patches (recording_id);
    CREATE TABLE documents (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recording_id INTEGER REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
        kind TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL, blob BLOB
    );
    CREATE UNIQUE INDEX documents_by_key ON documents (kind, ifnull(recording_id, 0), key);
    CREATE TABLE results (
        recording_id INTEGER NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL, blob BLOB,
        PRIMARY KEY (recording_id, kind)
    );
    """,
    # Format 1 had no pieces, so a tier that happens to be called so keeps its phrases.
    """
    ALTER TABLE tiers ADD COLUMN kind TEXT NOT NULL DEFAULT 'phrases';
    ALTER TABLE marks ADD COLUMN kind TEXT NOT NULL DEFAULT 'phrases';
    UPDATE tiers SET kind = CASE
        WHEN lower(name) IN ('svaras', 'svara', 'swaras', 'swara') THEN 'svaras'
        WHEN lower(name) IN ('sections', 'section') THEN 'sections'
        WHEN lower(name) IN ('lyrics', 'lyric', 'sahitya', 'sahityam', 'syllables') THEN 'lyrics'
        WHEN lower(name) IN ('notes', 'comments', 'bookmarks') THEN 'notes'
        WHEN lower(name) IN ('sama', 'beats') THEN 'beats'
        ELSE 'phrases' END;
    UPDATE marks SET kind = ifnull(
        (SELECT kind FROM tiers WHERE tiers.recording_id = marks.recording_id AND tiers.name = marks.tier), 'phrases'
    );
    DROP INDEX marks_by_label;
    CREATE INDEX marks_by_label ON marks (label, kind, status);
    """,
)
RECORDING_TABLES = ("tiers", "marks", "pitch_patches", "documents")
WORK_TABLES = ("files", "recordings", *RECORDING_TABLES)


class StorageError(RagaStudioError):
    """The project could not be written. It is as it was before the attempt."""


class DamagedProjectError(RagaStudioError):
    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: the project is damaged ({cause}). It was left untouched; restore a backup of it.")
        self.path = path


@contextmanager
def explaining_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            if code == sqlite3.SQLITE_NOTADB and path.suffix != SUFFIX:
                raise RagaStudioError(f"{path}: this is not a Raga Studio project.") from error
            raise DamagedProjectError(path, str(error)) from error
        cause = {
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_READONLY: "the file or its folder is read-only, or has been moved",
            sqlite3.SQLITE_CANTOPEN: "its folder is missing or read-only",
            sqlite3.SQLITE_BUSY: "another program is holding it",
            sqlite3.SQLITE_IOERR: "the disk is full or reported a fault",
        }.get(code)
        if cause is None:
            raise
        raise StorageError(f"{path}: nothing was changed, because {cause}.") from error


def connect(path: Path, *, create: bool = False, checked: bool = True) -> sqlite3.Connection:
    """A checked connection at the current format version. A damaged, foreign or newer file is never written to.

    Unless `checked`, a file that needs no migration is not read through, and the caller must `check` before writing.
    """
    if path.is_dir() or not (create or path.exists()):
        raise RagaStudioError(f"{path}: there is no such project file.")
    with explaining_faults(path):
        connection = sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False)
        try:
            older = _checked_version(connection, path, create) < len(MIGRATIONS)
            if checked or older:
                _check_pages(connection, path)
            if older:
                connection = _migrated(connection)
            # The rollback journal, unlike WAL, keeps the project one file that is safe to copy after a crash.
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            connection.close()
            raise
    connection.row_factory = sqlite3.Row
    return connection


def check(path: Path) -> None:
    """Reads the whole file, on a connection of its own, and raises if it is damaged."""
    with explaining_faults(path), closing(connect(path, checked=False)) as connection:
        _check_pages(connection, path)


def is_older(path: Path) -> bool:
    with explaining_faults(path), closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as connection:
        return bool(connection.execute("PRAGMA user_version").fetchone()[0] < len(MIGRATIONS))


def _checked_version(connection: sqlite3.Connection, path: Path, create: bool) -> int:
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if (application, version, tables) == (0, 0, 0):
        if create:
            return 0
        raise DamagedProjectError(path, "it is empty")
    if application != APPLICATION_ID:
        raise RagaStudioError(f"{path}: this is another program's database, not a Raga Studio project.")
    if version > len(MIGRATIONS):
        raise RagaStudioError(f"{path}: a newer Raga Studio saved this project (format {version}). Update to open it.")
    return int(version)


def _check_pages(connection: sqlite3.Connection, path: Path) -> None:
    verdict = connection.execute("PRAGMA quick_check(1)").fetchone()[0]
    if verdict != "ok":
        raise DamagedProjectError(path, verdict.splitlines()[-1])


def _migrated(connection: sqlite3.Connection) -> sqlite3.Connection:
    """An older file that cannot be written to still opens, as a copy in memory that refuses edits as it would."""
    try:
        _migrate(connection)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_FULL):
            raise
        connection.rollback()
        copy = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        with closing(connection):
            connection.backup(copy)
        _migrate(copy)
        copy.execute("PRAGMA query_only = ON")
        return copy
    return connection


def _migrate(connection: sqlite3.Connection) -> None:
    connection.execute("BEGIN IMMEDIATE")
    # Read again under the lock: another process may have just done this.
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    for step in MIGRATIONS[version:]:
        for statement in step.split(";"):
            connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    connection.execute("COMMIT")
