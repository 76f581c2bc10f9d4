"""What an index keeps of each recording, and how a search reads it back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, Protocol

from ragastudio.model import Mark, Melody


class Entry(NamedTuple):
    """Every search reads the whole `summary`, and only those parts of the `detail` that the summary points to."""

    summary: bytes
    detail: bytes


class StretchGraph(NamedTuple):
    """Links the like stretches of many `recordings`. One that has since changed or gone is -1."""

    recordings: Sequence[int]
    content: bytes


class Shelf(Protocol):
    """The entries of one kind for a collection's recordings, by their place in it. Safe to read from any thread."""

    @property
    def recordings(self) -> Sequence[int]:
        """Those that have an entry."""

    def duration_s(self, recording: int) -> float: ...

    def source(self, recording: int) -> int:
        """That of its melody."""

    def summary(self, recording: int) -> bytes: ...

    def detail(self, recording: int, start: int, stop: int) -> bytes:
        """As slicing the entry's `detail` would give."""

    @property
    def graphs(self) -> Collection[int]:
        """Their numbers. A recording is in one at most."""

    def graph(self, number: int) -> StretchGraph: ...


class HeldShelf:
    """A shelf in memory."""

    def __init__(self, melodies: Mapping[int, Melody], entry_of: Callable[[Melody], Entry]) -> None:
        self._melodies, self.recordings = melodies, list(melodies)
        self.entries = {place: entry_of(melody) for place, melody in melodies.items()}
        self.graphs: dict[int, StretchGraph] = {}

    def duration_s(self, recording: int) -> float:
        return self._melodies[recording].duration_s

    def source(self, recording: int) -> int:
        return self._melodies[recording].source

    def summary(self, recording: int) -> bytes:
        return self.entries[recording].summary

    def detail(self, recording: int, start: int, stop: int) -> bytes:
        return self.entries[recording].detail[start:stop]

    def graph(self, number: int) -> StretchGraph:
        return self.graphs[number]


class Lead(NamedTuple):
    """A ranked hit whose edges have yet to be settled on its recording's own melody."""

    recording: int
    mark: Mark
