"""Other programs' files into a project's recording, and out of it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ragastudio.audio.decode import open_audio
from ragastudio.errors import RagaStudioError
from ragastudio.formats import Contents, Kind, Reading, read_file, write_marks
from ragastudio.formats.detect import kinds_in
from ragastudio.formats.export import TABLES, choose_format, foresee_losses
from ragastudio.melody.cycles import place_in_cycle, sama_times
from ragastudio.model import SAMA_TIER, Contour, Mark, Status, frame_at
from ragastudio.progress import Progress, part, silent
from ragastudio.project.author import tidy_author
from ragastudio.project.locating import check_not_needed, sound_path
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.wording import clock, counted
from ragastudio.work.melodies import stored_contour
from ragastudio.work.pieces import placed_in_pieces
from ragastudio.work.tala import known_tala, stored_tala
from ragastudio.work.versions import Versions, signed, sort_incoming, unknown

_LONGER_PITCH_S = 1.0


class Imported(NamedTuple):
    """`notes` say what was assumed or left out. Unless `changed`, the summary says why nothing was."""

    marks: list[Mark]
    summary: str
    notes: Sequence[str] = ()
    changed: bool = False
    differing: int = 0


class OutsideError(RagaStudioError):
    """Some marks lie outside the recording. `inside` counts the others."""

    inside = 0


def importable_kinds(path: Path) -> Sequence[Kind]:
    kinds = tuple(kinds_in(path))
    if {Kind.AUDIO, Kind.PROJECT, Kind.COLLECTION} & set(kinds):
        raise RagaStudioError(f"{path}: this is not a file of marks or pitch. Open it, or add it, as a recording.")
    return kinds


def import_files(
    project: Store,
    recording: Recording,
    paths: Sequence[Path],
    reading: Reading,
    *,
    only_inside: bool = False,
    author: str = "",
    progress: Progress = silent,
) -> Imported:
    """Takes their marks, unless `reading` asks for pitch or Sa."""
    sound = sound_path(project, recording)
    reading = replace(reading, content=reading.content or "marks", recording=sound)
    read = [(path, read_file(path, reading, progress=progress)) for path in paths if importable_kinds(path)]
    sound_s = open_audio(sound).duration_s if sound else 0
    return import_contents(project, recording, read, sound_s, only_inside=only_inside, author=author)


def import_contents(
    project: Store,
    recording: Recording,
    read: Sequence[tuple[Path, Contents]],
    sound_s: float,
    *,
    only_inside: bool,
    author: str = "",
    progress: Progress = silent,
) -> Imported:
    """All of it in one step of undo, or none of it. `sound_s` is the length of the audio, or 0 if there is none.

    `author` replaces any that the files name. Marks that have one are merged with other people's.
    """
    name = read[0][0].name if len(read) == 1 else counted(len(read), "file")
    contours = [contents.contour for _, contents in read if contents.contour]
    tonics = [contents.tonic_hz for _, contents in read if contents.tonic_hz]
    if len(contours) > 1 or len(tonics) > 1:
        raise RagaStudioError("A recording has one melody and one Sa. Import one such file at a time.")
    found = signed((mark for _, contents in read for mark in contents.marks), tidy_author(author))
    length_s = max([recording_length_s(project, recording, sound_s), *(contour.duration_s for contour in contours)])
    inside = [mark for mark in found if lies_within(mark, length_s)]
    if len(inside) < len(found) and not only_inside:
        error = OutsideError(
            f"{name}: nothing was imported. It has {counted(len(found) - len(inside), 'mark')} outside this "
            f"recording, which lasts {clock(length_s)}. Does it belong to another one?"
        )
        error.inside = len(inside)
        raise error
    progress(0.05)
    present, versions = project.marks(recording.id), Versions.read(project, recording.id)
    arrival = sort_incoming(present, versions, [mark for mark in inside if mark.author], name)
    progress(0.1)
    arrival.added += unknown([mark for mark in inside if not mark.author], present)
    if not (arrival.marks or contours or tonics):
        why = "this recording has all its marks already" if inside else "it has no marks" + " inside it" * bool(found)
        return Imported([], f"{name}: {why}.")
    notes = [f"{path.name}: {note}" for path, contents in read for note in contents.notes]
    with project.edit(f"Import {name}", progress=part(progress, 0.15, 0.9), rows=len(arrival.added)) as edit:
        marks = arrival.store(edit, recording.id, versions)
        for contour in contours:
            if sound_s and contour.duration_s > sound_s + _LONGER_PITCH_S:
                notes.append(f"The pitch lasts {clock(contour.duration_s)}, but the recording only {clock(sound_s)}.")
            # Files that list only voiced frames stop short of the recording's end.
            lacking = max(0, frame_at(sound_s) - len(contour.hz))
            edit.import_contour(recording.id, Contour(np.pad(contour.hz, (0, lacking))))
        for tonic_hz in tonics:
            edit.set_tonic(recording.id, tonic_hz)
        for path, _ in read:
            edit.note_imported_file(path)
    new = len(arrival.marks)
    parts = [counted(new, "mark")] * bool(new) + ["the melody"] * bool(contours) + ["Sa"] * bool(tonics)
    known = f" {len(inside) - new:,} were here already." * (new < len(inside))
    known += f" Differing from a mark here: {arrival.differing:,}." * bool(arrival.differing)
    known += f" Agreeing, and so not doubled: {len(arrival.agreeing):,}." * bool(arrival.agreeing)
    return Imported(marks, f"Imported {' and '.join(parts)} from {name}.{known}", notes, True, arrival.differing)


def recording_length_s(project: Store, recording: Recording, sound_s: float) -> float:
    """0 if neither its sound nor its pitch is at hand."""
    contour = stored_contour(project, recording)
    return max(sound_s, contour.duration_s if contour else 0)


def lies_within(mark: Mark, length_s: float) -> bool:
    return mark.end_s >= 0 and mark.start_s <= (length_s or math.inf)


def placed_in_cycle(project: Store, recording_id: int, marks: Sequence[Mark]) -> list[Mark]:
    """Beats are counted by the tala of each mark's piece, or else by the recording's."""
    sama_s, usual = sama_times(project.marks(recording_id, SAMA_TIER)), stored_tala(project, recording_id)
    placed = place_in_cycle(marks, sama_s, usual)
    for piece in project.pieces(recording_id):
        if tala := known_tala(piece.tala):
            places = [place for place, mark in enumerate(marks) if piece.holds(mark.span)]
            for place, mark in zip(places, place_in_cycle([marks[at] for at in places], sama_s, tala), strict=True):
                placed[place] = mark
    return placed


def choose_marks(
    project: Store, recording: Recording, tiers: Sequence[str] | None = None, statuses: Sequence[Status] | None = None
) -> list[Mark]:
    """By default, all but the rejected."""
    known = [tier.name for tier in project.tiers(recording.id)]
    if missing := [name for name in tiers or () if name not in known]:
        raise RagaStudioError(f"{recording.name}: it has no tier {missing[0]!r}. It has: {', '.join(known) or 'none'}.")
    marks = [mark for mark in project.marks(recording.id) if not tiers or mark.tier in tiers]
    return [mark for mark in marks if (mark.status in statuses if statuses else mark.status is not Status.REJECTED)]


def export_marks(
    project: Store,
    recording: Recording,
    path: Path,
    marks: Sequence[Mark],
    format: str | None = None,
    *,
    dry_run: bool = False,
) -> list[str]:
    """Returns what the format could not carry. A table gets each mark's place in the tala's cycle."""
    check_not_needed(project, path)
    chosen = choose_format(path, "marks", format)
    if dry_run:
        return foresee_losses(marks, chosen, sound_path(project, recording))
    if chosen.name in TABLES:
        marks = placed_in_pieces(placed_in_cycle(project, recording.id, marks), project.pieces(recording.id))
    return write_marks(path, marks, format=format, recording=sound_path(project, recording))
