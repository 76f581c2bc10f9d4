"""Searches a collection through its index. Whatever the index lacks is scanned, so no recording is missed."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ragastudio.model import Mark, Melody
from ragastudio.phrases.collection import Found, Indexed, search_recordings
from ragastudio.phrases.confidence import BACKGROUND_RANK
from ragastudio.phrases.example import Example, by_label
from ragastudio.phrases.index.kinds import IndexKind, kind_for
from ragastudio.phrases.index.shelf import Lead, Shelf
from ragastudio.progress import Progress, in_turn, part, silent
from ragastudio.project.index_file import IndexFile, UnusableIndexError, delete_index
from ragastudio.work.indexing import Member, shelf_of

_TRIES = 3
# Ranking a recording's candidates takes as long as scanning this much pitch.
_RANKING_S = 900
# A scan may put a hit a little further off than the index did.
_LEEWAY = 1.05


def search_members(
    collection: Path,
    members: Sequence[Member],
    examples: Sequence[Example],
    *,
    unwanted: Sequence[Example] = (),
    known: Mapping[int, Sequence[Mark]] | None = None,
    known_in: Callable[[Melody], Sequence[Mark]] = lambda melody: (),
    spare: int = 0,
    top: int = 20,
    full_scan: bool = False,
    on_found: Callable[[Found], None] | None = None,
    progress: Progress = silent,
) -> Found:
    """As `search_recordings`. Marks are `known` by a member's place, or by `known_in` once its melody is loaded.

    The index gives so many `spare` hits, for those that may turn out to lie on the latter.
    """
    known, refused = known or {}, by_label(unwanted)
    depth = max(top, BACKGROUND_RANK) + spare
    leads: dict[str, Indexed] = {}
    with IndexFile(collection) as index:
        indexed = not full_scan and index.path.exists()
        for (label, own), step in in_turn(
            by_label(examples).items() if indexed else (), part(progress, 0, 0.6 * indexed)
        ):
            taken = {place: [mark for mark in marks if mark.label == label] for place, marks in known.items()}
            leads[label] = _searched(collection, index, members, own, refused.get(label, []), taken, depth, step)

    def load(place: int, progress: Progress) -> tuple[Melody, list[Mark]]:
        melody = members[place].load(progress)
        return melody, [*known.get(place, ()), *known_in(melody)]

    return search_recordings(
        len(members), load, examples, unwanted=unwanted, top=top, indexed=leads, on_found=on_found,
        progress=part(progress, 0.6 * indexed, 1),
    )  # fmt: skip


def by_place(marks: Iterable[tuple[int, Mark]], recording_ids: Sequence[int]) -> dict[int, list[Mark]]:
    """A project's marks, each with its recording's id, as `search_members` takes them."""
    places, known = {each: place for place, each in enumerate(recording_ids)}, dict[int, list[Mark]]()
    for recording_id, mark in marks:
        if recording_id in places:
            known.setdefault(places[recording_id], []).append(mark)
    return known


def _searched(
    collection: Path,
    index: IndexFile,
    members: Sequence[Member],
    examples: Sequence[Example],
    unwanted: Sequence[Example],
    known: Mapping[int, Sequence[Mark]],
    depth: int,
    progress: Progress,
) -> Indexed:
    kind = kind_for(examples)
    # A failure drops the entry at fault, which the next try goes without.
    for _ in range(_TRIES):
        with suppress(UnusableIndexError):
            shelf = shelf_of(index, kind, members)
            if sum(_scan_cost_s(shelf, each) for each in shelf.recordings) <= kind.scanned_s:
                return Indexed()
            leads = kind.module.closest(shelf, examples, known, depth, progress, unwanted=unwanted)
            if not leads:  # No raga has the typed svaras, say.
                return Indexed()
            farthest = _LEEWAY * (leads[-1].mark.distance or 0) if len(leads) == depth else math.inf
            return Indexed(_apart_from_the_best(shelf, kind, leads, examples), farthest)
    index.close()
    with suppress(UnusableIndexError):
        delete_index(collection)
    return Indexed()


def _apart_from_the_best(
    shelf: Shelf, kind: IndexKind, leads: Sequence[Lead], examples: Sequence[Example]
) -> dict[int, list[Mark]]:
    """Repeats cluster, so the examples' own recordings and those with the closest hits are left to be scanned."""
    hits: dict[int, list[Mark]] = {recording: [] for recording in shelf.recordings}
    for recording, mark in leads:
        hits[recording].append(mark)
    sources, left_s = {example.source for example in examples}, kind.scanned_s
    origins = [recording for recording in hits if shelf.source(recording) in sources]
    for recording in dict.fromkeys([*origins, *(lead.recording for lead in leads)]):
        if (cost_s := _scan_cost_s(shelf, recording)) <= left_s:
            left_s -= cost_s
            del hits[recording]
    return hits


def _scan_cost_s(shelf: Shelf, recording: int) -> float:
    return shelf.duration_s(recording) + _RANKING_S
