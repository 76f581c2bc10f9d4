"""Reading and writing files: a million rows of pitch beside NumPy, and how time grows with the number of marks."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s
from ragastudio.formats import read_marks, read_pitch, write_marks, write_pitch
from ragastudio.model import Contour, Mark

# For each format, the smaller number of marks. The larger is ten times as many.
SIZES = {"csv": 10_000, "textgrid": 5000, "eaf": 5000, "svl": 5000, "jams": 10_000, "audacity": 10_000, "xlsx": 2000}
MOST_GROWTH = 15


def measure(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        yield from _pitch(path)
        for format, count in SIZES.items():
            small, large = (_marks_times_s(path, format, size) for size in (count, 10 * count))
            for work, small_s, large_s in zip(("Write", "Read"), small, large, strict=True):
                yield _growth(f"{work} {10 * count:,} marks as {format}", small_s, large_s)


def _growth(work, small_s, large_s, peer=""):
    growth = large_s / small_s
    ours = f"{large_s:.2f} s; {growth:.1f} times a tenth's"
    return Row(work, ours, peer, f"about 10 times (under {MOST_GROWTH})", growth < MOST_GROWTH)


def _pitch(path):
    times_s = []
    for frames in (100_000, 1_000_000):
        write_pitch(path, Contour(200 + 50 * np.sin(np.arange(frames) / 20)))
        times_s.append(best_time_s(partial(read_pitch, path)))
    peer_s = best_time_s(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
    yield _growth("Read a million rows of pitch", *times_s, f"numpy.loadtxt, numbers only: {peer_s:.2f} s")


def _marks_times_s(path, format, count):
    # Each overlaps the next two, so that further tiers are part of the work.
    marks = [Mark(place / 4, place / 4 + 0.6, f"phrase {place % 50}") for place in range(count)]
    return best_time_s(lambda: write_marks(path, marks, format=format), 2), best_time_s(lambda: read_marks(path), 2)
