"""Generated performances whose phrases, repeats and ragas are known."""

import numpy as np

from ragastudio.model import HOP_S, Contour, Mark, Performance, Piece, Span, frame_at
from ragastudio.phrases.example import Example
from ragastudio.theory.raga import Raga
from ragastudio.theory.svara import Tradition
from tests.singer.voice import line, perform, performance, rest, steady

# "arch" and "dip" both end on Pa, so each is the other's look-alike.
PHRASES = {"rise": (0, 2, 4, 7, 9, 12), "arch": (4, 5, 7, 9, 10, 9, 7), "dip": (7, 4, 2, 0, 4, 7)}
MAJOR = (-500, -300, -100, 0, 200, 400, 500, 700, 900, 1100, 1200, 1400, 1600)
PENTATONIC = Raga("Bhupali", Tradition.HINDUSTANI, ("S", "R", "G", "P", "D"))
# Two made-up ragas that spend the same time on the same five svaras, and differ only in their order.
STEPWISE = (0, 200, 400, 700, 900, 700, 400, 200, 0, 900)
LEAPING = (0, 400, 200, 900, 700, 0, 700, 200, 400, 900)


def sung(semitones, beat_s=0.35, rng=None, last_s=None):
    """A svara to a beat. With `rng` the time and the pitch are a little unsteady."""
    lengths_s = np.full(len(semitones), beat_s) * (rng.uniform(0.85, 1.15, len(semitones)) if rng else 1)
    lengths_s[-1] = last_s or lengths_s[-1]
    return line(map(steady, semitones, lengths_s), glide_s=0.08, wobble_cents=5 if rng else 0, seed=rng)


def example(label, seed=0, **options):
    return Example(label, sung(PHRASES[label], rng=np.random.default_rng(seed), **options).astype(np.float32))


def plant(phrases, seed=0, **details):
    """A melody with other singing before each (label, cents), and a mark on each."""
    rng, parts = np.random.default_rng(seed), []
    for _, cents in phrases:
        parts += [sung(rng.choice([-5, -4, -1, 1, 3, 6, 8, 11], 8), rng=rng), cents]
    melody, spans = perform(parts, 0.5, **details)
    return melody, [Mark(*span, label) for span, (label, _) in zip(spans[1::2], phrases, strict=True)]


def concert(rounds=4, seed=0, beat_s=0.35, **details):
    """Each of `PHRASES` in turn, several times over."""
    rng = np.random.default_rng(seed + 100)
    phrases = [(label, sung(svaras, beat_s, rng)) for _ in range(rounds) for label, svaras in PHRASES.items()]
    return plant(phrases, seed, **details)


def tune(seed, duration_s, scale=MAJOR, svara_s=0.3):
    """Cents that glide between random svaras, by leaps so wide that no two tunes are alike."""
    steps = np.random.default_rng(seed).integers(1, len(scale), int(duration_s / svara_s) + 3)
    notes = [(scale[place], svara_s) for place in np.cumsum(steps) % len(scale)]
    return line(notes, glide_s=svara_s - 0.01, wobble_cents=0)[frame_at(svara_s / 2) :][: frame_at(duration_s)]


def paced(cents, stretch):
    return np.interp(np.linspace(0, len(cents) - 1, round(len(cents) * stretch)), np.arange(len(cents)), cents)


def shaken(cents, rate_hz, depth_cents=70):
    return cents + depth_cents * np.sin(2 * np.pi * rate_hz * HOP_S * np.arange(len(cents)))


def with_refrain(refrain, seed=0, stretches=(1.0, 1.05, 0.96), pause_s=0.6, name="", scale=MAJOR):
    """A melody that repeats only the refrain, and where it does."""
    parts = [tune((seed, 99), 4, scale)]
    for index, stretch in enumerate(stretches):
        parts += [paced(refrain, stretch), tune((seed, index), 4, scale)]
    melody, spans = perform(parts, pause_s, name=name)
    return melody, spans[1::2]


def wander(cycle, duration_s, seed, shifts=None):
    """Phrases cut from a cycle of svaras at random places and speeds. `shifts` retunes svaras, by their cents."""
    random, notes = np.random.default_rng(seed), []
    while sum(length_s for _, length_s in notes) < duration_s + 1:
        first = random.integers(len(cycle))
        for step in range(first, first + random.integers(6, 12)):
            cents = cycle[step % len(cycle)]
            notes.append((cents + (shifts or {}).get(cents, 0), random.uniform(0.36, 0.68)))
        notes.append(rest(0.7))
    return line(notes, glide_s=0.08, wobble_cents=4, seed=seed)[: frame_at(duration_s)]


def aimless(duration_s, seed=0):
    """Breaths that stroll at random over five svaras: many are alike, and none is a repeat."""
    random, svaras, breaths = np.random.default_rng(seed), (-500, -300, 0, 200, 400, 700, 900, 1200, 1400), []
    for _ in range(duration_s // 4):
        places = random.integers(9) + np.cumsum(random.choice([-2, -1, -1, 1, 1, 2], random.integers(7, 13)))
        notes = [(svaras[8 - abs(place % 16 - 8)], random.uniform(0.2, 0.5)) for place in places]
        breaths.append(line(notes, glide_s=0.1, wobble_cents=5, seed=random))
    return perform(breaths, 0.6)[0]


def same_scale_library(count=3, duration_s=60):
    return [
        performance(
            wander(cycle, duration_s, 10 * kind + seed), f"{raga}{seed}", PENTATONIC, raga=raga, artist=f"A{seed}"
        )
        for kind, (raga, cycle) in enumerate((("Stepwise", STEPWISE), ("Leaping", LEAPING)))
        for seed in range(count)
    ]


def descents(count, *, r_s, g_cents, seed, octave=0):
    """Phrases G R S of varying tempo in which R is level for about `r_s`, and their spans."""
    random, phrases, glide_s = np.random.default_rng(seed), [], 0.15
    for index in range(count):
        outer_s = random.uniform(0.7, 1.4) + glide_s / 2
        g, r = (g_cents + random.normal(0, 2), outer_s), (200, r_s * random.uniform(0.8, 1.2) + glide_s)
        phrases.append(line([g, r, (0, outer_s)], glide_s=glide_s, wobble_cents=4, seed=1000 * seed + index))
    melody, spans = perform([cents + 1200 * octave for cents in phrases], raga=PENTATONIC, name=f"descents{seed}")
    return Performance(melody), spans


def holds(group, spans, overlap=0.8):
    """True if the group's members are these spans and no others."""
    pairs = zip(group.members, spans, strict=False)
    return len(group.members) == len(spans) and all(member.overlap(span) > overlap for member, span in pairs)


def are_at(hits, marks):
    """True if the hits and the marks are the same occurrences, in any order."""
    return len(hits) == len(marks) and all(any(hit.span.overlap(mark.span) > 0.8 for hit in hits) for mark in marks)


def three_pieces():
    """A contour of three pieces, each with its own Sa, raga and refrain; those pieces; and each one's refrains.

    All three open with the phrase "rise". The spans of these come last.
    """
    hz, pieces, refrains, openings = [], [], [], []
    for seed, (title, raga, tonic_hz, scale) in enumerate(
        (
            ("First", "Bhupali", 140.0, (0, 200, 400, 700, 900, 1200)),
            ("Second", "Malkauns", 165.0, (0, 300, 500, 800, 1000, 1200)),
            ("Third", "Yaman", 140.0, (0, 200, 400, 600, 700, 900, 1100)),
        )
    ):
        refrain = tune((seed, 7), 3.5, scale)
        parts = [sung(PHRASES["rise"]), refrain, tune((seed, 1), 4, scale), refrain, tune((seed, 2), 4, scale), refrain]
        melody, spans = perform(parts, 0.8, tonic_hz=tonic_hz)
        start_s = pieces[-1].end_s if pieces else 0.0
        spans = [Span(round(start_s + span.start_s, 2), round(start_s + span.end_s, 2)) for span in spans]
        end_s = round(start_s + melody.duration_s, 2)
        pieces.append(Piece(start_s, end_s, title, raga=raga, tradition=Tradition.HINDUSTANI, tonic_hz=tonic_hz))
        hz.append(melody.contour.hz)
        refrains.append(spans[1::2])
        openings.append(spans[0])
    return Contour(np.concatenate(hz)), pieces, refrains, openings
