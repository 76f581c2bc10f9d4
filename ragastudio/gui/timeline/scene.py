"""What the timeline's parts draw: the contour, its grid, the waveform, the marks by tier, and highlights."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QObject, Signal

from ragastudio.gui.session import Session
from ragastudio.gui.timeline.pyramid import Pyramid
from ragastudio.gui.timeline.view import View
from ragastudio.gui.widgets.shape import cents_range, grid_semitones
from ragastudio.model import Mark, Span, Status, frame_at
from ragastudio.theory.raga import all_svaras
from ragastudio.theory.svara import Script

MOST_ROWS = 3
_TOUCHING_S = 0.15
_PLACEHOLDER_TONIC_HZ = 147.0


@dataclass(frozen=True)
class Lane:
    """A tier's marks in order of time, each given a row so that overlapping ones do not hide each other."""

    name: str
    marks: list[Mark]
    spans_s: np.ndarray
    rows: np.ndarray
    confirmed: np.ndarray

    @staticmethod
    def of(name: str, marks: list[Mark]) -> "Lane":
        free_at, rows = [-np.inf] * MOST_ROWS, []
        for mark in marks:
            row = 0
            while row < MOST_ROWS - 1 and free_at[row] > mark.start_s + _TOUCHING_S:
                row += 1
            free_at[row] = max(free_at[row], mark.end_s)
            rows.append(row)
        spans_s = np.array([[mark.start_s for mark in marks], [mark.end_s for mark in marks]], float).T
        return Lane(name, marks, spans_s, np.array(rows, int), np.array([mark.confirmed for mark in marks], bool))

    @cached_property
    def has_words(self) -> bool:
        return any(mark.text for mark in self.marks)

    @cached_property
    def row_count(self) -> int:
        return int(self.rows.max(initial=0)) + 1

    def within(self, span: Span) -> np.ndarray:
        return np.flatnonzero((self.spans_s[:, 1] >= span.start_s) & (self.spans_s[:, 0] <= span.end_s))


class Scene(QObject):
    changed = Signal()
    cursor_moved = Signal()

    def __init__(self, session: Session, view: View) -> None:
        super().__init__(view)
        self.session, self.view = session, view
        self.script = Script.LATIN
        self.grid_cents: Mapping[int, float] = {}
        self.clear()
        session.marks_changed.connect(self._forget_lanes)
        session.selection_changed.connect(self.changed)

    def clear(self) -> None:
        self.pitch = Pyramid()  # In cents above 1 Hz, so that a change of Sa is only a shift.
        self.waveform = Pyramid()
        self.tonic_hz: float | None = None
        self.raga = all_svaras()
        self.message = ""
        self.cursor_s = 0.0
        self.dragged: Span | None = None  # Stands in for the selection while an edge is being moved.
        self.dragged_marks: dict[int | None, Mark] = {}
        self.dragged_on: str | None = None
        self.highlights: dict[str, tuple[np.ndarray, int]] = {}
        self._lanes: list[Lane] | None = None

    @property
    def sa_cents(self) -> float:
        return float(1200 * np.log2(self.tonic_hz or _PLACEHOLDER_TONIC_HZ))

    @property
    def selection(self) -> Span | None:
        return self.dragged or self.session.selection

    @property
    def lanes(self) -> list[Lane]:
        if self._lanes is None:
            by_tier: dict[str, list[Mark]] = {tier.name: [] for tier in self.session.tiers if not tier.hidden}
            for mark in self.session.marks:
                if mark.tier in by_tier and mark.status is not Status.REJECTED:
                    by_tier[mark.tier].append(mark)
            self._lanes = [Lane.of(name, marks) for name, marks in by_tier.items()]
        return self._lanes

    def grid(self) -> list[tuple[int, float]]:
        """The semitone and height in cents of each line in view. There is no grid until Sa is known."""
        semitones = grid_semitones(self.raga, self.view.low_cents - 50, self.view.high_cents + 50)
        lines = [(step, step // 12 * 1200 + self.grid_cents.get(step % 12, step % 12 * 100)) for step in semitones]
        return lines if self.tonic_hz else []

    def set_grid(self, cents_by_position: Mapping[int, float]) -> None:
        """Moves the lines of these positions, 0 to 11. The others are equal-tempered."""
        self.grid_cents = dict(cents_by_position)
        self.changed.emit()

    def highlight(self, owner: str, spans: Iterable[tuple[float, float]], shade: int = 0) -> None:
        """Shows stretches on the overview and above the contour, in the colour of a `Shade`."""
        self.highlights[owner] = (np.array(list(spans), float).reshape(-1, 2), shade)
        self.changed.emit()

    def move_cursor(self, time_s: float) -> None:
        self.cursor_s = time_s
        self.cursor_moved.emit()

    def show_dragged(self, span: Span | None, marks: Iterable[Mark] = (), tier: str | None = None) -> None:
        self.dragged, self.dragged_marks, self.dragged_on = span, {mark.id: mark for mark in marks}, tier
        self.changed.emit()

    def range_of(self, span: Span, stray_percent: float) -> tuple[float, float]:
        """The cents that hold the melody of a stretch, less that share of its frames at each extreme."""
        values = self.pitch.values[frame_at(span.start_s) : frame_at(span.end_s)]
        return cents_range([values[:: max(1, len(values) // 50_000)] - self.sa_cents], stray_percent)

    def _forget_lanes(self) -> None:
        self._lanes = None
        self.changed.emit()
