import os
import subprocess
import sys
import threading
from unittest.mock import patch

import numba
import pytest

from ragastudio.gui.first_use import TITLE, FirstUse, start_compilers
from ragastudio.model import Mark, Span
from ragastudio.svaras import viterbi
from ragastudio.work import compiling


@pytest.fixture
def compilers(monkeypatch):
    """Processes that stand in for the compiling ones, and end when their input does."""
    started = []

    def start(kernels):
        started.append(subprocess.Popen([sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE))
        return started[-1]

    monkeypatch.setattr(compiling, "start_compiling", start)
    monkeypatch.setattr(compiling, "are_compiled", lambda kernels: False)
    yield started
    for process in started:
        process.stdin.close()


def test_a_job_waits_for_the_compiling_which_outlasts_opening_a_project(start_window, compilers, tmp_path):
    user, found = start_window(only=["opening"]), []
    jobs, kernel = user.studio.jobs, numba.njit(lambda: 7)
    first_use = FirstUse(user.studio, start_compilers())
    user.wait(lambda: first_use.holds_kernels)
    jobs.start("", lambda _: kernel(), found.append)
    user.studio.features["opening"].open_project(tmp_path / "other.ragastudio", create=True)
    jobs.start("", lambda _: kernel(), found.append)
    user.pause(0.3)
    assert [job.title for job in jobs.running] == [TITLE, ""] and not kernel.signatures
    assert [process.poll() for process in compilers] == [None, None]
    for process in compilers:
        process.communicate(b"\n")
    user.settle()
    assert found == [7]


def test_closing_ends_the_compiling_and_those_who_wait(start_window, compilers):
    user, kernel = start_window(only=[]), numba.njit(lambda: 7)
    first_use = FirstUse(user.studio, start_compilers())
    user.wait(lambda: first_use.holds_kernels)
    user.studio.jobs.start("", lambda _: kernel())
    user.close()
    assert all(process.poll() is not None for process in compilers) and not kernel.signatures


def test_kernels_are_compiled_again_once_their_source_has_changed(tmp_path, monkeypatch):
    (source := tmp_path / "kernels.py").touch()
    monkeypatch.setenv("RAGASTUDIO_HOME", str(tmp_path))
    monkeypatch.setattr(viterbi, "__file__", str(source))
    compiling.compile_kernels(svaras := [compiling.Kernels.SVARAS])
    assert compiling.are_compiled(svaras) and not compiling.are_compiled()
    os.utime(source, (0, 0))
    assert not compiling.are_compiled(svaras)


def test_finding_splitting_and_merging_spell_off_the_windows_thread(singing):
    session, trigger, threads, walk = singing.session, singing.studio.actions.trigger, set(), viterbi._walk
    with patch.object(viterbi, "_walk", lambda *given: (threads.add(threading.current_thread()), walk(*given))):
        session.select_span(Span(5, 8))
        trigger("find")
        singing.settle()
        with session.edit("Add") as edit:
            made = edit.add_marks(session.recording_id, [Mark(5, 8)])
        session.select_marks(made)
        singing.timeline.scene.move_cursor(6.5)
        trigger("split-mark")
        singing.settle()
        halves = [mark.label for mark in session.marks]
        session.select_marks(session.marks)
        trigger("merge-marks")
        singing.settle()
    assert all(halves) and session.marks[0].label not in halves and threading.main_thread() not in threads
    session.project.undo()
    assert [mark.label for mark in session.marks] == halves
