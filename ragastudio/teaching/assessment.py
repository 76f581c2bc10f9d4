"""How far each svara of a student's attempt is from the model, in cents and in length."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.model import HOP_S, Mark, Melody
from ragastudio.resources import fitted
from ragastudio.shown import Shown
from ragastudio.teaching.differences import IN_TUNE_CENTS, Differences, SvaraDifference, differences
from ragastudio.teaching.phrase import ModelPhrase

_SAME_SHAPE_CENTS = 6
_IN_TIME_RATIO, _IN_TIME_S = 1.3, 0.08
_MISSED_SHARE = 0.2
_LEAST_SUNG_S = 0.2
_UNLIKE_CENTS = 120
TABLE_HEADER = ("svara", "start", "end", "cents", "model_length", "sung_length", "length_at_pace", "verdict")


class Allowances(NamedTuple):
    """How much of a svara's `astray_s` and `shift_s` is only another way of singing it."""

    astray_s: float
    shift_s: float


@dataclass(frozen=True)
class SvaraVerdict:
    """`cents` is above the model, and None if the svara was left out. `due_s` is its length at the student's pace."""

    svara: Mark
    cents: float | None
    sung_s: float
    due_s: float
    allowed_cents: float
    length_sure: bool = True  # False if the svaras around it do not bear its length out.

    @property
    def in_tune(self) -> bool:
        return self.cents is not None and abs(round(self.cents)) <= self.allowed_cents

    @property
    def in_time(self) -> bool:
        shorter_s, longer_s = sorted((self.sung_s, self.due_s))
        return not self.length_sure or longer_s <= max(shorter_s * _IN_TIME_RATIO, shorter_s + _IN_TIME_S)

    @property
    def cents_text(self) -> str:
        if self.cents is None:
            return "left out"
        excused = self.in_tune and abs(round(self.cents)) > IN_TUNE_CENTS
        return f"{round(self.cents):+}{' (allowed)' if excused else ''}".replace("-", "−")

    @property
    def length_text(self) -> str:
        excess_s = self.sung_s - self.due_s
        return "in time" if self.in_time else f"{abs(excess_s):.2f} s too {'long' if excess_s > 0 else 'short'}"

    @property
    def words(self) -> str:
        if self.cents is None:
            return self.cents_text
        faults = [] if self.in_tune else [f"{abs(self.cents):.0f} cents {'sharp' if self.cents > 0 else 'flat'}"]
        return " and ".join(faults if self.in_time else [*faults, self.length_text]) or "good"


@dataclass(frozen=True, eq=False)
class Assessment(Shown):
    """`slowness` is the student's usual length of a svara over the model's.

    `alike` is false if the attempt is too far from the model for the verdicts to mean much.
    """

    verdicts: tuple[SvaraVerdict, ...]
    slowness: float
    octaves: int
    alike: bool

    @property
    def summary(self) -> str:
        if not self.alike:
            return "This does not follow the model. Check the student's Sa, and that the whole phrase was sung."
        in_tune = sum(verdict.in_tune for verdict in self.verdicts)
        sentences = [f"{in_tune} of {len(self.verdicts)} svaras in tune."]
        if faulty := [verdict for verdict in self.verdicts if verdict.words != "good"]:
            worst = max(
                faulty, key=lambda verdict: verdict.due_s * abs(100 if verdict.cents is None else verdict.cents)
            )
            sentences.append(f"Work first on {worst.svara.label} at {sum(worst.svara.span) / 2:.1f} s: {worst.words}.")
        if not 0.87 < self.slowness < 1.15:
            sentences.append(f"Sung at {1 / self.slowness:.0%} of the model's speed.")
        if self.octaves:
            sentences.append(f"Sung in a {'higher' if self.octaves > 0 else 'lower'} octave.")
        return " ".join(sentences)

    def rows(self) -> list[tuple[object, ...]]:
        """The table under `TABLE_HEADER`, with times in seconds."""
        return [
            (
                verdict.svara.label,
                *(round(time_s, 2) for time_s in verdict.svara.span),
                None if verdict.cents is None else round(verdict.cents),
                *(round(length_s, 2) for length_s in (verdict.svara.duration_s, verdict.sung_s, verdict.due_s)),
                verdict.words,
            )
            for verdict in self.verdicts
        ]


def assess(model: ModelPhrase, attempt: Melody) -> Assessment:
    """Each is measured from its own Sa, so the student may sing at any pitch, in any octave and at any pace."""
    if np.isfinite(attempt.cents).sum() * HOP_S < _LEAST_SUNG_S:
        raise RagaStudioError(f"{attempt.name or 'The attempt'}: no singing was heard.")
    found = differences(model, attempt)
    if not found.svaras:
        raise RagaStudioError("The model has no svara that is long enough to judge. Choose a longer phrase.")
    return judge(found, Allowances(**fitted("verdicts")))


def judge(found: Differences, allowances: Allowances) -> Assessment:
    verdicts = tuple(_verdict(each, allowances) for each in found.svaras)
    errors_cents = [2 * _UNLIKE_CENTS if each.cents is None else min(abs(each.cents), 300) for each in verdicts]
    alike = bool(np.average(errors_cents, weights=[each.due_s for each in verdicts]) < _UNLIKE_CENTS)
    return Assessment(verdicts, found.slowness, found.octaves, alike)


def _verdict(found: SvaraDifference, allowances: Allowances) -> SvaraVerdict:
    pitch_sure = found.astray_s > allowances.astray_s or found.scatter_cents < _SAME_SHAPE_CENTS
    length_sure = found.shift_s * math.copysign(1, found.sung_s - found.due_s) > allowances.shift_s
    allowed_cents = IN_TUNE_CENTS + found.leeway_cents if pitch_sure else math.inf
    faulty = length_sure or abs(round(found.cents)) > allowed_cents
    left_out = found.silent or (faulty and found.sung_s < _MISSED_SHARE * found.due_s)
    return SvaraVerdict(
        found.svara, None if left_out else found.cents, found.sung_s, found.due_s, allowed_cents, length_sure
    )
