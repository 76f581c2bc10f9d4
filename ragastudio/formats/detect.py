"""Opens a file, tells its format from its content, and reads it."""

import bz2
import gzip
import io
import logging
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ragastudio.errors import RagaStudioError
from ragastudio.formats import praat
from ragastudio.formats.elan import read_eaf
from ragastudio.formats.grid import Grid, text_grid
from ragastudio.formats.idtap import is_idtap, read_idtap
from ragastudio.formats.jams import read_jams
from ragastudio.formats.json_text import parse_json
from ragastudio.formats.limits import MAX_FILE_BYTES, Unreadable, check_size
from ragastudio.formats.reading import Ambiguous, Contents, Intake, Kind, Reading
from ragastudio.formats.sonic_visualiser import read_sonic_visualiser
from ragastudio.formats.spreadsheet import ZIP_MAGIC, workbook_grid
from ragastudio.formats.subtitles import are_subtitles, read_subtitles
from ragastudio.formats.tables import NOT_KNOWN, is_worded_tonic, read_table, read_worded_tonic, table_kinds
from ragastudio.formats.text import decode, is_text, peek
from ragastudio.model import Contour, Mark
from ragastudio.progress import Progress, silent
from ragastudio.provenance import note_warnings

_HEAD_BYTES = 1 << 16
_PROJECT_MAGIC = b"SQLite format 3\0"
_PACKED_MAGIC = re.compile(rb"BZh[1-9]|\x1f\x8b\x08")
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{\s*("|\}|//)|\[\s*[{\[]|(//|```).*\n\s*\{)')
_RECORD_START = re.compile(r'\{\s*"program": "Raga Studio ')
_XML_START = re.compile(r"\s*<(\?xml|!DOCTYPE|!--|sv>|ANNOTATION_DOCUMENT)")
_log = logging.getLogger(__name__)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before whatever is wrong with it."""
    try:
        yield
    except Unreadable as error:
        raise RagaStudioError(f"{path}: {error}") from error
    except OSError as error:
        raise RagaStudioError(f"{path}: cannot be read ({error.strerror or error}).") from error


def read_bytes(path: Path, count: int | None = None) -> bytes:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise Unreadable("this is a folder, not a file." if path.is_dir() else "this is not an ordinary file.")
    if count is None:
        check_size(status.st_size)
    with path.open("rb") as file:
        data = file.read(status.st_size if count is None else count)
    if not data:
        raise Unreadable("the file is empty.")
    return data


def first_lines(path: Path, encoding: str | None = None, count: int = 100) -> str:
    """The start of a text file, to show beside a question about it. Empty for any other file."""
    with naming(path):
        head = read_bytes(path, _HEAD_BYTES)
    if not is_text(head) or head.startswith(ZIP_MAGIC) or _PACKED_MAGIC.match(head):
        return ""
    return "\n".join(line[:200] for line in peek(head, encoding).split("\n")[:count])


def _unpack(data: bytes, intake: Intake) -> bytes:
    """Sonic Visualiser and Tony compress their sessions with bzip2, and JAMS its .jamz with gzip."""
    parts, size = [], 0
    try:
        with (bz2.open if data.startswith(b"BZh") else gzip.open)(io.BytesIO(data)) as file:
            while part := file.read(MAX_FILE_BYTES // 50):
                parts.append(part)
                check_size(size := size + len(part), "unpacks to")
                intake.report()
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable("its compressed content is damaged or cut off.") from error
    return b"".join(parts)


def _read_json(text: str, intake: Intake) -> None:
    document = parse_json(text)
    (read_idtap if is_idtap(document) else read_jams)(document, intake)


def _text_reader(head: str) -> Callable[[str, Intake], None] | None:
    """The reader for text that is not a table."""
    if praat.TEXT_MAGIC.match(head):
        return praat.read_praat
    if _RECORD_START.match(head):
        raise Unreadable("this only says how another file was made. Open that one.")
    if _JSON_START.match(head):
        return _read_json
    if are_subtitles(head):
        return read_subtitles
    if is_worded_tonic(head):
        return read_worded_tonic
    if not _XML_START.match(head):
        return None
    if "<ANNOTATION_DOCUMENT" in head:
        return read_eaf
    if re.search(r"<sv[\s>]", head):
        return read_sonic_visualiser
    raise Unreadable("this is XML, but not from ELAN, Sonic Visualiser or Tony.")


def _check_text(data: bytes) -> None:
    if data.startswith(_OLD_EXCEL_MAGIC):
        raise Unreadable("this is an old or locked Office file. Save it as .xlsx or CSV.")
    if data.startswith(_PROJECT_MAGIC):
        raise Unreadable("this is a project, not a file of marks or pitch.")
    if not is_text(data):
        raise Unreadable("it is not marks, pitch or a table in a format that Raga Studio reads.")


def table_grid(data: bytes, intake: Intake) -> Grid:
    if data.startswith(ZIP_MAGIC):
        return workbook_grid(data, intake)
    _check_text(data)
    return text_grid(decode(data, intake), intake)


def parse(data: bytes, intake: Intake) -> None:
    if _PACKED_MAGIC.match(data):
        data = _unpack(data, intake)
    if data.startswith(praat.BINARY_MAGIC):
        praat.read_praat(data, intake)
    elif is_text(data) and not data.startswith(ZIP_MAGIC) and (reader := _text_reader(peek(data[:_HEAD_BYTES]))):
        reader(decode(data, intake), intake)
    else:
        intake.format = "Excel workbook" if data.startswith(ZIP_MAGIC) else "Table"
        read_table(table_grid(data, intake), intake)


def read_for(path: Path, reading: Reading | None, progress: Progress, wanted: Kind | None) -> Contents:
    """As `read_file`. What is `wanted` settles a table that could be either, and a file without it is refused."""
    intake = Intake(path, reading or Reading(), progress, wanted)
    with naming(path):
        parse(read_bytes(path), intake)
        if wanted is Kind.MARKS and intake.pitch_layers and not intake.marks:
            raise Unreadable("it holds pitch, not marks.")
        content = intake.reading.content or wanted
        contour = None if content == Kind.MARKS else intake.contour()
        if content == Kind.PITCH and contour is None:
            raise Unreadable(f"it holds {'marks, not' if intake.marks else 'no'} pitch.")
        if content == Kind.MARKS and intake.tonic_hz is not None:
            raise Unreadable("it holds a tonic, not marks.")
    marks = [] if content == Kind.PITCH else intake.marks
    return Contents(intake.format, marks, contour, intake.tonic_hz, intake.notes, intake.guesses)


def read_file(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> Contents:
    """All that a file holds: marks, pitch or a tonic. Raises `Ambiguous` where `reading` must say more."""
    return read_for(Path(path), reading, progress, None)


def read_text(path: Path) -> str:
    """A file of plain text, in any encoding that marks may have."""
    with naming(path):
        if not is_text(data := read_bytes(path)):
            raise Unreadable("this is not a text file.")
        return decode(data, Intake(path))


def log_notes(path: Path | str, notes: list[str]) -> None:
    """A command shows these on standard error, so that nothing is assumed silently."""
    for note in notes:
        _log.warning("%s: %s", path, note)
        note_warnings(f"{Path(path).name}: {note}")


def read_marks(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> list[Mark]:
    """The marks of a file in any format, in the file's order."""
    contents = read_for(Path(path), reading, progress, Kind.MARKS)
    log_notes(path, contents.notes)
    return contents.marks


def read_pitch(path: Path | str, reading: Reading | None = None, *, progress: Progress = silent) -> Contour:
    """The pitch of a file in any format, at a frame every 10 ms."""
    contents = read_for(Path(path), reading, progress, Kind.PITCH)
    log_notes(path, contents.notes)
    if contents.contour is None:
        raise RagaStudioError(f"{path}: it was read as marks, so it gives no pitch.")
    return contents.contour


def kinds_in(path: Path) -> tuple[Kind, ...]:
    """What a file holds. A session may hold both pitch and marks. A table is judged by its first rows."""
    if path.is_dir():
        return (Kind.COLLECTION,)
    intake = Intake(path)
    with naming(path):
        head = read_bytes(path, _HEAD_BYTES)
        if head.startswith(_PROJECT_MAGIC):
            return (Kind.PROJECT,)
        if head.startswith(ZIP_MAGIC):
            return table_kinds(workbook_grid(read_bytes(path), intake, whole=False))[:1]
        if not (_PACKED_MAGIC.match(head) or head.startswith(praat.BINARY_MAGIC)):
            if not is_text(head):
                return (Kind.AUDIO,)
            text = peek(head)
            reader = _text_reader(text)
            if reader is None:
                return _table_kind(text if len(head) < _HEAD_BYTES else text.rpartition("\n")[0], intake)
            if reader in (read_eaf, read_subtitles) or "TextGrid" in text[:100]:
                return (Kind.MARKS,)
        # Any encoding will do to see which layers there are.
        intake.reading = Reading(encoding="latin-1")
        parse(read_bytes(path), intake)
    return (Kind.PITCH,) * bool(intake.pitch_layers) + (Kind.MARKS,) * bool(intake.marks) or (Kind.MARKS,)


def _table_kind(text: str, intake: Intake) -> tuple[Kind, ...]:
    if not text.strip():
        raise Unreadable(NOT_KNOWN if not text else "the file is empty.")
    try:
        return table_kinds(text_grid(text, intake))[:1]
    except Ambiguous:
        return (Kind.MARKS,)


def identify(path: Path | str) -> Kind:
    """What a file is, by its content. A session with a pitch layer is PITCH, and a tonic file is MARKS.

    Binary content that is nothing else is taken for audio, whose decoder has the last word.
    """
    return kinds_in(Path(path))[0]
