import os
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.model import Mark
from ragastudio.project import backups
from ragastudio.project.database import DamagedProjectError, StorageError
from ragastudio.project.store import Store
from tests.project.crashing import kill_repeatedly
from tests.project.helpers import work_in

MANY = [Mark(index, index + 1, "x" * 50) for index in range(2000)]


@pytest.mark.parametrize("workers", [1, 2])
def test_killed_processes_lose_no_edit_that_had_returned(tmp_path, workers):
    returned, _ = kill_repeatedly(tmp_path, kills=4, workers=workers)
    assert returned >= 4 * workers


@pytest.mark.parametrize(
    ("pragma", "cause"), [("max_page_count = 1", "the disk is full"), ("query_only = ON", "read-only")]
)
def test_a_disk_that_refuses_keeps_the_last_state_which_can_be_saved_elsewhere(project, recording_id, pragma, cause):
    before = work_in(project.path)
    project.query(f"PRAGMA {pragma}")
    with pytest.raises(StorageError, match=f"work.ragastudio.*{cause}"), project.edit("Import") as edit:
        edit.add_marks(recording_id, MANY)
    assert project.undo_title == "Add recording"
    backups.copy_project(project, elsewhere := project.path.with_name("elsewhere.ragastudio"))
    assert work_in(project.path) == work_in(elsewhere) == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets no open file be deleted")
def test_a_project_deleted_while_open_can_still_be_saved_elsewhere(project, recording_id, tmp_path):
    before = work_in(project.path)
    project.path.unlink()
    with pytest.raises(StorageError), project.edit("Mark") as edit:
        edit.add_marks(recording_id, MANY[:1])
    backups.copy_project(project, tmp_path / "rescued.ragastudio")
    assert work_in(tmp_path / "rescued.ragastudio") == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: b"x" * 100 + data[100:],
        lambda data: data[:4096] + b"\xff" * 8192 + data[12288:],
        lambda data: data[:-8192] + b"\0" * 8192,
    ],
)
def test_damage_is_found_on_opening_and_a_backup_restores_beside_it(project, recording_id, damage, monkeypatch):
    with project.edit("Import") as edit:
        edit.add_marks(recording_id, MANY)
    before = work_in(project.path)
    backups.back_up(project.path)
    project.close()
    project.path.write_bytes(damaged := damage(project.path.read_bytes()))
    with pytest.raises(DamagedProjectError, match=r"work\.ragastudio"):
        Store(project.path)
    # A large file may open before the damage is found, but is never written to.
    monkeypatch.setattr("ragastudio.project.database.QUICKLY_CHECKED_BYTES", 0)
    with pytest.raises(DamagedProjectError), Store(project.path, check_later=True) as unchecked:
        unchecked.store_result(recording_id, "tonic", "", {})
        with unchecked.edit("Mark") as edit:
            edit.set_tonic(recording_id, 150)
    restored = backups.restore(backups.list_backups(project.path)[0], project.path)
    assert work_in(restored) == before
    assert project.path.read_bytes() == damaged


@pytest.mark.parametrize(("pragma", "message"), [("user_version = 99", "newer"), ("application_id = 5", "another")])
def test_a_newer_or_foreign_file_is_refused_untouched(project, pragma, message):
    with closing(sqlite3.connect(project.path)) as connection:
        connection.execute(f"PRAGMA {pragma}")
    before = project.path.read_bytes()
    with pytest.raises(RagaStudioError, match=message):
        Store(project.path, create=True)
    assert project.path.read_bytes() == before


def test_an_unchanged_project_is_not_backed_up_again(project, recording_id):
    for _ in range(2):
        backups.back_up(project.path)
    assert len(backups.list_backups(project.path)) == 1


def test_rotation_keeps_the_latest_and_the_last_of_each_day():
    latest = datetime(2026, 6, 1, 23, tzinfo=UTC)
    made = [backups.Backup(Path(str(hours)), latest - timedelta(hours=hours)) for hours in range(24 * 40)]
    kept = sorted({int(backup.path.name) for backup in set(made) - set(backups.expired(made))})
    assert kept == [*range(10), *range(24, 24 * 30, 24)]


@pytest.mark.parametrize(("size", "hours_kept"), [(15, [0, 1, 24]), (4, [0, 1, 2, 24, 48])])
def test_fewer_large_backups_are_kept_but_some_of_earlier_days(tmp_path, monkeypatch, size, hours_kept):
    monkeypatch.setattr(backups, "KEPT_BYTES", 20)
    latest = datetime(2026, 6, 1, 23, tzinfo=UTC)
    made = [backups.Backup(tmp_path / str(hours), latest - timedelta(hours=hours)) for hours in range(100)]
    for backup in made:
        backup.path.write_bytes(bytes(size))
    assert sorted(int(backup.path.name) for backup in set(made) - set(backups.expired(made))) == hours_kept


def test_a_backup_leaves_room_on_the_disk_and_clears_out_abandoned_copies(project, recording_id, monkeypatch):
    backups.back_up(project.path)
    [first] = backups.list_backups(project.path)
    abandoned, begun = (first.path.with_name(f".{name}.part.ragastudio") for name in "ab")
    abandoned.touch(), begun.touch()
    os.utime(abandoned, (0, 0))
    with project.edit("Import") as edit:
        edit.add_marks(recording_id, MANY)
    usage = shutil.disk_usage(project.path)._replace(free=project.path.stat().st_size * 1.5)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(RagaStudioError, match="too little of the disk"):
        backups.back_up(project.path)
    assert set(first.path.parent.iterdir()) == {first.path, begun}


def test_the_backup_after_closing_gives_way_to_another_writer(project, recording_id):
    with project.edit("Import") as edit:
        edit.add_marks(recording_id, MANY)
    with closing(sqlite3.connect(project.path)) as other, pytest.raises(Cancelled):
        other.execute("UPDATE recordings SET artist = 'Asha'")
        backups.back_up_unless_written(project.path)
    backups.back_up_unless_written(project.path)
    assert len(backups.list_backups(project.path)) == 1


def test_another_kind_of_file_is_not_called_a_damaged_project(cli, tmp_path):
    (table := tmp_path / "marks.csv").write_text("start,end\n1,2\n" * 20)
    result = cli("add", table, "--project", table)
    assert (result.status, "not a Raga Studio project" in result.err) == (2, True)


def test_a_backup_that_gives_way_leaves_no_file(project, recording_id):
    with project.edit("Import") as edit:
        edit.add_marks(recording_id, MANY)
    with pytest.raises(Cancelled):
        backups.back_up(project.path, give_way=lambda: True)
    assert backups.list_backups(project.path) == []


def test_phrases_are_counted_and_placed_alike_when_read_in_turns(project, recording_id, monkeypatch):
    monkeypatch.setattr("ragastudio.project.store._ROWS_A_TURN", 4)
    with project.edit("Import") as edit:
        edit.add_marks(recording_id, [Mark(at // 6, 9, "ab"[at % 3 > 0]) for at in range(12)] + [Mark(1, 2)] * 5)
    assert project.phrase_counts() == {"a": 4, "b": 8}
    assert len({place["id"] for place in project.phrase_places(recording_id)}) == 12
