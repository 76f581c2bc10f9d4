"""Search of an archive through its index, beside our own full scan: `python -m benchmarks.archive [--hours N]`.

A thousand hours take about an hour, most of it in scanning them, and 6 GB of disk.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks import archive_data
from benchmarks.harness import run_measured
from ragastudio.model import Mark, Span
from ragastudio.phrases.example import Example, example_at
from ragastudio.phrases.index import shapes
from ragastudio.phrases.index.kinds import SHAPES, SVARAS
from ragastudio.phrases.index.shelf import Entry
from ragastudio.phrases.written import example_from_sargam
from ragastudio.progress import silent
from ragastudio.project.index_file import IndexFile
from ragastudio.project.locating import register_file
from ragastudio.project.store import Store
from ragastudio.theory.catalogue import find_ragas
from ragastudio.theory.svara import Tradition
from ragastudio.work import collection_search
from ragastudio.work.indexing import project_members, shelf_of, update_index

TOP = 20
# A full scan for sargam is slow, so what the index keeps of it is measured among only so many hours of the copies.
SCANNED_HOURS = {"by Hindustani sargam": 95, "by Carnatic sargam": 15}
HINDUSTANI = (("Malkauns", "g M d M g"), ("Shree", "r P M G r"), ("Yaman", "N R G R S"), ("Yaman", "M D N D P"))
CARNATIC = (
    ("Kalyani", "G M P D N D P"),
    ("Abhogi", "R G M D M G R"),
    ("Sahana", "R G M P M G M R"),
    ("Bhairavi", "P D N D P M"),
)


def write_project(path, data, hours):
    """After an interruption it goes on."""
    with Store(path.with_suffix(".part"), create=True) as project:
        written = len(project.recordings())
        for number, each in enumerate(archive_data.archive(data, hours, written), written):
            (file := path.with_name(f"{number}.txt")).write_text(str(number))
            file_id = register_file(project, file)
            with project.edit("Add") as edit:
                recording_id = edit.add_recording(file_id, each.melody.name, is_audio=False)
                edit.set_tonic(recording_id, each.melody.tonic_hz)
                edit.set_raga(recording_id, each.melody.raga)
                edit.import_contour(recording_id, each.melody.contour)
    path.with_suffix(".part").rename(path)


def sung_queries(data, marks):
    """Each example, with the place of its recording and its own span."""
    melodies = [each.melody for each in archive_data.undisturbed(data)]
    return [
        [example_at(melodies[place], replace(mark, label=f"query {number}")).to_json(), place, mark.span]
        for number, (place, mark) in enumerate(marks)
    ]


def make_queries(data):
    """By kind. Sargam has no recording and no span."""

    def typed(tradition, phrases):
        return [
            [example_from_sargam(text, find_ragas(raga, tradition)[0]).to_json(), -1, None] for raga, text in phrases
        ]

    return {
        "by example": sung_queries(data, archive_data.queries(data)),
        "by Hindustani sargam": typed(Tradition.HINDUSTANI, HINDUSTANI),
        "by Carnatic sargam": typed(Tradition.CARNATIC, CARNATIC),
    }


def searched(project, queries, *, full_scan=False, recordings=None):
    """For each query its hits, as rows of recording, start, end, confidence and distance."""
    examples, known = [Example.from_json(record) for record, _, _ in queries], {}
    for example, (_, place, span) in zip(examples, queries, strict=True):
        known.setdefault(place, []).extend([Mark(*span, example.label)] if span else [])
    members = list(project_members(project).values())[:recordings]
    hits = collection_search.search_members(
        project.path, members, examples, known=known, top=TOP, full_scan=full_scan
    ).hits
    return [
        [
            [hit.recording, *hit.mark.span, hit.mark.confidence, hit.distance]
            for hit in hits
            if hit.mark.label == example.label
        ]
        for example in examples
    ]


def timed(project, query, **options):
    began_s, began_cpu_s = time.perf_counter(), time.process_time()
    [hits] = searched(project, [query], **options)
    return {"hits": hits, "wall_s": time.perf_counter() - began_s, "cpu_s": time.process_time() - began_cpu_s}


def is_among(hits, hit):
    return any(other[0] == hit[0] and Span(*other[1:3]).overlap(Span(*hit[1:3])) >= 0.5 for other in hits)


def recall(queries, scanned, indexed, undisturbed):
    rows = [
        (is_among(ours, hit), hit[0], origin, rank, hit[3])
        for (_, origin, _), theirs, ours in zip(queries, scanned, indexed, strict=True)
        for rank, hit in enumerate(theirs)
    ]
    found, recording, origin, rank, chance = np.array(rows).T
    groups = {
        "all": rank >= 0,
        "in undisturbed recordings": recording < undisturbed,
        "in those other than the query's": (recording < undisturbed) & (recording != origin),
        "in copies": recording >= undisturbed,
        "the first five": rank < 5,
        "over 20% likely": chance > 0.2,
    }
    # The index also ranks places that the full scan's first pass leaves out, and some of those are closer.
    as_close = [hit[-1] <= theirs[-1][-1] for theirs, ours in zip(scanned, indexed, strict=True) for hit in ours]
    shares = [f"{name} {found[own].mean():.3f} of {own.sum()}" for name, own in groups.items() if own.any()]
    return f"{'; '.join(shares)}. Of the index's, {np.mean(as_close):.3f} are as close as the last of those"


def further_queries(data, name):
    if name == "by example":
        return sung_queries(data, archive_data.varnam_queries(data))
    texts = archive_data.sargam_queries(data, Tradition.CARNATIC if "Carnatic" in name else Tradition.HINDUSTANI)
    return [[example_from_sargam(text, raga, str(at)).to_json(), -1, None] for at, (raga, text) in enumerate(texts)]


def in_undisturbed(project, queries, undisturbed):
    """Only those are scanned. A hit there, outside the query's own, counts if it is as close as the index's last.

    A search ends by scanning its best recordings, which would not cover a composition that scores of them have.
    So examples are also measured without that, and then without the graphs too.
    """
    scanned = searched(project, queries, full_scan=True, recordings=undisturbed)

    def share(how):
        found = []
        for query, theirs in zip(queries, scanned, strict=True):
            [ours] = searched(project, [query])
            found += [is_among(ours, hit) for hit in theirs if hit[0] != query[1] and hit[-1] <= ours[-1][-1]]
        print(f"  {len(queries)} more queries, {how}: {np.mean(found):.3f} of {len(found)} hits", flush=True)

    share("in undisturbed recordings")
    if queries[0][1] >= 0:
        with patch.object(collection_search, "kind_for", lambda _: SHAPES._replace(scanned_s=0)):
            share("with none scanned")
            with patch.object(shapes, "_voted", lambda *_: np.empty((0, 3), int)):
                share("nor any graph")


def kept(path, make):
    if not path.exists():
        path.write_text(json.dumps(make()))
    return json.loads(path.read_text())


def index(project, kind, among, undisturbed):
    """Listening is slow, so only the first `among` are heard. For timing, their entries stand in for the rest."""
    members, began_cpu_s = list(project_members(project).values()), time.process_time()
    own = members[:among]
    update_index(project.path, members, kinds=[kind], passing_over={member.key for member in members[len(own) :]})
    print(f"Indexing {kind.name} of {len(own)} recordings: {time.process_time() - began_cpu_s:.0f} processor s")
    with IndexFile(project.path) as file:
        shelf = shelf_of(file, kind, members)
        for at in sorted(set(range(len(members))) - set(shelf.recordings)):
            model = undisturbed + (at - undisturbed) % (len(own) - undisturbed)
            entry = Entry(shelf.summary(model), shelf.detail(model, 0, sys.maxsize))
            file.put(kind.name, members[at].key, members[at].stamp_for(kind), members[at].load(silent), entry)
        print(f"The index has {file.path.stat().st_size / 1e6:.0f} MB", flush=True)


def measure_in(folder, options):
    path, data = folder / "archive.ragastudio", options.data
    if not path.exists():
        write_project(path, data, options.hours)
    every = kept(folder / "queries.json", lambda: make_queries(data))
    undisturbed = kept(folder / "undisturbed.json", lambda: len(archive_data.undisturbed(data)))
    with Store(path, check_later=True) as project:
        for name, queries in ((name, own) for name, own in every.items() if options.only.lower() in name.lower()):
            kind = SVARAS if "Carnatic" in name else SHAPES
            among = undisturbed + 2 * SCANNED_HOURS[name] if name in SCANNED_HOURS else None
            index(project, kind, among if kind is SVARAS else None, undisturbed)
            _, peak_mb = run_measured([sys.executable, "-m", "benchmarks.archive", "--keep", folder, "--child", name])
            runs = json.loads((folder / "runs.json").read_text())
            walls_s, cpus_s = ([run[key] for run in runs] for key in ("wall_s", "cpu_s"))
            print(f"{len(runs)} queries {name}: median {np.median(walls_s):.2f} s, worst {max(walls_s):.2f} s")
            print(f"  Median processor time {np.median(cpus_s):.2f} s, peak {peak_mb:.0f} MB", flush=True)
            scan = partial(searched, project, queries, full_scan=True, recordings=among)
            runs = [timed(project, query, recordings=among) for query in queries] if among else runs
            shares = recall(queries, kept(folder / f"{name}.json", scan), [run["hits"] for run in runs], undisturbed)
            print(f"  Of the full scan's first {TOP}: {shares}", flush=True)
            if options.further:
                in_undisturbed(project, further_queries(data, name), undisturbed)
            if options.peer:
                whole_s = timed(project, queries[0], full_scan=True, recordings=among)["wall_s"]
                print(f"  One full scan of {among or 'all'} recordings: {whole_s:.0f} s", flush=True)


def run_queries(folder, name):
    """In a process of its own, whose memory is measured. The first run, which imports, is left out."""
    queries = json.loads((folder / "queries.json").read_text())[name]
    with Store(folder / "archive.ragastudio", check_later=True) as project:
        runs = [timed(project, query) for query in [queries[0], *queries]]
    (folder / "runs.json").write_text(json.dumps(runs[1:]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--hours", type=int, default=1000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keeps the archive, its index and the full scans")
    parser.add_argument("--only", default="", metavar="WORD", help="example, Hindustani or Carnatic")
    parser.add_argument("--no-peer", dest="peer", action="store_false", help="does not time a full scan")
    parser.add_argument("--no-further", dest="further", action="store_false", help="asks only the timed queries")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        place = (arguments.keep or Path(temporary)).resolve()
        place.mkdir(parents=True, exist_ok=True)
        os.environ["RAGASTUDIO_HOME"] = str(place)
        run_queries(place, arguments.child) if arguments.child else measure_in(place, arguments)
