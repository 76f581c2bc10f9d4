"""Writes the svara tier in the background, round whatever a person has edited, and exports it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ragastudio.files import safe_file_name, write_file
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.melody.cycles import sama_times
from ragastudio.model import SVARA_TIER, Mark, Melody, Part
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.svaras.tier import is_unsure, sargam_by_piece
from ragastudio.wording import counted, listed
from ragastudio.work.svara_tier import DOCUMENT, SvaraWriting, source_of, stale_parts, taught_svaras

_JOB = "svaras"
_MARKS_A_TURN = 200  # A concert has thousands of svaras, and storing them all at once would stall the window.


class SvaraWriter(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._writing: SvaraWriting | None = None
        self._last_turn: Change | None = None
        self._warned_of: set[int] = set()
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
        session.recording_changed.connect(lambda: self._warned_of.clear())
        session.melody_changed.connect(self._warn_if_stale)
        session.edited.connect(self._follow_undo)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._studio.jobs.is_running(_JOB)

    def write(self, *, only_stale: bool = False) -> None:
        if (melody := self._session.melody) is None:
            return
        parts = self._stale() if only_stale else []
        self._timer.stop()
        project, recording_id = self._session.project, self._session.recording_id
        self._studio.jobs.start(
            "Writing the svaras",
            lambda progress: taught_svaras(project, recording_id, melody, progress, parts),
            partial(self._begin_storing, melody, parts),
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

    def _stale(self) -> list[Part]:
        session = self._session
        return (
            stale_parts(session.project, session.recording_id, session.melody, session.marks) if session.melody else []
        )

    def _begin_storing(self, melody: Melody, parts: Sequence[Part], svaras: list[Mark]) -> None:
        now = self._session.melody
        if now is None or source_of(now) != source_of(melody):
            self.write(only_stale=bool(parts))
            return
        self._writing = SvaraWriting(self._session.recording_id, svaras, self._session.marks, melody, parts)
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

    def _follow_undo(self, change: Change) -> None:
        if self._session.recording and change.touches("documents", self._session.recording_id, kind=DOCUMENT):
            self._warn_if_stale()

    def _warn_if_stale(self) -> None:
        """Once for each piece, so that a run of corrections to the melody is not nagged at."""
        if self.busy or self._session.melody is None:
            return
        parts, warned_of = self._stale(), self._warned_of
        self._warned_of = {part.number for part in parts}
        if not parts:
            self._studio.window.notice.withdraw(self)
        elif self._warned_of != warned_of:
            titles = [f"“{part.title}”" for part in parts if part.piece]
            whose = f" of {listed(titles)}" if titles else " between the pieces" * bool(self._session.pieces)
            stale = f"The svaras{whose} were written before Sa, the raga or the melody changed."
            self._studio.warn(stale, ("Write again", partial(self.write, only_stale=True)), owner=self)
