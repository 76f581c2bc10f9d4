"""What a user can choose about pitch extraction."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ragastudio.choices import check_choices
from ragastudio.errors import RagaStudioError

RANGE_LIMITS_HZ = (55.0, 1700.0)


class PitchMethod(StrEnum):
    CONCERT = "concert"
    SWIFTF0 = "swiftf0"
    PYIN = "pyin"


@dataclass(frozen=True)
class PitchSettings:
    """No pitch is reported outside `lowest_hz` to `highest_hz`. `PitchSettings(**asdict(settings))` survives JSON."""

    method: PitchMethod = PitchMethod.CONCERT
    lowest_hz: float = 60.0
    highest_hz: float = 1600.0

    def __post_init__(self) -> None:
        check_choices(self, method=PitchMethod)
        floor_hz, ceiling_hz = RANGE_LIMITS_HZ
        if not floor_hz <= self.lowest_hz <= self.highest_hz / 2 <= ceiling_hz / 2:
            raise RagaStudioError(
                f"The range cannot be {self.lowest_hz:g} to {self.highest_hz:g} Hz: "
                f"it must span an octave or more, between {floor_hz:g} and {ceiling_hz:g} Hz."
            )

    def allows(self, hz: np.ndarray) -> np.ndarray:
        return (hz >= self.lowest_hz) & (hz <= self.highest_hz)
