"""Makes marks, from a selection or by ear, and steps among them."""

from functools import partial

from ragastudio.gui.actions import DESTRUCTIVE
from ragastudio.gui.features.annotating.marking.bar import MarkBar
from ragastudio.gui.features.annotating.marking.edges import Edges
from ragastudio.gui.features.annotating.marking.spelling import spell
from ragastudio.gui.features.annotating.naming.namer import Namer
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.model import SECTION_TIER, Mark, Span, TierKind
from ragastudio.project.journal import Change
from ragastudio.wording import counted
from ragastudio.work.boundaries import on_tier
from ragastudio.work.marking import add_bookmark, add_rough_mark, begin_section, respelt

_SHORTEST_BY_EAR_S = 0.15
_JOINING_PIXELS = 8
_LET_GO_AFTER_MS, _LET_GO_CHECKS = 25, 2


class Marker(WindowFeature):
    def __init__(self, studio: Studio, edges: Edges, bar: MarkBar) -> None:
        super().__init__(studio)
        self.edges, self.bar = edges, bar
        self._playback = studio.playback
        self._held_from_s: float | None = None
        self._selected_at_s = 0.0  # Where the cursor then was, which tells whether it has been placed since.
        self._released: tuple[float, int] | None = None  # What was heard then, and how often it has been checked.
        self._release_timer = studio.timer(self, _LET_GO_AFTER_MS, studio.actions.guarded(self._check_release))
        session = self._session
        add = partial(studio.actions.add, menu="Phrase", group=0, enabled=lambda: session.current_mark)
        add(
            "mark", "&Mark the selection", self._mark_or_rename, keys=("Return", "Enter"), icon="mark", context=True,
            enabled=lambda: session.selection,
        )  # fmt: skip
        add(
            "mark-by-ear", "Mark by ear: hold while playing", self._hold, keys="M", on_release=self._release,
            enabled=lambda: session.recording,
        )  # fmt: skip
        add("rename-mark", "&Rename", bar.rename, keys="F2", context=True)
        add("comment", "Write a comment", bar.write_comment, keys=";", context=True)
        add(
            "delete-marks", "&Delete the selected marks", self._delete, keys=("Del", "Backspace"), context=True,
            group=DESTRUCTIVE,
        )  # fmt: skip
        here = partial(add, menu="Edit", group=20, enabled=lambda: session.recording)
        here("begin-section", "Begin a &section at the cursor", self._begin_section, keys="Ctrl+B")
        here("bookmark", "Add a bookmar&k", self._bookmark, keys="B", menu="Play", group=12)
        step = partial(add, menu="View", group=10, repeats=True, enabled=lambda: session.marks)
        step("previous-mark", "&Previous mark", partial(self._step, -1), keys=("Shift+Tab", ","))
        step("next-mark", "&Next mark", partial(self._step, 1), keys=("Tab", "."))
        session.selection_changed.connect(self._note_cursor)
        self._playback.ticked.connect(self._stretch)
        self._playback.state_changed.connect(self._end_with_playback)
        session.recording_changed.connect(self._drop_held)

    def mark(self, span: Span, *, by_ear: bool = False, tier: str | None = None) -> None:
        """The rough mark is stored at once, and its settling is a second step, so that undo can take back only that."""
        session, melody = self._session, self._studio.loader.melody_so_far()
        view = self._studio.timeline.view
        reach_s = view.time_at(_JOINING_PIXELS) - view.start_s
        tier = tier or session.marking_tier
        mark = add_rough_mark(
            session.project, session.recording_id, span, tier, session.index.on(tier), melody, reach_s
        )
        session.select_marks([mark])
        if mark.kind is not TierKind.PHRASES:
            return

        settles = self.edges.settles_new

        def name(settling: Change | None) -> None:
            settled, namer = session.mark(mark.id), self._studio.installed(Namer)
            if namer and settled and not settled.named and session.melody:
                namer.name_new(settled, settling)

        def settle() -> None:
            if (now := session.mark(mark.id)) is None or now.span != mark.span:
                return
            if not settles:
                name(session.last_change)
            elif melody is None:
                self._studio.say(
                    self._studio.actions.hint("Marked. Once the melody is found, {settle} settles its edges.")
                )
            else:
                self.edges.settle([now], partial(respelt, melody, others=session.marks), by_ear=by_ear, on_done=name)

        spell(self._studio, [mark], session.index.on(mark.tier), settle)

    def _mark_or_rename(self) -> None:
        if self._session.current_mark is None and self._session.selection is not None:
            self.mark(self._session.selection)
        self.bar.rename()

    def _begin_section(self) -> None:
        """Over a stretch that was just dragged, or else from the cursor; on the active tier if that is of sections."""
        session, length_s = self._session, self._studio.timeline.view.duration_s
        tiers = [session.active_tier, *(tier.name for tier in session.tiers)]
        tier = next((tier for tier in tiers if session.kind_of(tier) is TierKind.SECTIONS), SECTION_TIER)
        if session.selection and not session.current_mark and self._selected_at_s == self._playback.heard_s():
            self.mark(session.selection, tier=tier)
        else:
            self._select(begin_section(session.project, session.recording_id, self._playback.heard_s(), length_s, tier))
        self.bar.rename()

    def _note_cursor(self) -> None:
        self._selected_at_s = self._playback.heard_s()

    def _bookmark(self) -> None:
        self._select(add_bookmark(self._session.project, self._session.recording_id, self._playback.heard_s()))
        if not self._playback.playing:
            self.bar.rename()

    def _select(self, mark: Mark) -> None:
        self._session.select_marks([mark])
        self._studio.timeline.view.reveal(Span(mark.start_s, mark.start_s))

    def _hold(self) -> None:
        if self._released is not None:
            self._released = None
        elif not self._playback.playing:
            advice = "To mark by ear, play with {play}, and hold {mark-by-ear} for as long as the phrase lasts."
            self._studio.say(self._studio.actions.hint(advice))
        elif self._held_from_s is None:
            self._held_from_s = self._playback.heard_s()

    def _release(self) -> None:
        """A key that is held may seem to go up between its repeats, so this waits to see that it stays up."""
        if self._held_from_s is not None:
            self._released = self._playback.heard_s(), 0
            self._release_timer.start()

    def _check_release(self) -> None:
        """Twice, so that a press which arrived while the window was busy is read first."""
        if self._released is not None:
            self._released = self._released[0], self._released[1] + 1
            if self._released[1] < _LET_GO_CHECKS:
                self._release_timer.start()
            else:
                self._let_go()

    def _stretch(self) -> None:
        if self._held_from_s is not None:
            self._studio.timeline.scene.show_dragged(Span(*sorted((self._held_from_s, self._playback.heard_s()))))

    def _end_with_playback(self) -> None:
        if not self._playback.playing:
            self._studio.actions.guarded(self._let_go)()

    def _let_go(self) -> None:
        start_s, end_s = self._held_from_s, self._released[0] if self._released else self._playback.heard_s()
        self._drop_held()
        if start_s is not None and end_s - start_s >= _SHORTEST_BY_EAR_S:
            self.mark(Span(start_s, end_s), by_ear=True)

    def _drop_held(self) -> None:
        if self._held_from_s is not None:
            self._held_from_s = self._released = None
            self._studio.timeline.scene.show_dragged(None)

    def _delete(self) -> None:
        marks = self._session.selected_marks
        self._studio.edit_rows(
            f"Delete {counted(len(marks), 'mark')}", len(marks), lambda edit: edit.remove_marks(marks)
        )

    def _step(self, direction: int) -> None:
        session, scene = self._session, self._studio.timeline.scene
        current = session.current_mark
        marks = on_tier(session.marks, current.tier if current else session.active_tier)
        ids = [mark.id for mark in marks]
        if current is not None and current.id in ids:
            index = ids.index(current.id) + direction
        else:
            index = sum(mark.start_s < scene.cursor_s for mark in marks) - (direction < 0)
        if 0 <= index < len(marks):
            session.select_marks([marks[index]])
            scene.view.reveal(marks[index].span)
            if not self._playback.playing:
                scene.move_cursor(marks[index].start_s)
