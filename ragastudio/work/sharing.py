"""A phrasebook as one file, with the sound and pitch of its phrases, for a machine that lacks the recordings.

The file is a zip of `phrasebook.json`, and for each recording `N.pitch` and `N.mp3`: its clips one after another, with
silence between. No name inside the zip is ever used as a path; unpacked files are named by their content.
"""

import hashlib
import json
import math
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ragastudio.audio.clips import clip_bytes
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.errors import RagaStudioError
from ragastudio.files import replacing, write_file
from ragastudio.formats import write_pitch
from ragastudio.model import HOP_S, PHRASE_TIER, SVARA_TIER, Contour, Mark, Melody, Performance, Span, frame_at
from ragastudio.progress import Progress, in_turn, part, silent, tracked
from ragastudio.project.locating import MissingFileError, check_not_needed, register_file
from ragastudio.project.records import bytes_to_hz, hz_to_bytes
from ragastudio.project.store import Store
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import SEMITONES, Tradition
from ragastudio.work.melodies import recording_audio, recording_melody
from ragastudio.work.phrase_entries import check_known, joined_notes, model_of, notes_of, write_entry

SUFFIX = ".phrasebook"
FORMAT_VERSION = 2
DEFAULT_EXAMPLES = 10
MAX_MEGABYTES, MAX_HOURS, MAX_RECORDINGS = 300, 4, 2000
_MAX_INDEX_BYTES = 20_000_000
_INDEX = "phrasebook.json"
_MARGIN_FRAMES, _SILENCE_FRAMES = 30, 70
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, ArithmeticError, RuntimeError
)  # fmt: skip
# One recording's clips end to end, as a performance with its marks on that clock; and their sound as an mp3.
Clips = tuple[Performance, bytes | None]


class SharedPhrase(NamedTuple):
    """`model` is the number of a recording in the file, and that of a mark in the recording."""

    notes: str
    model: tuple[int, int] | None


class Unpacked(NamedTuple):
    """Each recording's clips after the id of their file, and the phrases by name."""

    clips: list[tuple[int, Clips]]
    phrases: dict[str, SharedPhrase]


def share_phrasebook(
    project: Store,
    path: Path | str,
    *,
    labels: Sequence[str] | None = None,
    most_examples: int = DEFAULT_EXAMPLES,
    progress: Progress = silent,
) -> list[str]:
    """Writes the phrases named, or all, and returns a line for each recording whose sound could not be carried."""
    path, known = Path(path), project.phrase_counts()
    check_not_needed(project, path)
    check_known(project, labels or ())
    chosen = defaultdict(list)
    for label in dict.fromkeys(labels or known):
        for recording_id, mark in project.instances(label, most_examples):
            if mark.duration_s > 0:
                # Each piece has its own Sa and raga.
                edges_s = [edge_s for piece in project.pieces(recording_id) for edge_s in piece.span]
                chosen[recording_id, sum(edge_s <= sum(mark.span) / 2 for edge_s in edges_s)].append(mark)
    if not chosen:
        raise RagaStudioError(f"{project.path}: its phrasebook is empty. Mark a phrase and name it first.")
    overhead_s = (2 * _MARGIN_FRAMES + _SILENCE_FRAMES) * HOP_S
    _check_limits(path, len(chosen), sum(mark.duration_s + overhead_s for each in chosen.values() for mark in each), 0)
    entries, losses = [], []
    places: dict[int | None, tuple[int, int]] = {}
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (((recording_id, _), marks), step) in enumerate(in_turn(chosen.items(), progress)):
            clips, sound = _cut_clips(project, recording_id, marks, step)
            archive.writestr(f"{number}.pitch", hz_to_bytes(clips.melody.contour.hz))
            if sound is not None:
                archive.writestr(f"{number}.mp3", sound)
            else:
                losses.append(f"There is no sound here for {clips.name}, so its phrases will be hummed.")
            entries.append(_entry(clips, sound))
            places |= {mark.id: (number, place) for place, mark in enumerate(clips.marks)}
        phrases = {}
        for label in labels or known:
            model = model_of(project, label)
            phrases[label] = {"notes": notes_of(project, label), "model": places.get(model.mark.id) if model else None}
        index = {"version": FORMAT_VERSION, "recordings": entries, "phrases": phrases}
        archive.writestr(_INDEX, json.dumps(index, indent=1))
        _check_limits(path, 0, 0, sum(member.file_size for member in archive.infolist()))
    return losses


def clips_folder(project: Store) -> Path:
    """Where a project keeps the clips that came in phrasebooks."""
    return project.path.with_name(f"{project.path.stem} clips")


def unpack_phrasebook(project: Store, path: Path | str, *, progress: Progress = silent) -> Unpacked:
    """Checks the whole file and writes its clips to `clips_folder`, or leaves nothing. Follow it with `add_clips`."""
    path, folder = Path(path), clips_folder(project)
    every, phrases = _read_whole(path)
    targets, written = [], []
    try:
        folder.mkdir(exist_ok=True)
        for clips, sound in tracked(every, progress):
            digest = hashlib.sha256((sound or b"") + hz_to_bytes(clips.melody.contour.hz)).hexdigest()[:20]
            targets.append(folder / f"{digest}{'.csv' if sound is None else '.mp3'}")
            if not targets[-1].exists():
                written.append(targets[-1])
                _write_clips(clips.melody, sound, targets[-1], path)
    except BaseException as error:
        with suppress(OSError):
            for target in written:
                target.unlink(missing_ok=True)
            folder.rmdir()
        if isinstance(error, OSError):
            raise RagaStudioError(f"{folder}: the clips cannot be kept here ({error.strerror}).") from error
        raise
    file_ids = [register_file(project, target) for target in targets]
    return Unpacked(list(zip(file_ids, every, strict=True)), phrases)


def add_clips(project: Store, unpacked: Unpacked) -> list[int]:
    """Each becomes a recording, in one step of undo. Returns their ids; one that is already there is left alone.

    Notes are added to those that are there, and a model that is there stays.
    """
    with project.edit("Open the phrasebook") as edit:
        known = {recording.file_id: recording.id for recording in project.recordings()}
        for file_id, (clips, sound) in unpacked.clips:
            if file_id not in known:
                added = known[file_id] = edit.add_recording(file_id, clips.melody.name, is_audio=sound is not None)
                edit.describe_recording(added, name=project.recording(added).name, artist=clips.artist, composition="")
                edit.set_tonic(added, clips.melody.tonic_hz)
                edit.set_raga(added, clips.melody.raga)
                edit.import_contour(added, clips.melody.contour)
                edit.add_marks(added, clips.marks, as_given=True)
        for label, (notes, place) in unpacked.phrases.items():
            own = model_of(project, label)
            model_id = own.mark.id if own else None
            if model_id is None and place is not None:
                file_id, (clips, _) = unpacked.clips[place[0]]
                wanted = known[file_id], clips.marks[place[1]].span
                model_id = next((mark.id for at, mark in project.instances(label) if (at, mark.span) == wanted), None)
            write_entry(edit, label, joined_notes([notes_of(project, label), notes]), model_id)
    return [known[file_id] for file_id, _ in unpacked.clips]


def _cut_clips(project: Store, recording_id: int, marks: list[Mark], progress: Progress) -> Clips:
    recording = project.recording(recording_id)
    melody = recording_melody(project, recording_id, part(progress, 0, 0.4)).at(*marks[0].span)
    try:
        audio = recording_audio(project, recording)
    except MissingFileError:
        audio = None
    if audio is not None:
        audio.decode_all(part(progress, 0.4, 0.7), until_s=max(mark.end_s for mark in marks))
    svaras = [mark for mark in project.marks(recording_id) if mark.tier == SVARA_TIER and mark.confirmed]
    hz, samples, moved, length = [], [], [], 0
    for mark in sorted(marks, key=lambda mark: mark.start_s):
        first, stop = max(0, frame_at(mark.start_s) - _MARGIN_FRAMES), frame_at(mark.end_s) + _MARGIN_FRAMES
        frames, by_s = stop - first + _SILENCE_FRAMES, (length - first) * HOP_S
        hz.append(_filled(melody.contour.hz[first:stop], frames))
        if audio is not None:
            start, end, at, until = (round(n * HOP_S * audio.rate_hz) for n in (first, stop, length, length + frames))
            sound = audio.read(start, end)
            samples.append(_filled(sound * np.minimum(1, 30 * np.bartlett(len(sound))).astype(np.float32), until - at))
        inside = [svara for svara in svaras if mark.start_s < sum(svara.span) / 2 < mark.end_s]
        moved += [
            replace(each, start_s=max(each.start_s, first * HOP_S) + by_s, end_s=min(each.end_s, stop * HOP_S) + by_s)
            for each in (mark, *inside)
        ]
        length += frames
    progress(0.8)
    mp3 = clip_bytes(Audio.from_samples(np.concatenate(samples), audio.rate_hz), Span(0, math.inf)) if audio else None
    joined = replace(melody, contour=Contour(np.concatenate(hz)))
    return Performance(joined, marks=moved, artist=recording.artist), mp3


def _filled(values: np.ndarray, length: int) -> np.ndarray:
    return np.pad(values, (0, length - len(values)))


def _entry(clips: Performance, sound: bytes | None) -> dict[str, Any]:
    melody, raga = clips.melody, clips.melody.raga
    return {
        "name": melody.name,
        "artist": clips.artist,
        "tonic_hz": melody.tonic_hz,
        "raga": {"name": raga.name, "tradition": str(raga.tradition), "svaras": raga.svaras},
        "has_sound": sound is not None,
        "marks": [
            {
                "start_s": round(mark.start_s, 4),
                "end_s": round(mark.end_s, 4),
                "label": mark.label,
                "text": mark.text,
                "is_svara": mark.tier == SVARA_TIER,
            }
            for mark in clips.marks
        ],
    }


def _read_whole(path: Path) -> tuple[list[Clips], dict[str, SharedPhrase]]:
    try:
        _check_limits(path, 0, 0, path.stat().st_size)
        with zipfile.ZipFile(path) as archive:
            _check_limits(path, len(archive.infolist()) // 2, 0, sum(member.file_size for member in archive.infolist()))
            index = json.loads(_member(archive, _INDEX, _MAX_INDEX_BYTES))
            if index["version"] > FORMAT_VERSION:
                raise RagaStudioError(f"{path}: this phrasebook was made by a newer Raga Studio.")
            frames = sum(
                archive.getinfo(f"{number}.pitch").file_size // 4 for number in range(len(index["recordings"]))
            )
            _check_limits(path, 0, frames * HOP_S, 0)
            every = [_read_clips(archive, number, entry) for number, entry in enumerate(index["recordings"])]
            described = dict(index["phrases"]) if index["version"] > 1 else {}
            return every, {_text(label): _read_phrase(label, entry, every) for label, entry in described.items()}
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be read ({error.strerror or error}).") from error
    except _DAMAGE as error:
        raise RagaStudioError(f"{path}: this is not a phrasebook, or it is damaged.") from error


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int = MAX_MEGABYTES * 10**6) -> bytes:
    """No more is inflated than the size that was declared and checked. Only deflate can be held to that."""
    member = archive.getinfo(name)
    if member.file_size > most_bytes or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(name)
    with archive.open(member) as file:
        return file.read(member.file_size)


def _read_clips(archive: zipfile.ZipFile, number: int, entry: dict[str, Any]) -> Clips:
    tradition = Tradition(entry["raga"]["tradition"])
    svaras = tuple(sorted({"S", *entry["raga"]["svaras"]}, key=SEMITONES[tradition].__getitem__))
    contour = Contour(bytes_to_hz(_member(archive, f"{number}.pitch")))
    name = _text(entry["name"]).removesuffix(" (phrasebook)") + " (phrasebook)"
    try:
        melody = Melody(contour, float(entry["tonic_hz"]), Raga(_text(entry["raga"]["name"]), tradition, svaras), name)
        marks = tuple(
            Mark(
                float(mark["start_s"]),
                float(mark["end_s"]),
                _text(mark["label"]),
                tier=SVARA_TIER if mark["is_svara"] else PHRASE_TIER,
                text=_text(mark["text"]),
            )
            for mark in entry["marks"]
        )
    except RagaStudioError as error:
        raise ValueError(number) from error
    if not marks or any(mark.start_s < 0 or mark.end_s > melody.duration_s for mark in marks):
        raise ValueError(number)
    sound = _member(archive, f"{number}.mp3") if entry["has_sound"] else None
    return Performance(melody, marks=marks, artist=_text(entry["artist"])), sound


def _read_phrase(label: str, entry: dict[str, Any], every: list[Clips]) -> SharedPhrase:
    if entry["model"] is None:
        return SharedPhrase(_text(entry["notes"]), None)
    number, place = entry["model"]
    if every[number][0].marks[place].label != label:
        raise ValueError(label)
    return SharedPhrase(_text(entry["notes"]), (number, place))


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value.encode().decode()  # Refuses half of a surrogate pair, which JSON allows and SQLite does not.


def _write_clips(melody: Melody, sound: bytes | None, target: Path, phrasebook: Path) -> None:
    if sound is None:
        write_pitch(target, melody.contour)
        return
    write_file(target, sound)
    if not _lasts(target, melody.duration_s):
        raise RagaStudioError(f"{phrasebook}: the sound of {melody.name} is damaged.")


def _lasts(sound: Path, duration_s: float) -> bool:
    """The file is closed when this returns, as it must be for Windows to delete it."""
    with suppress(RagaStudioError):
        audio = open_audio(sound)
        # Sound that swells is stopped just past the length of its pitch, which has been checked.
        audio.decode_all(until_s=duration_s + 2)
        return abs(audio.decoded_s - duration_s) < 1
    return False


def _check_limits(path: Path, recordings: int, duration_s: float, size_bytes: int) -> None:
    if recordings > MAX_RECORDINGS or duration_s > MAX_HOURS * 3600 or size_bytes > MAX_MEGABYTES * 10**6:
        raise RagaStudioError(
            f"{path}: a phrasebook may hold {MAX_MEGABYTES} MB, {MAX_HOURS} hours and {MAX_RECORDINGS} recordings, "
            "and this one is larger."
        )
