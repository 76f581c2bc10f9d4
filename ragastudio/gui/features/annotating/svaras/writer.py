"""Writes the svara tier in the background, round whatever a person has edited, and exports it."""

from functools import partial
from pathlib import Path

from ragastudio.files import safe_file_name, write_file
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.melody.cycles import sama_times
from ragastudio.model import SVARA_TIER, Mark, Part
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.svaras.tier import is_machines, is_unsure, sargam_by_piece
from ragastudio.wording import counted
from ragastudio.work.svara_tier import SvaraWriting, source_of, taught_svaras, written_from

_JOB = "svaras"
_MARKS_A_TURN = 200  # A concert has thousands of svaras, and storing them all at once would stall the window.


class SvaraWriter(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._writing: SvaraWriting | None = None
        self._last_turn: Change | None = None
        self._warned_of = ""
        self._timer = studio.timer(self, 10, studio.actions.guarded(self._store))
        session = self._session
        studio.actions.add(
            "write-svaras", "&Write the svaras", self.write, menu="Melody", group=60, keys="S",
            enabled=lambda: session.melody,
        )  # fmt: skip
        studio.actions.add(
            "export-sargam", "Export sa&rgam text…", self._ask_path, menu="File/&Export", group=30,
            enabled=lambda: session.melody and any(tier.name == SVARA_TIER for tier in session.tiers),
        )  # fmt: skip
        session.recording_changed.connect(self._timer.stop)
        session.melody_changed.connect(self._warn_if_stale)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._studio.jobs.is_running(_JOB)

    def write(self) -> None:
        if (melody := self._session.melody) is None:
            return
        self._timer.stop()
        project, recording_id = self._session.project, self._session.recording_id
        self._studio.jobs.start(
            "Writing the svaras",
            lambda progress: taught_svaras(project, recording_id, melody, progress=progress),
            partial(self._begin_storing, self._source()),
            key=_JOB,
        )

    def export(self, path: Path) -> None:
        marks, melody, script = self._session.marks, self._session.melody, self._studio.preferences.script
        parts = melody.throughout if melody else [Part(0, 0, 0, self._studio.timeline.scene.raga)]

        def work(progress: Progress) -> None:
            write_file(path, sargam_by_piece(marks, parts, script=script, sama_s=sama_times(marks)))

        self._studio.save(f"Writing {path.name}", path, work)

    def _ask_path(self) -> None:
        name = safe_file_name(self._session.project.recording(self._session.recording_id).name)
        if path := self._studio.ask_save_path("Export sargam text", f"{name}.sargam.txt", "Text (*.txt)"):
            self.export(path)

    def _source(self) -> str:
        return source_of(self._session.melody) if self._session.melody else ""

    def _begin_storing(self, made_from: str, svaras: list[Mark]) -> None:
        if made_from != self._source():
            self.write()
            return
        self._writing = SvaraWriting(self._session.recording_id, svaras, self._session.marks, made_from)
        self._last_turn = None
        self._store()

    def _store(self) -> None:
        """One turn. The turns are one step of undo, and undoing it ends them."""
        self._timer.stop()
        session, writing = self._session, self._writing
        if writing is None or (writing.written and session.mark(writing.written[-1].id) is None):
            return
        before = session.last_change
        with session.edit("Write the svaras", joining=self._last_turn) as edit:
            writing.write(edit, session.marks, _MARKS_A_TURN)
        if session.last_change is not before:
            self._last_turn = session.last_change
        if writing.waiting:
            self._timer.start()
        else:
            self._conclude(writing.written, len(writing.kept))

    def _conclude(self, written: list[Mark], kept: int) -> None:
        self._studio.window.notice.withdraw(self)
        words = f"Wrote {counted(len(written), 'svara')}" + (f", and kept the {kept:,} of yours." if kept else ".")
        if unsure := sum(map(is_unsure, written)):
            words += f" {self._studio.actions.key('next-doubtful-svara')} goes through the {unsure:,} unsure."
        named = self._studio.timeline.scene.raga.name
        self._studio.say(f"{words} {'Click one to edit it.' if named else 'Choose a raga for better names.'}")

    def _warn_if_stale(self) -> None:
        session, source = self._session, self._source()
        made_from = written_from(session.project, session.recording_id) if source else None
        # Once for each writing, so that a run of corrections to the melody is not nagged at.
        if (
            made_from
            and made_from not in (source, self._warned_of)
            and not self.busy
            and any(map(is_machines, session.marks))
        ):
            self._warned_of = made_from
            stale = "The svaras were written before Sa, the raga or the melody changed."
            self._studio.warn(stale, ("Write again", self.write), owner=self)
