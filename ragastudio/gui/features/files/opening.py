"""Opening recordings, folders and projects, and coming back to where the user left off."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ragastudio import formats
from ragastudio.errors import RagaStudioError
from ragastudio.formats.detect import kinds_in
from ragastudio.formats.side_files import SideFile
from ragastudio.gui.features.annotating.pieces.concert import Concert
from ragastudio.gui.features.files.exchange import Exchange
from ragastudio.gui.features.teaching.classroom import Teaching
from ragastudio.gui.mark_index import MarkIndex
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.conflict_list import offer_new_values
from ragastudio.gui.widgets.text import menu_text
from ragastudio.model import Source
from ragastudio.progress import Progress
from ragastudio.project.database import SUFFIX
from ragastudio.project.store import Store, default_project_path
from ragastudio.wording import counted
from ragastudio.work import sharing
from ragastudio.work.adding import Incoming, add_incoming, analyse_recordings, find_conflicts, read_incoming
from ragastudio.work.demo import demo_source

ORDER = 0
PROJECT_FILTER = f"Raga Studio project (*{SUFFIX})"
_RECORDING_FILTER = (
    "Recordings and projects (*.wav *.flac *.ogg *.opus *.mp3 *.m4a *.aac *.aif *.aiff *.wma *.mp4 *.mov *.mkv *.webm"
    f" *.avi *.txt *.csv *.tsv *.PitchTier *{SUFFIX} *{sharing.SUFFIX});;All files (*)"
)
_MOST_RECENT = 8
_READING, _MARKS_READ_AT_ONCE = "reading-marks", 1000


class Opening(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        add = partial(studio.actions.add, menu="File")
        add("open", "&Open…", self._ask_files, group=0, keys="Ctrl+O", icon="open")
        add("add-folder", "Add a &folder of recordings…", self._ask_folder, group=0)
        add("demo", "Open the generated &demo", self._open_demo, group=0)
        studio.actions.add("clear-recent", "Clear this list", self._clear_recent, menu="File/Open &recent", group=0)
        add("new-project", "&New project…", self._ask_new_project, group=10, keys="Ctrl+N")
        add("default-project", "Go to “My recordings”", self._open_default_project, group=10)
        add("quit", "&Quit", studio.window.close, group=99, keys="Ctrl+Q")
        studio.window.dropped.connect(studio.actions.guarded(lambda names: self.open([Path(name) for name in names])))
        self._session.recording_changed.connect(self._remember)
        for signal in (self._session.recording_changed, self._session.project_changed, self._session.edited):
            signal.connect(self._retitle)
        studio.preferences.changed.connect(lambda key: studio.jobs.soon(self._list_recent) if key == "recent" else None)
        studio.closing.connect(self._remember_view)
        studio.ready.connect(self._list_recent)
        self._retitle()

    def open(self, paths: Sequence[Path]) -> None:
        """Each is opened as what its content shows it to be."""
        self._studio.window.notice.dismiss()
        for path in (path for path in paths if path.suffix == sharing.SUFFIX):
            self._studio.feature(Teaching).open_phrasebook(path)
        paths = [path for path in paths if path.suffix != sharing.SUFFIX]
        if len(paths) == 1 and paths[0].suffix.lower() == ".cue":
            self._studio.feature(Concert).proposer.read_list(paths[0])
            return
        paths = [path for path in paths if path.suffix.lower() != ".cue"]  # It is offered once its sound is analysed.

        def act(kinds: list[formats.Kind | None]) -> None:
            projects = [path for path, kind in zip(paths, kinds, strict=True) if kind is formats.Kind.PROJECT]
            annotations = [path for path, kind in zip(paths, kinds, strict=True) if kind is formats.Kind.MARKS]
            add = partial(self._add, [path for path in paths if path not in (*projects, *annotations)], annotations)
            if projects:
                self.open_project(projects[0])
                self._studio.jobs.soon(add)  # Once its recording is open, for the annotations.
            else:
                add()

        self._studio.jobs.start("", lambda _: [_kind(path) for path in paths], act, whole_project=True)

    def open_project(self, path: Path, recording_id: int | None = None, *, create: bool = False) -> None:
        if path.resolve() == self._session.project.path:
            self._show_or_first(recording_id)
            return
        project = Store(path, create=create, check_later=True)
        self._remember_view()
        self._studio.jobs.cancel_and_join()
        self._session.set_project(project)

        def show() -> None:
            if self._session.project is project and self._session.recording is None:
                self._show_or_first(recording_id)

        self._studio.jobs.soon(show)

    def _show_or_first(self, recording_id: int | None) -> None:
        ids = self._session.project.recording_ids()
        self.show_soon(recording_id if recording_id in ids else next(iter(ids), None))

    def show_soon(self, recording_id: int | None) -> None:
        """As `show_recording`, but one with many marks is read by a job, and shown when that is done."""
        session, project, seen = self._session, self._session.project, self._session.changes_seen
        is_open = session.recording and session.recording.id == recording_id
        if recording_id is None or is_open or project.mark_count(recording_id) < _MARKS_READ_AT_ONCE:
            self.show_recording(recording_id)
            return

        def work(progress: Progress) -> MarkIndex:
            index = MarkIndex.read(project, recording_id)
            index.lanes()
            return index

        def finish(index: MarkIndex) -> None:
            self.show_recording(recording_id, index if session.changes_seen == seen else None)

        self._studio.jobs.start("Reading the marks", work, finish, key=_READING, alone=True)

    def show_recording(self, recording_id: int | None, index: MarkIndex | None = None) -> None:
        self._studio.jobs.cancel_key(_READING)
        if recording_id != (self._session.recording and self._session.recording.id):
            self._remember_view()
            self._session.open_recording(recording_id, index)
            self._studio.timeline.setFocus()

    def resume(self) -> None:
        if recent := self.recent():
            self.open_recent(recent[0])

    def recent(self) -> list[dict]:
        """Each has `project`, `recording_id`, `name` and `view`. The latest comes first."""
        return [entry for entry in self._studio.preferences.get("recent", []) if Path(entry["project"]).exists()]

    def open_recent(self, entry: dict) -> None:
        self.open_project(Path(entry["project"]), entry["recording_id"])

    def _add(self, paths: Sequence[Path | Source], annotations: Sequence[Path] = ()) -> None:
        studio, project = self._studio, self._session.project
        account: list[SideFile] = []

        def finish(read: tuple[list[Incoming], list[RagaStudioError]]) -> None:
            incoming, problems = read
            if ids := add_incoming(project, incoming):
                self.show_recording(ids[0])
            if len(ids) > 1:
                self.analyse(ids[1:])
            self._tell(problems, [f"{each.source.path.name}: {note}" for each in incoming for note in each.notes])
            if account and (exchange := studio.installed(Exchange)):
                exchange.importer.tell_of(account, dict(zip((each.source.path for each in incoming), ids, strict=True)))
            self._import(annotations)
            if not any(isinstance(path, Source) for path in paths):  # The demo corrects nothing.
                offer_new_values(studio, find_conflicts(project, incoming, ids))

        if paths:
            read = partial(read_incoming, project, paths, account=account)
            studio.jobs.start("Opening", read, finish, whole_project=True)
        else:
            self._import(annotations)

    def _import(self, annotations: Sequence[Path]) -> None:
        if annotations and (exchange := self._studio.installed(Exchange)):
            exchange.importer.import_files(list(annotations))

    def analyse(self, recording_ids: list[int]) -> None:
        work = partial(analyse_recordings, self._session.project, recording_ids)
        title = f"Analysing {counted(len(recording_ids), 'recording')}"
        self._studio.jobs.start(title, work, self._tell, whole_project=True)

    def _tell(self, problems: list[RagaStudioError], notes: Sequence[str] = ()) -> None:
        lines = [*map(_worded, problems), *notes]
        more = [f"…and {len(lines) - 3} more."] if len(lines) > 3 else []
        if problems and lines == [str(problems[0])]:
            self._studio.report(problems[0])
        elif lines:
            self._studio.warn("\n".join([*lines[:3], *more]))

    def _ask_files(self) -> None:
        if paths := self._studio.ask_open_paths("Open", _RECORDING_FILTER):
            self.open(paths)

    def _ask_folder(self) -> None:
        if folder := self._studio.ask_folder("Add a folder of recordings"):
            self.open([folder])

    def _ask_new_project(self) -> None:
        if path := self._studio.ask_save_path("New project", f"Untitled{SUFFIX}", PROJECT_FILTER):
            if path.exists():
                raise RagaStudioError(f"{path}: this file already exists. A project never replaces another file.")
            self.open_project(path, create=True)

    def _open_default_project(self) -> None:
        self.open_project(default_project_path(), create=True)

    def _open_demo(self) -> None:

        self._studio.jobs.start("Making the demo", lambda _: [demo_source()], self._add, whole_project=True)

    def _retitle(self) -> None:
        recording = self._session.recording
        names = [recording.name] if recording else []
        self._studio.window.setWindowTitle(" — ".join([*names, self._session.project.path.stem, "Raga Studio"]))

    def _split_recent(self) -> tuple[dict | None, list[dict]]:
        """The open recording's entry, and the others."""
        recording = self._session.recording
        if recording is None:
            return None, self.recent()
        identity = {"project": str(self._session.project.path), "recording_id": recording.id}
        recent = self.recent()
        own = [entry for entry in recent if identity.items() <= entry.items()]
        others = [entry for entry in recent if entry not in own]
        return (own[0] if own else identity) | {"name": recording.name}, others

    def _remember(self) -> None:
        own, others = self._split_recent()
        if own is not None:
            self._studio.preferences.set("recent", [own, *others][:_MOST_RECENT])
            if view := own.get("view"):
                self._studio.timeline.view.show(*view)

    def _remember_view(self) -> None:
        own, others = self._split_recent()
        if own is not None and self._session.duration_s:
            own["view"] = list(self._studio.timeline.view.span)
            self._studio.preferences.set("recent", [own, *others][:_MOST_RECENT])

    def _clear_recent(self) -> None:
        self._studio.preferences.set("recent", [])

    def _list_recent(self) -> None:
        menu, clear = self._studio.actions.menu("File/Open &recent"), self._studio.actions["clear-recent"]
        for action in [action for action in menu.actions() if action is not clear]:
            menu.removeAction(action)
            action.deleteLater()
        for entry in self.recent():
            action = menu.addAction(menu_text(f"{entry['name']} — {Path(entry['project']).stem}"))
            action.triggered.connect(self._studio.actions.guarded(partial(self.open_recent, entry), takes=0))
        menu.addSeparator()
        menu.addAction(clear)


def _worded(problem: RagaStudioError) -> str:
    if isinstance(problem, formats.Ambiguous):
        return f"{problem.path}: {problem.question} Open it by itself to answer."
    return str(problem)


def _kind(path: Path) -> formats.Kind | None:
    """None if it cannot be told. Adding it as a recording then gives the reason."""
    try:
        kinds = (formats.Kind.PROJECT,) if path.suffix == SUFFIX else kinds_in(path)
        if kinds == (formats.Kind.PITCH,) and formats.read_file(path).guesses:
            return formats.Kind.MARKS
    except formats.Ambiguous:
        return formats.Kind.MARKS  # Importing shows a preview and asks.
    except RagaStudioError:
        return None
    return formats.Kind.MARKS if formats.Kind.MARKS in kinds else kinds[0]


install = Opening
