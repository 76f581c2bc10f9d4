"""Figures for what rests on the finished model, again with each raga left out. Nothing is fitted to these."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from fitting.svaras.data import as_phrase
from fitting.svaras.figures import frames_and_letters, letters_right, likeness
from ragastudio.model import SVARA_TIER, Mark, Span
from ragastudio.svaras.alignment import lay_notation
from ragastudio.svaras.hearing import hear
from ragastudio.svaras.keys import DEPARTS
from ragastudio.svaras.learning import habits_of, lessons_in
from ragastudio.svaras.listening import as_a_whole
from ragastudio.svaras.scale import letter_at
from ragastudio.svaras.spelling import spelt_alike

FEW_SVARAS, MOST_REPEATS, BOOK_LINE_SVARAS = 40, 8, 16


def taught(every):
    """Each varnam, after learning from another singer's: from its first few svaras, and from all."""
    singers, found = defaultdict(list), defaultdict(list)
    for heard in filter(lambda one: one.kind == "varnams", every):
        singers[heard.raga].append(heard)
    for raga, own in singers.items():
        for pupil, teacher in zip(own, own[1:] + own[:1], strict=True):
            marks = [Mark(*mark.span, mark.label, tier=SVARA_TIER) for mark in teacher.recording.svaras]
            found["untaught"].append(letters_right(pupil.whole, pupil.recording.svaras))
            for name, known in (("few", marks[:FEW_SVARAS]), ("all", marks)):
                habits = habits_of(lessons_in(teacher.recording.melody, known, raga), raga, pupil.model)
                hearing = as_a_whole(hear(pupil.recording.melody.cents, raga, model=pupil.model, habits=habits))
                found[name].append(letters_right(hearing, pupil.recording.svaras))
    return _means(found)


def spellings(every):
    """How often two phrases with one label are spelt the same, and their likeness to it: each alone, and together."""
    found = defaultdict(list)
    for heard in every:
        repeats = defaultdict(list)
        for hearing, letters in heard.phrases:
            repeats[tuple(letters)].append(hearing)
        for letters, hearings in repeats.items():
            if len(hearings := hearings[:MOST_REPEATS]) > 2:
                alone = [spelt_alike([hearing])[0] for hearing in hearings]
                for name, spelt in (("alone", alone), ("together", spelt_alike(hearings))):
                    texts = [[letter_at(heard.raga, semitone) for semitone in own] for own in spelt]
                    found[f"same_{name}"].append(np.mean([first == second for first, second in combinations(texts, 2)]))
                    found[f"likeness_{name}"].append(np.mean([likeness(text, letters) for text in texts]))
    return _means(found)


def departures(every):
    """In every third line one svara is rewritten two places up the scale. How often it, and any other, is flagged."""
    found = defaultdict(list)
    for heard in filter(lambda one: one.recording.svaras, every):
        scale = list(dict.fromkeys(letter_at(heard.raga, at) for at in heard.raga.semitones))
        for _, line in heard.lines[::3]:
            letters, wrong = frames_and_letters(line)[1], len(line) // 2
            letters[wrong] = scale[(scale.index(letters[wrong]) + 2) % len(scale)]
            laid = lay_notation(heard.recording.melody, as_phrase(line).span, " ".join(letters), model=heard.model)
            flags = [DEPARTS in svara.extra for svara in laid.svaras]
            found["rewritten"].append(flags.pop(wrong))
            found["others"] += flags
            found["lines_that_fit"].append(laid.fits)
    return _means(found)


def compositions(every):
    """Each varnam's distinct lines, laid on the whole recording. How many marked svaras start near one so laid."""
    found = defaultdict(list)
    for heard in filter(lambda one: one.kind == "varnams", every):
        melody, svaras = heard.recording.melody, heard.recording.svaras
        lines = [line[at : at + BOOK_LINE_SVARAS] for _, line in heard.lines for at in (0, BOOK_LINE_SVARAS)]
        text = "\n".join(dict.fromkeys(as_phrase(line).label for line in lines if line))
        laid = lay_notation(melody, Span(0, melody.duration_s), text, model=heard.model)
        starts_s = np.array([svara.start_s for svara in laid.svaras])
        letters = np.array([svara.label for svara in laid.svaras])
        names = {letter: [] for letter in {mark.label for mark in svaras}}
        for semitone in range(-24, 36):
            names.get(letter_at(heard.raga, semitone), []).append(heard.raga.svara_name(semitone))
        near = [np.isin(letters[np.abs(starts_s - mark.start_s) <= 0.25], names[mark.label]).any() for mark in svaras]
        found["within_a_quarter_second"].append(np.mean(near))
        found["fit"].append(laid.fits)
    return _means(found)


def _means(found):
    return {name: np.mean(values) for name, values in found.items()}
