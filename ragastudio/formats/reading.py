"""What a reader is told, what it may ask, and what it finds."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from ragastudio.errors import RagaStudioError
from ragastudio.formats.limits import MAX_LABEL_LETTERS, MAX_MARKS, Unreadable, check_count, check_time, quoted
from ragastudio.model import PHRASE_TIER, Contour, Mark, TierKind
from ragastudio.model.tiers import usual_kind
from ragastudio.progress import Progress, silent

_MARKS_BETWEEN_REPORTS = 4096


class Kind(StrEnum):
    AUDIO = "audio"
    PITCH = "pitch"
    MARKS = "marks"
    COLLECTION = "collection"
    PROJECT = "project"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Answers to what a file leaves open. Each is also a flag of `ragastudio convert`; None lets the file decide.

    `content` is marks, pitch or tonic; `separator` is tab, comma, semicolon or spaces; `second_column` is end, duration
    or value; `time_unit` is s, ms, min, min.sec, m:ss or h:mm; `pitch_unit` is hz, cents, midi or semitones.
    `tonic_hz` is what cents are counted from. `layer` names a pitch layer, column or sheet. `tier` takes the marks of a
    file with no tiers. `recording` picks the media offset of an ELAN file, and gives the rate of a table's samples.
    """

    content: str | None = None
    encoding: str | None = None
    separator: str | None = None
    second_column: str | None = None
    time_unit: str | None = None
    pitch_unit: str | None = None
    tonic_hz: float | None = None
    layer: str | None = None
    tier: str | None = None
    recording: Path | None = None


class Ambiguous(RagaStudioError):
    """The file can be read in more than one way, and the field `setting` of `Reading` settles it.

    `choices` maps each value to words for it, the likeliest first. It is empty where a number is wanted.
    """

    def __init__(self, path: Path, question: str, setting: str, choices: Mapping[str, str]) -> None:
        self.path, self.question, self.setting, self.choices = path, question, setting, dict(choices)
        flag = "--" + setting.removesuffix("_hz").replace("_", "-")
        values = "|".join(value if value.isidentifier() else quoted(value) for value in list(choices)[:12]) or "HZ"
        super().__init__(f"{path}: {question} Settle it with `ragastudio convert FILE -o OUT {flag} {values}`.")


@dataclass(frozen=True)
class Contents:
    """What a file held. `notes` say what was assumed or left out.

    `guesses` are the questions whose first choice was taken, as likely enough not to stop for.
    """

    format: str
    marks: list[Mark]
    contour: Contour | None
    tonic_hz: float | None
    notes: list[str]
    guesses: list[Ambiguous] = field(default_factory=list, compare=False)


def clean_text(text: str) -> str:
    """Labels that look alike become equal, whichever system typed them."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.encode(errors="replace").decode().replace("\xa0", " "))
    return text.replace("\0", "").strip()


def kind_named(word: str) -> TierKind | None:
    return next((kind for kind in TierKind if kind == word.casefold()), None)


@dataclass
class Intake:
    """Gathers what one reader finds, and holds it to the limits.

    `wanted` is what the caller came for. It settles a table that could be either, but never overrules a clear one.
    """

    path: Path
    reading: Reading = field(default_factory=Reading)
    progress: Progress = silent
    wanted: Kind | None = None
    format: str = ""
    share_done: float = 0.0
    tonic_hz: float | None = None
    marks: list[Mark] = field(default_factory=list)
    pitch_layers: dict[str, Callable[[], Contour]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    guesses: list[Ambiguous] = field(default_factory=list)
    _tier_names: Counter[str] = field(default_factory=Counter)
    _numbered_kinds: dict[str, TierKind] = field(default_factory=dict)

    def ask(self, question: str, setting: str, choices: Mapping[str, str]) -> str:
        """The user's answer if it has been given; otherwise raises the question."""
        answer = getattr(self.reading, setting)
        if answer not in choices:
            raise Ambiguous(self.path, question, setting, choices)
        return answer

    def guess(self, remark: str, question: str, setting: str, choices: Mapping[str, str]) -> None:
        """The first choice is taken. A command makes the remark, and the window, where asking costs little, asks."""
        if getattr(self.reading, setting) is None and remark not in self.notes:
            self.guesses.append(Ambiguous(self.path, question, setting, choices))
        self.note(remark)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def report(self, share: float = 0.0) -> None:
        self.share_done = max(self.share_done, min(share, 1.0))
        self.progress(self.share_done)

    def own_tier(self, name: str) -> str:
        """The name for a file's next tier or layer. It gets a number if an earlier one had it, so they stay apart."""
        own = name = clean_text(name) or self.reading.tier or PHRASE_TIER
        while self._tier_names[own]:
            self._tier_names[name] += 1
            own = f"{name} {self._tier_names[name]}"
        self._tier_names[own] += 1
        if own != name:
            self._numbered_kinds[own] = usual_kind(name)
            self.note(f"Several tiers are called {quoted(name)}. They were numbered, to keep them apart.")
        return own

    def add(
        self, start_s: float, end_s: float, label: str, tier: str = "", line: int | None = None, **details: Any
    ) -> None:
        check_time(start_s, line)
        check_time(end_s, line)
        if end_s < start_s:
            raise Unreadable(
                f"the mark {quoted(label)} starts at {start_s:g} s but ends earlier, at {end_s:g} s.", line
            )
        if max(len(label), len(tier)) > MAX_LABEL_LETTERS:
            raise Unreadable(f"a label or tier's name is longer than {MAX_LABEL_LETTERS:,} letters, the limit.", line)
        tier = clean_text(tier) or self.reading.tier or PHRASE_TIER
        if tier in self._numbered_kinds and not details.get("tier_kind"):
            details["tier_kind"] = self._numbered_kinds[tier]
        # Rounding to a nanosecond takes away the dust that adding a duration leaves.
        self.marks.append(Mark(round(start_s, 9), round(end_s, 9), clean_text(label), tier=tier, **details))
        check_count(len(self.marks), MAX_MARKS, "marks")
        if len(self.marks) % _MARKS_BETWEEN_REPORTS == 0:
            self.report()

    def add_pitch(self, name: str, make: Callable[[], Contour]) -> None:
        """A layer is made only if it is chosen, so that a reader of marks is asked nothing about pitch."""
        name = clean_text(name) or "pitch"
        self.pitch_layers[f"{name} ({len(self.pitch_layers) + 1})" if name in self.pitch_layers else name] = make

    def contour(self) -> Contour | None:
        layers = self.pitch_layers
        if len(layers) > 1:
            return layers[self.ask("Which of its pitch layers is the melody?", "layer", {n: n for n in layers})]()
        return next((make() for make in layers.values()), None)
