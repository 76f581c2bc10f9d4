"""Discovery's speed and memory: beside stumpy's matrix profile, and from six minutes to an hour."""

import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.discovery_data import catalogue, melody_of
from benchmarks.harness import Row, best_time_s, repeat_mp3, run_measured
from ragastudio.contour.frames import bridged
from ragastudio.discovery.discover import discover
from ragastudio.formats import write_pitch
from ragastudio.model import Contour, Melody, frame_at

MINUTES = (6, 20, 60)
STUMPY_STRIDE, STUMPY_WINDOW_S = 3, 3.0
TONIC_HZ = 147.0
# The command would first extract the pitch, which has a benchmark of its own. This gives it the pitch instead.
AUDIO_PROGRAM = """
import sys, numpy as np
from ragastudio.audio.decode import open_audio
from ragastudio.discovery.discover import discover
from ragastudio.formats import read_pitch
from ragastudio.model import Contour, Melody
audio = open_audio(sys.argv[1])
hz = np.resize(read_pitch(sys.argv[2]).hz, round(audio.duration_s * 100))
discover(Melody(Contour(hz), 147.68), method="audio", audio=audio)
"""


def measure(data):
    concert = _concert(data)
    yield _beside_stumpy(melody_of(data, "koti_janmani"))
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), data / "recordings" / "sri_raghuvara"
        for minutes in MINUTES:
            write_pitch(folder / "pitch.csv", Contour(concert[: frame_at(60 * minutes)]))
            command = [
                "-m",
                "ragastudio",
                "discover",
                folder / "pitch.csv",
                "--tonic",
                TONIC_HZ,
                "-o",
                folder / "out.csv",
            ]
            yield _run(f"Discover from {minutes} minutes of pitch", command, (120, 1000) if minutes == 60 else None)
        for minutes in MINUTES[::2]:
            repeat_mp3(source / "audio.mp3", folder / f"{minutes}.mp3", 60 * minutes)
            command = ["-c", AUDIO_PROGRAM, folder / f"{minutes}.mp3", source / "pitch.txt"]
            work = f"Discover from {minutes} minutes of audio (one piece looped), with decoding and training"
            yield _run(work, command, (600, 2000) if minutes == 60 else None)
    yield _longest_wait(Melody(Contour(concert), TONIC_HZ))


def _concert(data):
    """An hour of different real pieces, moved to one Sa."""
    parts = []
    for name, row in catalogue(data).items():
        if sum(map(len, parts)) < frame_at(3600) and row["pitch_source"] == "automatic":
            parts.append(TONIC_HZ * 2 ** (melody_of(data, name).cents / 1200))
    return np.concatenate(parts)[: frame_at(3600)]


def _beside_stumpy(melody):
    import stumpy

    cents, window = bridged(melody.cents)[::STUMPY_STRIDE], frame_at(STUMPY_WINDOW_S) // STUMPY_STRIDE
    stumpy.stump(cents[:1000], window, normalize=False)
    peer_s = best_time_s(lambda: stumpy.stump(cents, window, normalize=False), 2)
    ours_s = best_time_s(lambda: discover(melody))
    peer = f"{peer_s:.2f} s (stumpy, one length, 30 ms frames)"
    return Row(
        "Discover phrases of every length in 9 minutes",
        f"{ours_s:.2f} s",
        peer,
        "3 times as fast",
        peer_s >= 3 * ours_s,
    )


def _run(work, arguments, limits):
    time_s, memory_mb = run_measured([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    ours = f"{time_s:.1f} s, {memory_mb:.0f} MB"
    if limits is None:
        return Row(work, ours)
    return Row(work, ours, target=f"{limits[0]} s, {limits[1]} MB", met=time_s < limits[0] and memory_mb < limits[1])


def _longest_wait(melody):
    times_s = [time.perf_counter()]
    discover(melody, progress=lambda share: times_s.append(time.perf_counter()))
    wait_s = max(after - before for before, after in pairwise([*times_s, time.perf_counter()]))
    return Row("Longest wait for a cancel, in an hour of pitch", f"{wait_s:.2f} s", target="1 s", met=wait_s < 1)
