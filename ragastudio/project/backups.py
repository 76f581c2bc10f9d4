"""Rotating backups of a project's work, and copies of it in another place."""

import hashlib
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import UTC, datetime
from itertools import accumulate, chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.files import data_folder, replacing
from ragastudio.progress import Progress, silent
from ragastudio.project import database
from ragastudio.project.store import Store

KEPT_LATEST, KEPT_DAYS = 10, 30
KEPT_AT_LEAST, KEPT_BYTES = 3, 2_000_000_000
_ABANDONED_AFTER_S = 3600
_BYTES_A_STEP = 4_000_000
_STAMP = "%Y%m%d-%H%M%S-%f"
_STEPS_BETWEEN_LOOKS = 100  # Of SQLite's: about ten rows.


class Backup(NamedTuple):
    path: Path
    made: datetime


def list_backups(project_path: Path) -> list[Backup]:
    """Newest first."""
    paths = sorted(_folder(project_path).glob(f"[0-9]*{database.SUFFIX}"), reverse=True)
    return [Backup(path, datetime.strptime(path.stem, _STAMP).replace(tzinfo=UTC)) for path in paths]


def back_up(project_path: Path, give_way: Callable[[], bool] = lambda: False) -> None:
    """Adds a backup if the project has changed since the last. Results that can be computed again are left out.

    Nothing can be written to the project meanwhile, so it raises `Cancelled` as soon as `give_way` is true.
    """
    now, backups = datetime.now(UTC), list_backups(project_path)
    if backups and backups[0].made.timestamp() > project_path.stat().st_mtime:
        return
    folder = _folder(project_path)
    folder.mkdir(parents=True, exist_ok=True)
    _clear_out(project_path)
    if shutil.disk_usage(folder).free < 2 * (needed := _bytes_of_work(project_path)):
        raise RagaStudioError(f"{folder}: too little of the disk is free for a backup of {needed / 1e6:,.1f} MB.")
    _copy_work(project_path, folder / f"{now.strftime(_STAMP)}{database.SUFFIX}", give_way)
    _clear_out(project_path)


def back_up_unless_written(project_path: Path) -> None:
    """For a project that this process has closed. It raises `Cancelled` rather than keep another's edit waiting."""
    back_up(project_path, give_way=project_path.with_name(f"{project_path.name}-journal").exists)


def expired(backups: list[Backup]) -> list[Backup]:
    """All but the latest few and the last of each recent day of work. `backups` are newest first.

    Large ones are kept from those two series in turn, for as long as they fit in `KEPT_BYTES`.
    """
    last_of_day = {backup.made.date(): backup for backup in reversed(backups)}
    days = list(last_of_day.values())[::-1][:KEPT_DAYS]
    wanted = [backup for backup in dict.fromkeys(chain(*zip_longest(days, backups[:KEPT_LATEST]))) if backup]
    fitting = sum(total <= KEPT_BYTES for total in accumulate(map(_size, wanted)))
    kept = wanted[: max(fitting, KEPT_AT_LEAST)]
    return [backup for backup in backups if backup not in kept]


def restore(backup: Backup, project_path: Path, progress: Progress = silent) -> Path:
    """Writes the backup as a new project beside the old one, which is left as it is."""
    stem = f"{project_path.stem} (restored from {backup.made.astimezone():%Y-%m-%d %H.%M})"
    target, number = project_path.with_name(stem + database.SUFFIX), 1
    while target.exists():
        number += 1
        target = project_path.with_name(f"{stem} {number}{database.SUFFIX}")
    with replacing(target) as temporary, backup.path.open("rb") as source, temporary.open("wb") as copy:
        size = backup.path.stat().st_size
        while piece := source.read(_BYTES_A_STEP):
            copy.write(piece)
            progress(copy.tell() / size)
    return target


def copy_project(project: Store, target: Path, progress: Progress = silent) -> None:
    """Through the open connection, so that it works even after the project's own file was moved or deleted."""
    if target.exists():
        raise RagaStudioError(f"{target}: this file already exists. A project never replaces another file.")
    with replacing(target) as temporary, database.explaining_faults(target):
        project.copy_into(temporary, progress)


def _clear_out(project_path: Path) -> None:
    """Also deletes the half-written copies of a process that was killed."""
    for backup in expired(list_backups(project_path)):
        backup.path.unlink(missing_ok=True)
    for path in _folder(project_path).glob(".*.part*"):
        with suppress(OSError):
            if path.stat().st_mtime < datetime.now(UTC).timestamp() - _ABANDONED_AFTER_S:
                path.unlink()


def _size(backup: Backup) -> int:
    try:
        return backup.path.stat().st_size
    except FileNotFoundError:  # Another window has cleared it out.
        return 0


def _bytes_of_work(project_path: Path) -> int:
    size = project_path.stat().st_size
    if database.is_older(project_path):
        return size
    with database.explaining_faults(project_path), closing(database.connect(project_path, checked=False)) as source:
        return size - int(source.execute("SELECT total(length(blob)) FROM results").fetchone()[0])


def _copy_work(source: Path, target: Path, give_way: Callable[[], bool]) -> None:
    if database.is_older(source):  # It could not be brought up to date, so nothing is writing to it.
        with replacing(target) as temporary:
            shutil.copyfile(source, temporary)
        return
    with (
        replacing(target) as temporary,
        database.explaining_faults(target),
        closing(database.connect(temporary, create=True)) as copy,
    ):
        copy.execute("ATTACH ? AS source", [bytes(source)])
        copy.execute("BEGIN")
        copy.set_progress_handler(give_way, _STEPS_BETWEEN_LOOKS)
        try:
            for table in database.WORK_TABLES:
                copy.execute(f"INSERT INTO main.{table} SELECT * FROM source.{table}")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                raise Cancelled from error
            raise
        copy.set_progress_handler(None, 0)
        copy.execute("COMMIT")


def _folder(project_path: Path) -> Path:
    return data_folder() / "backups" / hashlib.sha256(bytes(project_path.resolve())).hexdigest()[:16]
