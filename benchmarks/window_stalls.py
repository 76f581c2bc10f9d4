"""The longest that the window is held up: in the main job, and while 100,000 marks are imported."""

import tempfile
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.window_harness import compile_kernels, run, screen
from ragastudio.formats import read_pitch, write_marks
from ragastudio.model import Mark

MARKS, BUDGET_MS = 100_000, 33


def stall_row(work, longest):
    steps = ", ".join(f"{name} {ms:.0f}" for name, (ms, _) in longest.items())
    worst_ms, own_ms = map(max, zip(*longest.values(), strict=True))
    ours = f"{worst_ms:.0f} ms ({steps}); the window's own processor time, {own_ms:.0f} ms"
    return Row(work, ours, "", f"{BUDGET_MS} ms", worst_ms <= BUDGET_MS)


def write_many_marks(path, length_s):
    step_s = (length_s - 2) / MARKS
    write_marks(path, [Mark(at * step_s, at * step_s + 1.9, f"phrase {at % 300}") for at in range(MARKS)])


def measure(data: Path):
    recording = data / "recordings" / "sri_raghuvara"
    compile_kernels()
    with screen(), tempfile.TemporaryDirectory() as folder:
        yield stall_row("Longest stall in the main job", run("stalls", recording / "audio.mp3")[0])
        write_many_marks(marks := Path(folder) / "marks.csv", read_pitch(recording / "pitch.txt").duration_s)
        found = run("import_stalls", recording / "audio.mp3", marks)[0]
    before = found["counts"][0]
    assert before < MARKS and found["counts"] == [before, before + MARKS, before, before + MARKS], found["counts"]
    yield stall_row("Longest stall while 100,000 marks are imported", found["longest"])
    times_s = found["times_s"]
    yield Row("That import, reading included; undoing it", f"{times_s['importing']:.1f} s; {times_s['undo']:.1f} s")
