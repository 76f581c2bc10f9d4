"""The window: start-up, gestures, and panning over three hours. It runs under Xvfb, with no GPU."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s, repeat_mp3
from benchmarks.window_harness import compile_kernels, quickest_s, run, screen
from benchmarks.window_runs import WIDTHS_S


def start_rows(concert):
    help_command = [Path(sys.executable).with_name("ragastudio"), "--help"]
    help_s = best_time_s(lambda: subprocess.run(help_command, check=True, capture_output=True), 5)
    yield Row("`ragastudio --help`", f"{help_s:.2f} s", "", "0.3 s", help_s < 0.3)
    compile_kernels()
    peer_s, start_s = quickest_s("empty_peer"), quickest_s("start")
    run("open_once", concert)
    for work, time_s in (
        ("Start to a usable window", start_s),
        ("Start to an analysed concert", quickest_s("reopen", concert)),
    ):
        peer = f"An empty pyqtgraph window: {peer_s:.2f} s"
        yield Row(work, f"{time_s:.2f} s", peer, "1.5 s; 2× the peer", time_s <= min(1.5, 2 * peer_s))


def long_concert_rows(concert, folder):
    repeat_mp3(concert, long := folder / "three hours.mp3", 3 * 3600)
    found, _, analysing_mb = run("analyse", long)
    first_s, whole_s = found["first_s"], found["whole_s"]
    yield Row("3-hour mp3: first contour on screen", f"{first_s:.1f} s", "", "2 s", first_s < 2)
    rate = 3 * 3600 / whole_s / os.cpu_count()
    yield Row("3-hour mp3: waveform, pitch and Sa", f"{whole_s:.0f} s: {rate:.0f} hours of audio an hour per core")
    frames, _, panning_mb = run("pan_and_zoom", long)
    peak_mb = max(analysing_mb, panning_mb)
    yield Row("3-hour concert, analysed and browsed", f"{peak_mb:.0f} MB", "", "1 GB", peak_mb < 1000)
    slowest_ms = {width: np.percentile(times, 95) for width, times in frames.items()}
    scales = ", ".join(f"{ms:.0f} at {width} s" for width, ms in slowest_ms.items())
    work = "Pan and zoom over 3 hours, 5,000 marks, spectrogram on"
    yield Row(f"{work}: 95th percentile, in ms", scales, "", "16 ms", bool(max(slowest_ms.values()) <= 16))
    ours_ms, peer_ms = (
        np.median(frames[str(WIDTHS_S[-1])]),
        np.median(run("pan_peer", f"{found['project']}#{long.stem}")[0]),
    )
    peer = f"A plain pyqtgraph plot: {peer_ms:.0f} ms, {peer_ms / ours_ms:.0f}×"
    yield Row("The same, zoomed out: median frame", f"{ours_ms:.1f} ms", peer, "5×", bool(peer_ms >= 5 * ours_ms))


def gesture_rows(folder):
    count = run("gestures_to_ten", folder)[0]
    ours = f"{count['gestures']}, with {count['accepted']} accepted and {count['rejected']} rejected"
    met = count["gestures"] < 30 and count["accepted"] == 10
    yield Row("Keys and clicks from opening a file to ten accepted occurrences", ours, "", "under 30", met)


def measure(data: Path):
    recording = data / "recordings" / "sri_raghuvara"
    with screen(), tempfile.TemporaryDirectory() as folder:
        yield from start_rows(recording / "audio.mp3")
        yield from gesture_rows(data / "recordings" / "sharanu_janakana")
        yield from long_concert_rows(recording / "audio.mp3", Path(folder))
