"""Marks as trials for an evaluation: what each truly is, the svara that it rests on, and its fold."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragastudio.contour.frames import singable, within_octave
from ragastudio.contour.held import held_svaras
from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Performance
from ragastudio.phrases.example import Example, example_at, fault_of
from ragastudio.phrases.settings import Folds

# The resting svara may be left out of a mark, as in Rao et al., so it is also looked for just after the end.
ENDING_REACH_S = 0.6
ENDING_FRAMES = 20


@dataclass(frozen=True, eq=False)
class Trial:
    """`example.label` is its phrase. `ending` is the position, 0 to 11, of the svara that it ends on."""

    melody: Melody
    mark: Mark
    artist: str
    example: Example
    ending: int


def trials_of(recordings: Iterable[Performance]) -> tuple[list[Trial], list[str]]:
    """A trial for each named mark, and why any were left out.

    The same svaras in another raga are another phrase, so a name used in several ragas gets each raga's name.
    """
    trials, faults, ragas = [], [], defaultdict(set)
    for performance in recordings:
        for mark in (mark for mark in performance.marks if mark.label.strip() and mark.duration_s):
            melody, artist = performance.melody.at(*mark.span), performance.artist
            if fault := fault_of(melody, mark):
                faults.append(fault)
                continue
            trials.append(Trial(melody, mark, artist, example_at(melody, mark), _ending(melody, mark)))
            ragas[mark.label].add(melody.raga.name)
    for index, trial in enumerate(trials):
        if len(ragas[trial.mark.label] - {""}) > 1:
            phrase = f"{trial.mark.label} ({trial.melody.raga.name or 'no raga'})"
            trials[index] = replace(trial, example=replace(trial.example, label=phrase))
    return trials, faults


def folds_of(trials: Sequence[Trial], by: Folds, count: int) -> np.ndarray:
    """Each trial's fold. By mark, every phrase's marks are dealt in turn to `count` folds."""
    if by is Folds.MARK:
        seen: Counter[str] = Counter()
        folds = []
        for trial in trials:
            folds.append(seen[trial.example.label] % count)
            seen[trial.example.label] += 1
        return np.array(folds)
    if by is Folds.ARTIST and (unknown := next((trial for trial in trials if not trial.artist.strip()), None)):
        raise RagaStudioError(f"{unknown.melody.name or 'A recording'} has no artist, so artists cannot be left out.")
    owners = [trial.melody if by is Folds.RECORDING else trial.artist.strip().casefold() for trial in trials]
    numbers = {owner: number for number, owner in enumerate(dict.fromkeys(owners))}
    if len(numbers) < 2:
        raise RagaStudioError(f"All the marks are of one {by}, so none can be left out. Use folds by mark.")
    return np.array([numbers[owner] for owner in owners])


def _ending(melody: Melody, mark: Mark) -> int:
    held = held_svaras(
        melody, start_s=max(mark.start_s, mark.end_s - ENDING_REACH_S), end_s=mark.end_s + ENDING_REACH_S
    )
    if held:
        cents = min(held, key=lambda svara: max(svara.start_s - mark.end_s, mark.end_s - svara.end_s)).cents
    else:
        sung = singable(melody.between(*mark.span))
        cents = float(np.median(sung[~np.isnan(sung)][-ENDING_FRAMES:]))
    return min(melody.raga.semitones, key=lambda position: abs(within_octave(cents - 100 * position)))
