"""Pitch and Sa from an mp3, beside Essentia and SwiftF0. Each side is a whole program with no sound or pitch cached."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row, repeat_mp3, run_measured

STUDIO = (sys.executable, "-m", "ragastudio")
TIMES_MELODIA = 5
MELODIA = """
import sys, numpy, essentia.standard as es
samples = es.MonoLoader(filename=sys.argv[1])()
hz, _ = es.PredominantPitchMelodia(hopSize=441)(es.EqualLoudness()(samples))
numpy.savetxt(sys.argv[2], hz, "%.2f")
"""
MELODIA_AND_TONIC = MELODIA + "print(es.TonicIndianArtMusic()(samples))"
SWIFTF0 = """
import sys, numpy, swift_f0
found = swift_f0.SwiftF0().detect_file(sys.argv[1])
numpy.savetxt(sys.argv[2], found.pitch_hz * (found.confidence >= 0.5), "%.2f")
"""
FIRST_BLOCK = """
import os, sys
from ragastudio.audio.decode import open_audio
from ragastudio.melody.pitch import extract_pitch
extract_pitch(open_audio(sys.argv[1]), on_block=lambda first_frame, hz: os._exit(0))
"""


def _cold(home):
    """Python keeps its bytecode, as it does in any installation."""
    environment = os.environ | {"RAGASTUDIO_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
    return {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def _times_s(*command, repeats=2):
    """The wall and processor time of the quickest run. Memory is not watched, which would take part of a core."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as home:
            began, before = time.perf_counter(), os.times()
            subprocess.run(command, check=True, **_cold(home))
            wall_s, after = time.perf_counter() - began, os.times()
        runs.append(
            (wall_s, after.children_user + after.children_system - before.children_user - before.children_system)
        )
    return min(runs)


def _beside(work, ours, name, package, *program, times=None):
    def words(wall_s, processor_s):
        return f"{wall_s:.1f} s ({processor_s:.1f} s of CPU)"

    if importlib.util.find_spec(package) is None:
        return Row(work, words(*ours), f"{package} is not installed")
    peer = _times_s(sys.executable, "-c", *program)
    ratio = peer[0] / ours[0]
    budget = (f"{times}×", ratio >= times) if times else ()
    return Row(work, words(*ours), f"{name}: {words(*peer)}, {ratio:.1f}×", *budget)


def measure(data: Path):
    concert = data / "recordings" / "sri_raghuvara" / "audio.mp3"
    with tempfile.TemporaryDirectory() as folder:
        output, long, hour = (Path(folder) / name for name in ("pitch.csv", "long.mp3", "hour.mp3"))
        repeat_mp3(concert, long, 1200)
        work, ours = "20 minutes of mp3 to contour", _times_s(*STUDIO, "pitch", long, "-o", output, repeats=3)
        yield _beside(work, ours, "Melodia at 10 ms", "essentia", MELODIA, long, output, times=TIMES_MELODIA)
        yield _beside(work, ours, "SwiftF0 at its own 16 ms", "swift_f0", SWIFTF0, long, output)
        work, ours = "257 s of mp3 to contour and Sa", _times_s(*STUDIO, "tonic", concert)
        yield _beside(
            work, ours, "Melodia at 10 ms and Essentia's tonic", "essentia", MELODIA_AND_TONIC, concert, output
        )
        repeat_mp3(concert, hour, 3600)
        first_s, _ = _times_s(sys.executable, "-c", FIRST_BLOCK, hour)
        yield Row("First pitch of an hour's mp3, from a new process", f"{first_s:.2f} s", "", "2 s", first_s < 2)
        hour_s, peak_mb = run_measured((*STUDIO, "pitch", hour, "-o", output), **_cold(folder))
        yield Row("`pitch` on an hour's mp3", f"{hour_s:.0f} s, {peak_mb:.0f} MB", "", "1 GB", peak_mb < 1000)
