"""Reports on the open recording and on the phrasebook, to look at and to save as a web page."""

from functools import partial

from ragastudio.errors import RagaStudioError
from ragastudio.gui.analysing import analyse
from ragastudio.gui.studio import Studio
from ragastudio.progress import Progress
from ragastudio.reports.document import Report
from ragastudio.theory.svara import Script
from ragastudio.work.performances import Loaded


def install(studio: Studio) -> None:
    session = studio.session

    def on_recording() -> None:
        work = partial(_recording, studio.preferences.script)
        analyse(studio, "Reporting on the recording", [session.recording_id], work, lambda report: report)

    def on_phrasebook() -> None:
        project, work = session.project, partial(_phrasebook, studio.preferences.script)
        marked = {recording_id for label in project.phrase_counts() for recording_id, _ in project.instances(label)}
        if not marked:
            raise RagaStudioError("The phrasebook is empty. Mark a phrase and name it first.")
        analyse(studio, "Reporting on the phrasebook", sorted(marked), work, lambda report: report)

    add = partial(studio.actions.add, menu="Analyse", group=80)
    add(
        "report-recording",
        "&Report on this recording",
        on_recording,
        keys="Ctrl+Shift+R",
        enabled=lambda: session.melody,
    )
    add("report-phrasebook", "Report on the phrase&book", on_phrasebook)


def _recording(script: Script, loaded: Loaded, progress: Progress) -> Report:
    from ragastudio.reports.recording_report import one_recording_report

    return one_recording_report(loaded.performances, script=script, progress=progress)


def _phrasebook(script: Script, loaded: Loaded, progress: Progress) -> Report:
    from ragastudio.reports.recording_report import phrasebook_report

    return phrasebook_report(loaded.performances, script=script, progress=progress)
