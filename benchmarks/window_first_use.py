"""The first search after a fresh install, from the key to the hits on screen. Python's bytecode is already compiled."""

import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import Row
from benchmarks.window_harness import compile_kernels, run, screen
from benchmarks.window_stalls import stall_row


@contextmanager
def _fresh_install():
    with tempfile.TemporaryDirectory() as home, patch.dict(os.environ, RAGASTUDIO_HOME=home, NUMBA_CACHE_DIR=home):
        yield


def _search_row(install, found):
    ours = f"{found['search_s']:.1f} s, pressed {found['pressed_at_s']:.1f} s after the start"
    ours += f", under “{found['said'][0]}”" if found["said"] else ""
    return Row(f"First search {install}", ours, "", "5 s", found["search_s"] <= 5)


def measure(data: Path):
    recording = data / "recordings" / "sri_raghuvara"
    with screen():
        with _fresh_install():
            found = run("first_search", recording / "audio.mp3")[0]
            yield _search_row("after `pip install` or unpacking a bundle, in an mp3", found)
            yield stall_row("The same: longest stall", found["longest"])
        with _fresh_install():
            found = run("first_search", recording / "pitch.txt")[0]
            yield _search_row("after those, in a pitch file, which opens at once", found)
        with _fresh_install():
            began = time.perf_counter()
            compile_kernels()
            yield Row("`ragastudio prepare`, which the installers run", f"{time.perf_counter() - began:.1f} s")
            yield _search_row("after an installer, in an mp3", run("first_search", recording / "audio.mp3")[0])
