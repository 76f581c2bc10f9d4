"""Steps through the other melodies that sound in the selection, and shows them beside the contour."""

import numpy as np
from PySide6.QtGui import QPainter

from ragastudio.gui.features.tuning.pitch_editing.corrections import MENU, Corrections
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import colours
from ragastudio.gui.timeline.plot import CONTOUR_Z
from ragastudio.gui.widgets.shape import cents_range, stroke
from ragastudio.melody.pitch import PitchSettings, pitch_candidates
from ragastudio.project.journal import Change
from ragastudio.work.pitch_corrections import distinct_lines

_JOB = "pitch-candidates"


class Candidates(WindowFeature):
    def __init__(self, studio: Studio, corrections: Corrections) -> None:
        super().__init__(studio)
        self._corrections = corrections
        self.lines: list[np.ndarray] = []  # The first is the contour as it was.
        self._frames, self._chosen = range(0), 0
        self._last_choice: Change | None = None
        self._layer = studio.timeline.plot.add_layer(self._draw, CONTOUR_Z - 1)
        studio.actions.add(
            "other-pitch", "Try an&other pitch", self._next, menu=MENU, group=21, keys="O", context=True,
            enabled=lambda: self._session.audio and corrections.selected(),
        )  # fmt: skip
        self._session.selection_changed.connect(self._forget_if_stale)
        studio.loader.state_changed.connect(self._forget_if_stale)

    def _next(self) -> None:
        if self.lines:
            self._choose((self._chosen + 1) % len(self.lines))
            return
        audio, span, recording = self._session.audio, self._session.selection, self._session.recording
        assert audio is not None and span is not None and recording is not None
        settings, self._frames = PitchSettings(**recording.pitch_settings), self._corrections.selected()
        self._studio.jobs.start(
            "Listening for other pitches",
            lambda progress: pitch_candidates(audio, span, settings=settings, progress=progress),
            self._offer,
            key=_JOB,
        )

    def _offer(self, found: list[np.ndarray]) -> None:
        self.lines, self._last_choice = distinct_lines(self._corrections.hz(self._frames), found), None
        self._reveal()
        self._choose(1)

    def _reveal(self) -> None:
        view, sa_cents = self._studio.timeline.view, self._studio.timeline.scene.sa_cents
        low, high = cents_range([1200 * np.log2(hz) - sa_cents for hz in self.lines], 5)
        view.show_cents(min(low, view.low_cents), max(high, view.high_cents))

    def _choose(self, index: int) -> None:
        self._chosen, others = index, len(self.lines) - 1
        self._corrections.apply(
            "Choose another pitch", self._frames.start, self.lines[index], joining=self._last_choice
        )
        self._last_choice = self._session.last_change
        which = f"Pitch {index} of {others}" if index else "The pitch as it was"
        advice = "{other-pitch} tries the next; to check it, turn on Hum ({hum}) and play it ({play-selection})."
        self._studio.say(f"{which}. {self._studio.actions.hint(advice)}")
        self._layer.update()

    def _forget_if_stale(self) -> None:
        """Once the selection moves, or anything else changes its pitch."""
        if self._corrections.selected() != self._frames:
            self._studio.jobs.cancel_key(_JOB)
        elif not self.lines or np.array_equal(self._corrections.hz(self._frames), self.lines[self._chosen], True):
            return
        self.lines = []
        self._layer.update()

    def _draw(self, painter: QPainter) -> None:
        painter.setOpacity(0.55)
        for index, hz in enumerate(self.lines):
            if index != self._chosen:
                colour = colours().series[index] if index else colours().muted
                stroke(painter, self._corrections.path_of(self._frames.start, hz), colour)
