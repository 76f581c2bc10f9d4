"""Merges another project into this one. The other is only read, and nothing of this one's is replaced."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Source, Status
from ragastudio.model.marks import COMMENT
from ragastudio.progress import Progress, silent, tracked
from ragastudio.project import database
from ragastudio.project.author import tidy_author
from ragastudio.project.edit import Edit
from ragastudio.project.locating import register_known_file, stored_hash
from ragastudio.project.records import IMPORTED_PITCH, PHRASE, Document, Recording, Tier, row_to_document
from ragastudio.project.store import Store
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.wording import counted
from ragastudio.work.corrections import Conflict, fill_blanks, label_conflicts
from ragastudio.work.melodies import CONTOUR, TONIC
from ragastudio.work.phrase_entries import write_entry
from ragastudio.work.versions import VERSIONS, Identity, Versions, identity, signed, sort_incoming, unknown

_OF_THE_MACHINE = ("svaras",)  # Documents that describe proposals, which are not merged.


class _Theirs(NamedTuple):
    recording: Recording
    file: sqlite3.Row
    tiers: list[Tier]
    marks: list[Mark]
    versions: Versions
    patches: list[tuple[int, np.ndarray]]
    documents: list[tuple[str, Document]]
    results: list[tuple[str, Document]]


class OtherProject(NamedTuple):
    """All that is merged, read beforehand so that the edit is quick."""

    path: Path
    recordings: list[_Theirs]
    phrases: list[Document]

    @property
    def unsigned(self) -> int:
        return sum(mark.confirmed and not mark.author for each in self.recordings for mark in each.marks)


@dataclass
class Merged(Shown):
    """`marks` came in; `agreeing` more were the same as marks here; `differing` of the first rival a mark here.

    `conflicts` and `notes` tell where the project kept its own values.
    """

    name: str
    recordings: int = 0
    marks: int = 0
    agreeing: int = 0
    differing: int = 0
    changed: bool = False
    conflicts: list[Conflict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.changed:
            return f"{self.name}: it has nothing new to merge."
        parts = [counted(self.recordings, "recording")] * bool(self.recordings) + [counted(self.marks, "mark")]
        differing = f" Differing from a mark here: {self.differing:,}." * bool(self.differing)
        agreeing = f" Agreeing, and so not doubled: {self.agreeing:,} more." * bool(self.agreeing)
        return f"Merged {' and '.join(parts)} from {self.name}.{differing}{agreeing}"


def read_other(project: Store, path: Path, progress: Progress = silent) -> OtherProject:
    if path.exists() and project.path.exists() and path.samefile(project.path):
        raise RagaStudioError(f"{path}: a project cannot be merged into itself.")
    with _untouched(path) as other:
        recordings = [_read(other, recording) for recording in tracked(other.recordings(), progress)]
        return OtherProject(path.resolve(), recordings, other.documents(PHRASE))


def merge_project(project: Store, other: OtherProject, author: str = "") -> Merged:
    """In one step of undo. `author` goes on its unsigned marks. Recordings are matched by their files' content."""
    merged, author = Merged(other.path.name), tidy_author(author)
    ids: list[int] = []
    new: list[tuple[int, _Theirs]] = []
    with project.edit(f"Merge {merged.name}") as edit:
        known = {stored_hash(project, recording): recording.id for recording in project.recordings()}
        for theirs in other.recordings:
            marks = [mark if mark.author else signed([mark], author)[0] for mark in theirs.marks]
            theirs = theirs._replace(marks=marks)
            if (recording_id := known.get(theirs.file["content_hash"])) is None:
                new.append((recording_id := _add_recording(project, edit, other.path, theirs, merged), theirs))
            else:
                _merge_recording(project, edit, recording_id, theirs, merged)
            ids.append(recording_id)
        _merge_phrases(project, edit, other, ids)
        merged.changed = edit.changed
        for recording_id, theirs in new:
            for kind, result in theirs.results:
                project.store_result(recording_id, kind, result.key, result.body, result.blob)
    return merged


@contextmanager
def _untouched(path: Path) -> Iterator[Store]:
    """Opening an older project would bring it up to date, and its owner's studio might then refuse it."""
    with tempfile.TemporaryDirectory() as folder:
        read = (
            Path(shutil.copyfile(path, Path(folder, path.name))) if path.is_file() and database.is_older(path) else path
        )
        try:
            with Store(read) as other:
                yield other
        except RagaStudioError as error:
            # Plain, so that the window offers no remedy that is meant for the open project.
            raise RagaStudioError(str(error).replace(str(read.resolve()), str(path))) from error


def _read(other: Store, recording: Recording) -> _Theirs:
    rows = other.query(
        "SELECT * FROM documents WHERE recording_id = ? AND kind != ? ORDER BY id", recording.id, VERSIONS
    )
    return _Theirs(
        recording,
        other.query("SELECT * FROM files WHERE id = ?", recording.file_id)[0],
        other.tiers(recording.id),
        other.marks(recording.id),
        Versions.read(other, recording.id),
        other.pitch_patches(recording.id),
        [(row["kind"], row_to_document(row)) for row in rows],
        [(kind, result) for kind in (CONTOUR, TONIC) if (result := other.result(recording.id, kind))],
    )


def _source(recording: Recording) -> Source:
    names = ("tonic_hz", "raga", "tradition", "artist", "composition")
    return Source(Path(), **{name: getattr(recording, name) for name in names})


def _complete(project: Store, edit: Edit, recording_id: int, theirs: _Theirs) -> None:
    recording = theirs.recording
    if recording.raga_svaras and recording.tradition and not project.recording(recording_id).raga:
        edit.set_raga(recording_id, Raga(recording.raga, recording.tradition, tuple(recording.raga_svaras.split())))
    fill_blanks(project, edit, recording_id, _source(recording))


def _add_recording(project: Store, edit: Edit, other: Path, theirs: _Theirs, merged: Merged) -> int:
    recording, file = theirs.recording, theirs.file
    beside = (other.parent / os.fsdecode(file["relative_path"])).resolve()
    path = beside if beside.is_file() else Path(os.fsdecode(file["absolute_path"]))
    file_id = register_known_file(project, path, file["size"], file["content_hash"])
    recording_id = edit.add_recording(file_id, recording.name, is_audio=recording.is_audio)
    if (name := project.recording(recording_id).name) != recording.name:
        merged.notes.append(f"Its “{recording.name}” is another file than the one here, and was added as “{name}”.")
    _complete(project, edit, recording_id, theirs)
    edit.set_pitch_settings(recording_id, recording.pitch_settings)
    for tier in theirs.tiers:
        edit.add_tier(recording_id, tier.name)
        edit.set_tier_kind(recording_id, tier.name, tier.kind)
        edit.hide_tier(recording_id, tier.name, tier.hidden)
    added = edit.add_marks(recording_id, theirs.marks, as_given=True)
    ids = {old.id: mark.id for old, mark in zip(theirs.marks, added, strict=True)}
    kept = [[ids.get(mark_id), name] for mark_id, name in theirs.versions.kept]
    replace(theirs.versions, kept=kept, merged=[*map(_entry, added)]).write(edit, recording_id)
    for first_frame, hz in theirs.patches:
        edit.patch_pitch(recording_id, first_frame, hz)
    for kind, document in theirs.documents:
        edit.put_document(kind, document.key, document.body, recording_id=recording_id, blob=document.blob)
    merged.recordings += 1
    merged.marks += len(added)
    return recording_id


def _merge_recording(project: Store, edit: Edit, recording_id: int, theirs: _Theirs, merged: Merged) -> None:
    _complete(project, edit, recording_id, theirs)
    recording = project.recording(recording_id)
    merged.conflicts += label_conflicts(project, recording, _source(theirs.recording))
    unmerged = _merge_marks(project, edit, recording_id, theirs, merged)
    unmerged += _merge_patches(project, edit, recording_id, theirs.patches)
    for kind, document in theirs.documents:
        own = project.document(kind, document.key, recording_id=recording_id)
        # Only format 2 has a checksum in the body of imported pitch.
        same = own and own.blob == document.blob and (own.body == document.body or kind == IMPORTED_PITCH)
        if kind in _OF_THE_MACHINE or same:
            continue
        if own is None and kind != IMPORTED_PITCH:
            edit.put_document(kind, document.key, document.body, recording_id=recording_id, blob=document.blob)
        else:
            unmerged.append(kind.replace("_", " "))
    if unmerged:
        merged.notes.append(
            f"{recording.name}: both differ, and the project's stay, in {', '.join(dict.fromkeys(unmerged))}."
        )


def _entry(mark: Mark) -> list:
    return [*identity(mark), mark.author, mark.confirmed]


def _merge_marks(project: Store, edit: Edit, recording_id: int, theirs: _Theirs, merged: Merged) -> list[str]:
    """A mark that came in before is not taken again, whatever has been done to it since. Gives what was left."""
    versions = Versions.read(project, recording_id)
    seen = set(map(tuple, versions.merged))
    judged = [mark for mark in (*theirs.marks, *theirs.versions.waiting) if mark.status is not Status.PROPOSED]
    incoming = [mark for mark in judged if tuple(_entry(mark)) not in seen]
    spans = {identity(mark) for mark in incoming}
    edit.remove_marks(m for m in project.marks(recording_id) if m.status is Status.PROPOSED and identity(m) in spans)
    present = project.marks(recording_id)
    twins = {tuple(_entry(mark)): mark for mark in present}
    pairs = [(twin, mark) for mark in judged if (twin := twins.get(tuple(_entry(mark))))]
    filled = [(twin, _filled(twin, mark), _filled(mark, twin)) for twin, mark in pairs]
    edit.update_marks(own for twin, own, _ in filled if own != twin)
    came_before = [mark for _, mark in pairs if tuple(_entry(mark)) in seen]  # So that none is taken for a revision.
    arrival = sort_incoming(present, versions, [*incoming, *came_before], Path(merged.name).stem)
    versions.aside += unknown(theirs.versions.aside, [*present, *versions.aside, *versions.waiting, *arrival.marks])
    versions.merged += map(_entry, arrival.marks)
    arrival.store(edit, recording_id, versions)
    merged.marks += len(arrival.added) + len(arrival.waiting)
    merged.agreeing += len(arrival.agreeing)
    merged.differing += arrival.differing
    clashes = sum(_details(own) != _details(other) for _, own, other in filled)
    return [f"the details of {counted(clashes, 'mark')}"] * bool(clashes)


def _filled(mark: Mark, other: Mark) -> Mark:
    filled = replace(mark, text=mark.text or other.text, extra={**other.extra, **mark.extra})
    return filled.with_extra(COMMENT, _both(mark.comment, other.comment, "; "))


def _details(mark: Mark) -> object:
    return mark.text, mark.with_extra(COMMENT, "").extra


def _both(own: str, other: str, between: str) -> str:
    return own if other in own else other if own in other else own + between + other


def _merge_patches(project: Store, edit: Edit, recording_id: int, patches: list[tuple[int, np.ndarray]]) -> list[str]:
    """A correction is left out where it would cover one that only this project has."""
    own = {(first, hz.tobytes()): len(hz) for first, hz in project.pitch_patches(recording_id)}
    theirs = {(first, hz.tobytes()): hz for first, hz in patches}
    only_own, left = [(key[0], key[0] + length) for key, length in own.items() if key not in theirs], []
    for first, hz in ((key[0], hz) for key, hz in theirs.items() if key not in own):
        if any(start < first + len(hz) and first < stop for start, stop in only_own):
            left.append("corrections of pitch")
        else:
            edit.patch_pitch(recording_id, first, hz)
    return left


def _merge_phrases(project: Store, edit: Edit, other: OtherProject, ids: list[int]) -> None:
    places: dict[int | None, tuple[int, Identity]] = {
        mark.id: (recording_id, identity(mark))
        for recording_id, theirs in zip(ids, other.recordings, strict=True)
        for mark in theirs.marks
    }
    for label, body, *_ in other.phrases:
        own = stored.body if (stored := project.document(PHRASE, label)) else {}
        wanted = places.get(body.get("model"))
        same = (mark.id for at, mark in project.instances(label) if (at, identity(mark)) == wanted)
        notes = _both(own.get("notes", ""), body.get("notes", ""), "\n\n")
        write_entry(edit, label, notes, own.get("model") or next(same, None))
