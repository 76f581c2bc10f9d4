"""Playing: play and pause, the loop, speed, the drone and the hum."""

from functools import partial

from PySide6.QtCore import Qt

from ragastudio.audio.tanpura import first_string_for
from ragastudio.gui import theme
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.prompts import control, drop_down
from ragastudio.gui.widgets.text import plain_label
from ragastudio.model import Span
from ragastudio.wording import clock

ORDER = 10
SPEEDS = (0.25, 0.35, 0.5, 0.6, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0)
_SKIP_S = 3.0


class Transport(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._playback = studio.playback
        self._scene = studio.timeline.scene
        self.speed_box = control(drop_down({speed: f"{speed:g}×" for speed in SPEEDS}, 1.0), "Speed")
        self._clock = plain_label()
        self._add_actions()
        self._fill_toolbar()
        self._playback.state_changed.connect(self._show_state)
        self._scene.cursor_moved.connect(self._show_time)
        studio.loader.state_changed.connect(self._tune_drone)
        studio.session.part_changed.connect(self._tune_drone)
        studio.timeline.gestures.clicked.connect(self._playback.seek)
        studio.timeline.gestures.double_clicked.connect(self._play_selection)

    def _add_actions(self) -> None:
        session, playback = self._session, self._playback
        add = partial(self._studio.actions.add, menu="Play", enabled=lambda: session.audio or session.melody)
        add("play", "&Play or pause", playback.toggle, group=0, keys="Space", icon="play")
        add(
            "play-selection", "Play the &selection", self._play_selection, group=0, keys="Shift+Space", context=True,
            enabled=lambda: session.selection and (session.audio or session.melody),
        )  # fmt: skip
        add("loop", "&Loop", playback.set_loop, group=0, keys="L", checked=False, icon="loop")
        add("back", "&Back 3 seconds", partial(self._skip, -_SKIP_S), group=10, keys="Shift+Left", repeats=True)
        add("forward", "&Forward 3 seconds", partial(self._skip, _SKIP_S), group=10, keys="Shift+Right", repeats=True)
        add("to-start", "To the be&ginning", lambda: self._skip(-self._scene.cursor_s), group=10, keys="Home")
        add("faster", "F&aster", partial(self._step_speed, 1), group=20, keys="Ctrl+PgUp")
        add("slower", "Slo&wer", partial(self._step_speed, -1), group=20, keys="Ctrl+PgDown")
        add(
            "drone", "&Drone on Sa", lambda on: self._tune_drone(), group=30, keys="D", checked=False, icon="drone",
            enabled=lambda: self._studio.loader.tonic_hz or self._studio.actions["drone"].isChecked(),
        )  # fmt: skip
        add("hum", "&Hum the contour", self._set_hum, group=30, keys="H", checked=False, icon="hum")

    def _fill_toolbar(self) -> None:
        toolbar, button = self._studio.window.toolbar, self._studio.actions.button
        self._studio.actions.keep_hint(self.speed_box.setToolTip, "Speed, with the pitch kept ({faster}, {slower})")
        self.speed_box.currentIndexChanged.connect(self._set_speed)
        self._clock.setFixedWidth(self._clock.fontMetrics().horizontalAdvance("0:00:00.0") + 8)
        self._clock.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._show_time()
        toolbar.addWidget(button("play"))
        toolbar.addWidget(self._clock)
        toolbar.addWidget(button("loop", "Loop"))
        toolbar.addWidget(self.speed_box)
        toolbar.addWidget(button("drone", "Drone"))
        toolbar.addWidget(button("hum", "Hum"))

    def _play_selection(self) -> None:
        if span := self._session.selection:
            self._playback.play_span(span if span.duration_s > 0 else span._replace(end_s=span.end_s + _SKIP_S))

    def _skip(self, by_s: float) -> None:
        view = self._scene.view
        time_s = view.clamp(self._playback.heard_s() + by_s)
        self._playback.seek(time_s)
        view.reveal(Span(time_s, time_s))

    def _step_speed(self, step: int) -> None:
        self.speed_box.setCurrentIndex(min(max(self.speed_box.currentIndex() + step, 0), len(SPEEDS) - 1))

    def _set_speed(self, index: int) -> None:
        self._playback.player.speed = SPEEDS[index]

    def _set_hum(self, on: bool) -> None:
        self._playback.player.hum = on

    def _tune_drone(self) -> None:
        tonic_hz = self._studio.loader.tonic_hz if self._studio.actions["drone"].isChecked() else None
        self._playback.player.set_drone(tonic_hz, first_string=first_string_for(self._scene.raga))

    def _show_time(self) -> None:
        self._clock.setText(clock(self._scene.cursor_s))

    def _show_state(self) -> None:
        self._studio.actions["play"].setIcon(theme.icon("pause" if self._playback.playing else "play"))
        self._studio.status.show_sound_problem(self._playback.player.problem)


install = Transport
