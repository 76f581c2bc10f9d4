"""Where a collection or another project says otherwise than this project does, and taking its values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ragastudio.evaluation.agreement import pair_marks
from ragastudio.formats.writing import by_tier
from ragastudio.model import Contour, Mark, Source
from ragastudio.project.edit import Edit
from ragastudio.project.records import Recording
from ragastudio.project.store import Store
from ragastudio.theory.names import name_sound
from ragastudio.wording import counted
from ragastudio.work.melodies import stored_contour
from ragastudio.work.versions import Versions, identity, unknown

_SAME_SA_HZ = 0.01


@dataclass(frozen=True)
class Conflict:
    """`what` is Sa, raga, artist, composition, pitch or marks. `old` is the project's, and `new` the other's."""

    recording: str
    what: str
    old: str
    new: str
    take: Callable[[Edit], object] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.recording}, {self.what}: the project has {self.old}, and the file {self.new}."


def take_new_values(project: Store, conflicts: Sequence[Conflict]) -> None:
    with project.edit("Take the new values") as edit:
        for conflict in conflicts:
            conflict.take(edit)


def fill_blanks(project: Store, edit: Edit, recording_id: int, source: Source) -> None:
    recording = project.recording(recording_id)
    artist, composition = recording.artist or source.artist, recording.composition or source.composition
    edit.describe_recording(recording_id, name=recording.name, artist=artist, composition=composition)
    edit.set_tonic(recording_id, recording.tonic_hz or source.tonic_hz)
    if not recording.raga:
        edit.set_raga_name(recording_id, source.raga, source.tradition or recording.tradition)


def label_conflicts(project: Store, recording: Recording, source: Source) -> Iterator[Conflict]:
    """A blank on either side is no conflict, nor is another spelling of a raga."""
    name, old_hz, new_hz = recording.name, recording.tonic_hz, source.tonic_hz
    if old_hz and new_hz and abs(old_hz - new_hz) >= _SAME_SA_HZ:
        yield Conflict(
            name, "Sa", f"{old_hz:g} Hz", f"{new_hz:g} Hz", lambda edit: edit.set_tonic(recording.id, new_hz)
        )
    other_name = recording.raga and source.raga and name_sound(recording.raga) != name_sound(source.raga)
    if other_name or (recording.tradition and source.tradition and recording.tradition != source.tradition):
        raga = source.raga or recording.raga
        old, new = (
            f"{called} ({tradition.title()})".strip() if tradition else called
            for called, tradition in ((recording.raga, recording.tradition), (raga, source.tradition))
        )
        yield Conflict(name, "raga", old, new, lambda edit: edit.set_raga_name(recording.id, raga, source.tradition))
    for what in ("artist", "composition"):
        old, new = getattr(recording, what).strip(), getattr(source, what).strip()

        def describe(edit: Edit, what: str = what, new: str = new) -> None:
            now = project.recording(recording.id)
            details = {"name": now.name, "artist": now.artist, "composition": now.composition}
            edit.describe_recording(recording.id, **details | {what: new})

        if old and new and old != new:
            yield Conflict(name, what, f"“{old}”", f"“{new}”", describe)


def pitch_conflicts(project: Store, recording: Recording, contour: Contour | None) -> Iterator[Conflict]:
    if contour is None:
        return
    own = stored_contour(project, recording)
    if own is None or not np.array_equal(own.hz, contour.hz.astype(np.float32), equal_nan=True):
        yield Conflict(
            recording.name, "pitch", "its own", "another", lambda edit: edit.import_contour(recording.id, contour)
        )


def mark_conflicts(project: Store, recording: Recording, marks: Sequence[Mark]) -> Iterator[Conflict]:
    """Taken, each replaces the same author's mark of that stretch. The project's other marks stay."""

    def changes() -> tuple[list[Mark], list[Mark]]:
        present, versions = project.marks(recording.id), Versions.read(project, recording.id)
        new, listed = unknown(marks, [*present, *versions.aside, *versions.waiting]), set(map(identity, marks))
        ours = by_tier(mark for mark in present if mark.confirmed and identity(mark) not in listed)
        replaced = []
        for tier, author in dict.fromkeys((mark.tier, mark.author) for mark in new):
            own = [mark for mark in ours.get(tier, []) if mark.author == author]
            theirs = [mark for mark in new if (mark.tier, mark.author) == (tier, author)]
            replaced += [own[place] for place, _ in pair_marks(own, theirs)]
        return new, replaced

    def take(edit: Edit) -> None:
        new, replaced = changes()
        edit.remove_marks(replaced)
        edit.add_marks(recording.id, new, as_given=True)

    new, replaced = changes()
    if new:
        old = f"another version of {len(replaced):,}" if replaced else "none of them"
        yield Conflict(recording.name, "marks", old, f"{counted(len(new), 'changed or new mark')}", take)
