"""The share of the samas that were not given which are proposed within 0.15 s, beside a constant tempo's."""

import time

import numpy as np

from benchmarks.harness import Row
from fitting.cycles import at_constant_tempo, found, read_pieces
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.formats import read_pitch
from ragastudio.model import Contour
from ragastudio.work.tala import Taps, propose_samas

TAP_SPREAD_S = 0.03


def measure(data):
    folder = data / "recordings" / "sri_raghuvara"
    audio, sama_s = open_audio(folder / "audio.mp3"), np.loadtxt(folder / "sama.txt")
    audio.decode_all()
    times_s = []
    for _ in range(2):
        began = time.process_time()
        propose_samas(audio, Taps(tuple(sama_s[:3])))
        times_s.append(time.process_time() - began)
    yield Row("CPU time to go on for 4 minutes: first tap, later taps", "{:.2f} s, {:.2f} s".format(*times_s))
    for count in (2, 3):
        yield _row(f"sri_raghuvara, audio, the first {count} given", [_after(audio, sama_s, sama_s[:count])])
        random = np.random.default_rng(0)
        trials = [
            _after(audio, sama_s[at:], sama_s[at : at + count] + random.normal(0, TAP_SPREAD_S, count))
            for at in range(0, 30, 3)
        ]
        yield _row(f"sri_raghuvara, audio, {count} unsteady taps at each of ten places", trials)
    backward = Audio.from_samples(audio.read(0, 10**9)[::-1], audio.rate_hz)
    yield _row("sri_raghuvara, audio played backward, the first 3 given", [_after(backward, sama_s, sama_s[:3])])
    for name, heard in (("audio", audio), ("pitch", read_pitch(folder / "pitch.txt"))):
        yield _row(f"sri_raghuvara, {name}, the first 3 and every eighth given", [_between(heard, sama_s)])
    real, backward = [], []
    for at, piece in enumerate(read_pieces(data)):
        contour = read_pitch(piece.folder / "pitch.txt")
        real.append(_between(contour, piece.sama_s))
        if at % 4 == 0:
            backward.append(_between(Contour(contour.hz[::-1]), piece.sama_s))
    yield _row(f"{len(real)} pieces, pitch, the first 3 and every eighth given", real)
    yield _row(f"{len(backward)} of them with the pitch played backward", backward)


def _row(work, trials):
    ours, constant = (np.concatenate(each) for each in zip(*trials, strict=True))
    return Row(f"{work} ({len(ours)} samas)", f"{ours.mean():.3f}", f"constant tempo: {constant.mean():.3f}")


def _after(heard, sama_s, given_s):
    sought_s = sama_s[len(given_s) :]
    proposals = propose_samas(heard, Taps(tuple(given_s))), at_constant_tempo(given_s, 2 * len(sought_s))
    return [found(sought_s, each) for each in proposals]


def _between(heard, sama_s):
    """The constant tempo is told how many cycles each gap holds, and after the last it goes on at that gap's."""
    numbers = np.arange(len(sama_s))
    given = (numbers < 3) | (numbers % 8 == 0)
    last = numbers[given][-1]
    even_s = np.interp(numbers[: last + 1], numbers[given], sama_s[given])
    constant_s = [*even_s, *at_constant_tempo(even_s[-9:], 8)]
    return [found(sama_s[~given], each) for each in (propose_samas(heard, Taps(tuple(sama_s[given]))), constant_s)]
