"""Ragas of the catalogue that a melody may be in, each with its chance and with evidence to hear."""

from dataclasses import dataclass, field

import numpy as np

from ragastudio.choices import choice
from ragastudio.contour.frames import within_octave
from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.intonation.peaks import held_only, sung_sa_cents
from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import Melody, Performance, frame_at
from ragastudio.progress import Progress, silent
from ragastudio.ragas.grammar import grammar_of
from ragastudio.ragas.habits import Habits, find_habits
from ragastudio.ragas.judge import Judge, judges
from ragastudio.ragas.movement import Move
from ragastudio.shown import Shown
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition

LEAST_SUNG_S, SURE_SUNG_S, SURE_CHANCE = 5.0, 20.0, 0.75
HINDUSTANI_HELD_SHARE = 0.2
OTHER_TRADITION_PLACES, OTHER_TRADITION_CHANCE = 2, 0.1
MOVES, LONGEST_MOVE_S = 3, 6.0
_SAME_SA_CENTS = 50


@dataclass(frozen=True)
class Suggestion(Shown):
    """`score` is the log of its `chance`, and `tonic_hz` the Sa on which it is likeliest.

    `on_svaras` is the share of sung time nearest to its svaras, and `steps_fit` runs from 0 to 1. `moves` are of its
    ascent, descent and phrases, as they were sung. `recordings` are behind its profile: with none, it has no profile.
    """

    raga: Raga
    score: float
    on_svaras: float
    steps_fit: float
    tonic_hz: float = field(kw_only=True)
    sure: bool = field(kw_only=True)
    recordings: int = field(kw_only=True)
    moves: tuple[Move, ...] = field(kw_only=True)

    @property
    def chance(self) -> float:
        return float(np.exp(self.score))

    def moves_sa(self, melody: Melody) -> bool:
        """True if it needs another Sa than the melody has."""
        return bool(abs(1200 * np.log2(self.tonic_hz / melody.tonic_hz)) > _SAME_SA_CENTS)


def suggest_ragas(
    melody: Melody | Performance,
    *,
    tradition: Tradition | None = None,
    top: int = 10,
    tonic: TonicEstimate | None = None,
    progress: Progress = silent,
) -> list[Suggestion]:
    """Best first; none if too little is sung. With no `tradition`, the last places go to the less likely one.

    If the melody's Sa is only an estimate, give that as `tonic`: Sa and raga are then decided together.
    """
    performance = melody if isinstance(melody, Performance) else Performance(melody)
    if sung_s(performance) < LEAST_SUNG_S or top < 1:
        return []
    cents, tonic_hz = sung_cents(performance), performance.melody.tonic_hz
    habits, every = find_habits(cents), judges()
    progress(0.8)
    likelier = choice(Tradition, tradition) if tradition else likely_tradition(cents)
    [other] = set(Tradition) - {likelier}
    spare, doubt = (0, 0.0) if tradition else (min(OTHER_TRADITION_PLACES, top // 4), OTHER_TRADITION_CHANCE)
    found = ranked(every[likelier], habits, tonic_hz, tonic, top - spare, 1 - doubt)
    if spare:
        found += ranked(every[other], habits, tonic_hz, tonic, spare, min(doubt, found[-1].chance))
    progress(1.0)
    return found


def ranked(
    judge: Judge, habits: Habits, tonic_hz: float, tonic: TonicEstimate | None, count: int, share: float = 1.0
) -> list[Suggestion]:
    """The best of one tradition, whose ragas have this `share` of the chance among them."""
    tonics = _tonics(tonic_hz, tonic)
    on_each = [habits.from_sa(1200 * np.log2(hz / tonic_hz)) for hz, _ in tonics]
    scores = np.array([judge.scores(each) - margin for each, (_, margin) in zip(on_each, tonics, strict=True)])
    totals = np.logaddexp.reduce(scores)
    totals += np.log(share) - np.logaddexp.reduce(totals)
    order = np.argsort(-totals, kind="stable")
    suggestions = []
    for index in order[:count]:
        raga, sa = judge.ragas[index], scores[:, index].argmax()
        rival, sung = judge.ragas[order[int(index == order[0])]], on_each[sa]
        by_semitone = np.roll(sung.pitches, 50).reshape(12, -1).sum(axis=1) / sung.pitches.sum()
        suggestions.append(
            Suggestion(
                raga,
                float(totals[index]),
                float(by_semitone[list(raga.semitones)].sum()),
                float(sung.steps() @ grammar_of(raga).steps),
                tonic_hz=tonics[sa][0],
                sure=bool(totals[index] >= np.log(SURE_CHANCE) and habits.sung_s >= SURE_SUNG_S),
                recordings=judge.recordings.get(raga.name, 0),
                moves=_telling_moves(sung, raga, rival),
            )
        )
    return suggestions


def likely_tradition(cents: np.ndarray) -> Tradition:
    """Hindustani singing holds svaras other than Sa and Pa. Carnatic singing mostly moves on them."""
    cents = cents - sung_sa_cents(cents)
    others = np.isfinite(cents) & ~np.isin(np.rint(np.nan_to_num(cents) / 100) % 12, (0, 7))
    held = np.count_nonzero(np.isfinite(held_only(cents)[others]))
    return Tradition.HINDUSTANI if held >= HINDUSTANI_HELD_SHARE * np.count_nonzero(others) else Tradition.CARNATIC


def _tonics(tonic_hz: float, estimate: TonicEstimate | None) -> list[tuple[float, float]]:
    """Each Sa to try, and how far it is behind. No raga can tell a Sa from its octave, so the likelier is kept."""
    if estimate is None:
        return [(tonic_hz, 0.0)]
    tonics = [(estimate.tonic_hz, 0.0)]
    for hz, margin in zip(estimate.alternatives, estimate.margins, strict=False):
        if all(abs(within_octave(1200 * np.log2(hz / kept))) > _SAME_SA_CENTS for kept, _ in tonics):
            tonics.append((hz, margin))
    return tonics


def _telling_moves(habits: Habits, raga: Raga, rival: Raga) -> tuple[Move, ...]:
    """Those that the rival lacks come first."""
    own, shared = (grammar_of(each).triples[habits.triple_cells()] > 0 for each in (raga, rival))
    frames = habits.touched.frames
    lengths = (frames[:, -1] - frames[:, 0]) / frame_at(LONGEST_MOVE_S)
    # Of one move's occurrences, a slower one is easier to hear.
    weights = own * (lengths <= 1) * np.where(shared, 1e-4, 1) * (1 + lengths / 100)
    return tuple(habits.touched.telling(weights, raga.semitones, MOVES)) if weights.any() else ()
