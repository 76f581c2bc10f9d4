"""SubRip (.srt) and WebVTT (.vtt). Each cue is a mark on the tier of lyrics."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.reading import Intake
from ragastudio.formats.writing import Export, from_zero, printable
from ragastudio.model import Mark

_TIER = "lyrics"
_TIME = r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d?)(?:[,.:](\d{1,9}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}(?:\s|$)")
_VTT_START = re.compile(r"\s*WEBVTT\b")
_SRT_START = re.compile(rf"\s*(\d+[ \t]*\n\s*)?{_TIME}[ \t]*-->[ \t]*{_TIME}[ \t]*(X1:.*)?(\n|$)")
_SRT_STYLE = re.compile(r"</?(?:[biu]|font)(?: [^<>]{0,200})?>|\{\\[^{}]{0,200}\}", re.IGNORECASE)
_VTT_TAG = re.compile(r"<[^<>]*>")


def are_subtitles(head: str) -> bool:
    return bool(_VTT_START.match(head) or _SRT_START.match(head))


def read_subtitles(text: str, intake: Intake) -> None:
    is_vtt, lines = _VTT_START.match(text), text.split("\n")
    intake.format = "WebVTT subtitles" if is_vtt else "SubRip subtitles"
    # Words may hold an arrow too, but only times begin with digits and a colon.
    timings = [place for place, line in enumerate(lines) if "-->" in line and re.match(r"\s*\d+:", line)]
    for place, following in pairwise([*timings, len(lines)]):
        if not (timing := _TIMING.match(lines[place])):
            raise Unreadable(f"{quoted(lines[place])} is not a subtitle's start and end.", place + 1)
        words = list(takewhile(str.strip, lines[place + 1 : following]))
        if words and place + 1 + len(words) == following < len(lines) and words[-1].strip().isdigit():
            words.pop()  # The next cue's number, where the blank line before it was left out.
        styled = "\n".join(line.strip() for line in words)
        label, count = (_VTT_TAG if is_vtt else _SRT_STYLE).subn("", styled)
        if count:
            intake.note("The styling of its subtitles was left out.")
        start_s, end_s = _seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:])
        intake.add(start_s, end_s, html.unescape(label) if is_vtt else label, intake.reading.tier or _TIER, place + 1)


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")


def subtitle_lines(marks: Sequence[Mark], export: Export, *, vtt: bool) -> Iterator[str]:
    export.leaves_out(marks, keeps=())
    if vtt:
        yield "WEBVTT\n\n"
    for number, mark in enumerate(sorted(from_zero(marks, export), key=lambda mark: mark.span), 1):
        if not mark.duration_s:
            export.lose("Points are written as subtitles of no length, which players do not show.")
        lines = re.split(r"\r\n?|\n", printable(mark.label, export))
        label = "\n".join(filter(str.strip, lines))
        # SubRip has no way to escape, so what would be taken for styling or for times is broken up.
        safe = html.escape(label, quote=False) if vtt else _SRT_STYLE.sub(_broken_up, label).replace("-->", "-- >")
        if label != "\n".join(lines) or (safe != label and not vtt):
            export.lose("Blank lines in labels are left out, and a space is put into what would be read as markup.")
        start, end = (_clock(time_s, "." if vtt else ",") for time_s in mark.span)
        yield f"{number}\n{start} --> {end}\n{safe}\n\n"


def _broken_up(markup: re.Match[str]) -> str:
    return f"{markup[0][0]} {markup[0][1:]}"


def _clock(time_s: float, point: str) -> str:
    seconds, milliseconds = divmod(round(1000 * time_s), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{milliseconds:03}"
