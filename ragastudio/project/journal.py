"""Every write of an edit goes through here, and is remembered row by row so that it can be undone."""

import sqlite3
from dataclasses import dataclass
from typing import Any, NamedTuple

from ragastudio.errors import RagaStudioError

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


@dataclass(frozen=True)
class Change:
    """What one edit, undo or redo did. `rows` is None when another program changed the file: anything may differ."""

    title: str
    rows: tuple[RowChange, ...] | None

    def touches(self, table: str, recording_id: int | None = None, *, kind: str | None = None) -> bool:
        """`table` is recordings, tiers, marks, pitch_patches or documents; `kind` narrows documents."""
        return self.rows is None or any(
            change.table == table
            and recording_id in (None, change.recording_id)
            and kind in (None, change.row.get("kind"))
            for change in self.rows
        )


class ConflictError(RagaStudioError):
    def __init__(self) -> None:
        super().__init__("That step cannot be undone or redone: another window or command has since changed it.")


class Journal:
    """Table and column names come from this package's code. Users' values are always bound, never put in the SQL."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self.changes: list[RowChange] = []

    def select(self, table: str, **equal: object) -> list[Row]:
        condition = " AND ".join(f"{column} IS ?" for column in equal)
        found = self.connection.execute(f"SELECT * FROM {table} WHERE {condition}", tuple(equal.values()))
        return [dict(row) for row in found]

    def insert(self, table: str, row: Row) -> int:
        places = ", ".join("?" * len(row))
        cursor = self.connection.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", [*row.values()])
        assert cursor.lastrowid is not None
        self.changes.append(RowChange(table, None, {**row, "id": cursor.lastrowid}))
        return cursor.lastrowid

    def update(self, table: str, before: Row, values: Row) -> None:
        if changed := {column: value for column, value in values.items() if before[column] != value}:
            assignments = ", ".join(f"{column} = ?" for column in changed)
            self.connection.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", [*changed.values(), before["id"]])
            self.changes.append(RowChange(table, before, before | changed))

    def delete(self, table: str, before: Row) -> None:
        self.connection.execute(f"DELETE FROM {table} WHERE id = ?", [before["id"]])
        self.changes.append(RowChange(table, before, None))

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
                self.delete(table, current)
            else:
                self.update(table, current, {column: before[column] for column in columns})
