"""How loud each sound is played, and which channel of the recording is favoured."""

from dataclasses import dataclass, fields
from typing import Self

LOUDEST = 2.0


@dataclass(frozen=True)
class Mix:
    """Volumes are factors, up to `LOUDEST`. `balance` runs from −1, the left channel alone, to 1, the right."""

    recording: float = 1.0
    drone: float = 1.0
    hum: float = 1.0
    balance: float = 0.0

    @classmethod
    def from_stored(cls, stored: object) -> Self:
        """Whatever is missing or out of range is as usual."""
        values = stored if isinstance(stored, dict) else {}
        usable = {}
        for name in (field.name for field in fields(cls)):
            least, most = (-1, 1) if name == "balance" else (0, LOUDEST)
            if isinstance(value := values.get(name), int | float) and least <= value <= most:
                usable[name] = float(value)
        return cls(**usable)
