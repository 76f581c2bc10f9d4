"""Writes the list of matches to the project and reads it back, off the window's thread."""

from collections.abc import Callable

from ragastudio.gui.studio import Studio
from ragastudio.work.matches import MatchList, restore_matches, store_matches

_RESTORING, _STORING = "matches-restoring", "matches-storing"


class MatchListKeeper:
    def __init__(self, studio: Studio) -> None:
        self._session, self._jobs = studio.session, studio.jobs
        self._latest: MatchList | None = None
        self._unsaved = False

    def keep(self, results: MatchList | None) -> None:
        """One write at a time, so that an older list never lands on a newer one."""
        self._jobs.cancel_key(_RESTORING)
        self._latest, self._unsaved, project = results, self._jobs.is_running(_STORING), self._session.project
        if not self._unsaved:
            self._jobs.start(
                "", lambda _: store_matches(project, results), self._catch_up, key=_STORING, whole_project=True
            )

    def finish(self) -> None:
        """For closing: whatever has not been written yet is written now."""
        if self._jobs.is_running(_STORING):
            self._jobs.cancel_and_join()
            store_matches(self._session.project, self._latest)

    def fetch(self, on_done: Callable[[MatchList | None], object]) -> None:
        project, self._unsaved = self._session.project, False
        self._jobs.start("", lambda _: restore_matches(project), on_done, key=_RESTORING, whole_project=True)

    def _catch_up(self, _: object) -> None:
        if self._unsaved:
            self.keep(self._latest)
