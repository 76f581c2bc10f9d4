"""Several recordings as performances, for the analyses that compare them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.sung import check_sung, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour, Mark, Melody, Part, Performance, Piece, Source
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, silent
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.theory.names import plain_name
from ragastudio.theory.svara import Tradition
from ragastudio.work.loading import load_audio, piece_of, project_sources, unrejected
from ragastudio.work.melodies import recording_melody

Place = int | tuple[int, int]
"""A recording's id, which stands for all its pieces; or that and the number of one piece."""


class Listed(NamedTuple):
    """A piece, or a recording that has none, as the window lists it before any pitch is read."""

    id: Place
    recording_id: int
    name: str
    raga: str
    tradition: Tradition | None
    artist: str
    piece: Piece | None

    def has(self, recording_id: int, mark: Mark) -> bool:
        return recording_id == self.recording_id and (self.piece is None or self.piece.holds(mark.span))


Row = TypeVar("Row", Recording, Listed)


def listed(project: Store) -> list[Listed]:
    return [
        Listed(_place(one), one.recording_id, one.title, one.raga, one.tradition, one.artist, one.piece)
        for one in project_sources(project)
        if one.recording_id is not None
    ]


def place_of(recording_id: int, part: Part | None) -> Place:
    return (recording_id, part.number) if part and part.piece else recording_id


def _place(source: Source) -> Place:
    assert source.recording_id is not None
    return (source.recording_id, source.piece_number) if source.piece else source.recording_id


def _is_among(source: Source | None, places: Collection[Place]) -> bool:
    return bool(
        source and source.recording_id is not None and (source.recording_id in places or _place(source) in places)
    )


@dataclass
class Loaded:
    """Performances in the order of their sources. `left_out` has the place and name of each that could not be read."""

    performances: list[Performance] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def in_order(self) -> list[Performance | str]:
        """One for each source: its performance, or only its name if it was left out."""
        every: list[Performance | str] = [*self.performances]
        for index, name in self.left_out.items():
            every.insert(index, name)
        return every

    @property
    def is_one_concert(self) -> bool:
        sources = [one.source for one in self.performances if one.source and one.source.piece]
        return len(sources) == len(self.performances) and len({(one.path, one.recording_id) for one in sources}) == 1

    def among(self, places: Collection[Place]) -> list[Performance]:
        found = [one for one in self.performances if _is_among(one.source, places)]
        if not found:
            raise RagaStudioError(self.problems[0] if self.problems else "That lies outside the concert's pieces.")
        return found

    def recording_id(self, melody: Melody) -> int | None:
        return self._source(melody).recording_id

    def audio_of(self, melody: Melody) -> Audio | None:
        """None if there is only pitch, or the sound file has gone."""
        try:
            return load_audio(self._source(melody))
        except (RagaStudioError, OSError):
            return None

    def _source(self, melody: Melody) -> Source:
        """By its contour, which a melody keeps when it is given another raga."""
        return next(one.source for one in self.performances if one.source and one.melody.contour is melody.contour)


def load_each(sources: Sequence[Source], read: Callable[[Source, Progress], Performance], progress: Progress) -> Loaded:
    """One that is silent or cannot be read is left out and the rest go on, unless that leaves none."""
    loaded = Loaded()
    for index, (source, step) in enumerate(in_turn(sources, progress)):
        try:
            if not sung_s(performance := read(source, step)):
                check_sung(performance)
            loaded.performances.append(performance)
        except (RagaStudioError, OSError) as error:
            if not loaded.performances and index == len(sources) - 1:
                raise
            loaded.left_out[index] = source.title
            loaded.problems.append(f"Left out: {error}")
    return loaded


def project_performances(project: Store, places: Sequence[Place], progress: Progress = silent) -> Loaded:
    """Each piece of a concert is a performance."""
    last: dict[int, tuple[Melody, list[Mark]]] = {}

    def read(source: Source, step: Progress) -> Performance:
        assert source.recording_id is not None
        if source.recording_id not in last:
            last.clear()
            whole = recording_melody(project, source.recording_id, step)
            last[source.recording_id] = whole, unrejected(project.marks(source.recording_id))
        melody, marks = last[source.recording_id]
        own = source.piece.own_marks(marks) if source.piece else marks
        return Performance.from_source(source, piece_of(melody, source), own)

    at: dict[Place | None, list[Source]] = {}
    for one in project_sources(project):
        for key in {one.recording_id, _place(one)}:
            at.setdefault(key, []).append(one)
    sources = {_place(one): one for place in places for one in at.get(place, [])}
    if places and not sources:
        raise RagaStudioError(f"{project.path}: that recording is no longer in the project.")
    return load_each(list(sources.values()), read, progress)


def within_marks(performances: Sequence[Performance], label: str) -> list[Performance]:
    """The parts that carry a label, such as a section's name. A performance that has none is dropped."""
    parts = [
        replace(one, within=spans, every_section=True)
        for one in performances
        if (spans := tuple(mark.span for mark in one.marks if plain_name(mark.label) == plain_name(label)))
    ]
    if not parts:
        known = dict.fromkeys(mark.label for one in performances for mark in one.marks if mark.label)
        raise RagaStudioError(f"No mark is labelled {label!r}. The labels: {', '.join([*known][:20]) or 'none'}.")
    return parts


def by_raga(recordings: Iterable[Row]) -> dict[str, list[Row]]:
    """Grouped as the analyses will group them, before any pitch is read. Those with no raga are under a blank."""
    rows, unread = list(recordings), Melody(Contour(np.zeros(1)), 200)
    labels = raga_labels([Performance(unread, raga=row.raga.strip(), tradition=row.tradition) for row in rows])
    groups: dict[str, list[Row]] = {label: [] for label in sorted(labels, key=lambda label: (not label, label))}
    for label, row in zip(labels, rows, strict=True):
        groups[label].append(row)
    return groups


def by_artist(recordings: Iterable[Row]) -> dict[str, list[Row]]:
    """However each name is spelt."""
    groups: dict[str, list[Row]] = {}
    for row in recordings:
        groups.setdefault(plain_name(row.artist), []).append(row)
    return {groups[key][0].artist: groups[key] for key in sorted(groups)}
