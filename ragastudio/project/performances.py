"""A collection's recordings as performances, for the analyses of intonation."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.intonation.performance import Performance
from ragastudio.model import Mark, Melody, Source, Status
from ragastudio.progress import Progress, part, silent
from ragastudio.project.loading import load_audio, load_marks, load_melody, project_source
from ragastudio.project.melodies import recording_melody
from ragastudio.project.store import Project
from ragastudio.theory.names import plain_name


@dataclass
class Loaded:
    """Performances in the order of their sources, with the way back to each one's marks and sound."""

    performances: list[Performance] = field(default_factory=list)
    sources: dict[Melody, Source] = field(default_factory=dict)
    marks: dict[Melody, list[Mark]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def add(self, source: Source, melody: Melody, marks: list[Mark]) -> None:
        self.performances.append(Performance.from_source(source, melody, marks))
        self.sources[melody], self.marks[melody] = source, marks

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
                parts.append(replace(performance, within=spans, without=()))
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
    """Pitch is extracted, and Sa estimated, for any recording that lacks them."""
    loaded = Loaded()
    for index, source in enumerate(sources):
        step = part(progress, index / len(sources), (index + 1) / len(sources))
        loaded.add(source, load_melody(source, progress=step, remark=remark), load_marks(source))
        step(1)
    return loaded


def project_performances(project: Project, recording_ids: Sequence[int], progress: Progress = silent) -> Loaded:
    """Of several recordings, one that is silent or cannot be read is noted in `problems`, and the rest go on."""
    loaded = Loaded()
    for index, recording_id in enumerate(recording_ids):
        step = part(progress, index / len(recording_ids), (index + 1) / len(recording_ids))
        try:
            melody = recording_melody(project, recording_id, step)
            marks = [mark for mark in project.marks(recording_id) if mark.status is not Status.REJECTED]
            loaded.add(project_source(project, project.recording(recording_id)), melody, marks)
            if not loaded.performances[-1].sung_s:
                loaded.performances.pop().check_sung()
        except RagaStudioError as error:
            if len(recording_ids) == 1:
                raise
            loaded.problems.append(f"Left out: {error}")
        step(1)
    return loaded
