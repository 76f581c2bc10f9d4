"""What working piece by piece costs: discovery as a concert grows, and after a change to one piece."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import Row
from fitting.concerts import joined, read_items
from ragastudio.discovery.discover import discover
from ragastudio.model import Melody, Piece
from ragastudio.project.store import Store
from ragastudio.work.melodies import part_keys, with_pieces
from ragastudio.work.motifs import discover_and_store

HOUR_S, TONIC_HZ = 3600, 147.0


def processor_s(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def measure(data):
    concert = joined("", read_items(data), np.random.default_rng(0), one_sa=True)

    def first(hours):
        whole = Melody(concert.contour.cut(0, hours * HOUR_S), TONIC_HZ)
        return whole, [Piece(*span, raga="Kalyani") for span in concert.spans if span.start_s < whole.duration_s]

    discover(first(0.02)[0])
    whole, pieces = first(1)
    ours_s, peer_s = processor_s(discover, with_pieces(whole, pieces)), processor_s(discover, whole)
    yield Row(f"Discovery in 1 hour, {len(pieces)} pieces", f"{ours_s:.1f} s", f"Undivided: {peer_s:.1f} s")
    whole, pieces = first(3)
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "a.ragastudio"), create=True) as project:
        all_s = processor_s(discover_and_store, project, 1, with_pieces(whole, pieces))
        yield Row(f"Discovery in 3 hours, {len(pieces)} pieces", f"{all_s:.1f} s")
        pieces[1] = replace(pieces[1], tonic_hz=150.0)
        again_s = processor_s(discover_and_store, project, 1, with_pieces(whole, pieces))
        yield Row(f"Again, after a change to one piece of {pieces[1].span.duration_s / 60:.0f} min", f"{again_s:.1f} s")
    edit_s = processor_s(lambda: (part_keys(melody := with_pieces(whole, pieces)), melody.cents))
    yield Row("The melody of 3 hours, after a change to one piece", f"{1000 * edit_s:.0f} ms")
