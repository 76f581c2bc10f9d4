"""Search: one query beside dtaidistance, and a project of 100 hours."""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, best_time_s, run_measured
from ragastudio.model import HOP_S, Contour, Mark, Melody, frame_at
from ragastudio.phrases.collection import search_recordings
from ragastudio.phrases.example import examples_of
from ragastudio.phrases.search import search
from ragastudio.project.store import Store
from ragastudio.work.melodies import recording_melody

HOURS, TOP, TONIC_HZ = 100, 20, 150.0
QUERY = Mark(484.5, 487.5, "query")
RECORDINGS = ("kamakshi", "janani", "karuna_nidhi_illalo")


def measure(data: Path):
    from ragastudio.formats import read_pitch

    hz = np.concatenate([read_pitch(data / "recordings" / name / "pitch.txt").hz for name in RECORDINGS])
    yield from _hour_rows(hz[: frame_at(3600)])
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder) / "hours.ragastudio", Path(folder) / "times.json"
        _write_project(path, hz)
        _, memory_mb = run_measured([sys.executable, "-m", __name__, path, out], cwd=Path(__file__).parents[1])
        (quarter_s, _, _), (whole_s, first_s, cpu_s) = json.loads(out.read_text())
    work = f"The query in a project of {HOURS} hours"
    yield Row(f"{work}, loading included", f"{whole_s:.1f} s", target="under 15 s", met=whole_s < 15)
    yield Row(f"{work}: first hits", f"{first_s:.2f} s", target="at once", met=first_s < 1)
    yield Row(f"{work}: peak memory", f"{memory_mb:.0f} MB", target="under 1 GB", met=memory_mb < 1000)
    yield Row(f"{work}: cores at work", f"{cpu_s / whole_s:.1f}", target="both", met=cpu_s > 1.4 * whole_s)
    growth = whole_s / quarter_s
    yield Row(f"{work}: time against a quarter of it", f"{growth:.1f}×", target="linear: 4×", met=growth < 4.6)


def _hour_rows(hz):
    ours_s, peer_s = _both_s(hz, QUERY, repeats=7)
    work = "A 3 s query in an hour of pitch, 20 hits with refined edges"
    yield Row(work, f"{ours_s:.3f} s", target="under 0.3 s", met=ours_s < 0.3)
    peer = f"dtaidistance's C code: {peer_s:.2f} s"
    work = "The same, beside subsequence search at 30 ms frames"
    yield Row(work, f"{peer_s / ours_s:.1f}× as fast", peer, "6×", peer_s >= 6 * ours_s)
    # The peer's time depends much on the query, so one ratio does not tell all.
    sung_s = [at_s for at_s in range(0, 3600, 3) if np.mean(hz[frame_at(at_s) : frame_at(at_s + 3)] > 0) > 0.8]
    queries = [Mark(at_s, at_s + 3, "query") for at_s in sung_s[:: len(sung_s) // 15][:15]]
    ours, peers = np.array([_both_s(hz, query, repeats=3) for query in queries]).T
    least, median, most = np.percentile(peers / ours, [0, 50, 100])
    yield Row(
        f"The same, for {len(queries)} queries spread through the hour",
        f"median {median:.1f}× as fast, from {least:.1f} to {most:.1f}",
        f"{peers.min():.2f} to {peers.max():.2f} s",
    )


def _both_s(hz, query, repeats):
    """Our time and the peer's. Each starts from a new melody, so nothing is remembered, and uses one core."""
    return (
        best_time_s(lambda: search(Melody(Contour(hz), TONIC_HZ), [query], top=TOP), repeats),
        best_time_s(lambda: _peer(Melody(Contour(hz), TONIC_HZ), query), repeats),
    )


def _peer(melody, mark, stride=3):
    from dtaidistance.subsequence.dtw import subsequence_alignment

    series = np.nan_to_num(melody.cents[::stride]).astype(np.float64)
    query = series[round(mark.start_s / HOP_S / stride) : round(mark.end_s / HOP_S / stride)]
    return [match.segment for match in subsequence_alignment(query, series, use_c=True).kbest_matches(TOP)]


def _write_project(path, hz):
    """Each hour is another stretch of the real contours, at a slightly different speed."""
    from ragastudio.project.locating import register_file

    with Store(path, create=True) as project:
        for hour in range(HOURS):
            frames = (hour * 4001 + np.arange(frame_at(3600)) * (1 + hour / 500)).astype(int) % len(hz)
            (source := path.with_name(f"{hour}.txt")).write_text(str(hour))
            file_id = register_file(project, source)
            with project.edit("Add") as edit:
                recording_id = edit.add_recording(file_id, source.stem, is_audio=False)
                edit.set_tonic(recording_id, TONIC_HZ)
                edit.import_contour(recording_id, Contour(hz[frames]))


def _timed(project, hours):
    """Wall time, time to the first hits, and processor time."""
    ids = [recording.id for recording in project.recordings()]
    examples = examples_of([(recording_melody(project, ids[0]), [QUERY])])
    began, began_cpu, arrivals = time.perf_counter(), time.process_time(), []
    search_recordings(
        hours, lambda index, progress: (recording_melody(project, ids[index], progress), []), examples, top=TOP,
        on_found=lambda _: arrivals.append(time.perf_counter()),
    )  # fmt: skip
    return time.perf_counter() - began, arrivals[0] - began, time.process_time() - began_cpu


if __name__ == "__main__":
    with Store(sys.argv[1]) as opened:
        _timed(opened, 1)
        Path(sys.argv[2]).write_text(json.dumps([_timed(opened, HOURS // 4), _timed(opened, HOURS)]))
