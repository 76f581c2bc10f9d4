"""Ragas of the catalogue that a melody may be in, judged by their svaras and by the steps of their scales."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ragastudio.choices import choice
from ragastudio.contour.sung import sung_cents, sung_s
from ragastudio.intonation.histogram import HistogramSettings, pitch_histogram
from ragastudio.intonation.peaks import held_only, sung_sa_cents
from ragastudio.model import Melody, Performance
from ragastudio.progress import Progress, silent, tracked
from ragastudio.ragas.movement import find_movement
from ragastudio.ragas.scale_fit import expected_shares
from ragastudio.theory.catalogue import all_ragas
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import scale_semitones
from ragastudio.theory.svara import Tradition

LEAST_SUNG_S = 5.0
SVARA_SPREAD_CENTS, SHARE_BETWEEN_SVARAS = 25, 0.25
STEP_WEIGHT, SKIP_WEIGHT, WIDEST_STEP = 0.3, 0.3, 7
EXTRA_SVARA_COST = 0.02  # for each svara beyond seven, as a raga with more svaras explains anything
HINDUSTANI_HELD_SHARE = 0.2
OTHER_TRADITION_PLACES = 2


@dataclass(frozen=True)
class Suggestion:
    """`on_svaras` is the share of sung time nearest to the raga's svaras, and `steps_fit` runs from 0 to 1."""

    raga: Raga
    score: float
    on_svaras: float
    steps_fit: float


def suggest_ragas(
    melody: Melody | Performance, *, tradition: Tradition | None = None, top: int = 10, progress: Progress = silent
) -> list[Suggestion]:
    """Best first; none if too little is sung. With no `tradition`, the last places go to the less likely one."""
    performance = melody if isinstance(melody, Performance) else Performance(melody)
    if sung_s(performance) < LEAST_SUNG_S:
        return []
    cents = sung_cents(performance) - sung_sa_cents(sung_cents(performance))
    histogram = pitch_histogram(cents, settings=HistogramSettings(bin_cents=20))
    by_semitone = pitch_histogram(cents, settings=HistogramSettings(bin_cents=100)).shares
    steps = _steps_sung(find_movement(sung_cents(performance)).moves.cents)
    suggestions = []
    for raga in tracked(all_ragas(), progress):
        svaras_fit = histogram.shares @ np.log(
            expected_shares(raga, histogram.cents, SVARA_SPREAD_CENTS, SHARE_BETWEEN_SVARAS)
        )
        steps_fit = float(np.sum(steps * _steps_allowed(raga)))
        score = float(svaras_fit) + STEP_WEIGHT * steps_fit - EXTRA_SVARA_COST * max(len(raga.svaras) - 7, 0)
        suggestions.append(Suggestion(raga, score, float(by_semitone[list(raga.semitones)].sum()), steps_fit))
    suggestions.sort(key=lambda suggestion: -suggestion.score)

    likelier = choice(Tradition, tradition) if tradition else likely_tradition(cents)
    spare = 0 if tradition else min(OTHER_TRADITION_PLACES, top // 4)
    own = [suggestion for suggestion in suggestions if suggestion.raga.tradition is likelier]
    others = [suggestion for suggestion in suggestions if suggestion.raga.tradition is not likelier]
    return own[: top - spare] + others[:spare]


def likely_tradition(cents: np.ndarray) -> Tradition:
    """Hindustani singing holds svaras other than Sa and Pa. Carnatic singing mostly moves on them."""
    others = np.isfinite(cents) & ~np.isin(np.rint(np.nan_to_num(cents) / 100) % 12, (0, 7))
    held = np.count_nonzero(np.isfinite(held_only(cents)[others]))
    return Tradition.HINDUSTANI if held >= HINDUSTANI_HELD_SHARE * np.count_nonzero(others) else Tradition.CARNATIC


def _steps_sung(moves_cents: np.ndarray) -> np.ndarray:
    """A unit vector over (rising, from, to). The square root keeps one busy gamaka from drowning the rest."""
    start, end = np.rint(moves_cents[:, :2] / 100).astype(np.int64).T
    step = (start != end) & (np.abs(end - start) <= WIDEST_STEP)
    counts = np.zeros((2, 12, 12))
    np.add.at(counts, ((end > start)[step].astype(np.int64), start[step] % 12, end[step] % 12), 1)
    return np.sqrt(counts / max(counts.sum(), 1))


@lru_cache(maxsize=1024)
def _steps_allowed(raga: Raga) -> np.ndarray:
    """As `_steps_sung`, for the steps of the ascent and descent, and more weakly for those that skip a svara."""
    allowed = np.zeros((2, 12, 12))
    lines = [scale_semitones(line, raga.tradition) for line in (raga.ascent, raga.descent)]
    if not all(lines):
        lines = [[*raga.semitones, 12], [12, *reversed(raga.semitones)]]
    for reach, weight in ((2, SKIP_WEIGHT), (1, 1.0)):
        for line in lines:
            for start, end in zip(line, line[reach:], strict=False):
                if start != end:
                    allowed[int(end > start), start % 12, end % 12] = weight
    return allowed / max(float(np.linalg.norm(allowed)), 1.0)
