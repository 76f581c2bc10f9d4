"""The unit of a table's times."""

import re
from collections.abc import Sequence

import numpy as np

from ragastudio.formats.cells import to_times
from ragastudio.formats.limits import Unreadable, quoted
from ragastudio.formats.reading import Intake

TIME_UNITS = {"ms": "Milliseconds", "s": "Seconds"}
MIN_SEC, MINUTES_SECONDS, HOURS_MINUTES = "min.sec", "m:ss", "h:mm"
CLOCK_CHOICES = {
    MINUTES_SECONDS: "Minutes and seconds: 1:30 is 90 s",
    HOURS_MINUTES: "Hours and minutes: 1:30 is an hour and a half",
}
_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0, "clock": 1.0}
_DOTTED_CHOICES = {MIN_SEC: "Minutes and seconds: 1.30 is 90 s", "s": "Seconds", "min": "Minutes: 1.30 is 78 s"}
_MIN_SEC = re.compile(r"\d{1,3}(?:[.,]([0-5]\d?))?")
_DOTTED_HOURS = re.compile(r"\s*(\d\d?)\.([0-5]\d)\.([0-5]\d)\s*")
_WHOLE_MINUTE = re.compile(r"\s*(\d+:\d\d):00(?:[.,]0+)?\s*")
_WHOLE_MINUTES_TO_REMARK = 3
# Six in ten decimal fractions could be a count of seconds, so ten different ones do by chance once in 165 files.
_FRACTIONS_TO_ASK, _FRACTIONS_TO_REMARK = 10, 4


def seconds_in(unit: str | None, intake: Intake) -> float:
    """`unit` is the one that the file names, if it does."""
    unit = intake.reading.time_unit or unit or "s"
    if unit == "samples":
        return 1 / _sample_rate(intake)
    if unit not in _SECONDS:
        raise Unreadable(f"its times are in {unit}. Export them as seconds instead.")
    return _SECONDS[unit]


def _sample_rate(intake: Intake) -> int:
    if intake.reading.recording is None:
        raise Unreadable(
            "it counts samples: its times are in frames of audio. "
            "Give that audio with --recording, or export the times as seconds."
        )
    from ragastudio.audio.decode import open_audio

    rate = open_audio(intake.reading.recording).rate_hz
    intake.note(f"It counts samples, which were read at the recording's {rate:,} a second.")
    return rate


def to_seconds(cells: Sequence[str], lines: Sequence[int], what: str, unit: str | None, intake: Intake) -> np.ndarray:
    """A column of times. A clock, or a time with its own unit such as `90s`, is not scaled."""
    unit = intake.reading.time_unit or unit
    if unit == MIN_SEC:
        cells = [":".join(found.groups()) if (found := _DOTTED_HOURS.fullmatch(cell)) else cell for cell in cells]
    if unit == MINUTES_SECONDS:
        cells = [found[1] if (found := _WHOLE_MINUTE.fullmatch(cell)) else cell for cell in cells]
    times = to_times(cells, lines, what)
    if unit in (None, "s", MINUTES_SECONDS):
        return times
    if unit == HOURS_MINUTES:
        return times * np.where([cell.count(":") == 1 for cell in cells], 60, 1)
    plain = np.array([not re.search("[:hms]", cell) for cell in cells], dtype=bool)
    if unit != MIN_SEC:
        with np.errstate(over="ignore"):
            return times * np.where(plain, seconds_in(unit, intake), 1)
    minutes, seconds = np.divmod((times.clip(-1e9, 1e9) * 100).round(6), 100)
    for row in np.flatnonzero(plain & (seconds >= 60))[:1]:
        raise Unreadable(f"the {what} {quoted(cells[row].strip())} is not minutes and seconds.", lines[row])
    return np.where(plain, 60 * minutes + seconds, times)


def dotted_unit(cells: Sequence[str], unit: str | None, intake: Intake) -> str | None:
    """People write a minute and a half as 1.30. `cells` are all the starts and ends, and `unit` is the header's."""
    if intake.reading.time_unit or unit not in (None, "min", "clock"):
        return unit
    if any(_DOTTED_HOURS.fullmatch(cell) for cell in cells) and all(
        _DOTTED_HOURS.fullmatch(cell) or _MIN_SEC.fullmatch(cell.strip()) for cell in cells
    ):
        intake.note("Times such as 1.02.30 were read as hours, minutes and seconds.")
        return MIN_SEC
    _doubt_whole_minutes(cells, intake)
    fractions = []
    for cell in cells:
        if not (found := _MIN_SEC.fullmatch(cell.strip())):
            return unit
        fractions += [found[1]] if found[1] else []
    different = {fraction.ljust(2, "0") for fraction in fractions} - {"00"}
    # A spreadsheet drops the last zero of 1.30.
    in_pairs = 2 * sum(len(fraction) == 2 for fraction in fractions) > len(fractions)
    question = "No time has more than 59 after its point. Are they minutes and seconds?"
    if different and (unit or (len(different) >= _FRACTIONS_TO_ASK)):
        choices = {key: _DOTTED_CHOICES[key] for key in (MIN_SEC, "min" if unit == "min" else "s")}
        return intake.ask(question, "time_unit", choices)
    if in_pairs and len(different) >= _FRACTIONS_TO_REMARK:
        remark = "Its times were read as seconds. If 1.30 means 1:30, convert it with --time-unit min.sec."
        intake.guess(remark, question, "time_unit", {key: _DOTTED_CHOICES[key] for key in ("s", MIN_SEC)})
    return unit


def _doubt_whole_minutes(cells: Sequence[str], intake: Intake) -> None:
    """LibreOffice and Google Sheets turn a typed 1:30 into 01:30:00, and keep no sign of what was typed."""
    if all(map(_WHOLE_MINUTE.fullmatch, cells)) and len(set(cells)) >= _WHOLE_MINUTES_TO_REMARK:
        intake.guess(
            "All its times are whole minutes. If 1:30:00 means 90 s, convert it with --time-unit m:ss.",
            "All its times are whole minutes, as when a spreadsheet turns 1:30 into 1:30:00. What was meant?",
            "time_unit",
            dict(reversed(CLOCK_CHOICES.items())),
        )
