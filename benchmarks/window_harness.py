"""What the window's topics share: a screen, and a process for each of the runs in window_runs.py."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from benchmarks.harness import run_measured


@contextmanager
def screen():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield
        finally:
            server.terminate()


def run(name, *paths):
    """What the run printed, its wall time, and its peak memory in MB."""
    with tempfile.TemporaryFile() as output:
        time_s, peak_mb = run_measured([sys.executable, "-m", "benchmarks.window_runs", name, *paths], stdout=output)
        output.seek(0)
        return json.load(output), time_s, peak_mb


def quickest_s(name, *paths):
    return min(run(name, *paths)[1] for _ in range(4))


def compile_kernels():
    subprocess.run([sys.executable, "-m", "ragastudio", "prepare"], check=True)
