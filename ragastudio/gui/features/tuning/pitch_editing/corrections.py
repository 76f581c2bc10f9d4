"""Corrections to the selected stretch. Each is a patch over the extracted contour, so a new extraction keeps it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainterPath

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.shape import curve_path
from ragastudio.model import HOP_S, frame_at
from ragastudio.project.journal import Change

MENU = "Melody/&Correct the pitch"
_AUDIBLE_HZ = (20, 5000)
_HIGHLIGHT_COLOUR = 3


class Corrections(QObject):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._studio, self._session = studio, studio.session
        self._patches: list[tuple[int, np.ndarray]] = []
        add = partial(studio.actions.add, menu=MENU, group=20, enabled=self.selected)
        add("octave-up", "Move an octave &up", partial(self._transpose, 2, "up"), keys="Ctrl+Up", context=True)
        add(
            "octave-down", "Move an octave &down", partial(self._transpose, 0.5, "down"), keys="Ctrl+Down", context=True
        )
        add("silence-pitch", "&Silence the pitch", self._silence, keys="Ctrl+Del", context=True)
        add(
            "restore-pitch", "&Take back the corrections here", self._restore_selected, group=22, context=True,
            enabled=self._selection_is_corrected,
        )  # fmt: skip
        add(
            "restore-all-pitch",
            "Take back &all corrections",
            self._restore_all,
            group=22,
            enabled=lambda: self._patches,
        )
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

    def apply(self, title: str, first_frame: int, hz: np.ndarray, *, joining: bool = False) -> None:
        with self._session.edit(title, joining=title if joining else None) as edit:
            edit.patch_pitch(self._session.recording_id, first_frame, hz)

    def path_of(self, first_frame: int, hz: np.ndarray) -> QPainterPath:
        """A line in the plot's pixels."""
        view, scene = self._studio.timeline.view, self._studio.timeline.scene
        times_s = (first_frame + np.arange(len(hz))) * HOP_S
        return curve_path(view.x_of(times_s), view.y_of(1200 * np.log2(hz) - scene.sa_cents))

    def _transpose(self, ratio: float, direction: str) -> None:
        frames = self.selected()
        hz = self.hz(frames) * ratio
        if np.isnan(hz).all():
            raise RagaStudioError("There is no pitch in the selection to move.")
        if np.nanmin(hz) < _AUDIBLE_HZ[0] or np.nanmax(hz) > _AUDIBLE_HZ[1]:
            raise RagaStudioError(f"Another octave {direction} would be beyond any voice or instrument.")
        self.apply(f"Move the pitch an octave {direction}", frames.start, hz)

    def _silence(self) -> None:
        frames = self.selected()
        self.apply("Silence the pitch", frames.start, np.full(len(frames), np.nan))

    def _selection_is_corrected(self) -> bool:
        frames = self.selected()
        return bool(frames) and any(frames.start - len(hz) < first < frames.stop for first, hz in self._patches)

    def _restore_selected(self) -> None:
        frames, kept = self.selected(), []
        for first, hz in self._patches:
            resume = max(first, frames.stop)
            kept += [(first, hz[: max(0, frames.start - first)]), (resume, hz[resume - first :])]
        self._keep_only([(first, hz) for first, hz in kept if len(hz)])

    def _restore_all(self) -> None:
        self._keep_only([])

    def _keep_only(self, patches: list[tuple[int, np.ndarray]]) -> None:
        with self._session.edit("Take back pitch corrections") as edit:
            edit.clear_pitch_patches(self._session.recording_id)
            for first, hz in patches:
                edit.patch_pitch(self._session.recording_id, first, hz)

    def _follow_edit(self, change: Change) -> None:
        if self._session.recording and change.touches("pitch_patches", self._session.recording.id):
            self._read_patches()

    def _read_patches(self) -> None:
        recording = self._session.recording
        self._patches = self._session.project.pitch_patches(recording.id) if recording else []
        spans_s = [(first * HOP_S, (first + len(hz)) * HOP_S) for first, hz in self._patches]
        self._studio.timeline.scene.highlight("pitch-corrections", spans_s, _HIGHLIGHT_COLOUR)
