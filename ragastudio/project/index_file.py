"""Keeps a collection's search index: one SQLite file in the cache, which holds nothing that cannot be made again."""

import hashlib
import os
import re
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self
from zlib import crc32

from ragastudio.errors import RagaStudioError
from ragastudio.files import cache_folder
from ragastudio.model import Melody
from ragastudio.phrases.index.shelf import Entry, StretchGraph

_CHUNK_BYTES, _CHUNK_BITS = 4000, 24
_SUMMARY = 0  # A summary is stored as the chunk before its detail.
_BUSY_TIMEOUT_S = 15
_ORPHAN_KEPT_S = 60 * 86_400  # Its collection may be on a disk that is unplugged.
# An id is never used again, so a search cannot read a newer entry's chunks as an older one's.
_SCHEMA = """
    PRAGMA page_size = 16384;
    CREATE TABLE IF NOT EXISTS collection (path BLOB PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS entries (
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, key TEXT NOT NULL, stamp TEXT NOT NULL,
        detail_bytes INTEGER NOT NULL, duration_s REAL NOT NULL, source INTEGER NOT NULL, UNIQUE (kind, key)
    );
    CREATE TABLE IF NOT EXISTS chunks (place INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, content BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS graphs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, entries TEXT NOT NULL, checksum INTEGER NOT NULL, content BLOB NOT NULL
    );
"""


class UnusableIndexError(RagaStudioError):
    """The index could not be read or written. Whatever was damaged has been dropped, to be made again."""


def index_path(collection: Path) -> Path:
    return cache_folder() / "indexes" / f"{hashlib.sha256(os.fsencode(collection.resolve())).hexdigest()[:24]}.index"


def delete_index(collection: Path) -> None:
    _delete(index_path(collection))


def delete_orphans() -> None:
    """Deletes the indexes of collections that have long been moved or deleted."""
    for path in (cache_folder() / "indexes").glob("*.index"):
        with suppress(OSError, sqlite3.Error, RagaStudioError):
            if time.time() - path.stat().st_mtime > _ORPHAN_KEPT_S:
                with closing(sqlite3.connect(path)) as connection:
                    places = connection.execute("SELECT path FROM collection").fetchall()
                if not any(Path(os.fsdecode(place)).exists() for (place,) in places):
                    _delete(path)


def _delete(path: Path) -> None:
    try:
        for each in (path, path.with_name(f"{path.name}-journal")):
            each.unlink(missing_ok=True)
    except OSError as error:
        raise UnusableIndexError(f"{path}: the search index cannot be deleted ({error.strerror}).") from error


class IndexFile:
    """An entry is stored whole or not at all. Safe to use from several threads, and beside other processes."""

    def __init__(self, collection: Path) -> None:
        self.path, self._lock = index_path(collection), threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._collection = os.fsencode(collection.resolve())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()
            self._connection = None

    def stamps(self, kind: str) -> dict[str, str]:
        """What each recording's entry was made from, by the recording's key. A damaged index has none."""
        with suppress(UnusableIndexError):
            if self.path.exists():
                with self._using() as connection:
                    return dict(connection.execute("SELECT key, stamp FROM entries WHERE kind = ?", (kind,)))
        return {}

    def put(self, kind: str, key: str, stamp: str, melody: Melody, entry: Entry) -> None:
        details = (entry.detail[at : at + _CHUNK_BYTES] for at in range(0, len(entry.detail), _CHUNK_BYTES))
        with self._using() as connection, connection:
            self._drop(connection, "kind = ? AND key = ?", kind, key)
            values = kind, key, stamp, len(entry.detail), melody.duration_s, melody.source
            entry_id = connection.execute("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)", values).lastrowid or 0
            chunks = enumerate([entry.summary, *details], entry_id << _CHUNK_BITS)
            rows = ((place, _checksum(place, chunk), chunk) for place, chunk in chunks)
            connection.executemany("INSERT INTO chunks VALUES (?, ?, ?)", rows)

    def drop(self, kind: str, keys: Sequence[str]) -> None:
        for key in keys:
            with self._using() as connection, connection:
                self._drop(connection, "kind = ? AND key = ?", kind, key)

    def shelf(self, kind: str, wanted: Mapping[int, tuple[str, str]]) -> "StoredShelf":
        """Of the recordings that are `wanted`, each as its key and stamp, those whose entry is fresh."""
        with self._using() as connection:
            sql = "SELECT key, stamp, id, detail_bytes, duration_s, source FROM entries WHERE kind = ?"
            stored = {(key, stamp): _Stored(*rest) for key, stamp, *rest in connection.execute(sql, (kind,))}
            graphs = {number: _ids_in(ids) for number, ids in connection.execute("SELECT id, entries FROM graphs")}
        return StoredShelf(self, {place: stored[each] for place, each in wanted.items() if each in stored}, graphs)

    def graph(self, number: int) -> bytes:
        content = None
        with self._using() as connection, connection:
            connection.execute("BEGIN")
            sql = "SELECT entries, checksum FROM graphs WHERE id = ? AND typeof(content) = 'blob'"
            if row := connection.execute(sql, (number,)).fetchone():
                # A SELECT would copy it twice.
                with connection.blobopen("graphs", "content", number, readonly=True) as blob:
                    content = blob.read()
        if content and row[1] == _checksum(row[0], content):
            return content
        self.replace_graphs([number])
        raise UnusableIndexError(f"{self.path}: part of the search index has changed or is damaged.")

    def replace_graphs(self, old: Sequence[int], entry_ids: Sequence[int] = (), content: bytes = b"") -> None:
        with self._using() as connection, connection:
            connection.executemany("DELETE FROM graphs WHERE id = ?", [(number,) for number in old])
            if entry_ids:
                ids = " ".join(map(str, entry_ids))
                connection.execute("INSERT INTO graphs VALUES (NULL, ?, ?, ?)", (ids, _checksum(ids, content), content))

    def chunks(self, entry_id: int, first: int, last: int) -> bytes:
        places = [(entry_id << _CHUNK_BITS) + each for each in (first, last)]
        with self._using() as connection:
            rows = connection.execute("SELECT * FROM chunks WHERE place BETWEEN ? AND ?", places).fetchall()
        if len(rows) == last - first + 1 and all(
            checksum == _checksum(place, chunk) for place, checksum, chunk in rows
        ):
            return b"".join(chunk for _, _, chunk in rows)
        with self._using() as connection, connection:
            self._drop(connection, "id = ?", entry_id)
        raise UnusableIndexError(f"{self.path}: part of the search index has changed or is damaged.")

    @staticmethod
    def _drop(connection: sqlite3.Connection, condition: str, *values: object) -> None:
        for (entry_id,) in connection.execute(f"DELETE FROM entries WHERE {condition} RETURNING id", values).fetchall():
            places = entry_id << _CHUNK_BITS, (entry_id + 1) << _CHUNK_BITS
            connection.execute("DELETE FROM chunks WHERE place >= ? AND place < ?", places)

    @contextmanager
    def _using(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                yield self._connection or self._connect()
            except (sqlite3.DatabaseError, OSError, UnicodeDecodeError) as error:
                self.close()
                if not _is_passing(error):
                    _delete(self.path)
                raise UnusableIndexError(f"{self.path}: the search index cannot be used ({error}).") from error

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(exist_ok=True)
        self._connection = connection = sqlite3.connect(self.path, timeout=_BUSY_TIMEOUT_S, check_same_thread=False)
        connection.execute("PRAGMA synchronous = NORMAL")
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'graphs'").fetchall():
            connection.executescript(_SCHEMA)
            with connection:
                connection.execute("INSERT OR IGNORE INTO collection VALUES (?)", (self._collection,))
        return connection


class _Stored(NamedTuple):
    id: int
    detail_bytes: int
    duration_s: float
    source: int


class StoredShelf:
    """Its `graphs` give the recordings of each, by its number."""

    def __init__(self, index: IndexFile, entries: dict[int, _Stored], graphs: dict[int, list[int]]) -> None:
        self._index, self._entries = index, entries
        self.recordings, places = sorted(entries), {entry.id: place for place, entry in entries.items()}
        self.graphs = {number: [places.get(each, -1) for each in ids] for number, ids in graphs.items()}

    @property
    def in_no_graph(self) -> list[int]:
        return sorted(set(self.recordings).difference(*self.graphs.values()))

    def graph(self, number: int) -> StretchGraph:
        return StretchGraph(self.graphs[number], self._index.graph(number))

    def put_graph(self, graph: StretchGraph, instead_of: Sequence[int]) -> None:
        ids = [self._entries[place].id if place >= 0 else -1 for place in graph.recordings]
        self._index.replace_graphs(instead_of, ids, graph.content)

    def duration_s(self, recording: int) -> float:
        return self._entries[recording].duration_s

    def source(self, recording: int) -> int:
        return self._entries[recording].source

    def summary(self, recording: int) -> bytes:
        return self._index.chunks(self._entries[recording].id, _SUMMARY, _SUMMARY)

    def detail(self, recording: int, start: int, stop: int) -> bytes:
        entry_id, size, *_ = self._entries[recording]
        start, stop, _ = slice(start, stop).indices(size)
        if start >= stop:
            return b""
        first, skipped = divmod(start, _CHUNK_BYTES)
        return self._index.chunks(entry_id, first + 1, (stop - 1) // _CHUNK_BYTES + 1)[skipped : skipped + stop - start]


def _checksum(name: object, chunk: object) -> int | None:
    return crc32(chunk, crc32(str(name).encode())) if isinstance(chunk, bytes) else None


def _ids_in(text: object) -> list[int]:
    """Damage gives wrong ones at worst, which the graph's checksum then shows."""
    return [int(each) for each in re.findall(r"-?[0-9]+", str(text))]


def _is_passing(error: Exception) -> bool:
    """True if the fault lies with the disk or another program, and not with what the file holds."""
    passing = (
        sqlite3.SQLITE_BUSY,
        sqlite3.SQLITE_FULL,
        sqlite3.SQLITE_IOERR,
        sqlite3.SQLITE_CANTOPEN,
        sqlite3.SQLITE_READONLY,
    )
    return isinstance(error, OSError) or getattr(error, "sqlite_errorcode", 0) & 0xFF in passing
