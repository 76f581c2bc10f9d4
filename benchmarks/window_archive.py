"""A project of 2,000 recordings in the window: opening it, its list, and an edit, while it is being indexed."""

import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row
from benchmarks.window_harness import compile_kernels, quickest_s, run, screen
from benchmarks.window_stalls import stall_row
from ragastudio.formats import read_pitch, write_pitch
from ragastudio.model import Contour, Mark
from ragastudio.project.locating import register_file
from ragastudio.project.store import Store
from ragastudio.theory.svara import Tradition

RECORDINGS, MARKS_IN_EACH, MINUTES_EACH = 2000, 50, 30
RAGAS = ("Kalyani", "Todi", "Bhairavi", "Kambhoji", "Mohanam")


def write_archive(path, pitch_path):
    """A thousand hours: each recording holds the same real pitch, repeated to half an hour."""
    contour = Contour(np.resize(read_pitch(pitch_path).hz, MINUTES_EACH * 6000))
    with Store(path, create=True) as project, project.edit("Fill") as edit:
        for number in range(RECORDINGS):
            write_pitch(stand_in := path.with_name(f"{number}.csv"), Contour(np.full(5, 100 + number / 4)))
            recording_id = edit.add_recording(register_file(project, stand_in), f"Concert {number}", is_audio=False)
            edit.describe_recording(
                recording_id, name=f"Concert {number}", artist=f"Artist {number % 90}", composition=""
            )
            edit.import_contour(recording_id, contour)
            edit.set_tonic(recording_id, 147.7)
            edit.set_raga_name(recording_id, RAGAS[number % len(RAGAS)], Tradition.CARNATIC)
            marks = [Mark(at * 4.0, at * 4.0 + 2, f"phrase {(at + number) % 300}") for at in range(MARKS_IN_EACH)]
            edit.add_marks(recording_id, marks)


def measure(data: Path):
    compile_kernels()
    with screen(), tempfile.TemporaryDirectory() as folder:
        write_archive(path := Path(folder) / "archive.ragastudio", data / "recordings" / "sri_raghuvara" / "pitch.txt")
        os.sync()  # Or every edit waits behind the writing of the archive.
        open_s = quickest_s("reopen", path)
        work = f"2,000 recordings, 1,000 hours and 100,000 marks, in {path.stat().st_size / 1e9:.1f} GB: start and open"
        yield Row(work, f"{open_s:.2f} s", "", "2 s", open_s < 2)
        for name, times_ms in run("browse_archive", path)[0].items():
            slow_ms = np.percentile(times_ms, 95)
            yield Row(
                f"The same: {name} the list, 95th percentile", f"{slow_ms:.0f} ms", "", "16 ms", bool(slow_ms <= 16)
            )
        median_ms, slow_ms = np.percentile(run("edit_large", path)[0], (50, 95))
        ours = f"{median_ms:.0f} ms; 95th percentile {slow_ms:.0f} ms"
        yield Row("The same: an edit, on disk and on screen", ours, "", "20 ms", bool(slow_ms < 20))
        yield stall_row("The same: longest stall", run("archive_stalls", path)[0])
