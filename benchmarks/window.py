"""The window: start-up, stalls, panning over three hours, and a large project. It runs under Xvfb, with no GPU."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s, repeat_mp3, run_measured
from benchmarks.window_runs import WIDTHS_S
from ragastudio.formats import read_pitch, write_pitch
from ragastudio.model import Contour, Mark
from ragastudio.project.locating import register_file
from ragastudio.project.store import Store


@contextmanager
def _screen():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield
        finally:
            server.terminate()


def _run(name, *paths):
    """What the run printed, its wall time, and its peak memory in MB."""
    with tempfile.TemporaryFile() as output:
        time_s, peak_mb = run_measured([sys.executable, "-m", "benchmarks.window_runs", name, *paths], stdout=output)
        output.seek(0)
        return json.load(output), time_s, peak_mb


def _quickest_s(name, *paths):
    return min(_run(name, *paths)[1] for _ in range(4))


def start_rows(concert):
    help_command = [Path(sys.executable).with_name("ragastudio"), "--help"]
    help_s = best_time_s(lambda: subprocess.run(help_command, check=True, capture_output=True), 5)
    yield Row("`ragastudio --help`", f"{help_s:.2f} s", "", "0.3 s", help_s < 0.3)
    subprocess.run([sys.executable, "-m", "ragastudio", "prepare"], check=True)
    peer_s, start_s = _quickest_s("empty_peer"), _quickest_s("start")
    longest, _, _ = _run("stalls", concert)
    for work, time_s in (
        ("Start to a usable window", start_s),
        ("Start to an analysed concert", _quickest_s("reopen", concert)),
    ):
        peer = f"An empty pyqtgraph window: {peer_s:.2f} s"
        yield Row(work, f"{time_s:.2f} s", peer, "1.5 s; 2× the peer", time_s <= min(1.5, 2 * peer_s))
    steps = ", ".join(f"{name} {ms:.0f}" for name, ms in longest.items())
    worst_ms = max(longest.values())
    yield Row("Longest stall of the window's thread", f"{worst_ms:.0f} ms ({steps})", "", "50 ms", worst_ms < 50)


def long_concert_rows(concert, folder):
    repeat_mp3(concert, long := folder / "three hours.mp3", 3 * 3600)
    found, _, analysing_mb = _run("analyse", long)
    first_s, whole_s = found["first_s"], found["whole_s"]
    yield Row("3-hour mp3: first contour on screen", f"{first_s:.1f} s", "", "2 s", first_s < 2)
    rate = 3 * 3600 / whole_s / os.cpu_count()
    yield Row("3-hour mp3: waveform, pitch and Sa", f"{whole_s:.0f} s: {rate:.0f} hours of audio an hour per core")
    frames, _, panning_mb = _run("pan_and_zoom", long)
    peak_mb = max(analysing_mb, panning_mb)
    yield Row("3-hour concert, analysed and browsed", f"{peak_mb:.0f} MB", "", "1 GB", peak_mb < 1000)
    slowest_ms = {width: np.percentile(times, 95) for width, times in frames.items()}
    scales = ", ".join(f"{ms:.0f} at {width} s" for width, ms in slowest_ms.items())
    work = "Pan and zoom over 3 hours, 5,000 marks, spectrogram on"
    yield Row(f"{work}: 95th percentile, in ms", scales, "", "16 ms", bool(max(slowest_ms.values()) <= 16))
    ours_ms, peer_ms = (
        np.median(frames[str(WIDTHS_S[-1])]),
        np.median(_run("pan_peer", f"{found['project']}#{long.stem}")[0]),
    )
    peer = f"A plain pyqtgraph plot: {peer_ms:.0f} ms, {peer_ms / ours_ms:.0f}×"
    yield Row("The same, zoomed out: median frame", f"{ours_ms:.1f} ms", peer, "5×", bool(peer_ms >= 5 * ours_ms))


def large_project_rows(pitch_path, folder):
    contour, path = read_pitch(pitch_path), folder / "large.ragastudio"
    with Store(path, create=True) as project, project.edit("Fill") as edit:
        for number in range(500):
            write_pitch(stand_in := folder / f"{number}.csv", Contour(np.full(5, 100.0 + number)))
            recording_id = edit.add_recording(register_file(project, stand_in), f"Concert {number}", is_audio=False)
            edit.import_contour(recording_id, contour)
            edit.set_tonic(recording_id, 147.7)
            edit.add_marks(
                recording_id, [Mark(at * 1.2, at * 1.2 + 2, f"phrase {(at + number) % 300}") for at in range(200)]
            )
    open_s = _quickest_s("reopen", path)
    yield Row("500 recordings, 100,000 marks: start and open", f"{open_s:.2f} s", "", "2 s", open_s < 2)
    times_ms = _run("edit_large", path)[0]
    median_ms, slow_ms = np.percentile(times_ms, (50, 95))
    ours = f"{median_ms:.0f} ms; 95th percentile {slow_ms:.0f} ms"
    yield Row("The same: an edit, on disk and on screen", ours, "", "20 ms", bool(slow_ms < 20))


def gesture_rows(folder):
    count = _run("gestures_to_ten", folder)[0]
    ours = f"{count['gestures']}, with {count['accepted']} accepted and {count['rejected']} rejected"
    met = count["gestures"] < 30 and count["accepted"] == 10
    yield Row("Keys and clicks from opening a file to ten accepted occurrences", ours, "", "under 30", met)


def measure(data: Path):
    recording = data / "recordings" / "sri_raghuvara"
    with _screen(), tempfile.TemporaryDirectory() as folder:
        yield from start_rows(recording / "audio.mp3")
        yield from gesture_rows(data / "recordings" / "sharanu_janakana")
        yield from long_concert_rows(recording / "audio.mp3", Path(folder))
        yield from large_project_rows(recording / "pitch.txt", Path(folder))
