"""What every benchmark shares. A benchmark is a module here with `measure(data) -> Iterator[Row]`."""

import subprocess
import time
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Row:
    """One line of the table. The cells are text with their units, such as `0.21 s`."""

    work: str
    ours: str
    peer: str = ""
    target: str = ""
    met: bool | None = None


def best_time_s(work, repeats=3):
    """The least wall time of several calls, which leaves out compiling and other programs' bursts."""
    times_s = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began)
    return min(times_s)


def run_measured(command, **options):
    """Runs a program to its end, and returns its wall time in seconds and its peak resident memory in MB."""
    began, peak = time.perf_counter(), 0
    with psutil.Popen([str(word) for word in command], **options) as process:
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
            except psutil.NoSuchProcess:
                break
            time.sleep(0.005)
    if process.wait():
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - began, peak / 1e6
