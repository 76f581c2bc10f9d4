"""Puts the timeline's parts together, and feeds them the session's melody and sound."""

import numpy as np
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QScrollArea, QWidget

from ragastudio.audio.waveform import waveform_peaks
from ragastudio.gui.jobs import Jobs
from ragastudio.gui.loader import Loader
from ragastudio.gui.session import Session
from ragastudio.gui.timeline.gestures import Gestures
from ragastudio.gui.timeline.overview import Overview
from ragastudio.gui.timeline.plot import ContourPlot, SvaraAxis
from ragastudio.gui.timeline.pyramid import Pyramid, cents_above_1_hz
from ragastudio.gui.timeline.scene import Scene
from ragastudio.gui.timeline.strips import Ruler, Waveform
from ragastudio.gui.timeline.tiers import Tiers
from ragastudio.gui.timeline.view import FIRST_WIDTH_S, View
from ragastudio.gui.widgets.layouts import vbox
from ragastudio.model import Contour, Span, frame_at
from ragastudio.progress import Progress
from ragastudio.project.locating import stored_hash
from ragastudio.work.melodies import raga_choices

_WAVEFORM = "waveform"
_TIERS_SHARE, _STRETCHED_TIERS_SHARE = 0.3, 0.6
_STRAY_PERCENT = 1
_LEAST_HEIGHT_CENTS = 1500


class Timeline(QWidget):
    def __init__(self, session: Session, loader: Loader, jobs: Jobs) -> None:
        super().__init__()
        self._session, self._loader, self._jobs = session, loader, jobs
        self.view = View(self)
        self.scene = Scene(session, self.view)
        self.gestures = Gestures(self.scene)
        self.plot = ContourPlot(self.scene, self.gestures)
        self.tiers = Tiers(self.scene, self.gestures)
        self.overview = Overview(self.scene)
        self.ruler = Ruler(self.scene, self.gestures)
        self._waveform = Waveform(self.scene, self.gestures)
        self._drawn: Contour | None = None
        self._fitted_to: tuple[object, bool] | None = None
        self._close_fit: tuple[Span, float, float] | None = None
        self._lay_out()
        loader.focus = lambda: self.view.start_s
        session.recording_changed.connect(self._start_afresh)
        session.audio_changed.connect(self._load_waveform)
        session.marks_changed.connect(self._fit_tiers)
        session.selection_changed.connect(self._scroll_to_tier)
        self.tiers.arranged.connect(self._fit_tiers)
        self.view.revealed.connect(self.widen_height)
        self.view.changed.connect(self._keep_fitted)
        loader.state_changed.connect(self._follow_loader)
        loader.block_arrived.connect(self._fill_pitch)

    def add_above(self, widget: QWidget) -> None:
        """Puts a widget over the overview and as wide."""
        self._above.insertWidget(0, widget)

    def add_beside(self, widget: QWidget) -> None:
        """Puts a widget to the right of the plot and as tall, so that the view's `y_of` holds for it too."""
        self._beside.addWidget(widget)

    def fit_height(self, span: Span | None = None) -> None:
        """To the melody of one stretch, or with room to spare for the whole recording."""
        low, high = self.scene.range_of(span or Span(0, self.view.duration_s), 0.3 if span else 2)
        spare = 0 if span else max(120, (_LEAST_HEIGHT_CENTS - (high - low)) / 2)
        self.view.show_cents(low - spare, high + spare)
        self._close_fit = (self.view.span, self.view.low_cents, self.view.high_cents) if span else None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_tiers()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.plot.restyle()
            self.scene.changed.emit()

    def _lay_out(self) -> None:
        self._tier_area = QScrollArea(widgetResizable=True)
        self._tier_area.setFrameShape(QFrame.Shape.NoFrame)
        self._tier_area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._tier_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._tier_area.setWidget(self.tiers)
        self._above, self._beside = vbox(self.overview, spacing=2), QHBoxLayout()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 4, 2, 0)
        grid.setHorizontalSpacing(0)
        grid.setVerticalSpacing(2)
        grid.addLayout(self._above, 0, 0, 1, 3)
        grid.addWidget(self.ruler, 1, 0, 1, 2)
        grid.addWidget(SvaraAxis(self.scene), 2, 0)
        grid.addWidget(self.plot, 2, 1)
        grid.addLayout(self._beside, 2, 2)
        grid.addWidget(self._waveform, 3, 0, 1, 2)
        grid.addWidget(self._tier_area, 4, 0, 1, 2)
        grid.setRowStretch(2, 1)
        grid.setColumnStretch(1, 1)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFocusProxy(self.plot)

    def _start_afresh(self) -> None:
        self.scene.clear()
        self._drawn = self._fitted_to = None
        self.view.duration_s = 0
        self.view.show(0, FIRST_WIDTH_S)
        self.scene.move_cursor(0)
        self._waveform.setVisible(self._session.recording is not None and self._session.recording.is_audio)
        self._follow_loader()

    def _fit_tiers(self) -> None:
        """The contour keeps most of the height, unless a person has stretched a tier. Beyond that the tiers scroll."""
        height, share = self.tiers.wanted_height(), _STRETCHED_TIERS_SHARE if self.tiers.stretched else _TIERS_SHARE
        self.tiers.setFixedHeight(height)
        self._tier_area.setFixedHeight(min(height, round(share * self.height())))

    def _scroll_to_tier(self) -> None:
        if mark := self._session.current_mark:
            self._tier_area.ensureVisible(0, self.tiers.middle_of(mark.tier), 0, 10)

    def _keep_fitted(self) -> None:
        """A height fitted to one phrase would clip the next, so it grows as the view moves, until it is set by hand."""
        if self._close_fit is not None:
            span, *heights = self._close_fit
            if heights != [self.view.low_cents, self.view.high_cents]:
                self._close_fit = None
            elif span != self.view.span:
                self.widen_height(self.view.span)

    def widen_height(self, span: Span) -> None:
        view, following, self._close_fit = self.view, self._close_fit is not None, None
        if np.isfinite(self.scene.pitch.values[frame_at(span.start_s) : frame_at(span.end_s)]).any():
            low, high = self.scene.range_of(span, _STRAY_PERCENT)
            if low < view.low_cents or high > view.high_cents:
                view.show_cents(min(low, view.low_cents), max(high, view.high_cents))
        self._close_fit = (view.span, view.low_cents, view.high_cents) if following else None

    def _follow_loader(self) -> None:
        session, loader, scene = self._session, self._loader, self.scene
        if loader.contour is not self._drawn:
            self._drawn, scene.pitch = loader.contour, loader.outline if loader.contour else Pyramid()
        scene.tonic_hz = loader.tonic_hz
        if session.recording is not None:
            scene.raga = session.part.raga if session.part else raga_choices(session.recording)[0]
        duration_s = max(session.duration_s, self._drawn.duration_s if self._drawn else 0)
        if duration_s != self.view.duration_s:
            self.view.set_duration(duration_s)
        scene.message = self._message()
        tonics_hz = {part.tonic_hz for part in session.melody.throughout} if session.melody else {loader.tonic_hz}
        if self._fitted_to != (basis := (tonics_hz, self._drawn is not None)):
            self._fitted_to = basis
            self.fit_height()
        scene.changed.emit()

    def _message(self) -> str:
        if self._loader.busy:
            return "" if len(self.scene.pitch.values) else "Listening for the melody…"
        if self._drawn is None:
            return "The melody has not been found yet. Choose Melody ▸ Find the melody."
        return "" if self._session.melody else "Sa is not known. Type it in the Sa box above."

    def _fill_pitch(self, first_frame: int, hz: np.ndarray) -> None:
        if is_first := not len(self.scene.pitch.values):
            self.scene.pitch, self.scene.message = Pyramid(frame_at(self._session.duration_s) + 1), ""
        cents = cents_above_1_hz(hz)
        self.scene.pitch.fill(first_frame, cents, cents)
        if is_first:
            self.fit_height()
        self.scene.changed.emit()

    def _load_waveform(self) -> None:
        project, recording, audio = self._session.project, self._session.recording, self._session.audio
        if recording is None or audio is None:
            return
        self.scene.waveform = Pyramid(frame_at(audio.duration_s) + 1)
        on_block = self._jobs.relay(self._fill_waveform, key=_WAVEFORM)

        def work(progress: Progress) -> Pyramid:
            key, stored = stored_hash(project, recording), project.result(recording.id, _WAVEFORM)
            if stored is not None and stored.key == key and stored.blob:
                return Pyramid.of(*np.frombuffer(stored.blob, np.int8).reshape(-1, 2).T / np.float32(127))
            peaks = waveform_peaks(audio, progress=progress, on_block=on_block)
            coarse = np.rint(peaks.clip(-1, 1) * 127).astype(np.int8)
            project.store_result(recording.id, _WAVEFORM, key, {}, coarse.tobytes())
            return Pyramid.of(*peaks.T)

        def take(waveform: Pyramid) -> None:
            self.scene.waveform = waveform
            self._waveform.update()
            # Decoding is also what makes a far seek prompt, so do it even when the outline was stored.
            self._jobs.start("", audio.decode_all, key=_WAVEFORM)

        self._jobs.start("", work, take, key=_WAVEFORM)

    def _fill_waveform(self, first_frame: int, peaks: np.ndarray) -> None:
        self.scene.waveform.fill(first_frame, *peaks.T)
        self._waveform.update()
