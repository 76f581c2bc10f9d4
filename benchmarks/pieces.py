"""How long the pieces of a three-hour concert take to find, and in how much memory."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s, run_measured
from fitting.concerts import joined, read_items
from ragastudio.concert.pieces import find_pieces
from ragastudio.formats import write_pitch
from ragastudio.melody.tonic import estimate_tonic
from ragastudio.model import Contour, frame_at

THREE_HOURS_S = 3 * 3600
TARGET_S, TARGET_MB = 10, 1000


def measure(data):
    concert = joined("", read_items(data), np.random.default_rng(0), one_sa=True)
    contour = Contour(concert.contour.hz[: frame_at(THREE_HOURS_S)])
    count = sum(span.start_s < THREE_HOURS_S for span in concert.spans)
    ours_s, peer_s = best_time_s(lambda: find_pieces(contour), 2), best_time_s(lambda: estimate_tonic(contour), 2)
    work, peer = f"The {count} pieces of 3 hours, with Sa and ragas", f"One Sa for the whole: {peer_s:.1f} s"
    yield Row(work, f"{ours_s:.1f} s", peer, f"{TARGET_S} s", ours_s <= TARGET_S)
    with tempfile.TemporaryDirectory() as folder:
        write_pitch(path := Path(folder, "concert.csv"), contour)
        command = [sys.executable, "-m", "ragastudio", "pieces", path, "-o", path.with_name("pieces.csv")]
        whole_s, peak_mb = run_measured(command)
    ours, met = f"{whole_s:.1f} s, {peak_mb:.0f} MB", whole_s <= TARGET_S and peak_mb <= TARGET_MB
    yield Row("The same by `ragastudio pieces`, from a pitch file", ours, "", f"{TARGET_S} s, {TARGET_MB} MB", met)
