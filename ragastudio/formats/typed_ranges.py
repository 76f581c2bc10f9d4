"""Notes as people type them while listening: `0:12 - 0:15 ga ri sa`, `2) pallavi (1:02 to 1:30)`."""

import re
from collections.abc import Iterable, Iterator

from ragastudio.formats.limits import Unreadable

_TIME = (
    r"(?:\d{1,3} ?m(?:in)? ?\d\d?(?:\.\d+)? ?s(?:ec)?\b|\d{1,3}['′]\d\d?[\"″]?"
    r"|\d{1,3}(?::\d\d?){1,2}(?:\.\d+|,\d{3}\b)?|\d\d?\.\d\d\.\d\d|\d{1,8}(?:\.\d+)?(?:s\b| ?secs?\b)?)"
)
_COMMA_TIME = r"\d{1,5},\d{1,3}"
# `0.01 -220` is a time and a negative number, so a hyphen has spaces on both sides, on neither, or before a clock.
_TO = (
    r"(?: {0,3}(?:-{1,2}>|--|[–—→~…]|\.{2,3}) {0,3}|-\s{0,3}"
    r"|\s{1,3}(?:[-–—]|to|till|until)\s{1,3}| -(?=\d+:)|[,;][-–][,;])"
)
_END = r"(?![-:./]?\d|\w)"
_RANGE = re.compile(rf"(?<![\w.])(?<!\d:)({_TIME}){_TO}({_TIME}){_END}", re.IGNORECASE)
_COMMA_RANGE = re.compile(rf"({_COMMA_TIME}){_TO}({_COMMA_TIME})(?=\s|$)")
_POINT = re.compile(rf"[\[(]?({_TIME}){_END}")
_CLOCK_POINT = re.compile(rf"(?<![\w.:])(?=\d+:)({_TIME}){_END}")
_BULLET = re.compile(r"\s*(?:\d{1,4}[.)]\s+|[-*•]\s+|\d{1,4}[\t,;](?=\s?\d+:))?")
_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.:]\d|\s*[,;\t])|^\W*\d+\s")
_LONGEST_LINE = 40_000


def split_range(cell: str) -> tuple[str, str] | None:
    cell = cell.strip(" []()")
    found = _RANGE.fullmatch(cell) or _COMMA_RANGE.fullmatch(cell)
    return (found[1], _whole_end(found[1], found[2])) if found else None


def _whole_end(start: str, end: str) -> str:
    """`1:02-05` ends at 1:05."""
    minutes, colon, _ = start.rpartition(":")
    return minutes + colon + end if re.fullmatch(r"[0-5]\d(\.\d+)?", end) else end


def _find_range(line: str) -> re.Match[str] | None:
    """A range after other times is part of a label, as in `1.5,2.5,bars 3-4`."""
    found = _COMMA_RANGE.match(line) or _RANGE.search(line, 0, 400)
    return found if found and not _NUMBER.search(line[: found.start()]) else None


def _unnumbered(line: str) -> str:
    return _BULLET.sub("", line, count=1)


def are_typed_ranges(lines: Iterable[str]) -> bool:
    """True if there are ranges, and most lines with a digit are a range or one time with its label."""
    ranges = points = others = 0
    for line in (_unnumbered(line) for line in lines if re.search(r"\d", line) and not line.startswith("#")):
        point = _POINT.match(line)
        if (found := _find_range(line)) and (found.start() < 2 or not (found[1] + found[2]).isdigit()):
            ranges += 1
        elif point and not re.match(r"[\s,;]*-?\d", line[point.end() :]):
            points += 1
        else:
            others += 1
    return (
        ranges > 0 and ranges + points > others and (ranges >= others or points > 2 * others) and 20 * ranges > points
    )


def typed_rows(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    """Start, end and label. A point has no end. A line above the first mark is given as one cell."""
    begun = False
    for number, whole in lines:
        if not whole.strip(" \t,;") or whole.startswith(("#", "```")):
            continue
        if len(whole) > _LONGEST_LINE:
            raise Unreadable("a line is too long for a mark.", number)
        line = _unnumbered(whole)
        found = _find_range(line) or _POINT.match(line) or (_CLOCK_POINT.search(line) if begun else None)
        if found is None and not begun:
            yield number, [whole.strip()]
            continue
        if found is None or (found.lastindex == 1 and re.match(rf"{_TO}\d", line[found.end() :])):
            raise Unreadable("this is neither a time nor a range, such as 1:15 - 1:20.", number)
        begun = True
        end = _whole_end(found[1], found[2]) if found.lastindex == 2 else ""
        yield number, [found[1], end, _label(line[: found.start()], line[found.end() :])]


def _label(before: str, after: str) -> str:
    before = re.sub(r"(?i)(?:\bfrom|\bat|[-–—:|,;\t])?$", "", before.rstrip(' [("').rstrip(), count=1)
    after = re.sub(r'^[\])]?(?:"(?=[,;\t]))?\s*(?:[:|,;]|[-–—=]\s)?', "", after, count=1)
    label = " ".join(filter(None, (before.strip(), after.strip())))
    return label[1:-1].replace('""', '"') if len(label) > 1 and label[0] == label[-1] == '"' else label
