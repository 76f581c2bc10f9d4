"""Compiles the numba kernels once after installing, so that the first search does not wait for them."""

import hashlib
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ragastudio.files import cache_folder
from ragastudio.model import Melody
from ragastudio.progress import Progress
from ragastudio.version import __version__

_USUAL_S = 10.0


def are_compiled() -> bool:
    return _stamp().exists()


def compile_kernels() -> None:
    """Runs each analysis on the generated concert. numba keeps on disk what that compiles."""
    from ragastudio.discovery.discover import discover
    from ragastudio.melody.edges import refine_marks
    from ragastudio.phrases.classify import classify, train
    from ragastudio.phrases.search import search
    from ragastudio.svaras.transcription import transcribe
    from ragastudio.work.demo import demo_concert

    concert = demo_concert()
    melody, marks = Melody(concert.contour, concert.tonic_hz), concert.marks
    refine_marks(melody, [replace(mark, start_s=mark.start_s + 0.1) for mark in marks])
    search(melody, marks[:1])
    classify(train([(melody, marks)]), melody, marks[:1])
    transcribe(melody)
    discover(melody)
    _stamp().touch()


def compile_in_another_process(progress: Progress) -> None:
    """Compiling is Python work, which on a thread would take the interpreter from the window."""
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "ragastudio"]
    began = time.monotonic()
    with subprocess.Popen([*program, "prepare"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                progress(1 - 0.5 ** ((time.monotonic() - began) / _USUAL_S * 2))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        finally:
            process.kill()


def _stamp() -> Path:
    installation = hashlib.sha256(f"{__file__} {Path(sys.executable).stat().st_mtime}".encode()).hexdigest()[:12]
    return cache_folder() / f"kernels-{__version__}-{installation}"
