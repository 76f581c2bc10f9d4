"""What the timeline's parts draw: the contour, its grid, the waveform, the marks by tier, and highlights."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QObject, Signal

from ragastudio.gui.mark_index import Lane
from ragastudio.gui.session import Session
from ragastudio.gui.timeline.pyramid import Pyramid
from ragastudio.gui.timeline.view import View
from ragastudio.gui.widgets.shape import cents_range, grid_semitones
from ragastudio.model import HOP_S, Mark, Part, Span, frame_at
from ragastudio.theory.raga import Raga, all_svaras
from ragastudio.theory.svara import Script

_PLACEHOLDER_TONIC_HZ = 147.0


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

    def sa_cents_at(self, times_s: np.ndarray | float) -> np.ndarray | float:
        """As `sa_cents`, which is that of the piece at hand. Each piece is drawn above its own Sa."""
        melody = self.session.melody
        if melody is None or not melody.parts:
            return self.sa_cents
        starts_s, tonics_hz = np.transpose([(part.start_s, part.tonic_hz) for part in melody.throughout])
        return 1200 * np.log2(tonics_hz)[np.searchsorted(starts_s[1:], times_s, side="right")]

    def parts_in_view(self) -> list[tuple[int, int, Part]]:
        """Each with its first pixel and its width. With no pieces there is one."""
        melody, view = self.session.melody, self.view
        whole = Part(*view.span, self.tonic_hz or _PLACEHOLDER_TONIC_HZ, self.raga)
        parts = [part for part in melody.throughout if part.span.overlap(view.span)] if melody and melody.parts else []
        edges = [0, *(round(view.x_of(part.start_s)) for part in parts[1:]), view.width]
        return [
            (left, right - left, part) for (left, right), part in zip(pairwise(edges), parts or [whole], strict=True)
        ]

    @property
    def selection(self) -> Span | None:
        return self.dragged or self.session.selection

    @property
    def lanes(self) -> list[Lane]:
        if self._lanes is None:
            self._lanes = self.session.index.lanes()
        return self._lanes

    def grid(self, raga: Raga | None = None) -> list[tuple[int, float]]:
        """The semitone and height in cents of each line in view. There is no grid until Sa is known."""
        semitones = grid_semitones(raga or self.raga, self.view.low_cents - 50, self.view.high_cents + 50)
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
        first, stop = frame_at(span.start_s), min(frame_at(span.end_s), len(self.pitch.values))
        frames = np.arange(first, stop, max(1, (stop - first) // 50_000))
        return cents_range([self.pitch.values[frames] - self.sa_cents_at(frames * HOP_S)], stray_percent)

    def _forget_lanes(self) -> None:
        self._lanes = None
        self.changed.emit()
