"""The measurements of window.py that need a process of their own: `python -m benchmarks.window_runs NAME [PATH]`."""

import json
import os
import sys
import time
from itertools import pairwise
from pathlib import Path

SIZE = (1366, 740)
WIDTHS_S = (1, 5, 20, 100, 600, 3000, 9000)


def _start(*paths):
    from PySide6.QtWidgets import QApplication

    from ragastudio.gui.launch import start_studio

    return QApplication([]), start_studio([Path(path) for path in paths])


def _driven(*paths):
    from tests.gui.driver import Driver

    _, studio = _start(*paths)
    user = Driver(studio, SIZE)
    # A large project is indexed for many minutes, and is used meanwhile.
    user.settle = lambda: user.wait(lambda: all(job.title.startswith("Indexing") for job in studio.jobs.running))
    user.pause(0.5)
    user.settle()
    return user


def _spin_until(application, condition):
    while application.processEvents() or not condition():
        time.sleep(0.001)
    application.processEvents()


def _frame_ms(application, change):
    began = time.perf_counter()
    change()
    application.processEvents()
    application.processEvents()
    return 1000 * (time.perf_counter() - began)


def empty_peer():
    import pyqtgraph

    application, plot = pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
    plot.resize(*SIZE)
    plot.show()
    _spin_until(application, plot.windowHandle().isExposed)


def start():
    application, studio = _start()
    _spin_until(application, studio.window.windowHandle().isExposed)


def reopen(project):
    application, studio = _start(project)
    _spin_until(application, lambda: studio.session.melody)


def analyse(recording):
    """Opens a long recording and waits for its melody, then gives it 5,000 marks."""
    from ragastudio.model import Mark

    user, first_block = _driven(), []
    began = time.perf_counter()
    user.studio.loader.block_arrived.connect(lambda *block: first_block.append(time.perf_counter() - began))
    user.studio.window.dropped.emit([recording])
    user.wait(lambda: not user.studio.jobs.running, 1800)
    whole_s, step_s = time.perf_counter() - began, user.session.duration_s / 5000
    with user.session.edit("Import") as edit:
        marks = [Mark(index * step_s, index * step_s + 1.9, f"phrase {index % 40}") for index in range(5000)]
        edit.add_marks(user.session.recording_id, marks)
    return {"first_s": first_block[0], "whole_s": whole_s, "project": str(user.session.project.path)}


def pan_and_zoom(project):
    from PySide6.QtWidgets import QApplication

    user = _driven(project)
    user.studio.actions.trigger("spectrogram")
    view, frames = user.timeline.view, {}
    for width_s in WIDTHS_S:
        view.show(900, 900 + width_s)
        user.pause(0.3)
        changes = [lambda: view.scroll(0.004 if view.span.duration_s > 5000 else 0.02)] * 40
        changes += [lambda factor=factor: view.zoom(factor, sum(view.span) / 2) for factor in [0.96] * 20 + [1.04] * 20]
        frames[width_s] = []
        for change in changes:
            frames[width_s].append(_frame_ms(QApplication, change))
            time.sleep(max(0, 16 - frames[width_s][-1]) / 1000)
    return frames


def pan_peer(project):
    import pyqtgraph

    from ragastudio.work.loading import load_melody

    melody, application, plot = load_melody(project), pyqtgraph.mkQApp(), pyqtgraph.PlotWidget()
    plot.plot(melody.contour.times_s, melody.cents, connect="finite")
    plot.resize(800, 480)
    plot.show()
    _spin_until(application, plot.windowHandle().isExposed)
    ranges = [(900 + 36 * step, 900 + 36 * step + WIDTHS_S[-1]) for step in range(12)]
    return [_frame_ms(application, lambda shown=shown: plot.setXRange(*shown, padding=0)) for shown in ranges]


def open_once(recording):
    _driven(recording)


def _longest_stalls(user, steps):
    """For each step, the longest gap between the ticks of a 1 ms timer, and the most that the window's thread worked
    in one. Other programs lengthen the first, and hardly the second."""
    from PySide6.QtCore import Qt, QTimer

    ticks, longest = [], {}

    def tick():
        ticks.append((time.perf_counter(), time.thread_time()))

    timer = QTimer(timerType=Qt.TimerType.PreciseTimer, interval=1)
    timer.timeout.connect(tick)
    timer.start()
    for name, step in steps.items():
        ticks.clear()
        tick()
        step()
        user.settle()
        user.pause(0.4)
        user.settle()
        longest[name] = [1000 * max(later[at] - earlier[at] for earlier, later in pairwise(ticks)) for at in (0, 1)]
    timer.stop()
    return longest


def stalls(recording):
    """During each step of the main job."""
    from ragastudio.model import Span

    user = _driven()
    mark, trigger = user.studio.features["marking"].mark, user.studio.actions.trigger

    def split():
        user.timeline.scene.move_cursor(23.0)
        trigger("split-mark")

    def merge():
        user.session.select_marks(user.session.marks[1:3])
        trigger("merge-marks")

    steps = {
        "opening": lambda: user.studio.window.dropped.emit([recording]),
        "marking": lambda: mark(Span(15.4, 20.4)),
        "search": lambda: trigger("find"),
        "a second phrase": lambda: mark(Span(92.3, 96.0)),
        "naming": lambda: mark(Span(21.0, 25.5)),
        "splitting": split,
        "merging": merge,
        "discovery": lambda: trigger("discover"),
    }
    return _longest_stalls(user, steps)


def import_stalls(recording, marks):
    """While a file of many marks is imported and cancelled half way, then imported, undone and done again."""
    from PySide6.QtWidgets import QApplication

    user, counts, times_s = _driven(recording), [], {}
    user.pause(0.5)
    user.settle()

    def drop():
        user.studio.window.dropped.emit([marks])

    def cancel():
        drop()
        user.wait(lambda: (dialog := QApplication.activeModalWidget()) and dialog.bar.value() > 400)
        QApplication.activeModalWidget().reject()

    def counting(name, step):
        def run():
            began = time.perf_counter()
            user.studio.say("")
            step()
            user.wait(user.studio.status.said.text)
            times_s[name] = time.perf_counter() - began
            counts.append(len(user.session.marks))

        return run

    steps = {"cancelling": cancel, "importing": drop}
    steps |= {name: lambda name=name: user.studio.actions.trigger(name) for name in ("undo", "redo")}
    longest = _longest_stalls(user, {name: counting(name, step) for name, step in steps.items()})
    return {"longest": longest, "counts": counts, "times_s": times_s}


def first_search(recording):
    """A user drops a recording on the new window, and presses Ctrl+F on a stretch as soon as its melody is drawn."""
    from ragastudio.model import Span
    from tests.gui.driver import Driver

    began, found = time.perf_counter(), {}
    user = Driver(_start()[1], SIZE)

    def search():
        user.studio.window.dropped.emit([recording])
        user.wait(lambda: user.session.melody)
        user.session.select_span(Span(15.4, 20.4))
        found["said"] = [job.title for job in user.studio.jobs.running if job.title]
        pressed = time.perf_counter()
        user.studio.actions.trigger("find")
        user.wait(lambda: user.studio.features["matches"].review.cards)
        user.pause(0)
        found.update(pressed_at_s=pressed - began, search_s=time.perf_counter() - pressed)

    found["longest"] = _longest_stalls(user, {"opening and searching": search})
    user.close()
    return found


def browse_archive(project):
    """Each frame while the list of recordings is scrolled, and while a filter is typed and rubbed out."""
    from PySide6.QtWidgets import QApplication

    user = _driven(project)
    panel = user.studio.features["recordings"]
    bar, words = panel.list.verticalScrollBar(), "artist 17"
    typed = [words[:count] for count in (*range(1, len(words) + 1), *range(len(words) - 1, -1, -1))]
    changes = {
        "scrolling": [lambda step=step: bar.setValue(bar.maximum() * step // 100) for step in range(101)],
        "filtering": [lambda text=text: panel.filter.setText(text) for text in typed],
    }
    return {name: [_frame_ms(QApplication, change) for change in each] for name, each in changes.items()}


def archive_stalls(project):
    user = _driven()
    opening = user.studio.features["opening"]
    steps = {
        "opening": lambda: user.studio.window.dropped.emit([project]),
        "another recording": lambda: opening.show_recording(1500),
        "removing it": lambda: user.studio.actions.trigger("remove-recording"),
        "undo": lambda: user.studio.actions.trigger("undo"),
    }
    return _longest_stalls(user, steps)


def gestures_to_ten(folder):
    """Counts the keys, clicks and drags of a user who judges each match as the musician's labels do."""
    from ragastudio.formats import read_marks

    labels = read_marks(Path(folder) / "sancaras.txt")
    first, *others = [mark for mark in labels if (mark.tier, mark.label) == ("underlying_sancara", "pddpmgrmgr")]
    user, keys = _driven(Path(folder) / "audio.ogg"), ["Return", "Ctrl+F", "J"]
    user.timeline.view.reveal(first.span)
    user.drag(first.start_s - 0.2, first.end_s + 0.2)
    for key in keys:
        user.press(key)
        user.settle()
    review = user.studio.features["matches"].review
    while keys.count("A") < 10 and len(keys) < 60:
        keys.append("A" if any(review.current.mark.span.overlap(true.span) > 0.5 for true in others) else "X")
        user.press(keys[-1])
        user.settle()
    # Dropping the file, a click on the overview, and the drag.
    return {"gestures": 3 + len(keys), "accepted": keys.count("A"), "rejected": keys.count("X")}


def edit_large(project):
    from PySide6.QtWidgets import QApplication

    from ragastudio.model import Mark

    user, times_ms = _driven(project), []

    def add(start_s):
        with user.session.edit("Mark") as edit:
            edit.add_marks(user.session.recording_id, [Mark(start_s, start_s + 1, "phrase 1")])

    for step in range(40):
        times_ms.append(_frame_ms(QApplication, lambda step=step: add(step / 3)))
        user.pause(0.15)
    return times_ms


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    os._exit(0)
