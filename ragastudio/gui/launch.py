"""Starts the application and runs it until the window closes."""

import gc
import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ragastudio.errors import RagaStudioError
from ragastudio.files import data_folder
from ragastudio.gui.application import Application
from ragastudio.gui.faults import FaultReporter
from ragastudio.gui.features.files.opening import Opening
from ragastudio.gui.features.files.safekeeping import Safekeeping
from ragastudio.gui.first_use import FirstUse, start_compilers
from ragastudio.gui.priority import wake_promptly
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.progress import Progress
from ragastudio.project.database import SUFFIX
from ragastudio.project.store import Store, default_project_path
from ragastudio.theory.catalogue import find_ragas
from ragastudio.work.compiling import are_compiled

_SWITCH_INTERVAL_S = 0.0001
_COLLECT_EVERY_MS, _MOST_LOOKED_AT = 100, 10_000
_ROUNDS_BEFORE_FULL_PASS, _ROUNDS_LEFT_ALONE = 1000, 100


def run_window(paths: Sequence[Path] = (), *, demo: bool = False) -> int:
    application = QApplication.instance() or Application()
    studio = start_studio(paths)
    if isinstance(application, Application):
        application.files_handed.connect(studio.actions.guarded(studio.feature(Opening).open))
    if demo:
        studio.actions.trigger("demo")
    FaultReporter(studio).install()
    status = application.exec()
    studio.feature(Safekeeping).back_up_after_closing()
    return status


def start_studio(paths: Sequence[Path]) -> Studio:
    """Shows the window on the files named, or else as it was left."""
    compilers = None if are_compiled() else start_compilers()  # First, while a core is free.
    QApplication.setApplicationName("Raga Studio")
    QApplication.setDesktopFileName("ragastudio")
    # Qt gives up the interpreter lock on many calls, and waits this long to get it back from a busy job each time.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    # Qt would share large fills among threads, and then wait for them whenever jobs have the cores.
    os.environ.setdefault("QT_NO_GUI_THREADPOOL", "1")
    wake_promptly()
    gc.disable()
    try:
        project, problem = Store(default_project_path(), create=True, check_later=True), None
    except RagaStudioError as error:
        # The window must open even so: it is where a backup is restored.
        project, problem = Store(data_folder() / f"Spare project{SUFFIX}", create=True), error
    studio = Studio(project)
    _GarbageCollector(studio)
    _rehearse(studio)
    studio.window.show()
    QTimer.singleShot(0, studio, lambda: _get_ready(studio))
    if compilers:
        FirstUse(studio, compilers)
    if problem is not None:
        studio.report(problem)
    opening = studio.feature(Opening)
    QTimer.singleShot(0, studio, studio.actions.guarded(lambda: opening.open(paths) if paths else opening.resume()))
    QTimer.singleShot(300, studio, studio.playback.player.prepare)
    return studio


def _rehearse(studio: Studio) -> None:
    """Before the window is up, does what cannot be cut into pieces, and would hold it up on the first recording."""
    with suppress(ImportError):  # Whoever first needs it is told.
        importlib.import_module("onnxruntime")  # One call, which keeps the interpreter for 30 ms on any thread.
    for hidden in (studio.window.toolbar, studio.window.workspace):
        hidden.grab()  # Styles its widgets, and loads their fonts.


def _get_ready(studio: Studio) -> None:
    """Once the window is up, loads what would otherwise hold up the opening of the first recording."""

    def read_catalogue(progress: Progress) -> None:
        with suppress(RagaStudioError):  # Whoever first needs it is told.
            find_ragas("Kalyani")

    importlib.import_module("scipy")  # On this thread: two that import it at once may leave it half made.
    studio.jobs.start("", read_catalogue, whole_project=True)


class _GarbageCollector(WindowFeature):
    """Collects garbage on the window's thread: a Qt object that a job's thread happened to collect would crash.

    It looks only at recent objects, as a full pass over the scientific libraries stalls for a tenth of a second.
    The full pass waits until the window has been in the background for a while. What a job makes in bulk, such as
    imported marks, is left for that pass too.
    """

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._rounds = self._rounds_alone = 0
        self._was_holding = False
        gc.freeze()
        studio.timer(self, _COLLECT_EVERY_MS, self._collect, repeats=True).start()

    def _collect(self) -> None:
        self._rounds += 1
        idle = not (self._studio.jobs.running or self._studio.playback.playing)
        self._rounds_alone = self._rounds_alone + 1 if idle and QApplication.activeWindow() is None else 0
        if self._rounds > _ROUNDS_BEFORE_FULL_PASS and self._rounds_alone > _ROUNDS_LEFT_ALONE:
            self._rounds = 0
            gc.unfreeze()
            gc.collect()
        elif self._was_holding or self._studio.jobs.holding or gc.get_count()[0] > _MOST_LOOKED_AT:
            gc.freeze()
        else:
            gc.collect(1)
        self._was_holding = self._studio.jobs.holding
