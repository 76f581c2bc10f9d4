"""What every benchmark shares. A benchmark is a module here with `measure(data) -> Iterator[Row]`."""

import itertools
import subprocess
import time
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Row:
    """One line of the table. The cells are text with their units, such as `0.21 s`. `target` is its budget."""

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


def repeat_mp3(source, path, duration_s):
    """Makes a long recording by repeating an mp3's packets, which takes no encoding."""
    import av

    with av.open(source) as original, av.open(path, "w") as output:
        stream = output.add_stream_from_template(original.streams.audio[0])
        packets = [(bytes(each), each.duration, each.time_base) for each in original.demux(audio=0) if each.size]
        at = 0
        for content, duration, time_base in itertools.cycle(packets):
            if at * time_base >= duration_s:
                break
            packet = av.Packet(content)
            packet.stream, packet.time_base, packet.pts, packet.dts = stream, time_base, at, at
            output.mux(packet)
            at += duration
