"""The order of the fit. Part of the way through, the network tidies its own labels and then learns from those."""

from dataclasses import replace

import numpy as np

from fitting.svaras.data import take_of
from fitting.svaras.generated import generated_takes
from fitting.svaras.training import Descent, Source
from ragastudio.model import Mark, frame_at
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.model import Balance, SvaraModel
from ragastudio.svaras.network import STEP_S, SUNG
from ragastudio.svaras.paths import Wanted, WeighedCues, chain
from ragastudio.svaras.scale import letter_at
from ragastudio.theory.svara import Tradition

UPDATES, GENERATED_TAKES = 3000, 800
# The shares of the updates before the labels are first tidied, and after each tidying.
STAGES = (0.2, 0.3, 0.5)
PLACING = Balance(sung=0.1, onset=0.6, moves=0.2, beat=0.4, unsung=-3)
LINE_SVARAS, LAGS = 24, np.arange(-4, 5)


def fit_network(recordings, updates=UPDATES):
    rng = np.random.default_rng(0)
    descent, (first, *later) = Descent(updates, rng), (round(share * updates) for share in STAGES)
    generated = [Source(generated_takes(GENERATED_TAKES, rng, gamakas=gamakas)) for gamakas in (False, True)]
    marked = [one for one in recordings if one.svaras]
    descent.run([*generated, *[Source([take_of(one.melody, one.svaras) for one in marked])] * 3], first)
    for stage in later:
        model = SvaraModel(descent.weights, {}, {})
        placed = [(one.kind, _placed(one, model)) for one in recordings if one.phrases]
        carnatic, hindustani = (Source([take for kind, take in placed if kind == each]) for each in Tradition)
        always = [*generated, carnatic, *[timed := Source(_without_lag(marked, model))] * 2]
        for _ in range(stage // 2):
            descent.run([*always, timed], 1)
            descent.run([*always, hindustani], 1)
    return descent.weights


def folds_of(recordings):
    """Sets of ragas to leave out. Each has one raga whose svaras are marked, and its share of the others."""
    marked = list(dict.fromkeys(one.melody.raga for one in recordings if one.svaras))
    others = list(dict.fromkeys(one.melody.raga for one in recordings if one.melody.raga not in marked))
    return [{raga, *others[index :: len(marked)]} for index, raga in enumerate(marked)]


def wanted_letters(raga, letters):
    return [Wanted(tuple(at for at in raga.semitones if letter_at(raga, at) == letter)) for letter in letters]


def _placed(recording, model):
    """The svaras of its phrases, each where the network finds it."""
    melody, svaras = recording.melody, []
    for phrase in recording.phrases:
        if svaras and phrase.start_s < svaras[-1].end_s - 0.2:
            continue
        letters = phrase.label.split()
        wanted = wanted_letters(melody.raga, letters)
        hearing = hear(melody.cents, melody.raga, *map(frame_at, phrase.span), model=model)
        for state, *steps in WeighedCues(hearing, PLACING, wanted).paths(chain(wanted)).best():
            svaras.append(Mark(*(phrase.start_s + STEP_S * step for step in steps), letters[state]))
    return take_of(melody, sorted(svaras, key=lambda mark: mark.span), timed=False)


def _without_lag(recordings, model):
    """Svaras that were spread between tapped beats run early or late. Each line is moved to the common lag."""
    lines = []
    for index, (_, melody, svaras, _) in enumerate(recordings):
        hearing = hear(melody.cents, melody.raga, model=model)
        totals = np.cumsum(np.exp(hearing.cues[..., SUNG]) * hearing.sounding_steps[:, None], axis=0)
        letters = np.array([letter_at(melody.raga, at) for at in hearing.positions])
        for first in range(0, len(svaras), LINE_SVARAS):
            line, fits = svaras[first : first + LINE_SVARAS], 0.0
            for mark in line:
                start, stop = ((round(time_s / STEP_S) + LAGS).clip(0, len(totals) - 1) for time_s in mark.span)
                fits += (totals[stop] - totals[start])[:, letters == mark.label].sum(axis=1)
            lines.append((index, line, STEP_S * LAGS[np.argmax(fits)]))
    common_s, moved = np.mean([lag_s for *_, lag_s in lines]), [[] for _ in recordings]
    for index, line, lag_s in lines:
        by_s = lag_s - common_s
        moved[index] += [replace(mark, start_s=mark.start_s + by_s, end_s=mark.end_s + by_s) for mark in line]
    return [take_of(one.melody, own) for one, own in zip(recordings, moved, strict=True)]
