"""The method of naming and its settings, as the user's preferences and as a form."""

from dataclasses import asdict, replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QGroupBox, QSpinBox, QWidget

from ragastudio.errors import RagaStudioError
from ragastudio.gui.preferences import Preferences
from ragastudio.gui.studio import Studio
from ragastudio.gui.widgets.layouts import FLUSH, form, hbox
from ragastudio.gui.widgets.prompts import drop_down
from ragastudio.gui.widgets.properties import configured
from ragastudio.phrases.settings import ClassifySettings, Constraint, NamingMethod, settings_from_json

PREFERENCE = "naming"
METHODS = {
    NamingMethod.AUTO: "By shape and surroundings (best)",
    NamingMethod.TEMPLATE: "By templates (DTW, Rao et al. 2014)",
    NamingMethod.HMM: "By hidden Markov models (Rao et al. 2014)",
}
_CONSTRAINTS = {Constraint.NONE: "None", Constraint.LEARNT: "Learnt outline", Constraint.BAND: "Learnt band"}
_LEVELS = {0: "None", 12: "12 steps", 24: "24 steps"}


def preferred_settings(preferences: Preferences) -> ClassifySettings:
    try:
        return settings_from_json(preferences.get(PREFERENCE))
    except (KeyError, TypeError, ValueError, RagaStudioError):
        return ClassifySettings()


def prefer_method(preferences: Preferences, method: str) -> None:
    """A threshold is on its own method's scale, so it does not carry over to another."""
    settings = preferred_settings(preferences)
    if method != settings.method:
        preferences.set(PREFERENCE, asdict(replace(settings, method=NamingMethod(method), reject_above=None)))


def ask_settings(studio: Studio) -> QDialog:
    now = preferred_settings(studio.preferences)
    method = drop_down(METHODS, now.method)
    threshold = _number(round(now.reject_above or 0), 0, 10_000, "The method's own")
    method.activated.connect(lambda: threshold.setValue(0))
    template: dict[str, tuple[str, QWidget]] = {
        "templates": ("Templates for each phrase", _number(now.template.templates, 1, 20)),
        "dead_cents": ("Dead zone, in cents", _number(round(now.template.dead_cents), 0, 600)),
        "levels": ("Quantisation", drop_down(_LEVELS, now.template.levels)),
        "constraint": ("Path constraint", drop_down(_CONSTRAINTS, now.template.constraint)),
        "fill_gaps": ("", configured(QCheckBox("Fill gaps"), checked=now.template.fill_gaps)),
        "smooth": ("", configured(QCheckBox("Smooth"), checked=now.template.smooth)),
        "normalise_length": ("", configured(QCheckBox("Normalise length"), checked=now.template.normalise_length)),
        "octave_shifts": ("", configured(QCheckBox("Try other octaves"), checked=now.template.octave_shifts)),
    }
    hmm: dict[str, tuple[str, QWidget]] = {
        "states": ("States", _number(now.hmm.states, 0, 48, "By its turns")),
        "mixtures": ("Gaussians in a state", _number(now.hmm.mixtures, 1, 8)),
        "shape": ("", configured(QCheckBox("Observe pitch class and slope"), checked=now.hmm.shape)),
        "durations": ("", configured(QCheckBox("Count state durations"), checked=now.hmm.durations)),
    }
    groups, boxes = QWidget(), [QGroupBox("Templates"), QGroupBox("Hidden Markov models")]
    for box, fields in zip(boxes, (template, hmm), strict=True):
        form([(name, field) if name else field for name, field in fields.values()], box)
    hbox(*boxes, on=groups, margins=FLUSH)

    def keep() -> None:
        record = {"method": _value(method), "reject_above": threshold.value() or None}
        for group, fields in (("template", template), ("hmm", hmm)):
            record[group] = {key: _value(field) for key, (_, field) in fields.items()}
        chosen = settings_from_json(record)
        studio.preferences.set(PREFERENCE, asdict(chosen))

    rows = {"Method": method, "None of these beyond a distance of": threshold, "": groups}
    return studio.ask_form("How marks are named", rows, keep)


def _number(value: int, lowest: int, highest: int, lowest_means: str = "") -> QSpinBox:
    box = configured(QSpinBox(minimum=lowest, maximum=highest), specialValueText=lowest_means)
    box.setValue(value)
    return box


def _value(field: QWidget) -> Any:
    if isinstance(field, QComboBox):
        return field.currentData()
    return field.property("checked" if isinstance(field, QCheckBox) else "value")
