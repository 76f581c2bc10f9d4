"""A project: one SQLite file. Each edit is on disk when it returns, and can be undone while the project is open."""

import math
import sqlite3
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Self

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.files import data_folder
from ragastudio.freeing import empty
from ragastudio.model import Mark, Piece, Status, TierKind, pieces_in
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.progress import Progress, silent
from ragastudio.project import database, records
from ragastudio.project.author import own_name
from ragastudio.project.edit import Edit
from ragastudio.project.journal import Change, ConflictError, Journal
from ragastudio.project.records import Document, Recording, Tier

_CONFIRMED_PHRASE = "label != '' AND status IN (?, ?) AND kind = ?"
_CONFIRMED = (str(Status.MANUAL), str(Status.ACCEPTED))
_CONFIRMED_PHRASE_VALUES = (*_CONFIRMED, str(TierKind.PHRASES))
_PAGES_A_STEP = 1000
_BYTES_AS_A_ROW = 1500  # So many of a blob take about as long to write as one mark.
_ROWS_A_TURN = 2000  # A long read lets go of the lock this often, so that the window need not wait for it.


def default_project_path() -> Path:
    """Where recordings go that are opened with no project named."""
    return data_folder() / f"My recordings{database.SUFFIX}"


def _worth_in_rows(change: Change) -> int:
    blobs = (each.row["blob"] or b"" for each in change.summary.others if each.table == "documents")
    return len(change.rows or ()) + sum(map(len, blobs)) // _BYTES_AS_A_ROW


class Store:
    """Safe to use from several threads, and beside other processes on the same file."""

    def __init__(self, path: str | Path, *, create: bool = False, check_later: bool = False) -> None:
        """With `check_later`, a large file is looked over for damage only by `check`, or before the first write."""
        self.path = Path(path).resolve()
        large = self.path.is_file() and self.path.stat().st_size > database.QUICKLY_CHECKED_BYTES
        self.checked = not (check_later and large)
        self.writes_begun = 0  # A long reader on another connection watches this, to get out of the way.
        self._checking = threading.Lock()
        self.author = own_name()  # It goes on the marks that are made or accepted.
        self.on_change: Callable[[Change], None] = lambda change: None
        self._connection = database.connect(self.path, create=create, checked=self.checked)
        self._lock = threading.RLock()
        self._undo: list[Change] = []
        self._redo: list[Change] = []
        self._data_version = self._outside_version()
        self._phrase_counts: Counter[str] = Counter()
        self._named_counts: Counter[str] = Counter()
        self._counted_at: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def check(self) -> None:
        with self._checking:
            if not self.checked:
                database.check(self.path)
                self.checked = True

    def copy_into(self, path: Path, progress: Progress = silent) -> None:
        with self._lock, closing(sqlite3.connect(path)) as copy:
            self._connection.backup(
                copy, pages=_PAGES_A_STEP, progress=lambda _, left, pages: progress(1 - left / max(pages, 1))
            )

    def query(self, sql: str, *values: object) -> list[sqlite3.Row]:
        if not sql.startswith(("SELECT", "PRAGMA")):
            self._begin_writing()
        with self._lock, database.explaining_faults(self.path):
            return self._connection.execute(sql, values).fetchall()

    def recordings(self) -> list[Recording]:
        return [records.row_to_recording(row) for row in self.query("SELECT * FROM recordings ORDER BY id")]

    def recording_ids(self) -> list[int]:
        return [row[0] for row in self.query("SELECT id FROM recordings ORDER BY id")]

    def recording(self, recording_id: int) -> Recording:
        for row in self.query("SELECT * FROM recordings WHERE id = ?", recording_id):
            return records.row_to_recording(row)
        raise RagaStudioError(f"{self.path}: that recording is no longer in the project.")

    def tiers(self, recording_id: int) -> list[Tier]:
        rows = self.query("SELECT name, hidden, kind FROM tiers WHERE recording_id = ? ORDER BY id", recording_id)
        return [Tier(name, bool(hidden), TierKind(kind)) for name, hidden, kind in rows]

    def marks(self, recording_id: int, tier: str | None = None) -> list[Mark]:
        """In order of time."""
        sql = "SELECT * FROM marks WHERE recording_id = ? AND tier = ifnull(?, tier) ORDER BY start_s, end_s, id"
        rows = self.query(sql, recording_id, tier)
        return [records.row_to_mark(row) for row in rows]

    def mark_count(self, recording_id: int) -> int:
        return int(self.query("SELECT count(*) FROM marks WHERE recording_id = ?", recording_id)[0][0])

    def worth_in_rows(self, recording_id: int) -> int:
        """How much work it is to remove it, where a mark is 1. Imported pitch may be most of it."""
        sql = "SELECT total(length(blob)) FROM documents WHERE kind = ? AND ifnull(recording_id, 0) = ?"
        pitch_bytes = int(self.query(sql, records.IMPORTED_PITCH, recording_id)[0][0])
        return self.mark_count(recording_id) + pitch_bytes // _BYTES_AS_A_ROW

    def pieces(self, recording_id: int) -> list[Piece]:
        """In order of time. A recording that has not been divided has none."""
        if all(tier.kind is not TierKind.PIECES for tier in self.tiers(recording_id)):
            return []  # Looking through a great many marks would keep the lock from the window.
        rows = self.query("SELECT * FROM marks WHERE recording_id = ? AND kind = ?", recording_id, str(TierKind.PIECES))
        return pieces_in(map(records.row_to_mark, rows))

    def phrase_counts(self) -> dict[str, int]:
        """The phrasebook: each label that a person gave or accepted, with its number of instances."""
        if self._counted_at != self._outside_version():
            self._count_afresh()  # First without the lock, so that others can read between its turns.
        with self._lock:
            if self._counted_at != self._outside_version():
                self._count_afresh()
            return {label: self._phrase_counts[label] for label in sorted(+self._named_counts)}

    def instances(self, label: str, limit: int = -1) -> list[tuple[int, Mark]]:
        """The confirmed marks of a phrase, its model first and then the oldest, each with its recording's id."""
        sql = f"SELECT * FROM marks WHERE label = ? AND {_CONFIRMED_PHRASE} ORDER BY id IS NOT ?, id LIMIT ?"
        rows = self.query(sql, label, *_CONFIRMED_PHRASE_VALUES, self.model_id(label), limit)
        return [(row["recording_id"], records.row_to_mark(row)) for row in rows]

    def model_id(self, label: str) -> int | None:
        """The mark that was chosen as a phrase's model. It may since have been removed or renamed."""
        described = self.document(records.PHRASE, label)
        return described.body.get("model") if described else None

    def phrase_places(self, recording_id: int) -> Iterator[sqlite3.Row]:
        """The `label`, `start_s` and `end_s` of each of its confirmed marks of a phrase."""
        sql = f"SELECT label, start_s, end_s, id FROM marks WHERE recording_id = ? AND {_CONFIRMED_PHRASE}"
        sql += f" AND (start_s, id) > (?, ?) ORDER BY start_s, id LIMIT {_ROWS_A_TURN}"
        after = -math.inf, 0
        while rows := self.query(sql, recording_id, *_CONFIRMED_PHRASE_VALUES, *after):
            yield from rows
            if len(rows) < _ROWS_A_TURN:
                return
            after = rows[-1]["start_s"], rows[-1]["id"]

    def pitch_patches(self, recording_id: int) -> list[tuple[int, np.ndarray]]:
        """Each correction's first frame and Hz, oldest first."""
        rows = self.query("SELECT first_frame, hz FROM pitch_patches WHERE recording_id = ? ORDER BY id", recording_id)
        return [(first_frame, records.bytes_to_hz(hz)) for first_frame, hz in rows]

    def document(self, kind: str, key: str, *, recording_id: int | None = None) -> Document | None:
        sql = "SELECT * FROM documents WHERE kind = ? AND ifnull(recording_id, 0) = ? AND key = ?"
        return next(map(records.row_to_document, self.query(sql, kind, recording_id or 0, key)), None)

    def documents(self, kind: str, *, recording_id: int | None = None) -> list[Document]:
        """Those of one recording, or all of the kind, oldest first and without their blobs."""
        sql = (
            "SELECT key, body, NULL AS blob, recording_id FROM documents"
            " WHERE kind = ? AND ifnull(recording_id = ?, ? IS NULL) ORDER BY id"
        )
        return [records.row_to_document(row) for row in self.query(sql, kind, recording_id, recording_id)]

    def result(self, recording_id: int | None, kind: str) -> Document | None:
        """The last stored analysis of a kind. It is stale if its `key` is not the present one."""
        rows = self.query("SELECT * FROM results WHERE recording_id = ? AND kind = ?", recording_id or 0, kind)
        return next(map(records.row_to_document, rows), None)

    def store_result(
        self, recording_id: int | None, kind: str, key: str, body: object, blob: bytes | None = None
    ) -> None:
        """Results can be computed again, so they are outside undo, and one that cannot be stored is still used."""
        values = (recording_id or 0, kind, key, records.long_to_json(body), blob)
        with suppress(database.StorageError, database.DamagedProjectError):
            self.query("INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?)", *values)

    @contextmanager
    def edit(
        self, title: str, *, joining: str | None = None, progress: Progress = silent, rows: int = 0
    ) -> Iterator[Edit]:
        """All or nothing. `title` completes "Undo …". If the last step's title is `joining`, the two become one.

        `progress` is told what share of the expected `rows` is written, and cancels the whole by raising.
        """
        self._begin_writing()
        with self._lock:
            with self._transaction(progress, rows) as journal:
                yield Edit(journal, self.author)
            if not journal.changes:
                return
            self._redo.clear()
            change = Change(title, tuple(journal.changes))
            if joining is not None and joining == self.undo_title:
                self._undo[-1] = Change(joining, (*(self._undo[-1].rows or ()), *journal.changes))
            else:
                self._undo.append(change)
        self.on_change(change)

    @property
    def undo_title(self) -> str | None:
        return next((change.title for change in self._undo[-1:]), None)

    @property
    def redo_title(self) -> str | None:
        return next((change.title for change in self._redo[-1:]), None)

    @property
    def undo_rows(self) -> int:
        return _worth_in_rows(self._undo[-1]) if self._undo else 0

    @property
    def redo_rows(self) -> int:
        return _worth_in_rows(self._redo[-1]) if self._redo else 0

    def undo(self, progress: Progress = silent) -> None:
        """If it is cancelled, nothing is undone and the step stays."""
        self._revert_last(self._undo, self._redo, progress)

    def redo(self, progress: Progress = silent) -> None:
        self._revert_last(self._redo, self._undo, progress)

    def notice_outside_changes(self) -> None:
        """Calls `on_change` if another window or command has written to the file since the last look."""
        if not self._lock.acquire(blocking=False):
            return
        try:
            version = self._outside_version()
        finally:
            self._lock.release()
        if version != self._data_version:
            self._data_version = version
            self.on_change(Change("", None))

    def _begin_writing(self) -> None:
        self.check()
        self.writes_begun += 1

    def _outside_version(self) -> int:
        """Changes when, and only when, another connection commits."""
        return int(self.query("PRAGMA data_version")[0][0])

    def _count_afresh(self) -> None:
        """Our own edits then keep the counts up to date, until another program writes.

        The counts are not kept if there was an edit meanwhile, which only holding the lock rules out.
        """
        with self._lock:
            version, written = self._outside_version(), self._connection.total_changes
        counts, named_counts, last_id = Counter[str](), Counter[str](), 0
        named = f"label IS NOT json_extract(extra, '$.\"{AUTOMATIC_NAME}\"')"
        some = f"SELECT *, {_CONFIRMED_PHRASE} AS own FROM marks WHERE id > ? ORDER BY id LIMIT {_ROWS_A_TURN}"
        sql = f"SELECT label, sum(own), sum(own AND {named}), max(id) FROM ({some}) GROUP BY label"
        while rows := self.query(sql, *_CONFIRMED_PHRASE_VALUES, last_id):
            for label, count, named_count, newest_id in rows:
                counts[label] += count
                named_counts[label] += named_count
                last_id = max(last_id, newest_id)
        with self._lock:
            if written == self._connection.total_changes:
                self._phrase_counts, self._named_counts = counts, named_counts
                self._counted_at = None if self._connection.in_transaction else version

    def _count_phrases(self, journal: Journal) -> None:
        for table, before, after in journal.changes:
            for row, step in ((before, -1), (after, 1)) if table == "marks" else ():
                if row and row["label"] and row["status"] in _CONFIRMED and row["kind"] == TierKind.PHRASES:
                    self._phrase_counts[row["label"]] += step
                    self._named_counts[row["label"]] += step * (row["extra"] == "{}" or records.row_to_mark(row).named)

    def _revert_last(self, source: list[Change], target: list[Change], progress: Progress) -> None:
        self._begin_writing()
        with self._lock:
            if not source:
                return
            try:
                with self._transaction(progress, len(source[-1].rows or ())) as journal:
                    journal.revert(source[-1])
            except (ConflictError, sqlite3.IntegrityError) as error:
                source.pop()
                raise ConflictError from error
            target.append(change := Change(source.pop().title, tuple(journal.changes)))
        self.on_change(change)

    @contextmanager
    def _transaction(self, progress: Progress, rows: int) -> Iterator[Journal]:
        with self._lock, database.explaining_faults(self.path):
            self._connection.execute("BEGIN IMMEDIATE")
            journal = Journal(self._connection, progress, rows)
            try:
                yield journal
                self._connection.execute("COMMIT")
                self._count_phrases(journal)
            finally:
                if self._connection.in_transaction:
                    self._connection.execute("ROLLBACK")
                    empty(journal.changes)
