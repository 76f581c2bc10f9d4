"""Makes marks, from a selection or by ear, and steps among them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from ragastudio.gui.features.annotating.marking.bar import MarkBar
from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.studio import Studio
from ragastudio.model import NOT_PHRASE_TIERS, PHRASE_TIER, SAMA_TIER, Mark, Melody, Span, Status
from ragastudio.svaras.transcription import sargam_of
from ragastudio.wording import counted

_SHORTEST_BY_EAR_S = 0.15
_LONGEST_NAMED_S = 30


class Marker(QObject):
    def __init__(self, studio: Studio, edges: Edges, bar: MarkBar) -> None:
        super().__init__(studio)
        self.edges, self.bar = edges, bar
        self._studio, self._session, self._playback = studio, studio.session, studio.playback
        self._held_from_s: float | None = None
        session = self._session
        add = partial(studio.actions.add, menu="Phrase", group=0, enabled=lambda: session.current_mark)
        add(
            "mark", "&Mark the selection", self._mark_or_rename, keys=("Return", "Enter"), icon="mark", context=True,
            enabled=lambda: session.selection,
        )  # fmt: skip
        add(
            "mark-by-ear", "Mark by ear: hold while playing", self._hold, keys="M", on_release=self._let_go,
            enabled=lambda: session.recording,
        )  # fmt: skip
        add("rename-mark", "&Rename", bar.rename, keys="F2", context=True)
        add("delete-marks", "&Delete the selected marks", self._delete, keys=("Del", "Backspace"), context=True)
        step = partial(add, menu="View", group=10, repeats=True, enabled=lambda: session.marks)
        step("previous-mark", "&Previous mark", partial(self._step, -1), keys=",")
        step("next-mark", "&Next mark", partial(self._step, 1), keys=".")
        self._playback.ticked.connect(self._stretch)
        self._playback.state_changed.connect(self._end_with_playback)
        session.recording_changed.connect(self._drop_held)

    def mark(self, span: Span, *, by_ear: bool = False) -> None:
        """The rough mark is stored at once, and its settling is a second step, so that undo can take back only that."""
        session, melody = self._session, self._studio.loader.melody_so_far()
        tier = PHRASE_TIER if session.active_tier == SAMA_TIER else session.active_tier
        rough = _named(melody, Mark(span.start_s, span.end_s, tier=tier))
        with session.edit("Mark a phrase") as edit:
            edit.hide_tier(session.recording_id, tier, False)
            [mark] = edit.add_marks(session.recording_id, [rough])
        session.select_marks([mark])
        if melody is None:
            self._studio.say("Marked. Once the melody is found, E settles its edges.")

        def announce() -> None:
            settled = session.mark(mark.id)
            if settled is not None and settled.tier not in NOT_PHRASE_TIERS and session.melody is not None:
                self._studio.marked.emit(settled)

        self.edges.settle([mark], partial(_named, melody), by_ear=by_ear, on_done=announce)

    def _mark_or_rename(self) -> None:
        if self._session.current_mark is not None:
            self.bar.rename()
        elif self._session.selection is not None:
            self.mark(self._session.selection)

    def _hold(self) -> None:
        if self._playback.playing:
            self._held_from_s = self._playback.heard_s()
        else:
            self._studio.say("To mark by ear, play with Space, and hold M for as long as the phrase lasts.")

    def _stretch(self) -> None:
        if self._held_from_s is not None:
            self._studio.timeline.scene.show_dragged(Span(*sorted((self._held_from_s, self._playback.heard_s()))))

    def _end_with_playback(self) -> None:
        if not self._playback.playing:
            self._studio.actions.guarded(self._let_go)()

    def _let_go(self) -> None:
        start_s, end_s = self._held_from_s, self._playback.heard_s()
        self._drop_held()
        if start_s is not None and end_s - start_s >= _SHORTEST_BY_EAR_S:
            self.mark(Span(start_s, end_s), by_ear=True)

    def _drop_held(self) -> None:
        if self._held_from_s is not None:
            self._held_from_s = None
            self._studio.timeline.scene.show_dragged(None)

    def _delete(self) -> None:
        marks = self._session.selected_marks
        with self._session.edit(f"Delete {counted(len(marks), 'mark')}") as edit:
            edit.remove_marks(marks)

    def _step(self, direction: int) -> None:
        session, scene = self._session, self._studio.timeline.scene
        marks = [mark for mark in session.marks if mark.tier == session.active_tier and mark.status != Status.REJECTED]
        ids, current = [mark.id for mark in marks], session.current_mark
        if current is not None and current.id in ids:
            index = ids.index(current.id) + direction
        else:
            index = sum(mark.start_s < scene.cursor_s for mark in marks) - (direction < 0)
        if 0 <= index < len(marks):
            session.select_marks([marks[index]])
            scene.view.reveal(marks[index].span)


def _named(melody: Melody | None, mark: Mark) -> Mark:
    if melody is None or mark.duration_s > _LONGEST_NAMED_S:
        return mark
    return replace(mark, label=sargam_of(melody, mark.start_s, mark.end_s))
