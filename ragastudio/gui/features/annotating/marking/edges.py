"""Settles marks' edges in the background, and shows where each came from and why."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEasingCurve, QLineF, QPointF, Qt, QTimer, QVariantAnimation, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings, EventKind
from ragastudio.model import Mark, Status
from ragastudio.progress import Progress
from ragastudio.project.journal import Change
from ragastudio.wording import counted
from ragastudio.work import marking
from ragastudio.work.boundaries import Side
from ragastudio.work.marking import OTHER_SIDE

if TYPE_CHECKING:
    from ragastudio.melody.edges import Edge, Refinement

_GLIDE_MS, _WARM_UP_AFTER_MS = 320, 300
_METHODS = {"auto": "By pauses, held svaras and repeats", "rao": "By svara onsets and offsets (Rao et al. 2014)"}
_ANY_EVENT: dict[Side, str] = {"start": "Any svara's onset", "end": "Any svara's offset"}
_EVENTS = {
    EventKind.FROM_BELOW: "A svara reached from below",
    EventKind.FROM_ABOVE: "A svara reached from above",
    EventKind.LEAVING_UP: "A svara left going up",
    EventKind.LEAVING_DOWN: "A svara left going down",
}


class Edges(WindowFeature):
    explained = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._refinements: dict[int | None, Refinement] = {}
        self._glide = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.OutCubic)
        self._layer = studio.timeline.plot.add_layer(self._draw)
        self._glide.valueChanged.connect(lambda share: self._layer.update())
        self._add_actions()
        self._session.recording_changed.connect(self._refinements.clear)
        self._session.melody_changed.connect(self._warm_up)

    def _add_actions(self) -> None:
        session, actions, preferences = self._session, self._studio.actions, self._studio.preferences
        add = partial(actions.add, menu="Phrase", group=10, enabled=self._can_settle)
        add("settle", "Settle the &edges", lambda: self.settle(session.selected_marks), keys="E", context=True)
        add("next-start", "Try the next place for the &start", partial(self._try_next, "start"), keys="[")
        add("next-end", "Try the next place for the en&d", partial(self._try_next, "end"), keys="]")
        add("settle-tier", "Settle the edges of the whole &tier", self._settle_tier, enabled=lambda: session.melody)
        add(
            "settle-new", "Settle the edges of new p&hrases", partial(preferences.set, "settle_new"),
            checked=self.settles_new, enabled=lambda: True,
        )  # fmt: skip
        menu, method = "Phrase/Ad&vanced: how edges settle", preferences.get("edge_method", "auto")
        actions.add_choice(
            "edge-method", _METHODS, method, partial(preferences.set, "edge_method"), menu=menu, group=11
        )
        actions.add(
            "leave-out-nyas", "Leave out a final held svara", partial(preferences.set, "leave_out_final_held"),
            menu=menu, group=12, checked=preferences.get("leave_out_final_held", False),
        )  # fmt: skip
        for side, either in _ANY_EVENT.items():
            titles = {"any": either} | {kind.value: title for kind, title in _EVENTS.items()}
            chosen, choose = self._event(side) or "any", partial(self._choose_event, side)
            actions.add_choice(f"{side}-event", titles, chosen, choose, menu=f"{menu}/Rao's {side}", group=11)

    @property
    def settles_new(self) -> bool:
        return bool(self._studio.preferences.get("settle_new", True))

    def _can_settle(self) -> bool:
        """Not among marks that touch, which it would part."""
        mark = self._session.current_mark
        return bool(mark and self._session.melody and not mark.kind.touching)

    def explain(self, mark: Mark, side: Side) -> str:
        if getattr(mark, f"{side}_exact"):
            return "placed by hand"
        edge = self.edge(mark, side)
        if edge is None or not (edge.candidates_s or edge.time_s == edge.rough_s):
            return ""
        shift_s = edge.time_s - edge.rough_s
        return f"{shift_s:+.2f} s: {edge.reason}" if abs(shift_s) >= 0.005 else edge.reason

    def _event(self, side: Side) -> EventKind | None:
        name = self._studio.preferences.get(f"{side}_event")
        return EventKind(name) if name in list(EventKind) else None

    def _choose_event(self, side: Side, name: str) -> None:
        """Only Rao's method has events, so choosing a kind of event chooses that method too."""
        self._studio.preferences.set(f"{side}_event", name)
        if self._event(side):
            self._studio.actions.trigger("edge-method.rao")

    def edge(self, mark: Mark, side: Side) -> "Edge | None":
        """How the "start" or "end" of a mark came to be where it is, if it was settled there since opening."""
        refinement = self._refinements.get(mark.id)
        edge = refinement and getattr(refinement, side)
        return edge if edge and edge.time_s == getattr(mark, f"{side}_s") else None

    def settle(
        self,
        marks: Sequence[Mark],
        then: Callable[[Mark], Mark] = lambda mark: mark,
        *,
        by_ear: bool = False,
        fixed: Side | None = None,
        on_done: Callable[[Change | None], object] = lambda settling: None,
    ) -> None:
        """`then` may rename each settled mark, on the job's thread. The `fixed` side stays where it is.

        `on_done` is given the edit, or None if nothing moved.
        """
        session, preferences, melody = self._session, self._studio.preferences, self._studio.loader.melody_so_far()
        marks = [mark for mark in marks if not mark.kind.touching]
        if melody is None or not marks:
            return
        context, audio = marking.settling_context(session.marks, marks), session.audio
        settings = EdgeSettings(
            EdgeMethod(preferences.get("edge_method", "auto")),
            leave_out_final_held=preferences.get("leave_out_final_held", False),
        )
        if settings.method is EdgeMethod.RAO:
            settings = replace(settings, start_event=self._event("start"), end_event=self._event("end"))
        lateness = self._studio.playback.player.speed * by_ear
        rough = [marking.with_field(mark, f"{fixed}_exact", True) for mark in marks] if fixed else marks

        def work(progress: Progress) -> list["Refinement"]:
            from ragastudio.melody.edges import REACTION_S, refine_marks

            late = replace(settings, reaction_s=REACTION_S * lateness)
            found = refine_marks(melody, rough, settings=late, context=context, audio=audio, progress=progress)
            found = [marking.clear_of(context, *pair) for pair in zip(rough, found, strict=True)]
            return [replace(refinement, mark=then(refinement.mark)) for refinement in found]

        def finish(refinements: list["Refinement"]) -> None:
            before = session.last_change
            self._apply(marks, refinements, fixed)
            on_done(None if session.last_change is before else session.last_change)

        self._studio.jobs.start("Settling edges" if len(marks) > 1 else "", work, finish)

    def _apply(self, marks: Sequence[Mark], refinements: list["Refinement"], fixed: Side | None) -> None:
        moved = []
        for rough, refinement in zip(marks, refinements, strict=True):
            if (settled := marking.settled_since(rough, refinement.mark, self._session.mark(rough.id))) is None:
                continue
            if fixed and (earlier := self.edge(rough, fixed)):
                refinement = marking.with_field(refinement, fixed, earlier)
            self._refinements[rough.id] = refinement
            moved.append(settled)
        with self._session.edit("Settle the edges") as edit:
            edit.update_marks(moved)
        self._glide.stop()
        self._glide.start()
        self.explained.emit()
        if len(marks) > 1:
            undo = self._studio.actions.key("undo")
            self._studio.say(f"Settled the edges of {counted(len(moved), 'mark')}. {undo} puts them all back.")

    def _settle_tier(self) -> None:
        session = self._session
        marks = [mark for mark in session.marks if mark.tier == session.active_tier and mark.duration_s > 0]
        marks = [mark for mark in marks if mark.status is not Status.REJECTED and mark.start_s < session.duration_s]
        if not marks or marks[0].kind.touching:
            self._studio.say(f"The tier “{session.active_tier}” has no marks to settle.")
        self.settle(marks)

    def _try_next(self, side: Side) -> None:
        mark = self._session.current_mark
        if mark is None or mark.duration_s == 0:
            return
        if getattr(mark, f"{side}_exact"):
            with self._session.edit(f"Free the {side}") as edit:
                edit.update_marks([mark := marking.with_field(mark, f"{side}_exact", False)])
            self.settle([mark], fixed=OTHER_SIDE[side])
        elif (edge := self.edge(mark, side)) is None:
            self.settle([mark], fixed=OTHER_SIDE[side])
        elif (stepped := marking.at_next_place(mark, side, edge)) is None:
            self._studio.say(f"There is no other likely place for the {side} near here.")
        else:
            self._refinements[mark.id] = marking.with_field(self._refinements[mark.id], side, stepped)
            with self._session.edit(f"Try another {side}") as edit:
                edit.update_marks([marking.with_field(mark, f"{side}_s", stepped.time_s)])

    def _warm_up(self) -> None:
        """Settles a throwaway mark, so that the first real one does not wait for kernels to load."""
        melody = self._session.melody

        def work(progress: Progress) -> None:
            from ragastudio.melody.edges import refine_marks

            if melody is not None:
                middle_s = melody.duration_s / 2
                [found] = refine_marks(melody, [Mark(middle_s, middle_s + 2)], progress=progress)
                marking.respelt(melody, found.mark)

        if melody is not None:
            self._session.melody_changed.disconnect(self._warm_up)
            # After the first paint, which loading libraries would hold up.
            QTimer.singleShot(_WARM_UP_AFTER_MS, self, lambda: self._studio.jobs.start("", work))

    def _draw(self, painter: QPainter) -> None:
        mark, view = self._session.current_mark, self._studio.timeline.view
        if mark is None or self._studio.timeline.scene.dragged is not None:
            return
        colour, y = QColor(colours().accent), view.height - 14.0
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        gliding = self._glide.state() == QVariantAnimation.State.Running
        for edge in filter(None, (self.edge(mark, "start"), self.edge(mark, "end"))):
            rough_x, settled_x = view.x_of(edge.rough_s), view.x_of(edge.time_s)
            if abs(settled_x - rough_x) < 1.5 or not -view.width < rough_x < 2 * view.width:
                continue
            x = rough_x + (settled_x - rough_x) * (self._glide.currentValue() if gliding else 1)
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(rough_x, 0, rough_x, view.height))
            painter.setPen(QPen(colour, 1.6))
            barb = -5 if settled_x > rough_x else 5
            painter.drawLine(QLineF(rough_x, y, x, y))
            painter.drawPolyline([QPointF(x + barb, y - 4), QPointF(x, y), QPointF(x + barb, y + 4)])
            if gliding:
                painter.drawLine(QLineF(x, 0, x, view.height))
