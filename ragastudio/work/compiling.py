"""Compiles the numba kernels once after installing, so that the first search does not wait for them."""

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from pathlib import Path

from ragastudio.files import cache_folder, write_file
from ragastudio.model import Mark, Melody
from ragastudio.version import __version__


class Kernels(StrEnum):
    """A first search needs the first two, which take about as long, and are compiled side by side."""

    SVARAS = "svaras"
    SEARCH = "search"
    OTHERS = "others"


def are_compiled(kernels: Iterable[Kernels] = Kernels) -> bool:
    """False again once numba, or a file that holds kernels, has changed."""
    with suppress(OSError, ValueError):
        stamps = [json.loads(_stamp(each).read_bytes()) for each in kernels]
        return all(Path(source).stat().st_mtime == changed for stamp in stamps for source, changed in stamp)
    return False


def compile_kernels(kernels: Iterable[Kernels] = Kernels) -> None:
    """Runs each analysis on the pitch of the generated concert. numba keeps on disk what that compiles."""
    from ragastudio.audio.demo import TONIC_HZ, demo_pitch

    contour, marks = demo_pitch()
    for each in kernels:
        {Kernels.SVARAS: _spell, Kernels.SEARCH: _search, Kernels.OTHERS: _do_the_rest}[each](
            Melody(contour, TONIC_HZ), marks
        )
        write_file(_stamp(each), json.dumps([(source, Path(source).stat().st_mtime) for source in _sources()]))


def start_compiling(kernels: Sequence[Kernels]) -> "subprocess.Popen[bytes]":
    """In another process. It is Python's work, which on a thread would take the interpreter from the window."""
    python = [] if getattr(sys, "frozen", False) else ["-I"] * sys.flags.isolated + ["-m", "ragastudio"]
    command = [sys.executable, *python, "prepare", *(f"--only={each}" for each in kernels)]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def _spell(melody: Melody, marks: Sequence[Mark]) -> None:
    """Begins with what a search comes to last, which the process that compiles the search then finds on disk."""
    import numpy as np

    from ragastudio.contour.overlay import laid_over
    from ragastudio.contour.quick_warping import batch_costs
    from ragastudio.svaras.transcription import sargam_of

    stretches, weight = np.zeros((2, 4, 2), np.float32), np.float32(1)
    batch_costs(stretches, stretches, weight, weight, weight, weight, 1, 3)
    laid_over(melody.between(*marks[0].span), melody.between(*marks[1].span))
    sargam_of(melody, *marks[0].span)


def _search(melody: Melody, marks: Sequence[Mark]) -> None:
    from ragastudio.melody.edges import refine_marks
    from ragastudio.phrases.search import search

    search(melody, marks[:1])
    refine_marks(melody, [replace(marks[0], start_s=marks[0].start_s + 0.1)], context=marks[1:])


def _do_the_rest(melody: Melody, marks: Sequence[Mark]) -> None:
    from ragastudio.contour.warping import dtw_distance
    from ragastudio.discovery.discover import discover
    from ragastudio.phrases.classify import classify, train
    from ragastudio.svaras.transcription import transcribe

    dtw_distance(melody.between(*marks[0].span), melody.between(*marks[1].span))
    classify(train([(melody, marks)]), melody, marks[:1])
    transcribe(melody)
    discover(melody)
    _search_indexes(melody, marks)


def _search_indexes(melody: Melody, marks: Sequence[Mark]) -> None:
    from ragastudio.phrases.example import example_at
    from ragastudio.phrases.index import shapes, svaras
    from ragastudio.phrases.index.shelf import HeldShelf

    example = example_at(melody, marks[0])
    shapes.closest(HeldShelf({0: melody}, shapes.entry_of), [example], {}, 1)
    svaras.closest(HeldShelf({0: melody}, svaras.entry_of), [replace(example, semitones=(0, 2, 4))], {}, 1)


def _sources() -> list[str]:
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("ragastudio.")]
    with_kernels = [sys.modules["numba"], *(module for module in modules if "numba" in vars(module))]
    return [module.__file__ for module in with_kernels if module.__file__ and Path(module.__file__).exists()]


def _stamp(kernels: Kernels) -> Path:
    installation = f"{__file__} {Path(sys.executable).stat().st_mtime} {os.environ.get('NUMBA_CACHE_DIR')}"
    return (
        cache_folder() / f"kernels-{__version__}-{hashlib.sha256(os.fsencode(installation)).hexdigest()[:12]}-{kernels}"
    )
