"""The speed of describing intonation and of comparing recordings, from pitch that is already extracted."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s, run_measured
from benchmarks.intonation_accuracy import read_recordings
from ragastudio.formats import write_pitch
from ragastudio.intonation.describe import describe_intonation
from ragastudio.model import Contour, Melody, Performance, frame_at
from ragastudio.ragas.library import build_library, name_raga
from ragastudio.ragas.naming import suggest_ragas

HOUR_S, CONCERT_S, CONCERTS = 3600, 1200, 100


def _repeated(melody: Melody, duration_s: float, shift_s: float = 0) -> Melody:
    hz = np.resize(np.roll(melody.contour.hz, frame_at(shift_s)), frame_at(duration_s))
    return Melody(Contour(hz), melody.tonic_hz)


def _command_s(*arguments):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return run_measured([sys.executable, "-m", "ragastudio", *arguments], **quiet)


def measure(data: Path) -> Iterator[Row]:
    recordings = read_recordings(data)
    hour = _repeated(recordings["janani"].melody, HOUR_S)
    time_s = best_time_s(lambda: describe_intonation(Performance(hour)))
    yield Row("An hour's intonation", f"{time_s:.2f} s", target="under 2 s", met=time_s < 2)

    time_s = best_time_s(lambda: suggest_ragas(Performance(hour)))
    yield Row("Suggesting an hour's raga", f"{time_s:.2f} s", target="under 1 s", met=time_s < 1)

    real = list(recordings.values())
    concerts = [
        Performance(_repeated(real[index % len(real)].melody, CONCERT_S, index), raga=real[index % len(real)].raga)
        for index in range(CONCERTS)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_pitch(folder / "hour.csv", hour.contour)
        time_s = min(_command_s("intonation", folder / "hour.csv", "--tonic", hour.tonic_hz)[0] for _ in range(2))
        yield Row("The same as a command, from a pitch file", f"{time_s:.2f} s", target="under 2 s", met=time_s < 2)

        rows = [("file", "tonic_hz", "raga")]
        for index, concert in enumerate(concerts):
            write_pitch(folder / f"{index}.csv", concert.melody.contour)
            rows.append((f"{index}.csv", concert.melody.tonic_hz, concert.raga))
        with (folder / "all.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        time_s, peak_mb = _command_s("compare", folder / "all.csv", "-o", folder / "out.csv")
        work = "`compare` on 100 pitch files of 20 minutes"
        yield Row(work, f"{time_s:.1f} s, {peak_mb:.0f} MB", target="under 60 s", met=time_s < 60)

    time_s = best_time_s(lambda: name_raga(Performance(hour), build_library(concerts)), repeats=1)
    yield Row("Naming an hour's raga from those 100, once read", f"{time_s:.1f} s")
