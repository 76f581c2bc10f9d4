"""Runs an analysis of some of the project's recordings in the background, and opens its report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.report_window import ReportWindow
from ragastudio.progress import Progress, part
from ragastudio.reports.document import Report, Sound
from ragastudio.work.performances import Loaded, Place, project_performances

T = TypeVar("T")


def analyse(
    studio: Studio,
    title: str,
    recording_ids: Sequence[Place],
    work: Callable[[Loaded, Progress], T],
    report_of: Callable[[T], Report],
    on_shown: Callable[[ReportWindow, T], object] | None = None,
) -> None:
    """`work` and `report_of` run on another thread. Pitch is first extracted from any recording that lacks it."""
    project = studio.session.project

    def run(progress: Progress) -> tuple[Loaded, T, Report]:
        loaded = project_performances(project, recording_ids, part(progress, 0, 0.5))
        if not loaded.performances:
            raise RagaStudioError("Choose some recordings first.")
        result = work(loaded, part(progress, 0.5, 1))
        report = report_of(result)
        return loaded, result, replace(report, warnings=[*report.warnings, *loaded.problems])

    def show(outcome: tuple[Loaded, T, Report]) -> None:
        window = show_report(studio, outcome[2], outcome[0])
        if on_shown:
            on_shown(window, outcome[1])

    studio.jobs.start(title, run, show, key=title, whole_project=True)


def show_report(studio: Studio, report: Report, loaded: Loaded) -> ReportWindow:
    window = ReportWindow(studio, report, loaded)
    window.sound_chosen.connect(partial(hear, studio, loaded))
    window.show()
    return window


def hear(studio: Studio, loaded: Loaded, *sounds: Sound) -> None:
    studio.playback.show_and_play([(loaded.recording_id(sound.melody), sound.span) for sound in sounds])
