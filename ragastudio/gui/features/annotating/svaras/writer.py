"""Writes the svara tier in the background, round whatever a person has edited, and exports it."""

from collections import deque
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from ragastudio.files import replacing, safe_file_name
from ragastudio.gui.studio import Studio
from ragastudio.melody.cycles import sama_times
from ragastudio.model import SVARA_TIER, Mark
from ragastudio.progress import Progress
from ragastudio.svaras.tier import fit_around, is_machines, sargam_text
from ragastudio.svaras.transcription import VERSION, transcribe
from ragastudio.wording import counted

_TITLE, _DOCUMENT = "Write the svaras", "svaras"
_MARKS_A_TURN = 200  # A concert has thousands of svaras, and storing them all at once would stall the window.


class SvaraWriter(QObject):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._studio, self._session = studio, studio.session
        self._new: deque[Mark] = deque()
        self._old: deque[Mark] = deque()
        self._made_from = self._warned_of = ""
        self._stored = 0
        self._timer = QTimer(self, interval=10)
        self._timer.timeout.connect(studio.actions.guarded(self._store_more))
        session = self._session
        studio.actions.add(
            "write-svaras", "&Write the svaras", self.write, menu="Melody", group=60, keys="S",
            enabled=lambda: session.melody,
        )  # fmt: skip
        studio.actions.add(
            "export-sargam", "Export sa&rgam text…", self._ask_path, menu="File/&Export", group=30,
            enabled=lambda: session.melody and any(tier.name == SVARA_TIER for tier in session.tiers),
        )  # fmt: skip
        for signal in (session.recording_changed, studio.closing):
            signal.connect(self._timer.stop)
        session.melody_changed.connect(self._warn_if_stale)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._studio.jobs.is_running(_DOCUMENT)

    def write(self) -> None:
        if (melody := self._session.melody) is None:
            return
        self._timer.stop()
        self._studio.jobs.start(
            "Writing the svaras",
            lambda progress: transcribe(melody, progress=progress),
            partial(self._begin_storing, self._source()),
            key=_DOCUMENT,
        )

    def export(self, path: Path) -> None:
        marks, raga = self._session.marks, self._studio.timeline.scene.raga
        script = self._studio.preferences.script

        def work(progress: Progress) -> None:
            with replacing(path) as temporary:
                temporary.write_text(sargam_text(marks, raga, script=script, sama_s=sama_times(marks)), "utf-8")

        said = f"Exported the sargam to {path.name}."
        self._studio.jobs.start(f"Writing {path.name}", work, lambda _: self._studio.say(said), whole_project=True)

    def _ask_path(self) -> None:
        name = safe_file_name(self._session.project.recording(self._session.recording_id).name)
        if path := self._studio.ask_save_path("Export sargam text", f"{name}.sargam.txt", "Text (*.txt)"):
            self.export(path)

    def _source(self) -> str:
        melody = self._session.melody
        return f"{self._session.melody_key} {melody.raga.name} {melody.raga.svaras}" if melody else ""

    def _begin_storing(self, made_from: str, svaras: list[Mark]) -> None:
        if made_from != self._source():
            self.write()
            return
        self._new, self._old = deque(svaras), deque(filter(is_machines, self._session.marks))
        self._made_from, self._stored = made_from, 0
        self._store(first=True)

    def _store_more(self) -> None:
        self._timer.stop()
        if self._session.project.redo_title != _TITLE:  # Else it was undone while it was being stored.
            self._store(first=False)

    def _store(self, *, first: bool) -> None:
        """Goes forward in time, so that the tier is whole wherever it is stopped. The turns are one step of undo."""
        session = self._session
        new = [self._new.popleft() for _ in range(min(_MARKS_A_TURN, len(self._new)))]
        old = []
        while self._old and (not self._new or self._old[0].start_s < self._new[0].start_s):
            if (mark := session.mark(self._old.popleft().id)) and is_machines(mark):
                old.append(mark)
        kept = [mark for mark in session.marks if mark.tier == SVARA_TIER and not is_machines(mark)]
        with session.edit(_TITLE, joining=None if first else _TITLE) as edit:
            edit.remove_marks(old)
            self._stored += len(edit.add_marks(session.recording_id, fit_around(new, kept)))
            edit.hide_tier(session.recording_id, SVARA_TIER, False)
            if not self._new:
                made = {"from": self._made_from, "version": VERSION}
                edit.put_document(_DOCUMENT, "", made, recording_id=session.recording_id)
        if self._new:
            self._timer.start()
        else:
            self._conclude(len(kept))

    def _conclude(self, kept: int) -> None:
        if self._studio.window.notice.text.startswith("The svaras were written"):
            self._studio.window.notice.dismiss()
        words = f"Wrote {counted(self._stored, 'svara')}" + (f", and kept the {kept:,} of yours." if kept else ".")
        named = self._studio.timeline.scene.raga.name
        self._studio.say(f"{words} {'Click one to edit it.' if named else 'Choose a raga for better names.'}")

    def _warn_if_stale(self) -> None:
        session, source = self._session, self._source()
        made = source and session.project.document(_DOCUMENT, "", recording_id=session.recording_id)
        if not made or self.busy or made.body.get("from") == source:
            return
        # Once for each writing, so that a run of corrections to the melody is not nagged at.
        if made.body.get("from") != self._warned_of and any(map(is_machines, session.marks)):
            self._warned_of = made.body.get("from")
            self._studio.warn(
                "The svaras were written before Sa, the raga or the melody changed.", ("Write again", self.write)
            )
