"""Kills a process at random moments of its work. `python -m tests.project.crashing 200` is the long run."""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from ragastudio.model import Mark
from ragastudio.project.backups import back_up
from ragastudio.project.store import Store
from ragastudio.work.adding import analyse_recordings
from tests.project.helpers import add, write_scale

ROOT = Path(__file__).resolve().parents[2]
SIZES = {"edit": 1, "import": 400}


def work_until_killed(path, seed):
    """Prints the label of each edit once it has returned."""
    rng = random.Random(seed)
    project = Store(path)
    recording_id = project.recordings()[0].id
    for step in range(10_000):
        kind = rng.choice(["edit"] * 4 + ["import", "analyse", "backup"]) if step else "edit"
        if kind == "analyse":
            analyse_recordings(
                project, add(project, write_scale(path.with_name(f"{seed}-{step}.csv"), rng.uniform(110, 220)))
            )
        elif kind == "backup":
            back_up(path)
        else:
            label = f"{kind}:{seed}:{step}"
            with project.edit(kind) as edit:
                edit.add_marks(recording_id, [Mark(index, index + 1, label) for index in range(SIZES[kind])])
            print(label, flush=True)


def start_worker(path, seed):
    command = [sys.executable, "-m", "tests.project.crashing", "--work", str(path), str(seed)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)


def check(path, returned):
    with Store(path) as project:
        counts = Counter(project.phrase_counts())
        assert not project.query("PRAGMA foreign_key_check")
    assert set(returned) <= set(counts), "an edit that had returned was lost"
    assert all(count == SIZES[label.split(":")[0]] for label, count in counts.items()), "half an edit was kept"


def kill_repeatedly(folder, kills, workers=1):
    """Returns how many edits had returned, and how many kills fell inside a transaction."""
    path, returned, inside = folder / "crash.ragastudio", [], 0
    with Store(path, create=True) as project:
        add(project, write_scale(folder / "scale.csv"))
    for seed in range(kills):
        processes = [start_worker(path, seed * workers + index) for index in range(workers)]
        returned += [process.stdout.readline().strip() for process in processes]
        time.sleep(random.Random(seed).uniform(0, 0.3))
        for process in processes:
            assert process.poll() is None, "the worker failed by itself"
            process.kill()
            with process:
                returned += process.stdout.read().split("\n")[:-1]
        inside += path.with_name(f"{path.name}-journal").exists()
        check(path, returned)
    return len(returned), inside


if __name__ == "__main__":
    if sys.argv[1] == "--work":
        work_until_killed(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["RAGASTUDIO_HOME"] = scratch
            edits, inside = kill_repeatedly(Path(scratch), int(sys.argv[1]))
        print(f"{sys.argv[1]} kills, {inside} inside a transaction: all {edits} returned edits were kept")
