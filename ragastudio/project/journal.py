"""Every write of an edit goes through here, and is remembered row by row so that it can be undone."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.progress import Progress, silent

Row = dict[str, Any]


class RowChange(NamedTuple):
    """`before` is None for an added row, and `after` for a removed one."""

    table: str
    before: Row | None
    after: Row | None

    @property
    def row(self) -> Row:
        return self.after or self.before or {}

    @property
    def recording_id(self) -> int | None:
        return self.row["id" if self.table == "recordings" else "recording_id"]


class Summary(NamedTuple):
    """A change in brief, so that those who follow it need not each read all its rows."""

    touched: set[tuple[str, int | None, str | None]]  # Each table, recording and kind.
    labels: dict[tuple[str, str], list[int]]  # Each label and kind that a mark had or has, with its places in `rows`.
    updated: list[RowChange]
    others: list[RowChange]  # The rows that are no marks.


@dataclass(frozen=True)
class Change:
    """What one edit, undo or redo did. `rows` is None when another program changed the file: anything may differ."""

    title: str
    rows: tuple[RowChange, ...] | None

    def touches(self, table: str, recording_id: int | None = None, *, kind: str | None = None) -> bool:
        """`table` is recordings, tiers, marks, pitch_patches or documents; `kind` narrows documents."""
        return self.rows is None or any(
            table == own_table and recording_id in (None, own_recording) and kind in (None, own_kind)
            for own_table, own_recording, own_kind in self.summary.touched
        )

    def of_marks_named(self, labels: Iterable[str]) -> list[RowChange]:
        """The rows of the marks that had or now have one of these labels, in order."""
        wanted, rows = set(labels), self.rows or ()
        places = {place for (label, _), own in self.summary.labels.items() if label in wanted for place in own}
        return [rows[place] for place in sorted(places)]

    @cached_property
    def summary(self) -> Summary:
        summary = Summary(set(), defaultdict(list), [], [])
        for place, change in enumerate(self.rows or ()):
            summary.touched.add((change.table, change.recording_id, change.row.get("kind")))
            if change.before and change.after:
                summary.updated.append(change)
            if change.table != "marks":
                summary.others.append(change)
                continue
            for row in filter(None, (change.before, change.after)):
                summary.labels[row["label"], row["kind"]].append(place)
        return summary


class ConflictError(RagaStudioError):
    def __init__(self) -> None:
        super().__init__("That step cannot be undone or redone: another window or command has since changed it.")


class Journal:
    """Table and column names come from this package's code. Users' values are always bound, never put in the SQL."""

    def __init__(self, connection: sqlite3.Connection, progress: Progress = silent, rows: int = 0) -> None:
        """`progress` hears of each write, as a share of the `rows` that are expected."""
        self.connection, self._progress, self._rows = connection, progress, rows
        self.changes: list[RowChange] = []

    def select(self, table: str, **equal: object) -> list[Row]:
        condition = " AND ".join(f"{column} IS ?" for column in equal)
        values = [*equal.values()]
        if table == "documents" and "recording_id" in equal:  # As its index has it, or every document would be read.
            own = "SELECT id FROM documents INDEXED BY documents_by_key WHERE ifnull(recording_id, 0) = ?"
            condition += f" AND id IN ({own})"
            values.append(equal["recording_id"] or 0)
        found = self.connection.execute(f"SELECT * FROM {table} WHERE {condition}", values)
        return [dict(row) for row in found]

    def insert(self, table: str, row: Row) -> int:
        places = ", ".join("?" * len(row))
        cursor = self.connection.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", [*row.values()])
        assert cursor.lastrowid is not None
        self._note(RowChange(table, None, {**row, "id": cursor.lastrowid}))
        return cursor.lastrowid

    def update(self, table: str, before: Row, values: Row) -> None:
        if changed := {column: value for column, value in values.items() if before[column] != value}:
            assignments = ", ".join(f"{column} = ?" for column in changed)
            self.connection.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", [*changed.values(), before["id"]])
            self._note(RowChange(table, before, before | changed))

    def delete(self, table: str, before: Row) -> None:
        self.connection.execute(f"DELETE FROM {table} WHERE id = ?", [before["id"]])
        self._note(RowChange(table, before, None))

    def revert(self, change: Change) -> None:
        """Writes the opposite of a change, unless that would overwrite what someone else has done since."""
        for table, before, after in reversed(change.rows or ()):
            if after is None:
                self.insert(table, before or {})
                continue
            current = next(iter(self.select(table, id=after["id"])), None)
            columns = [column for column in after if before is None or before[column] != after[column]]
            if current is None or any(current[column] != after[column] for column in columns):
                raise ConflictError
            if before is None:
                self.delete(table, after if after == current else current)  # One copy of the row will do.
            else:
                self.update(table, current, {column: before[column] for column in columns})

    def _note(self, change: RowChange) -> None:
        self.changes.append(change)
        self._progress(len(self.changes) / max(self._rows, len(self.changes)))
