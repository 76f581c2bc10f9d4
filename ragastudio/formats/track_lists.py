"""A concert's pieces from a typed track list, a cue sheet, a sound file's chapters, or any file of marks."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.formats.detect import log_notes, naming, read_bytes, read_marks
from ragastudio.formats.limits import Unreadable, check_count, check_time, quoted
from ragastudio.formats.reading import Intake, Reading, clean_text
from ragastudio.formats.spreadsheet import ZIP_MAGIC
from ragastudio.formats.text import decode, is_text
from ragastudio.formats.track_titles import described
from ragastudio.model import PIECE_TIER, Piece, Status, TierKind
from ragastudio.wording import clock

MOST_PIECES = 1000
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_HEAD_BYTES, _LONGEST_LINE = 1 << 16, 2000
_CUE_FRAMES_A_SECOND = 75
_LENGTHS_FIT = 0.03
_PACKED_MARKS = (ZIP_MAGIC, b"BZh", b"ooBinaryFile")
_CLOCK = r"(?<![\d:.])(\d{1,3}(?::\d{1,2})?:\d\d(?:\.\d+)?)(?![\d:])"
_TIMES = re.compile(rf"[\[(]?{_CLOCK}(?:\s*(?:[-–—,;\t]|to)\s*{_CLOCK})?[\])]?")
_CUE_TRACK = re.compile(r"^\s*TRACK\s+\d+\s+\w+\s*$", re.IGNORECASE | re.MULTILINE)
_CUE_LINE = re.compile(r"\s*(?:REM\s+)?(\w+)\s+(.*)", re.IGNORECASE)
_CUE_START = re.compile(r"0?1\s+(\d{1,4}):(\d\d?):(\d\d?)")
_NOT_TYPED = re.compile(r"\s*([<{]|\[\s*\{|File type|.*\b(start|begin)\w*\b.*[,;\t].*\b(end|dur)|tier\b)", re.I)


class _Track(NamedTuple):
    start_s: float
    end_s: float | None
    title: str
    composer: str = ""
    line: int | None = None


def read_pieces(path: Path | str, duration_s: float, reading: Reading | None = None) -> list[Piece]:
    """In order of time. A piece with no end lasts until the next, and the last until `duration_s`."""
    path = Path(path)
    intake = Intake(path, reading or Reading())
    with naming(path):
        head = read_bytes(path, _HEAD_BYTES)
        packed = head.startswith(_PACKED_MARKS)
        if not (packed or is_text(head)):
            tracks = _chapters(path)
            if not tracks:
                raise Unreadable("it has no chapters. Give a track list or a cue sheet.")
        else:
            text = "" if packed else decode(read_bytes(path), intake)
            tracks = _cue_tracks(text) if _CUE_TRACK.search(text) else _typed_tracks(text, duration_s, intake)
        pieces = _pieces(tracks, duration_s) if tracks else _marked_pieces(path, reading, duration_s)
        check_count(len(pieces), MOST_PIECES, "pieces")
    log_notes(path, intake.notes)
    return pieces


def pieces_file(recording: Path, *, cue_sheet: bool = False) -> Path | None:
    """`NAME.pieces.csv` or its like beside a recording, or else its cue sheet if one will do."""
    stems = dict.fromkeys([recording.stem, recording.stem.removesuffix(".pitch")])
    names = [f"{stem}.pieces{suffix}" for stem in stems for suffix in _SUFFIXES]
    names += [f"{recording.stem}.cue", f"{recording.name}.cue"] * cue_sheet
    # os.path answers False, where pathlib raises, for a name that is too long.
    return next((path for name in names if os.path.isfile(path := recording.parent / name)), None)  # noqa: PTH113


def chapter_pieces(path: Path, duration_s: float) -> list[Piece]:
    """Those of a sound file. Most have none."""
    with naming(path):
        return _pieces(_chapters(path), duration_s)


def _chapters(path: Path) -> list[_Track]:
    from ragastudio.audio.containers import read_chapters

    return [_Track(start_s, end_s if end_s > start_s else None, title) for start_s, end_s, title in read_chapters(path)]


def _cue_tracks(text: str) -> list[_Track]:
    entries: list[tuple[int, dict[str, str]]] = []
    files = 0
    for number, line in enumerate(text.split("\n"), 1):
        if not (found := _CUE_LINE.fullmatch(line.rstrip())):
            continue
        command, value = found[1].upper(), found[2].removeprefix('"').removesuffix('"')
        if (files := files + (command == "FILE")) > 1:
            raise Unreadable("this cue sheet is for several sound files. Open each of them by itself.", number)
        if command == "TRACK":
            entries.append((number, {}))
        elif entries and (command != "INDEX" or _CUE_START.fullmatch(value)):
            entries[-1][1][command] = value
    tracks = []
    for number, entry in entries:
        if not (start := _CUE_START.fullmatch(entry.get("INDEX", ""))):
            raise Unreadable("this track has no start, such as INDEX 01 12:30:00.", number)
        start_s = 60 * int(start[1]) + int(start[2]) + int(start[3]) / _CUE_FRAMES_A_SECOND
        composer = entry.get("SONGWRITER") or entry.get("COMPOSER", "")
        tracks.append(_Track(start_s, None, entry.get("TITLE", ""), composer, number))
    return tracks


def _typed_tracks(text: str, duration_s: float, intake: Intake) -> list[_Track]:
    """A line with a time is a piece. Empty for text that is no track list."""
    if _NOT_TYPED.match(text[:_LONGEST_LINE]):
        return []
    tracks: list[_Track] = []
    timeless = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := _TIMES.search(line := line[:_LONGEST_LINE]):
            start_s, end_s = (_seconds(each, number) if each else None for each in found.groups())
            tracks.append(_Track(start_s or 0.0, end_s, f"{line[: found.start()]}|{line[found.end() :]}", line=number))
            check_count(len(tracks), MOST_PIECES, "pieces")
        elif tracks and any(map(str.isalnum, line)):
            timeless.append(number)
    if timeless:
        intake.note(f"Lines with no time, such as 12:30, were left out: {', '.join(map(str, timeless[:10]))}.")
    times_s = [track.start_s for track in tracks]
    fill = abs(sum(times_s) - duration_s) < _LENGTHS_FIT * duration_s
    if fill and all(times_s) and not any(track.end_s for track in tracks):
        intake.note("Its times add up to the recording's length, so they were read as the lengths of the pieces.")
        return [track._replace(start_s=at_s) for track, at_s in zip(tracks, accumulate([0.0, *times_s]), strict=False)]
    return tracks


def _seconds(text: str, line: int) -> float:
    first, *others = map(float, text.split(":"))
    if max(others) >= 60:
        raise Unreadable(f"{quoted(text)} is not a time. Write it as 12:30 or 1:02:30.", line)
    for value in others:
        first = 60 * first + value
    check_time(first, line)
    return first


def _pieces(tracks: Sequence[_Track], duration_s: float) -> list[Piece]:
    for before, track in pairwise(tracks):
        if track.start_s <= before.start_s:
            cause = f"a piece starts at {clock(track.start_s, 0)}, and the one before it at {clock(before.start_s, 0)}."
            raise Unreadable(f"{cause} List their starts in order.", track.line)
    pieces = []
    for track, next_s in zip(tracks, [*(track.start_s for track in tracks[1:]), duration_s], strict=False):
        if track.start_s >= duration_s:
            cause = f"a piece starts at {clock(track.start_s, 0)}, but the recording lasts {clock(duration_s, 0)}."
            raise Unreadable(f"{cause} Does the list belong to another one?", track.line)
        end_s = min(next_s if track.end_s is None else track.end_s, duration_s)
        if end_s <= track.start_s:
            raise Unreadable(f"the piece at {clock(track.start_s, 0)} ends before it starts.", track.line)
        piece = described(Piece(track.start_s, end_s), clean_text(track.title))
        pieces.append(replace(piece, composer=clean_text(track.composer) or piece.composer))
    return pieces


def _marked_pieces(path: Path, reading: Reading | None, duration_s: float) -> list[Piece]:
    """The marks on a tier of pieces, or on the only tier. Points are starts."""
    try:
        marks = [mark for mark in read_marks(path, reading) if mark.status is not Status.REJECTED]
    except RagaStudioError as error:
        raise RagaStudioError(f"{error} A track list has a line for each piece, as “12:30 Title”.") from error
    marks = [mark for mark in marks if mark.kind is TierKind.PIECES] or marks
    if len(tiers := dict.fromkeys(mark.tier for mark in marks)) != 1:
        raise Unreadable(f"it has no tier called “{PIECE_TIER}”. Its tiers are: {', '.join(tiers) or 'none'}.")
    marks.sort(key=lambda mark: mark.span)
    pieces = []
    for mark, next_s in zip(marks, [*(mark.start_s for mark in marks[1:]), duration_s], strict=True):
        end_s = mark.end_s if mark.duration_s else next_s
        if end_s <= mark.start_s:
            raise Unreadable(f"the piece at {clock(mark.start_s, 0)} has no length within the recording.")
        own = replace(mark, end_s=end_s, tier=PIECE_TIER, tier_kind=None)
        pieces.append(Piece.from_mark(own))
    return pieces
