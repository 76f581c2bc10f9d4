"""Staying in the raga: where a performance is more like examples of an allied raga than of its own, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragastudio.errors import RagaStudioError
from ragastudio.intonation.movement import SURFACE_WEIGHT, Gestures, Move, Movement, find_movement
from ragastudio.intonation.performance import Performance, moving_sum
from ragastudio.melody.frames import runs
from ragastudio.model import HOP_S, Mark, Span, frame_at
from ragastudio.progress import Progress, silent
from ragastudio.theory.raga import Raga

VERSION = 1
MOST_FAVOUR = 2.0  # so that one slip of the pitch tracker cannot carry a window
DOUBT_MOVES, DOUBT_FRAMES = 3, 100  # a window with little in it is drawn toward neither raga
ENOUGH_EXAMPLES, ENOUGH_EXAMPLE_S = 2, 120.0
LEAST_SHIFT_CENTS, LEAST_DWELLING_RATIO = 8, 1.3


@dataclass(frozen=True)
class LeaningSettings:
    """A stretch is reported if it leans by more than `threshold` for `shortest_s` of singing."""

    window_s: float = 10.0
    threshold: float = 0.1
    shortest_s: float = 3.0


@dataclass(frozen=True)
class SvaraUse:
    """A svara's share of sung time and its median cents: in a stretch, in the own raga and in the allied one."""

    semitone: int
    shares: tuple[float, float, float]
    cents: tuple[float, float, float]


@dataclass(frozen=True)
class Lean:
    """`phrases` are the labels of the marks in the stretch that lean, most first."""

    span: Span
    strength: float
    svara: SvaraUse | None
    moves: tuple[Move, ...]
    phrases: tuple[str, ...]

    def reason(self, raga: Raga, own: str, allied: str) -> str:
        parts = []
        if self.svara:
            name, (share, own_share, allied_share) = raga.svara_name(self.svara.semitone), self.svara.shares
            shift = self.svara.cents[0] - self.svara.cents[1]
            if share >= LEAST_DWELLING_RATIO * own_share and allied_share > own_share:
                shares = f"{own_share:.0%} in {own}, {allied_share:.0%} in {allied}"
                parts.append(f"{name} takes {share:.0%} of the time ({shares})")
            elif abs(shift) >= LEAST_SHIFT_CENTS:
                parts.append(f"{name} is {abs(shift):.0f} cents {'higher' if shift > 0 else 'lower'} than in {own}")
        if self.moves:
            parts.append("the voice moves " + " and ".join(move.sargam(raga) for move in self.moves))
        if self.phrases:
            parts.append("in the phrase " + ", ".join(self.phrases))
        return "; ".join(parts)


@dataclass(frozen=True, eq=False)
class Leaning:
    """`curve` has a value for each frame: above 0 toward the allied raga, below it toward the own, NaN in silence."""

    performance: Performance
    own: str
    allied: str
    settings: LeaningSettings
    curve: np.ndarray
    leans: tuple[Lean, ...]
    warnings: tuple[str, ...]

    def reason(self, lean: Lean) -> str:
        return lean.reason(self.performance.melody.raga, self.own, self.allied)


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
    performance.check_sung()
    names = [side[0].raga_label if side else "" for side in (own, allied)]
    names = [names[0] or "its own raga", names[1] or "the allied raga"]
    sides = [[one for one in side if one.sung_s and not one.same_as(performance)] for side in (own, allied)]
    examples: list[list[Movement]] = []
    for name, side in zip(names, sides, strict=True):
        if not side:
            raise RagaStudioError(f"There is no other recording of {name} to compare {performance.name} with.")
        examples.append([])
        for example in side:
            examples[-1].append(find_movement(example.cents))
            progress(0.9 * sum(map(len, examples)) / sum(map(len, sides)))

    movement, frames = find_movement(performance.cents), len(performance.cents)
    move_favour = _favour(movement.moves, [[one.moves for one in side] for side in examples])
    pitch_favour = _favour(movement.surface, [[one.surface for one in side] for side in examples])
    reach = frame_at(settings.window_s / 2)
    curve = (1 - SURFACE_WEIGHT) * _running_mean(movement.moves, move_favour, frames, reach, DOUBT_MOVES)
    curve += SURFACE_WEIGHT * _running_mean(movement.surface, pitch_favour, frames, reach, DOUBT_FRAMES)

    usual = [_svara_use([one.surface.cents[:, 0] for one in side]) for side in examples]
    svaras = {semitone for side in sides for semitone in side[0].melody.raga.semitones}
    leans = []
    for start, stop in zip(*runs(curve > settings.threshold), strict=True):
        sung = start + np.flatnonzero(np.isfinite(performance.cents[start:stop]))
        if len(sung) >= max(frame_at(settings.shortest_s), 1):
            span = Span(float(sung[0] * HOP_S), float((sung[-1] + 1) * HOP_S))
            moves = movement.moves.telling(move_favour * _inside(movement.moves, span), svaras, count=2)
            svara = _telling_svara(movement, pitch_favour, span, usual)
            phrases = _telling_phrases(marks, span, movement.moves, move_favour)
            leans.append(Lean(span, float(curve[sung].mean()), svara, tuple(moves), phrases))
    curve[np.isnan(performance.cents)] = np.nan
    warnings = tuple(
        f"The examples of {name} are few or short, so a lean may only show a different singer or composition."
        for name, side in zip(names, sides, strict=True)
        if len(side) < ENOUGH_EXAMPLES or sum(one.sung_s for one in side) < ENOUGH_EXAMPLE_S
    )
    return Leaning(performance, names[0], names[1], settings, curve, tuple(leans), warnings)


def _favour(gestures: Gestures, sides: Sequence[Sequence[Gestures]]) -> np.ndarray:
    own, allied = (np.mean([example.density() for example in side], axis=0) for side in sides)
    return gestures.favour(allied, own).clip(-MOST_FAVOUR, MOST_FAVOUR)


def _running_mean(gestures: Gestures, favour: np.ndarray, frames: int, reach: int, doubt: int) -> np.ndarray:
    totals, counts = (np.bincount(gestures.frames[:, 1], weights, frames) for weights in (favour, None))
    return moving_sum(totals, reach) / (moving_sum(counts, reach) + doubt)


def _inside(gestures: Gestures, span: Span) -> np.ndarray:
    return (gestures.frames[:, 1] >= frame_at(span.start_s)) & (gestures.frames[:, 1] < frame_at(span.end_s))


def _svara_use(contours: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each semitone's share of the frames, and their median pitch."""
    folded = (np.concatenate(contours) + 50) % 1200 - 50
    nearest = np.rint(folded / 100).astype(np.int64) % 12
    counts = np.bincount(nearest, minlength=12)
    medians = [np.median(folded[nearest == at]) if counts[at] else 100 * at for at in range(12)]
    return counts / max(counts.sum(), 1), np.array(medians)


def _telling_svara(
    movement: Movement, favour: np.ndarray, span: Span, usual: Sequence[tuple[np.ndarray, np.ndarray]]
) -> SvaraUse | None:
    inside = _inside(movement.surface, span)
    cents = movement.surface.cents[inside, 0]
    totals = np.bincount(np.rint(cents / 100).astype(np.int64) % 12, favour[inside], minlength=12)
    semitone = int(totals.argmax())
    if totals[semitone] <= 0:
        return None
    here, own, allied = ([float(values[semitone]) for values in use] for use in (_svara_use([cents]), *usual))
    return SvaraUse(semitone, (here[0], own[0], allied[0]), (here[1], own[1], allied[1]))


def _telling_phrases(marks: Sequence[Mark], span: Span, moves: Gestures, favour: np.ndarray) -> tuple[str, ...]:
    near = [mark for mark in marks if mark.label and mark.span.overlap(span)]
    weighed = sorted(((favour[_inside(moves, mark.span)].sum(), mark.label) for mark in near), reverse=True)
    return tuple(dict.fromkeys(label for weight, label in weighed if weight > 0))[:2]
