"""Adds recordings to a project, and analyses many at once. One bad file never stops the rest."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from ragastudio import formats
from ragastudio.audio.decode import open_audio
from ragastudio.errors import Cancelled, RagaStudioError
from ragastudio.formats.detect import log_notes, read_for
from ragastudio.formats.side_files import MarksOnce, SideFile
from ragastudio.model import Contour, Mark, Source
from ragastudio.progress import Progress, silent, tracked
from ragastudio.project.database import StorageError
from ragastudio.project.edit import Edit
from ragastudio.project.locating import register_file
from ragastudio.project.records import IMPORTED_FILE, imported_key
from ragastudio.project.store import Store
from ragastudio.work.corrections import Conflict, fill_blanks, label_conflicts, mark_conflicts, pitch_conflicts
from ragastudio.work.loading import is_audio_recording
from ragastudio.work.melodies import recording_melody
from ragastudio.work.versions import unknown


@dataclass(frozen=True)
class Incoming:
    """A recording whose files have been read, ready to be added in one quick edit.

    `notes` say what was assumed in reading one that is a file of pitch.
    """

    source: Source
    file_id: int
    is_audio: bool
    contour: Contour | None
    marks: list[Mark]
    notes: Sequence[str] = ()


def read_incoming(
    project: Store, paths: Sequence[Path | Source], progress: Progress = silent, account: list[SideFile] | None = None
) -> tuple[list[Incoming], list[RagaStudioError]]:
    """Reads recordings, folders and collections. Returns those that can be added, and why each other cannot.

    `account` is given what became of each file beside them.
    """
    sources, incoming, problems = [], [], []
    files: dict[Path, SideFile] = {}
    for path in paths:
        try:
            sources += _sources(path, files)
        except RagaStudioError as error:
            problems.append(error)
    for source in tracked(sources, progress):
        try:
            incoming.append(_read(project, source, files))
        except StorageError:
            raise
        except RagaStudioError as error:
            problems.append(error)
    files |= {file.path: file for file in _twins(incoming)}
    if account is not None:
        account += files.values()
    return incoming, problems


def add_incoming(project: Store, incoming: Sequence[Incoming]) -> list[int]:
    """The recordings' ids. One that the project already has keeps its work; a pitch file is read anew."""
    with project.edit("Add recording" if len(incoming) == 1 else "Add recordings") as edit:
        known = {recording.file_id: recording.id for recording in project.recordings()}
        for each in incoming:
            if each.file_id not in known:
                known[each.file_id] = _add(project, edit, each)
            else:
                _add_again(project, edit, known[each.file_id], each)
    return [known[each.file_id] for each in incoming]


def find_conflicts(project: Store, incoming: Sequence[Incoming], recording_ids: Sequence[int]) -> list[Conflict]:
    """After adding: all that these files say otherwise than the project does."""
    conflicts: list[Conflict] = []
    for each, recording in zip(incoming, map(project.recording, recording_ids), strict=True):
        conflicts += label_conflicts(project, recording, each.source)
        conflicts += pitch_conflicts(project, recording, each.contour if each.is_audio else None)
        conflicts += mark_conflicts(project, recording, each.marks)
    return conflicts


def analyse_recordings(
    project: Store, recording_ids: Sequence[int], progress: Progress = silent
) -> list[RagaStudioError]:
    """Finds pitch and Sa on every core, and returns the error of each recording that failed.

    Each result is stored as it comes, so after an interruption only the rest is computed.
    """
    shares = dict.fromkeys(recording_ids, 0.0)

    def analyse(recording_id: int) -> RagaStudioError | None:
        def report(share: float) -> None:
            shares[recording_id] = share
            if stopping:
                raise Cancelled  # Another thread has failed, or Ctrl+C was pressed.
            progress(sum(shares.values()) / len(shares))

        try:
            report(0)
            recording_melody(project, recording_id, report)
        except RagaStudioError as error:
            return error
        finally:
            shares[recording_id] = 1
        return None

    stopping = False
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            return [problem for problem in pool.map(analyse, shares) if problem]
        finally:
            stopping = True


def _twins(incoming: Sequence[Incoming]) -> Iterator[SideFile]:
    """A project knows a file by its content, so a copy under another name becomes no second recording."""
    firsts: dict[int, Path] = {}
    for each in incoming:
        if (first := firsts.setdefault(each.file_id, each.source.path)) != each.source.path:
            remark = f"it is a copy of {first.name}, so they are one recording."
            yield SideFile(each.source.path, first, "audio" if each.is_audio else "pitch", remarks=(remark,))


def _sources(path: Path | Source, files: dict[Path, SideFile]) -> list[Source]:
    if isinstance(path, Source):
        return [path]
    if formats.identify(path) is not formats.Kind.COLLECTION:
        return [Source(path)]
    survey = formats.survey_collection(path)
    files |= {file.path: file for file in survey.files}
    return survey.recordings


def _read(project: Store, source: Source, files: dict[Path, SideFile]) -> Incoming:
    """A side file that cannot be read is passed over, and its recording is added without it."""
    reading = formats.Reading(tonic_hz=source.tonic_hz)

    def side_file(path: Path, kind: formats.Kind) -> formats.Contents | None:
        try:
            contents = read_for(path, reading, silent, kind)
        except RagaStudioError as error:
            files[path] = SideFile.unread(path, source.path, kind, error)
            return None
        remarks = dict.fromkeys([*contents.notes, *(files[path].remarks if path in files else ())])
        files[path] = SideFile(path, source.path, kind, attached=True, remarks=tuple(remarks))
        return contents

    is_audio = is_audio_recording(source.path)
    if is_audio:
        open_audio(source.path).read(0, 1)
    pitch = side_file(source.pitch_path, formats.Kind.PITCH) if source.pitch_path else None
    contour, notes = pitch.contour if pitch else None, []
    if not pitch and not is_audio:
        own = read_for(source.path, reading, silent, formats.Kind.PITCH)
        contour, notes = own.contour, own.notes
        log_notes(source.path, notes)
    marked = {path: contents for path in source.mark_paths if (contents := side_file(path, formats.Kind.MARKS))}
    once = MarksOnce()
    marks = [mark for contents in marked.values() for mark in once.new(contents.marks)]
    source = replace(source, pitch_path=source.pitch_path if pitch else None, mark_paths=tuple(marked))
    return Incoming(source, register_file(project, source.path), is_audio, contour, marks, notes)


def _add(project: Store, edit: Edit, incoming: Incoming) -> int:
    recording_id = edit.add_recording(incoming.file_id, _title(incoming.source), is_audio=incoming.is_audio)
    edit.import_contour(recording_id, incoming.contour)
    fill_blanks(project, edit, recording_id, incoming.source)
    _attach_marks(project, edit, recording_id, incoming)
    return recording_id


def _add_again(project: Store, edit: Edit, recording_id: int, incoming: Incoming) -> None:
    """A collection may know more of a recording than the project does. Its annotations are taken only once."""
    if not incoming.is_audio:
        edit.import_contour(recording_id, incoming.contour)
    fill_blanks(project, edit, recording_id, incoming.source)
    if any(project.document(IMPORTED_FILE, imported_key(path)) is None for path in incoming.source.mark_paths):
        _attach_marks(project, edit, recording_id, incoming)


def _attach_marks(project: Store, edit: Edit, recording_id: int, incoming: Incoming) -> None:
    edit.add_marks(recording_id, unknown(incoming.marks, project.marks(recording_id)), as_given=True)
    for path in incoming.source.mark_paths:
        edit.note_imported_file(path)


def _title(source: Source) -> str:
    """A file that is only called "audio" or "pitch" is better known by its folder."""
    title = source.title
    if title.lower() in ("audio", "pitch"):
        title = source.path.resolve().parent.name or title
    return title.encode(errors="replace").decode()
