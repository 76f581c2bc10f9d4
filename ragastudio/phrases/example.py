"""A sung instance of a phrase, lifted out of its recording so that it can be compared with any other."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ragastudio.contour.frames import singable
from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Mark, Melody, Status, frame_at
from ragastudio.phrases.settings import CONTEXT_LENGTHS
from ragastudio.shown import Shown
from ragastudio.theory.svara import Tradition

if TYPE_CHECKING:  # They are slow to import, and showing or storing an example does not need them.
    from ragastudio.phrases.likeness import Features
    from ragastudio.phrases.track import Track

SHORTEST_S = 0.2
LONGEST_S = 60.0
LEAST_SUNG_S = 0.1
# Spans that overlap by this much of the longer are one occurrence.
SAME_OCCURRENCE = 0.5
LEAST_CONTEXT_FRAMES = 100
RESTING_FRAMES, RESTING_SHARE = 30, 0.6


@dataclass(frozen=True, eq=False)
class Example(Shown):
    """`cents` are above its own singer's Sa, a frame every 10 ms, with NaN for silence.

    `before` and `after` are the melody around it. `written` is the tradition of one that was drawn from sargam,
    and `semitones` are its svaras if it is to be looked for by those.
    `source` is that of its melody, or 0 if that is not known.
    """

    label: str
    cents: np.ndarray
    _: KW_ONLY
    before: np.ndarray = field(default_factory=lambda: np.empty(0, np.float32))
    after: np.ndarray = field(default_factory=lambda: np.empty(0, np.float32))
    written: Tradition | None = None
    semitones: tuple[int, ...] = ()
    source: int = 0

    @property
    def duration_s(self) -> float:
        return len(self.cents) * HOP_S

    @cached_property
    def track(self) -> "Track":
        from ragastudio.phrases.track import Track

        return Track(np.concatenate([self.before, self.cents, self.after]))

    @cached_property
    def sung_frames(self) -> tuple[int, int]:
        """Where it lies in `track`, without the silence at its ends."""
        return self.track.sung_part(len(self.before), len(self.before) + len(self.cents))

    @cached_property
    def features(self) -> "Features":
        from ragastudio.phrases.likeness import features_of

        starts, stops = np.array(self.sung_frames)[:, None]
        return features_of(self.track, starts, stops, self.source)

    @cached_property
    def ends_held(self) -> bool:
        """Whether it ends on a resting svara, which another singer may hold for any time."""
        stop, (starts, ends) = self.sung_frames[1], self.track.holds
        return bool(
            (np.minimum(ends, stop) - np.maximum(starts, stop - RESTING_FRAMES)).clip(0).sum()
            > RESTING_SHARE * RESTING_FRAMES
        )

    def to_json(self) -> dict[str, Any]:
        """Whole cents, with null for silence."""
        curves = {name: cents_to_json(getattr(self, name)) for name in ("cents", "before", "after")}
        return {name: getattr(self, name) for name in ("label", "written", "semitones", "source")} | curves

    @staticmethod
    def from_json(record: dict[str, Any]) -> "Example":
        cents, before, after = (np.array(record[name], np.float32) for name in ("cents", "before", "after"))
        written = Tradition(record["written"]) if record["written"] else None
        semitones = tuple(map(int, record.get("semitones", ())))
        source = int(record.get("source", 0))
        return Example(
            record["label"], cents, before=before, after=after, written=written, semitones=semitones, source=source
        )


def cents_to_json(cents: np.ndarray) -> list[int | None]:
    return np.where(np.isnan(cents), np.array(None), np.nan_to_num(cents).round().astype(int)).tolist()


def fault_of(melody: Melody, mark: Mark) -> str:
    """Why this mark cannot stand for a phrase, or nothing if it can."""
    cents = melody.between(mark.start_s, mark.end_s)
    where = f"{mark.start_s:.2f}–{mark.end_s:.2f} s" + (f" of {melody.name}" if melody.name else "")
    if mark.end_s < 0 or mark.start_s > melody.duration_s:
        return f"The stretch at {where} is outside the recording, which lasts {melody.duration_s:.2f} s."
    if mark.duration_s < SHORTEST_S - 1e-6:
        return f"The stretch at {where} is too short to compare: a phrase needs at least {SHORTEST_S:g} s."
    if mark.duration_s > LONGEST_S:
        return f"The stretch at {where} is too long to compare: a phrase may last at most {LONGEST_S:g} s."
    if np.isfinite(singable(cents)).sum() * HOP_S < LEAST_SUNG_S:
        return f"The stretch at {where} is silent: there is no melody to compare."
    return ""


def examples_of(
    marked: Iterable[tuple[Melody, Sequence[Mark]]], remark: Callable[[str], None] = warnings.warn
) -> list[Example]:
    """An example for each mark. One that cannot serve is left out with a remark, unless none can: that is an error."""
    examples, faults = [], []
    for melody, marks in marked:
        for mark in marks:
            melody.check_inside(*mark.span)
            if fault := fault_of(melody, mark):
                faults.append(fault)
            else:
                examples.append(example_at(melody, mark))
    if faults and not examples:
        raise RagaStudioError(faults[0])
    for fault in faults:
        remark(f"{fault} It is left out.")
    return examples


def wanted_and_unwanted(
    melody: Melody, marks: Sequence[Mark], remark: Callable[[str], None] = warnings.warn
) -> tuple[list[Example], list[Example]]:
    """The examples at the marks that stand for their phrases, and at those that a person rejected."""
    wanted = examples_of([(melody, [mark for mark in marks if mark.status is not Status.REJECTED])], remark)
    rejected = [mark for mark in marks if mark.status is Status.REJECTED and not fault_of(melody, mark)]
    return wanted, [example_at(melody, mark) for mark in rejected]


def example_at(melody: Melody, mark: Mark) -> Example:
    """The example at a mark that has no fault. It copies, so the recording can be let go."""
    start, stop = frame_at(mark.start_s), frame_at(mark.end_s)
    reach = max(CONTEXT_LENGTHS * (stop - start), LEAST_CONTEXT_FRAMES)
    before, after = melody.cents[max(0, start - reach) : start], melody.cents[stop : stop + reach]
    return Example(
        mark.label, melody.cents[start:stop].copy(), before=before.copy(), after=after.copy(), source=melody.source
    )


def are_spelt(examples: Sequence[Example]) -> bool:
    return all(example.semitones for example in examples)


def by_label(examples: Iterable[Example]) -> dict[str, list[Example]]:
    phrases: dict[str, list[Example]] = {}
    for example in examples:
        phrases.setdefault(example.label, []).append(example)
    return phrases
