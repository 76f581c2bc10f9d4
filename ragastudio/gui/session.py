"""What the window is showing: the project, one recording of it, and the selection. Views listen to its signals."""

import threading
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from ragastudio.audio.decode import Audio
from ragastudio.errors import RagaStudioError
from ragastudio.gui.mark_index import MarkIndex
from ragastudio.melody.tonic import TonicEstimate
from ragastudio.model import PHRASE_TIER, Mark, Melody, Part, Piece, Span, TierKind
from ragastudio.model.tiers import usual_kind
from ragastudio.project.edit import Edit
from ragastudio.project.journal import Change
from ragastudio.project.records import Recording, Tier
from ragastudio.project.store import Store
from ragastudio.work.melodies import melody_key

_LONGEST_PAUSE_S = 30.0


class _Arranged(NamedTuple):
    before: MarkIndex
    after: MarkIndex


class Session(QObject):
    project_changed = Signal()
    edited = Signal(object)  # A Change, after every edit, undo and redo, once this object is up to date.
    recording_changed = Signal()  # Another recording, or none, was opened.
    audio_changed = Signal()
    melody_changed = Signal()  # Its contour, Sa, raga or pieces.
    part_changed = Signal()  # Another piece is at hand, or the melody has changed.
    marks_changed = Signal()  # This recording's marks or tiers.
    pieces_changed = Signal()
    selection_changed = Signal()
    dropping = Signal(object)  # Marks or rows, perhaps a great many, that it will soon no longer hold.

    def __init__(self, project: Store, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.last_change: Change | None = None  # The latest edit, undo or redo.
        self.changes_seen = 0
        self._made_by_jobs: list[tuple[Change, _Arranged | None]] = []
        project.on_change = self._notice
        self._clear()

    def _clear(self) -> None:
        self.recording: Recording | None = None
        self.audio: Audio | None = None
        self.melody: Melody | None = None  # None until the pitch is whole and Sa is known.
        self.melody_key = ""
        self.part: Part | None = None  # The piece at hand, with its Sa and raga. With no pieces, the whole melody.
        self._attended_s = 0.0
        self.pieces: list[Piece] = []  # The same list until one of them changes.
        self.tonic_estimate: TonicEstimate | None = None
        self.index = MarkIndex()
        self.active_tier = PHRASE_TIER  # Chosen by its name; touching a mark never changes it.
        self.selection: Span | None = None
        self._selected_ids: list[int | None] = []
        self._selected_on: str | None = None
        self._spanning = False

    @property
    def marks(self) -> list[Mark]:
        """In order of time."""
        return self.index.marks

    @property
    def tiers(self) -> list[Tier]:
        return self.index.tiers

    @property
    def recording_id(self) -> int:
        if self.recording is None:
            raise RagaStudioError("Open a recording first.")
        return self.recording.id

    @property
    def duration_s(self) -> float:
        return max(self.audio.duration_s if self.audio else 0, self.melody.duration_s if self.melody else 0)

    @property
    def selected_marks(self) -> list[Mark]:
        return [self.index.by_id[mark_id] for mark_id in self._selected_ids]

    @property
    def current_mark(self) -> Mark | None:
        """The mark selected last."""
        return self.index.by_id[self._selected_ids[-1]] if self._selected_ids else None

    @property
    def piece(self) -> Piece | None:
        """The piece at hand. None between pieces, and in a recording that has none."""
        if self.part is None:
            return next((piece for piece in self.pieces if piece.start_s <= self._attended_s < piece.end_s), None)
        return self.part.piece if self.part.piece in self.pieces else None

    @property
    def piece_melody(self) -> Melody | None:
        """The melody of the piece at hand, on the recording's time. With no pieces, it is `melody`."""
        return self.melody.only(self.part) if self.melody and self.part else None

    @property
    def marking_tier(self) -> str:
        """Where the selection would be marked: the tier that it was dragged in, or else the active one."""
        there = any(tier.name == self._selected_on for tier in self.tiers)
        return self._selected_on if self._selected_on and there else self.active_tier

    def kind_of(self, tier: str) -> TierKind:
        return next((each.kind for each in self.tiers if each.name == tier), usual_kind(tier))

    def activate_tier(self, tier: str) -> None:
        self.active_tier, self._selected_on = tier, None
        self.selection_changed.emit()

    @property
    def loaded_melodies(self) -> dict[int, Melody]:
        """By recording, for jobs that would otherwise read the open one again."""
        return {self.recording_id: self.melody} if self.melody else {}

    def marks_now(self, marks: Iterable[Mark]) -> list[Mark]:
        """These marks as they now stand, less any that have been removed."""
        return [now for mark in marks if (now := self.mark(mark.id))]

    def mark(self, mark_id: int | None) -> Mark | None:
        return self.index.by_id.get(mark_id)

    def edit(self, title: str, *, joining: Change | None = None) -> AbstractContextManager[Edit]:
        """On the window's thread only. It is one step of undo with `joining`, if that is still the `last_change`.

        For one that may be of thousands of rows, see `Studio.edit_rows`.
        """
        joins = joining is not None and joining is self.last_change
        return self.project.edit(title, joining=self.project.undo_title if joins else None)

    def set_project(self, project: Store) -> None:
        if self.recording is not None:
            self.open_recording(None)
        self.project.close()
        self.project = project
        self._made_by_jobs.clear()
        project.on_change = self._notice
        self.project_changed.emit()

    def open_recording(self, recording_id: int | None, index: MarkIndex | None = None) -> None:
        """`index` is its marks, if they have been read already."""
        recording = None if recording_id is None else self.project.recording(recording_id)
        self.dropping.emit(self.marks)
        self._clear()
        self.recording = recording
        if recording is not None:
            self._take_marks(index or MarkIndex.read(self.project, recording.id))
        for signal in (
            self.recording_changed,
            self.audio_changed,
            self.melody_changed,
            self.part_changed,
            self.marks_changed,
            self.pieces_changed,
            self.selection_changed,
        ):
            signal.emit()

    def set_audio(self, audio: Audio | None) -> None:
        self.audio = audio
        self.audio_changed.emit()

    def set_melody(self, melody: Melody | None) -> None:
        self.melody, self.melody_key = melody, melody_key(melody) if melody else ""
        self.part = self._part_at_hand()
        self.melody_changed.emit()
        self.part_changed.emit()

    def attend_to(self, time_s: float) -> None:
        """Makes the piece there the one at hand."""
        before = self.part, self.piece
        self._attended_s = time_s
        self.part = self._part_at_hand()
        if before != (self.part, self.piece):
            self.part_changed.emit()

    def _part_at_hand(self) -> Part | None:
        """In the pause before a piece, a person means that piece."""
        if self.melody is None:
            return None
        part, pieces = self.melody.part_at(self._attended_s), self.melody.parts
        if part.piece or not pieces or part.span.duration_s > _LONGEST_PAUSE_S:
            return part
        return next((piece for piece in pieces if piece.start_s > part.start_s), pieces[-1])

    def select_span(self, span: Span | None, on_tier: str | None = None) -> None:
        self._selected_ids, self.selection, self._selected_on = [], span, on_tier
        self.selection_changed.emit()

    def select_marks(self, marks: Iterable[Mark], *, spanning: bool = False) -> None:
        """The selection becomes the span of the last, or with `spanning` of them all."""
        self._selected_on, self._spanning = None, spanning
        self._select_ids(mark.id for mark in marks)

    def _select_ids(self, ids: Iterable[int | None]) -> None:
        self._selected_ids = [mark_id for mark_id in ids if mark_id in self.index.by_id]
        spans = [mark.span for mark in self.selected_marks[0 if self._spanning else -1 :]]
        self.selection = Span(min(spans).start_s, max(span.end_s for span in spans)) if spans else None
        self.selection_changed.emit()

    def catch_up(self) -> None:
        """Shows what was edited on a job's thread."""
        while self._made_by_jobs:
            self._absorb(*self._made_by_jobs.pop(0))

    def _notice(self, change: Change) -> None:
        if threading.current_thread() is threading.main_thread():
            self.catch_up()
            self._absorb(change)
            return
        # All that takes time in proportion to the change is done here, before the window hears of it.
        recording, before, arranged = self.recording, self.index, None
        if _touches_marks(change, recording.id if recording else None) and recording:
            arranged = _Arranged(before, before.after(change, self.project, recording.id))
            arranged.after.lanes()
        self._made_by_jobs.append((change, arranged))

    def _absorb(self, change: Change, arranged: _Arranged | None = None) -> None:
        self.changes_seen += 1
        if change.rows is not None:
            self.dropping.emit(self.last_change.rows if self.last_change else ())
            self.last_change = change
        if self.recording is not None and change.touches("recordings", self.recording.id):
            try:
                self.recording = self.project.recording(self.recording.id)
            except RagaStudioError:
                self.open_recording(None)
        if self.recording and _touches_marks(change, self.recording.id):
            pieces = self.pieces
            if arranged is None:
                self._take_marks(self.index.after(change, self.project, self.recording.id))
            elif arranged.before is self.index:
                self._take_marks(arranged.after)
            else:
                self._take_marks(MarkIndex.read(self.project, self.recording.id))
            had_selected, self._selected_ids = self._selected_ids, [i for i in self._selected_ids if self.mark(i)]
            self.marks_changed.emit()
            if self.pieces is not pieces:
                self.pieces_changed.emit()
            if had_selected:
                self._select_ids(self._selected_ids)
        self.edited.emit(change)

    def _take_marks(self, index: MarkIndex) -> None:
        self.dropping.emit(self.marks)
        self.index, pieces = index, index.pieces
        old, new = ([(piece.mark, piece.mark and piece.mark.id) for piece in row] for row in (self.pieces, pieces))
        self.pieces = self.pieces if old == new else pieces
        if self.active_tier not in (tier.name for tier in self.tiers):
            self.active_tier = PHRASE_TIER


def _touches_marks(change: Change, recording_id: int | None) -> bool:
    return change.touches("marks", recording_id) or change.touches("tiers", recording_id)
