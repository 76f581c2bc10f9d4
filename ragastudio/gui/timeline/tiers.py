"""The lanes of marks. A person's mark is solid; the machine's is a dashed outline until it is accepted."""

from collections.abc import Iterator
from functools import cache

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QHelpEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QToolTip

from ragastudio.gui.mark_index import Lane
from ragastudio.gui.theme import colours, tint
from ragastudio.gui.timeline.gestures import Gestures, Target
from ragastudio.gui.timeline.painting import paint_coverage
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.timeline.strips import Strip
from ragastudio.gui.timeline.view import GUTTER
from ragastudio.gui.widgets.text import plain_tooltip, restyled, svara_names
from ragastudio.model import Mark, Span, TierKind
from ragastudio.model.marks import AUTOMATIC_NAME
from ragastudio.model.pieces import RAGA
from ragastudio.svaras.keys import DEPARTS
from ragastudio.svaras.tier import is_unsure
from ragastudio.wording import clock
from ragastudio.work.boundaries import Side

_MOST_DRAWN_SINGLY = 130
_REACH = 5
_GAP, _FOLDED_HEIGHT, _TALLEST_ROW = 2, 11, 120
_FOLD_WIDTH, _BORDER_REACH = 15, 3
_GUTTER_TIP = "Click its name to mark on it, and the arrow to fold it. Drag the line above its name to resize it."
_NAMED_FROM = 18
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_CENTRED = Qt.AlignmentFlag.AlignCenter
_DASHED_FROM = 60  # Dashes around a row of narrow marks are only noise.


class Tiers(Strip):
    arranged = Signal()  # A tier was folded or resized.

    def __init__(self, scene: Scene, gestures: Gestures) -> None:
        super().__init__(scene, gestures, "Tiers of marks")
        self.folded: set[str] = set()
        self.row_heights: dict[str, int] = {}
        self._least_row_height = self.fontMetrics().height() + 2
        self._resizing: Lane | None = None
        self._held_y = 0.0
        self.arranged.connect(self.update)

    @property
    def stretched(self) -> bool:
        return any(self._row_height(lane) > self._usual_row_height(lane) for lane in self._scene.lanes)

    def wanted_height(self) -> int:
        return sum(self._lane_height(lane) + _GAP for lane in self._scene.lanes)

    def middle_of(self, tier: str) -> int:
        """Of its first row."""
        return next((top + int(self._row_height(lane)) // 2 for lane, top in self._placed() if lane.name == tier), 0)

    def fold(self, tier: str, folded: bool) -> None:
        self.folded = self.folded | {tier} if folded else self.folded - {tier}
        self.arranged.emit()

    def resize_rows(self, tier: str, by: int) -> None:
        usual = next((self._usual_row_height(lane) for lane in self._scene.lanes if lane.name == tier), 0)
        height = self.row_heights.get(tier, usual) + by
        self.row_heights[tier] = min(max(height, self._least_row_height), _TALLEST_ROW)
        self.fold(tier, False)

    def lane_at(self, y: float) -> Lane | None:
        return next((lane for lane, top in self._placed() if top <= y < top + self._lane_height(lane) + _GAP), None)

    def target_at(self, at: QPointF) -> Target:
        view, lane = self._view, self.lane_at(at.y())
        if lane is None or at.x() < 0:
            return Target()
        top = next(top for each, top in self._placed() if each is lane)
        row = min((at.y() - top) // self._row_height(lane), lane.row_count - 1)
        near = lane.within(Span(view.time_at(at.x() - _REACH), view.time_at(at.x() + _REACH)))
        marks = [lane.marks[index] for index in near if lane.rows[index] == row]
        if not marks:
            return Target(lane.name)
        time_s, current = view.time_at(at.x()), self._scene.session.current_mark
        inside = [mark for mark in marks if mark.start_s <= time_s <= mark.end_s or not mark.duration_s]
        gripped = [mark for mark in marks if current and mark.id == current.id and not mark.kind.touching]
        mark = min(gripped or inside or marks, key=lambda mark: mark.duration_s)
        left, right = view.x_of(mark.start_s), view.x_of(mark.end_s)
        reach = min(_REACH, (right - left) / 3)
        side: Side | None = "start" if at.x() <= left + reach else "end" if at.x() >= right - reach else None
        return Target(lane.name, mark, side)

    def draw_gutter(self, painter: QPainter) -> None:
        theme, flags = colours(), Qt.AlignmentFlag.AlignRight | _LEFT | Qt.TextFlag.TextDontClip
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for lane, top in self._placed():
            active, folded = lane.name == self._scene.session.active_tier, lane.name in self.folded
            height = _FOLDED_HEIGHT if folded else self._least_row_height
            if active:
                painter.fillRect(0, top, GUTTER - 2, self._lane_height(lane), tint(theme.accent, 0.16))
            painter.fillRect(0, top, GUTTER - 2, 1, QColor(theme.line))
            painter.setFont(restyled(self.font(), 0.8 if folded else 1))
            painter.setPen(QColor(theme.text if active else theme.muted))
            name = painter.fontMetrics().elidedText(lane.name, Qt.TextElideMode.ElideRight, GUTTER - _FOLD_WIDTH - 3)
            painter.drawText(QRectF(0, top, GUTTER - 5, height), flags, name)
            corners = ((-2, -3.5), (2, 0), (-2, 3.5)) if folded else ((-3.5, -2), (0, 2), (3.5, -2))
            painter.drawPolyline([QPointF(7 + x, top + height / 2 + y) for x, y in corners])
        painter.restore()

    def draw(self, painter: QPainter) -> None:
        scene, view, theme = self._scene, self._view, colours()
        selected = {mark.id for mark in scene.session.selected_marks} | set(scene.dragged_marks)
        for lane, top in self._placed():
            painter.fillRect(0, top, view.width, self._lane_height(lane), QColor(theme.paper))
            shown, height = lane.within(view.span), self._row_height(lane)
            if len(shown) > _MOST_DRAWN_SINGLY:
                self._draw_crowd(painter, lane, top)
            else:
                for index in shown:
                    mark = scene.dragged_marks.get(lane.marks[index].id, lane.marks[index])
                    self._draw_mark(painter, mark, top + int(lane.rows[index] * height), height, mark.id in selected)
            if scene.selection and lane.name == self._tier_to_be_marked():
                left, right = (min(max(view.x_of(time_s), -2), view.width + 2) for time_s in scene.selection)
                painter.fillRect(QRectF(left, top, right - left, self._lane_height(lane)), tint(theme.accent, 0.2))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, lane = event.position(), self.lane_at(event.position().y())
        if at.x() >= GUTTER:
            super().mousePressEvent(event)
        elif lane and event.button() == Qt.MouseButton.LeftButton:
            if border := self._border_at(at):
                self._resizing, self._held_y = border, event.globalPosition().y()
            elif at.x() < _FOLD_WIDTH:
                self.fold(lane.name, lane.name not in self.folded)
            else:
                self.fold(lane.name, False)
                self._scene.session.activate_tier(lane.name)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if lane := self._resizing:
            # On the screen's axis, since the tiers move up as they grow.
            by = int((event.globalPosition().y() - self._held_y) / lane.row_count)
            self._held_y += by * lane.row_count
            self.resize_rows(lane.name, -by)
        elif event.position().x() < GUTTER and not event.buttons():
            on_border = self._border_at(event.position())
            self.setCursor(Qt.CursorShape.SplitVCursor if on_border else Qt.CursorShape.PointingHandCursor)
        else:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._resizing = None
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        target = self.target_at(event.position() - QPointF(GUTTER, 0))
        if target.mark and not target.side and event.button() == Qt.MouseButton.LeftButton and not event.modifiers():
            self._gestures.double_clicked.emit()
        else:
            self.mousePressEvent(event)

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().event(event)
        mark, lane = self.target_at(QPointF(event.x() - GUTTER, event.y())).mark, self.lane_at(event.y())
        lines = [f"{lane.name}: a tier of {self._scene.session.kind_of(lane.name)}"] if lane else []
        if mark:
            lines = [mark.label, mark.text, f"{clock(mark.start_s, 2)} – {clock(mark.end_s, 2)}"]
            lines += ["Unsure: more likely wrong than right"] * is_unsure(mark)
            lines += [f"{name}: {value}" for name, value in mark.extra.items() if name != AUTOMATIC_NAME]
        elif lane and event.x() < GUTTER:
            lines.append(_GUTTER_TIP)
        QToolTip.showText(event.globalPos(), plain_tooltip("\n".join(filter(None, lines))), self)
        return True

    def _row_height(self, lane: Lane) -> float:
        if lane.name in self.folded:
            return _FOLDED_HEIGHT / lane.row_count
        return self.row_heights.get(lane.name, self._usual_row_height(lane))

    def _usual_row_height(self, lane: Lane) -> int:
        """Svaras get a second line once they have syllables."""
        sung = lane.has_words and self._scene.session.kind_of(lane.name) is TierKind.SVARAS
        return self._least_row_height + sung * (self.fontMetrics().height() - 2)

    def _lane_height(self, lane: Lane) -> int:
        return round(lane.row_count * self._row_height(lane))

    def _placed(self) -> Iterator[tuple[Lane, int]]:
        top = 0
        for lane in self._scene.lanes:
            yield lane, top
            top += self._lane_height(lane) + _GAP

    def _border_at(self, at: QPointF) -> Lane | None:
        """The lane whose top is there: the tiers stand on the foot of the timeline, so it is the top that moves."""
        near = (lane for lane, top in self._placed() if -_BORDER_REACH <= at.y() - top < _BORDER_REACH)
        return next(near, None) if at.x() >= _FOLD_WIDTH else None

    def _tier_to_be_marked(self) -> str | None:
        scene, session = self._scene, self._scene.session
        if scene.dragged is not None:
            return None if scene.dragged_marks else scene.dragged_on or session.active_tier
        return None if session.current_mark else session.marking_tier

    def _draw_crowd(self, painter: QPainter, lane: Lane, top: int) -> None:
        height = self._row_height(lane)
        for row, confirmed, spans_s in lane.groups:
            area = QRectF(0, top + row * height + 1, self._view.width, height - 2)
            colour = colours().mark if confirmed else colours().proposal
            paint_coverage(painter, area, self._view.span, spans_s, tint(colour, 0.55))

    def _draw_mark(self, painter: QPainter, mark: Mark, top: int, height: float, selected: bool) -> None:
        view, theme = self._view, colours()
        left, right = max(-3.0, view.x_of(mark.start_s)), min(view.width + 3.0, view.x_of(mark.end_s))
        box = QRectF(round(left), top, max(2, round(right) - round(left) - 1), int(height) - 1)
        colour = theme.accent if selected else theme.mark if mark.confirmed else theme.proposal
        departs, unsure = DEPARTS in mark.extra, is_unsure(mark)
        colour = theme.cursor if departs and not selected else colour
        strong = mark.confirmed or mark.extra.get("held") == "yes"
        outline = "solid" if mark.confirmed else "dashed" if selected or box.width() > _DASHED_FROM else "faint"
        pen, brush = _ink(colour, outline, 0.36 if selected else 0.22 if strong else 0.05)
        painter.setPen(pen)
        painter.setBrush(brush)
        painter.drawRect(box)
        for exact, x in ((mark.start_exact, box.left()), (mark.end_exact, box.right() - 1)):
            if exact:
                painter.fillRect(QRectF(x, box.top(), 2, box.height()), QColor(colour))
        if mark.comment:
            painter.fillRect(QRectF(box.right() - 5, box.top() + 1, 4, 4), QColor(theme.text))
        is_point = mark.duration_s == 0
        start = max(0.0, left) + (6 if is_point else 2)
        width = 70 if is_point else int(right - 2 - start)
        if height >= self._least_row_height and width > (7 if mark.kind is TierKind.SVARAS else _NAMED_FROM):
            painter.setPen(_ink(theme.text if mark.named and not unsure else theme.muted, "solid", 1)[0])
            room = QRectF(start, top, width, height - 1)
            painter.drawText(room, _LEFT if is_point else _CENTRED, self._fitted_label(mark, width, height))

    def _fitted_label(self, mark: Mark, width: int, height: float) -> str:
        """A svara that is short of room loses its syllable, then its variety; it is never cut within a letter."""
        if mark.kind is not TierKind.SVARAS:
            label = mark.label or (mark.extra.get(RAGA, "") if mark.kind is TierKind.PIECES else "")
            return self.fontMetrics().elidedText(" ".join(label.split()), Qt.TextElideMode.ElideRight, width)
        melody = self._scene.session.melody
        raga = melody.raga_at(*mark.span) if melody else self._scene.raga
        name = svara_names(raga, self._scene.script).get(mark.label, mark.label)
        doubt = "≠" if DEPARTS in mark.extra else "?" if is_unsure(mark) else ""
        names = name + doubt, _bare(name) + doubt, _bare(name)
        if height >= 2 * self.fontMetrics().height():
            return f"{self._first_fitting(width, *names)}\n{self._first_fitting(width, mark.text)}"
        return self._first_fitting(width, f"{names[0]} {mark.text}".strip(), *names)

    def _first_fitting(self, width: int, *forms: str) -> str:
        return next((form for form in forms if self.fontMetrics().horizontalAdvance(form) <= width + 2), "")


def _bare(svara: str) -> str:
    return svara.rstrip("123♭♯',")


@cache
def _ink(colour: str, outline: str, opacity: float) -> tuple[QPen, QBrush]:
    pen = QPen(tint(colour, 0.5 if outline == "faint" else 1))
    pen.setStyle(Qt.PenStyle.DashLine if outline == "dashed" else Qt.PenStyle.SolidLine)
    return pen, QBrush(tint(colour, opacity))
