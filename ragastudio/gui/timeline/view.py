"""The stretch of time and pitch on show. Every part of the timeline draws through this one mapping."""

from typing import TypeVar

import numpy as np
from PySide6.QtCore import QObject, Signal

from ragastudio.model import Span

GUTTER = 78
FIRST_WIDTH_S, LEAST_WIDTH_S = 20.0, 0.2
_CENTS_LIMITS, _LEAST_HEIGHT_CENTS = (-3000.0, 4200.0), 200.0
Value = TypeVar("Value", float, np.ndarray)


class View(QObject):
    """`x` and `y` are pixels in the contour plot. The lanes under it have the same `x`, after their gutter."""

    changed = Signal()
    revealed = Signal(object)  # A Span, whose melody should be in sight too.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.duration_s = 0.0
        self.start_s, self.end_s = 0.0, FIRST_WIDTH_S
        self.low_cents, self.high_cents = -700.0, 1900.0
        self.width, self.height = 800, 400

    @property
    def span(self) -> Span:
        return Span(self.start_s, self.end_s)

    def x_of(self, time_s: Value) -> Value:
        return (time_s - self.start_s) * (self.width / (self.end_s - self.start_s))

    def time_at(self, x: Value) -> Value:
        return self.start_s + x * ((self.end_s - self.start_s) / self.width)

    def y_of(self, cents: Value) -> Value:
        return (self.high_cents - cents) * (self.height / (self.high_cents - self.low_cents))

    def cents_at(self, y: float) -> float:
        return self.high_cents - y * (self.high_cents - self.low_cents) / self.height

    def clamp(self, time_s: float) -> float:
        return min(max(time_s, 0.0), self.duration_s)

    def set_duration(self, duration_s: float) -> None:
        self.duration_s = duration_s
        self.show(self.start_s, self.end_s)

    def show(self, start_s: float, end_s: float) -> None:
        whole_s = max(self.duration_s, LEAST_WIDTH_S) if self.duration_s else max(end_s, LEAST_WIDTH_S)
        width_s = min(max(end_s - start_s, LEAST_WIDTH_S), whole_s)
        self.start_s = float(min(max(start_s, 0.0), whole_s - width_s))
        self.end_s = float(self.start_s + width_s)
        self.changed.emit()

    def scroll(self, share: float) -> None:
        step_s = share * self.span.duration_s
        self.show(self.start_s + step_s, self.end_s + step_s)

    def zoom(self, factor: float, about_s: float) -> None:
        """A factor under 1 zooms in. `about_s` stays where it is on screen."""
        factor = max(factor, LEAST_WIDTH_S / self.span.duration_s)
        self.show(about_s - (about_s - self.start_s) * factor, about_s + (self.end_s - about_s) * factor)

    def reveal(self, span: Span) -> None:
        """Scrolls to a stretch that is out of sight, and zooms out if it would not fit."""
        if span.start_s < self.start_s or span.end_s > self.end_s:
            half_s = max(self.span.duration_s, 1.3 * span.duration_s) / 2
            middle_s = (span.start_s + span.end_s) / 2
            self.show(middle_s - half_s, middle_s + half_s)
        self.revealed.emit(span)

    def show_cents(self, low: float, high: float) -> None:
        floor, ceiling = _CENTS_LIMITS
        height = min(max(high - low, _LEAST_HEIGHT_CENTS), ceiling - floor)
        self.low_cents = float(min(max(low, floor), ceiling - height))
        self.high_cents = float(self.low_cents + height)
        self.changed.emit()

    def zoom_cents(self, factor: float, about: float) -> None:
        factor = max(factor, _LEAST_HEIGHT_CENTS / (self.high_cents - self.low_cents))
        self.show_cents(about - (about - self.low_cents) * factor, about + (self.high_cents - about) * factor)
