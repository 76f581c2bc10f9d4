"""The commands that correct the pitch of the selection, and the strip that shows what has been corrected."""

from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtGui import QPainterPath

from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import Shade
from ragastudio.gui.widgets.shape import curve_path
from ragastudio.model import HOP_S, frame_at
from ragastudio.project.journal import Change
from ragastudio.work.pitch_corrections import moved_an_octave, take_back_corrections

MENU = "Melody/&Correct the pitch"


class Corrections(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._patches: list[tuple[int, np.ndarray]] = []
        add = partial(studio.actions.add, menu=MENU, group=20, enabled=self.selected)
        add("octave-up", "Move an octave &up", partial(self._transpose, "up"), keys="Ctrl+Up", context=True)
        add("octave-down", "Move an octave &down", partial(self._transpose, "down"), keys="Ctrl+Down", context=True)
        add("silence-pitch", "&Silence the pitch", self._silence, keys="Ctrl+Del", context=True)
        add(
            "restore-pitch", "&Take back the corrections here", lambda: self._restore(self.selected()), group=22,
            context=True, enabled=self._selection_is_corrected,
        )  # fmt: skip
        add("restore-all-pitch", "Take back &all corrections", self._restore, group=22, enabled=lambda: self._patches)
        self._session.edited.connect(self._follow_edit)
        self._session.recording_changed.connect(self._read_patches)

    def selected(self) -> range:
        """The frames of the selection: none while there is no contour to correct."""
        span, contour = self._session.selection, self._studio.loader.contour
        if span is None or contour is None:
            return range(0)
        return range(frame_at(span.start_s), min(frame_at(span.end_s), len(contour.hz)))

    def hz(self, frames: range) -> np.ndarray:
        assert self._studio.loader.contour is not None
        return self._studio.loader.contour.hz[frames.start : frames.stop]

    def apply(self, title: str, first_frame: int, hz: np.ndarray, *, joining: Change | None = None) -> None:
        with self._session.edit(title, joining=joining) as edit:
            edit.patch_pitch(self._session.recording_id, first_frame, hz)

    def path_of(self, first_frame: int, hz: np.ndarray) -> QPainterPath:
        """A line in the plot's pixels."""
        view, scene = self._studio.timeline.view, self._studio.timeline.scene
        times_s = (first_frame + np.arange(len(hz))) * HOP_S
        return curve_path(view.x_of(times_s), view.y_of(1200 * np.log2(hz) - scene.sa_cents_at(times_s)))

    def _transpose(self, direction: Literal["up", "down"]) -> None:
        frames = self.selected()
        self.apply(f"Move the pitch an octave {direction}", frames.start, moved_an_octave(self.hz(frames), direction))

    def _silence(self) -> None:
        frames = self.selected()
        self.apply("Silence the pitch", frames.start, np.full(len(frames), np.nan))

    def _selection_is_corrected(self) -> bool:
        frames = self.selected()
        return bool(frames) and any(frames.start - len(hz) < first < frames.stop for first, hz in self._patches)

    def _restore(self, frames: range | None = None) -> None:
        take_back_corrections(self._session.project, self._session.recording_id, frames)

    def _follow_edit(self, change: Change) -> None:
        if self._session.recording and change.touches("pitch_patches", self._session.recording.id):
            self._read_patches()

    def _read_patches(self) -> None:
        recording = self._session.recording
        self._patches = self._session.project.pitch_patches(recording.id) if recording else []
        spans_s = [(first * HOP_S, (first + len(hz)) * HOP_S) for first, hz in self._patches]
        self._studio.timeline.scene.highlight("pitch-corrections", spans_s, Shade.CORRECTIONS)
