"""Brings other programs' marks, pitch and tonic into a recording: all of it in one step of undo, or none of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats import Ambiguous, Contents, Kind, Reading, read_file
from ragastudio.formats.side_files import SideFile
from ragastudio.gui.features.files.exchange.preview import PreviewDialog
from ragastudio.gui.features.files.exchange.side_files import SideFilesDialog, summary
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Source
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.project.locating import register_file, sound_path
from ragastudio.project.records import IMPORTED_PITCH
from ragastudio.wording import counted
from ragastudio.work.adding import Incoming, add_incoming
from ragastudio.work.exchange import Imported, OutsideError, import_contents, importable_kinds

_FILTERS = {
    "marks": "Marks (*.csv *.tsv *.txt *.xlsx *.TextGrid *.eaf *.svl *.sv *.ton "
    "*.jams *.jamz *.srt *.vtt *.json *.lab)",
    "pitch": "Pitch (*.csv *.tsv *.txt *.xlsx *.PitchTier *.Pitch *.svl *.sv *.ton *.jams *.f0)",
    "tonic": "Tonic (*.txt *.tonic)",
}
_PARTS = {"marks": "Only its marks", "both": "Its marks, and its pitch as the melody", "pitch": "Only its pitch"}
_CURVE = {"pitch": "Pitch, to be this recording's melody", "marks": "Marks"}


@dataclass
class _Import:
    """Files that are imported together. `content` is None for those that were dropped.

    Dropped pitch goes to `recordings`, to open by itself. Only a choice in a menu or the preview replaces a melody.
    """

    waiting: list[Path]
    content: str | None
    author: str = ""
    read: list[tuple[Path, Contents]] = field(default_factory=list)
    recordings: list[tuple[Source, Contents]] = field(default_factory=list)


class Importer(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.dialog: PreviewDialog | None = None
        self.side_files: SideFilesDialog | None = None
        self._has_pitch = False
        self._account: tuple[Sequence[SideFile], Mapping[Path, int]] = ((), {})
        add = partial(studio.actions.add, menu="File/&Import", group=30, enabled=lambda: self._session.recording)
        add("import-marks", "Import &marks…", partial(self._ask, "marks"), keys="Ctrl+I")
        add("import-pitch", "Import &pitch as the melody…", partial(self._ask, "pitch"))
        add("import-tonic", "Import &Sa from a tonic file…", partial(self._ask, "tonic"))
        add(
            "forget-pitch", "&Discard the imported pitch", self._forget_pitch, group=31, enabled=lambda: self._has_pitch
        )
        add("side-files", "Files &beside the recordings…", self._list_side_files, group=32, enabled=self._has_account)
        self._session.project_changed.connect(self._forget_account)
        self._session.recording_changed.connect(self._look_for_pitch)
        self._session.edited.connect(self._look_for_pitch)
        for signal in (self._session.recording_changed, self._session.project_changed, studio.closing):
            signal.connect(self._close_dialog)

    def import_files(self, paths: Sequence[Path], content: str | None = None, author: str = "") -> None:
        self._close_dialog()
        self._read_next(_Import(list(paths), content, author))

    def tell_of(self, files: Sequence[SideFile], recording_ids: Mapping[Path, int]) -> None:
        """Says what became of the files beside recordings that were just added."""
        self._account, notice = (files, recording_ids), self._studio.window.notice
        show = ("Show the files…", self._list_side_files)
        remarked = [file for file in files if file.remarks and not file.routine]
        self._studio.say(f"{summary(files)} File ▸ Import lists them.")
        if any(file.in_doubt for file in files):
            self._list_side_files()
        elif remarked and notice.label.text():
            notice.offer([show])  # A recording that was left out matters more.
        elif remarked:
            self._studio.warn(f"{summary(files)}\n{remarked[0].path.name}: {remarked[0].outcome}", show)

    def _has_account(self) -> bool:
        return bool(self._account[0])

    def _forget_account(self) -> None:
        self._account = ((), {})

    def _list_side_files(self) -> None:
        files, recording_ids = self._account

        def bring_in(file: SideFile) -> None:
            recording_id = recording_ids.get(file.recording) if file.recording else None
            if all(recording.id != recording_id for recording in self._session.project.recordings()):
                raise RagaStudioError(f"{file.path}: its recording is not in the project.")
            if self._session.recording is None or self._session.recording_id != recording_id:
                self._session.open_recording(recording_id)
            self.import_files([file.path], file.holds)

        if files:
            self.side_files = SideFilesDialog(self._studio, files, bring_in)
            self._session.project_changed.connect(self.side_files.reject)
            self.side_files.open()

    def _ask(self, content: str) -> None:
        if paths := self._studio.ask_open_paths("Import", f"{_FILTERS[content]};;All files (*)"):
            self.import_files(paths, content)

    def _look_for_pitch(self, change: Change | None = None) -> None:
        """Remembered, because actions are refreshed on every key, and must not wait for the project's lock."""
        recording, question = self._session.recording, "SELECT 1 FROM documents WHERE kind = ? AND recording_id = ?"
        if recording is None or not recording.is_audio:
            self._has_pitch = False
        elif change is None or change.touches("documents", kind=IMPORTED_PITCH):
            self._has_pitch = bool(self._session.project.query(question, IMPORTED_PITCH, recording.id))

    def _forget_pitch(self) -> None:
        with self._session.edit("Discard the imported pitch") as edit:
            edit.import_contour(self._session.recording_id, None)

    def _close_dialog(self) -> None:
        if self.dialog is not None:
            self.dialog.reject()

    def _read_next(self, batch: _Import) -> None:
        if not batch.waiting:
            self._finish(batch)
            return
        path, project, recording = batch.waiting.pop(0), self._session.project, self._session.recording

        def work(progress: Progress) -> tuple[Reading, Contents | Ambiguous]:
            reading = Reading(content=batch.content, recording=sound_path(project, recording) if recording else None)
            kinds = importable_kinds(path)
            if recording and batch.content is None and len(kinds) > 1:
                return reading, Ambiguous(path, "It holds marks and pitch. What should be imported?", "content", _PARTS)
            if batch.content == "marks" and kinds == (Kind.PITCH,):
                return reading, Ambiguous(path, "It looks like pitch, not marks. What is it?", "content", _CURVE)
            try:
                contents = read_file(path, reading, progress=progress)
            except Ambiguous as question:
                return reading, question
            return reading, contents.guesses[0] if contents.guesses else contents

        def done(outcome: tuple[Reading, Contents | Ambiguous]) -> None:
            reading, found = outcome
            is_for_this_one = batch.content or (isinstance(found, Ambiguous) and found.choices == _PARTS)

            def take(contents: Contents, answers: Reading) -> None:
                if contents.contour and not is_for_this_one:
                    batch.recordings.append((Source(path, tonic_hz=answers.tonic_hz), contents))
                else:
                    batch.read.append((path, contents))
                self._read_next(batch)

            if isinstance(found, Contents):
                take(found, reading)
                return
            self._close_dialog()
            self.dialog = dialog = PreviewDialog(self._studio, path, reading, found)
            dialog.finished.connect(self._drop_dialog)
            dialog.settled.connect(self._studio.actions.guarded(take))
            dialog.open()

        self._studio.jobs.start(f"Reading {path.name}", work, done)

    def _drop_dialog(self) -> None:
        self.dialog = None

    def _finish(self, batch: _Import) -> None:
        if batch.recordings:
            self._open_as_recordings(batch.recordings)
        if batch.read:
            if self._session.recording is None:
                raise RagaStudioError(f"{batch.read[0][0]}: open the recording that this belongs to, then import it.")
            self._add(batch.read, batch.author, only_inside=False)

    def _open_as_recordings(self, read: list[tuple[Source, Contents]]) -> None:
        project = self._session.project
        incoming = [Incoming(s, register_file(project, s.path), False, c.contour, c.marks) for s, c in read]
        self._session.open_recording(add_incoming(project, incoming)[0])

    def _add(self, read: list[tuple[Path, Contents]], author: str, *, only_inside: bool) -> None:
        session, project = self._session, self._session.project
        recording, sound_s = project.recording(session.recording_id), session.audio.duration_s if session.audio else 0

        def import_the_rest() -> None:
            if project is not session.project or recording.id != session.recording_id:
                raise RagaStudioError(f"Another recording is open now. Import {read[0][0].name} again.")
            self._add(read, author, only_inside=True)

        def work(progress: Progress) -> Imported | OutsideError:
            try:
                return import_contents(
                    project, recording, read, sound_s, only_inside=only_inside, author=author, progress=progress
                )
            except OutsideError as error:
                return error

        def finish(outcome: Imported | OutsideError) -> None:
            if isinstance(outcome, OutsideError):
                offer = (f"Import the other {outcome.inside:,}", import_the_rest)
                self._studio.warn(str(outcome), offer if outcome.inside else None)
            else:
                self._tell(outcome)
                self._studio.jobs.let_go(outcome.marks)

        count = sum(len(contents.marks) for _, contents in read)
        title = f"Importing {counted(count, 'mark') if count else read[0][0].name}"
        self._studio.edit_at_length(title, count + len(session.marks), work, finish)
        self._studio.jobs.let_go([mark for _, contents in read for mark in contents.marks])

    def _tell(self, imported: Imported) -> None:
        if imported.changed:
            self._studio.say(f"{imported.summary} Undo takes it all back.")
        if imported.differing and "compare-annotators" in self._studio.actions.entries:
            compare = "Compare…", partial(self._studio.actions.trigger, "compare-annotators")
            self._studio.warn("\n".join([imported.summary, *imported.notes[:4]]), compare)
        elif warnings := imported.notes[:4] if imported.changed else [imported.summary]:
            self._studio.warn("\n".join(warnings))
