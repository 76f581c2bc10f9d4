"""Writing a transcription onto the svara tier, round whatever a person has edited, and editing its svaras."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ragastudio.errors import RagaStudioError
from ragastudio.model import SVARA_TIER, Mark, Melody, Part
from ragastudio.progress import Progress, part, silent
from ragastudio.project.edit import Edit
from ragastudio.project.store import Store
from ragastudio.svaras.keys import DEPARTS, ORNAMENT
from ragastudio.svaras.learning import teaches
from ragastudio.svaras.tier import fit_around, is_machines
from ragastudio.svaras.transcription import VERSION, transcribe_parts
from ragastudio.theory.notation import read_notation
from ragastudio.theory.raga import Raga
from ragastudio.theory.sargam import parse_sargam
from ragastudio.work.melodies import melody_key, part_keys, raga_choices, recording_melody, stored_contour
from ragastudio.work.pieces import has_melody

DOCUMENT = "svaras"
_MOST_TEACHERS = 8
NAMED_SEMITONES = range(24, -13, -1)


class SvaraWriting:
    """Replaces the machine's svaras some at a time, forward in time, so the tier is whole wherever it is stopped.

    With `parts`, the svaras of the other pieces stay as they are.
    """

    def __init__(
        self,
        recording_id: int,
        svaras: Iterable[Mark],
        present: Iterable[Mark],
        melody: Melody,
        parts: Sequence[Part] = (),
    ) -> None:
        self.waiting = deque(svaras)
        self.written: list[Mark] = []
        self.kept: list[Mark] = []
        self._recording_id, self._melody = recording_id, melody
        old = filter(is_machines, present)
        self._old = deque(mark for mark in old if not parts or melody.part_at(*mark.span) in parts)

    def write(self, edit: Edit, present: Sequence[Mark], most: int) -> None:
        """`present` are the recording's marks as they now stand, since a person may edit between two calls."""
        new = [self.waiting.popleft() for _ in range(min(most, len(self.waiting)))]
        old_ids = set()
        while self._old and (not self.waiting or self._old[0].start_s < self.waiting[0].start_s):
            old_ids.add(self._old.popleft().id)
        self.kept = [mark for mark in present if mark.tier == SVARA_TIER and not is_machines(mark)]
        edit.remove_marks(mark for mark in present if mark.id in old_ids and is_machines(mark))
        self.written += edit.add_marks(self._recording_id, fit_around(new, self.kept))
        edit.hide_tier(self._recording_id, SVARA_TIER, False)
        if not self.waiting:
            made = {
                "from": source_of(self._melody),
                "parts": list(_part_sources(self._melody).values()),
                "version": VERSION,
            }
            edit.put_document(DOCUMENT, "", made, recording_id=self._recording_id)


def taught_svaras(
    project: Store, recording_id: int, melody: Melody, progress: Progress = silent, parts: Sequence[Part] = ()
) -> list[Mark]:
    """A transcription that has learnt from a person's svaras, here and in other recordings of the raga."""
    taught, ragas = [(melody, project.marks(recording_id))], {piece.raga.name for piece in melody.throughout} - {""}
    for other in project.recordings():
        named = {raga.name for raga in raga_choices(other)} | {piece.raga for piece in project.pieces(other.id)}
        marks = list(filter(teaches, project.marks(other.id))) if other.id != recording_id and named & ragas else []
        if marks and len(taught) <= _MOST_TEACHERS and stored_contour(project, other):
            taught.append((recording_melody(project, other.id, part(progress, 0, 0)), marks))
    return transcribe_parts(melody, parts or melody.throughout, taught=taught, progress=progress)


def write_svaras(project: Store, recording_id: int, melody: Melody, progress: Progress = silent) -> list[Mark]:
    svaras, present = taught_svaras(project, recording_id, melody, progress=progress), project.marks(recording_id)
    writing = SvaraWriting(recording_id, svaras, present, melody)
    with project.edit("Write the svaras") as edit:
        writing.write(edit, present, len(svaras))
    return writing.written


def source_of(melody: Melody) -> str:
    """All that a transcription is made from, to tell when it is stale."""
    others = (piece for piece in melody.parts if piece.raga != melody.raga)
    ragas = "".join(f" {piece.start_s:.2f}-{piece.end_s:.2f} {piece.raga.svaras}" for piece in others)
    return f"{melody_key(melody)} {melody.raga.name} {melody.raga.svaras}{ragas}"


def _part_sources(melody: Melody) -> dict[Part, str]:
    return {part: f"{key} {part.raga.name} {part.raga.svaras}" for part, key in part_keys(melody).items()}


def stale_parts(project: Store, recording_id: int, melody: Melody, marks: Iterable[Mark]) -> list[Part]:
    """The pieces, and stretches between, that have changed since the machine's svaras among `marks` were written."""
    made = project.document(DOCUMENT, "", recording_id=recording_id)
    if made is None or not made.body.get("from"):
        return []
    fresh = made.body.get("parts")
    if fresh is None and made.body["from"] == source_of(melody):
        return []
    changed = [part for part, source in _part_sources(melody).items() if source not in (fresh or ())]
    middles_s = [sum(mark.span) / 2 for mark in marks if is_machines(mark)] if changed else []
    return [
        part
        for part in (changed if middles_s else ())
        if has_melody(melody.contour, part) or any(part.start_s <= at_s < part.end_s for at_s in middles_s)
    ]


def renamed_svara(mark: Mark, text: str, raga: Raga) -> Mark:
    """With no octave mark in `text`, the svara takes the octave nearest to what it was."""
    svaras = parse_sargam(text, raga)
    if len(svaras) > 1:
        raise RagaStudioError(f"{text[:40]!r} is more than one svara. Mark each of them by itself.")
    semitones = {raga.svara_name(semitone): semitone for semitone in NAMED_SEMITONES}
    typed, octave_given = svaras[0].semitone, read_notation(text)[0].octave is not None
    was = typed if octave_given else semitones.get(mark.label, typed)
    return with_svara_name(mark, raga.svara_name(typed + 12 * round((was - typed) / 12)))


def with_svara_name(mark: Mark, name: str) -> Mark:
    """The studio's doubts were of the old name."""
    return replace(mark, label=name, confidence=mark.confidence if name == mark.label else None).with_extra(DEPARTS, "")


def with_ornament(mark: Mark, ornament: str) -> Mark:
    return mark.with_extra(ORNAMENT, ornament)
