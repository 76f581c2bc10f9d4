"""Indexes and searches a collection that a user names: a project, a folder, or a CSV that lists recordings."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragastudio import formats
from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Source
from ragastudio.phrases.example import Example
from ragastudio.phrases.index.kinds import kind_for
from ragastudio.progress import Progress, silent
from ragastudio.project import index_file
from ragastudio.project.store import Store
from ragastudio.work import indexing, loading
from ragastudio.work.indexing import IndexState, Member

# With fewer recordings to scan, an index would save too little to speak of.
_WORTH_INDEXING = 100


def index_collection(
    collection: str | Path, *, progress: Progress = silent, remark: Callable[[str], None] = warnings.warn
) -> IndexState:
    """Makes the search index, or brings it up to date. After an interruption it does only what is left."""
    with _opened(Path(collection), remark) as (members, _):
        return indexing.update_index(Path(collection), members, progress=progress)


def state_of_index(collection: Path) -> IndexState:
    with _opened(collection, warnings.warn) as (members, _):
        return indexing.index_state(collection, members)


def delete_index(collection: str | Path) -> None:
    """Nothing is lost but the time that it took to make."""
    index_file.delete_index(Path(collection))


def search_collection(
    collection: str | Path,
    examples: Iterable[Example],
    *,
    unwanted: Iterable[Example] = (),
    leave_out: Iterable[tuple[Melody, Sequence[Mark]]] = (),
    top: int = 20,
    full_scan: bool = False,
    progress: Progress = silent,
    remark: Callable[[str], None] = warnings.warn,
) -> list[Mark]:
    """The `top` hits of each phrase, closest first. A recording that cannot be read is remarked on, and left out."""
    from ragastudio.work.collection_search import search_members

    path, examples, marked = Path(collection), list(examples), list(leave_out)

    def known_in(melody: Melody) -> list[Mark]:
        return [mark for other, marks in marked if _same_singing(melody, other) for mark in marks]

    with _opened(path, remark) as (members, source_of):
        if not full_scan and (lacking := indexing.unindexed(path, members, kind_for(examples))) >= _WORTH_INDEXING:
            remark(f"{path}: {lacking} recordings are not indexed, and are read in full. See `ragastudio index`.")
        found = search_members(
            path, members, examples, unwanted=list(unwanted), known_in=known_in,
            spare=sum(len(marks) for _, marks in marked), top=top, full_scan=full_scan, progress=progress,
        )  # fmt: skip
        hits = [_placed(hit.mark, source_of(hit.recording, hit.mark)) for hit in found.hits]
    for fault in found.faults:
        remark(f"Not searched: {fault}")
    if len(found.faults) == len(members):
        raise RagaStudioError(f"{path}: none of its recordings could be searched.")
    return hits


@contextmanager
def _opened(path: Path, remark: Callable[[str], None]) -> Iterator[tuple[list[Member], Callable[[int, Mark], Source]]]:
    """Its members, and what tells the recording or piece that a member's mark lies in."""
    several = loading.is_collection(path)
    if not several or formats.identify(path) is not formats.Kind.PROJECT:
        sources = loading.load_collection(path) if several else [loading.as_source(path)]
        yield _some(indexing.file_members(sources, remark), path), lambda place, _: sources[place]
        return
    with Store(path, check_later=True) as project:
        by_id = indexing.project_members(project)
        wholes = [replace(loading.project_source(project, each), path=path) for each in project.recordings()]
        wholes = [source for source in wholes if source.recording_id in by_id]

        def told(member: Member, source: Source) -> Member:
            return member._replace(load=lambda progress: loading.load_melody_in(project, source, progress, remark))

        def source_of(place: int, mark: Mark) -> Source:
            for number, piece in enumerate(project.pieces(wholes[place].recording_id or 0), 1):
                if piece.own_marks([mark]):
                    return wholes[place].of_piece(piece, number)
            return wholes[place]

        yield _some([told(by_id[each.recording_id or 0], each) for each in wholes], path), source_of


def _some(members: list[Member], path: Path) -> list[Member]:
    if not members:
        raise RagaStudioError(f"{path}: there is no recording in it.")
    return members


def _placed(mark: Mark, source: Source) -> Mark:
    extra = {"recording": source.title, "file": str(source.path), "raga": source.raga, "artist": source.artist}
    return replace(mark, extra=extra)


def _same_singing(melody: Melody, other: Melody) -> bool:
    """Either may be one piece of the other, which is silent until it starts."""
    hz, other_hz = melody.contour.hz, other.contour.hz
    first = max(np.isfinite(hz).argmax(), np.isfinite(other_hz).argmax()) if len(hz) and len(other_hz) else 0
    shared = slice(first, min(len(hz), len(other_hz)))
    return bool(np.isfinite(hz[shared]).any()) and np.array_equal(hz[shared], other_hz[shared], equal_nan=True)
