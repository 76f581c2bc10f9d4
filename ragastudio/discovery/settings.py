"""The choices that discovery offers. Nothing heavy is imported here, since the command line reads them."""

from dataclasses import dataclass
from enum import StrEnum

from ragastudio.errors import RagaStudioError

PHRASE_RANGE_S = (1.0, 10.0)


class Method(StrEnum):
    PITCH = "pitch"
    AUDIO = "audio"


@dataclass(frozen=True)
class PitchRepeatSettings:
    """`phrase_s` is a usual phrase's length, with long holds cut short, and `firmness` how strongly cuts keep to it.

    `agreement` is the pull on the repeats of a passage to be cut alike. A phrase is listed if one other lies within
    `partner_cents`, and groups merge while their members lie within `group_cents` of each other on average.
    """

    phrase_s: float = 3.2
    double_speed: bool = False
    firmness: float = 4.0
    agreement: float = 4.0
    partner_cents: float = 80.0
    group_cents: float = 95.0

    def __post_init__(self) -> None:
        shortest_s, longest_s = PHRASE_RANGE_S
        if not shortest_s <= self.phrase_s <= longest_s:
            raise RagaStudioError(
                f"A usual phrase cannot last {self.phrase_s:g} s: choose from {shortest_s:g} to {longest_s:g} s."
            )


@dataclass(frozen=True)
class AudioRepeatSettings:
    """`threshold` is the edge strength that marks a diagonal, as a multiple of the recording's median similarity.

    Groups merge when sampled pairs of their members lie within `merge_cents` on average.
    """

    threshold: float = 1.0
    merge_cents: float = 45.0
    shortest_s: float = 2.0
    training_steps: int = 300

    def __post_init__(self) -> None:
        if not (self.threshold > 0 and self.training_steps > 0):
            raise RagaStudioError("The threshold and the number of training steps must be above 0.")
