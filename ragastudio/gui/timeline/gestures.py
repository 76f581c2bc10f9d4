"""What the mouse does on the timeline. The plot and the lanes pass their events here, so that they behave alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent

from ragastudio.gui.timeline.scene import Scene
from ragastudio.model import Mark, Span
from ragastudio.work.boundaries import Side, on_tier, shifted, with_edge_at

_DRAG_START = 3
_HANDLE_WIDTH, _HANDLE_HEIGHT = 9, 18
_Modifier = Qt.KeyboardModifier


@dataclass(frozen=True)
class Tool:
    """Takes over dragging on the contour until Escape. Each callback is given a time in seconds, and cents."""

    hint: str
    press: Callable[[float, float], object] = lambda time_s, cents: None
    move: Callable[[float, float], object] = lambda time_s, cents: None
    release: Callable[[float, float], object] = lambda time_s, cents: None
    on_end: Callable[[], object] = lambda: None


class Target(NamedTuple):
    """What is under the pointer. A `side` with no mark is an edge of the bare selection."""

    tier: str | None = None
    mark: Mark | None = None
    side: Side | None = None


@dataclass
class _Drag:
    origin: QPointF
    anchor_s: float
    target: Target = Target()
    carries: bool = False  # It changes the target's mark, rather than selecting.
    extends: bool = False
    moved: bool = False


class Gestures(QObject):
    clicked = Signal(float)
    mark_clicked = Signal(float)
    double_clicked = Signal()
    marks_dragged = Signal(list)  # The dragged mark as it was let go, and then any neighbour that moved with it.
    scrubbed = Signal(float, bool)  # Seconds on the ruler, and whether the button is still down.
    pointed = Signal(float, object)  # Seconds and, on the contour, cents.
    tool_changed = Signal()

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.tool: Tool | None = None
        self._scene, self._view, self._session = scene, scene.view, scene.session
        self._drag: _Drag | None = None
        self._tool_down = False
        self._session.recording_changed.connect(self._let_go)

    def use_tool(self, tool: Tool | None) -> None:
        ended, self.tool, self._tool_down = self.tool, tool, False
        if ended is not None:
            ended.on_end()
        self.tool_changed.emit()

    def handles(self) -> dict[Side, QRectF]:
        """The selection's two grips, at the top of the plot. Anywhere else on the contour, a drag selects afresh."""
        if (span := self._scene.selection) is None or self.tool:
            return {}
        left, right = self._view.x_of(span.start_s), self._view.x_of(span.end_s)
        inset = _HANDLE_WIDTH / 2 if right - left > 2 * _HANDLE_WIDTH else 0
        return {
            "start": QRectF(left - _HANDLE_WIDTH + inset, 0, _HANDLE_WIDTH, _HANDLE_HEIGHT),
            "end": QRectF(right - inset, 0, _HANDLE_WIDTH, _HANDLE_HEIGHT),
        }

    def target_on_plot(self, at: QPointF) -> Target:
        marks = self._session.selected_marks
        for side, handle in self.handles().items():
            if handle.adjusted(-2, 0, 2, 3).contains(at):
                return Target(self._session.marking_tier, marks[0] if len(marks) == 1 else None, side)
        return Target()

    def cursor_for(self, target: Target, *, on_plot: bool = False) -> Qt.CursorShape:
        if self.tool and on_plot:
            return Qt.CursorShape.CrossCursor
        if target.side:
            return Qt.CursorShape.SizeHorCursor
        return Qt.CursorShape.OpenHandCursor if self._is_movable(target.mark) else Qt.CursorShape.ArrowCursor

    def press(self, event: QMouseEvent, at: QPointF, target: Target, *, on_plot: bool = False) -> None:
        time_s, session = self._view.clamp(self._view.time_at(at.x())), self._session
        if event.button() == Qt.MouseButton.RightButton:
            if target.mark is not None:
                if not self._is_selected(target.mark):
                    session.select_marks([target.mark])
                self.mark_clicked.emit(time_s)
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._drag = _Drag(at, time_s)
        elif self.tool and on_plot:
            self._tool_down = True
            self.tool.press(time_s, self._view.cents_at(at.y()))
        elif event.modifiers() & _Modifier.ShiftModifier or (target.side and not target.mark):
            tier = target.tier or session.marking_tier
            self._drag = _Drag(at, self._far_edge(time_s), target._replace(tier=tier), extends=True)
        else:
            self._drag = _Drag(at, time_s, target, carries=bool(target.side) or self._is_movable(target.mark))

    def move(self, event: QMouseEvent, at: QPointF, *, on_plot: bool = False) -> None:
        view, drag = self._view, self._drag
        time_s = view.clamp(view.time_at(at.x()))
        self.pointed.emit(time_s, view.cents_at(at.y()) if on_plot else None)
        if self.tool and self._tool_down:
            self.tool.move(time_s, view.cents_at(at.y()))
        elif drag and event.buttons() & Qt.MouseButton.MiddleButton:
            view.scroll((view.x_of(drag.anchor_s) - at.x()) / view.width)
        elif drag and (drag.moved or abs(at.x() - drag.origin.x()) > _DRAG_START):
            drag.moved = True
            marks = self._carried(drag, time_s, event.modifiers())
            span = marks[0].span if marks else Span(*sorted((drag.anchor_s, time_s)))
            self._scene.show_dragged(span, marks, drag.target.tier)
            if not 0 <= at.x() <= view.width:
                view.scroll(0.01 if at.x() > 0 else -0.01)

    def release(self, event: QMouseEvent, at: QPointF) -> None:
        drag, self._drag = self._drag, None
        time_s = self._view.clamp(self._view.time_at(at.x()))
        if self.tool and self._tool_down:
            self._tool_down = False
            self.tool.release(time_s, self._view.cents_at(at.y()))
        if drag is None:
            return
        self._scene.show_dragged(None)
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if not drag.moved and drag.target.mark:
            self._click_mark(drag.target.mark, time_s, event.modifiers())
        elif not (drag.moved or drag.extends):
            self._session.select_span(None)
            self.clicked.emit(time_s)
        elif marks := self._carried(drag, time_s, event.modifiers()):
            self._session.select_marks(marks[:1])
            self.marks_dragged.emit(marks)
        elif drag.moved or not drag.target.side:
            span = Span(*sorted((drag.anchor_s, time_s)))
            self._session.select_span(span if span.duration_s > 0 else None, drag.target.tier)

    def cancel(self) -> bool:
        """Gives up a drag, and says whether there was one."""
        drag, self._drag = self._drag, None
        if drag is not None:
            self._scene.show_dragged(None)
        return drag is not None

    def wheel(self, event: QWheelEvent, at: QPointF) -> None:
        view, across, down = self._view, event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if event.modifiers() & _Modifier.ControlModifier:
            view.zoom_cents(0.85**down, view.cents_at(min(max(at.y(), 0), view.height)))
        elif event.modifiers() & _Modifier.ShiftModifier or abs(across) > abs(down):
            view.scroll(-0.1 * (across or down))
        else:
            view.zoom(0.8**down, view.time_at(max(0.0, at.x())))
        event.accept()

    def _is_selected(self, mark: Mark) -> bool:
        return any(mark.id == selected.id for selected in self._session.selected_marks)

    def _is_movable(self, mark: Mark | None) -> bool:
        """Only once it is selected, so that a drag which happens to begin on a mark does not carry it off."""
        return mark is not None and not mark.kind.touching and self._is_selected(mark)

    def _carried(self, drag: _Drag, time_s: float, modifiers: Qt.KeyboardModifier) -> list[Mark]:
        mark = self._session.mark(drag.target.mark.id) if drag.carries and drag.target.mark else None
        if mark is None:
            return []
        if drag.target.side is None:
            return [shifted(mark, time_s - drag.anchor_s, self._view.duration_s)]
        alone = bool(modifiers & _Modifier.ControlModifier)
        return with_edge_at(self._session.marks, mark, drag.target.side, time_s, alone=alone)

    def _click_mark(self, mark: Mark, time_s: float, modifiers: Qt.KeyboardModifier) -> None:
        session, selected = self._session, self._session.selected_marks
        if modifiers & _Modifier.ShiftModifier and selected and selected[0].tier == mark.tier:
            first, last = sorted((selected[0].span, mark.span))
            run = [each for each in on_tier(session.marks, mark.tier) if first <= each.span <= last]
            session.select_marks(run if first == selected[0].span else run[::-1], spanning=True)
        elif modifiers & (_Modifier.ControlModifier | _Modifier.ShiftModifier):
            others = [each for each in selected if each.id != mark.id]
            session.select_marks(others if self._is_selected(mark) else [*others, mark])
        else:
            session.select_marks([mark])
            self.mark_clicked.emit(time_s)

    def _far_edge(self, time_s: float) -> float:
        """What stays put as the selection is extended: its further edge, or the cursor if nothing is selected."""
        return max(self._session.selection or [self._scene.cursor_s], key=lambda edge_s: abs(edge_s - time_s))

    def _let_go(self) -> None:
        self._drag = None
        self.use_tool(None)
