"""After a fresh install: has the kernels compiled in other processes, and says so."""

import importlib
import threading
import time
from collections.abc import Callable
from subprocess import Popen
from typing import Any

from ragastudio.errors import Cancelled
from ragastudio.gui.priority import put_behind
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.progress import Progress
from ragastudio.work import compiling
from ragastudio.work.compiling import Kernels

TITLE = "Getting ready for the first search"
_REMARK = "Raga Studio is getting ready, which it does once. Marks and searches will follow in a few seconds."
_JOB = "first-use"
_TURNS = ((Kernels.SEARCH, Kernels.OTHERS), (Kernels.SVARAS,))  # A process for each.
_USUAL_S, _LOOK_EVERY_S = 5.0, 0.05


def start_compilers() -> dict[Kernels, Popen[bytes]]:
    """By what each compiles first."""
    processes = {turns[0]: compiling.start_compiling(turns) for turns in _TURNS}
    for process in processes.values():
        put_behind(process)
    return processes


class FirstUse(WindowFeature):
    """A job that comes to a kernel meanwhile waits for them, and does not compile it a second time.

    Should they fail, it compiles what it needs itself.
    """

    def __init__(self, studio: Studio, compilers: dict[Kernels, Popen[bytes]]) -> None:
        super().__init__(studio)
        self._began, self._closed = time.monotonic(), False
        self._starting = threading.Lock()
        self._stop_holding: Callable[[], None] | None = None
        self._processes, self._awaited = compilers, set(compilers)
        self._ready = False
        self._warming: threading.Thread | None = None
        studio.closing.connect(self._close)
        self._session.project_changed.connect(self._show)  # Opening a project ends every job.
        studio.jobs.soon(self._show)
        studio.say(_REMARK)

    @property
    def holds_kernels(self) -> bool:
        return self._stop_holding is not None and not self._ready

    def _show(self) -> None:
        if not self._ready:
            studio = self._studio
            studio.jobs.start(TITLE, self._work, lambda _: studio.status.unsay(_REMARK), key=_JOB, whole_project=True)

    def _work(self, progress: Progress) -> None:
        with self._starting:
            if not (self._stop_holding or self._closed):
                self._stop_holding = _before_kernels_load(self._wait)
        self._warm_up()
        while not self._is_ready():
            progress(1 - 0.2 ** ((time.monotonic() - self._began) / _USUAL_S))
            time.sleep(_LOOK_EVERY_S)

    def _warm_up(self) -> None:
        """Meanwhile, loads what this process will need to use them."""
        import numba

        self._warming = threading.current_thread()
        try:
            numba.njit(lambda: None)()
        finally:
            self._warming = None
        importlib.import_module("ragastudio.work.finding")

    def _wait(self) -> None:
        if threading.current_thread() in (threading.main_thread(), self._warming):
            return
        while not self._is_ready():
            self._studio.jobs.stop_if_cancelled()
            time.sleep(_LOOK_EVERY_S)
        if self._closed and not self._ready:
            raise Cancelled

    def _is_ready(self) -> bool:
        if not (self._ready or self._closed):
            for kernels, process in self._processes.items():
                if kernels in self._awaited and (process.poll() is not None or compiling.are_compiled([kernels])):
                    self._awaited.discard(kernels)
                    put_behind(process, last=True)  # Nobody waits for the rest.
            self._ready = not self._awaited
        return self._ready or self._closed

    def _close(self) -> None:
        with self._starting:
            self._closed = True
        for process in self._processes.values():
            process.kill()
            process.wait()
        self._studio.jobs.cancel_and_join()
        if self._stop_holding:
            self._stop_holding()


def _before_kernels_load(call: Callable[[], None]) -> Callable[[], None]:
    """Gives what ends this."""
    from numba.core import event

    class Waiting(event.Listener):
        def on_start(self, happening: Any) -> None:
            call()

        def on_end(self, happening: Any) -> None:
            pass

    # numba takes this lock before it looks in its cache.
    event.register("numba:compiler_lock", listener := Waiting())
    return lambda: event.unregister("numba:compiler_lock", listener)
