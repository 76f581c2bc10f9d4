"""Linking motifs across an archive. Run `python -m benchmarks.linking [--hours H...] [--keep FOLDER] [--recall]`.

The archive is `archive_data`'s. Finding each recording's own motifs is timed apart, since a project does it only once.
"""

import json
import time
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread

import numpy as np
import psutil

from benchmarks.archive_data import archive
from benchmarks.discovery_data import collection, parser_for
from benchmarks.harness import Row
from ragastudio.discovery.discover import discover
from ragastudio.discovery.groups import Discovery
from ragastudio.discovery.linking import MotifIndex, link_groups
from ragastudio.model import Performance
from ragastudio.reports.motif_report import linking_report

HOURS, TARGET_HOURS, TARGET_S = (25, 50, 100), 100, 300
SAMPLED_MOTIFS, CLOSE_CENTS = 300, 40


def measure(data, sizes=HOURS, keep=None):
    for hours, groups, discovery_s in _growing(data, sizes, keep):
        link_groups(dict(list(groups.items())[:2]), full_scan=False)
        families, wall_s, processor_s, memory_mb = _measured(link_groups, groups, full_scan=False)
        motifs = sum(map(len, groups.values()))
        row = Row(
            f"Link {motifs:,} motifs across {hours:g} hours",
            f"{wall_s:.0f} s ({processor_s:.0f} s of processor time), {memory_mb:.0f} MB with the pitch",
            f"about {_full_scan_s(groups):.0f} s of processor time (full scan, from a sample)",
        )
        yield replace(row, target=f"{TARGET_S} s", met=wall_s < TARGET_S) if hours == TARGET_HOURS else row
        report_s = _measured(linking_report, families, [Performance(one) for one in groups])[1]
        yield Row(f"The report on their {len(families):,} families", f"{report_s:.0f} s")
        yield Row(f"Discovery in each recording of those {hours:g} hours, beforehand", f"{discovery_s:.0f} s of CPU")


def recall(title, groups, most=None):
    """How many of a full scan's links the neighbours give too, at the same place."""
    full, quick = (MotifIndex(groups, full_scan=each) for each in (True, False))
    links, counts = [], np.zeros(4, int)
    for motif in _sample(groups, most):
        (every, every_false), (found, found_false) = full.seek(*motif), quick.seek(*motif)
        spans = {link.melody: link.span for link in found}
        for rank, link in enumerate(every[1:]):
            links.append((link.melody in spans and link.span.overlap(spans[link.melody]) > 0.5, link.cents, rank))
        counts += len(every) - 1, len(every_false), len(found) - 1, len(found_false)
    kept, cents, ranks = np.transpose(links)
    for name, which in (("all", ranks >= 0), ("each motif's closest", ranks == 0), ("close", cents < CLOSE_CENTS)):
        print(f"{title}, {name}: {kept[which].mean():.2f} of {which.sum()} links")
    print(f"Backwards over forwards: full scan {counts[1] / counts[0]:.2f}, neighbours {counts[3] / counts[2]:.2f}")


def _growing(data, sizes, keep):
    """At each size, the recordings so far with their groups, and the processor time that discovering those took."""
    groups, discovery_s, heard_s, waiting = {}, 0.0, 0.0, sorted(sizes)
    for number, recording in enumerate(archive(data, max(sizes))):
        found = _discovered(recording.melody, keep and keep / f"{number}.json")
        groups[recording.melody] = Discovery.from_json(found).groups()
        discovery_s += found["processor_s"]
        heard_s += recording.melody.duration_s
        if len(waiting) > 1 and heard_s >= 3600 * (waiting[0] - 0.25):
            yield waiting.pop(0), groups, discovery_s
    yield waiting[-1], groups, discovery_s


def _discovered(melody, kept):
    if kept and kept.exists():
        return json.loads(kept.read_text())
    began_s = time.process_time()
    found = discover(melody).to_json() | {"processor_s": time.process_time() - began_s}
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(found))
    return found


def _sample(groups, most):
    every = [(melody, group) for melody, own in groups.items() for group in own]
    return [every[at] for at in np.random.default_rng(0).permutation(len(every))[:most]]


def _full_scan_s(groups):
    index, motifs = MotifIndex(groups), _sample(groups, 40)
    return _measured(lambda: [index.seek(*each) for each in motifs])[2] * sum(map(len, groups.values())) / len(motifs)


def _measured(work, *arguments, **options):
    """The result, wall time, processor time, and the most MB that the process held."""
    process, done = psutil.Process(), Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not done.wait(0.05):
            sizes.append(process.memory_info().rss)

    Thread(target=watch, daemon=True).start()
    wall_s, processor_s = time.perf_counter(), time.process_time()
    result = work(*arguments, **options)
    done.set()
    return result, time.perf_counter() - wall_s, time.process_time() - processor_s, max(sizes) / 1e6


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=HOURS)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keeps each recording's own motifs")
    parser.add_argument("--recall", action="store_true", help="on the real pieces, and on the least of the hours")
    arguments = parser.parse_args()
    if arguments.recall:
        recall("Real pieces", {melody: discover(melody).groups() for melody, _ in collection(arguments.data, "pieces")})
        hours, groups, _ = next(_growing(arguments.data, [min(arguments.hours)], arguments.keep))
        recall(f"{hours:g} hours", groups, SAMPLED_MOTIFS)
    else:
        for row in measure(arguments.data, arguments.hours, arguments.keep):
            print(row.work, row.ours, row.peer, sep=" | ", flush=True)
