"""One-liners: lines of a composition, marked by the user or proposed from where its sections start."""

import re
from collections.abc import Sequence

import numpy as np

from ragastudio.contour.quick_warping import MATCH_CENTS
from ragastudio.discovery.echoes import find_echoes
from ragastudio.discovery.outline import STEP_S, outline_of
from ragastudio.model import Mark, Melody, Span, TierKind
from ragastudio.progress import Progress, part, silent
from ragastudio.theory.names import name_sound, plain_name

LINE_S = 13.0
_MOST_PROPOSED = 6
_SOON_S = 45.0
_PAUSE_S = 0.2
_COMPOSED = re.compile("palavi|caran|stayi|antara|bandi")
_IMPROVISED = re.compile("alap|kalpana|n[ei]raval|svara|tanam")


def one_liners(melody: Melody, marks: Sequence[Mark], tier: str, progress: Progress = silent) -> list[Span]:
    """The marks on `tier`; or else the openings of the composed sections that are marked; or else proposals."""
    given = [mark.span for mark in marks if plain_name(mark.tier) == plain_name(tier) and mark.duration_s]
    for span in given:
        melody.check_inside(*span)
    sections = [(mark.start_s, name_sound(mark.label)) for mark in marks if mark.kind is TierKind.SECTIONS]
    starts_s = [start_s for start_s, name in sections if _COMPOSED.search(name) and not _IMPROVISED.search(name)]
    openings = [line for start_s in starts_s if (line := _line_from(melody, start_s))]
    return given or openings or _proposed(melody, progress)


def _line_from(melody: Melody, start_s: float) -> Span | None:
    sung = np.flatnonzero(np.isfinite(melody.cents) & (melody.contour.times_s >= start_s))
    if not len(sung):
        return None
    start_s = float(melody.contour.times_s[sung[0]])
    return Span(start_s, min(start_s + LINE_S, melody.duration_s))


def _proposed(melody: Melody, progress: Progress) -> list[Span]:
    """A section opens, after a pause, with a line that is new and is soon sung again. Alapana is not repeated so."""
    outline = outline_of(melody, part(progress, 0, 0.1))
    again, before = np.zeros(len(outline) + 1), np.zeros(len(outline) + 1)
    for echo in find_echoes(outline, False, part(progress, 0.1, 1)):
        lag_s = outline.times_s[echo.targets[0]] - outline.times_s[echo.start]
        if lag_s < _SOON_S:
            heard = (before if lag_s < 0 else again)[echo.start : echo.stop]
            np.maximum(heard, min(1.0, (MATCH_CENTS - echo.costs).sum() * STEP_S / 400) ** 2, out=heard)
    pauses_s = outline.gaps_s[np.diff(outline.gaps_s)[:, 0] >= _PAUSE_S]
    starts_s = np.append(0.0, pauses_s[:, 1])
    worth = np.append(0, np.cumsum(((0.2 + again) * (1 - before))[:-1] * outline.voiced))
    scores = worth[outline.steps_at(starts_s + LINE_S)] - worth[outline.steps_at(starts_s)]
    chosen: list[float] = []
    for start_s in starts_s[np.argsort(-scores, kind="stable")][: np.count_nonzero(scores)].tolist():
        if len(chosen) < _MOST_PROPOSED and all(abs(start_s - other_s) >= LINE_S for other_s in chosen):
            chosen.append(start_s)
    return [Span(start_s, min(start_s + LINE_S, melody.duration_s)) for start_s in sorted(chosen)]
