"""Gives the window's thread a core before the jobs' threads. Only Linux lets a program ask this thread by thread."""

import ctypes
import os
import platform
import struct
import sys
from contextlib import suppress
from subprocess import Popen

_JOBS_NICENESS = 5  # Any more, and a job that holds the interpreter would wait long behind other programs.
_MOST_NICENESS = 19
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # Most C libraries have no function for it.
_NOT_INHERITED, _SLICE_NS = 1, 300_000


def yield_to_window() -> None:
    """For this thread, and the threads and processes that it starts."""
    if sys.platform == "linux":
        os.nice(_JOBS_NICENESS)
        # Or each time that the window let go of the interpreter, the job that this woke could take its core.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def put_behind(process: Popen[bytes], *, last: bool = False) -> None:
    """Level with the jobs, or `last` of all."""
    if sys.platform != "win32" and process.poll() is None:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _MOST_NICENESS if last else os.nice(0) + _JOBS_NICENESS)


def wake_promptly() -> None:
    """Asks for short slices of time, which get this thread no larger share but let it in as soon as it wakes.

    Writing an edit wakes it five times or more, and on busy cores each wait is up to 4 ms. It needs Linux 6.12,
    and earlier kernels ignore it.
    """
    if sys.platform == "linux" and sys.maxsize > 2**32 and (call := _SCHED_SETATTR.get(platform.machine())):
        policy, niceness = os.sched_getscheduler(0), os.nice(0)
        if policy == os.SCHED_OTHER:
            attributes = struct.pack("IIQiIQQQ", 48, policy, _NOT_INHERITED, niceness, 0, _SLICE_NS, 0, 0)
            ctypes.CDLL(None).syscall(ctypes.c_long(call), ctypes.c_long(0), attributes, ctypes.c_long(0))
