"""How things look and sound: theme, script, the grid's tuning, the side panels and the sound device."""

import math
from functools import partial

from ragastudio.audio.player import Player
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.theme import apply_theme
from ragastudio.gui.widgets.prompts import drop_down
from ragastudio.progress import Progress
from ragastudio.theory.svara import JUST_RATIOS, SYLLABLES, Script

ORDER = 60
# Each preference with its name on screen and its choices. The first choice is the default.
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "theme": ("Theme", {"system": "As the system", "light": "Light", "dark": "Dark"}),
    "script": (
        "Svara names",
        {str(script): f"{script.title()}  ({' '.join(SYLLABLES.get(script, 'SRG')[:3])})" for script in Script},
    ),
    "grid": ("Grid lines", {"equal": "Equal-tempered", "just": "Just", "peaks": "At this performance's own peaks"}),
}
_GRID_JOB = "placing-the-grid"


class Appearance(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._preferences, self._scene = studio.preferences, studio.timeline.scene
        for key, (title, choices) in _CHOICES.items():
            choose = partial(self._preferences.set, key)
            studio.actions.add_choice(key, choices, self._chosen(key), choose, menu=f"View/{title}", group=60)
        for side, key in (("left", "F9"), ("right", "F10")):
            show = getattr(studio.window, side).setVisible
            studio.actions.add(
                f"{side}-panels", f"Panels on the {side}", show, menu="View", group=70, keys=key, checked=True
            )
        studio.actions.add("preferences", "&Preferences…", self._open_dialog, menu="Edit", group=90, keys="Ctrl+,")
        studio.actions.add("sound-device", "Sound de&vice…", self._open_dialog, menu="Play", group=90)
        studio.actions.menu("View").aboutToShow.connect(self._tick_panels)
        self._preferences.changed.connect(self._apply)
        studio.session.melody_changed.connect(self._place_grid)
        self._scene.script = self._preferences.script

    def _chosen(self, key: str) -> str:
        choices = _CHOICES[key][1]
        return chosen if (chosen := self._preferences.get(key)) in choices else next(iter(choices))

    def _tick_panels(self) -> None:
        self._studio.actions["right-panels"].setChecked(not self._studio.window.right.isHidden())

    def _apply(self, key: str) -> None:
        if key in _CHOICES:
            self._studio.actions[f"{key}.{self._chosen(key)}"].setChecked(True)
        if key == "theme":
            apply_theme(self._chosen(key))
        elif key == "script":
            self._scene.script = self._preferences.script
            self._scene.changed.emit()
            self._studio.window.update()
        elif key == "grid":
            self._place_grid()
        elif key == "sound_device":
            self._studio.playback.player.device = self._preferences.get(key)

    def _place_grid(self) -> None:
        melody, tuning = self._studio.session.melody, self._chosen("grid")
        self._studio.jobs.cancel_key(_GRID_JOB)
        just = {position: 1200 * math.log2(ratio) for position, ratio in enumerate(JUST_RATIOS)}
        self._scene.set_grid(just if tuning == "just" else {})

        def work(progress: Progress) -> dict[int, float]:
            from ragastudio.intonation.describe import svara_positions
            from ragastudio.model import Performance

            assert melody is not None
            return svara_positions(Performance(melody))

        if tuning == "peaks" and melody is not None:
            self._studio.jobs.start("", work, self._scene.set_grid, key=_GRID_JOB)

    def _open_dialog(self) -> None:
        boxes = {key: drop_down(choices, self._chosen(key)) for key, (_, choices) in _CHOICES.items()}
        device = self._preferences.get("sound_device")
        devices = {None: "The system's choice"} | {name: name for name in filter(None, [*Player.devices(), device])}
        boxes["sound_device"] = drop_down(devices, device)
        titles = [title for title, _ in _CHOICES.values()] + ["Sound device"]

        def store() -> None:
            for key, box in boxes.items():
                self._preferences.set(key, box.currentData())

        self._studio.ask_form("Preferences", dict(zip(titles, boxes.values(), strict=True)), store)


install = Appearance
