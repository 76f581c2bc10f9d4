"""The choices that naming offers. Nothing heavy is imported here, so commands and dialogs can list them at once."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError

# The melody on either side of an example is kept for this many times its own length.
CONTEXT_LENGTHS = 2


def _check(what: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise RagaStudioError(f"{what} must be from {lowest:g} to {highest:g}, not {value:g}.")


class NamingMethod(StrEnum):
    AUTO = "auto"
    TEMPLATE = "template"
    HMM = "hmm"


class Constraint(StrEnum):
    """What bounds a template's alignment: nothing, its examples' outermost paths, or the band that holds them."""

    NONE = "none"
    LEARNT = "learnt"
    BAND = "band"


class Folds(StrEnum):
    """What an evaluation keeps out of training together."""

    MARK = "mark"
    RECORDING = "recording"
    ARTIST = "artist"


@dataclass(frozen=True)
class TemplateSettings:
    """Rao et al. 2014, section 5.1. `levels` is 12 or 24 steps an octave, or 0 for unquantised pitch."""

    templates: int = 2
    fill_gaps: bool = True
    smooth: bool = True
    normalise_length: bool = True
    octave_shifts: bool = True
    levels: int = 0
    dead_cents: float = 25.0
    constraint: Constraint = Constraint.NONE

    def __post_init__(self) -> None:
        check_choices(self, constraint=Constraint)
        _check("The number of templates", self.templates, 1, 20)
        _check("The dead zone", self.dead_cents, 0, 600)
        if self.levels not in (0, 12, 24):
            raise RagaStudioError(f"Pitch can be quantised to 12 or 24 levels, or 0 for none, but not {self.levels}.")
        if self.constraint is not Constraint.NONE and not self.normalise_length:
            raise RagaStudioError("A path constraint needs length normalisation.")


@dataclass(frozen=True)
class HmmSettings:
    """Rao et al. 2014, section 5.2. `states` of 0 gives a state for each turn or held svara of the examples.

    `shape` (pitch classes and slope on a normalised clock, in place of plain cents) and `durations` are extensions.
    """

    states: int = 0
    mixtures: int = 2
    shape: bool = True
    durations: bool = True

    def __post_init__(self) -> None:
        _check("The number of states", self.states, 0, 48)
        _check("The number of Gaussians", self.mixtures, 1, 8)


@dataclass(frozen=True)
class ClassifySettings:
    """A mark further than `reject_above` from every phrase is none of them. Each method has its own default."""

    method: NamingMethod = NamingMethod.AUTO
    template: TemplateSettings = TemplateSettings()
    hmm: HmmSettings = HmmSettings()
    reject_above: float | None = None

    def __post_init__(self) -> None:
        check_choices(self, method=NamingMethod)
        if self.reject_above is not None:
            _check("The reject threshold", self.reject_above, 0.001, 1e6)


def settings_from_json(record: dict[str, Any]) -> ClassifySettings:
    """The inverse of `dataclasses.asdict`. Raises KeyError, TypeError or ValueError if the record is not one."""
    template, hmm = record["template"], record["hmm"]
    if not all(isinstance(count, int) for count in (template["templates"], hmm["states"], hmm["mixtures"])):
        raise ValueError("a count is not a whole number")
    return ClassifySettings(
        NamingMethod(record["method"]),
        TemplateSettings(**template | {"constraint": Constraint(template["constraint"])}),
        HmmSettings(**hmm),
        record["reject_above"],
    )
