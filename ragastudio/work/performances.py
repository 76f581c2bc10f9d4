"""Several recordings as performances, for the analyses that compare them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ragastudio.audio.decode import Audio
from ragastudio.contour.sung import check_sung, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.model import Contour, Melody, Performance, Source
from ragastudio.model.performance import raga_labels
from ragastudio.progress import Progress, in_turn, silent
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.theory.names import plain_name
from ragastudio.work.loading import load_audio, project_source, unrejected
from ragastudio.work.melodies import recording_melody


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

    def among(self, recording_ids: Collection[int]) -> list[Performance]:
        found = [one for one in self.performances if one.source and one.source.recording_id in recording_ids]
        if not found:
            raise RagaStudioError(self.problems[0])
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


def project_performances(project: Store, recording_ids: Sequence[int], progress: Progress = silent) -> Loaded:
    def read(source: Source, step: Progress) -> Performance:
        assert source.recording_id is not None
        melody = recording_melody(project, source.recording_id, step)
        return Performance.from_source(source, melody, unrejected(project.marks(source.recording_id)))

    return load_each([project_source(project, project.recording(each)) for each in recording_ids], read, progress)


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


def by_raga(recordings: Iterable[Recording]) -> dict[str, list[Recording]]:
    """Grouped as the analyses will group them, before any pitch is read. Those with no raga are under a blank."""
    rows, unread = list(recordings), Melody(Contour(np.zeros(1)), 200)
    labels = raga_labels([Performance(unread, raga=row.raga.strip(), tradition=row.tradition) for row in rows])
    groups: dict[str, list[Recording]] = {label: [] for label in sorted(labels, key=lambda label: (not label, label))}
    for label, row in zip(labels, rows, strict=True):
        groups[label].append(row)
    return groups


def by_artist(recordings: Iterable[Recording]) -> dict[str, list[Recording]]:
    """However each name is spelt."""
    groups: dict[str, list[Recording]] = {}
    for row in recordings:
        groups.setdefault(plain_name(row.artist), []).append(row)
    return {groups[key][0].artist: groups[key] for key in sorted(groups)}
