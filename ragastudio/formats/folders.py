"""A folder of recordings: which files belong to which, and what each is taken for."""

import os
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ragastudio.errors import RagaStudioError
from ragastudio.formats import compmusic, saraga
from ragastudio.formats import side_names as names
from ragastudio.formats.detect import first_lines, kinds_in, naming, read_file, read_text
from ragastudio.formats.limits import MAX_RECORDINGS, check_count
from ragastudio.formats.reading import Contents, Kind, Reading, clean_text
from ragastudio.formats.side_files import MarksOnce, SideFile
from ragastudio.model import Source, TierKind
from ragastudio.progress import Progress, part, tracked
from ragastudio.shown import Shown

_ONE_MICROPHONE = re.compile(r"(.*)\.multitrack-[\w-]+|stem-[\w-]+")
_MAX_FILES = 10 * MAX_RECORDINGS
_NO_USE = "it holds no marks or pitch that Raga Studio reads."
_NOT_FOR_MARKS = (*saraga.TEMPO_SUFFIXES, ".cue", ".pfsx", ".m3u", ".m3u8", ".md", ".log", ".md5")
_KEEPS = {".eaf": 0, ".jams": 1, ".textgrid": 2}  # From the format that keeps the most about a mark.


@dataclass(frozen=True)
class Survey(Shown):
    """A folder's recordings, and what became of every other file in it."""

    recordings: list[Source]
    files: list[SideFile]


@dataclass(frozen=True)
class _File:
    """`folders` lead to it from the top. `fault` is why its `kinds` are not known."""

    path: Path
    folders: tuple[str, ...]
    kinds: tuple[Kind, ...] = ()
    backup: str = ""
    fault: RagaStudioError | None = None

    def says(self, name: str) -> set[str]:
        """The words of its name after the recording's, and those of a folder such as `pitch`."""
        folder = self.folders[-1] if self.folders and names.is_role_folder(self.folders[-1]) else ""
        return names.words(f"{names.folded(self.path.name).removeprefix(names.folded(name))} {folder}")


@dataclass
class _Recording:
    name: str
    audio: _File | None = None
    files: list[_File] = field(default_factory=list)


def survey_folder(top: Path, progress: Progress) -> Survey:
    """The recordings in a folder and those below it, in order of name, with the files that go with each."""
    listing = _listing(top, progress)
    groups: defaultdict[tuple[str, ...], list[_File]] = defaultdict(list)
    ragas: dict[str, str] = {}
    for path, folders, beside in tracked(listing, part(progress, 0, 0.5)):
        place = tuple(name for name in folders if not names.is_role_folder(name))
        groups[place].append(_examined(path, folders, beside))
        if path.name.casefold() == compmusic.RAGA_NAMES:
            with suppress(RagaStudioError):
                ragas |= compmusic.raga_names(read_text(path))
    survey = Survey([], [])
    for place in tracked(sorted(groups), part(progress, 0.5, 1)):
        for recording in _gather(groups[place], survey.files):
            survey.recordings.append(_source(recording, compmusic.describe(place, ragas), survey.files))
    survey.files.sort(key=lambda file: file.path)
    return survey


def _listing(top: Path, progress: Progress) -> list[tuple[Path, tuple[str, ...], set[str]]]:
    listing, count = [], 0
    for folder, inner, found in os.walk(top):
        inner[:] = sorted(name for name in inner if not name.startswith((".", "__MACOSX")))
        folders, beside = Path(folder).relative_to(top).parts, set(map(names.folded, found))
        listing += [(Path(folder, name), folders, beside) for name in sorted(found) if not name.startswith(".")]
        check_count(count := count + len(found) + 1, _MAX_FILES, "files")
        progress(0)
    return listing


def _examined(path: Path, folders: tuple[str, ...], beside: set[str]) -> _File:
    from ragastudio.audio.decode import is_audio

    try:
        kinds = () if path.name.casefold().endswith(_NOT_FOR_MARKS) else kinds_in(path)
        if Kind.AUDIO in kinds:
            # `Todi (2).wav` may well be another take.
            backup = names.backup_reason(path, (), ())
            return _File(path, folders, kinds if is_audio(path) else (), backup)
    except RagaStudioError as error:
        return _File(path, folders, backup=names.backup_reason(path, beside, ()), fault=error)
    return _File(path, folders, kinds, names.backup_reason(path, beside, () if Kind.PITCH in kinds else folders))


def _gather(files: list[_File], account: list[SideFile]) -> list[_Recording]:
    """Gives each file to its recording. Those that have none go to the `account`."""
    recordings: dict[str, _Recording] = {}
    sounds = [file for file in files if Kind.AUDIO in file.kinds and not file.backup]
    for file in sorted(sounds, key=lambda file: bool(_ONE_MICROPHONE.fullmatch(file.path.stem))):
        microphone, name = _ONE_MICROPHONE.fullmatch(file.path.stem), names.audio_name(file.path)
        if microphone and (mix := recordings.get(names.folded(microphone[1] or ""))):
            mix.files.append(file)
        else:
            name = file.path.name if names.folded(name) in recordings else name
            key = names.folded(name)
            recordings[str(file.path) if key in recordings else key] = _Recording(name, file)
    heard = set(recordings)
    rest = [file for file in files if Kind.AUDIO not in file.kinds or file.backup]
    owners: dict[Path, _Recording] = {}
    for file in (file for file in rest if Kind.PITCH in file.kinds and not file.backup):
        name = names.curve_name(file.path)
        key = names.folded(name)
        # A session belongs to a recording as its marks do.
        owner = key if key in heard else names.owner_name(file.path.name, heard, dots_only=len(file.kinds) == 1)
        if owner is not None or not _is_other_curve(file, name):
            owners[file.path] = recordings.setdefault(key if owner is None else owner, _Recording(name))
    for file in rest:
        owner = names.owner_name(file.path.name, recordings)
        if recording := owners.get(file.path) or (None if owner is None else recordings[owner]):
            recording.files.append(file)
        elif file.backup or not {Kind.MARKS, Kind.PITCH} & set(file.kinds):
            account.append(SideFile(file.path, None, remarks=(file.backup or _NO_USE,), routine=True))
        else:
            account.append(SideFile(file.path, None, file.kinds[0], remarks=("no recording here has its name.",)))
    return sorted(recordings.values(), key=lambda recording: recording.name)


def _curve_words(file: _File, name: str) -> set[str]:
    """What its name says that it is, or else its header."""
    said = file.says(name)
    if not said & (names.PITCH_WORDS | names.OTHER_CURVE_WORDS):
        with suppress(RagaStudioError):
            header = names.words(first_lines(file.path, count=1))
            return said | (header & names.PITCH_WORDS or header & names.OTHER_CURVE_WORDS)
    return said


def _is_other_curve(file: _File, name: str) -> bool:
    return bool(_curve_words(file, name) & names.OTHER_CURVE_WORDS)


def _is_melody(file: _File, recording: _Recording) -> bool:
    """Beside audio, a table that is called after something unknown is not trusted over the audio's own pitch."""
    said = _curve_words(file, recording.name)
    if said & names.OTHER_CURVE_WORDS:
        return False
    unknown = file.says(recording.name) - names.words(file.path.suffix) - names.words("mp3 wav flac")
    is_table = file.path.suffix.casefold() in (".txt", ".csv", ".tsv")
    return recording.audio is None or bool(said & names.PITCH_WORDS) or not (unknown and is_table)


def _melody_rank(file: _File, name: str) -> tuple[bool, ...]:
    """Saraga's annotations were made on the mix, and CompMusic's processed curves fill short silences."""
    said = _curve_words(file, name)
    is_processed = "pp" in said or "silintrp" in file.path.name.casefold()
    return bool(said & {"vocal", "vocals"}), is_processed, "cents" in said, not said & names.PITCH_WORDS


def _source(recording: _Recording, details: dict[str, Any], account: list[SideFile]) -> Source:
    files = [file for file in recording.files if not file.backup]
    curves = [file for file in files if Kind.PITCH in file.kinds and _is_melody(file, recording)]
    pitch = min(curves, key=lambda file: _melody_rank(file, recording.name), default=None)
    main = recording.audio or pitch
    assert main is not None, "a recording is made from audio or from pitch"
    taking = _Taking(main.path, details, account)
    if pitch and pitch is not main:
        taking.attach(pitch, "pitch")
    # The fine tonic is the better, and the first that can be read is taken.
    for file in sorted(recording.files, key=lambda file: "tonicfine" not in file.says(recording.name)):
        if file is not pitch or Kind.MARKS in file.kinds:
            taking.take(file, file.says(recording.name), pitch if file in curves else None)
    details["tradition"] = details.get("tradition") or saraga.tradition_of(main.path.parent, len(main.folders) + 1)
    return Source(
        main.path,
        name=clean_text(recording.name or _folder_name(main)),
        pitch_path=pitch.path if pitch and recording.audio else None,
        mark_paths=taking.distinct_marks(),
        **details,
    )


def _folder_name(file: _File) -> str:
    own = [name for name in file.folders if not names.is_role_folder(name)]
    return own[-1] if own else file.path.absolute().parent.name


@dataclass
class _Taking:
    """Reads one recording's side files. Whatever is wrong with one keeps out only that one."""

    recording: Path
    details: dict[str, Any]
    account: list[SideFile]
    marked: list[tuple[_File, Contents]] = field(default_factory=list)

    def attach(self, file: _File, holds: str, *remarks: str) -> None:
        self.account.append(SideFile(file.path, self.recording, holds, attached=True, remarks=remarks))

    def pass_over(self, file: _File, holds: str, reason: str, *, routine: bool = True) -> None:
        self.account.append(SideFile(file.path, self.recording, holds, remarks=(reason,), routine=routine))

    def take(self, file: _File, said: set[str], better_pitch: _File | None) -> None:
        is_tonic = file.kinds == (Kind.MARKS,) and bool(said & names.TONIC_WORDS)
        holds = "tonic" if is_tonic else "marks" if Kind.MARKS in file.kinds else "".join(file.kinds[:1])
        try:
            if file.backup:
                self.pass_over(file, holds, file.backup)
            elif Kind.AUDIO in file.kinds:
                self.pass_over(file, holds, "it is one microphone of the mix.")
            elif is_tonic or (said & names.PERHAPS_TONIC_WORDS and _is_tonic(file.path)):
                self._take_tonic(file)
            elif Kind.MARKS in file.kinds:
                self._take_marks(file, said)
            elif better_pitch:
                self.pass_over(file, holds, f"the melody was taken from {better_pitch.path.name}.")
            elif Kind.PITCH in file.kinds:
                self.pass_over(
                    file, holds, "neither its name nor its header says that this curve is pitch.", routine=False
                )
            elif file.path.suffix.casefold() == ".json":
                with naming(file.path):
                    self.details |= saraga.describe(read_text(file.path))
                self.attach(file, "details")
            elif file.fault:
                raise file.fault
            else:
                self.pass_over(file, "", _NO_USE)
        except RagaStudioError as error:
            self.account.append(SideFile.unread(file.path, self.recording, holds, error))

    def _take_marks(self, file: _File, said: set[str]) -> None:
        contents = read_file(file.path, Reading(content="marks"))
        if said & {"pieces", "tracklist"} and all(mark.kind is not TierKind.PIECES for mark in contents.marks):
            self.pass_over(file, "pieces", "it lists the recording's pieces, which are not phrases.")
        else:
            self.marked.append((file, contents))

    def _take_tonic(self, file: _File) -> None:
        tonic_hz = read_file(file.path, Reading(content="tonic")).tonic_hz
        if self.details.setdefault("tonic_hz", tonic_hz) is tonic_hz:
            self.attach(file, "tonic")
        else:
            self.pass_over(file, "tonic", "Sa was taken from another file.")

    def distinct_marks(self) -> tuple[Path, ...]:
        """Of files that hold the same marks, the fullest is taken, and then the one whose format keeps the most."""

        def fullness(read: tuple[_File, Contents]) -> tuple[int, int]:
            return -len(read[1].marks), _KEEPS.get(read[0].path.suffix.casefold(), len(_KEEPS))

        once, paths = MarksOnce(), []
        for file, contents in sorted(self.marked, key=fullness):
            fresh = once.new(contents.marks)
            if contents.marks and not fresh:
                self.pass_over(file, "marks", "another file gave all of its marks.")
                continue
            known = len(contents.marks) - len(fresh)
            self.attach(file, "marks", *contents.notes, *[f"Another file gave {known:,} of them."] * bool(known))
            paths.append(file.path)
        return tuple(sorted(paths))


def _is_tonic(path: Path) -> bool:
    with suppress(RagaStudioError):
        return read_file(path, Reading(content="tonic")).tonic_hz is not None
    return False
