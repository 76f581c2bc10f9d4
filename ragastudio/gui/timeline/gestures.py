"""What the mouse does on the timeline. The plot and the lanes pass their events here, so that they behave alike."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent

from ragastudio.gui.timeline.scene import Scene
from ragastudio.model import Mark, Span

_GRIP, _DRAG_START = 5, 4
_Modifier = Qt.KeyboardModifier


@dataclass(frozen=True)
class Tool:
    """Takes over dragging on the contour until Escape. Each callback is given a time in seconds, and cents."""

    hint: str
    press: Callable[[float, float], object] = lambda time_s, cents: None
    move: Callable[[float, float], object] = lambda time_s, cents: None
    release: Callable[[float, float], object] = lambda time_s, cents: None
    on_end: Callable[[], object] = lambda: None


@dataclass
class _Drag:
    origin: QPointF
    anchor_s: float
    mark: Mark | None = None
    at_edge: bool = False
    moved: bool = False


class Gestures(QObject):
    clicked = Signal(float)
    double_clicked = Signal()
    edge_dragged = Signal(object, object, bool)  # The mark, its new span, and whether it was placed exactly.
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

    def cursor_at(self, x: float, mark: Mark | None, on_plot: bool) -> Qt.CursorShape:
        if self.tool and on_plot:
            return Qt.CursorShape.CrossCursor
        gripped = self._far_edge(x, mark.span if mark else self._session.selection) is not None
        return Qt.CursorShape.SizeHorCursor if gripped else Qt.CursorShape.ArrowCursor

    def press(self, event: QMouseEvent, at: QPointF, mark: Mark | None = None, *, on_plot: bool = False) -> None:
        time_s, session = self._view.clamp(self._view.time_at(at.x())), self._session
        if event.button() == Qt.MouseButton.RightButton:
            if mark is not None and mark.id not in (selected.id for selected in session.selected_marks):
                session.select_marks([mark])
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._drag = _Drag(at, time_s)
        elif self.tool and on_plot:
            self._tool_down = True
            self.tool.press(time_s, self._view.cents_at(at.y()))
        elif (far_s := self._far_edge(at.x(), mark.span if mark else session.selection)) is not None:
            self._drag = _Drag(at, far_s, mark or session.current_mark, at_edge=True)
        else:
            self._drag = _Drag(at, time_s, mark)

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
            self._scene.show_dragged(Span(*sorted((drag.anchor_s, time_s))))
            if not 0 <= at.x() <= view.width:
                view.scroll(0.01 if at.x() > 0 else -0.01)

    def release(self, event: QMouseEvent, at: QPointF) -> None:
        drag, self._drag, span = self._drag, None, self._scene.dragged
        time_s = self._view.clamp(self._view.time_at(at.x()))
        if self.tool and self._tool_down:
            self._tool_down = False
            self.tool.release(time_s, self._view.cents_at(at.y()))
        if drag is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self._scene.show_dragged(None)
        if not drag.moved or span is None:
            self._click(drag, time_s, event.modifiers())
        elif drag.at_edge and drag.mark is not None:
            self.edge_dragged.emit(drag.mark, span, bool(event.modifiers() & _Modifier.AltModifier))
        else:
            self._session.select_span(span if span.duration_s > 0 else None)

    def wheel(self, event: QWheelEvent, at: QPointF) -> None:
        view, across, down = self._view, event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if event.modifiers() & _Modifier.ControlModifier:
            view.zoom_cents(0.85**down, view.cents_at(min(max(at.y(), 0), view.height)))
        elif event.modifiers() & _Modifier.ShiftModifier or abs(across) > abs(down):
            view.scroll(-0.1 * (across or down))
        else:
            view.zoom(0.8**down, view.time_at(max(0.0, at.x())))
        event.accept()

    def _click(self, drag: _Drag, time_s: float, modifiers: Qt.KeyboardModifier) -> None:
        session = self._session
        if drag.mark is None:
            session.select_span(None)
            self.clicked.emit(time_s)
        elif modifiers & (_Modifier.ControlModifier | _Modifier.ShiftModifier):
            others = [mark for mark in session.selected_marks if mark.id != drag.mark.id]
            session.select_marks(others if len(others) < len(session.selected_marks) else [*others, drag.mark])
        else:
            session.select_marks([drag.mark])

    def _far_edge(self, x: float, span: Span | None) -> float | None:
        """If `x` grips one edge of the span, the time of the other."""
        if span is not None:
            for near_s, far_s in sorted((span, span[::-1]), key=lambda pair: abs(self._view.x_of(pair[0]) - x)):
                if abs(self._view.x_of(near_s) - x) <= _GRIP:
                    return far_s
        return None

    def _let_go(self) -> None:
        self._drag = None
        self.use_tool(None)
