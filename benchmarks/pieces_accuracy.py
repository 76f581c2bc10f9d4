"""`python -m benchmarks.pieces_accuracy DATA [SPEECH...]` scores the Sa and raga of pieces, and what is heard in them.

SPEECH are recordings of speech. `python -m fitting.joins` scores the joins.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from fitting.concerts import joined, programme, read_items
from ragastudio.audio.decode import Audio, open_audio
from ragastudio.concert.passages import Heard, find_passages
from ragastudio.concert.pieces import find_pieces
from ragastudio.melody.pitch import extract_pitch
from ragastudio.melody.tonic import estimate_tonic
from ragastudio.model import Contour, frame_at
from tests.melody.ensemble import cents_between

LONGEST_S = 60
KRITIS = "bhuvini_clip", "karuna_nidhi_illalo", "sharanu_janakana", "siddhi_vinayakam", "sri_raghuvara"


def concerts(items, random):
    by_artist = defaultdict(list)
    for item in items:
        by_artist[item.artist].append(item)
    for own in by_artist.values():
        if len(chosen := programme(own, 8, random)) >= 3:
            yield joined("One artist's pieces", chosen, random)
    for _ in range(4):
        each = [own[random.integers(len(own))] for own in by_artist.values()]
        yield joined("A new artist for each piece", programme(each, 8, random), random)


def print_sa_and_raga(data):
    totals = defaultdict(lambda: np.zeros(5))
    items = [item for item in read_items(data) if item.tradition == "carnatic"]
    for concert in concerts(items, np.random.default_rng(0)):
        for found in find_pieces(concert.contour, tradition="carnatic"):
            alone_hz = estimate_tonic(
                Contour(concert.contour.hz[frame_at(found.start_s) : frame_at(found.end_s)])
            ).tonic_hz
            for item, span in zip(concert.items, concert.spans, strict=True):
                shared_s = max(0, min(span.end_s, found.end_s) - max(span.start_s, found.start_s))
                right = [cents_between(hz, item.tonic_hz) < 30 for hz in (found.tonic_hz, alone_hz)]
                names = [raga.name for raga in found.ragas]
                totals[concert.kind] += shared_s * np.array([1, *right, item.raga in names[:1], item.raga in names])
                if found.drone_hz and shared_s > span.duration_s / 2:
                    print(f"Madhyama sruti: {item.folder.name}", file=sys.stderr)
    print("| Concerts | Hours | Sa | Sa of each piece alone | Raga first | In five |\n|---|---|---|---|---|---|")
    for kind, (total_s, *right_s) in totals.items():
        print(f"| {kind} | {total_s / 3600:.1f} |", *(f"{each / total_s:.2f} |" for each in right_s))


def excerpt(path):
    """Of a recording that was put together from excerpts, the longest of them."""
    start_s, end_s, audio = 0, LONGEST_S, open_audio(path)
    if (covered := path.with_name("covered.tsv")).exists():
        start_s, end_s = max(np.loadtxt(covered, skiprows=1), key=lambda span: span[1] - span[0])
    samples = audio.read(round(start_s * audio.rate_hz), round(min(end_s, start_s + LONGEST_S) * audio.rate_hz))
    return Audio.from_samples(samples, audio.rate_hz)


def print_passages(data, speech):
    def files(*patterns):
        return [path for pattern in patterns for path in sorted(data.glob(f"{pattern}/audio.*"))]

    print("\n| Material | Recordings | Seconds | Heard as |\n|---|---|---|---|")
    for kind, paths in {
        Heard.UNMETERED: files("clips/*_alapana_*", "clips/*_solo"),
        Heard.WITH_DRUMS: files(*(f"recordings/{name}" for name in KRITIS)),
        Heard.DRUM_SOLO: files("sounds/tabla*", "sounds/mridangam"),
        Heard.APPLAUSE: files("sounds/applause"),
        Heard.SPEECH: speech,
        "tanpura": files("sounds/tanpura*"),
    }.items():
        heard, total_s = Counter(), 0
        for audio in map(excerpt, paths):
            total_s += audio.duration_s
            for mark in find_passages(extract_pitch(audio), audio):
                heard[mark.label] += mark.duration_s
        shares = ", ".join(f"{label} {seconds / total_s:.2f}" for label, seconds in heard.most_common())
        print(f"| {kind} | {len(paths)} | {total_s:.0f} | {shares or 'nothing'} |")


if __name__ == "__main__":
    print_sa_and_raga(Path(sys.argv[1]))
    print_passages(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
