"""The range and method of one recording's pitch extraction."""

from dataclasses import asdict

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QSpinBox, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui.studio import Studio, WindowFeature
from ragastudio.gui.widgets.layouts import FormRow
from ragastudio.gui.widgets.prompts import FormDialog, drop_down
from ragastudio.gui.widgets.text import plain_label
from ragastudio.melody.pitch import PitchMethod, PitchSettings
from ragastudio.melody.pitch.settings import RANGE_LIMITS_HZ
from ragastudio.project.records import IMPORTED_PITCH
from ragastudio.work.melodies import CONTOUR

_RANGES_HZ = {
    "Any voice or instrument": (round(PitchSettings.lowest_hz), round(PitchSettings.highest_hz)),
    "A man's voice": (70, 520),
    "A woman's voice": (120, 800),
    "A child's voice": (150, 1000),
    "Violin or flute": (130, 1600),
}
# From a little under the lower Ma to a little over the upper Dha.
_AROUND_SA = (0.63, 3.5)
_METHODS = {
    PitchMethod.CONCERT: "Concert: the lead among accompanists",
    PitchMethod.SWIFTF0: "SwiftF0: a voice or instrument alone",
    PitchMethod.PYIN: "pYIN: a clean solo recording (slow)",
}


class SettingsDialog(FormDialog):
    def __init__(self, parent: QWidget, settings: PitchSettings, tonic_hz: float | None, imported: bool) -> None:
        super().__init__(parent, "Find the melody again")
        self._ranges_hz = dict(_RANGES_HZ)
        if tonic_hz and RANGE_LIMITS_HZ[0] <= tonic_hz * _AROUND_SA[0] < tonic_hz * _AROUND_SA[1] <= RANGE_LIMITS_HZ[1]:
            self._ranges_hz["Around this Sa"] = round(tonic_hz * _AROUND_SA[0]), round(tonic_hz * _AROUND_SA[1])
        self.range_box = QComboBox(placeholderText="Your own range")
        self.range_box.addItems(list(self._ranges_hz))
        self.method_box = drop_down(_METHODS, settings.method)
        self.lowest, self.highest = self._hz_box(settings.lowest_hz), self._hz_box(settings.highest_hz)
        self._problem = plain_label(wrap=True)
        self.advanced = QCheckBox("&Advanced")
        self.advanced.setChecked(settings.method is not PitchMethod.CONCERT)
        self.start = self.lay_out(self._rows(imported), "&Find the melody")
        self.form.setSizeConstraint(QFormLayout.SizeConstraint.SetFixedSize)
        self.range_box.activated.connect(self._take_range)
        self.advanced.toggled.connect(self._show_method)
        self._show_method(self.advanced.isChecked())
        self._check()

    @property
    def settings(self) -> PitchSettings:
        method = PitchMethod(self.method_box.currentData())
        return PitchSettings(method, float(self.lowest.value()), float(self.highest.value()))

    def _hz_box(self, hz: float) -> QSpinBox:
        box = QSpinBox(suffix=" Hz", singleStep=10, minimum=int(RANGE_LIMITS_HZ[0]), maximum=int(RANGE_LIMITS_HZ[1]))
        box.setValue(round(hz))
        box.valueChanged.connect(self._check)
        return box

    def _rows(self, imported: bool) -> list[FormRow]:
        advice = "If the contour strays to an accompanist, narrow the range. Your marks and corrections are kept."
        note = plain_label(advice + imported * " The imported pitch is replaced.", muted=True, wrap=True)
        note.setMinimumWidth(note.fontMetrics().averageCharWidth() * 62)
        ranges = ("&Who leads", self.range_box), ("&Lowest pitch", self.lowest), ("&Highest pitch", self.highest)
        return [note, *ranges, self._problem, self.advanced, ("&Method", self.method_box)]

    def _show_method(self, shown: bool) -> None:
        self.form.setRowVisible(self.method_box, shown)

    def _take_range(self, index: int) -> None:
        for box, hz in zip((self.lowest, self.highest), list(self._ranges_hz.values())[index], strict=True):
            box.setValue(hz)

    def _check(self) -> None:
        known, chosen = list(self._ranges_hz.values()), (self.lowest.value(), self.highest.value())
        self.range_box.setCurrentIndex(known.index(chosen) if chosen in known else -1)
        try:
            PitchSettings(lowest_hz=chosen[0], highest_hz=chosen[1])
            problem = ""
        except RagaStudioError as error:
            problem = str(error)
        self._problem.setText(problem)
        self.form.setRowVisible(self._problem, bool(problem))
        self.start.setEnabled(not problem)


class ExtractAgain(WindowFeature):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        studio.actions.add(
            "pitch-settings", "Find the melody &again…", self._ask, menu="Melody", group=20,
            enabled=lambda: self._session.audio,
        )  # fmt: skip

    def _imported(self) -> bool:
        return self._session.project.document(IMPORTED_PITCH, "", recording_id=self._session.recording_id) is not None

    def _settings(self) -> PitchSettings:
        assert self._session.recording is not None
        return PitchSettings(**self._session.recording.pitch_settings)

    def _ask(self) -> None:
        dialog = SettingsDialog(self._studio.window, self._settings(), self._studio.loader.tonic_hz, self._imported())
        dialog.accepted.connect(self._studio.actions.guarded(lambda: self._extract(dialog.settings)))
        dialog.open()

    def _extract(self, settings: PitchSettings) -> None:
        session = self._session
        if settings == self._settings() and not self._imported():
            # The stored contour may be an older version's, and would otherwise be kept.
            session.project.store_result(session.recording_id, CONTOUR, "", {})
            self._studio.loader.reload()
            return
        with session.edit("Find the melody again") as edit:
            edit.set_pitch_settings(session.recording_id, asdict(settings))
            edit.import_contour(session.recording_id, None)
