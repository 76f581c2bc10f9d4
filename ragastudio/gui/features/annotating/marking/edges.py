"""Settles marks' edges in the background, and shows where each came from and why."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QEasingCurve, QLineF, QObject, QPointF, Qt, QTimer, QVariantAnimation, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from ragastudio.gui.studio import Studio
from ragastudio.gui.theme import colours
from ragastudio.melody.edge_settings import EdgeMethod, EdgeSettings, EventKind
from ragastudio.model import Mark, Span, Status
from ragastudio.progress import Progress
from ragastudio.wording import counted

if TYPE_CHECKING:
    from ragastudio.melody.edges import Edge, Refinement

Value = TypeVar("Value", Mark, "Refinement")
SETTLING = "Settle the edges"
_GLIDE_MS, _WARM_UP_AFTER_MS = 320, 300
_METHODS = {"auto": "By pauses, held svaras and repeats", "rao": "By svara onsets and offsets (Rao et al. 2014)"}
_EVENTS = {
    EventKind.FROM_BELOW: "A svara reached from below",
    EventKind.FROM_ABOVE: "A svara reached from above",
    EventKind.LEAVING_UP: "A svara left going up",
    EventKind.LEAVING_DOWN: "A svara left going down",
}


class Edges(QObject):
    explained = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._studio, self._session = studio, studio.session
        self._refinements: dict[int | None, Refinement] = {}
        self._glide = QVariantAnimation(self, startValue=0.0, endValue=1.0, duration=_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.OutCubic)
        self._layer = studio.timeline.plot.add_layer(self._draw)
        self._glide.valueChanged.connect(lambda share: self._layer.update())
        self._add_actions()
        self._session.recording_changed.connect(self._refinements.clear)
        self._session.melody_changed.connect(self._warm_up)
        studio.timeline.gestures.edge_dragged.connect(studio.actions.guarded(self._move_edge))

    def _add_actions(self) -> None:
        session, actions, preferences = self._session, self._studio.actions, self._studio.preferences
        add = partial(actions.add, menu="Phrase", group=10, enabled=lambda: session.current_mark and session.melody)
        add("settle", "Settle the &edges", lambda: self.settle(session.selected_marks), keys="E", context=True)
        add("next-start", "Try the next place for the &start", partial(self._try_next, "start"), keys="[")
        add("next-end", "Try the next place for the en&d", partial(self._try_next, "end"), keys="]")
        add("settle-tier", "Settle the edges of the whole &tier", self._settle_tier, enabled=lambda: session.melody)
        menu, method = "Phrase/Ad&vanced: how edges settle", preferences.get("edge_method", "auto")
        actions.add_choice(
            "edge-method", _METHODS, method, partial(preferences.set, "edge_method"), menu=menu, group=11
        )
        actions.add(
            "leave-out-nyas", "Leave out a final held svara", partial(preferences.set, "leave_out_final_held"),
            menu=menu, group=12, checked=preferences.get("leave_out_final_held", False),
        )  # fmt: skip
        for side, either in (("start", "Any svara's onset"), ("end", "Any svara's offset")):
            titles = {"any": either} | {kind.value: title for kind, title in _EVENTS.items()}
            chosen, choose = self._event(side) or "any", partial(self._choose_event, side)
            actions.add_choice(f"{side}-event", titles, chosen, choose, menu=f"{menu}/Rao's {side}", group=11)

    def _event(self, side: str) -> EventKind | None:
        name = self._studio.preferences.get(f"{side}_event")
        return EventKind(name) if name in list(EventKind) else None

    def _choose_event(self, side: str, name: str) -> None:
        """Only Rao's method has events, so choosing a kind of event chooses that method too."""
        self._studio.preferences.set(f"{side}_event", name)
        if self._event(side):
            self._studio.actions.trigger("edge-method.rao")

    def edge(self, mark: Mark, side: str) -> "Edge | None":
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
        fixed: str | None = None,
        on_done: Callable[[], object] = lambda: None,
    ) -> None:
        """`then` may rename each settled mark, on the job's thread. The `fixed` side stays where it is."""
        session, preferences, melody = self._session, self._studio.preferences, self._studio.loader.melody_so_far()
        if melody is None or not marks:
            return
        ids, tiers, audio = {mark.id for mark in marks}, {mark.tier for mark in marks}, session.audio
        context = [mark for mark in session.marks if mark.tier in tiers and mark.id not in ids and mark.confirmed]
        settings = EdgeSettings(
            EdgeMethod(preferences.get("edge_method", "auto")),
            leave_out_final_held=preferences.get("leave_out_final_held", False),
        )
        if settings.method is EdgeMethod.RAO:
            settings = replace(settings, start_event=self._event("start"), end_event=self._event("end"))
        lateness = self._studio.playback.player.speed * by_ear
        rough = [_with(mark, f"{fixed}_exact", True) for mark in marks] if fixed else marks

        def work(progress: Progress) -> list["Refinement"]:
            from ragastudio.melody.edges import REACTION_S, refine_marks

            late = replace(settings, reaction_s=REACTION_S * lateness)
            found = refine_marks(melody, rough, settings=late, context=context, audio=audio, progress=progress)
            return [replace(refinement, mark=then(refinement.mark)) for refinement in found]

        def finish(refinements: list["Refinement"]) -> None:
            self._apply(marks, refinements, fixed)
            on_done()

        self._studio.jobs.start("Settling edges" if len(marks) > 1 else "", work, finish)

    def _apply(self, marks: Sequence[Mark], refinements: list["Refinement"], fixed: str | None) -> None:
        moved = []
        for rough, refinement in zip(marks, refinements, strict=True):
            now, settled = self._session.mark(rough.id), refinement.mark
            # What the user did to the mark while this was being worked out stands.
            if now is None or now.span != rough.span:
                continue
            if fixed and (earlier := self.edge(now, fixed)):
                refinement = _with(refinement, fixed, earlier)
            self._refinements[rough.id] = refinement
            label = settled.label if now.label == rough.label else now.label
            moved.append(replace(now, start_s=settled.start_s, end_s=settled.end_s, label=label))
        with self._session.edit(SETTLING) as edit:
            edit.update_marks(moved)
        self._glide.stop()
        self._glide.start()
        self.explained.emit()
        if len(marks) > 1:
            self._studio.say(f"Settled the edges of {counted(len(moved), 'mark')}. Ctrl+Z puts them all back.")

    def _settle_tier(self) -> None:
        session = self._session
        marks = [mark for mark in session.marks if mark.tier == session.active_tier and mark.duration_s > 0]
        marks = [mark for mark in marks if mark.status is not Status.REJECTED and mark.start_s < session.duration_s]
        if not marks:
            self._studio.say(f"The tier “{session.active_tier}” has no marks to settle.")
        self.settle(marks)

    def _move_edge(self, mark: Mark, span: Span, exact: bool) -> None:
        kept = mark.start_s if mark.start_s in span else mark.end_s
        side, fixed = ("end", "start") if span.start_s == kept else ("start", "end")
        if mark.duration_s == 0:
            span = Span(*[getattr(span, f"{side}_s")] * 2)
        moved = _with(replace(mark, start_s=span.start_s, end_s=span.end_s), f"{side}_exact", exact)
        moved = moved if moved.confirmed else replace(moved, status=Status.ACCEPTED)
        with self._session.edit("Move an edge") as edit:
            edit.update_marks([moved])
        self._session.select_marks([moved])
        if not exact and moved.duration_s > 0:
            self.settle([moved], fixed=fixed)

    def _try_next(self, side: str) -> None:
        mark = self._session.current_mark
        if mark is None or mark.duration_s == 0:
            return
        if getattr(mark, f"{side}_exact"):
            self._studio.say(f"You placed this {side} exactly, so it stays. Drag it to free it.")
        elif (edge := self.edge(mark, side)) is None:
            self.settle([mark], fixed="end" if side == "start" else "start")
        else:
            self._step(mark, side, edge)

    def _step(self, mark: Mark, side: str, edge: "Edge") -> None:
        places = dict(zip(edge.candidates_s, edge.reasons, strict=True))
        places.setdefault(edge.rough_s, "where you put it")
        times_s = [at_s for at_s in places if (at_s < mark.end_s if side == "start" else at_s > mark.start_s)]
        if len(times_s) < 2:
            self._studio.say(f"There is no other likely place for the {side} near here.")
            return
        time_s = times_s[(times_s.index(edge.time_s) + 1) % len(times_s)] if edge.time_s in times_s else times_s[0]
        stepped = replace(edge, time_s=time_s, reason=places[time_s])
        self._refinements[mark.id] = _with(self._refinements[mark.id], side, stepped)
        with self._session.edit(f"Try another {side}") as edit:
            edit.update_marks([_with(mark, f"{side}_s", time_s)])

    def _warm_up(self) -> None:
        """Settles a throwaway mark, so that the first real one does not wait for kernels to load."""
        melody = self._session.melody

        def work(progress: Progress) -> None:
            from ragastudio.melody.edges import refine_marks

            if melody is not None:
                middle_s = melody.duration_s / 2
                refine_marks(melody, [Mark(middle_s, middle_s + 2)], progress=progress)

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


def _with(value: Value, field: str, content: Any) -> Value:
    """`replace` for a field that depends on the side."""
    return replace(value, **{field: content})
