"""Decides when the search index is brought up to date: after a change, and while nothing else is being done."""

import math
import time
from functools import partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.gui.jobs import Job
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Melody, TierKind
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.project.records import IMPORTED_PITCH

if TYPE_CHECKING:
    from ragastudio.work.indexing import Member

QUIET_MS = 3000
# An edit takes twice as long beside indexing, and more often follow one, so it rests for this long after each.
REST_S, _LOOK_EVERY_S = 0.5, 0.05
_INDEXING, _ANALYSING = "Indexing for search", "Finding melodies to index"
_UPDATING, _CHECKING = "index-updating", "index-checking"
_AUTOMATIC, _STOPPED = "index_in_background", "index_stopped"


class Indexer(WindowFeature):
    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.job: Job | None = None
        self.faults: dict[tuple[str, str], str] = {}  # By key and stamp, so that one is tried again once it changes.
        self._asked = self._others_working = self._closing = False
        self._open_key: str | None = None
        self._edited_at = -math.inf
        self._writing = Lock()  # A cancelled job may still be storing its last entry.
        self._soon = studio.timer(self, QUIET_MS, self._check)
        self._session.edited.connect(self._follow_edit)
        self._session.project_changed.connect(self._follow_project)
        self._session.recording_changed.connect(self._follow_recording)
        studio.jobs.changed.connect(self._follow_jobs)
        studio.ready.connect(self._plan)
        studio.closing.connect(self._close)

    @property
    def automatic(self) -> bool:
        return self._studio.preferences.get(_AUTOMATIC) is not False

    @property
    def stopped(self) -> bool:
        """True from when the person cancels it or deletes the index, until they ask or another recording arrives."""
        newest = self._studio.preferences.get(_STOPPED, {}).get(str(self._session.project.path))
        return newest is not None and self._newest() <= newest

    @property
    def waiting(self) -> bool:
        """True if it has been asked for, and other work has yet to end."""
        return self._asked and self.job is None

    def set_automatic(self, automatic: bool) -> None:
        self._studio.preferences.set(_AUTOMATIC, automatic)
        if automatic:
            self._set_stopped(False)
            self._plan()
        else:
            self._halt()
        self.changed.emit()

    def update(self) -> None:
        self._asked, self.faults = True, {}
        self._set_stopped(False)
        self._check()
        self.changed.emit()

    def stop(self) -> None:
        self._set_stopped(True)
        self._halt()
        self.changed.emit()

    def delete(self) -> None:
        path = self._session.project.path
        self.stop()

        def work(progress: Progress) -> None:
            from ragastudio.project.index_file import delete_index

            with self._writing:
                delete_index(path)

        self._studio.jobs.start("", work, lambda _: self.changed.emit(), whole_project=True)

    def _newest(self) -> int:
        return max(self._session.project.recording_ids(), default=0)

    def _set_stopped(self, stopped: bool) -> None:
        path, preferences = str(self._session.project.path), self._studio.preferences
        others = {each: newest for each, newest in preferences.get(_STOPPED, {}).items() if each != path}
        preferences.set(_STOPPED, others | {path: self._newest()} if stopped else others)

    def _halt(self) -> None:
        self._asked = False
        for key in (_CHECKING, _UPDATING):
            self._studio.jobs.cancel_key(key)

    def _close(self) -> None:
        self._closing = True
        self._halt()

    def _plan(self) -> None:
        if not self._closing:
            self._soon.start()

    def _follow_edit(self, change: Change) -> None:
        if self.job:
            self._edited_at = time.monotonic()
        sources = (
            ("recordings", None),
            ("pitch_patches", None),
            ("documents", IMPORTED_PITCH),
            ("marks", TierKind.PIECES),
        )
        if any(change.touches(table, kind=kind) for table, kind in sources):
            self._plan()

    def _follow_project(self) -> None:
        self._asked, self.faults = False, {}
        self._plan()

    def _follow_recording(self) -> None:
        self._open_key = str(self._session.recording.id) if self._session.recording else None

    def _follow_jobs(self) -> None:
        """Other work may have found pitch, or a search may have dropped a damaged index."""
        working = any(job.title and job.key != _UPDATING for job in self._studio.jobs.running)
        if self._others_working and not working:
            self._plan()
        self._others_working = working

    def _check(self) -> None:
        """Unseen, so that the status line stays still when there is nothing to do."""
        project, asked = self._session.project, self._asked
        if self.job or self._others_working:
            return
        if not asked and (not self.automatic or self.stopped or len(project.recording_ids()) < 2):
            return
        known_faults, open_key = set(self.faults), self._open_key

        def work(progress: Progress) -> "tuple[list[Member], set[str]] | None":
            from ragastudio.work import indexing

            members = list(indexing.project_members(project).values())
            if len(members) < indexing.LEAST_RECORDINGS:
                return None
            left = {
                one.key
                for one in members
                if (one.key, one.stamp) in known_faults or (one.key == open_key and not one.analysed)
            }
            state = indexing.index_state(project.path, [one for one in members if one.key not in left])
            return (members, left) if asked or state.indexed < state.recordings else None

        self._studio.jobs.start("", work, self._start, key=_CHECKING, whole_project=True)

    def _start(self, due: "tuple[list[Member], set[str]] | None") -> None:
        if due is None:
            self._asked = False
        elif not self._others_working and self.job is None:
            work = partial(self._update, self._session.project.path, *due)
            self.job = self._studio.jobs.start(
                _INDEXING, work, self._finish, on_stop=self._stop, key=_UPDATING, whole_project=True
            )
        self.changed.emit()

    def _update(self, path: Path, members: "list[Member]", left: set[str], progress: Progress) -> None:
        """On the job's thread."""
        from ragastudio.work.indexing import update_index

        def report(share: float) -> None:
            progress(share)
            while time.monotonic() < self._edited_at + REST_S:
                time.sleep(_LOOK_EVERY_S)
                progress(share)

        members = [one._replace(load=partial(self._load, one)) for one in members]
        with self._writing:
            update_index(path, members, passing_over=left, progress=report)

    def _load(self, member: "Member", progress: Progress) -> Melody:
        """On the job's thread. It gives way to other work between recordings, and at once to the loader."""

        def report(share: float) -> None:
            if not member.analysed and member.key == self._open_key:
                raise Cancelled
            progress(share)

        if self._others_working:
            raise Cancelled
        report(0)
        if job := self.job:
            job.title = _INDEXING if member.analysed else _ANALYSING
        try:
            return member.load(report)
        except (RagaStudioError, OSError) as error:
            self.faults = self.faults | {(member.key, member.stamp): str(error)}
            raise

    def _finish(self, _: None) -> None:
        """Something may have changed while it ran."""
        self.job, self._asked = None, False
        self._plan()
        self.changed.emit()

    def _stop(self) -> None:
        job, self.job = self.job, None
        if job is not None and (job.dismissed or job.failed):
            self._asked = False
            self._set_stopped(True)
            self._studio.say(self._studio.actions.hint("Indexing has stopped. To go on: {search-index}"))
        else:
            self._plan()
        self.changed.emit()
