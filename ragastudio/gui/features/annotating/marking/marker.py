"""Makes marks, from a selection or by ear, and steps among them."""

from functools import partial

from ragastudio.gui.features.annotating.marking.bar import MarkBar
from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.features.annotating.naming.namer import Namer
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import Span, Status, TierKind
from ragastudio.project.journal import Change
from ragastudio.wording import counted
from ragastudio.work.marking import add_rough_mark, named_by_sargam

_SHORTEST_BY_EAR_S = 0.15


class Marker(WindowFeature):
    def __init__(self, studio: Studio, edges: Edges, bar: MarkBar) -> None:
        super().__init__(studio)
        self.edges, self.bar = edges, bar
        self._playback = studio.playback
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
        mark = add_rough_mark(session.project, session.recording_id, span, session.active_tier, melody)
        session.select_marks([mark])
        if melody is None:
            self._studio.say("Marked. Once the melody is found, E settles its edges.")

        def name(settling: Change | None) -> None:
            settled, namer = session.mark(mark.id), self._studio.installed(Namer)
            if namer and settled and settled.kind is TierKind.PHRASES and session.melody:
                namer.name_new(settled, settling)

        self.edges.settle([mark], partial(named_by_sargam, melody), by_ear=by_ear, on_done=name)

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
