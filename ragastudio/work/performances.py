"""A collection's recordings as performances, for the analyses of intonation."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ragastudio.audio.decode import Audio
from ragastudio.contour.sung import check_sung, sung_s
from ragastudio.errors import RagaStudioError
from ragastudio.model import Mark, Melody, Performance, Source, Status
from ragastudio.progress import Progress, part, silent
from ragastudio.project.store import Store
from ragastudio.theory.names import plain_name
from ragastudio.work.loading import load_audio, load_marks, load_melody, project_source
from ragastudio.work.melodies import recording_melody


@dataclass
class Loaded:
    """Performances in the order of their sources, with the way back to each one's marks and sound."""

    performances: list[Performance] = field(default_factory=list)
    sources: dict[Melody, Source] = field(default_factory=dict)
    marks: dict[Melody, list[Mark]] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def add(self, source: Source, melody: Melody, marks: list[Mark]) -> None:
        self.performances.append(Performance.from_source(source, melody, marks))
        self.sources[melody], self.marks[melody] = source, marks

    def in_order(self) -> list[Performance | str]:
        """One for each source: its performance, or only its name if it was left out."""
        every: list[Performance | str] = [*self.performances]
        for index, name in self.left_out.items():
            every.insert(index, name)
        return every

    def marked(self, performances: Sequence[Performance]) -> list[tuple[Performance, list[Mark]]]:
        return [(performance, self.marks[performance.melody]) for performance in performances]

    def in_raga_of(self, performance: Performance, other: Performance) -> Performance:
        """The same performance, with its svaras named as the other's are."""
        melody = replace(performance.melody, raga=other.melody.raga)
        self.sources[melody], self.marks[melody] = self.sources[performance.melody], self.marks[performance.melody]
        return replace(performance, melody=melody)

    def within_marks(self, performances: Sequence[Performance], label: str) -> list[Performance]:
        """The parts that carry a label, such as a section's name. A performance that has none is dropped."""
        parts = []
        for performance, marks in self.marked(performances):
            if spans := tuple(mark.span for mark in marks if plain_name(mark.label) == plain_name(label)):
                parts.append(replace(performance, within=spans, every_section=True))
        if not parts:
            known = dict.fromkeys(mark.label for marks in self.marks.values() for mark in marks if mark.label)
            raise RagaStudioError(f"No mark is labelled {label!r}. The labels: {', '.join([*known][:20]) or 'none'}.")
        return parts

    def audio_of(self, melody: Melody) -> Audio | None:
        """None if there is only pitch, or the sound file has gone."""
        try:
            return load_audio(self.sources[melody])
        except (RagaStudioError, OSError):
            return None


def load_performances(
    sources: Sequence[Source], *, progress: Progress = silent, remark: Callable[[str], None] = warnings.warn
) -> Loaded:
    """Pitch is extracted, and Sa estimated, where they are lacking. `remark` hears of any recording left out."""

    def read(source: Source, step: Progress) -> tuple[Melody, list[Mark]]:
        return load_melody(source, progress=step, remark=remark), load_marks(source)

    loaded = _load_each(sources, read, progress)
    for problem in loaded.problems:
        remark(problem)
    return loaded


def project_performances(project: Store, recording_ids: Sequence[int], progress: Progress = silent) -> Loaded:
    """As `load_performances`, from a project that is already open."""

    def read(source: Source, step: Progress) -> tuple[Melody, list[Mark]]:
        assert source.recording_id is not None
        marks = [mark for mark in project.marks(source.recording_id) if mark.status is not Status.REJECTED]
        return recording_melody(project, source.recording_id, step), marks

    return _load_each([project_source(project, project.recording(each)) for each in recording_ids], read, progress)


def _load_each(
    sources: Sequence[Source], read: Callable[[Source, Progress], tuple[Melody, list[Mark]]], progress: Progress
) -> Loaded:
    """One that is silent or cannot be read is left out and the rest go on, unless that leaves none."""
    loaded = Loaded()
    for index, source in enumerate(sources):
        step = part(progress, index / len(sources), (index + 1) / len(sources))
        try:
            loaded.add(source, *read(source, step))
            if not sung_s(loaded.performances[-1]):
                check_sung(loaded.performances.pop())
        except (RagaStudioError, OSError) as error:
            if not loaded.performances and index == len(sources) - 1:
                raise
            loaded.left_out[index] = source.title
            loaded.problems.append(f"Left out: {error}")
        step(1)
    return loaded
