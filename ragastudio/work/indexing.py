"""Keeps a collection's search index in step with its recordings."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from ragastudio.errors import RagaStudioError
from ragastudio.formats.track_lists import pieces_file
from ragastudio.model import Melody, Source, TierKind
from ragastudio.phrases.index.kinds import KINDS, SHAPES, IndexKind
from ragastudio.progress import Progress, part, silent, tracked
from ragastudio.project.index_file import IndexFile, StoredShelf, UnusableIndexError, delete_orphans
from ragastudio.project.records import IMPORTED_PITCH
from ragastudio.project.store import Store
from ragastudio.shown import Shown
from ragastudio.wording import counted
from ragastudio.work import loading
from ragastudio.work.melodies import CONTOUR, recording_melody

# A smaller collection is indexed only when the user asks.
LEAST_RECORDINGS = 8
# Roughly how many times longer than an entry for search by example each takes, so that progress is even.
_GRAPH_COST, _LISTENING_COST, _ANALYSING_COST = 2, 20, 200
# A graph is stored anew whenever a recording joins it, so there are several.
GRAPH_S = 100 * 3600
# A project's rows that a recording's melody is made from, each led by the recording's id.
_MELODY_ROWS = (
    "SELECT recordings.id, content_hash, pitch_settings, tonic_hz, raga, tradition, raga_svaras"
    " FROM recordings JOIN files ON files.id = file_id",
    f"SELECT recording_id, body, length(blob) FROM documents WHERE kind = '{IMPORTED_PITCH}'",
    "SELECT recording_id, first_frame, hz FROM pitch_patches ORDER BY id",
    f"SELECT recording_id, start_s, end_s, extra FROM marks WHERE kind = '{TierKind.PIECES}' ORDER BY start_s",
)
_HAVE_PITCH = (
    f"SELECT recording_id FROM documents WHERE kind = '{IMPORTED_PITCH}'"
    f" UNION SELECT recording_id FROM results WHERE kind = '{CONTOUR}'"
    " UNION SELECT id FROM recordings WHERE NOT is_audio"
)


class Member(NamedTuple):
    """A recording of a collection. `key` says which it is, and `stamp` changes whenever its melody may have.

    One that is not `analysed` is slow to load, as its pitch has yet to be found.
    """

    key: str
    stamp: str
    load: Callable[[Progress], Melody]
    analysed: bool = True

    def stamp_for(self, kind: IndexKind) -> str:
        return f"{kind.version} {self.stamp}"


@dataclass(frozen=True)
class IndexState(Shown):
    """Of so many `recordings`, those that are `indexed` for every kind of search, and a line for each that failed.

    Search `by_example` is ready first.
    """

    recordings: int
    indexed: int
    size_mb: float
    faults: tuple[str, ...] = ()
    by_example: int = 0

    @property
    def head_start(self) -> str:
        """Blank unless search by example is ahead."""
        if self.by_example <= self.indexed:
            return ""
        ready = f"{'all ' * (self.by_example == self.recordings)}{counted(self.by_example, 'recording')}"
        return f"Search by example is ready in {ready}, and typed sargam, which is slower to index, in {self.indexed}."


def project_members(project: Store) -> dict[int, Member]:
    """By recording id. No pitch is read, so this is quick however large the project."""
    rows = defaultdict(list)
    for sql in _MELODY_ROWS:
        for recording_id, *values in project.query(sql):
            rows[recording_id].append(values)
    analysed = {recording_id for (recording_id,) in project.query(_HAVE_PITCH)}
    return {
        each: Member(str(each), _digest(rows[each]), partial(recording_melody, project, each), each in analysed)
        for (each,) in project.query("SELECT id FROM recordings ORDER BY id")
    }


def file_members(sources: Sequence[Source], remark: Callable[[str], None]) -> list[Member]:
    """For a folder or a list of files, which are known by their sizes and times of change."""

    def member(source: Source) -> Member:
        files = [_state_of(path) for path in (source.path, source.pitch_path, pieces_file(source.path)) if path]
        stamp = _digest([files, source.tonic_hz, source.raga, source.tradition])
        return Member(
            _digest([source.path.resolve(), source.piece_number, source.tonic_hz]),
            stamp,
            lambda progress: loading.load_melody(source, progress=progress, remark=remark),
        )

    return [member(source) for source in sources]


def index_state(collection: Path, members: Sequence[Member], faults: Sequence[str] = ()) -> IndexState:
    with IndexFile(collection) as index:
        stale = {kind: {member.key for member in _stale(index, kind, members)} for kind in KINDS}
        by_example = sum(member.key not in stale[SHAPES] for member in members)
        with suppress(UnusableIndexError):
            if index.path.exists():
                stale[SHAPES] |= {members[place].key for place in shelf_of(index, SHAPES, members).in_no_graph}
        size_mb = index.path.stat().st_size / 1e6 if index.path.exists() else 0.0
    indexed = sum(all(member.key not in keys for keys in stale.values()) for member in members)
    return IndexState(len(members), indexed, size_mb, tuple(faults), by_example)


def unindexed(collection: Path, members: Sequence[Member], kind: IndexKind) -> int:
    with IndexFile(collection) as index:
        return len(_stale(index, kind, members))


def update_index(
    collection: Path,
    members: Sequence[Member],
    *,
    analyse: bool = True,
    passing_over: Container[str] = (),
    kinds: Sequence[IndexKind] = KINDS,
    progress: Progress = silent,
) -> IndexState:
    """Makes the entries that are missing or stale. Each is kept as it is made, so it goes on after an interruption.

    It leaves out the keys in `passing_over`, and unless it may `analyse`, recordings whose pitch is yet to be found.
    """
    faults: dict[str, str] = {}
    keys, ready = {member.key for member in members}, [member for member in members if analyse or member.analysed]
    delete_orphans()
    with IndexFile(collection) as index:
        for kind in kinds:
            index.drop(kind.name, [key for key in index.stamps(kind.name) if key not in keys])
        # What is quick comes first: search by example, then listening for svaras, then finding pitch.
        work = [(kind, member) for kind in kinds for member in _stale(index, kind, ready)]
        slow = {member.key: place for place, member in enumerate(ready, 1) if not member.analysed}
        work.sort(key=lambda each: slow.get(each[1].key, 0))
        work = [(kind, member) for kind, member in work if member.key not in passing_over]
        quick = sum(kind == SHAPES and member.analysed for kind, member in work)

        def enter(kind: IndexKind, member: Member, step: Progress) -> None:
            if member.key not in faults and (fault := _enter(index, kind, member, step)):
                faults[member.key] = fault
            elif kind == SHAPES and not member.analysed:
                _update_graphs(index, members, part(step, 1, 1))

        tasks = [(_cost(*each), partial(enter, *each)) for each in work]
        if SHAPES in kinds:
            tasks.insert(quick, (_GRAPH_COST * max(quick, 1), partial(_update_graphs, index, members)))
        done = [0, *accumulate(cost for cost, _ in tasks)]
        for (_, task), (start, end) in zip(tasks, pairwise(done), strict=True):
            task(part(progress, start / done[-1], end / done[-1]))
    progress(1)
    return index_state(collection, members, list(faults.values()))


def shelf_of(index: IndexFile, kind: IndexKind, members: Sequence[Member]) -> StoredShelf:
    return index.shelf(kind.name, {place: (each.key, each.stamp_for(kind)) for place, each in enumerate(members)})


def _update_graphs(index: IndexFile, members: Sequence[Member], progress: Progress) -> None:
    """Adds the entries that are in none. One that half of its recordings have left is made again."""
    from ragastudio.phrases.index.shapes import sketch_of
    from ragastudio.phrases.index.stretches import GraphMaker

    # What is damaged has been dropped, so the state that is given says that work is left.
    with suppress(UnusableIndexError):
        graphs = shelf_of(index, SHAPES, members).graphs
        index.replace_graphs([number for number, own in graphs.items() if 2 * own.count(-1) >= len(own)])
        shelf = shelf_of(index, SHAPES, members)
        left = shelf.in_no_graph

        def full(recordings: Sequence[int]) -> bool:
            return sum(shelf.duration_s(each) for each in recordings if each >= 0) >= GRAPH_S

        grown = [number for number, own in shelf.graphs.items() if left and not full(own)][-1:]
        maker = GraphMaker(*map(shelf.graph, grown))
        for recording in tracked(left, progress):
            maker.add(recording, sketch_of(shelf, recording))
            if recording == left[-1] or full(maker.recordings):
                shelf.put_graph(maker.graph(), instead_of=grown)
                maker, grown = GraphMaker(), []


def _cost(kind: IndexKind, member: Member) -> int:
    if kind != SHAPES:
        return _LISTENING_COST
    return 1 if member.analysed else _ANALYSING_COST


def _enter(index: IndexFile, kind: IndexKind, member: Member, progress: Progress) -> str:
    """Gives the reason if the recording cannot be read."""
    progress(0)
    try:
        melody = member.load(part(progress, 0, 0.5))
    except (RagaStudioError, OSError) as error:
        return str(error)
    entry = kind.module.entry_of(melody, part(progress, 0.5, 1))
    try:
        index.put(kind.name, member.key, member.stamp_for(kind), melody, entry)
    except UnusableIndexError:
        if index.path.exists():
            raise
        index.put(kind.name, member.key, member.stamp_for(kind), melody, entry)  # It was damaged or deleted meanwhile.
    return ""


def _stale(index: IndexFile, kind: IndexKind, members: Sequence[Member]) -> list[Member]:
    stamps = index.stamps(kind.name)
    return [member for member in members if stamps.get(member.key) != member.stamp_for(kind)]


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _state_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
