"""The parts that every feature is handed, and the way from one feature to another."""

import importlib
import pkgutil
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QDialogButtonBox, QFileDialog, QLineEdit, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.files import cache_folder, data_folder
from ragastudio.gui import features
from ragastudio.gui.actions import Actions
from ragastudio.gui.jobs import Jobs
from ragastudio.gui.keys import KeyRouter
from ragastudio.gui.loader import Loader
from ragastudio.gui.long_edits import LONG_FROM_ROWS, LongEdit
from ragastudio.gui.playback import Playback
from ragastudio.gui.preferences import Preferences
from ragastudio.gui.session import Session
from ragastudio.gui.status import Remedy, StatusLine
from ragastudio.gui.theme import apply_theme, running_application
from ragastudio.gui.timeline.timeline import Timeline
from ragastudio.gui.widgets.prompts import FormDialog
from ragastudio.gui.widgets.text import plain_label
from ragastudio.gui.window import MainWindow
from ragastudio.progress import Progress, silent
from ragastudio.project.edit import Edit
from ragastudio.project.locating import known_paths, last_seen_in
from ragastudio.project.store import Store
from ragastudio.provenance import Provenance, exporting
from ragastudio.work.provenance import of_melody

T = TypeVar("T")


class Studio(QObject):
    ready = Signal()  # Every feature is installed, and the menus are built.
    closing = Signal()  # Close your own windows, timers and streams.

    def __init__(self, project: Store, *, only: Collection[str] | None = None) -> None:
        """`only` names the features to install, for tests that need few."""
        super().__init__()
        self.preferences = Preferences(self)
        apply_theme(self.preferences.get("theme", "system"))
        self.window = MainWindow(self.preferences)
        self.session = Session(project, self)
        # Before any job can: two threads that import scipy at once may leave it half made.
        self.session.recording_changed.connect(lambda: importlib.import_module("scipy"))
        self.jobs = Jobs(self)
        self.actions = Actions(self.window)
        self.loader = Loader(self.session, self.jobs)
        self.timeline = Timeline(self.session, self.loader, self.jobs)
        self.playback = Playback(self.session, self.timeline.scene, self.jobs, self.preferences.get("sound_device"))
        self.status = StatusLine(self.jobs)
        self.remedies: dict[type[Exception], Callable[[Any], Remedy]] = {}
        self.features: dict[str, Any] = {}  # By module name, for tests. Features use `feature` and `installed`.
        KeyRouter(self.actions, running_application())
        self.window.middle.addWidget(self.timeline, 1)
        self.window.setStatusBar(self.status)
        self._install_features(only)
        self._connect()
        self.window.restore_layout()
        self.ready.emit()

    def installed(self, kind: type[T]) -> T | None:
        """Another feature, by the class that its `install` returns. None if it is left out, or has a later ORDER."""
        return next((feature for feature in self.features.values() if isinstance(feature, kind)), None)

    def feature(self, kind: type[T]) -> T:
        """Another feature that the caller cannot do without."""
        if (feature := self.installed(kind)) is None:
            raise LookupError(f"The feature {kind.__name__} is not installed")
        return feature

    def refresh_actions_soon(self) -> None:
        """For buttons. Keys and menus look afresh at what is enabled."""
        self.jobs.soon(self.actions.refresh)

    def say(self, text: str) -> None:
        """A passing remark on the status line."""
        self.status.say(text)

    def warn(self, text: str, remedy: Remedy | None = None, *, owner: object = None) -> None:
        """A problem. It stays in view until it is closed, or its `owner` withdraws it."""
        self.window.notice.tell(text, remedy and (remedy[0], self.actions.guarded(remedy[1])), owner)

    def report(self, error: Exception) -> None:
        """Shows a user's mistake. Anything else is our fault, and is raised so that it is logged."""
        if not isinstance(error, RagaStudioError):
            raise error
        offer = self.remedies.get(type(error))
        self.warn(str(error), offer(error) if offer else None)

    def edit_at_length(
        self, title: str, rows: int, work: Callable[[Progress], T], on_done: Callable[[T], object] = lambda _: None
    ) -> None:
        """For `work` that edits the project, and may have many `rows` to deal with. It must not touch a widget.

        With few it is done at once. With many it is done on another thread, behind a bar that can cancel it.
        """
        if rows < LONG_FROM_ROWS:
            on_done(work(silent))
        else:
            self.hold_for(title, work, on_done)

    def hold_for(self, title: str, work: Callable[[Progress], T], on_done: Callable[[T], object]) -> None:
        """Runs `work` on another thread, behind a bar that can cancel it. Nothing else edits the project meanwhile."""
        if not self.jobs.holding:  # Else it is a key that came before the bar could stop it.
            cancelled = partial(self.say, "Cancelled. Nothing was changed.")
            LongEdit(self.window, title).run(self.session, self.jobs, work, on_done, cancelled)

    def edit_rows(
        self, title: str, rows: int, change: Callable[[Edit], object], on_done: Callable[[], object] = lambda: None
    ) -> None:
        """As `edit_at_length`, for one step of undo that `change` makes."""
        project = self.session.project

        def work(progress: Progress) -> None:
            with project.edit(title, progress=progress, rows=rows) as edit:
                change(edit)

        self.edit_at_length(title, rows, work, lambda _: on_done())

    def save(
        self, title: str, path: Path, write: Callable[[Progress], object], about: Provenance | None = None
    ) -> None:
        """Writes a file in the background, and says when it is done."""
        work = self.export_job(path, write, about or self.provenance(title))
        self.jobs.start(title, work, lambda _: self.say(f"Saved {path.name}."), whole_project=True)

    def export_job(self, path: Path, write: Callable[[Progress], T], about: Provenance) -> Callable[[Progress], T]:
        """`write`, made to leave the record of what made this file or folder."""
        about |= Provenance(files=[self.session.project.path])

        def work(progress: Progress) -> T:
            with exporting(about, path):
                return write(progress)

        return work

    def provenance(self, title: str, **settings: object) -> Provenance:
        """Of an export from the open recording."""
        recording, melody = self.session.recording, self.session.melody
        if recording is None:
            return Provenance(title, settings)
        unsettled = melody is not None and not melody.parts and recording.tonic_hz is None
        warnings = [f"{recording.name}: its Sa is an estimate, which nobody has confirmed."] * unsettled
        used = of_melody(melody) if melody else Provenance(recordings={recording.name: {}})
        return Provenance(title, {"pitch": recording.pitch_settings, **settings}, warnings=warnings) | used

    def timer(self, owner: QObject, interval_ms: int, run: Callable[[], object], *, repeats: bool = False) -> QTimer:
        """Not yet started. It stops when the window closes, so it never fires on a closed project.

        One that fires once waits for a long edit to end.
        """
        timer = QTimer(owner, singleShot=not repeats, interval=interval_ms)
        timer.timeout.connect(run if repeats else lambda: timer.start() if self.jobs.holding else run())
        self.closing.connect(timer.stop)
        return timer

    def ask_form(
        self, title: str, fields: Mapping[str, QWidget], use: Callable[[], object] | None = None, accept: str = "OK"
    ) -> FormDialog:
        """Opens a dialog with a row for each field. One whose name is blank takes the whole width."""
        dialog = FormDialog(self.window, title)
        dialog.setMinimumWidth(380)
        for name in filter(str.strip, fields):
            fields[name].setAccessibleName(name)
        dialog.lay_out([(plain_label(name), one) if name.strip() else one for name, one in fields.items()], accept)
        if use is None:
            dialog.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
        else:
            dialog.accepted.connect(self.actions.guarded(use))
        dialog.open()
        return dialog

    def ask_text(self, title: str, name: str, text: str, use: Callable[[str], object]) -> FormDialog:
        """An empty answer is no answer."""
        field = QLineEdit(text)
        field.selectAll()
        return self.ask_form(title, {name: field}, lambda: field.text().strip() and use(field.text().strip()))

    def ask_open_paths(self, title: str, filters: str = "") -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(self.window, title, self.preferences.get("folder", ""), filters)
        if names:
            self.preferences.set("folder", str(Path(names[0]).parent))
        return [Path(name) for name in names]

    def ask_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self.window, title, self.preferences.get("folder", ""))
        return Path(name) if name else None

    def ask_save_path(self, title: str, name: str, filters: str) -> Path | None:
        """`filters` is like "Table (*.csv);;Excel (*.xlsx)". It refuses the project and its recordings' files."""
        start = Path(self.preferences.get("folder", "") or self._first_folder()) / name
        chosen, chosen_filter = QFileDialog.getSaveFileName(self.window, title, str(start), filters)
        if not chosen:
            return None
        path = Path(chosen)
        if "*." in chosen_filter and f"*{path.suffix.lower() or '?'}" not in filters.lower():
            path = path.with_name(f"{path.name}.{chosen_filter.split('*.')[1].split()[0].rstrip(')')}")
            if path.exists():  # The dialog asked about replacing another name.
                raise RagaStudioError(f"{path}: this file exists. To replace it, choose it by its whole name.")
        if path.resolve() in known_paths(self.session.project):
            raise RagaStudioError(f"{path}: the project was made from this file. Choose another name.")
        self.preferences.set("folder", str(path.parent))
        return path

    def _first_folder(self) -> Path:
        """The recording's, unless it is the program's own, as the demo's is."""
        if recording := self.session.recording:
            folder = last_seen_in(self.session.project, recording)
            if folder.is_dir() and not any(
                folder.is_relative_to(own.resolve()) for own in (data_folder(), cache_folder())
            ):
                return folder
        return Path.home()

    def _install_features(self, only: Collection[str] | None) -> None:
        modules = {
            feature.name: importlib.import_module(f"{features.__name__}.{group.name}.{feature.name}")
            for group in pkgutil.iter_modules(features.__path__)
            for feature in pkgutil.iter_modules([str(Path(features.__path__[0], group.name))])
            if only is None or feature.name in only
        }
        modules = dict(sorted(modules.items()))
        for name, module in sorted(modules.items(), key=lambda item: getattr(item[1], "ORDER", 50)):
            self.features[name] = module.install(self)
        self.actions.build_menus()
        self.actions.refresh()

    def _connect(self) -> None:
        session = self.session
        for source in (self.jobs, self.actions, self.loader):
            source.failed.connect(self.report)
        for signal in (session.edited, session.melody_changed, session.selection_changed, session.audio_changed):
            signal.connect(self.refresh_actions_soon)
        self.jobs.changed.connect(self.refresh_actions_soon)
        session.dropping.connect(self.jobs.let_go)
        self.window.closing.connect(self._close)

    def _close(self) -> None:
        self.window.closing.disconnect(self._close)
        if self.jobs.holding:  # It has the project locked, which the last writes would wait for.
            self.jobs.cancel_and_join()
        self.closing.emit()
        self.actions.close()
        for window in self.window.findChildren(QWidget):
            if window.isWindow():
                window.close()
        self.playback.close()
        self.window.hide()  # Some jobs take a while to stop.
        self.jobs.close()
        self.preferences.save()
        self.session.project.close()


class WindowFeature(QObject):
    """A part of a feature that is no widget. It lives as long as the studio."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._studio, self._session = studio, studio.session
