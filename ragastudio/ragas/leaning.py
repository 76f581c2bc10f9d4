"""Staying in the raga: where a performance is more like examples of an allied raga than of its own, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ragastudio.contour.frames import moving_sum, runs
from ragastudio.contour.sung import check_sung, sung_cents, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import work_numbers
from ragastudio.model import HOP_S, Mark, Performance, Span, frame_at
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.ragas.holding import Habit, Holds, favour_holds, find_holds, habit_of
from ragastudio.ragas.movement import SURFACE_WEIGHT, Move, Movement, Moves, find_movement
from ragastudio.shown import Shown

MOST_FAVOUR = 2.0  # so that one slip of the pitch tracker cannot carry a window
DOUBT_MOVES, DOUBT_FRAMES = 3, 100  # a window with little in it is drawn toward neither raga
ENOUGH_EXAMPLES, ENOUGH_EXAMPLE_S = 2, 120.0
HOLD_WEIGHT = 0.5
MOST_USUAL_SHARE = 0.15  # examples that lean for more of their own time do not tell the two ragas apart
TELLING_FAVOUR, LEAST_TIME_RATIO = 2.0, 1.2


@dataclass(frozen=True)
class LeaningSettings:
    """A stretch is reported if it leans by more than `threshold` for `shortest_s` of singing."""

    window_s: float = 10.0
    threshold: float = 0.1
    shortest_s: float = 3.0


class Aspect(StrEnum):
    TIME = "time"  # the share of sung time that a svara takes
    HEIGHT = "height"  # cents from the equal-tempered svara, where it is held
    LENGTH = "length"  # seconds for which it is held


@dataclass(frozen=True)
class SvaraUse:
    """One aspect of a svara: in a stretch, and in the examples of the own raga and of the allied one."""

    semitone: int
    aspect: Aspect
    here: float
    own: float
    allied: float


@dataclass(frozen=True)
class Lean(Shown):
    """`phrases` are the labels of the marks in the stretch that lean, most first.

    It is `unusual` if it leans more than any stretch of the own raga's examples.
    """

    span: Span
    strength: float
    svaras: tuple[SvaraUse, ...]
    moves: tuple[Move, ...]
    phrases: tuple[str, ...]
    unusual: bool


@dataclass(frozen=True)
class UsualLean:
    """What chance gives: the own raga's examples, each judged with its composition left out.

    `share` is the part of their singing that leans, and `weight` their greatest stretch's strength times its seconds.
    """

    share: float
    weight: float


@dataclass(frozen=True, eq=False)
class Leaning(Shown):
    """`curve` has a value for each frame: above 0 toward the allied raga, below it toward the own, NaN in silence.

    `usual` is how the own raga's examples lean. If they lean much, only unusual stretches are in `leans`, and
    `ordinary` counts the rest.
    """

    performance: Performance
    own: str
    allied: str
    settings: LeaningSettings
    curve: np.ndarray
    leans: tuple[Lean, ...]
    warnings: tuple[str, ...]
    examples: tuple[int, int]
    usual: UsualLean | None
    ordinary: int

    def reason(self, lean: Lean) -> str:
        """Why a stretch leans, in a musician's words."""
        raga = self.performance.melody.raga
        parts = [f"{raga.svara_name(use.semitone)} {self._in_words(use)}" for use in lean.svaras]
        if lean.moves:
            parts.append("the voice moves " + " and ".join(move.sargam(raga) for move in lean.moves))
        if lean.phrases:
            parts.append("in the phrase " + ", ".join(lean.phrases))
        return "; ".join(parts)

    def _in_words(self, use: SvaraUse) -> str:
        if use.aspect is Aspect.HEIGHT:
            shift = use.here - use.own
            return f"is {abs(shift):.0f} cents {'higher' if shift > 0 else 'lower'} than in {self.own}"
        if use.aspect is Aspect.LENGTH:
            return f"lasts {use.here:.2f} s ({use.own:.2f} in {self.own}, {use.allied:.2f} in {self.allied})"
        return f"takes {use.here:.0%} of the time ({use.own:.0%} in {self.own}, {use.allied:.0%} in {self.allied})"


def find_leaning(
    performance: Performance,
    own: Sequence[Performance],
    allied: Sequence[Performance],
    *,
    marks: Sequence[Mark] = (),
    settings: LeaningSettings = LeaningSettings(),
    progress: Progress = silent,
) -> Leaning:
    """The performance itself is never taken as an example. `marks` are its phrases, to name in the reasons."""
    check_sung(performance)
    names = [side[0].raga_label if side else "" for side in (own, allied)]
    names = [names[0] or "its own raga", names[1] or "the allied raga"]
    sides = [[one for one in side if sung_s(one) and not one.same_as(performance)] for side in (own, allied)]
    for name, side in zip(names, sides, strict=True):
        if not side:
            raise RagaStudioError(f"There is no other recording of {name} to compare {performance.name} with.")
    own_heard, allied_heard = (
        [_hear(one) for one in tracked(side, part(progress, 0.4 * at, 0.4 * (at + 1)))] for at, side in enumerate(sides)
    )
    usual, other, heard = _learn(own_heard), _learn(allied_heard), _hear(performance)
    cents, holds, moves, surface = heard.cents, heard.holds, heard.movement.moves, heard.movement.surface
    curve, move_favour, pitch_favour, hold_favour = _lean(heard, usual, other, settings)
    by_chance = _usual_lean(own_heard, work_numbers(sides[0]), other, settings, part(progress, 0.8, 0.95))

    svaras = {semitone for side in sides for semitone in side[0].melody.raga.semitones}
    leans, stretches = [], _stretches(curve, cents, settings)
    for sung in stretches:
        unusual = by_chance is not None and bool(curve[sung].sum() * HOP_S > by_chance.weight)
        if unusual or by_chance is None or by_chance.share <= MOST_USUAL_SHARE:
            span = Span(float(sung[0] * HOP_S), float((sung[-1] + 1) * HOP_S))
            uses = _telling_holds(holds, hold_favour, span, usual, other)
            uses = uses or _telling_time(surface, pitch_favour, span, usual, other)
            telling = moves.telling(move_favour * _inside(moves.frames[:, 1], span), svaras, count=2)
            phrases = _telling_phrases(marks, span, curve)
            leans.append(Lean(span, float(curve[sung].mean()), tuple(uses), tuple(telling), phrases, unusual))
        progress(0.95)
    curve[np.isnan(cents)] = np.nan
    warnings = tuple(
        f"The examples of {name} are few or short, so a lean may only show a different singer or composition."
        for name, side in zip(names, sides, strict=True)
        if len(side) < ENOUGH_EXAMPLES or sum(sung_s(one) for one in side) < ENOUGH_EXAMPLE_S
    )
    if by_chance and by_chance.share > MOST_USUAL_SHARE:
        warnings += (f"The examples hardly tell {names[0]} from {names[1]}, so only an unusual lean is shown.",)
    examples, ordinary = (len(sides[0]), len(sides[1])), len(stretches) - len(leans)
    return Leaning(
        performance, names[0], names[1], settings, curve, tuple(leans), warnings, examples, by_chance, ordinary
    )


@dataclass(frozen=True, eq=False)
class _Heard:
    cents: np.ndarray
    movement: Movement
    holds: Holds
    move_density: np.ndarray
    surface_density: np.ndarray


@dataclass(frozen=True, eq=False)
class _Examples:
    moves: np.ndarray
    surface: np.ndarray
    time_shares: np.ndarray
    habit: Habit


def _hear(performance: Performance) -> _Heard:
    cents = sung_cents(performance)
    movement = find_movement(cents)
    return _Heard(cents, movement, find_holds(cents), movement.moves.density(), movement.surface.density())


def _learn(examples: Sequence[_Heard]) -> _Examples:
    dwelling = [one.movement.surface.cents[:, 0] for one in examples]
    return _Examples(
        np.mean([one.move_density for one in examples], axis=0),
        np.mean([one.surface_density for one in examples], axis=0),
        np.mean([_by_svara(cents) / max(len(cents), 1) for cents in dwelling], axis=0),
        habit_of([one.holds for one in examples]),
    )


def _lean(heard: _Heard, usual: _Examples, other: _Examples, settings: LeaningSettings) -> tuple[np.ndarray, ...]:
    """The curve, and the favour of each move, frame and hold that makes it."""
    moves, surface, holds, frames = heard.movement.moves, heard.movement.surface, heard.holds, len(heard.cents)
    move_favour = moves.favour(other.moves, usual.moves).clip(-MOST_FAVOUR, MOST_FAVOUR)
    pitch_favour = surface.favour(other.surface, usual.surface).clip(-MOST_FAVOUR, MOST_FAVOUR)
    hold_favour = favour_holds(holds, other.habit, usual.habit).clip(-MOST_FAVOUR, MOST_FAVOUR)
    reach, curve = frame_at(settings.window_s / 2), np.zeros(frames)
    for weight, at, favour, doubt in (
        (1 - SURFACE_WEIGHT, moves.frames[:, 1], move_favour, DOUBT_MOVES),
        (SURFACE_WEIGHT, surface.frames[:, 1], pitch_favour, DOUBT_FRAMES),
        (HOLD_WEIGHT, holds.frames, hold_favour.sum(axis=1), DOUBT_MOVES),
    ):
        totals, counts = (moving_sum(np.bincount(at, each, frames), reach) for each in (favour, None))
        curve += weight * totals / (counts + doubt)
    return curve, move_favour, pitch_favour, hold_favour


def _stretches(curve: np.ndarray, cents: np.ndarray, settings: LeaningSettings) -> list[np.ndarray]:
    """The sung frames of each stretch that leans."""
    above = zip(*runs(curve > settings.threshold), strict=True)
    every = (start + np.flatnonzero(np.isfinite(cents[start:stop])) for start, stop in above)
    return [sung for sung in every if len(sung) >= max(frame_at(settings.shortest_s), 1)]


def _usual_lean(
    own: Sequence[_Heard], works: np.ndarray, other: _Examples, settings: LeaningSettings, progress: Progress
) -> UsualLean | None:
    if not works.any():
        return None
    stretches = []
    for heard, work in zip(tracked(own, progress), works, strict=True):
        curve = _lean(heard, _learn([own[at] for at in np.flatnonzero(works != work).tolist()]), other, settings)[0]
        stretches += [curve[sung] for sung in _stretches(curve, heard.cents, settings)]
    share = sum(map(len, stretches)) / sum(int(np.isfinite(heard.cents).sum()) for heard in own)
    return UsualLean(share, max((float(stretch.sum()) * HOP_S for stretch in stretches), default=0.0))


def _inside(frames: np.ndarray, span: Span) -> np.ndarray:
    return (frames >= frame_at(span.start_s)) & (frames < frame_at(span.end_s))


def _by_svara(cents: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    return np.bincount(np.rint(cents / 100).astype(np.int64) % 12, weights, minlength=12)


def _telling_holds(holds: Holds, favour: np.ndarray, span: Span, own: _Examples, allied: _Examples) -> list[SvaraUse]:
    """The svara whose height tells most, and the one whose length does, if they tell enough."""
    inside, uses = _inside(holds.frames, span), []
    for column, aspect in enumerate((Aspect.HEIGHT, Aspect.LENGTH)):
        totals = np.bincount(holds.semitones[inside], favour[inside, column], minlength=12)
        semitone = int(totals.argmax())
        if totals[semitone] >= TELLING_FAVOUR:
            here = holds.manner[inside & (holds.semitones == semitone), column].mean()
            values = np.array([here, *(side.habit.middle[semitone, column] for side in (own, allied))])
            uses.append(SvaraUse(semitone, aspect, *(np.exp(values) if aspect is Aspect.LENGTH else values).tolist()))
    return uses


def _telling_time(surface: Moves, favour: np.ndarray, span: Span, own: _Examples, allied: _Examples) -> list[SvaraUse]:
    inside = _inside(surface.frames[:, 1], span)
    cents = surface.cents[inside, 0]
    semitone = int(_by_svara(cents, favour[inside]).argmax())
    shares = _by_svara(cents) / max(len(cents), 1), own.time_shares, allied.time_shares
    use = SvaraUse(semitone, Aspect.TIME, *(float(each[semitone]) for each in shares))
    return [use] if min(use.here, use.allied) > LEAST_TIME_RATIO * use.own else []


def _telling_phrases(marks: Sequence[Mark], span: Span, curve: np.ndarray) -> tuple[str, ...]:
    near = [mark for mark in marks if mark.label and mark.span.overlap(span)]
    weighed = sorted(
        ((curve[frame_at(one.start_s) : frame_at(one.end_s)].sum(), one.label) for one in near), reverse=True
    )
    return tuple(dict.fromkeys(label for weight, label in weighed if weight > 0))[:2]
