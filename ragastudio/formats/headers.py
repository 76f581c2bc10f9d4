"""What the names of a table's columns mean."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from ragastudio.formats.cells import is_numeric

# For each role, its names from the surest to the loosest. Units and the word "time" are taken off first.
_NAMES = {
    "start": "start begin onset beginning starts tmin xmin from t0 time timestamp times t timing range frames samples",
    "end": "end stop finish offset ends tmax xmax to until out",
    "duration": "duration dur length",
    "label": "label labels annotation phrase svara swara name text title note mark marker word comment description",
    "tier": "tier tiername layer track",
    "text": "text",
    "status": "status",
    "exact": "exact",
    "confidence": "confidence",
    "distance": "distance",
    "pitch": "hz f0 frequency freq pitch cents cent midi fundamental khz semitones",
    "value": "value height level amplitude velocity weight score rating",
    "beat": "beat beats beatnumber beatno matra akshara count",
    "cycle": "cycle cyclenumber cycleno avartana avartanam avartan bar measure",
    "counter": "no number index id sno slno",
    "voiced": "voiced voicing voicedflag",
    "file": "file path filename filepath audio audiofile recording",
    "tonic": "tonic sa shruti sruti",
    "raga": "raga raag raaga ragam rag",
    "artist": "artist singer performer",
    "tradition": "tradition",
    "composition": "composition kriti bandish",
    "pitch_file": "pitchfile",
    "marks_file": "marksfile marks",
}
_ROLES = {role: names.split() for role, names in _NAMES.items()}
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("sample", "samples"), "samples"),
    **dict.fromkeys(("frame", "frames"), "frames"),
    **dict.fromkeys(("hz", "hertz"), "hz"),
    **dict.fromkeys(("cent", "cents"), "cents"),
    **dict.fromkeys(("semitone", "semitones"), "semitones"),
    **{unit: unit for unit in ("midi", "khz", "mel", "erb", "bark")},
    # `_CLOCK_UNITS` puts these words in place of the ways to write them.
    "minsec": "min.sec",
    "hhmm": "h:mm",
    "mmss": "clock",
}
_CLOCK_UNITS = {
    "mmss": re.compile(r"(h+:)?(m+|min[a-z]*):(ss|sec[a-z]*)(\.\w+)?"),
    "s": re.compile(r"ss\.msec"),
    "minsec": re.compile(r"(?<![a-z])(h+\.)?(m+|min[a-z]*)[._ ](ss?|sec[a-z]*)(?![a-z])"),
    "hhmm": re.compile(r"(?<![a-z])h+:mm(?![a-z:])"),
}
_TIME_UNITS = ("s", "ms", "min.sec", "clock", "h:mm")
# A longer name, such as `Phrase start` or `smoothed_f0`, is known by one of these words.
_KEY_WORDS = {
    "start": {"start", "starts", "starting", "begin", "begins", "onset"},
    "end": {"end", "ends", "ending", "stop", "offset"},
    "duration": {"duration", "dur", "length"},
    "pitch": {"f0", "pitch", "frequency", "freq", "hz", "khz", "cents", "semitones", "midi"},
}
_NO_WORDS = re.compile(r"[\d\s.,;+-]*")
_NOT_PITCH = re.compile(r"conf|prob|salien|strength|voic|centroid|rolloff|bandwidth|tonic|class|file|low|high", re.I)
_ELAN_TIME = re.compile(r"(.+) - (hh:mm:ss\.ms|ss\.msec|msec|hh:mm:ss:ff|PAL.*|NTSC.*)")
_ELAN_FORMATS = ("ss.msec", "hh:mm:ss.ms", "msec")
_MAX_NAME_LETTERS = 80


@dataclass(frozen=True)
class Header:
    """`columns` gives the column of each role that was found, and `units` the unit of those that name one.

    `elan_columns` are all the time columns of ELAN's export, which may give each time in several ways.
    """

    names: list[str]
    columns: dict[str, int]
    units: dict[str, str]
    elan_columns: frozenset[int] = frozenset()


def _words(name: str) -> list[str]:
    name = unicodedata.normalize("NFKC", name[:_MAX_NAME_LETTERS]).replace("kHz", "khz")
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold()
    for word, written in _CLOCK_UNITS.items():
        name = written.sub(f" {word} ", name)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[(\[_])st\b", "semitones", name))


def _parse(name: str) -> tuple[str, str | None]:
    """`Begin Time (ms)` gives `begin` and `ms`."""
    # Sonic Visualiser's frames are samples. A tracker's are steps of a length that the file does not give.
    words = ["samples"] if name == "FRAME" else ["start"] if name.casefold() == "in" else _words(name)
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    kept = [word for word in words if word not in _UNITS and word not in ("time", "in")]
    if not kept:
        return ("time" if "time" in words or unit in _TIME_UNITS else unit or ""), unit
    return "".join(kept), unit


def unit_of(cell: str) -> str | None:
    """The unit that a cell names, if it says nothing else."""
    name, unit = _parse(cell)
    return unit if name in ("time", unit) else None


def has_role(name: str, roles: Iterable[str] = _ROLES) -> bool:
    key = _parse(name)[0]
    return any(key in _ROLES[role] for role in roles)


def read_header(cells: Sequence[str]) -> Header:
    names = [cell.strip() for cell in cells]
    if header := _elan_header(names):
        return header
    parsed = [_parse(name) for name in names]
    keys = [key for key, _ in parsed]
    columns: dict[str, int] = {}
    for role, known in _ROLES.items():
        found = (column for name in known if name in keys for column, key in enumerate(keys) if key == name)
        if (column := next((column for column in found if column not in columns.values()), None)) is not None:
            columns[role] = column
    if len(names) > 1:
        _add_by_key_words(names, columns)
    return Header(names, columns, {role: unit for role, column in columns.items() if (unit := parsed[column][1])})


def _add_by_key_words(names: list[str], columns: dict[str, int]) -> None:
    found: dict[str, int] = {}
    for column, name in enumerate(names):
        words = set(_words(name)) if column not in columns.values() else set()
        roles = [role for role, known in _KEY_WORDS.items() if words & known]
        if len(roles) == 1 and not (roles == ["pitch"] and _NOT_PITCH.search(name)):
            found.setdefault(roles[0], column)
    if "start" not in columns and "start" in found and ("file" not in columns or len(found) > 1):
        columns |= found | columns
    elif "start" in columns and "pitch" in found:
        columns.setdefault("pitch", found["pitch"])


def rival_pitch_columns(header: Header) -> list[int]:
    """Further columns of pitch in the same unit, as from a second tracker. One in another unit is the same melody."""
    if "pitch" not in header.columns:
        return []
    return [
        column
        for column, name in enumerate(header.names)
        if column not in header.columns.values()
        and set(_words(name)) & _KEY_WORDS["pitch"]
        and not _NOT_PITCH.search(name)
        and (_parse(name)[1] or "hz") == header.units.get("pitch", "hz")
    ]


def _elan_header(names: list[str]) -> Header | None:
    """ELAN names its time columns in the user's language, but always as begin, end, duration, each with a format."""
    times: dict[str, dict[str, int]] = {}
    for column, name in enumerate(names):
        if found := _ELAN_TIME.fullmatch(name[:_MAX_NAME_LETTERS]):
            times.setdefault(found[1], {})[found[2]] = column
    if not times:
        return None
    elan_columns = frozenset(column for formats in times.values() for column in formats.values())
    others = read_header(["" if column in elan_columns else name for column, name in enumerate(names)]).columns
    columns: dict[str, int] = {role: others[role] for role in ("tier", "label") if role in others and "tier" in others}
    units = {}
    for role, (name, formats) in zip(("start", "end", "duration"), times.items(), strict=False):
        role = "duration" if name.casefold().startswith(("dur", "dauer", "duur")) else role
        best = next((style for style in _ELAN_FORMATS if style in formats), next(iter(formats)))
        columns[role], units[role] = formats[best], "ms" if best == "msec" else "s"
    return Header(names, columns, units, elan_columns)


def is_file_name(cell: str) -> bool:
    return re.fullmatch(r"\.[A-Za-z][A-Za-z\d]{1,11}", PurePath(cell.strip()).suffix) is not None


def heads(names: Sequence[str], below: Sequence[str]) -> bool:
    """True if a row of words has a name for each number in the next row. A title has not."""
    numbers = [column for column, cell in enumerate(below) if is_numeric(cell)]
    named = all(column < len(names) and (names[column].strip() or not column) for column in numbers)
    return bool(numbers) and named and len(names) == len(below) and not any(map(is_numeric, names))


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, Header] | None:
    """The row that names the most known columns, which may lie under a title."""
    best, best_count = None, 1
    for place, row in enumerate(rows):
        if _NO_WORDS.fullmatch("".join(row)) or (numeric := sum(map(is_numeric, row))) > 1:
            continue
        header = read_header(row)
        count = len(header.columns)
        if list(header.columns) == ["file"] and not numeric:
            below = [cells for cells in rows[place + 1 :] if len(cells) > header.columns["file"]]
            count += bool(below) and is_file_name(below[0][header.columns["file"]])
        if list(header.columns) == ["start"] and place + 1 < len(rows):
            count += heads(row, rows[place + 1]) and is_numeric(rows[place + 1][header.columns["start"]])
        if count > best_count + numeric and ("start" in header.columns or "file" in header.columns):
            best, best_count = (place, header), count
    return best
