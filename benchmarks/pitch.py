"""Pitch and Sa from an mp3, beside Essentia. Each side is a whole program that starts with nothing cached."""

import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Row, repeat_mp3, run_measured

STUDIO = (sys.executable, "-m", "ragastudio")
ESSENTIA = """
import sys, numpy, essentia.standard as es
path, hop, with_tonic, output = sys.argv[1:]
samples = es.MonoLoader(filename=path)()
hz, _ = es.PredominantPitchMelodia(hopSize=int(hop))(es.EqualLoudness()(samples))
numpy.savetxt(output, hz, "%.2f")
if with_tonic == "True":
    print(es.TonicIndianArtMusic()(samples))
"""
FIRST_BLOCK = """
import os, sys
from ragastudio.audio.decode import open_audio
from ragastudio.melody.pitch import extract_pitch
extract_pitch(open_audio(sys.argv[1]), on_block=lambda first_frame, hz: os._exit(0))
"""


def _run_cold(*command, repeats=1):
    """The wall time and memory of the quickest run."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as home:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            runs.append(run_measured(command, env=os.environ | {"RAGASTUDIO_HOME": home}, **quiet))
    return min(runs)


def measure(data: Path):
    concert = data / "recordings" / "sri_raghuvara" / "audio.mp3"
    with tempfile.TemporaryDirectory() as folder:
        output, hour = Path(folder) / "pitch.csv", Path(folder) / "hour.mp3"

        def beside_essentia(work, ours_s, hop, with_tonic, times=None):
            if importlib.util.find_spec("essentia") is None:
                return Row(work, f"{ours_s:.2f} s", "Essentia is not installed")
            peer_s, _ = _run_cold(sys.executable, "-c", ESSENTIA, concert, hop, with_tonic, output, repeats=2)
            peer = f"Melodia at hop {hop}{' and its tonic' * with_tonic}: {peer_s:.1f} s, {peer_s / ours_s:.1f}×"
            return Row(work, f"{ours_s:.2f} s", peer, f"{times}×" if times else "", times and peer_s >= times * ours_s)

        pitch_s, _ = _run_cold(*STUDIO, "pitch", concert, "-o", output, repeats=2)
        yield beside_essentia("`pitch` on 257 s of mp3", pitch_s, 128, False, 4)
        yield beside_essentia("The same, both at 10 ms", pitch_s, 441, False)
        tonic_s, _ = _run_cold(*STUDIO, "tonic", concert, repeats=2)
        yield beside_essentia("That mp3 to contour and Sa", tonic_s, 128, True, 4)
        repeat_mp3(concert, hour, 3600)
        first_s, _ = _run_cold(sys.executable, "-c", FIRST_BLOCK, hour, repeats=2)
        yield Row("First pitch of an hour's mp3, from a new process", f"{first_s:.2f} s", "", "2 s", first_s < 2)
        hour_s, peak_mb = _run_cold(*STUDIO, "pitch", hour, "-o", output)
        yield Row("`pitch` on an hour's mp3", f"{hour_s:.0f} s, {peak_mb:.0f} MB", "", "1 GB", peak_mb < 1000)
