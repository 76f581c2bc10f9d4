"""Marks as trials for an evaluation: what each truly is, the svara that it rests on, and its fold."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ragastudio.contour.frames import singable, within_octave
from ragastudio.contour.held import held_svaras
from ragastudio.errors import RagaStudioError
from ragastudio.evaluation.basis import recording_numbers
from ragastudio.evaluation.chance import numbered
from ragastudio.model import Mark, Melody, Performance
from ragastudio.phrases.example import Example, example_at, fault_of
from ragastudio.phrases.settings import Folds
from ragastudio.theory.names import plain_name
from ragastudio.theory.raga import Raga

# The resting svara may be left out of a mark, as in Rao et al., so it is also looked for just after the end.
ENDING_REACH_S = 0.6
ENDING_FRAMES = 20
# Of the shorter mark. Neighbours with rough edges share less, and would chain a whole concert into one fold.
SHARED_SINGING = 0.2


@dataclass(frozen=True, eq=False)
class Trial:
    """`example.label` is its phrase. `ending` is the position, 0 to 11, of the svara that it ends on."""

    melody: Melody
    mark: Mark
    artist: str
    example: Example
    ending: int

    @property
    def raga(self) -> Raga:
        return self.melody.raga_at(*self.mark.span)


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
            ragas[mark.label].add(trials[-1].raga.name)
    for index, trial in enumerate(trials):
        if len(ragas[trial.mark.label] - {""}) > 1:
            phrase = f"{trial.mark.label} ({trial.raga.name or 'no raga'})"
            trials[index] = replace(trial, example=replace(trial.example, label=phrase))
    return trials, faults


def overlapping(trials: Sequence[Trial]) -> list[tuple[int, int]]:
    """The pairs of trials that share singing, as two people's marks of a phrase do, or a phrase and a part of it."""
    recordings, pairs = recording_numbers([trial.melody for trial in trials]), []
    starts_s, ends_s = np.array([trial.mark.span for trial in trials]).T
    for index in range(len(trials)):
        shared_s = np.minimum(ends_s[:index], ends_s[index]) - np.maximum(starts_s[:index], starts_s[index])
        shorter_s = np.minimum(ends_s[:index] - starts_s[:index], ends_s[index] - starts_s[index])
        near = (recordings[:index] == recordings[index]) & (shared_s >= SHARED_SINGING * shorter_s)
        pairs += [(other, index) for other in np.flatnonzero(near).tolist()]
    return pairs


def stretches_of(trials: Sequence[Trial]) -> np.ndarray:
    """One number for all the trials that overlap, directly or through others."""
    from scipy.cluster.hierarchy import DisjointSet

    joined = DisjointSet(range(len(trials)))
    for pair in overlapping(trials):
        joined.merge(*pair)
    return numbered([joined[index] for index in range(len(trials))])


def folds_of(trials: Sequence[Trial], by: Folds, count: int) -> np.ndarray:
    """Each trial's fold. By mark, every phrase's marks are dealt in turn, and those that overlap go together."""
    if by is Folds.MARK:
        stretches, folds = stretches_of(trials), np.zeros(len(trials), int)
        dealt: defaultdict[str, np.ndarray] = defaultdict(lambda: np.zeros(count, int))
        for stretch in range(stretches.max() + 1):
            rows = np.flatnonzero(stretches == stretch)
            tallies = [dealt[phrase] for phrase in {trials[row].example.label for row in rows.tolist()}]
            folds[rows] = fold = np.sum(tallies, axis=0).argmin()
            for tally in tallies:
                tally[fold] += 1
        return folds
    if by is Folds.ARTIST and (unknown := next((trial for trial in trials if not trial.artist.strip()), None)):
        raise RagaStudioError(f"{unknown.melody.name or 'A recording'} has no artist, so artists cannot be left out.")
    folds = recording_numbers([trial.melody for trial in trials])
    if by is Folds.ARTIST:
        folds = numbered([plain_name(trial.artist) for trial in trials])
    if not folds.any():
        raise RagaStudioError(f"All the marks are of one {by}, so none can be left out. Use folds by mark.")
    return folds


def _ending(melody: Melody, mark: Mark) -> int:
    held = held_svaras(
        melody, start_s=max(mark.start_s, mark.end_s - ENDING_REACH_S), end_s=mark.end_s + ENDING_REACH_S
    )
    if held:
        cents = min(held, key=lambda svara: max(svara.start_s - mark.end_s, mark.end_s - svara.end_s)).cents
    else:
        sung = singable(melody.between(*mark.span))
        cents = float(np.median(sung[~np.isnan(sung)][-ENDING_FRAMES:]))
    return min(melody.raga_at(*mark.span).semitones, key=lambda position: abs(within_octave(cents - 100 * position)))
