"""The volumes and the balance, behind one button of the toolbar."""

from dataclasses import asdict
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSlider

from ragastudio.audio.mix import LOUDEST, Mix
from ragastudio.gui import theme
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.text import plain_label

ORDER = 11
_PREFERENCE = "mix"
_TITLES = {"recording": "Recording", "drone": "Drone", "hum": "Hum", "balance": "Balance"}
_PERCENT_A_STEP = 5
# Each change restarts the sound from where it is, so a moving slider is taken up only so often.
_TAKE_UP_MS = 120
_STEREO_HINT = "Balance favours one channel of the recording, and plays it in both ears."
_MONO_HINT = "Balance needs a recording with two channels."


class Mixer(QFrame):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio.window, Qt.WindowType.Popup)
        self._studio = studio
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setAccessibleName("Volume and balance")
        self.sliders = {name: QSlider(Qt.Orientation.Horizontal) for name in _TITLES}
        self._values = {name: plain_label() for name in _TITLES}
        self._hint = plain_label(muted=True, wrap=True)
        self._take_up_soon = studio.timer(self, _TAKE_UP_MS, self._take_up)
        add = partial(studio.actions.add, menu="Play", group=40)
        add("volume", "&Volume and balance…", self._open, icon="volume")
        add("louder", "Recording l&ouder", partial(self._step, 2), keys="Ctrl+Shift+Up", repeats=True)
        add("quieter", "Recording &quieter", partial(self._step, -2), keys="Ctrl+Shift+Down", repeats=True)
        self._button = studio.actions.button("volume")
        studio.window.toolbar.addWidget(self._button)
        self._lay_out()
        self._set(Mix.from_stored(studio.preferences.get(_PREFERENCE)))
        for slider in self.sliders.values():
            slider.valueChanged.connect(self._notice_move)

    @property
    def mix(self) -> Mix:
        return Mix(**{name: slider.value() * _PERCENT_A_STEP / 100 for name, slider in self.sliders.items()})

    def showEvent(self, event: QShowEvent) -> None:
        audio = self._studio.session.audio
        mono = audio is not None and audio.channels < 2
        for widget in (self.sliders["balance"], self._values["balance"]):
            widget.setEnabled(not mono)
        self._hint.setText(_MONO_HINT if mono else _STEREO_HINT)
        self.sliders["recording"].setFocus()

    def _lay_out(self) -> None:
        grid, full = QGridLayout(self), 100 // _PERCENT_A_STEP
        grid.setVerticalSpacing(10)
        for row, (name, slider) in enumerate(self.sliders.items()):
            slider.setRange(*((-full, full) if name == "balance" else (0, round(LOUDEST * full))))
            slider.setPageStep(full // 4)
            slider.setTickInterval(full)
            slider.setTickPosition(QSlider.TickPosition.TicksBelow)
            slider.setMinimumWidth(200)
            slider.setAccessibleName(_TITLES[name])
            self._values[name].setMinimumWidth(self.fontMetrics().horizontalAdvance("Right only") + 6)
            for column, widget in enumerate((plain_label(_TITLES[name]), slider, self._values[name])):
                grid.addWidget(widget, row, column)
        self._hint.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        grid.addWidget(self._hint, len(_TITLES), 0, 1, 2)
        grid.addWidget(self._studio.actions.push_button("Reset", lambda: self._set(Mix())), len(_TITLES), 2)

    def _open(self) -> None:
        self.move(self._button.mapToGlobal(QPoint(0, self._button.height())))
        self.show()

    def _step(self, steps: int) -> None:
        self.sliders["recording"].setValue(self.sliders["recording"].value() + steps)
        self._studio.say(f"The recording's volume is {self.mix.recording:.0%}.")

    def _set(self, mix: Mix) -> None:
        for name, value in asdict(mix).items():
            self.sliders[name].setValue(round(100 * value / _PERCENT_A_STEP))
        self._show_values()
        self._take_up()

    def _notice_move(self) -> None:
        self._show_values()
        self._studio.preferences.set(_PREFERENCE, asdict(self.mix))
        if not self._take_up_soon.isActive():
            self._take_up_soon.start()

    def _take_up(self) -> None:
        self._studio.playback.player.mix = self.mix

    def _show_values(self) -> None:
        mix = self.mix
        for name, value in asdict(mix).items():
            self._values[name].setText(_balance_words(value) if name == "balance" else f"{value:.0%}")
        # The mix outlasts the run, so the button must show why a recording is silent or one-sided.
        symbol = "muted" if not mix.recording else "one-sided" if mix.balance else "volume"
        self._studio.actions["volume"].setIcon(theme.icon(symbol))


def _balance_words(balance: float) -> str:
    side = "Left" if balance < 0 else "Right"
    return "Both" if not balance else f"{side} only" if abs(balance) == 1 else f"{side} {abs(balance):.0%}"


install = Mixer
