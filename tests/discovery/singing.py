"""Generated melodies whose repeats are known."""

import numpy as np

from ragastudio.model import HOP_S, Contour, Melody, Span, frame_at

TONIC_HZ = 150.0
MAJOR = (-500, -300, -100, 0, 200, 400, 500, 700, 900, 1100, 1200, 1400, 1600)


def tune(seed, duration_s, scale=MAJOR, svara_s=0.3):
    """Cents that glide between random svaras, by leaps so wide that no two tunes are alike."""
    random = np.random.default_rng(seed)
    frames = frame_at(svara_s)
    places = np.cumsum(random.integers(1, len(scale), int(duration_s / svara_s) + 3)) % len(scale)
    steps = np.repeat(np.array(scale, float)[places], frames)
    return np.convolve(steps, np.ones(frames) / frames, "valid")[: frame_at(duration_s)]


def paced(cents, stretch):
    return np.interp(np.linspace(0, len(cents) - 1, round(len(cents) * stretch)), np.arange(len(cents)), cents)


def perform(parts, pause_s=0.6, name=""):
    """The parts in turn with a pause around each, and the span of each."""
    pause = np.full(frame_at(pause_s), np.nan)
    sung, spans = [pause], []
    for cents in parts:
        start_s = sum(map(len, sung)) * HOP_S
        spans.append(Span(start_s, start_s + len(cents) * HOP_S))
        sung += [cents, pause]
    return Melody(Contour(TONIC_HZ * 2 ** (np.concatenate(sung) / 1200)), TONIC_HZ, name=name), spans


def with_refrain(refrain, seed=0, stretches=(1.0, 1.05, 0.96), pause_s=0.6, name="", scale=MAJOR):
    """A melody that repeats only the refrain, and where it does."""
    parts = [tune((seed, 99), 4, scale)]
    for index, stretch in enumerate(stretches):
        parts += [paced(refrain, stretch), tune((seed, index), 4, scale)]
    melody, spans = perform(parts, pause_s, name)
    return melody, spans[1::2]


def holds(group, spans, overlap=0.8):
    """True if the group's members are these spans and no others."""
    pairs = zip(group.members, spans, strict=False)
    return len(group.members) == len(spans) and all(member.overlap(span) > overlap for member, span in pairs)
