"""Bytes to text, in the one place that does it."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.reading import Ambiguous, Intake

CHUNK_LETTERS = 1 << 19
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "mac_roman": "Macintosh",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1256": "Arabic and Urdu",
    "cp1255": "Hebrew",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SOUND_MAGIC = re.compile(rb"RIF[FX]....WAVE|RF64|OggS\0|fLaC|ID3[\2-\4]|FORM\0|\.snd\0|caff\0", re.DOTALL)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]{1,30})")
# Other alphabets, read as Western, come out as runs of accented letters or as signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÏÑ-ÖØ-Üß-ïñ-öø-üœŒ‘’“”–—…•°±½¼¾µ€£©·«»¿¡\xa0]")
_FILE_ENCODING = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso8859|mac-|gb|big5|euc|shift_jis|koi8|tis")
_SAMPLE_BYTES = 4096


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and len(_CONTROL.findall(low)) <= len(low) / 10 and b"\0" not in low:
            return encoding
    return None


def is_text(data: bytes) -> bool:
    if _SOUND_MAGIC.match(data):
        return False
    sample = data[:_SAMPLE_BYTES]
    return _marked_encoding(sample) is not None or len(_CONTROL.findall(sample)) <= max(2, len(sample) / 50)


def decode(data: bytes, intake: Intake) -> str:
    """The text with no byte-order mark, and with every line end as a line feed."""
    encoding = _marked_encoding(data) or intake.reading.encoding
    if encoding is None and (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    try:
        text = data.decode(_known(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding is not None:
            raise Unreadable(f"this is not {encoding} text, or it is damaged or cut off.", line) from error
        text = _decode_code_page(data, line, intake)
    return _unify(text)


def peek(data: bytes, encoding: str | None = None) -> str:
    """The start of a file, good enough to tell its format by."""
    return _unify(data.decode(_marked_encoding(data) or encoding or "utf-8", errors="replace"))


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """Runs of whole lines, so that a large file is never split into lines all at once."""
    while start < len(text):
        stop = text.find("\n", start + CHUNK_LETTERS) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _unify(text: str) -> str:
    runs = chunks(text.lstrip("\ufeff").rstrip("\x1a"))  # One pass over a large file would hold up other threads.
    return "".join(run.replace("\r\n", "\n").replace("\r", "\n") for run in runs)


def _known(encoding: str) -> str:
    """Python's other codecs, such as punycode and the escapes, are not ways of saving a file."""
    with suppress(LookupError, ValueError):
        if _FILE_ENCODING.match(name := codecs.lookup(encoding).name):
            return name
    raise Unreadable(f"{quoted(encoding)} is not a known text encoding.")


def _decode_code_page(data: bytes, line: int, intake: Intake) -> str:
    sample = b"\n".join(found[0] for found in islice(re.finditer(rb"[\x80-\xff][^\n]*", data), 500))
    sample = sample[: 16 * _SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(letter > "\x7f" for letter in as_utf8) > 3 * as_utf8.count("\ufffd"):
        raise Unreadable("a letter here is not UTF-8 text, as the rest of the file is. Type it again.", line)
    possible = [encoding for encoding in CODE_PAGES if _decodes(data, encoding)]
    if "cp1252" in possible and not _NOT_WESTERN.search(sample.decode("cp1252")):
        intake.note("It is not Unicode, and was read as Western European (cp1252). Check its accented letters.")
        return data.decode("cp1252")
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample, cp_isolation=possible) if match.encoding in possible]
    words = sample[:24].partition(b"\n")[0]
    choices = {name: f"{CODE_PAGES[name]}: {words.decode(name, 'ignore')}" for name in [*likely, *possible]}
    raise Ambiguous(
        intake.path, f"Line {line} is not Unicode. Which encoding (code page) is it in?", "encoding", choices
    )


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
