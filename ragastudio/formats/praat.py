"""Reads Praat's TextGrid, PitchTier, Pitch and their kin, as long, short, chronological or binary files.

All the forms hold the same values in the same order. In text, whatever is not a number, a string or a flag is comment.
"""

import math
import re
import struct
from array import array
from collections.abc import Callable

import numpy as np

from ragastudio.formats.dependent_tiers import joined_by_name
from ragastudio.formats.limits import MAX_MARKS, MAX_ROWS, Unreadable, check_count, quoted
from ragastudio.formats.pitch_grid import to_contour
from ragastudio.formats.reading import Intake, clean_text
from ragastudio.wording import counted

BINARY_MAGIC = b"ooBinaryFile"
TEXT_MAGIC = re.compile(r'\s*(File type\s*=\s*)?"(ooTextFile|Praat chronological TextGrid)')
_TOKEN = re.compile(
    r"""(?:\s++|[A-Za-z_]\w*+|![^\n]*+|\[[^\]\n]{0,20}+\]|[=:?])*+
        (?:"(?P<string>[^"]*+(?:""[^"]*+)*+)"|(?P<flag><\w++>)|(?P<word>[^\s!]++)|\Z)""",
    re.VERBOSE,
)
_CUT_OFF = "it is cut off: it ends before all that it announces."
_SAMPLED = {f"{kind} 2" for kind in ("Sound", "Intensity", "Harmonicity", "Spectrogram", "Matrix")}
_MAX_CANDIDATES = 1000
_VALUES_BETWEEN_REPORTS = 50_000


class _TextValues:
    def __init__(self, text: str, intake: Intake) -> None:
        self._text, self._intake, self._place, self._taken = text, intake, 0, 0

    def _peek(self) -> re.Match[str]:
        token = _TOKEN.match(self._text, self._place)
        assert token is not None, "the pattern matches at every place"
        return token

    def _take(self, kind: str, expected: str) -> str:
        token = self._peek()
        if token.lastgroup is None:
            raise Unreadable(_CUT_OFF)
        self._place, self._taken = token.end(), self._taken + 1
        if token.lastgroup != kind:
            raise self.damaged(f"{expected} was expected, not {quoted(token[token.lastgroup])}")
        if self._taken % _VALUES_BETWEEN_REPORTS == 0:
            self._intake.report(self._place / len(self._text))
        return token[kind]

    def damaged(self, cause: str) -> Unreadable:
        return Unreadable(f"{cause}.", self._text.count("\n", 0, self._place) + 1)

    def finished(self) -> bool:
        return self._peek().lastgroup is None

    def real(self) -> float:
        word = self._take("word", "a number")
        try:
            return math.nan if word == "--undefined--" else float(word.replace(",", "."))
        except ValueError:
            raise self.damaged(f"{quoted(word)} is not a number") from None

    def skip_reals(self, count: int) -> None:
        for _ in range(count):
            self._take("word", "a number")

    def count(self, size: int = 4) -> int:
        number = self.real()
        if not (number >= 0 and number.is_integer()):
            raise self.damaged(f"{number:g} is not a count")
        return int(number)

    def string(self, size: int = 2) -> str:
        return self._take("string", "a quoted text").replace('""', '"')

    def exists(self) -> bool:
        return self._take("flag", "<exists>") == "<exists>"


class _BinaryValues:
    """Big-endian. `size` is the number of bytes in a count, or in a string's length."""

    def __init__(self, data: bytes, intake: Intake) -> None:
        self._data, self._intake, self._place = data, intake, len(BINARY_MAGIC)
        self._next_report = 0

    def _take(self, size: int) -> bytes:
        self._place += size
        if self._place > len(self._data):
            raise Unreadable(_CUT_OFF)
        if self._place > self._next_report:
            self._next_report += 8 * _VALUES_BETWEEN_REPORTS
            self._intake.report(self._place / len(self._data))
        return self._data[self._place - size : self._place]

    def damaged(self, cause: str) -> Unreadable:
        return Unreadable(f"byte {self._place}: {cause}.")

    def finished(self) -> bool:
        return self._place == len(self._data)

    def real(self) -> float:
        return struct.unpack(">d", self._take(8))[0]

    def skip_reals(self, count: int) -> None:
        self._take(8 * count)

    def count(self, size: int = 4) -> int:
        return int.from_bytes(self._take(size))

    def string(self, size: int = 2) -> str:
        length = self.count(size)
        if length != 256**size - 1:
            return self._take(length).decode("latin-1")
        # This length announces UTF-16, and the next counts letters, of which some take two units.
        units = []
        for _ in range(self.count(size)):
            units.append(self._take(2))
            if 0xD8 <= units[-1][0] <= 0xDB:
                units.append(self._take(2))
        return b"".join(units).decode("utf-16-be", errors="replace")

    def exists(self) -> bool:
        return self.count(1) != 0


_Values = _TextValues | _BinaryValues


def read_praat(content: str | bytes, intake: Intake) -> None:
    values = _BinaryValues(content, intake) if isinstance(content, bytes) else _TextValues(content, intake)
    if isinstance(content, str) and values.string().startswith("Praat chronological"):
        intake.format = "Praat TextGrid"
        _chronological(values, intake)
        return
    kind = values.string(1)
    intake.format = f"Praat {kind.partition(' ')[0]}"
    if kind == "Collection":
        for _ in range(values.count()):
            if (member := values.string(1)) in _SAMPLED:
                intake.note(f"Its {member.partition(' ')[0]} {quoted(values.string())} was passed over.")
                _pass_over_samples(values)
            else:
                _reader(member)(values, values.string(), intake)
    else:
        _reader(kind)(values, "", intake)
    if not values.finished():
        raise values.damaged("more follows than the counts in the file announce")


def _reader(kind: str) -> Callable[[_Values, str, Intake], None]:
    readers = {
        "TextGrid": _text_grid,
        "IntervalTier": _interval_tier,
        "TextTier": _point_tier,
        "PointProcess": _point_process,
        "PitchTier": _pitch_tier,
        "Pitch 1": _pitch,
    }
    if kind not in readers:
        raise Unreadable(f"it holds a Praat {quoted(kind)}, and not a TextGrid, PitchTier or Pitch.")
    return readers[kind]


def _pass_over_samples(values: _Values) -> None:
    """Two axes, each a range, a count, a step and a first place; and then a number for each cell."""
    cells = 1
    for _ in range(2):
        values.skip_reals(2)
        cells *= values.count()
        values.skip_reals(2)
    values.skip_reals(cells)


def _domain_end_s(values: _Values) -> float:
    values.real()
    return values.real()


def _is_interval_tier(values: _Values) -> bool:
    kind = values.string(1)
    if kind not in ("IntervalTier", "TextTier", "PointTier"):
        raise values.damaged(f"a tier was expected, not {quoted(kind)}")
    return kind == "IntervalTier"


def _text_grid(values: _Values, name: str, intake: Intake) -> None:
    _domain_end_s(values)
    names: set[str] = set()
    first = len(intake.marks)
    for _ in range(values.count() if values.exists() else 0):
        read_tier = _interval_tier if _is_interval_tier(values) else _point_tier
        names.add(tier := intake.own_tier(values.string()))
        read_tier(values, tier, intake)
    _join_tiers(intake, first, names)


def _join_tiers(intake: Intake, first: int, names: set[str]) -> None:
    intake.marks[first:], strays = joined_by_name(intake.marks[first:], map(clean_text, names))
    if strays:
        intake.note(f"Kept apart, as lying on no mark of the tier that they depend on: {counted(strays, 'label')}.")


class _Intervals:
    """An interval tier has no gaps, so its blank intervals are what lies between the marks."""

    def __init__(self, tier: str, intake: Intake) -> None:
        self._tier, self._intake = tier, intake
        self._labelled = self._after_blank = False
        self._bare_boundaries_s: list[float] = []

    def read_one(self, values: _Values) -> None:
        start_s, end_s, label = values.real(), values.real(), values.string()
        if label.strip():
            self._intake.add(start_s, end_s, label, self._tier)
        elif self._after_blank:
            self._bare_boundaries_s.append(start_s)
        self._after_blank = not label.strip()
        self._labelled |= not self._after_blank

    def finish(self) -> None:
        bare, tier = self._bare_boundaries_s, quoted(self._tier)
        if bare and self._labelled:
            self._intake.note(f"Left out of {tier}, as lying between two blanks: {counted(len(bare), 'edge')}.")
        elif bare:
            self._intake.note(f"The tier {tier} has no labels, so its boundaries were read as points.")
            for time_s in bare:
                self._intake.add(time_s, time_s, "", self._tier)


def _point(values: _Values, tier: str, intake: Intake) -> None:
    time_s = values.real()
    intake.add(time_s, time_s, values.string(), tier)


def _entries(values: _Values, limit: int, things: str) -> range:
    _domain_end_s(values)
    check_count(count := values.count(), limit, things)
    return range(count)


def _interval_tier(values: _Values, tier: str, intake: Intake) -> None:
    intervals = _Intervals(tier, intake)
    for _ in _entries(values, 2 * MAX_MARKS + 1, "intervals"):
        intervals.read_one(values)
    intervals.finish()


def _point_tier(values: _Values, tier: str, intake: Intake) -> None:
    for _ in _entries(values, MAX_MARKS, "marks"):
        _point(values, tier, intake)


def _point_process(values: _Values, tier: str, intake: Intake) -> None:
    for _ in _entries(values, MAX_MARKS, "marks"):
        time_s = values.real()
        intake.add(time_s, time_s, "", tier or "points")


def _chronological(values: _Values, intake: Intake) -> None:
    _domain_end_s(values)
    tiers = []
    for _ in range(values.count()):
        has_intervals, name = _is_interval_tier(values), intake.own_tier(values.string())
        tiers.append((_Intervals(name, intake) if has_intervals else None, name))
        _domain_end_s(values)
    while not values.finished():
        if not 1 <= (number := values.count()) <= len(tiers):
            raise values.damaged(f"there is no tier {number:.6g}")
        intervals, name = tiers[number - 1]
        if intervals:
            intervals.read_one(values)
        else:
            _point(values, name, intake)
    for intervals in filter(None, (intervals for intervals, _ in tiers)):
        intervals.finish()
    _join_tiers(intake, 0, {name for _, name in tiers})


def _pitch_tier(values: _Values, name: str, intake: Intake) -> None:
    end_s = _domain_end_s(values)
    check_count(count := values.count(), MAX_ROWS, "rows of pitch")
    numbers = np.array(array("d", (values.real() for _ in range(2 * count))))
    intake.add_pitch(name, lambda: to_contour(numbers[::2], numbers[1::2], end_s))


def _pitch(values: _Values, name: str, intake: Intake) -> None:
    """Each frame lists candidates, the chosen one first. One above the ceiling is unvoiced."""
    end_s = _domain_end_s(values)
    check_count(count := values.count(), MAX_ROWS, "rows of pitch")
    step_s, first_s, ceiling_hz = values.real(), values.real(), values.real()
    values.count(2)
    hz = array("d")
    for _ in range(count):
        values.real()
        if (candidate_count := values.count()) > _MAX_CANDIDATES:
            raise values.damaged(f"a frame has more than {_MAX_CANDIDATES} candidates")
        candidates = [values.real() for _ in range(2 * candidate_count)]
        hz.append(candidates[0] if candidates and candidates[0] < ceiling_hz else 0)
    times_s = np.array([first_s + frame * step_s for frame in range(count)])
    intake.add_pitch(name, lambda: to_contour(times_s, np.array(hz), end_s))
