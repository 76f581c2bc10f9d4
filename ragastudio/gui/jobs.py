"""Background work. One owner starts, cancels and joins it, and drops results that come too late."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from ragastudio.errors import Cancelled
from ragastudio.freeing import empty
from ragastudio.gui.priority import yield_to_window
from ragastudio.gui.turns import Turns
from ragastudio.progress import Progress

T = TypeVar("T")
# More than there are cores, so that a quick job never waits behind long ones.
_THREADS = 8
_FREED_AT_ONCE = 10_000
_DRAWING_S = 0.03


@dataclass(eq=False)
class Job:
    title: str
    key: str | None
    whole_project: bool
    on_done: Callable[[Any], object] | None
    on_stop: Callable[[], object] | None
    share: float = 0.0
    cancelled: bool = False
    dismissed: bool = False  # It was the person who cancelled it.
    failed: bool = False
    began: float = field(default_factory=time.monotonic)

    def report(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share

    @property
    def seconds_left(self) -> float | None:
        spent_s = time.monotonic() - self.began
        return spent_s * (1 - self.share) / self.share if spent_s > 3 and self.share > 0.01 else None


class Jobs(QObject):
    changed = Signal()
    failed = Signal(object)
    _delivered = Signal(object, object)  # A job, or None for an early result, and what to call.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._futures: set[Future[Any]] = set()
        self._pool = ThreadPoolExecutor(_THREADS, thread_name_prefix="job", initializer=yield_to_window)
        self._relays: dict[str, object] = {}
        self._turns = Turns(self)
        self._closed = False
        self._on_this_thread = threading.local()
        self._alone: Job | None = None
        self._wanted: set[Callable[[], object]] = set()
        self._held: list[Callable[[], object]] = []
        self._delivered.connect(self._queue, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object] | None = None,
        *,
        on_stop: Callable[[], object] | None = None,
        key: str | None = None,
        whole_project: bool = False,
        alone: bool = False,
    ) -> Job:
        """Runs `work` on another thread, then `on_done` on the window's; or `on_stop` if it fails or is cancelled.

        A job with no title is not shown. Starting a job cancels an earlier one of the same `key`. Opening another
        recording cancels every job that is not for the `whole_project`. While one runs `alone`, the results of
        the others wait.
        """
        if key is not None:
            self.cancel_key(key)
        job = Job(title, key, whole_project, on_done, on_stop, cancelled=self._closed)
        if not self._closed:
            self.running.append(job)
            self._alone = job if alone else self._alone
            self._futures = {future for future in self._futures if not future.done()}
            self._turns.add((drawn := threading.Event()).set)
            self._futures.add(self._pool.submit(self._run, job, work, drawn))
            self.changed.emit()
        return job

    def relay(self, receiver: Callable[..., object], *, key: str) -> Callable[..., None]:
        """Wraps `receiver` so that the next job started with this `key` can hand it early results, from any thread.

        It runs on the window's thread, and not at all once that job is cancelled.
        """
        self.cancel_key(key)
        self._relays[key] = latest = object()

        def receive(*values: object) -> None:
            if self._relays[key] is latest and self.is_running(key):
                self._guarded(lambda: receiver(*values))

        return lambda *values: self._delivered.emit(None, lambda: receive(*values))

    def soon(self, call: Callable[[], object]) -> None:
        """Runs it on a turn of the window's thread of its own: once, however often it is asked for meanwhile."""
        if call not in self._wanted:
            self._wanted.add(call)
            self._queue(None, partial(self._call_wanted, call))

    @property
    def idle(self) -> bool:
        return not (self.running or self._wanted)

    def let_go(self, things: Collection[object]) -> None:
        """For many things that are about to be dropped. They are freed a few at a time: all at once is a stall."""
        if len(things) < _FREED_AT_ONCE:
            return
        kept = list(things)
        self._queue(None, lambda: self.start("", lambda _: empty(kept), whole_project=True))

    @property
    def holding(self) -> bool:
        """True while a job runs `alone`."""
        return self._alone is not None

    def stop_if_cancelled(self) -> None:
        """For code on a job's thread that was not handed its `progress`."""
        if job := getattr(self._on_this_thread, "job", None):
            job.report(job.share)

    def is_running(self, key: str) -> bool:
        return any(job.key == key for job in self.running)

    def cancel(self, job: Job) -> None:
        job.cancelled = True
        self._finish(job, job.on_stop)

    def dismiss(self, job: Job) -> None:
        job.dismissed = True
        self.cancel(job)

    def cancel_key(self, key: str) -> None:
        for job in [job for job in self.running if job.key == key]:
            self.cancel(job)

    def cancel_recording_jobs(self) -> None:
        for job in [job for job in self.running if not job.whole_project]:
            self.cancel(job)

    def cancel_and_join(self) -> None:
        while self.running:
            self.cancel(self.running[0])
        wait(self._futures)

    def close(self) -> None:
        self._closed = True
        self.cancel_and_join()
        self._pool.shutdown()

    def _run(self, job: Job, work: Callable[[Progress], Any], drawn: threading.Event) -> None:
        # What starts a job mostly redraws the window too, which takes half as long again beside one.
        drawn.wait(_DRAWING_S)
        self._on_this_thread.job = job
        try:
            job.report(0)
            result = work(job.report)
        except Cancelled:
            self._delivered.emit(job, lambda: self._finish(job, job.on_stop))
        except Exception as error:
            failure = error
            self._delivered.emit(job, lambda: self._fail(job, failure))
        else:
            self._delivered.emit(job, lambda: self._finish(job, lambda: job.on_done and job.on_done(result)))
        finally:
            self._on_this_thread.job = None  # Or the next job would free, all at once, whatever this one held.

    def _call_wanted(self, call: Callable[[], object]) -> None:
        self._wanted.remove(call)
        if not self._closed:
            self._guarded(call)

    def _queue(self, job: Job | None, call: Callable[[], object]) -> None:
        self._turns.add(partial(self._receive, job, call))

    def _receive(self, job: Job | None, call: Callable[[], object]) -> None:
        if self._alone in (None, job):
            call()
        else:
            self._held.append(call)

    def _fail(self, job: Job, error: Exception) -> None:
        if job in self.running:
            job.failed = True
            self.failed.emit(error)
        self._finish(job, job.on_stop)

    def _finish(self, job: Job, callback: Callable[[], object] | None) -> None:
        if job in self.running:
            self.running.remove(job)
            self._alone = None if job is self._alone else self._alone
            if callback is not None:
                self._guarded(callback)
            self.changed.emit()
            held, self._held = ([], self._held) if self.holding else (self._held, [])
            for call in held:
                self._queue(None, call)

    def _guarded(self, call: Callable[[], object]) -> None:
        try:
            call()
        except Exception as error:
            self.failed.emit(error)
