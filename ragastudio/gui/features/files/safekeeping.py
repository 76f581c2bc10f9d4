"""Backups, restoring, saving elsewhere when the disk refuses, and following other windows' edits."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget

from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.gui.features.files.opening import PROJECT_FILTER, Opening
from ragastudio.gui.features.research.annotators import Annotators
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.properties import configured
from ragastudio.gui.widgets.text import plain_label
from ragastudio.progress import Progress
from ragastudio.project import backups
from ragastudio.project.conflicts import conflict_remark, conflicted_copies
from ragastudio.project.database import DamagedProjectError, StorageError

ORDER = 22
_BACKUP_EVERY_MS, _LULL_MS, _LOOK_EVERY_MS = 10 * 60_000, 5_000, 1_000
_COPIES_EVERY_MS = 30_000


class Safekeeping(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        add = partial(studio.actions.add, menu="File", group=10)
        add("save-elsewhere", "&Save the project elsewhere…", self._save_elsewhere, keys="Ctrl+Shift+S")
        add("restore", "Restore a &backup…", lambda: self._offer_backups(self._session.project.path))
        saving = QShortcut(QKeySequence.StandardKey.Save, studio.window)
        saving.activated.connect(lambda: studio.say("There is no need to save: every edit is on disk as you make it."))
        studio.remedies[StorageError] = lambda error: ("Save the project elsewhere…", self._save_elsewhere)
        studio.remedies[DamagedProjectError] = lambda error: (
            "Restore a backup…",
            partial(self._offer_backups, error.path),
        )
        self._backup_timer = studio.timer(self, _LULL_MS, self.back_up)
        self._backup_timer.start()
        studio.timer(self, _LOOK_EVERY_MS, self._look, repeats=True).start()
        self._session.project_changed.connect(lambda: self._backup_timer.start(_LULL_MS))
        self._session.project_changed.connect(self._check)
        studio.ready.connect(self._check)
        self._session.edited.connect(self._wait_for_a_lull)
        self._copies_told: set[Path] = set()
        studio.timer(self, _COPIES_EVERY_MS, self.look_for_copies, repeats=True).start()
        self._session.project_changed.connect(studio.timer(self, _LOOK_EVERY_MS, self.look_for_copies).start)

    def look_for_copies(self) -> None:
        """A syncing program may leave one at any time. Each is told of once."""
        path = self._session.project.path
        if copy := next((copy for copy in conflicted_copies(path) if copy not in self._copies_told), None):
            self._copies_told.add(copy)
            remedy = "Open the copy", partial(self._studio.feature(Opening).open_project, copy)
            self._studio.warn(conflict_remark(path, copy), remedy)
            if annotators := self._studio.installed(Annotators):
                merge = self._studio.actions.guarded(partial(annotators.merge, copy, own_copy=True))
                self._studio.window.notice.offer([("Merge it into this project", merge)])

    def _wait_for_a_lull(self) -> None:
        """An edit would make a backup give up."""
        if 0 <= self._backup_timer.remainingTime() < _LULL_MS:
            self._backup_timer.start(_LULL_MS)

    def back_up(self) -> None:
        project, writes = self._session.project, self._session.project.writes_begun
        self._backup_timer.start(_BACKUP_EVERY_MS)

        def work(progress: Progress) -> str:
            def give_way() -> bool:
                progress(0)  # SQLite takes its raising for a yes.
                return project.writes_begun != writes

            try:
                project.check()
                backups.back_up(project.path, give_way)
            except Cancelled:
                raise
            except (RagaStudioError, OSError) as error:
                return f"No backup could be made. {error}"
            return ""

        self._studio.jobs.start(
            "",
            work,
            lambda problem: self._studio.say(problem) if problem else None,
            on_stop=lambda: self._backup_timer.start(_LULL_MS) if self._studio.window.isVisible() else None,
            whole_project=True,
        )

    def _check(self) -> None:
        if not (project := self._session.project).checked:
            self._studio.jobs.start("Checking the project", lambda _: project.check(), whole_project=True)

    def _look(self) -> None:
        # A project that cannot be read just now is reported when the user next edits it.
        with suppress(RagaStudioError):
            self._session.project.notice_outside_changes()

    def back_up_after_closing(self) -> None:
        """A large project takes many seconds. If this fails, the next opening makes the backup or says why not."""
        with suppress(Cancelled, RagaStudioError, OSError):
            if self._session.project.checked:
                backups.back_up_unless_written(self._session.project.path)

    def _save_elsewhere(self) -> None:
        studio, project, recording = self._studio, self._session.project, self._session.recording
        target = studio.ask_save_path("Save the project elsewhere", project.path.name, PROJECT_FILTER)
        if target is None:
            return

        def move_there(_: None) -> None:
            studio.feature(Opening).open_project(target, recording.id if recording else None)
            studio.say(f"Your work is now saved in {target}")

        # Held, since an edit made meanwhile would be left behind in the old file.
        studio.hold_for(
            f"Saving the project as {target.name}", partial(backups.copy_project, project, target), move_there
        )

    def _offer_backups(self, path: Path) -> None:
        found = backups.list_backups(path)
        if not found:
            raise RagaStudioError(f"{path}: there is no backup of this project on this computer.")
        choices = configured(QListWidget(), accessibleName="Backups")
        choices.addItems([f"{backup.made.astimezone():%A %d %B %Y, %H:%M:%S}" for backup in found])
        choices.setCurrentRow(0)

        def restore() -> None:
            work = partial(backups.restore, found[choices.currentRow()], path)
            self._studio.hold_for("Restoring the backup", work, self._studio.feature(Opening).open_project)

        note = plain_label("The backup opens as a new project beside this one, which is left as it is.", wrap=True)
        self._studio.ask_form("Restore a backup", {"": note, " ": choices}, restore, "Restore")


install = Safekeeping
